// Louvain communities of a part of the graph: a few sweeps of greedy moves, then each community
// becomes a vertex, for a few levels.

#include <algorithm>
#include <numeric>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 120000;
constexpr Vertex MAX_DEGREE = 200;
constexpr int LEVELS = 4;
constexpr int SWEEPS = 3;
constexpr Vertex NONE = ~Vertex(0);

struct Link {
    Vertex to;
    int weight;
};

struct Links {
    std::vector<std::uint32_t> first{0};
    std::vector<Link> all;

    Vertex size() const { return first.size() - 1; }

    std::span<const Link> row(Vertex u) const {
        return {all.data() + first[u], all.data() + first[u + 1]};
    }
};

std::vector<std::int64_t> strengths(const Links& links) {
    std::vector<std::int64_t> strength(links.size());
    for (Vertex u = 0; u < links.size(); u++) {
        for (const Link& link : links.row(u)) strength[u] += link.weight;
    }
    return strength;
}

std::vector<Vertex> move_vertices(const Links& links) {
    const auto strength = strengths(links);
    const std::int64_t total = std::reduce(strength.begin(), strength.end());
    std::vector<Vertex> community(links.size()), touched;
    std::iota(community.begin(), community.end(), 0);
    auto volume = strength;
    std::vector<int> towards(links.size());
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (Vertex u = 0; u < links.size(); u++) {
            for (const auto [v, w] : links.row(u)) {
                if (v == u) continue;
                if (towards[community[v]] == 0) touched.push_back(community[v]);
                towards[community[v]] += w;
            }
            Vertex best = community[u];
            volume[best] -= strength[u];
            std::int64_t most = towards[best] * total - volume[best] * strength[u];
            for (const Vertex c : touched) {
                const std::int64_t gain = towards[c] * total - volume[c] * strength[u];
                if (gain > most || (gain == most && c < best)) {
                    most = gain;
                    best = c;
                }
                towards[c] = 0;
            }
            touched.clear();
            community[u] = best;
            volume[best] += strength[u];
        }
    }
    return community;
}

Links aggregate(const Links& links, std::vector<Vertex> community) {
    const Vertex n = links.size();
    std::vector<Vertex> number(n, NONE), head(n, NONE), next(n), touched;
    Vertex count = 0;
    for (Vertex u = 0; u < n; u++) {
        if (number[community[u]] == NONE) number[community[u]] = count++;
        community[u] = number[community[u]];
        next[u] = head[community[u]];
        head[community[u]] = u;
    }
    Links merged;
    std::vector<int> towards(count);
    for (Vertex c = 0; c < count; c++) {
        for (Vertex u = head[c]; u != NONE; u = next[u]) {
            for (const auto [v, w] : links.row(u)) {
                if (towards[community[v]] == 0) touched.push_back(community[v]);
                towards[community[v]] += w;
            }
        }
        for (const Vertex d : touched) {
            merged.all.push_back({d, towards[d]});
            towards[d] = 0;
        }
        touched.clear();
        merged.first.push_back(merged.all.size());
    }
    return merged;
}

double modularity(const Links& links) {
    const auto strength = strengths(links);
    const double total = std::reduce(strength.begin(), strength.end());
    double result = 0;
    for (Vertex c = 0; c < links.size(); c++) {
        int inside = 0;
        for (const auto [d, w] : links.row(c)) {
            if (d == c) inside = w;
        }
        const double share = strength[c] / total;
        result += inside / total - share * share;
    }
    return result;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    const auto kept = [&](Vertex v) { return v < PART && g.degree(v) <= MAX_DEGREE; };
    measure(arguments, [&] {
        Links links;
        for (Vertex u = 0; u < PART; u++) {
            if (kept(u)) {
                for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
                    if (kept(g.targets[e])) links.all.push_back({g.targets[e], int(g.weights[e])});
                }
            }
            links.first.push_back(links.all.size());
        }
        for (int level = 0; level < LEVELS; level++) links = aggregate(links, move_vertices(links));
        return Answer{double(links.size()), modularity(links)};
    });
}
