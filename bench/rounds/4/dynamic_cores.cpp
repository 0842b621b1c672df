// Keeps core numbers up to date while the edges among the first vertices arrive in random order.
// Each edge starts a search of the subcore that it touches, which evicts those that cannot rise.
#include <algorithm>
#include <utility>

#include "../round.hpp"

namespace {

constexpr std::size_t MAX_EDGES = 20000;

using Edges = std::vector<std::pair<Vertex, Vertex>>;

struct Random {
    static constexpr std::int64_t MODULUS = 2147483647;
    std::int64_t state = 1;

    int next() { return static_cast<int>(state = state * 48271 % MODULUS); }
};

// The edges among the first vertices, shuffled: as many vertices as it takes to reach MAX_EDGES.
Edges edge_stream(const Graph& g) {
    Edges stream;
    for (Vertex u = 0; u < g.size() && stream.size() < MAX_EDGES; u++) {
        for (const Vertex v : g.neighbors(u)) {
            if (v < u) stream.emplace_back(u, v);
        }
    }
    Random random;
    for (int i = static_cast<int>(stream.size()) - 1; i > 0; i--) {
        std::swap(stream[i], stream[random.next() % (i + 1)]);
    }
    return stream;
}

struct Cores {
    std::vector<std::vector<Vertex>> neighbors;
    std::vector<int> core;
    // Scratch space for `insert_edge`.
    std::vector<int> support;
    std::vector<char> seen;
    std::vector<Vertex> found;
    std::vector<Vertex> evicted;

    explicit Cores(Vertex n) : neighbors(n), core(n), support(n), seen(n) {}

    // Adds an edge, and tells how many core numbers it raised.
    int insert_edge(Vertex a, Vertex b) {
        neighbors[a].push_back(b);
        neighbors[b].push_back(a);
        const Vertex root = core[a] <= core[b] ? a : b;
        const int k = core[root];

        // A vertex's support is the number of its neighbours that might be in the (k + 1)-core.
        // The search goes on only through vertices that have enough.
        seen[root] = true;
        found.assign(1, root);
        for (std::size_t i = 0; i < found.size(); i++) {
            const Vertex u = found[i];
            support[u] = static_cast<int>(
                std::ranges::count_if(neighbors[u], [&](Vertex v) { return core[v] >= k; }));
            if (support[u] <= k) {
                evicted.push_back(u);
                continue;
            }
            for (const Vertex v : neighbors[u]) {
                if (core[v] == k && !seen[v]) {
                    seen[v] = true;
                    found.push_back(v);
                }
            }
        }

        while (!evicted.empty()) {
            const Vertex u = evicted.back();
            evicted.pop_back();
            for (const Vertex v : neighbors[u]) {
                if (seen[v] && --support[v] == k) evicted.push_back(v);
            }
        }

        int raised = 0;
        for (const Vertex u : found) {
            seen[u] = false;
            if (support[u] > k) {
                core[u]++;
                raised++;
            }
        }
        return raised;
    }
};

Answer solve(const Graph& g) {
    Cores cores(g.size());
    std::int64_t time = 0;
    std::int64_t history = 0;
    for (const auto& [a, b] : edge_stream(g)) history += ++time * cores.insert_edge(a, b);
    const double greatest = std::ranges::max(cores.core);
    std::int64_t checksum = 0;
    for (Vertex v = 0; v < g.size(); v++) {
        checksum += cores.core[v] * std::ssize(cores.neighbors[v]);
    }
    return {greatest, static_cast<double>(checksum), static_cast<double>(history)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return solve(g); });
}
