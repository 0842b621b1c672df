// The lightest tree that joins a few terminals in the region around the busiest vertex, by the
// Dreyfus-Wagner recurrence over subsets, with Dijkstra's algorithm for the step along paths.
#include <algorithm>
#include <numeric>
#include <queue>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int REGION_SIZE = 3000;
constexpr int TERMINALS = 8;

struct Entry {
    double cost;
    Vertex vertex;

    bool operator<(const Entry& other) const { return cost > other.cost; }
};

// The first `size` vertices that a breadth-first search from the busiest one meets.
std::vector<Vertex> region(const Graph& g, std::size_t size) {
    std::vector<Vertex> found{g.busiest()};
    std::vector<bool> seen(g.size());
    seen[found[0]] = true;
    for (std::size_t i = 0; i < found.size(); i++) {
        for (const Vertex v : g.neighbors(found[i])) {
            if (found.size() == size) return found;
            if (seen[v]) continue;
            seen[v] = true;
            found.push_back(v);
        }
    }
    return found;
}

// The edges between the members, which keep their order. `index` gets their new numbers.
Graph subgraph(const Graph& g, std::vector<Vertex> members, std::vector<int>& index) {
    std::ranges::sort(members);
    index.assign(g.size(), -1);
    for (int i = 0; i < std::ssize(members); i++) index[members[i]] = i;
    Graph part;
    part.offsets.push_back(0);
    for (const Vertex u : members) {
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            if (index[g.targets[e]] < 0) continue;
            part.targets.push_back(index[g.targets[e]]);
            part.weights.push_back(g.weights[e]);
        }
        part.offsets.push_back(part.targets.size());
    }
    return part;
}

// Lowers each vertex's cost to that of any other plus the distance between them.
void spread(const Graph& g, std::vector<double>& cost) {
    std::priority_queue<Entry> frontier;
    for (Vertex v = 0; v < g.size(); v++) {
        if (cost[v] < INF) frontier.push({cost[v], v});
    }
    while (!frontier.empty()) {
        const auto [c, u] = frontier.top();
        frontier.pop();
        if (c > cost[u]) continue;
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            const Vertex v = g.targets[e];
            if (c + g.weights[e] < cost[v]) {
                cost[v] = c + g.weights[e];
                frontier.push({cost[v], v});
            }
        }
    }
}

// For each vertex, the weight of the lightest tree that holds it and all the terminals.
std::vector<double> steiner_costs(const Graph& g, const std::vector<Vertex>& terminals) {
    const Vertex n = g.size();
    const int subsets = 1 << terminals.size();
    std::vector cost(subsets, std::vector<double>(n, INF));
    for (std::size_t i = 0; i < terminals.size(); i++) cost[1 << i][terminals[i]] = 0;
    for (int subset = 1; subset < subsets; subset++) {
        for (int part = (subset - 1) & subset; part > (subset ^ part); part = (part - 1) & subset) {
            for (Vertex v = 0; v < n; v++) {
                cost[subset][v] = std::min(cost[subset][v], cost[part][v] + cost[subset ^ part][v]);
            }
        }
        spread(g, cost[subset]);
    }
    // cppcheck-suppress returnStdMoveLocal ; an element is not moved unasked
    return std::move(cost.back());
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        const std::vector<Vertex> members = region(g, REGION_SIZE);
        std::vector<int> index;
        const Graph part = subgraph(g, members, index);
        std::vector<Vertex> terminals;
        for (int i = 0; i < TERMINALS; i++) {
            terminals.push_back(index[members[i * members.size() / TERMINALS]]);
        }
        const Vertex root = terminals.back();
        terminals.pop_back();
        const std::vector<double> cost = steiner_costs(part, terminals);
        return Answer{cost[root], std::accumulate(cost.begin(), cost.end(), 0.0)};
    });
}
