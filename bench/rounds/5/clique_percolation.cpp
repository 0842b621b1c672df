// Clique percolation for k = 3: overlapping communities of triangles that share edges. Hubs are
// left out, and each vertex introduces its neighbours in pairs, so that a lattice has triangles.
#include <algorithm>
#include <numeric>

#include "../round.hpp"

namespace {

constexpr std::uint32_t MAX_DEGREE = 100;

struct Link {
    Vertex to;
    int id;
};

int find_root(std::vector<int>& parent, int x) {
    while (parent[x] != x) {
        parent[x] = parent[parent[x]];
        x = parent[x];
    }
    return x;
}

void unite(std::vector<int>& parent, int a, int b) {
    const int root_a = find_root(parent, a);
    const int root_b = find_root(parent, b);
    parent[std::max(root_a, root_b)] = std::min(root_a, root_b);
}

// For each vertex, its later friends in order, perhaps with repeats.
std::vector<std::vector<Vertex>> later_friends(const Graph& g) {
    std::vector<std::vector<Vertex>> later(g.size());
    std::vector<Vertex> friends;
    for (Vertex u = 0; u < g.size(); u++) {
        if (g.degree(u) > MAX_DEGREE) continue;
        friends.clear();
        for (const Vertex v : g.neighbors(u)) {
            if (g.degree(v) <= MAX_DEGREE) friends.push_back(v);
        }
        for (std::size_t i = 0; i < friends.size(); i++) {
            if (u < friends[i]) later[u].push_back(friends[i]);
            if (i % 2 == 1) later[friends[i - 1]].push_back(friends[i]);
        }
    }
    for (auto& list : later) std::ranges::sort(list);
    return later;
}

Answer percolate(const Graph& g) {
    const Vertex n = g.size();
    const auto later = later_friends(g);
    std::vector<std::vector<Link>> links(n);
    int count = 0;
    for (Vertex u = 0; u < n; u++) {
        const auto& friends = later[u];
        for (std::size_t i = 0; i < friends.size(); i++) {
            if (i > 0 && friends[i] == friends[i - 1]) continue;
            links[u].push_back({friends[i], count++});
        }
    }

    // A triangle puts its three links in one community.
    std::vector<int> parent(count);
    std::iota(parent.begin(), parent.end(), 0);
    std::vector<char> in_triangle(count, false);
    std::vector<int> link_to(n, -1);
    std::int64_t found = 0;
    for (Vertex u = 0; u < n; u++) {
        for (const Link uv : links[u]) link_to[uv.to] = uv.id;
        for (const Link uv : links[u]) {
            for (const Link vw : links[uv.to]) {
                const int uw = link_to[vw.to];
                if (uw < 0) continue;
                found++;
                unite(parent, uv.id, vw.id);
                unite(parent, uv.id, uw);
                in_triangle[uv.id] = in_triangle[vw.id] = in_triangle[uw] = true;
            }
        }
        for (const Link uv : links[u]) link_to[uv.to] = -1;
    }

    // A vertex belongs to the communities of its links.
    std::vector<std::vector<int>> belongs(n);
    for (Vertex u = 0; u < n; u++) {
        for (const Link uv : links[u]) {
            if (!in_triangle[uv.id]) continue;
            const int community = find_root(parent, uv.id);
            for (const Vertex end : {u, uv.to}) {
                auto& list = belongs[end];
                if (std::ranges::find(list, community) == list.end()) list.push_back(community);
            }
        }
    }
    std::vector<int> size(count, 0);
    std::int64_t overlapping = 0, groups = 0, squares = 0;
    for (const auto& list : belongs) {
        for (const int community : list) size[community]++;
        if (list.size() > 1) overlapping++;
    }
    for (const std::int64_t members : size) {
        if (members > 0) groups++;
        squares += members * members;
    }
    return {double(found), double(groups), double(overlapping), double(squares)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return percolate(g); });
}
