// Keeps a topological order while random arcs arrive, and refuses those that close a cycle
// (Pearce-Kelly). It stops early once its searches have visited WORK vertices.

#include <algorithm>
#include <numeric>

#include "../round.hpp"

namespace {

constexpr int ARCS = 250000;
constexpr int WORK = 500000;

struct Random {
    std::uint64_t state;

    std::uint32_t next(std::uint32_t bound) {
        state = state * 48271 % 2147483647;
        return std::uint32_t(state) % bound;
    }
};

struct Dag {
    std::vector<std::vector<Vertex>> out, in;
    std::vector<std::uint32_t> order, mark, slots;
    std::vector<Vertex> ahead, moved, stack;
    std::uint32_t stamp = 0;
    int visits = 0;

    explicit Dag(Vertex n) : out(n), in(n), order(n), mark(n) {
        std::iota(order.begin(), order.end(), 0);
    }

    void reach(Vertex v, std::vector<Vertex>& found) {
        mark[v] = stamp;
        found.push_back(v);
        stack.push_back(v);
    }

    Vertex visit() {
        visits++;
        const Vertex u = stack.back();
        stack.pop_back();
        return u;
    }

    bool insert(Vertex from, Vertex to) {
        const auto low = order[to], high = order[from];
        if (low < high) {
            stamp++;
            ahead.clear();
            moved.clear();
            stack.clear();
            reach(to, ahead);
            while (!stack.empty()) {
                for (const Vertex v : out[visit()]) {
                    if (v == from) return false;
                    if (order[v] < high && mark[v] != stamp) reach(v, ahead);
                }
            }
            reach(from, moved);
            while (!stack.empty()) {
                for (const Vertex v : in[visit()]) {
                    if (order[v] > low && mark[v] != stamp) reach(v, moved);
                }
            }
            const auto earlier = [&](Vertex a, Vertex b) { return order[a] < order[b]; };
            std::sort(moved.begin(), moved.end(), earlier);
            std::sort(ahead.begin(), ahead.end(), earlier);
            moved.insert(moved.end(), ahead.begin(), ahead.end());
            slots.clear();
            for (const Vertex v : moved) slots.push_back(order[v]);
            std::sort(slots.begin(), slots.end());
            for (std::size_t i = 0; i < moved.size(); i++) order[moved[i]] = slots[i];
        }
        out[from].push_back(to);
        in[to].push_back(from);
        return true;
    }
};

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    Random random{3};
    std::vector<std::pair<Vertex, Vertex>> arcs;
    for (int i = 0; i < ARCS; i++) {
        const Vertex u = random.next(g.size());
        const Vertex v = g.neighbors(u)[random.next(g.degree(u))];
        arcs.push_back(random.next(2) == 0 ? std::pair(u, v) : std::pair(v, u));
    }
    measure(arguments, [&] {
        Dag dag(g.size());
        std::int64_t added = 0, refused = 0, checksum = 0;
        for (const auto& [u, v] : arcs) {
            if (dag.visits >= WORK) break;
            (dag.insert(u, v) ? added : refused)++;
        }
        for (Vertex v = 0; v < g.size(); v++) checksum += std::int64_t(dag.order[v]) * (v % 1000);
        return Answer{double(added), double(refused), double(checksum)};
    });
}
