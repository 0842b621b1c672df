// The voter model with zealots: again and again a random vertex takes a random neighbour's opinion.
// After each epoch it counts the edges whose ends disagree, and the largest party.
#include <algorithm>
#include <array>

#include "../round.hpp"

namespace {

constexpr int OPINIONS = 5;
constexpr int ZEALOT_ODDS = 100;
constexpr int EPOCHS = 4;
constexpr int UPDATES = 250000;

// The Lehmer generator.
struct Random {
    std::uint64_t state = 1;

    // A number from 0 up to `bound`.
    std::uint32_t draw(std::size_t bound) {
        state = state * 48271 % 2147483647;
        return static_cast<std::uint32_t>(state) % static_cast<std::uint32_t>(bound);
    }
};

std::int64_t discordant_edges(const Graph& g, const std::vector<int>& opinion) {
    std::int64_t count = 0;
    for (Vertex u = 0; u < g.size(); u++) {
        for (const Vertex v : g.neighbors(u)) {
            if (opinion[u] != opinion[v]) count++;
        }
    }
    return count / 2;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Random random;
        std::vector<int> opinion(g.size());
        std::vector<bool> is_zealot(g.size());
        std::array<int, OPINIONS> supporters{};
        for (Vertex v = 0; v < g.size(); v++) {
            opinion[v] = random.draw(OPINIONS);
            supporters[opinion[v]]++;
            is_zealot[v] = random.draw(ZEALOT_ODDS) == 0;
        }

        std::int64_t conversions = 0;
        std::int64_t discord = 0;
        std::int64_t majorities = 0;
        for (int epoch = 0; epoch < EPOCHS; epoch++) {
            for (int update = 0; update < UPDATES; update++) {
                const Vertex u = random.draw(g.size());
                if (is_zealot[u] || g.degree(u) == 0) continue;
                const Vertex v = g.neighbors(u)[random.draw(g.degree(u))];
                if (opinion[u] != opinion[v]) {
                    supporters[opinion[u]]--;
                    supporters[opinion[v]]++;
                    opinion[u] = opinion[v];
                    conversions++;
                }
            }
            discord += discordant_edges(g, opinion);
            majorities += std::ranges::max(supporters);
        }
        return Answer{double(conversions), double(discord), double(majorities)};
    });
}
