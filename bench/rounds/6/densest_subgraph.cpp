// The densest subgraph among the first vertices, hubs aside, by Greedy++ peeling (Boob et al.),
// and then the numbers of its cliques of one to five vertices.
#include <algorithm>
#include <array>

#include "../round.hpp"

namespace {

constexpr Vertex PART_SIZE = 80000;
constexpr std::uint32_t MAX_DEGREE = 1500;
constexpr int ROUNDS = 4;
constexpr int MAX_CLIQUE = 5;

using Counts = std::array<std::int64_t, MAX_CLIQUE + 1>;

struct Removal {
    Vertex vertex;
    std::uint32_t degree;
};

// The chosen vertices, numbered afresh in their old order, and the edges between them.
Graph subgraph(const Graph& g, const std::vector<bool>& chosen) {
    std::vector<Vertex> renamed(g.size());
    Vertex count = 0;
    for (Vertex v = 0; v < g.size(); v++) {
        if (chosen[v]) renamed[v] = count++;
    }
    Graph part;
    part.offsets.push_back(0);
    for (Vertex u = 0; u < g.size(); u++) {
        if (!chosen[u]) continue;
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            if (!chosen[g.targets[arc]]) continue;
            part.targets.push_back(renamed[g.targets[arc]]);
        }
        part.offsets.push_back(part.targets.size());
    }
    return part;
}

// Takes the vertices away one by one, each time one with the least load plus degree, and adds that
// degree to its load. Returns them in that order, with those degrees.
std::vector<Removal> peel(const Graph& g, std::vector<std::uint32_t>& loads) {
    std::vector<std::uint32_t> key(g.size());
    for (Vertex v = 0; v < g.size(); v++) key[v] = loads[v] + g.degree(v);
    std::vector<std::vector<Vertex>> buckets(std::ranges::max(key) + 1);
    for (Vertex v = 0; v < g.size(); v++) buckets[key[v]].push_back(v);

    std::vector<bool> gone(g.size());
    std::vector<Removal> order;
    order.reserve(g.size());
    std::uint32_t lowest = 0;
    while (order.size() < g.size()) {
        while (buckets[lowest].empty()) lowest++;
        const Vertex u = buckets[lowest].back();
        buckets[lowest].pop_back();
        if (gone[u]) continue;
        gone[u] = true;
        order.push_back({u, key[u] - loads[u]});
        loads[u] = key[u];
        for (const Vertex v : g.neighbors(u)) {
            if (gone[v]) continue;
            key[v]--;
            buckets[key[v]].push_back(v);
            lowest = std::min(lowest, key[v]);
        }
    }
    return order;
}

std::vector<bool> densest(const Graph& g) {
    std::vector<std::uint32_t> loads(g.size());
    std::vector<bool> best;
    double best_density = -1;
    for (int pass = 0; pass < ROUNDS; pass++) {
        const auto order = peel(g, loads);
        std::size_t edges_left = g.targets.size() / 2;
        std::size_t cut = order.size();
        for (std::size_t i = 0; i < order.size(); i++) {
            const double density = double(edges_left) / double(order.size() - i);
            if (density > best_density) {
                best_density = density;
                cut = i;
            }
            edges_left -= order[i].degree;
        }
        if (cut < order.size()) {
            best.assign(g.size(), false);
            for (std::size_t i = cut; i < order.size(); i++) best[order[i].vertex] = true;
        }
    }
    return best;
}

// Counts the cliques that grow from one of `size` vertices, all adjacent to each of `candidates`.
void count_cliques(const Graph& g, std::span<const Vertex> candidates, int size, Counts& counts) {
    // cppcheck-suppress containerOutOfBounds ; `counts` has that slot
    counts[size + 1] += candidates.size();
    if (size + 1 == MAX_CLIQUE) return;
    std::vector<Vertex> common;
    for (std::size_t i = 0; i < candidates.size(); i++) {
        const auto row = g.neighbors(candidates[i]);
        common.clear();
        for (const Vertex v : candidates.subspan(i + 1)) {
            if (std::ranges::binary_search(row, v)) common.push_back(v);
        }
        count_cliques(g, common, size + 1, counts);
    }
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        std::vector<bool> is_modest(g.size());
        for (Vertex v = 0; v < std::min(PART_SIZE, g.size()); v++) {
            is_modest[v] = g.degree(v) <= MAX_DEGREE;
        }
        const Graph modest = subgraph(g, is_modest);
        const Graph dense = subgraph(modest, densest(modest));
        Counts counts{};
        std::int64_t checksum = 0;
        for (Vertex u = 0; u < dense.size(); u++) {
            counts[1]++;
            const auto row = dense.neighbors(u);
            count_cliques(dense, {std::ranges::upper_bound(row, u), row.end()}, 1, counts);
            checksum += std::int64_t{u} * dense.degree(u);
        }
        Answer answer(counts.begin() + 1, counts.end());
        answer.push_back(checksum);
        return answer;
    });
}
