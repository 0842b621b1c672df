// Temporal betweenness from a few sources: Brandes's algorithm over (vertex, time) appearances, for
// the paths of fewest hops whose times never fall. Times spread outwards from the busiest vertex.
#include <algorithm>

#include "../round.hpp"

namespace {

constexpr int SOURCES = 3;
// How many vertices, nearest to the busiest, take part.
constexpr std::size_t PART = 45000;
// An edge is kept if one of its ends has no greater degree.
constexpr std::uint32_t MAX_DEGREE = 12;
// The times of one vertex's contacts lie within a window of this length.
constexpr std::uint32_t SLOTS = 5;

struct Contact {
    Vertex to;
    std::uint32_t time;

    std::uint32_t appearance() const { return to * SLOTS + time % SLOTS; }
};

using Contacts = std::vector<std::vector<Contact>>;

// Adds the source's dependencies to `score`, and returns how many appearances it reaches.
std::size_t accumulate(const Contacts& contacts, Vertex source, std::vector<double>& score) {
    const std::size_t n = contacts.size();
    std::vector<int> hops(n * SLOTS, -1), fewest_hops(n, -1);
    std::vector<double> paths(n * SLOTS, 0.0), shortest(n, 0.0);
    std::vector<Contact> order{{source, 0}};
    hops[order[0].appearance()] = 0;
    paths[order[0].appearance()] = 1;
    for (std::size_t head = 0; head < order.size(); head++) {
        const Contact here = order[head];
        const auto a = here.appearance();
        if (fewest_hops[here.to] < 0) fewest_hops[here.to] = hops[a];
        if (fewest_hops[here.to] == hops[a]) shortest[here.to] += paths[a];
        for (const Contact next : contacts[here.to]) {
            if (next.time < here.time || next.to == source) continue;
            const auto b = next.appearance();
            if (hops[b] < 0) {
                hops[b] = hops[a] + 1;
                order.push_back(next);
            }
            if (hops[b] == hops[a] + 1) paths[b] += paths[a];
        }
    }

    // What one path to an appearance is worth, over all the targets at or beyond it.
    std::vector<double> worth(n * SLOTS, 0.0);
    for (std::size_t i = order.size() - 1; i > 0; i--) {
        const Contact here = order[i];
        const auto a = here.appearance();
        double beyond = 0;
        for (const Contact next : contacts[here.to]) {
            if (next.time >= here.time && hops[next.appearance()] == hops[a] + 1) {
                beyond += worth[next.appearance()];
            }
        }
        score[here.to] += paths[a] * beyond;
        worth[a] = beyond;
        if (hops[a] == fewest_hops[here.to]) worth[a] += 1 / shortest[here.to];
    }
    return order.size();
}

Answer temporal_betweenness(const Graph& g) {
    std::vector<Vertex> wave{g.busiest()};
    std::vector<int> depth(g.size(), -1);
    depth[wave[0]] = 0;
    for (std::size_t head = 0; head < wave.size(); head++) {
        const Vertex u = wave[head];
        for (const Vertex v : g.neighbors(u)) {
            if (depth[v] < 0 && wave.size() < PART) {
                depth[v] = depth[u] + 1;
                wave.push_back(v);
            }
        }
    }
    Contacts contacts(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        if (depth[u] < 0) continue;
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            const Vertex v = g.targets[e];
            if (depth[v] < 0 || std::min(g.degree(u), g.degree(v)) > MAX_DEGREE) continue;
            const std::uint32_t time = 2 * std::min(depth[u], depth[v]) + int(g.weights[e]) % 3;
            contacts[u].push_back({v, time});
        }
    }

    std::vector<double> score(g.size(), 0.0);
    std::size_t reached = 0;
    for (int i = 0; i < SOURCES; i++) reached += accumulate(contacts, wave[i], score);
    double total = 0;
    for (Vertex v = 0; v < g.size(); v++) total += score[v] * g.degree(v);
    return {double(reached), total, std::ranges::max(score)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return temporal_betweenness(g); });
}
