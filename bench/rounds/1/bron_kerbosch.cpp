// The maximal cliques among the vertices of bounded degree, by Bron-Kerbosch with pivoting.

#include <algorithm>
#include <iterator>

#include "../round.hpp"

namespace {

constexpr Vertex MAX_DEGREE = 128;

using Set = std::vector<Vertex>;  // sorted

void intersect(const Set& a, std::span<const Vertex> b, Set& result) {
    result.clear();
    std::ranges::set_intersection(a, b, std::back_inserter(result));
}

struct Search {
    struct Level {
        Set candidates, excluded, branches;
    };

    Graph adjacent;
    std::vector<Level> levels = std::vector<Level>(MAX_DEGREE + 3);
    Set both, common;
    std::int64_t cliques = 0, members = 0;
    int largest = 0;

    void expand(int size) {
        auto& [candidates, excluded, branches] = levels[size];
        if (candidates.empty()) {
            if (excluded.empty()) {
                cliques++;
                members += size;
                largest = std::max(largest, size);
            }
            return;
        }
        both.clear();
        std::ranges::merge(candidates, excluded, std::back_inserter(both));
        Vertex pivot = 0;
        int most = -1;
        for (const Vertex u : both) {
            intersect(candidates, adjacent.neighbors(u), common);
            if (int(common.size()) > most) {
                most = common.size();
                pivot = u;
            }
        }
        branches.clear();
        std::ranges::set_difference(candidates, adjacent.neighbors(pivot),
                                    std::back_inserter(branches));
        for (const Vertex v : branches) {
            intersect(candidates, adjacent.neighbors(v), levels[size + 1].candidates);
            intersect(excluded, adjacent.neighbors(v), levels[size + 1].excluded);
            expand(size + 1);
            candidates.erase(std::ranges::lower_bound(candidates, v));
            excluded.insert(std::ranges::lower_bound(excluded, v), v);
        }
    }
};

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Search search;
        Graph& adjacent = search.adjacent;
        adjacent.offsets.push_back(0);
        for (Vertex u = 0; u < g.size(); u++) {
            if (g.degree(u) <= MAX_DEGREE) {
                for (const Vertex v : g.neighbors(u)) {
                    if (g.degree(v) <= MAX_DEGREE) adjacent.targets.push_back(v);
                }
            }
            adjacent.offsets.push_back(adjacent.targets.size());
        }
        for (Vertex u = 0; u < g.size(); u++) {
            if (g.degree(u) > MAX_DEGREE) continue;
            const auto around = adjacent.neighbors(u);
            const auto later = std::ranges::upper_bound(around, u);
            search.levels[1].candidates.assign(later, around.end());
            search.levels[1].excluded.assign(around.begin(), later);
            search.expand(1);
        }
        return Answer{double(search.cliques), double(search.members), double(search.largest)};
    });
}
