// A stable matching by deferred acceptance. Vertices at even positions propose to their neighbours
// at odd ones, lightest edge first, and those keep the suitor with the heaviest edge.
#include <algorithm>
#include <compare>
#include <optional>
#include <queue>

#include "../round.hpp"

namespace {

struct Offer {
    double worth;
    Vertex other;

    auto operator<=>(const Offer&) const = default;
};

bool proposes(Vertex v) { return v % 2 == 0; }

std::vector<std::vector<Offer>> preferences(const Graph& g) {
    std::vector<std::vector<Offer>> wishes(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        if (!proposes(u)) continue;
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            if (!proposes(g.targets[e])) wishes[u].push_back({g.weights[e], g.targets[e]});
        }
        std::sort(wishes[u].begin(), wishes[u].end());
    }
    return wishes;
}

Answer stable_matching(const Graph& g) {
    const auto wishes = preferences(g);
    std::vector<std::uint32_t> asked(g.size());
    std::vector<std::optional<Offer>> held(g.size());
    std::queue<Vertex> free;
    for (Vertex u = 0; u < g.size(); u++) {
        if (proposes(u)) free.push(u);
    }
    std::int64_t proposals = 0;
    while (!free.empty()) {
        const Vertex suitor = free.front();
        free.pop();
        while (asked[suitor] < wishes[suitor].size()) {
            const Offer wish = wishes[suitor][asked[suitor]++];
            const Offer offer{wish.worth, suitor};
            proposals++;
            auto& current = held[wish.other];
            if (current) {
                if (offer < *current) continue;
                free.push(current->other);
            }
            current = offer;
            break;
        }
    }
    std::int64_t couples = 0;
    std::int64_t checksum = 0;
    for (Vertex v = 0; v < g.size(); v++) {
        if (!held[v]) continue;
        couples++;
        checksum += v ^ held[v]->other;
    }
    return {double(couples), double(proposals), double(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return stable_matching(g); });
}
