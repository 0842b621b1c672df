// Keeps the strong components up as arcs arrive in a random order, by Pearce and Kelly's dynamic
// topological order, with cycles contracted by union-find. The arcs join the first PART vertices.
#include <algorithm>
#include <numeric>
#include <utility>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 11000;

using List = std::vector<Vertex>;

class Components {
public:
    explicit Components(Vertex n)
        : parent(n), successors(n), predecessors(n), is_ahead(n, false), is_behind(n, false) {
        std::iota(parent.begin(), parent.end(), 0);
        place = parent;
    }

    Vertex place_of(Vertex v) { return place[find_root(v)]; }

    // Adds an arc, and returns by how many the components fall.
    std::size_t add_arc(Vertex tail, Vertex head) {
        const Vertex u = find_root(tail), v = find_root(head);
        if (u == v) return 0;
        if (place[u] > place[v]) {
            search(successors, is_ahead, v, place[v], place[u], ahead);
            search(predecessors, is_behind, u, place[v], place[u], behind);
            for (List* list : {&cycle, &before, &after, &places}) list->clear();
            for (const Vertex c : ahead) (is_behind[c] ? cycle : after).push_back(c);
            for (const Vertex c : behind) {
                if (!is_ahead[c]) before.push_back(c);
            }
            const auto by_place = [&](Vertex c) { return place[c]; };
            std::ranges::sort(before, {}, by_place);
            std::ranges::sort(after, {}, by_place);
            for (const Vertex c : before) places.push_back(place[c]);
            for (const Vertex c : ahead) places.push_back(place[c]);
            std::ranges::sort(places);
            for (const Vertex c : ahead) is_ahead[c] = false;
            for (const Vertex c : behind) is_behind[c] = false;
            for (std::size_t i = 0; i < before.size(); i++) place[before[i]] = places[i];
            for (std::size_t i = 0; i < after.size(); i++) {
                place[after[i]] = places[places.size() - after.size() + i];
            }
            if (!cycle.empty()) {
                place[contract_cycle()] = places[before.size()];
                return cycle.size() - 1;
            }
        }
        successors[u].push_back(v);
        predecessors[v].push_back(u);
        return 0;
    }

private:
    Vertex find_root(Vertex x) {
        while (parent[x] != x) {
            parent[x] = parent[parent[x]];
            x = parent[x];
        }
        return x;
    }

    // Finds and marks the components that `start` reaches within the places from `low` to `high`.
    void search(const std::vector<List>& arcs, std::vector<char>& seen, Vertex start, Vertex low,
                Vertex high, List& found) {
        found.assign(1, start);
        seen[start] = true;
        for (std::size_t i = 0; i < found.size(); i++) {
            for (const Vertex end : arcs[found[i]]) {
                const Vertex c = find_root(end);
                if (!seen[c] && low <= place[c] && place[c] <= high) {
                    seen[c] = true;
                    found.push_back(c);
                }
            }
        }
    }

    // Merges the components of `cycle` into the one with the most arcs, and returns it.
    Vertex contract_cycle() {
        const Vertex root = *std::ranges::max_element(
            cycle, {}, [&](Vertex c) { return successors[c].size() + predecessors[c].size(); });
        for (const Vertex c : cycle) {
            if (c == root) continue;
            parent[c] = root;
            for (auto* arcs : {&successors, &predecessors}) {
                List &into = (*arcs)[root], &from = (*arcs)[c];
                into.insert(into.end(), from.begin(), from.end());
                from.clear();
            }
        }
        return root;
    }

    List parent;
    List place;  // A component's place in the topological order.
    std::vector<List> successors, predecessors;
    std::vector<char> is_ahead, is_behind;
    List ahead, behind, cycle, before, after, places;  // Scratch space.
};

std::vector<std::pair<Vertex, Vertex>> arrivals(const Graph& g, Vertex n) {
    std::vector<std::pair<Vertex, Vertex>> arcs;
    for (Vertex u = 0; u < n; u++) {
        for (const Vertex v : g.neighbors(u)) {
            if (v < n) arcs.emplace_back(u, v);
        }
    }
    std::int64_t state = 1;
    for (std::int64_t i = std::ssize(arcs) - 1; i > 0; i--) {
        state = state * 48271 % 2147483647;
        std::swap(arcs[i], arcs[state % (i + 1)]);
    }
    return arcs;
}

Answer maintain_components(const Graph& g) {
    const Vertex n = std::min(PART, g.size());
    Components components(n);
    std::int64_t count = n, history = 0, checksum = 0;
    for (const auto& [u, v] : arrivals(g, n)) {
        count -= components.add_arc(u, v);
        history += count;
    }
    for (Vertex v = 0; v < n; v++) {
        checksum += std::int64_t{components.place_of(v)} * (v % 1000);
    }
    return {double(count), double(history), double(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return maintain_components(g); });
}
