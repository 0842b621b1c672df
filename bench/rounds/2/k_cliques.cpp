// Counts the cliques of up to five vertices among the first vertices and those of low degree, with
// every edge pointed along a degeneracy order.
#include <algorithm>
#include <array>
#include <iterator>

#include "../round.hpp"

namespace {

constexpr int K = 5;
constexpr Vertex PART = 30000;
constexpr std::uint32_t LOW_DEGREE = 8;
constexpr int GONE = -1;

using Lists = std::vector<std::vector<Vertex>>;
using Counts = std::array<std::int64_t, K + 1>;

bool kept(const Graph& g, Vertex v) { return v < PART || g.degree(v) <= LOW_DEGREE; }

// Takes a vertex of least degree again and again. Yields each one's neighbours that outlast it.
Lists orient(const Graph& g) {
    std::vector<int> left(g.size(), GONE);
    Lists buckets(g.degree(g.busiest()) + 1);
    std::size_t remaining = 0;
    for (Vertex u = 0; u < g.size(); u++) {
        if (!kept(g, u)) continue;
        int d = 0;
        for (const Vertex v : g.neighbors(u)) {
            if (kept(g, v)) d++;
        }
        left[u] = d;
        buckets[d].push_back(u);
        remaining++;
    }
    Lists later(g.size());
    int least = 0;
    while (remaining > 0) {
        while (buckets[least].empty()) least++;
        const Vertex u = buckets[least].back();
        buckets[least].pop_back();
        if (left[u] == GONE) continue;
        left[u] = GONE;
        remaining--;
        std::ranges::copy_if(g.neighbors(u), std::back_inserter(later[u]),
                             [&](Vertex v) { return left[v] != GONE; });
        for (const Vertex v : later[u]) {
            buckets[--left[v]].push_back(v);
            least = std::min(least, left[v]);
        }
    }
    return later;
}

// Each candidate extends a clique of `size` vertices.
void extend(const Lists& later, const std::vector<Vertex>& candidates, int size, Counts& counts) {
    // cppcheck-suppress containerOutOfBounds ; `counts` has a slot for K
    counts[size + 1] += std::ssize(candidates);
    if (size + 1 >= K) return;
    std::vector<Vertex> both;
    for (const Vertex v : candidates) {
        both.clear();
        std::ranges::set_intersection(candidates, later[v], std::back_inserter(both));
        extend(later, both, size + 1, counts);
    }
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        const Lists later = orient(g);
        Counts counts{};
        std::int64_t checksum = 0;
        for (Vertex u = 0; u < g.size(); u++) {
            checksum += u * std::ssize(later[u]);
            extend(later, later[u], 1, counts);
        }
        return Answer{double(counts[3]), double(counts[4]), double(counts[5]), double(checksum)};
    });
}
