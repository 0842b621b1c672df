// First-order LINE: embeds the first vertices by stochastic gradient descent with negative
// sampling. Alias tables draw arcs by weight, and negatives by weighted degree to the power 3/4.
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 40000;
constexpr int DIMENSIONS = 16;
constexpr int SAMPLES = 100000;
constexpr int NEGATIVES = 5;
constexpr double FIRST_RATE = 0.2;

using Point = std::array<double, DIMENSIONS>;

struct Random {
    static constexpr std::int64_t MODULUS = 2147483647;
    std::int64_t state = 1;

    int next() { return static_cast<int>(state = state * 48271 % MODULUS); }

    double uniform() { return static_cast<double>(next()) / MODULUS; }
};

class AliasTable {
public:
    explicit AliasTable(std::vector<double> weights)
        : keep(std::move(weights)), alias(keep.size()) {
        const int n = static_cast<int>(keep.size());
        const double scale = n / std::accumulate(keep.begin(), keep.end(), 0.0);
        for (double& share : keep) share *= scale;
        std::iota(alias.begin(), alias.end(), 0);
        std::vector<int> small;
        std::vector<int> large;
        for (int i = 0; i < n; i++) (keep[i] < 1 ? small : large).push_back(i);
        while (!small.empty() && !large.empty()) {
            const int poor = small.back();
            const int rich = large.back();
            small.pop_back();
            alias[poor] = rich;
            keep[rich] -= 1 - keep[poor];
            if (keep[rich] < 1) {
                large.pop_back();
                small.push_back(rich);
            }
        }
    }

    int draw(Random& random) const {
        const int i = random.next() % static_cast<int>(keep.size());
        return random.uniform() < keep[i] ? i : alias[i];
    }

private:
    std::vector<double> keep;
    std::vector<int> alias;
};

double dot(const Point& a, const Point& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double sigmoid(double x) { return 1 / (1 + std::exp(-x)); }

Answer solve(const Graph& g) {
    Random random;
    const Vertex n = std::min(PART, g.size());
    std::vector<std::pair<Vertex, Vertex>> arcs;
    std::vector<double> arc_weights;
    std::vector<double> noise_weights(n);
    std::vector<Point> embedding(n);
    for (Vertex u = 0; u < n; u++) {
        double strength = 0;
        for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            if (g.targets[arc] >= n) continue;
            arcs.emplace_back(u, g.targets[arc]);
            arc_weights.push_back(g.weights[arc]);
            strength += g.weights[arc];
        }
        noise_weights[u] = std::pow(strength, 0.75);
        for (double& x : embedding[u]) x = (random.uniform() - 0.5) / DIMENSIONS;
    }
    const AliasTable arc_table(std::move(arc_weights));
    const AliasTable noise_table(std::move(noise_weights));

    for (int sample = 0; sample < SAMPLES; sample++) {
        const double rate = FIRST_RATE * (SAMPLES - sample) / SAMPLES;
        // cppcheck-suppress containerOutOfBounds ; the graphs have arcs
        const auto [u, v] = arcs[arc_table.draw(random)];
        Point change{};
        for (int k = 0; k <= NEGATIVES; k++) {
            const Vertex target = k == 0 ? v : noise_table.draw(random);
            if (target == u) continue;
            const double label = k == 0 ? 1 : 0;
            const double step = rate * (label - sigmoid(dot(embedding[u], embedding[target])));
            for (int d = 0; d < DIMENSIONS; d++) {
                change[d] += step * embedding[target][d];
                embedding[target][d] += step * embedding[u][d];
            }
        }
        for (int d = 0; d < DIMENSIONS; d++) embedding[u][d] += change[d];
    }

    double proximity = 0;
    for (const auto& [u, v] : arcs) proximity += dot(embedding[u], embedding[v]);
    double squares = 0;
    for (const Point& point : embedding) squares += dot(point, point);
    return {static_cast<double>(arcs.size()), proximity, squares};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return solve(g); });
}
