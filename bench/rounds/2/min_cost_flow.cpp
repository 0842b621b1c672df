// The cheapest way to ship goods from suppliers to customers among the first vertices, by
// successive shortest paths with potentials. An edge's weight is its cost.
#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int PART = 30000;
constexpr int SPACING = 1000;
constexpr int SUPPLY = 2;
constexpr std::int64_t FAR = 1'000'000'000'000;

struct Arc {
    int to;
    int room;
    int cost;
};

// Arcs come in pairs, so arc a ^ 1 undoes arc a.
struct Network {
    std::vector<Arc> arcs;
    std::vector<std::vector<int>> leaving;

    void add_arc(int from, int to, int room, int cost) {
        leaving[from].push_back(static_cast<int>(arcs.size()));
        arcs.push_back({to, room, cost});
        leaving[to].push_back(static_cast<int>(arcs.size()));
        arcs.push_back({from, 0, -cost});
    }
};

Network build_network(const Graph& g, int source, int sink) {
    Network net;
    net.leaving.resize(PART + 2);
    for (int i = 0; i < PART; i++) {
        for (auto e = g.offsets[i]; e < g.offsets[i + 1]; e++) {
            const int j = static_cast<int>(g.targets[e]);
            if (j < PART) net.add_arc(i, j, 1 + (i + j) % 3, static_cast<int>(g.weights[e]));
        }
        if (i % SPACING == 0) {
            if (i < PART / 2) {
                net.add_arc(source, i, SUPPLY, 0);
            } else {
                net.add_arc(i, sink, SUPPLY, 0);
            }
        }
    }
    return net;
}

struct Tree {
    std::vector<std::int64_t> dist;
    std::vector<int> via;
};

// Dijkstra's search by reduced costs. Yields the distances, and the arc into each node.
Tree search(const Network& net, const std::vector<std::int64_t>& potential, int source) {
    using Entry = std::pair<std::int64_t, int>;
    std::vector<std::int64_t> dist(net.leaving.size(), FAR);
    std::vector<int> via(net.leaving.size(), -1);
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    dist[source] = 0;
    queue.emplace(0, source);
    while (!queue.empty()) {
        const auto [d, u] = queue.top();
        queue.pop();
        if (d > dist[u]) continue;
        for (const int a : net.leaving[u]) {
            const Arc& arc = net.arcs[a];
            if (arc.room == 0) continue;
            const std::int64_t through = d + arc.cost + potential[u] - potential[arc.to];
            if (through < dist[arc.to]) {
                dist[arc.to] = through;
                via[arc.to] = a;
                queue.emplace(through, arc.to);
            }
        }
    }
    return {std::move(dist), std::move(via)};
}

Answer min_cost_flow(Network& net, int source, int sink) {
    std::vector<std::int64_t> potential(net.leaving.size());
    std::int64_t flow = 0;
    std::int64_t cost = 0;
    while (true) {
        const auto [dist, via] = search(net, potential, source);
        if (dist[sink] == FAR) break;
        for (std::size_t v = 0; v < dist.size(); v++) {
            if (dist[v] < FAR) potential[v] += dist[v];
        }
        int amount = std::numeric_limits<int>::max();
        for (int v = sink; v != source; v = net.arcs[via[v] ^ 1].to) {
            amount = std::min(amount, net.arcs[via[v]].room);
        }
        for (int v = sink; v != source; v = net.arcs[via[v] ^ 1].to) {
            net.arcs[via[v]].room -= amount;
            net.arcs[via[v] ^ 1].room += amount;
        }
        flow += amount;
        cost += amount * potential[sink];
    }
    return {double(flow), double(cost)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        Network net = build_network(g, PART, PART + 1);
        return min_cost_flow(net, PART, PART + 1);
    });
}
