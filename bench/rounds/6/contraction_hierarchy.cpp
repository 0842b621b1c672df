// Builds a contraction hierarchy of a sparse part of the graph, by edge difference with lazy
// updates and bounded witness searches, down to a core of high degree. Then answers queries.
#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "../round.hpp"

namespace {

constexpr std::size_t NETWORK_SIZE = 5000;
constexpr std::size_t ROADS_PER_VERTEX = 4;
constexpr int MAX_DEGREE = 8;
constexpr int MAX_SETTLED = 20;
constexpr std::size_t QUERIES = 20;

struct Arc {
    Vertex to;
    double length;
};

struct Shortcut {
    Vertex from, to;
    double length;
};

template <typename T>
using MinHeap = std::priority_queue<T, std::vector<T>, std::greater<>>;

// A graph that changes, over some of the input's vertices.
struct Network {
    std::vector<Vertex> places;
    std::vector<std::vector<Arc>> arcs;

    int degree(Vertex v) const { return static_cast<int>(arcs[v].size()); }

    bool has_edge(Vertex u, Vertex v) const {
        return std::ranges::find(arcs[u], v, &Arc::to) != arcs[u].end();
    }

    void add_edge(Vertex u, Vertex v, double length) {
        arcs[u].push_back({v, length});
        arcs[v].push_back({u, length});
    }

    void remove_arc(Vertex u, Vertex v) {
        const auto found = std::ranges::find(arcs[u], v, &Arc::to);
        if (found != arcs[u].end()) arcs[u].erase(found);
    }

    void remove_edge(Vertex u, Vertex v) {
        remove_arc(u, v);
        remove_arc(v, u);
    }

    void isolate(Vertex v) {
        for (const Arc& arc : arcs[v]) remove_arc(arc.to, v);
        arcs[v].clear();
    }
};

// Tentative distances that are cheap to forget.
struct Distances {
    std::vector<double> to;
    std::vector<Vertex> reached;

    explicit Distances(std::size_t size) : to(size, INF) {}

    void set(Vertex v, double d) {
        if (to[v] == INF) reached.push_back(v);
        to[v] = d;
    }

    void restart(Vertex source) {
        for (const Vertex v : reached) to[v] = INF;
        reached.clear();
        set(source, 0);
    }
};

// Grows a network outwards from the busiest vertex, along the lightest edges of each vertex.
Network sparse_network(const Graph& g) {
    Network net{{g.busiest()}, std::vector<std::vector<Arc>>(g.size())};
    std::vector<std::pair<double, Vertex>> roads;
    for (std::size_t i = 0; i < net.places.size() && net.places.size() < NETWORK_SIZE; i++) {
        const Vertex u = net.places[i];
        roads.clear();
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            roads.emplace_back(g.weights[arc], g.targets[arc]);
        }
        std::ranges::sort(roads);
        roads.resize(std::min(ROADS_PER_VERTEX, roads.size()));
        for (const auto& [w, v] : roads) {
            if (net.degree(v) == 0) net.places.push_back(v);
            if (!net.has_edge(u, v)) net.add_edge(u, v, w);
        }
    }
    std::ranges::sort(net.places);
    return net;
}

// The lengths of some paths from `source` that avoid a vertex, by a search that gives up early.
void witness_search(const Network& net, Vertex source, Vertex avoided, double limit,
                    Distances& distance) {
    distance.restart(source);
    MinHeap<std::pair<double, Vertex>> frontier;
    frontier.emplace(0, source);
    int settled = 0;
    while (!frontier.empty() && settled < MAX_SETTLED) {
        const auto [d, u] = frontier.top();
        frontier.pop();
        if (d > distance.to[u]) continue;
        settled++;
        for (const auto& [v, w] : net.arcs[u]) {
            if (v != avoided && d + w <= limit && d + w < distance.to[v]) {
                distance.set(v, d + w);
                frontier.emplace(d + w, v);
            }
        }
    }
}

// The edges that must be added to keep all distances when `v` goes.
std::vector<Shortcut> needed_shortcuts(const Network& net, Vertex v, Distances& distance) {
    std::vector<Shortcut> shortcuts;
    for (const auto& [a, to_a] : net.arcs[v]) {
        double farthest = 0;
        for (const auto& [b, to_b] : net.arcs[v]) {
            if (a < b) farthest = std::max(farthest, to_b);
        }
        if (farthest == 0) continue;
        witness_search(net, a, v, to_a + farthest, distance);
        for (const auto& [b, to_b] : net.arcs[v]) {
            if (a < b && distance.to[b] > to_a + to_b) shortcuts.push_back({a, b, to_a + to_b});
        }
    }
    return shortcuts;
}

// The edges from each vertex to those contracted after it, and all the edges within the core.
Network contract(Network net) {
    const std::size_t size = net.arcs.size();
    Network upward{net.places, std::vector<std::vector<Arc>>(size)};
    Distances distance(size);
    std::vector<int> lost_neighbors(size);
    MinHeap<std::pair<int, Vertex>> queue;
    for (const Vertex v : net.places) {
        if (net.degree(v) > MAX_DEGREE) continue;
        queue.emplace(std::ssize(needed_shortcuts(net, v, distance)) - net.degree(v), v);
    }
    while (!queue.empty()) {
        const Vertex v = queue.top().second;
        queue.pop();
        if (net.degree(v) > MAX_DEGREE) continue;
        const auto shortcuts = needed_shortcuts(net, v, distance);
        const int priority = std::ssize(shortcuts) - net.degree(v) + lost_neighbors[v];
        if (!queue.empty() && std::pair(priority, v) > queue.top()) {
            queue.emplace(priority, v);
            continue;
        }
        for (const Arc& arc : net.arcs[v]) {
            upward.arcs[v].push_back(arc);
            lost_neighbors[arc.to]++;
        }
        net.isolate(v);
        for (const auto& [from, to, length] : shortcuts) {
            net.remove_edge(from, to);
            net.add_edge(from, to, length);
        }
    }
    for (const Vertex v : net.places) {
        for (const Arc& arc : net.arcs[v]) upward.arcs[v].push_back(arc);
    }
    return upward;
}

void search_upward(const Network& upward, Vertex source, Distances& distance) {
    distance.restart(source);
    MinHeap<std::pair<double, Vertex>> frontier;
    frontier.emplace(0, source);
    while (!frontier.empty()) {
        const auto [d, u] = frontier.top();
        frontier.pop();
        if (d > distance.to[u]) continue;
        for (const auto& [v, w] : upward.arcs[u]) {
            if (d + w < distance.to[v]) {
                distance.set(v, d + w);
                frontier.emplace(d + w, v);
            }
        }
    }
}

double query(const Network& upward, Vertex source, Vertex target, Distances& forward,
             Distances& backward) {
    search_upward(upward, source, forward);
    search_upward(upward, target, backward);
    double best = INF;
    for (const Vertex v : backward.reached) best = std::min(best, backward.to[v] + forward.to[v]);
    return best;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        const Network upward = contract(sparse_network(g));
        const std::vector<Vertex>& places = upward.places;
        Distances forward(g.size());
        Distances backward(g.size());
        double total = 0;
        for (std::size_t i = 0; i < QUERIES; i++) {
            const Vertex source = places[i * 7919 % places.size()];
            const Vertex target = places[(i + 1) * 104729 % places.size()];
            total += query(upward, source, target, forward, backward);
        }
        std::int64_t arcs = 0;
        for (const Vertex v : places) arcs += upward.degree(v);
        return Answer{double(arcs), total};
    });
}
