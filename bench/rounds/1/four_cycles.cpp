// Counts the 4-cycles through each vertex of bounded degree, by Chiba and Nishizeki's wedge
// counting: each cycle is found from its vertex of the highest (degree, position).

#include <algorithm>

#include "../round.hpp"

namespace {

constexpr Vertex MAX_DEGREE = 128;

std::vector<std::int64_t> count_cycles(const Graph& g) {
    const auto rank = [&](Vertex v) { return std::uint64_t(g.degree(v)) << 32 | v; };
    std::vector<std::int64_t> cycles(g.size());
    std::vector<int> wedges(g.size());
    std::vector<Vertex> middles, touched;
    for (Vertex u = 0; u < g.size(); u++) {
        if (g.degree(u) > MAX_DEGREE) continue;
        const auto top = rank(u);
        middles.clear();
        for (const Vertex v : g.neighbors(u)) {
            if (rank(v) < top) middles.push_back(v);
        }
        for (const Vertex v : middles) {
            for (const Vertex w : g.neighbors(v)) {
                if (rank(w) < top && wedges[w]++ == 0) touched.push_back(w);
            }
        }
        for (const Vertex w : touched) {
            const int pairs = wedges[w] * (wedges[w] - 1) / 2;
            cycles[u] += pairs;
            cycles[w] += pairs;
        }
        for (const Vertex v : middles) {
            for (const Vertex w : g.neighbors(v)) {
                if (rank(w) < top) cycles[v] += wedges[w] - 1;
            }
        }
        for (const Vertex w : touched) wedges[w] = 0;
        touched.clear();
    }
    return cycles;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        const auto cycles = count_cycles(g);
        std::int64_t total = 0, weighted = 0;
        for (Vertex v = 0; v < g.size(); v++) {
            total += cycles[v];
            weighted += cycles[v] * g.degree(v);
        }
        return Answer{double(total / 4), double(weighted)};
    });
}
