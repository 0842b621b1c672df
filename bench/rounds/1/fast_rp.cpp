// FastRP vertex embeddings: sparse random vectors, summed over neighbours and normalised a few
// times, and the rounds blended.

#include <array>
#include <cmath>

#include "../round.hpp"

namespace {

constexpr int DIMENSIONS = 8;

using Row = std::array<double, DIMENSIONS>;

struct Random {
    std::uint64_t state;

    std::uint32_t next(std::uint32_t bound) {
        state = state * 48271 % 2147483647;
        return std::uint32_t(state) % bound;
    }
};

double dot(const Row& a, const Row& b) {
    double total = 0;
    for (int i = 0; i < DIMENSIONS; i++) total += a[i] * b[i];
    return total;
}

void add_scaled(Row& target, const Row& source, double factor) {
    for (int i = 0; i < DIMENSIONS; i++) target[i] += factor * source[i];
}

std::vector<Row> embed(const Graph& g, const std::vector<double>& blend) {
    Random random{1};
    std::vector<Row> current(g.size()), next(g.size()), embedding(g.size());
    for (Row& row : current) {
        for (double& x : row) {
            const auto draw = random.next(6);
            x = draw == 0 ? 1.0 : draw == 1 ? -1.0 : 0.0;
        }
    }
    for (const double share : blend) {
        for (Vertex u = 0; u < g.size(); u++) {
            Row row{};
            for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
                add_scaled(row, current[g.targets[e]], g.weights[e]);
            }
            const double norm = std::sqrt(dot(row, row));
            if (norm != 0) {
                for (double& x : row) x /= norm;
            }
            next[u] = row;
            add_scaled(embedding[u], row, share);
        }
        current.swap(next);
    }
    return embedding;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        const auto embedding = embed(g, {0.5, 1.0, 2.0});
        double squares = 0, weighted = 0;
        for (Vertex u = 0; u < g.size(); u++) {
            squares += dot(embedding[u], embedding[u]);
            weighted += std::abs(embedding[u][0]) * g.degree(u);
        }
        return Answer{squares, weighted};
    });
}
