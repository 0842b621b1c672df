// The second-order biased walks of node2vec, drawn by rejection sampling, and how often they visit
// each vertex.
#include <algorithm>

#include "../round.hpp"

namespace {

constexpr std::size_t WALKS = 8000;
constexpr std::size_t LENGTH = 40;
constexpr double P = 2;    // the return parameter
constexpr double Q = 0.5;  // the in-out parameter
constexpr std::uint64_t MODULUS = 2147483647;

struct Random {
    std::uint64_t state = 1;

    std::uint32_t next() {
        state = state * 48271 % MODULUS;
        return static_cast<std::uint32_t>(state);
    }

    double uniform() { return double(next()) / MODULUS; }
};

Vertex random_neighbor(const Graph& g, Vertex u, Random& random) {
    return g.neighbors(u)[random.next() % g.degree(u)];
}

double bias(const Graph& g, Vertex previous, Vertex next) {
    if (next == previous) return 1 / P;
    return std::ranges::binary_search(g.neighbors(previous), next) ? 1.0 : 1 / Q;
}

std::vector<Vertex> biased_walk(const Graph& g, Vertex start, Random& random) {
    constexpr double ceiling = std::max({1.0, 1 / P, 1 / Q});
    std::vector<Vertex> walk;
    walk.reserve(LENGTH);
    walk.push_back(start);
    walk.push_back(random_neighbor(g, start, random));
    while (walk.size() < LENGTH) {
        const Vertex next = random_neighbor(g, walk.back(), random);
        if (random.uniform() * ceiling < bias(g, walk[walk.size() - 2], next)) walk.push_back(next);
    }
    return walk;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Random random;
        std::vector<std::vector<Vertex>> corpus;
        while (corpus.size() < WALKS) {
            const Vertex start = random.next() % g.size();
            if (g.degree(start) > 0) corpus.push_back(biased_walk(g, start, random));
        }
        std::vector<int> visits(g.size());
        for (const auto& walk : corpus) {
            for (const Vertex v : walk) visits[v]++;
        }
        std::int64_t visited = 0;
        std::int64_t checksum = 0;
        for (Vertex v = 0; v < g.size(); v++) {
            visited += visits[v] > 0;
            checksum += std::int64_t{visits[v]} * v;
        }
        return Answer{double(visited), double(checksum)};
    });
}
