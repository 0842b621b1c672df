// Maximum flow between two scattered sets of vertices in a part of the graph, by FIFO
// push-relabel with periodic global relabelling.

#include <algorithm>
#include <numeric>
#include <queue>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 60000;
constexpr Vertex MAX_DEGREE = 300;
constexpr Vertex SOURCE = PART, SINK = PART + 1, N = PART + 2;

struct Arc {
    Vertex to;
    std::uint32_t twin;
    int room;
};

struct Network {
    std::vector<std::uint32_t> first;
    std::vector<Arc> arcs;
};

Network build(const Graph& g) {
    struct Link {
        Vertex a, b;
        int forward, backward;
    };
    std::vector<Link> links;
    for (Vertex u = 0; u < PART; u++) {
        if (g.degree(u) > MAX_DEGREE) continue;
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            const Vertex v = g.targets[e];
            if (v < u && g.degree(v) <= MAX_DEGREE) {
                links.push_back({u, v, int(g.weights[e]), int(g.weights[e])});
            }
        }
        if (u % 23 == 0) links.push_back({SOURCE, u, 2000, 0});
        if (u % 23 == 11) links.push_back({u, SINK, 2000, 0});
    }
    Network net{std::vector<std::uint32_t>(N + 1), std::vector<Arc>(2 * links.size())};
    for (const Link& link : links) {
        net.first[link.a + 1]++;
        net.first[link.b + 1]++;
    }
    std::partial_sum(net.first.begin(), net.first.end(), net.first.begin());
    auto next = net.first;
    for (const Link& link : links) {
        const auto i = next[link.a]++, j = next[link.b]++;
        net.arcs[i] = {link.b, j, link.forward};
        net.arcs[j] = {link.a, i, link.backward};
    }
    return net;
}

Answer max_flow(Network net) {
    const auto& first = net.first;
    auto& arcs = net.arcs;
    std::vector<int> excess(N);
    std::vector<Vertex> height, queue;
    std::vector<std::uint32_t> current;
    std::queue<Vertex> active;
    const auto relabel_all = [&] {
        height.assign(N, N);
        height[SINK] = 0;
        queue.assign(1, SINK);
        for (std::size_t head = 0; head < queue.size(); head++) {
            const Vertex u = queue[head];
            for (auto i = first[u]; i < first[u + 1]; i++) {
                if (height[arcs[i].to] == N && arcs[arcs[i].twin].room > 0) {
                    height[arcs[i].to] = height[u] + 1;
                    queue.push_back(arcs[i].to);
                }
            }
        }
        current = first;
    };
    for (auto i = first[SOURCE]; i < first[SOURCE + 1]; i++) {
        Arc& arc = arcs[i];
        arcs[arc.twin].room += arc.room;
        excess[arc.to] += arc.room;
        arc.room = 0;
        active.push(arc.to);
    }
    relabel_all();
    std::int64_t pushes = 0;
    Vertex relabels = 0;
    while (!active.empty()) {
        const Vertex u = active.front();
        active.pop();
        while (excess[u] > 0 && height[u] < N) {
            if (current[u] == first[u + 1]) {
                Vertex lowest = N;
                for (auto i = first[u]; i < first[u + 1]; i++) {
                    if (arcs[i].room > 0) lowest = std::min(lowest, height[arcs[i].to] + 1);
                }
                height[u] = lowest;
                current[u] = first[u];
                relabels++;
                continue;
            }
            Arc& arc = arcs[current[u]];
            if (arc.room > 0 && height[u] == height[arc.to] + 1) {
                const int amount = std::min(excess[u], arc.room);
                arc.room -= amount;
                arcs[arc.twin].room += amount;
                if (excess[arc.to] == 0 && arc.to != SINK) active.push(arc.to);
                excess[u] -= amount;
                excess[arc.to] += amount;
                pushes++;
            } else {
                current[u]++;
            }
        }
        if (relabels >= N) {
            relabel_all();
            relabels = 0;
        }
    }
    return {double(excess[SINK]), double(pushes)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return max_flow(build(g)); });
}
