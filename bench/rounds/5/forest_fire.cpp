// The Drossel-Schwabl forest fire model. Each season trees grow on empty vertices, lightning
// strikes a few, and each fire spreads until it dies out, crossing edges with chances by weight.
#include <algorithm>

#include "../round.hpp"

namespace {

constexpr int SEASONS = 20;
constexpr int STRIKES = 2000;
constexpr int GROWTH_PERCENT = 30;

struct Random {
    std::int64_t state = 1;

    std::int64_t next(std::int64_t bound) {
        state = state * 48271 % 2147483647;
        return state % bound;
    }
};

// Burns the trees that a fire at `start` reaches, and returns them.
std::vector<Vertex> burn(const Graph& g, Vertex start, std::vector<char>& has_tree,
                         Random& random) {
    std::vector<Vertex> burnt{start};
    has_tree[start] = false;
    for (std::size_t i = 0; i < burnt.size(); i++) {
        const Vertex u = burnt[i];
        for (auto e = g.offsets[u], end = g.offsets[u + 1]; e < end; e++) {
            const Vertex v = g.targets[e];
            if (has_tree[v] && random.next(256) < 128 + g.weights[e]) {
                has_tree[v] = false;
                burnt.push_back(v);
            }
        }
    }
    return burnt;
}

Answer simulate(const Graph& g) {
    const Vertex n = g.size();
    Random random;
    std::vector<char> has_tree(n, false);
    std::vector<int> times_burnt(n, 0);
    std::int64_t fires = 0;
    std::size_t largest = 0;
    for (int season = 0; season < SEASONS; season++) {
        for (char& tree : has_tree) {
            if (!tree && random.next(100) < GROWTH_PERCENT) tree = true;
        }
        for (int strike = 0; strike < STRIKES; strike++) {
            const Vertex struck = random.next(n);
            if (!has_tree[struck]) continue;
            const std::vector<Vertex> burnt = burn(g, struck, has_tree, random);
            for (const Vertex v : burnt) times_burnt[v]++;
            fires++;
            largest = std::max(largest, burnt.size());
        }
    }
    std::int64_t standing = 0, damage = 0;
    for (Vertex v = 0; v < n; v++) {
        if (has_tree[v]) standing++;
        damage += times_burnt[v] * g.degree(v);
    }
    return {double(fires), double(largest), double(standing), double(damage)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return simulate(g); });
}
