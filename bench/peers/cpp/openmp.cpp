// Times one algorithm of ../../parallel, written for OpenMP. ../../README.md has the protocol.
//
//     openmp-peer KERNEL GRAPH REPETITIONS

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <functional>
#include <map>

#include "kernels.hpp"

namespace {

// The searches of one thread reuse these arrays.
struct Search {
    std::vector<std::int32_t> depth;
    std::vector<Vertex> order;
    std::size_t reached = 0;

    explicit Search(const Graph& g) : depth(g.size()), order(g.size()) {}

    // Calls `on_shortest_arc` for each arc that leads one level down.
    void run(const Graph& g, Vertex source, auto on_shortest_arc) {
        std::ranges::fill(depth, -1);
        depth[source] = 0;
        order[0] = source;
        reached = 1;
        for (std::size_t head = 0; head < reached; head++) {
            const Vertex u = order[head];
            const auto below = depth[u] + 1;
            for (const Vertex v : g.neighbors(u)) {
                if (depth[v] < 0) depth[order[reached++] = v] = below;
                if (depth[v] == below) on_shortest_arc(u, v);
            }
        }
    }
};

Floats closeness(const Graph& g, std::size_t sources) {
    Floats score(sources);
#pragma omp parallel
    {
        Search search(g);
#pragma omp for schedule(dynamic)
        for (std::size_t i = 0; i < sources; i++) {
            search.run(g, i * g.size() / sources, [](Vertex, Vertex) {});
            std::int64_t total = 0;
            for (const auto depth : search.depth) total += std::max(depth, 0);
            score[i] = (search.reached - 1.0) / total;
        }
    }
    return score;
}

void add_dependencies(const Graph& g, Vertex source, Search& search, Floats& score) {
    Floats paths(g.size()), dependency(g.size());
    paths[source] = 1;
    search.run(g, source, [&](Vertex u, Vertex v) { paths[v] += paths[u]; });
    for (std::size_t position = search.reached - 1; position > 0; position--) {
        const Vertex u = search.order[position];
        const auto above = search.depth[u] - 1;
        const double per_path = (1 + dependency[u]) / paths[u];
        score[u] += dependency[u];
        for (const Vertex v : g.neighbors(u)) {
            if (search.depth[v] == above) dependency[v] += paths[v] * per_path;
        }
    }
}

Floats brandes(const Graph& g, std::size_t sources) {
    Floats score(g.size());
#pragma omp parallel
    {
        Search search(g);
        Floats own(g.size());
#pragma omp for schedule(dynamic) nowait
        for (std::size_t i = 0; i < sources; i++) {
            add_dependencies(g, i * g.size() / sources, search, own);
        }
#pragma omp critical
        std::ranges::transform(score, own, score.begin(), std::plus{});
    }
    return score;
}

Floats pulled_ranks(const Graph& g, double damping, int rounds) {
    const Vertex n = g.size();
    Floats rank(n, 1.0 / n), share(n);
#pragma omp parallel
    for (int round = 0; round < rounds; round++) {
#pragma omp for
        for (Vertex u = 0; u < n; u++) share[u] = rank[u] / g.degree(u);
#pragma omp for schedule(dynamic, 1024)
        for (Vertex u = 0; u < n; u++) {
            double received = 0;
            for (const Vertex v : g.neighbors(u)) received += share[v];
            rank[u] = (1 - damping) / n + damping * received;
        }
    }
    return rank;
}

// Two threads can both find a vertex, which costs less than a compare-and-swap for each one.
Floats levels(const Graph& g, Vertex source) {
    std::vector<std::int32_t> depth(g.size(), -1);
    depth[source] = 0;
    std::vector<Vertex> frontier{source}, next;
    for (int level = 1; !frontier.empty(); level++) {
#pragma omp parallel if (frontier.size() > 256)
        {
            std::vector<Vertex> found;
#pragma omp for schedule(dynamic, 64) nowait
            for (const Vertex u : frontier) {
                for (const Vertex v : g.neighbors(u)) {
                    const std::atomic_ref slot(depth[v]);
                    if (slot.load(std::memory_order_relaxed) >= 0) continue;
                    slot.store(level, std::memory_order_relaxed);
                    found.push_back(v);
                }
            }
#pragma omp critical
            next.insert(next.end(), found.begin(), found.end());
        }
        frontier.swap(next);
        next.clear();
    }
    return {depth.begin(), depth.end()};
}

// The graph is undirected, so pulling gives the same rounds as `min=` with no atomic update.
Floats bellman_ford(const Graph& g, Vertex source, int most_rounds) {
    Floats distance(g.size(), INF), before(g.size());
    distance[source] = 0;
    for (int round = 0; round < most_rounds && distance != before; round++) {
        before.swap(distance);
#pragma omp parallel for schedule(dynamic, 1024)
        for (Vertex u = 0; u < g.size(); u++) {
            double best = before[u];
            for_each_arc(g, u, [&](Vertex v, double w) { best = std::min(best, before[v] + w); });
            distance[u] = best;
        }
    }
    return distance;
}

// Closeness has a score for each source, so degrees do not weight it.
void print_answer(const std::string& kernel, const Graph& g, const Floats& result) {
    std::size_t count = 0;
    double total = 0;
    for (std::size_t i = 0; i < result.size(); i++) {
        if (result[i] < 0 || result[i] == INF) continue;
        count++;
        total += kernel == "closeness" ? result[i] : result[i] * g.degree(i);
    }
    std::printf("answer %zu %.17g\n", count, total);
}

void measure(const std::string& name, const std::string& path, int repetitions) {
    const Graph g = load_graph(path, Weights::Read);
    const Vertex source = g.busiest();
    const std::map<std::string, std::function<Floats()>> kernels{
        {"closeness", [&] { return closeness(g, 32); }},
        {"brandes", [&] { return brandes(g, 16); }},
        {"pagerank", [&] { return pulled_ranks(g, 0.85, 20); }},
        {"levels", [&] { return levels(g, source); }},
        {"bellman_ford", [&] { return bellman_ford(g, source, 30); }},
    };
    if (!kernels.contains(name)) throw std::runtime_error("no kernel is named " + name);
    for (int done = 0; done < repetitions; done++) {
        const double start = omp_get_wtime();
        const Floats result = kernels.at(name)();
        std::printf("seconds %.9f\n", omp_get_wtime() - start);
        print_answer(name, g, result);
    }
}

}  // namespace

int main(int count, char** words) {
    try {
        if (count != 4) throw std::runtime_error("expected KERNEL GRAPH REPETITIONS");
        measure(words[1], words[2], std::stoi(words[3]));
    } catch (const std::exception& error) {
        std::fprintf(stderr, "error: %s\n", error.what());
        return 1;
    }
}
