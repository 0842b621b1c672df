// Estimates how often each connected graphlet of four vertices occurs, from the last four vertices
// of random walks, each weighted by the inverse of its chance (Chen et al.).
#include <algorithm>
#include <array>

#include "../round.hpp"

namespace {

constexpr int WALKS = 150;
constexpr int STEPS = 2000;

enum Graphlet { PATH, CYCLE, PAW, DIAMOND, CLIQUE, KINDS };

// The number of ways to walk through all of each graphlet in three steps.
constexpr std::array<int, KINDS> TRAVERSALS{2, 8, 4, 12, 24};

// The Lehmer generator.
struct Random {
    std::uint64_t state = 1;

    // A number from 0 up to `bound`.
    std::uint32_t draw(std::size_t bound) {
        state = state * 48271 % 2147483647;
        return static_cast<std::uint32_t>(state) % static_cast<std::uint32_t>(bound);
    }
};

Vertex random_neighbor(const Graph& g, Vertex u, Random& random) {
    return g.neighbors(u)[random.draw(g.degree(u))];
}

bool has_edge(const Graph& g, Vertex u, Vertex v) {
    return std::ranges::binary_search(g.neighbors(u), v);
}

// The graphlet that the path a, b, c, d induces.
Graphlet classify(const Graph& g, Vertex a, Vertex b, Vertex c, Vertex d) {
    const bool closed = has_edge(g, a, d);
    const int chords = has_edge(g, a, c) + has_edge(g, b, d) + closed;
    if (chords == 0) return PATH;
    if (chords == 1) return closed ? CYCLE : PAW;
    return chords == 2 ? DIAMOND : CLIQUE;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Random random;
        std::vector<std::uint32_t> arcs_up_to(g.size());
        std::uint32_t arcs = 0;
        for (Vertex v = 0; v < g.size(); v++) {
            arcs += g.degree(v);
            arcs_up_to[v] = arcs;
        }

        std::array<double, KINDS> seen{};
        double claws_seen = 0;
        for (int walk = 0; walk < WALKS; walk++) {
            // A start in proportion to degree needs no burn-in.
            const auto start = std::ranges::lower_bound(arcs_up_to, random.draw(arcs) + 1);
            Vertex a = start - arcs_up_to.begin();
            Vertex b = random_neighbor(g, a, random);
            Vertex c = random_neighbor(g, b, random);
            for (int step = 0; step < STEPS; step++) {
                const Vertex d = random_neighbor(g, c, random);
                if (a != c && b != d && a != d) {
                    seen[classify(g, a, b, c, d)] += std::int64_t{g.degree(b)} * g.degree(c);
                }
                const std::int64_t degree = g.degree(d);
                claws_seen += (degree - 1) * (degree - 2) / 6.0;
                a = b;
                b = c;
                c = d;
            }
        }

        const double scale = double(arcs) / (WALKS * STEPS);
        Answer count;
        for (int k = 0; k < KINDS; k++) count.push_back(seen[k] * scale / TRAVERSALS[k]);
        // No walk covers a star, so they are the claws that lie in no denser graphlet.
        count.push_back(claws_seen * scale - count[PAW] - 2 * count[DIAMOND] - 4 * count[CLIQUE]);
        return count;
    });
}
