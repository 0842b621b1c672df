// Distances from the busiest vertex, repaired in the manner of Ramalingam and Reps as random edges
// are closed and later opened again with new weights.
#include <algorithm>
#include <queue>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int CLOSURES = 10000;
constexpr int REPAIR_BUDGET = 200000;
constexpr std::size_t CLOSED_AT_ONCE = 50;

struct Arc {
    Vertex to;
    double weight;
};

struct Entry {
    double distance;
    Vertex vertex;

    bool operator<(const Entry& other) const { return distance > other.distance; }
};

int draw(std::int64_t& state, std::int64_t bound) {
    state = state * 48271 % 2147483647;
    return static_cast<int>(state % bound);
}

struct Paths {
    std::vector<std::vector<Arc>> arcs;
    std::vector<double> dist;
    std::priority_queue<Entry> frontier;
    std::vector<Vertex> affected, suspects;

    explicit Paths(const Graph& g) : arcs(g.size()), dist(g.size(), INF) {
        for (Vertex u = 0; u < g.size(); u++) {
            arcs[u].reserve(g.degree(u));
            for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
                arcs[u].push_back({g.targets[e], g.weights[e]});
            }
        }
    }

    void relax(Vertex v, double d) {
        if (d < dist[v]) {
            dist[v] = d;
            frontier.push({d, v});
        }
    }

    // Dijkstra's algorithm from the frontier. Yields how many vertices it settles.
    int settle() {
        int settled = 0;
        while (!frontier.empty()) {
            const auto [d, u] = frontier.top();
            frontier.pop();
            if (d > dist[u]) continue;
            settled++;
            for (const auto [v, w] : arcs[u]) relax(v, d + w);
        }
        return settled;
    }

    // Whether some edge still gives `v` its distance.
    bool is_supported(Vertex v) const {
        return std::ranges::any_of(
            arcs[v], [&](const Arc& arc) { return dist[arc.to] + arc.weight == dist[v]; });
    }

    // Yields the arc's weight.
    double remove_arc(Vertex from, Vertex to) {
        const auto arc = std::ranges::find(arcs[from], to, &Arc::to);
        const double weight = arc->weight;
        arcs[from].erase(arc);
        return weight;
    }

    int open_edge(Vertex a, Vertex b, double w) {
        arcs[a].push_back({b, w});
        arcs[b].push_back({a, w});
        relax(b, dist[a] + w);
        relax(a, dist[b] + w);
        return settle();
    }

    int close_edge(Vertex a, Vertex b) {
        const double length = remove_arc(a, b);
        remove_arc(b, a);
        if (dist[a] > dist[b]) std::swap(a, b);
        if (dist[a] + length != dist[b]) return 0;

        affected.clear();
        suspects.assign(1, b);
        for (std::size_t head = 0; head < suspects.size(); head++) {
            const Vertex u = suspects[head];
            if (dist[u] == INF || is_supported(u)) continue;
            for (const auto [v, w] : arcs[u]) {
                if (dist[u] + w == dist[v]) suspects.push_back(v);
            }
            dist[u] = INF;
            affected.push_back(u);
        }

        for (const Vertex u : affected) {
            double nearest = INF;
            for (const auto [v, w] : arcs[u]) nearest = std::min(nearest, dist[v] + w);
            relax(u, nearest);
        }
        return settle();
    }
};

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        Paths paths(g);
        paths.relax(g.busiest(), 0);
        paths.settle();

        std::int64_t state = 1, repaired = 0, reached = 0;
        std::queue<std::pair<Vertex, Vertex>> closed;
        for (int closure = 0; closure < CLOSURES && repaired < REPAIR_BUDGET; closure++) {
            const Vertex u = draw(state, g.size());
            if (paths.arcs[u].empty()) continue;
            const Vertex v = paths.arcs[u][draw(state, paths.arcs[u].size())].to;
            repaired += paths.close_edge(u, v);
            closed.emplace(u, v);
            if (closed.size() > CLOSED_AT_ONCE) {
                const auto [a, b] = closed.front();
                closed.pop();
                repaired += paths.open_edge(a, b, 1 + draw(state, 255));
            }
        }

        double total = 0;
        for (Vertex v = 0; v < g.size(); v++) {
            if (paths.dist[v] < INF) {
                reached++;
                total += paths.dist[v] * paths.arcs[v].size();
            }
        }
        return Answer{double(reached), total, double(repaired)};
    });
}
