// A maximum matching by Edmonds' blossom algorithm, from a greedy start. Blossoms are disjoint
// sets, and a tree that finds no augmenting path is never entered again.
#include <numeric>
#include <utility>

#include "../round.hpp"

namespace {

constexpr Vertex NONE = std::numeric_limits<Vertex>::max();

enum class Label : std::uint8_t { Unseen, Even, Odd, Dead };

struct Matcher {
    const Graph& g;
    std::vector<Vertex> mate, parent, leader, queue, tree;
    std::vector<Label> label;
    std::vector<int> visit;
    int visits = 0;

    explicit Matcher(const Graph& graph)
        : g(graph), mate(g.size(), NONE), parent(g.size(), NONE), leader(g.size()),
          label(g.size(), Label::Unseen), visit(g.size()) {
        std::iota(leader.begin(), leader.end(), 0);
    }

    // The base of the blossom that holds `v`.
    Vertex base(Vertex v) {
        while (leader[v] != v) {
            leader[v] = leader[leader[v]];
            v = leader[v];
        }
        return v;
    }

    Vertex common_ancestor(Vertex a, Vertex b) {
        visits++;
        while (true) {
            if (a != NONE) {
                a = base(a);
                if (visit[a] == visits) return a;
                visit[a] = visits;
                a = mate[a] == NONE ? NONE : parent[mate[a]];
            }
            std::swap(a, b);
        }
    }

    // Shrinks the path from `u` up to `top` into the blossom that the edge from `u` to `v` closes.
    void contract(Vertex u, Vertex v, Vertex top) {
        while (base(u) != top) {
            parent[u] = v;
            v = mate[u];
            if (label[v] == Label::Odd) {
                label[v] = Label::Even;
                queue.push_back(v);
            }
            if (leader[u] == u) leader[u] = top;
            if (leader[v] == v) leader[v] = top;
            u = parent[v];
        }
    }

    void flip_path(Vertex v) {
        while (v != NONE) {
            const Vertex u = parent[v];
            const Vertex next = mate[u];
            mate[v] = u;
            mate[u] = v;
            v = next;
        }
    }

    // Grows an alternating tree from `root`, and augments the matching if it can.
    bool search(Vertex root) {
        queue.assign(1, root);
        tree.assign(1, root);
        label[root] = Label::Even;
        for (std::size_t head = 0; head < queue.size(); head++) {
            const Vertex u = queue[head];
            for (const Vertex v : g.neighbors(u)) {
                if (label[v] == Label::Unseen) {
                    parent[v] = u;
                    if (mate[v] == NONE) {
                        flip_path(v);
                        return true;
                    }
                    label[v] = Label::Odd;
                    label[mate[v]] = Label::Even;
                    tree.push_back(v);
                    tree.push_back(mate[v]);
                    queue.push_back(mate[v]);
                } else if (label[v] == Label::Even && base(u) != base(v)) {
                    const Vertex top = common_ancestor(u, v);
                    contract(u, v, top);
                    contract(v, u, top);
                }
            }
        }
        return false;
    }

    void maximum_matching() {
        for (Vertex u = 0; u < g.size(); u++) {
            if (mate[u] != NONE) continue;
            for (const Vertex v : g.neighbors(u)) {
                if (mate[v] == NONE) {
                    mate[u] = v;
                    mate[v] = u;
                    break;
                }
            }
        }
        for (Vertex root = 0; root < g.size(); root++) {
            if (mate[root] != NONE) continue;
            const bool augmented = search(root);
            for (const Vertex v : tree) {
                label[v] = augmented ? Label::Unseen : Label::Dead;
                leader[v] = v;
            }
        }
    }
};

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Matcher matcher(g);
        matcher.maximum_matching();
        std::int64_t pairs = 0, checksum = 0;
        for (Vertex u = 0; u < g.size(); u++) {
            const Vertex v = matcher.mate[u];
            if (v != NONE && u < v) {
                pairs++;
                checksum += u ^ v;
            }
        }
        return Answer{double(pairs), double(checksum), double(matcher.visits)};
    });
}
