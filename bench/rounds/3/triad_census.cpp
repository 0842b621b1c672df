// Batagelj and Mrvar's census of the 16 kinds of directed triad, among the vertices of bounded
// degree. An edge's weight decides whether it points up, down or both ways.
#include <array>

#include "../round.hpp"

namespace {

constexpr std::uint32_t MAX_DEGREE = 120;

// A dyad as one of its ends sees it: bit 0 is the arc out, and bit 1 the arc in.
struct Link {
    Vertex other;
    int dyad;
};

struct Digraph {
    std::vector<std::vector<Link>> links;
    std::int64_t members = 0;
};

// The kind of triad, in the order 003, 012, 102, 021D, ..., 300, for the bits of its three dyads.
constexpr std::array<std::uint8_t, 64> KIND{
    0, 1, 1, 2,  1, 3,  5,  7,  1, 5,  4,  6,  2,  7,  6,  10,
    1, 5, 3, 7,  4, 8,  8,  12, 5, 9,  8,  13, 6,  13, 11, 14,
    1, 4, 5, 6,  5, 8,  9,  13, 3, 8,  8,  11, 7,  12, 13, 14,
    2, 6, 7, 10, 6, 11, 13, 14, 7, 13, 12, 14, 10, 14, 14, 15};

Digraph orient(const Graph& g) {
    Digraph d;
    d.links.resize(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        if (g.degree(u) > MAX_DEGREE) continue;
        d.members++;
        d.links[u].reserve(g.degree(u));
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            const Vertex v = g.targets[e];
            if (g.degree(v) > MAX_DEGREE) continue;
            int dyad = static_cast<int>(g.weights[e]) % 3 + 1;
            if (v < u && dyad != 3) dyad = 3 - dyad;
            d.links[u].push_back({v, dyad});
        }
    }
    return d;
}

// Leaves out the empty triads, which are all the rest.
std::array<std::int64_t, 16> triad_census(const Digraph& d) {
    std::array<std::int64_t, 16> census{};
    for (Vertex v = 0; v < d.links.size(); v++) {
        const auto& of_v = d.links[v];
        for (const auto [u, dyad] : of_v) {
            if (u < v) continue;
            const auto& of_u = d.links[u];
            int joined = 0;
            std::size_t i = 0, j = 0;
            while (i < of_v.size() || j < of_u.size()) {
                const bool from_v =
                    j == of_u.size() || (i < of_v.size() && of_v[i].other <= of_u[j].other);
                // cppcheck-suppress containerOutOfBounds ; `from_v` holds at the end of `of_u`
                const Vertex w = from_v ? of_v[i].other : of_u[j].other;
                int vw = 0, uw = 0;
                if (from_v) vw = of_v[i++].dyad;
                if (j < of_u.size() && of_u[j].other == w) uw = of_u[j++].dyad;
                if (w == u || w == v) continue;
                joined++;
                if (u < w || (v < w && vw == 0)) census[KIND[dyad + 4 * vw + 16 * uw]]++;
            }
            census[KIND[dyad]] += d.members - joined - 2;
        }
    }
    return census;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        const auto census = triad_census(orient(g));
        std::int64_t checksum = 0;
        for (int kind = 3; kind < 16; kind++) checksum += kind * kind * census[kind];
        return Answer{double(census[1]), double(census[2]), double(checksum)};
    });
}
