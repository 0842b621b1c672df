// Times one C++ kernel. ../../README.md has the protocol.
//
//     peer KERNEL GRAPH REPETITIONS [LOADED-PIPE FINISHED-PIPE]

#include <chrono>
#include <cstdio>

#include "aggregates.hpp"
#include "kernels.hpp"

namespace {

using Arguments = std::vector<std::string>;

template <typename Number>
void answer(const Graph& g, const std::vector<Number>& result) {
    std::size_t count = 0;
    double total = 0;
    for (Vertex v = 0; v < g.size(); v++) {
        if (result[v] >= 0 && result[v] != INF) {
            count++;
            total += result[v] * g.degree(v);
        }
    }
    std::printf("answer %zu %.17g\n", count, total);
}

void answer(const Graph& g, const std::vector<Vertex>& order) {
    std::size_t total = 0;
    for (std::size_t i = 0; i < order.size(); i++) total += i * g.degree(order[i]);
    std::printf("answer %zu %zu\n", order.size(), total);
}

void answer(const Graph&, std::int64_t count) { std::printf("answer %ld\n", count); }

void answer(const Graph&, CountAndTotal result) {
    std::printf("answer %zu %.17g\n", result.count, result.total);
}

void answer(const Graph& g, const GrowingGraph& built) {
    std::size_t count = 0;
    double total = 0;
    for (Vertex u = 0; u < g.size(); u++) {
        for (const auto& arc : built.arcs(u)) {
            count++;
            total += arc.weight * g.degree(arc.target);
        }
    }
    std::printf("answer %zu %.17g\n", count, total);
}

void wait_for_driver(const Arguments& arguments, std::size_t pipe_argument) {
    if (pipe_argument < arguments.size()) std::ifstream(arguments[pipe_argument]).get();
}

// `noipa` compiles each kernel on its own, and keeps its work between the readings of the clock.
template <typename Kernel>
[[gnu::noipa]] auto run_once(Kernel kernel, const Graph& g, Vertex source) {
    return kernel(g, source);
}

template <typename Kernel>
void measure(const Arguments& arguments, Weights weights, Kernel kernel) {
    using Clock = std::chrono::steady_clock;
    const Graph g = load_graph(arguments[1], weights);
    const Vertex source = g.busiest();
    wait_for_driver(arguments, 3);
    for (int left = std::stoi(arguments[2]); left > 0; left--) {
        const auto start = Clock::now();
        const auto result = run_once(kernel, g, source);
        std::printf("seconds %.9f\n", std::chrono::duration<double>(Clock::now() - start).count());
        answer(g, result);
    }
    wait_for_driver(arguments, 4);
}

void measure_named_kernel(const Arguments& arguments) {
    const std::string& name = arguments[0];
    const auto weighted = [&](auto kernel) { measure(arguments, Weights::Read, kernel); };
    const auto unweighted = [&](auto kernel) { measure(arguments, Weights::Skip, kernel); };
    if (name == "bfs_sparse" || name == "bfs_dense") {
        unweighted([](const Graph& g, Vertex source) { return hops_from(g, source); });
    } else if (name == "bellman_ford") {
        weighted([](const Graph& g, Vertex) { return relax_edges(g, 293); });
    } else if (name == "dijkstra") {
        weighted([](const Graph& g, Vertex source) { return distances_from(g, source); });
    } else if (name == "pagerank") {
        unweighted([](const Graph& g, Vertex) { return ranks(g, 0.85, 20); });
    } else if (name == "union_find") {
        unweighted([](const Graph& g, Vertex) { return tree_sizes(g); });
    } else if (name == "kcore") {
        unweighted([](const Graph& g, Vertex) { return core_numbers(g); });
    } else if (name == "dfs") {
        unweighted([](const Graph& g, Vertex) { return postorder(g); });
    } else if (name == "brandes") {
        unweighted([](const Graph& g, Vertex) { return sampled_betweenness(g, 3); });
    } else if (name == "triangles") {
        unweighted([](const Graph& g, Vertex) { return count_triangles(g); });
    } else if (name == "build") {
        weighted([](const Graph& g, Vertex) { return turn_around(g); });
    } else if (name == "kruskal") {
        weighted([](const Graph& g, Vertex) { return spanning_forest(g); });
    } else if (name == "dinic") {
        weighted([](const Graph& g, Vertex) { return maximum_flow(g, 4); });
    } else if (name == "state_dijkstra") {
        weighted([](const Graph& g, Vertex source) { return discounted_distances(g, source, 1); });
    } else {
        throw std::runtime_error("no kernel is named " + name);
    }
}

}  // namespace

int main(int count, char** words) {
    try {
        if (count < 4) throw std::runtime_error("expected KERNEL GRAPH REPETITIONS");
        measure_named_kernel(Arguments(words + 1, words + count));
    } catch (const std::exception& error) {
        std::fprintf(stderr, "error: %s\n", error.what());
        return 1;
    }
}
