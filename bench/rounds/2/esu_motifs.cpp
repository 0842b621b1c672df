// Wernicke's ESU lists each connected subgraph of four vertices of bounded degree once, and counts
// the six shapes: path, star, cycle, paw, diamond and clique.
#include <algorithm>
#include <array>
#include <utility>

#include "../round.hpp"

namespace {

constexpr std::size_t SIZE = 4;
constexpr std::uint32_t MAX_DEGREE = 50;
constexpr Vertex ROOT_STEP = 2;

enum Shape { PATH, STAR, CYCLE, PAW, DIAMOND, CLIQUE };

using Counts = std::array<std::int64_t, 6>;

bool has_edge(const Graph& g, Vertex u, Vertex v) {
    return std::ranges::binary_search(g.neighbors(u), v);
}

Shape shape(const Graph& g, const std::vector<Vertex>& members) {
    std::array<int, SIZE> degrees{};
    int links = 0;
    for (std::size_t i = 0; i < SIZE; i++) {
        for (std::size_t j = i + 1; j < SIZE; j++) {
            if (has_edge(g, members[i], members[j])) {
                links++;
                degrees[i]++;
                degrees[j]++;
            }
        }
    }
    if (links == 3) return std::ranges::max(degrees) == 3 ? STAR : PATH;
    if (links == 4) return std::ranges::max(degrees) == 3 ? PAW : CYCLE;
    return links == 5 ? DIAMOND : CLIQUE;
}

bool eligible(const Graph& g, Vertex root, Vertex v) {
    return v > root && g.degree(v) <= MAX_DEGREE;
}

void extend(const Graph& g, std::vector<Vertex>& members, std::vector<Vertex> extension,
            Counts& counts) {
    while (!extension.empty()) {
        const Vertex w = extension.back();
        extension.pop_back();
        if (members.size() == SIZE - 1) {
            members.push_back(w);
            counts[shape(g, members)]++;
        } else {
            // The neighbours of w that touch no member join the extension.
            std::vector<Vertex> next = extension;
            for (const Vertex u : g.neighbors(w)) {
                const auto touches = [&](Vertex m) { return has_edge(g, m, u); };
                if (eligible(g, members[0], u) && std::ranges::none_of(members, touches)) {
                    next.push_back(u);
                }
            }
            members.push_back(w);
            extend(g, members, std::move(next), counts);
        }
        members.pop_back();
    }
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Counts counts{};
        std::vector<Vertex> members;
        for (Vertex root = 0; root < g.size(); root += ROOT_STEP) {
            if (g.degree(root) > MAX_DEGREE) continue;
            members.assign(1, root);
            std::vector<Vertex> extension;
            for (const Vertex v : g.neighbors(root)) {
                if (eligible(g, root, v)) extension.push_back(v);
            }
            extend(g, members, std::move(extension), counts);
        }
        return Answer(counts.begin(), counts.end());
    });
}
