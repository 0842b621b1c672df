// The Ising model by Metropolis sweeps, with a spin on each vertex and the weights as couplings.
// It gives the last energy, and the magnetisation and the flips summed over the sweeps.
#include <cmath>
#include <numeric>

#include "../round.hpp"

namespace {

constexpr int SWEEPS = 8;
constexpr double TEMPERATURE = 250;

using Spins = std::vector<std::int8_t>;

struct Random {
    static constexpr std::int64_t MODULUS = 2147483647;
    std::int64_t state = 1;

    int next() { return static_cast<int>(state = state * 48271 % MODULUS); }

    double uniform() { return static_cast<double>(next()) / MODULUS; }
};

double local_field(const Graph& g, const Spins& spin, Vertex u) {
    double field = 0;
    for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
        field += g.weights[arc] * spin[g.targets[arc]];
    }
    return field;
}

Answer solve(const Graph& g) {
    Random random;
    Spins spin(g.size());
    for (auto& s : spin) s = random.uniform() < 0.5 ? 1 : -1;
    int flips = 0;
    int magnetisation = 0;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (Vertex u = 0; u < g.size(); u++) {
            const double rise = 2 * spin[u] * local_field(g, spin, u);
            if (rise <= 0 || random.uniform() < std::exp(-rise / TEMPERATURE)) {
                spin[u] = -spin[u];
                flips++;
            }
        }
        magnetisation += std::accumulate(spin.begin(), spin.end(), 0);
    }
    double energy = 0;
    for (Vertex u = 0; u < g.size(); u++) energy -= spin[u] * local_field(g, spin, u) / 2;
    return {energy, static_cast<double>(magnetisation), static_cast<double>(flips)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return solve(g); });
}
