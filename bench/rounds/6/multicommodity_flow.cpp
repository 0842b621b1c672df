// Garg and Koenemann's approximation of the maximum concurrent flow, with weights as capacities,
// for a fixed number of phases. Answers with the paths used, and the primal and dual bounds.
#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "../round.hpp"

namespace {

constexpr std::size_t REGION_SIZE = 1500;
constexpr std::size_t COMMODITIES = 12;
constexpr int PHASES = 15;
constexpr double EPSILON = 0.1;

struct Link {
    Vertex a, b;
    double capacity, length, flow;

    Vertex other_end(Vertex v) const { return a == v ? b : a; }
};

struct Commodity {
    Vertex source, sink;
    double demand;
};

struct Network {
    std::vector<Link> links;
    std::vector<std::vector<std::uint32_t>> incident;
};

struct Path {
    double length;
    std::vector<std::uint32_t> links;
};

// The Lehmer generator.
struct Random {
    std::uint64_t state = 1;

    // A number from 0 up to `bound`.
    std::uint32_t draw(std::size_t bound) {
        state = state * 48271 % 2147483647;
        return static_cast<std::uint32_t>(state) % static_cast<std::uint32_t>(bound);
    }
};

// The chosen vertices, numbered afresh in their old order, and the edges between them.
Graph subgraph(const Graph& g, const std::vector<bool>& chosen) {
    std::vector<Vertex> renamed(g.size());
    Vertex count = 0;
    for (Vertex v = 0; v < g.size(); v++) {
        if (chosen[v]) renamed[v] = count++;
    }
    Graph part;
    part.offsets.push_back(0);
    for (Vertex u = 0; u < g.size(); u++) {
        if (!chosen[u]) continue;
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            if (!chosen[g.targets[arc]]) continue;
            part.targets.push_back(renamed[g.targets[arc]]);
            part.weights.push_back(g.weights[arc]);
        }
        part.offsets.push_back(part.targets.size());
    }
    return part;
}

// The part of the graph that a breadth-first search from the busiest vertex meets first.
Graph central_region(const Graph& g) {
    std::vector<Vertex> queue{g.busiest()};
    std::vector<bool> inside(g.size());
    inside[queue[0]] = true;
    for (std::size_t head = 0; head < queue.size(); head++) {
        for (const Vertex v : g.neighbors(queue[head])) {
            if (queue.size() < REGION_SIZE && !inside[v]) {
                inside[v] = true;
                queue.push_back(v);
            }
        }
    }
    return subgraph(g, inside);
}

Network build_network(const Graph& g) {
    Network net;
    net.incident.resize(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            const Vertex v = g.targets[arc];
            if (u < v) {
                net.incident[u].push_back(net.links.size());
                net.incident[v].push_back(net.links.size());
                net.links.push_back({u, v, g.weights[arc], 1 / g.weights[arc], 0});
            }
        }
    }
    return net;
}

// Dijkstra's search under the current lengths. In a tie the link with the lower number wins.
Path shortest_path(const Network& net, Vertex source, Vertex sink) {
    using Entry = std::pair<double, Vertex>;
    std::vector<double> distance(net.incident.size(), INF);
    std::vector<std::uint32_t> via(net.incident.size());
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
    distance[source] = 0;
    frontier.emplace(0, source);
    while (frontier.top().second != sink) {
        const auto [d, u] = frontier.top();
        frontier.pop();
        if (d > distance[u]) continue;
        for (const std::uint32_t i : net.incident[u]) {
            const Vertex v = net.links[i].other_end(u);
            const double through = d + net.links[i].length;
            if (through < distance[v]) {
                distance[v] = through;
                via[v] = i;
                frontier.emplace(through, v);
            } else if (through == distance[v]) {
                via[v] = std::min(via[v], i);
            }
        }
    }
    Path path{distance[sink], {}};
    for (Vertex v = sink; v != source; v = net.links[via[v]].other_end(v)) {
        path.links.push_back(via[v]);
    }
    return path;
}

// Sends one whole demand along shortest paths, which grow longer with use. Returns their number.
int route(Network& net, const Commodity& commodity) {
    int paths = 0;
    double left = commodity.demand;
    while (left > 0) {
        const Path path = shortest_path(net, commodity.source, commodity.sink);
        double amount = left;
        for (const std::uint32_t i : path.links) amount = std::min(amount, net.links[i].capacity);
        for (const std::uint32_t i : path.links) {
            Link& link = net.links[i];
            link.flow += amount;
            link.length *= 1 + EPSILON * amount / link.capacity;
        }
        left -= amount;
        paths++;
    }
    return paths;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        Random random;
        const Graph region = central_region(g);
        Network net = build_network(region);
        std::vector<Commodity> commodities;
        while (commodities.size() < COMMODITIES) {
            const Vertex source = random.draw(region.size());
            const Vertex sink = random.draw(region.size());
            if (source != sink) commodities.push_back({source, sink, 40.0 + random.draw(80)});
        }

        int paths = 0;
        for (int phase = 0; phase < PHASES; phase++) {
            for (const Commodity& commodity : commodities) paths += route(net, commodity);
        }

        double congestion = 0;
        double volume = 0;
        for (const Link& link : net.links) {
            congestion = std::max(congestion, link.flow / link.capacity);
            volume += link.length * link.capacity;
        }
        double cost = 0;
        for (const Commodity& commodity : commodities) {
            cost += commodity.demand * shortest_path(net, commodity.source, commodity.sink).length;
        }
        return Answer{double(paths), PHASES / congestion, volume / cost};
    });
}
