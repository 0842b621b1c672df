// Maximum flow from a few sources to a few sinks by capacity scaling: augments along shortest paths
// that have at least `delta` of room, and halves `delta` when there are none.
#include <algorithm>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 50000;  // The network is on this many of the first vertices.
constexpr int TERMINALS = 3;
constexpr int SUPPLY = 600;

struct Arc {
    Vertex to;
    int room;
};

// Arcs come in pairs, so that `a ^ 1` is the reverse of `a`.
struct Network {
    std::vector<Arc> arcs;
    std::vector<std::vector<int>> leaving;

    void connect(Vertex u, Vertex v, int forward, int backward) {
        leaving[u].push_back(arcs.size());
        arcs.push_back({v, forward});
        leaving[v].push_back(arcs.size());
        arcs.push_back({u, backward});
    }

    // The arcs of a shortest path with `delta` of room, from the sink backwards, or none.
    std::vector<int> find_path(Vertex source, Vertex sink, int delta) const {
        std::vector<int> via(leaving.size(), -1);
        std::vector<Vertex> queue{source};
        for (std::size_t head = 0; head < queue.size() && via[sink] < 0; head++) {
            for (const int a : leaving[queue[head]]) {
                const Arc arc = arcs[a];
                if (arc.room >= delta && arc.to != source && via[arc.to] < 0) {
                    via[arc.to] = a;
                    queue.push_back(arc.to);
                }
            }
        }
        std::vector<int> path;
        for (Vertex v = sink; via[v] >= 0; v = arcs[via[v] ^ 1].to) path.push_back(via[v]);
        return path;
    }
};

Answer maximum_flow(const Graph& g) {
    const Vertex n = std::min(PART, g.size()), source = n, sink = n + 1;
    Network net;
    net.leaving.resize(n + 2);
    for (Vertex u = 0; u < n; u++) {
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            const int capacity = static_cast<int>(g.weights[e]);
            const Vertex v = g.targets[e];
            if (u < v && v < n) net.connect(u, v, capacity, capacity);
        }
    }
    std::vector<Vertex> junctions;
    for (Vertex v = 0; v < n; v++) {
        if (net.leaving[v].size() >= 4) junctions.push_back(v);
    }
    const std::size_t spacing = junctions.size() / (2 * TERMINALS + 1);
    for (int i = 0; i < TERMINALS; i++) {
        net.connect(source, junctions[(2 * i + 1) * spacing], SUPPLY, 0);
        net.connect(junctions[(2 * i + 2) * spacing], sink, SUPPLY, 0);
    }

    std::int64_t flow = 0, augmentations = 0, cost = 0;
    for (int delta = 256; delta >= 1; delta /= 2) {
        while (true) {
            const std::vector<int> path = net.find_path(source, sink, delta);
            if (path.empty()) break;
            int amount = SUPPLY;
            for (const int a : path) amount = std::min(amount, net.arcs[a].room);
            for (const int a : path) {
                net.arcs[a].room -= amount;
                net.arcs[a ^ 1].room += amount;
            }
            flow += amount;
            augmentations++;
            cost += amount * std::ssize(path);
        }
    }
    return {double(flow), double(augmentations), double(cost)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return maximum_flow(g); });
}
