// The cheapest assignment of workers to jobs by the Hungarian method with potentials. Both are
// vertices near the busiest one. A pair costs its edge's weight, or more if it has no edge.
#include <limits>

#include "../round.hpp"

namespace {

constexpr int WORKERS = 1200;
constexpr int UNREACHED = std::numeric_limits<int>::max();

using Matrix = std::vector<std::vector<int>>;

struct Random {
    static constexpr std::int64_t MODULUS = 2147483647;
    std::int64_t state = 1;

    int next() { return static_cast<int>(state = state * 48271 % MODULUS); }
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

// The vertices of the part are workers and jobs in turn.
Matrix cost_matrix(const Graph& g, const std::vector<Vertex>& part) {
    const int n = static_cast<int>(part.size() / 2);
    std::vector<int> job_at(g.size(), -1);
    for (int job = 0; job < n; job++) job_at[part[2 * job + 1]] = job;
    Random random;
    Matrix cost(n, std::vector<int>(n));
    for (int worker = 0; worker < n; worker++) {
        for (int& entry : cost[worker]) entry = 256 + random.next() % 10000;
        const Vertex u = part[2 * worker];
        for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            const int job = job_at[g.targets[arc]];
            if (job >= 0) cost[worker][job] = static_cast<int>(g.weights[arc]);
        }
    }
    return cost;
}

// The worker of each job. Job n is a dummy, from which each augmenting path starts.
std::vector<int> assign(const Matrix& cost) {
    const int n = static_cast<int>(cost.size());
    std::vector<int> worker_potential(n);
    std::vector<int> job_potential(n + 1);
    std::vector<int> worker_of(n + 1, -1);
    std::vector<int> came_from(n, n);
    for (int newcomer = 0; newcomer < n; newcomer++) {
        std::vector<int> slack(n + 1, UNREACHED);
        std::vector<char> in_tree(n + 1);
        int job = n;
        worker_of[job] = newcomer;
        while (worker_of[job] >= 0) {
            in_tree[job] = true;
            const int worker = worker_of[job];
            int delta = UNREACHED;
            int next = -1;
            for (int j = 0; j < n; j++) {
                if (in_tree[j]) continue;
                const int reduced = cost[worker][j] - worker_potential[worker] - job_potential[j];
                if (reduced < slack[j]) {
                    slack[j] = reduced;
                    came_from[j] = job;
                }
                if (slack[j] < delta) {
                    delta = slack[j];
                    next = j;
                }
            }
            for (int j = 0; j <= n; j++) {
                if (in_tree[j]) {
                    worker_potential[worker_of[j]] += delta;
                    job_potential[j] -= delta;
                } else {
                    slack[j] -= delta;
                }
            }
            job = next;
        }
        for (; job != n; job = came_from[job]) worker_of[job] = worker_of[came_from[job]];
    }
    worker_of.pop_back();
    return worker_of;
}

Answer solve(const Graph& g) {
    const Matrix cost = cost_matrix(g, ball(g, 2 * WORKERS));
    const std::vector<int> worker_of = assign(cost);
    std::int64_t total = 0;
    std::int64_t checksum = 0;
    for (int job = 0; job < std::ssize(worker_of); job++) {
        total += cost[worker_of[job]][job];
        checksum += worker_of[job] * job;
    }
    return {static_cast<double>(total), static_cast<double>(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return solve(g); });
}
