// Viterbi's algorithm: the likeliest random walk behind a series of noisy readings of the colours
// of its vertices, when it may have started anywhere.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int COLOURS = 16;
constexpr int STEPS = 10;
constexpr int ERROR_ODDS = 8;

// The Lehmer generator.
struct Random {
    std::uint64_t state = 1;

    // A number from 0 up to `bound`.
    std::uint32_t draw(std::size_t bound) {
        state = state * 48271 % 2147483647;
        return static_cast<std::uint32_t>(state) % static_cast<std::uint32_t>(bound);
    }
};

// What a sensor reports along a walk from the busiest vertex. Now and then it names a wrong colour.
std::vector<int> observe(const Graph& g, const std::vector<int>& colour, Random& random) {
    std::vector<int> readings;
    Vertex u = g.busiest();
    for (int step = 0; step < STEPS; step++) {
        const int error = random.draw(ERROR_ODDS) == 0 ? 1 + random.draw(COLOURS - 1) : 0;
        readings.push_back((colour[u] + error) % COLOURS);
        u = g.neighbors(u)[random.draw(g.degree(u))];
    }
    return readings;
}

// The log probability of the best walk that ends at each vertex, and the best walk of all.
struct Decoding {
    std::vector<double> score;
    std::vector<Vertex> walk;
};

Decoding viterbi(const Graph& g, const std::vector<int>& colour, std::span<const int> readings) {
    const double log_right = std::log(1 - 1.0 / ERROR_ODDS);
    const double log_wrong = std::log(1.0 / ERROR_ODDS / (COLOURS - 1));
    std::vector<double> log_move(g.size());
    std::vector<double> score(g.size());
    for (Vertex v = 0; v < g.size(); v++) {
        log_move[v] = -std::log(g.degree(v));
        score[v] = colour[v] == readings[0] ? log_right : log_wrong;
    }

    std::vector<std::vector<Vertex>> came_from;
    std::vector<double> next(g.size());
    for (const int reading : readings.subspan(1)) {
        std::vector<Vertex>& previous = came_from.emplace_back(g.size());
        for (Vertex v = 0; v < g.size(); v++) {
            double best = -INF;
            Vertex best_source = v;
            for (const Vertex u : g.neighbors(v)) {
                const double candidate = score[u] + log_move[u];
                if (candidate > best) {
                    best = candidate;
                    best_source = u;
                }
            }
            next[v] = best + (colour[v] == reading ? log_right : log_wrong);
            // cppcheck-suppress invalidContainerReference ; it refers to the new element
            previous[v] = best_source;
        }
        std::swap(score, next);
    }

    std::vector<Vertex> walk{static_cast<Vertex>(std::ranges::max_element(score) - score.begin())};
    for (auto previous = came_from.rbegin(); previous != came_from.rend(); ++previous) {
        walk.push_back((*previous)[walk.back()]);
    }
    std::ranges::reverse(walk);
    return {std::move(score), std::move(walk)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Random random;
        std::vector<int> colour(g.size());
        for (int& c : colour) c = random.draw(COLOURS);
        const auto [score, walk] = viterbi(g, colour, observe(g, colour, random));
        std::int64_t checksum = 0;
        for (std::size_t i = 0; i < walk.size(); i++) checksum += (i + 1) * walk[i];
        const double total = std::accumulate(score.begin(), score.end(), 0.0);
        return Answer{double(checksum), score[walk.back()], total};
    });
}
