// The algorithms of ../../kernels, over plain arrays and with no checks.
#pragma once

#include <limits>
#include <numeric>

#include "containers.hpp"
#include "graph.hpp"

using Ints = std::vector<std::int64_t>;
using Floats = std::vector<double>;

constexpr double INF = std::numeric_limits<double>::infinity();

inline Ints hops_from(const Graph& g, Vertex source) {
    Ints depth(g.size(), -1);
    const auto queue = uninitialized<Vertex>(g.size());
    depth[source] = 0;
    queue[0] = source;
    for (std::size_t head = 0, tail = 1; head < tail; head++) {
        const Vertex u = queue[head];
        const auto below = depth[u] + 1;
        for (const Vertex v : g.neighbors(u)) {
            if (depth[v] < 0) {
                depth[v] = below;
                queue[tail++] = v;
            }
        }
    }
    return depth;
}

template <typename Action>
void for_each_arc(const Graph& g, std::size_t u, Action action) {
    const Vertex* targets = g.targets.data();
    const double* weights = g.weights.data();
    for (std::size_t arc = g.offsets[u], end = g.offsets[u + 1]; arc < end; arc++) {
        action(targets[arc], weights[arc]);
    }
}

inline Floats relax_edges(const Graph& g, Vertex spacing) {
    const Vertex n = g.size();
    Floats distance(n, INF);
    for (Vertex source = 0; source < n; source += spacing) distance[source] = 0;
    for (bool changed = true; changed;) {
        changed = false;
        for (Vertex u = 0; u < n; u++) {
            const double so_far = distance[u];
            if (so_far == INF) continue;
            for_each_arc(g, u, [&](Vertex v, double w) {
                if (so_far + w < distance[v]) {
                    distance[v] = so_far + w;
                    changed = true;
                }
            });
        }
    }
    return distance;
}

inline Floats distances_from(const Graph& g, Vertex source) {
    Floats distance(g.size(), INF);
    Heap frontier(g.targets.size() + 4);
    distance[source] = 0;
    frontier.push(source, 0);
    while (!frontier.empty()) {
        const double reached_at = frontier.least_priority();
        const Vertex u = frontier.pop();
        if (reached_at > distance[u]) continue;
        for_each_arc(g, u, [&](Vertex v, double w) {
            const double through_u = reached_at + w;
            if (through_u < distance[v]) {
                distance[v] = through_u;
                frontier.push(v, through_u);
            }
        });
    }
    return distance;
}

inline Floats ranks(const Graph& g, double damping, int rounds) {
    const std::size_t n = g.size();
    Floats rank(n, 1.0 / n);
    const auto share = uninitialized<double>(n);
    const double base = (1 - damping) / n;
    for (int round = 0; round < rounds; round++) {
        for (std::size_t u = 0; u < n; u++) share[u] = rank[u] / g.degree(u);
        for (std::size_t u = 0; u < n; u++) {
            double received = 0;
            for (const Vertex v : g.neighbors(u)) received += share[v];
            rank[u] = base + damping * received;
        }
    }
    return rank;
}

inline Vertex find(std::vector<Vertex>& parent, Vertex v) {
    while (parent[v] != v) {
        parent[v] = parent[parent[v]];
        v = parent[v];
    }
    return v;
}

inline Ints tree_sizes(const Graph& g) {
    const Vertex n = g.size();
    std::vector<Vertex> parent(n);
    std::iota(parent.begin(), parent.end(), 0);
    Ints size(n, 1);
    for (Vertex u = 0; u < n; u++) {
        for (const Vertex v : g.neighbors(u)) {
            Vertex a = find(parent, u), b = find(parent, v);
            if (a == b) continue;
            if (size[a] < size[b]) std::swap(a, b);
            parent[b] = a;
            size[a] += size[b];
        }
    }
    return size;
}

