// Heaviest independent sets of a breadth-first spanning forest, for several sets of vertex weights.
// Rerooting finds, for every vertex, the best set that holds it and the best that does not.
#include <algorithm>
#include <ranges>

#include "../round.hpp"

namespace {

constexpr int WEIGHTINGS = 8;
constexpr Vertex NONE = std::numeric_limits<Vertex>::max();

// Parents come before their children in `order`, and a root is its own parent.
struct Forest {
    std::vector<Vertex> order, parent;
};

struct Best {
    std::int64_t with, without;

    std::int64_t either() const { return std::max(with, without); }
};

Forest spanning_forest(const Graph& g) {
    Forest f{{}, std::vector<Vertex>(g.size(), NONE)};
    std::size_t head = 0;
    for (Vertex root = 0; root < g.size(); root++) {
        if (f.parent[root] != NONE) continue;
        f.parent[root] = root;
        f.order.push_back(root);
        while (head < f.order.size()) {
            const Vertex u = f.order[head++];
            for (const Vertex v : g.neighbors(u)) {
                if (f.parent[v] == NONE) {
                    f.parent[v] = u;
                    f.order.push_back(v);
                }
            }
        }
    }
    return f;
}

// Turns each vertex's own values into those of its whole tree, rooted at it.
void reroot(const Forest& f, std::vector<Best>& best) {
    for (const Vertex v : f.order | std::views::reverse) {
        const Vertex p = f.parent[v];
        if (p == v) continue;
        best[p].with += best[v].without;
        best[p].without += best[v].either();
    }
    for (const Vertex v : f.order) {
        const Vertex p = f.parent[v];
        if (p == v) continue;
        const Best above{best[p].with - best[v].without, best[p].without - best[v].either()};
        best[v].with += above.without;
        best[v].without += above.either();
    }
}

Answer independent_sets(const Graph& g) {
    const Forest f = spanning_forest(g);
    std::int64_t state = 1, heaviest = 0, essential = 0, regret = 0;
    std::vector<Best> best(g.size());
    for (int weighting = 0; weighting < WEIGHTINGS; weighting++) {
        for (Best& b : best) {
            state = state * 48271 % 2147483647;
            b = {1 + state % 100, 0};
        }
        reroot(f, best);
        for (Vertex v = 0; v < g.size(); v++) {
            const Best b = best[v];
            if (f.parent[v] == v) heaviest += b.either();
            if (b.with > b.without) essential++;
            regret += (b.either() - b.with) * g.degree(v);
        }
    }
    return {double(heaviest), double(essential), double(regret)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return independent_sets(g); });
}
