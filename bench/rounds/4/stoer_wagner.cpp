// The minimum cut of the part around the busiest vertex, by Stoer and Wagner's algorithm on an
// adjacency matrix.
#include <algorithm>
#include <numeric>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int PART = 600;

using Matrix = std::vector<std::vector<double>>;

struct Cut {
    double weight;
    std::vector<int> side;
};

// The first `size` vertices that a breadth-first search from the busiest one meets.
std::vector<Vertex> ball(const Graph& g, std::size_t size) {
    std::vector<Vertex> found{g.busiest()};
    std::vector<bool> seen(g.size());
    seen[found[0]] = true;
    for (std::size_t i = 0; i < found.size(); i++) {
        for (const Vertex v : g.neighbors(found[i])) {
            if (seen[v]) continue;
            seen[v] = true;
            found.push_back(v);
            if (found.size() == size) return found;
        }
    }
    return found;
}

Matrix adjacency_matrix(const Graph& g, const std::vector<Vertex>& part) {
    std::vector<int> index(g.size(), -1);
    for (int i = 0; i < std::ssize(part); i++) index[part[i]] = i;
    Matrix matrix(part.size(), std::vector<double>(part.size()));
    for (const Vertex u : part) {
        for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            const Vertex v = g.targets[arc];
            if (index[v] >= 0) matrix[index[u]][index[v]] = g.weights[arc];
        }
    }
    return matrix;
}

// The lightest cut, and the total weight of the cuts of all phases.
std::pair<Cut, double> minimum_cut(Matrix matrix) {
    const std::size_t n = matrix.size();
    std::vector<int> active(n);
    std::iota(active.begin(), active.end(), 0);
    std::vector<std::vector<int>> members;
    for (const int v : active) members.push_back({v});
    Cut best{INF, {}};
    double total = 0;
    while (active.size() > 1) {
        std::vector<double> attachment(n);
        std::vector<char> added(n);
        int previous = -1;
        int last = -1;
        for (std::size_t step = 0; step < active.size(); step++) {
            int next = active[0];
            for (const int v : active) {
                if (!added[v] && (added[next] || attachment[v] > attachment[next])) next = v;
            }
            added[next] = true;
            for (const int v : active) attachment[v] += matrix[next][v];
            previous = std::exchange(last, next);
        }
        total += attachment[last];
        if (attachment[last] < best.weight) best = {attachment[last], members[last]};

        // Merge the last vertex into the one before it.
        for (const int v : members[last]) members[previous].push_back(v);
        std::erase(active, last);
        for (const int v : active) {
            if (v == previous) continue;
            matrix[previous][v] += matrix[last][v];
            matrix[v][previous] = matrix[previous][v];
        }
    }
    return {best, total};
}

Answer solve(const Graph& g) {
    const auto [cut, total] = minimum_cut(adjacency_matrix(g, ball(g, PART)));
    const double checksum = std::accumulate(cut.side.begin(), cut.side.end(), 0);
    return {cut.weight, static_cast<double>(cut.side.size()), checksum, total};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return solve(g); });
}
