// Counts butterflies (complete 2 x 2 subgraphs) between the even and the odd vertices, each from
// its vertex of highest priority, as in Wang and others' BFC-VP.
#include <algorithm>
#include <numeric>

#include "../round.hpp"

namespace {

using Lists = std::vector<std::vector<Vertex>>;

constexpr Vertex PART = 60000;  // Only this many of the first vertices take part.

bool crosses(Vertex u, Vertex v) { return v < PART && v % 2 != u % 2; }

// The edges between the sides, with vertices numbered by falling degree and neighbours in order.
Lists ranked_bipartite(const Graph& g) {
    const Vertex n = std::min(PART, g.size());
    std::vector<int> crossing(n);
    for (Vertex u = 0; u < n; u++) {
        crossing[u] =
            std::ranges::count_if(g.neighbors(u), [&](Vertex v) { return crosses(u, v); });
    }
    std::vector<Vertex> order(n), rank(n);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](Vertex v) { return -crossing[v]; });
    for (Vertex i = 0; i < n; i++) rank[order[i]] = i;
    Lists adjacent(n);
    for (const Vertex u : order) {
        for (const Vertex v : g.neighbors(u)) {
            if (crosses(u, v)) adjacent[rank[v]].push_back(rank[u]);
        }
    }
    return adjacent;
}

Answer count_butterflies(const Graph& g) {
    const Lists adjacent = ranked_bipartite(g);
    std::vector<int> wedges(adjacent.size(), 0);
    std::vector<Vertex> ends;
    std::int64_t butterflies = 0, checksum = 0;
    for (Vertex start = 0; start < adjacent.size(); start++) {
        ends.clear();
        for (const Vertex middle : adjacent[start]) {
            if (middle < start) continue;
            for (auto end = adjacent[middle].rbegin(); *end > start; ++end) {
                if (wedges[*end]++ == 0) ends.push_back(*end);
            }
        }
        for (const Vertex end : ends) {
            const std::int64_t pairs = std::int64_t{wedges[end]} * (wedges[end] - 1) / 2;
            butterflies += pairs;
            checksum += pairs * ((start + end) % 1000);
            wedges[end] = 0;
        }
    }
    return {double(butterflies), double(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return count_butterflies(g); });
}
