// The minimum degree ordering of the first vertices of bounded degree: remove a vertex of least
// degree and join its neighbours into a clique, until what is left is dense.
#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 100000;
constexpr std::uint32_t MAX_DEGREE = 100;
constexpr std::size_t DENSE = 16;

struct Elimination {
    std::vector<Vertex> order;
    std::int64_t fill = 0;
};

// Yields the order of elimination, and the number of edges that it adds.
Elimination eliminate(const Graph& g) {
    std::vector<bool> present(g.size());
    for (Vertex v = 0; v < PART; v++) present[v] = g.degree(v) <= MAX_DEGREE;
    std::vector<std::vector<Vertex>> rest(PART);
    // Least degree first, and then vertex order.
    const auto priority = [&](Vertex v) { return std::uint64_t{rest[v].size()} * PART + v; };
    std::priority_queue<std::uint64_t, std::vector<std::uint64_t>, std::greater<>> queue;
    for (Vertex u = 0; u < PART; u++) {
        if (!present[u]) continue;
        for (const Vertex v : g.neighbors(u)) {
            if (present[v]) rest[u].push_back(v);
        }
        queue.push(priority(u));
    }
    Elimination result;
    while (!queue.empty()) {
        const std::uint64_t queued_at = queue.top();
        queue.pop();
        const auto u = static_cast<Vertex>(queued_at % PART);
        if (!present[u] || queued_at != priority(u)) continue;
        if (rest[u].size() > DENSE) break;
        const std::vector<Vertex> around = std::move(rest[u]);
        for (const Vertex v : around) std::erase(rest[v], u);
        present[u] = false;
        result.order.push_back(u);
        for (std::size_t i = 0; i < around.size(); i++) {
            std::vector<Vertex>& row = rest[around[i]];
            for (std::size_t j = i + 1; j < around.size(); j++) {
                if (std::ranges::find(row, around[j]) == row.end()) {
                    row.push_back(around[j]);
                    rest[around[j]].push_back(around[i]);
                    result.fill++;
                }
            }
        }
        for (const Vertex v : around) queue.push(priority(v));
    }
    return result;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        const auto [order, fill] = eliminate(g);
        std::uint64_t checksum = 0;
        for (std::size_t i = 0; i < order.size(); i++) checksum += i * order[i];
        return Answer{double(order.size()), double(fill), double(checksum)};
    });
}
