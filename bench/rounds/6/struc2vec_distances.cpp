// The structural distances of struc2vec: dynamic time warping of the sorted degrees in the rings
// around two vertices, summed ring by ring, for sampled vertices of similar degree.
#include <algorithm>
#include <cmath>
#include <utility>

#include "../round.hpp"

namespace {

constexpr std::size_t SAMPLES = 3000;
constexpr std::size_t LAYERS = 6;
constexpr std::size_t MAX_RING = 60;
constexpr std::uint32_t HUB_DEGREE = 40;
constexpr std::size_t COMPARISONS = 10;

using Degrees = std::vector<int>;

// The sorted degrees at each distance from `center`, until a ring is empty or too large.
// The search does not go on through hubs. `seen_from` holds the last center to reach each vertex.
std::vector<Degrees> degree_rings(const Graph& g, Vertex center, std::vector<Vertex>& seen_from) {
    std::vector<Degrees> rings;
    seen_from[center] = center;
    std::vector<Vertex> ring{center};
    std::vector<Vertex> next;
    while (!ring.empty() && ring.size() <= MAX_RING) {
        Degrees& degrees = rings.emplace_back(ring.size());
        // cppcheck-suppress invalidContainerReference ; it refers to the new element
        std::ranges::transform(ring, degrees.begin(), [&](Vertex v) { return g.degree(v); });
        std::ranges::sort(degrees);
        if (rings.size() == LAYERS) break;
        next.clear();
        for (const Vertex u : ring) {
            if (g.degree(u) > HUB_DEGREE) continue;
            for (const Vertex v : g.neighbors(u)) {
                if (seen_from[v] != center) {
                    seen_from[v] = center;
                    next.push_back(v);
                }
            }
        }
        std::swap(ring, next);
    }
    return rings;
}

double mismatch(int a, int b) { return double(std::max(a, b)) / std::min(a, b) - 1; }

double warping_distance(const Degrees& a, const Degrees& b) {
    const std::size_t width = b.size() + 1;
    std::vector<double> table((a.size() + 1) * width, INF);
    const auto cost = [&](std::size_t i, std::size_t j) -> double& { return table[i * width + j]; };
    cost(0, 0) = 0;
    for (std::size_t i = 0; i < a.size(); i++) {
        for (std::size_t j = 0; j < b.size(); j++) {
            const double before = std::min(cost(i, j), std::min(cost(i, j + 1), cost(i + 1, j)));
            cost(i + 1, j + 1) = before + mismatch(a[i], b[j]);
        }
    }
    return table.back();
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        std::vector<Vertex> sample;
        for (std::size_t i = 0; i < SAMPLES; i++) sample.push_back(i * g.size() / SAMPLES);
        std::ranges::stable_sort(sample, {}, [&](Vertex v) { return g.degree(v); });
        std::vector<Vertex> seen_from(g.size(), g.size());
        std::vector<std::vector<Degrees>> rings;
        for (const Vertex v : sample) rings.push_back(degree_rings(g, v, seen_from));

        // Each distance gives an edge of the multilayer graph, with the weight exp(-distance).
        std::int64_t layer_edges = 0;
        double total_distance = 0;
        double total_weight = 0;
        for (std::size_t i = 0; i < SAMPLES; i++) {
            for (std::size_t j = i + 1; j < std::min(i + 1 + COMPARISONS, SAMPLES); j++) {
                double distance = 0;
                for (std::size_t k = 0; k < std::min(rings[i].size(), rings[j].size()); k++) {
                    distance += warping_distance(rings[i][k], rings[j][k]);
                    layer_edges++;
                    total_weight += std::exp(-distance);
                }
                total_distance += distance;
            }
        }
        return Answer{double(layer_edges), total_distance, total_weight};
    });
}
