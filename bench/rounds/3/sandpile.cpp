// The dissipative sandpile: grains fall on random vertices, and one that has as many as its degree
// topples one to each neighbour. A moving grain is now and then lost, so every avalanche ends.
#include <algorithm>

#include "../round.hpp"

namespace {

constexpr int GRAINS = 200000;
constexpr int LOSS_ODDS = 20;

int draw(std::int64_t& state, std::int64_t bound) {
    state = state * 48271 % 2147483647;
    return static_cast<int>(state % bound);
}

// Drops a grain on `start`, and yields how many topplings follow.
std::int64_t avalanche(const Graph& g, std::vector<std::uint32_t>& height, Vertex start,
                       std::int64_t& state, std::vector<Vertex>& unstable) {
    if (++height[start] < g.degree(start)) return 0;
    unstable.assign(1, start);
    for (std::size_t head = 0; head < unstable.size(); head++) {
        const Vertex u = unstable[head];
        height[u] -= g.degree(u);
        if (height[u] >= g.degree(u)) unstable.push_back(u);
        for (const Vertex v : g.neighbors(u)) {
            if (draw(state, LOSS_ODDS) == 0) continue;
            if (++height[v] == g.degree(v)) unstable.push_back(v);
        }
    }
    return std::ssize(unstable);
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        std::int64_t state = 1, topplings = 0, largest = 0, checksum = 0;
        std::vector<std::uint32_t> height(g.size());
        for (Vertex v = 0; v < g.size(); v++) height[v] = draw(state, g.degree(v));
        std::vector<Vertex> unstable;
        for (int grain = 0; grain < GRAINS; grain++) {
            const Vertex v = draw(state, g.size());
            const std::int64_t size = avalanche(g, height, v, state, unstable);
            topplings += size;
            largest = std::max(largest, size);
        }
        for (Vertex v = 0; v < g.size(); v++) checksum += std::int64_t{height[v]} * g.degree(v);
        return Answer{double(topplings), double(largest), double(checksum)};
    });
}
