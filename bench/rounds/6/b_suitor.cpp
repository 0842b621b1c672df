// A half-approximate maximum weight b-matching by the b-Suitor algorithm of Khan et al. Each of the
// graph's first vertices takes one to three partners from among them.
#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "../round.hpp"

namespace {

constexpr Vertex PART_SIZE = 90000;

// An edge's weight and far end. The greater is liked more, so the later vertex wins a tie.
using Offer = std::pair<double, Vertex>;
using Suitors = std::priority_queue<Offer, std::vector<Offer>, std::greater<>>;

// The first vertices, and the edges between them.
Graph first_part(const Graph& g) {
    Graph part;
    part.offsets.push_back(0);
    for (Vertex u = 0; u < std::min(PART_SIZE, g.size()); u++) {
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            if (g.targets[arc] >= PART_SIZE) continue;
            part.targets.push_back(g.targets[arc]);
            part.weights.push_back(g.weights[arc]);
        }
        part.offsets.push_back(part.targets.size());
    }
    return part;
}

std::uint32_t quota(Vertex v) { return 1 + v % 3; }

// Each vertex's possible partners, with the best one last.
std::vector<std::vector<Offer>> preferences(const Graph& g) {
    std::vector<std::vector<Offer>> choices(g.size());
    for (Vertex u = 0; u < g.size(); u++) {
        choices[u].reserve(g.degree(u));
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            choices[u].emplace_back(g.weights[arc], g.targets[arc]);
        }
        std::ranges::sort(choices[u]);
    }
    return choices;
}

// The suitors that each vertex holds at the end, which are its partners.
std::vector<Suitors> b_suitor(const Graph& g) {
    auto choices = preferences(g);
    std::vector<Suitors> suitors(g.size());
    std::vector<std::uint32_t> wanted(g.size());
    std::queue<Vertex> queue;
    for (Vertex v = 0; v < g.size(); v++) {
        wanted[v] = quota(v);
        queue.push(v);
    }

    while (!queue.empty()) {
        const Vertex u = queue.front();
        queue.pop();
        while (wanted[u] > 0 && !choices[u].empty()) {
            const auto [w, v] = choices[u].back();
            choices[u].pop_back();
            const Offer offer{w, u};
            if (suitors[v].size() == quota(v)) {
                if (offer < suitors[v].top()) continue;
                const Vertex jilted = suitors[v].top().second;
                suitors[v].pop();
                if (wanted[jilted] == 0) queue.push(jilted);
                wanted[jilted]++;
            }
            suitors[v].push(offer);
            wanted[u]--;
        }
    }
    return suitors;
}

double weight(const Graph& g, Vertex u, Vertex v) {
    const auto row = g.neighbors(u);
    return g.weights[g.offsets[u] + (std::ranges::lower_bound(row, v) - row.begin())];
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = first_part(input(arguments, Weights::Read));
    measure(arguments, [&] {
        std::int64_t matched = 0;
        double total = 0;
        std::int64_t checksum = 0;
        auto suitors = b_suitor(g);
        for (Vertex v = 0; v < g.size(); v++) {
            for (Suitors& partners = suitors[v]; !partners.empty(); partners.pop()) {
                const Vertex u = partners.top().second;
                if (u < v) {
                    matched++;
                    total += weight(g, u, v);
                    checksum += u ^ v;
                }
            }
        }
        return Answer{double(matched), total, double(checksum)};
    });
}
