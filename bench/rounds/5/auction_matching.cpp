// Bertsekas's auction for a matching of nearly the greatest weight. Each vertex is both a bidder
// and an object. It values its neighbours by the edges' weights, and may go without.
#include <algorithm>
#include <numeric>
#include <queue>

#include "../round.hpp"

namespace {

constexpr double EPSILON = 0.25;
constexpr Vertex NONE = std::numeric_limits<Vertex>::max();

double weight(const Graph& g, Vertex u, Vertex v) {
    const auto around = g.neighbors(u);
    return g.weights[g.offsets[u] + (std::ranges::lower_bound(around, v) - around.begin())];
}

Answer auction(const Graph& g) {
    std::vector<double> price(g.size(), 0.0);
    std::vector<Vertex> owner(g.size(), NONE);
    std::queue<Vertex> waiting;
    for (Vertex v = 0; v < g.size(); v++) waiting.push(v);
    std::int64_t bids = 0;
    while (!waiting.empty()) {
        const Vertex bidder = waiting.front();
        waiting.pop();
        Vertex wanted = NONE;
        double best = 0, second = 0;
        for (auto e = g.offsets[bidder]; e < g.offsets[bidder + 1]; e++) {
            const double profit = g.weights[e] - price[g.targets[e]];
            if (profit > best) {
                second = best;
                best = profit;
                wanted = g.targets[e];
            } else if (profit > second) {
                second = profit;
            }
        }
        if (wanted == NONE) continue;
        price[wanted] += best - second + EPSILON;
        if (owner[wanted] != NONE) waiting.push(owner[wanted]);
        owner[wanted] = bidder;
        bids++;
    }
    std::int64_t matched = 0;
    double total = 0;
    for (Vertex object = 0; object < g.size(); object++) {
        if (owner[object] == NONE) continue;
        matched++;
        total += weight(g, owner[object], object);
    }
    const double revenue = std::accumulate(price.begin(), price.end(), 0.0);
    return {double(matched), total, revenue, double(bids)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return auction(g); });
}