inline Ints core_numbers(const Graph& g) {
    const Vertex n = g.size();
    VertexSet alive(n);
    const auto links = uninitialized<std::int64_t>(n);
    for (Vertex v = 0; v < n; v++) {
        alive.add(v);
        links[v] = g.degree(v);
    }
    Ints core(n);
    const auto doomed = uninitialized<Vertex>(n);
    for (std::int64_t k = 0, remaining = n; remaining > 0; k++) {
        std::size_t pending = 0;
        alive.for_each([&](Vertex v) {
            if (links[v] <= k) doomed[pending++] = v;
        });
        while (pending > 0) {
            const Vertex u = doomed[--pending];
            alive.remove(u);
            remaining--;
            core[u] = k;
            for (const Vertex v : g.neighbors(u)) {
                if (alive.contains(v) && --links[v] == k) doomed[pending++] = v;
            }
        }
    }
    return core;
}

struct DepthFirstSearch {
    const Graph& g;
    VertexSet seen;
    std::vector<Vertex> finished;

    void visit(Vertex u) {
        seen.add(u);
        for (const Vertex v : g.neighbors(u)) {
            if (!seen.contains(v)) visit(v);
        }
        finished.push_back(u);
    }
};

inline std::vector<Vertex> postorder(const Graph& g) {
    DepthFirstSearch search{g, VertexSet(g.size()), {}};
    search.finished.reserve(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        if (!search.seen.contains(u)) search.visit(u);
    }
    return std::move(search.finished);
}

inline Floats sampled_betweenness(const Graph& g, std::size_t sources) {
    const std::size_t n = g.size();
    Floats score(n), paths, dependency;
    Ints depth;
    const auto order = uninitialized<Vertex>(n);
    for (std::size_t sample = 1; sample <= sources; sample++) {
        const Vertex source = sample * n / (sources + 1);
        depth.assign(n, -1);
        paths.assign(n, 0);
        depth[source] = 0;
        paths[source] = 1;
        order[0] = source;
        std::size_t reached = 1;
        for (std::size_t head = 0; head < reached; head++) {
            const Vertex u = order[head];
            const auto below = depth[u] + 1;
            const double paths_to_u = paths[u];
            for (const Vertex v : g.neighbors(u)) {
                if (depth[v] < 0) {
                    depth[v] = below;
                    order[reached++] = v;
                }
                if (depth[v] == below) paths[v] += paths_to_u;
            }
        }

        dependency.assign(n, 0);
        while (reached > 1) {
            const Vertex u = order[--reached];
            const auto above = depth[u] - 1;
            const double per_path = (1 + dependency[u]) / paths[u];
            for (const Vertex v : g.neighbors(u)) {
                if (depth[v] == above) dependency[v] += paths[v] * per_path;
            }
            score[u] += dependency[u];
        }
    }
    return score;
}

inline std::int64_t count_triangles(const Graph& g) {
    const Vertex n = g.size();
    const auto starts = uninitialized<std::uint32_t>(n + 1);
    const auto kept = uninitialized<Vertex>(g.targets.size() / 2 + 1);
    std::uint32_t used = starts[0] = 0;
    for (Vertex u = 0; u < n; u++) {
        const std::uint64_t rank = std::uint64_t{g.degree(u)} << 32 | u;
        for (const Vertex v : g.neighbors(u)) {
            kept[used] = v;
            used += rank < (std::uint64_t{g.degree(v)} << 32 | v);
        }
        starts[u + 1] = used;
    }
    const auto higher = [&](std::size_t u) {
        return std::span(&kept[starts[u]], &kept[starts[u + 1]]);
    };

    std::vector<Vertex> marked_by(n, n);
    std::int64_t count = 0;
    for (Vertex u = 0; u < n; u++) {
        for (const Vertex v : higher(u)) marked_by[v] = u;
        for (const Vertex v : higher(u)) {
            count += std::ranges::count(higher(v), u, [&](Vertex x) { return marked_by[x]; });
        }
    }
    return count;
}

inline GrowingGraph turn_around(const Graph& g) {
    const Vertex n = g.size();
    GrowingGraph built(n, g.targets.size());
    for (Vertex u = 0; u < n; u++) {
        for_each_arc(g, u, [&](Vertex v, double w) { built.add_arc(v, u, w); });
    }
    return built;
}
