// The algorithms of ../../aggregates, on the standard library's containers.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <tuple>
#include <unordered_map>

#include "graph.hpp"

struct CountAndTotal {
    std::size_t count = 0;
    double total = 0;
};

inline CountAndTotal spanning_forest(const Graph& g) {
    std::vector<std::tuple<double, Vertex, Vertex>> links;
    links.reserve(g.targets.size() / 2);
    for (Vertex u = 0; u < g.size(); u++) {
        for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            if (u < g.targets[arc]) links.emplace_back(g.weights[arc], u, g.targets[arc]);
        }
    }
    std::sort(links.begin(), links.end());
    std::vector<Vertex> parent(g.size());
    std::iota(parent.begin(), parent.end(), 0);
    const auto find = [&](Vertex v) {
        while (parent[v] != v) v = parent[v] = parent[parent[v]];
        return v;
    };
    CountAndTotal forest;
    for (const auto& [w, u, v] : links) {
        const Vertex a = find(u), b = find(v);
        if (a != b) {
            parent[a] = b;
            forest.count++;
            forest.total += w;
        }
    }
    return forest;
}

class Dinic {
  public:
    static constexpr std::int64_t UNBOUNDED = std::int64_t{1} << 60;

    explicit Dinic(std::size_t vertices) : leaving(vertices) {}

    void link(int u, int v, std::int64_t forward, std::int64_t backward) {
        leaving[u].push_back(arcs.size());
        arcs.push_back({v, forward});
        leaving[v].push_back(arcs.size());
        arcs.push_back({u, backward});
    }

    std::int64_t flow(int source, int sink) {
        std::int64_t total = 0;
        for (find_levels(source); level[sink] >= 0; find_levels(source)) {
            spent.assign(leaving.size(), 0);
            while (const auto sent = augment(source, sink, UNBOUNDED)) total += sent;
        }
        return total;
    }

  private:
    struct Arc {
        int to;
        std::int64_t room;
    };

    void find_levels(int source) {
        level.assign(leaving.size(), -1);
        level[source] = 0;
        queue.assign(1, source);
        for (std::size_t next = 0; next < queue.size(); next++) {
            const int u = queue[next];
            for (const int i : leaving[u]) {
                if (arcs[i].room > 0 && level[arcs[i].to] < 0) {
                    level[arcs[i].to] = level[u] + 1;
                    queue.push_back(arcs[i].to);
                }
            }
        }
    }

    std::int64_t augment(int u, int sink, std::int64_t limit) {
        if (u == sink) return limit;
        for (auto& at = spent[u]; at < leaving[u].size(); at++) {
            const int i = leaving[u][at];
            if (arcs[i].room == 0 || level[arcs[i].to] != level[u] + 1) continue;
            if (const auto sent = augment(arcs[i].to, sink, std::min(limit, arcs[i].room))) {
                arcs[i].room -= sent;
                arcs[i ^ 1].room += sent;
                return sent;
            }
        }
        return 0;
    }

    std::vector<Arc> arcs;
    std::vector<std::vector<int>> leaving;
    std::vector<int> level, queue;
    std::vector<std::uint32_t> spent;
};

inline std::int64_t maximum_flow(const Graph& g, Vertex spacing) {
    const int source = g.size(), sink = g.size() + 1;
    Dinic network(g.size() + 2);
    for (Vertex u = 0; u < g.size(); u++) {
        if (u % spacing == 0) network.link(source, u, Dinic::UNBOUNDED, 0);
        if (u % spacing == 1) network.link(u, sink, Dinic::UNBOUNDED, 0);
        for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            if (u < g.targets[arc]) network.link(u, g.targets[arc], g.weights[arc], g.weights[arc]);
        }
    }
    return network.flow(source, sink);
}

inline CountAndTotal discounted_distances(const Graph& g, Vertex source, int discounts) {
    using State = std::pair<Vertex, int>;
    using Entry = std::pair<double, State>;
    const auto hash = [](State state) noexcept {
        return std::size_t{state.first} | std::size_t(state.second) << 32;
    };
    const auto is_later = [](const Entry& a, const Entry& b) { return a.first > b.first; };
    std::unordered_map<State, double, decltype(hash)> distance;
    distance.reserve(g.size() * (discounts + 1));
    std::priority_queue<Entry, std::vector<Entry>, decltype(is_later)> frontier;
    const auto relax = [&](State state, double length) {
        const auto [known, is_new] = distance.try_emplace(state, length);
        if (is_new || length < known->second) {
            known->second = length;
            frontier.emplace(length, state);
        }
    };
    relax({source, 0}, 0);
    CountAndTotal settled;
    while (!frontier.empty()) {
        const auto [reached_at, state] = frontier.top();
        frontier.pop();
        if (reached_at > distance[state]) continue;
        settled.count++;
        settled.total += reached_at;
        const auto [u, used] = state;
        for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            relax({g.targets[arc], used}, reached_at + g.weights[arc]);
            if (used < discounts) relax({g.targets[arc], used + 1}, reached_at + g.weights[arc] / 2);
        }
    }
    return settled;
}
