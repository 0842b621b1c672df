// The truss number of every edge among a run of the vertices, found by counting each edge's
// triangles and then peeling the edges in order of that support.
#include <algorithm>
#include <utility>

#include "../round.hpp"

namespace {

constexpr std::size_t MAX_EDGES = 100000;

using Edges = std::vector<std::pair<Vertex, Vertex>>;

struct Link {
    Vertex to;
    int id;
};

// Visits the other two edges of each triangle on an edge, from the sorted links of its ends.
template <typename Visit>
void for_triangles(const std::vector<Link>& a, const std::vector<Link>& b, Visit visit) {
    std::size_t i = 0;
    std::size_t j = 0;
    while (i < a.size() && j < b.size()) {
        if (a[i].to < b[j].to) {
            i++;
        } else if (b[j].to < a[i].to) {
            j++;
        } else {
            visit(a[i++].id, b[j++].id);
        }
    }
}

// The edges among the first vertices: as many vertices as it takes to reach MAX_EDGES. A lattice
// has no triangles, so each vertex also joins its first two earlier neighbours.
Edges first_edges(const Graph& g) {
    Edges ends;
    for (Vertex u = 0; u < g.size() && ends.size() < MAX_EDGES; u++) {
        const auto row = g.neighbors(u);
        for (const Vertex v : row) {
            if (v < u) ends.emplace_back(u, v);
        }
        if (row.size() >= 2 && row[1] < u) ends.emplace_back(row[1], row[0]);
    }
    std::ranges::sort(ends);
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
    return ends;
}

std::vector<int> truss_numbers(const Edges& ends) {
    const int m = static_cast<int>(ends.size());
    std::vector<std::vector<Link>> links(ends.back().first + 1);
    for (int e = 0; e < m; e++) {
        const auto [u, v] = ends[e];
        links[u].push_back({v, e});
        links[v].push_back({u, e});
    }
    std::vector<int> support(m);
    for (int e = 0; e < m; e++) {
        const auto [u, v] = ends[e];
        for_triangles(links[u], links[v], [&](int, int) { support[e]++; });
    }

    // An edge enters a bucket again whenever its support falls, and leaves by the lowest.
    std::vector<std::vector<int>> buckets(std::ranges::max(support) + 1);
    for (int e = 0; e < m; e++) buckets[support[e]].push_back(e);
    std::vector<int> truss(m);
    for (int level = 0; level < std::ssize(buckets); level++) {
        while (!buckets[level].empty()) {
            const int e = buckets[level].back();
            buckets[level].pop_back();
            if (truss[e] > 0) continue;
            truss[e] = level + 2;
            const auto [u, v] = ends[e];
            for_triangles(links[u], links[v], [&](int left, int right) {
                if (truss[left] > 0 || truss[right] > 0) return;
                for (const int side : {left, right}) {
                    if (support[side] > level) buckets[--support[side]].push_back(side);
                }
            });
        }
    }
    return truss;
}

Answer solve(const Graph& g) {
    const std::vector<int> truss = truss_numbers(first_edges(g));
    const double greatest = std::ranges::max(truss);
    std::int64_t checksum = 0;
    for (int e = 0; e < std::ssize(truss); e++) checksum += truss[e] * (e % 1000 + 1);
    return {static_cast<double>(truss.size()), greatest, static_cast<double>(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return solve(g); });
}
