// Embeds the vertices by the leading eigenvectors of the lazy normalised adjacency matrix, found by
// subspace iteration with modified Gram-Schmidt.
#include <cmath>
#include <numeric>

#include "../round.hpp"

namespace {

constexpr int DIMENSIONS = 3;
constexpr int ROUNDS = 4;

using Column = std::vector<double>;

struct Random {
    std::int64_t state = 1;

    double next() {
        state = state * 48271 % 2147483647;
        return state / 2147483647.0;
    }
};

double dot(const Column& x, const Column& y) {
    return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

// (I + S A S) x / 2, where S is the diagonal matrix of `scale`.
Column multiply(const Graph& g, const Column& scale, const Column& x) {
    Column y(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        double total = 0;
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            total += g.weights[e] * scale[g.targets[e]] * x[g.targets[e]];
        }
        y[u] = (x[u] + scale[u] * total) / 2;
    }
    return y;
}

void orthonormalise(std::vector<Column>& basis) {
    for (std::size_t i = 0; i < basis.size(); i++) {
        Column& x = basis[i];
        for (std::size_t j = 0; j < i; j++) {
            const double overlap = dot(x, basis[j]);
            for (std::size_t v = 0; v < x.size(); v++) x[v] -= overlap * basis[j][v];
        }
        const double norm = std::sqrt(dot(x, x));
        for (double& entry : x) entry /= norm;
    }
}

Answer embed(const Graph& g) {
    Column scale(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        double strength = 0;
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) strength += g.weights[e];
        scale[u] = strength > 0 ? 1 / std::sqrt(strength) : 0.0;
    }
    Random random;
    std::vector<Column> basis(DIMENSIONS, Column(g.size()));
    for (Column& x : basis) {
        for (double& entry : x) entry = random.next() - 0.5;
    }
    for (int step = 0; step < ROUNDS; step++) {
        for (Column& x : basis) x = multiply(g, scale, x);
        orthonormalise(basis);
    }
    double trace = 0, spread = 0;
    for (const Column& x : basis) {
        trace += dot(x, multiply(g, scale, x));
        for (Vertex v = 0; v < g.size(); v++) spread += std::abs(x[v]) * g.degree(v);
    }
    return {trace, spread};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return embed(g); });
}
