// Gusfield's cut tree of the region around the busiest vertex, with weights as capacities and
// Dinic's algorithm for each minimum cut.
#include <algorithm>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int REGION_SIZE = 800;

// Arcs come in pairs: the opposite of arc `a` is `a ^ 1`.
struct Arc {
    int to, capacity, flow;
};

struct Network {
    std::vector<Arc> arcs;
    std::vector<std::vector<int>> leaving;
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

Network build_network(const Graph& g, const std::vector<Vertex>& members) {
    const int n = members.size();
    std::vector<int> index(g.size(), -1);
    for (int i = 0; i < n; i++) index[members[i]] = i;
    Network net;
    net.leaving.resize(n);
    for (int i = 0; i < n; i++) {
        for (auto e = g.offsets[members[i]]; e < g.offsets[members[i] + 1]; e++) {
            const int j = index[g.targets[e]];
            if (j <= i) continue;
            const int capacity = static_cast<int>(g.weights[e]);
            net.leaving[i].push_back(net.arcs.size());
            net.arcs.push_back({j, capacity, 0});
            net.leaving[j].push_back(net.arcs.size());
            net.arcs.push_back({i, capacity, 0});
        }
    }
    return net;
}

// The hops from `source` over arcs that have room, or -1.
std::vector<int> levels(const Network& net, int source) {
    std::vector<int> level(net.leaving.size(), -1);
    level[source] = 0;
    std::vector<int> queue{source};
    for (std::size_t head = 0; head < queue.size(); head++) {
        const int u = queue[head];
        for (const int a : net.leaving[u]) {
            const Arc& arc = net.arcs[a];
            if (arc.flow < arc.capacity && level[arc.to] < 0) {
                level[arc.to] = level[u] + 1;
                queue.push_back(arc.to);
            }
        }
    }
    return level;
}

int augment(Network& net, const std::vector<int>& level, std::vector<int>& next, int u, int sink,
            int limit) {
    if (u == sink) return limit;
    for (; next[u] < std::ssize(net.leaving[u]); next[u]++) {
        const int a = net.leaving[u][next[u]];
        Arc& arc = net.arcs[a];
        if (arc.flow == arc.capacity || level[arc.to] != level[u] + 1) continue;
        const int sent =
            augment(net, level, next, arc.to, sink, std::min(limit, arc.capacity - arc.flow));
        if (sent > 0) {
            arc.flow += sent;
            net.arcs[a ^ 1].flow -= sent;
            return sent;
        }
    }
    return 0;
}

// The cut's value, and the last levels, which are -1 on the sink's side.
std::pair<int, std::vector<int>> minimum_cut(Network& net, int source, int sink) {
    for (Arc& arc : net.arcs) arc.flow = 0;
    int value = 0;
    std::vector<int> level = levels(net, source);
    while (level[sink] >= 0) {
        std::vector<int> next(level.size());
        while (const int sent = augment(net, level, next, source, sink, 1 << 30)) value += sent;
        level = levels(net, source);
    }
    return {value, std::move(level)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        Network net = build_network(g, region(g, REGION_SIZE));
        const int n = net.leaving.size();
        std::vector<int> parent(n), cut(n);
        for (int s = 1; s < n; s++) {
            const int t = parent[s];
            const auto [value, level] = minimum_cut(net, s, t);
            cut[s] = value;
            for (int v = 0; v < n; v++) {
                if (v != s && level[v] >= 0 && parent[v] == t) parent[v] = s;
            }
            if (level[parent[t]] >= 0) {
                parent[s] = parent[t];
                parent[t] = s;
                cut[s] = cut[t];
                cut[t] = value;
            }
        }
        std::int64_t total = 0, checksum = 0;
        for (int v = 0; v < n; v++) {
            total += cut[v];
            checksum += std::int64_t{cut[v]} * (v + 3 * parent[v]);
        }
        return Answer{double(total), double(checksum)};
    });
}
