// A maximum matching between the vertices at even and at odd positions, by Hopcroft-Karp.

#include <algorithm>

#include "../round.hpp"

namespace {

constexpr Vertex NONE = ~Vertex(0);

struct Matcher {
    const Graph& choices;
    std::vector<Vertex> mate;
    std::vector<int> layer;
    std::vector<Vertex> queue;

    bool build_layers() {
        std::ranges::fill(layer, -1);
        queue.clear();
        for (Vertex u = 0; u < choices.size(); u += 2) {
            if (mate[u] != NONE) continue;
            layer[u] = 0;
            queue.push_back(u);
        }
        bool found = false;
        for (std::size_t head = 0; head < queue.size(); head++) {
            const Vertex u = queue[head];
            for (const Vertex v : choices.neighbors(u)) {
                if (mate[v] == NONE) {
                    found = true;
                } else if (layer[mate[v]] < 0) {
                    layer[mate[v]] = layer[u] + 1;
                    queue.push_back(mate[v]);
                }
            }
        }
        return found;
    }

    bool augment(Vertex u) {
        const int next = layer[u] + 1;
        layer[u] = -1;
        for (const Vertex v : choices.neighbors(u)) {
            if (mate[v] == NONE || (layer[mate[v]] == next && augment(mate[v]))) {
                mate[u] = v;
                mate[v] = u;
                return true;
            }
        }
        return false;
    }
};

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    const Vertex n = g.size();
    Graph choices;
    choices.offsets.push_back(0);
    for (Vertex u = 0; u < n; u++) {
        for (const Vertex v : g.neighbors(u)) {
            if (u % 2 == 0 && v % 2 == 1) choices.targets.push_back(v);
        }
        choices.offsets.push_back(choices.targets.size());
    }
    measure(arguments, [&] {
        Matcher matcher{choices, std::vector<Vertex>(n, NONE), std::vector<int>(n), {}};
        int size = 0, phases = 0;
        while (matcher.build_layers()) {
            phases++;
            for (Vertex u = 0; u < n; u += 2) {
                if (matcher.mate[u] == NONE && matcher.augment(u)) size++;
            }
        }
        return Answer{double(size), double(phases)};
    });
}
