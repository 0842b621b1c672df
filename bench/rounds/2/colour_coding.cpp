// Colour coding (Alon, Yuster and Zwick): under a random colouring, the lightest path of K vertices
// of K different colours that ends at each vertex, by dynamic programming over sets of colours.
#include <algorithm>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int K = 5;
constexpr unsigned ALL_COLOURS = (1u << K) - 1;

// Each vertex's colour, as a set of one bit.
std::vector<unsigned> random_colouring(const Graph& g) {
    std::uint64_t state = 1;
    std::vector<unsigned> colour(g.size());
    for (unsigned& bit : colour) {
        state = state * 48271 % 2147483647;
        bit = 1u << (state % K);
    }
    return colour;
}

std::vector<double> lightest_colourful_paths(const Graph& g, const std::vector<unsigned>& colour) {
    // lightest[used][v] is for the paths that end at v, and have each colour of `used` once.
    std::vector lightest(ALL_COLOURS + 1, std::vector<double>(g.size(), INF));
    for (Vertex v = 0; v < g.size(); v++) lightest[colour[v]][v] = 0;
    for (unsigned used = 1; used < ALL_COLOURS; used++) {
        for (Vertex u = 0; u < g.size(); u++) {
            const double so_far = lightest[used][u];
            if (so_far == INF) continue;
            for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
                const Vertex v = g.targets[e];
                if (used & colour[v]) continue;
                double& longer = lightest[used | colour[v]][v];
                longer = std::min(longer, so_far + g.weights[e]);
            }
        }
    }
    return std::move(lightest[ALL_COLOURS]);
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        const auto length = lightest_colourful_paths(g, random_colouring(g));
        std::int64_t ends = 0;
        double best = INF;
        double total = 0;
        for (Vertex v = 0; v < g.size(); v++) {
            if (length[v] == INF) continue;
            ends++;
            best = std::min(best, length[v]);
            total += length[v] * g.degree(v);
        }
        return Answer{double(ends), best, total};
    });
}
