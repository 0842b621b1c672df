// The shortest round trip through 19 cities, by Held and Karp's dynamic programming over subsets.
// The distances are those of the shortest paths within the part around the busiest vertex.
#include <algorithm>
#include <array>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int CITIES = 19;
constexpr int HOME = CITIES - 1;
constexpr int SPACING = 5;
constexpr int FAR = 1000000000;

using Distances = std::array<std::array<int, CITIES>, CITIES>;

// The first `size` vertices that a breadth-first search from the busiest one meets.
std::vector<Vertex> ball(const Graph& g, std::size_t size) {
    std::vector<Vertex> found{g.busiest()};
    std::vector<bool> seen(g.size());
    seen[found[0]] = true;
    for (std::size_t i = 0; i < found.size(); i++) {
        for (const Vertex v : g.neighbors(found[i])) {
            if (seen[v]) continue;
            seen[v] = true;
            found.push_back(v);
            if (found.size() == size) return found;
        }
    }
    return found;
}

// Floyd and Warshall's algorithm on the part, of which every SPACING-th vertex is a city.
Distances city_distances(const Graph& g, const std::vector<Vertex>& part) {
    const std::size_t n = part.size();
    std::vector dist(n, std::vector<int>(n, FAR));
    for (std::size_t i = 0; i < n; i++) {
        dist[i][i] = 0;
        const auto row = g.neighbors(part[i]);
        for (std::size_t j = 0; j < n; j++) {
            const auto found = std::ranges::lower_bound(row, part[j]);
            if (found == row.end() || *found != part[j]) continue;
            dist[i][j] = static_cast<int>(g.weights[g.offsets[part[i]] + (found - row.begin())]);
        }
    }
    for (std::size_t k = 0; k < n; k++) {
        for (std::size_t i = 0; i < n; i++) {
            for (std::size_t j = 0; j < n; j++) {
                dist[i][j] = std::min(dist[i][j], dist[i][k] + dist[k][j]);
            }
        }
    }
    Distances between;
    for (int a = 0; a < CITIES; a++) {
        for (int b = 0; b < CITIES; b++) between[a][b] = dist[a * SPACING][b * SPACING];
    }
    return between;
}

// The length of the best tour, and its cities from last to first, without the home city.
std::pair<int, std::vector<int>> shortest_tour(const Distances& dist) {
    constexpr int EVERYWHERE = (1 << HOME) - 1;
    // best[visited][last] is the shortest path from home through `visited` that ends at `last`.
    std::array<int, HOME> unreached;
    unreached.fill(FAR);
    std::vector best(EVERYWHERE + 1, unreached);
    for (int city = 0; city < HOME; city++) best[1 << city][city] = dist[HOME][city];
    for (int visited = 1; visited <= EVERYWHERE; visited++) {
        for (int last = 0; last < HOME; last++) {
            if ((visited & (1 << last)) == 0) continue;
            const int before = visited ^ (1 << last);
            int& shortest = best[visited][last];
            for (int previous = 0; previous < HOME; previous++) {
                if (before & (1 << previous)) {
                    shortest = std::min(shortest, best[before][previous] + dist[previous][last]);
                }
            }
        }
    }

    std::vector<int> tour;
    int length = 0;
    int at = HOME;
    for (int left = EVERYWHERE; left != 0; left ^= 1 << at) {
        const auto through = [&](int city) { return best[left][city] + dist[city][at]; };
        int previous = 0;
        for (int city = 1; city < HOME; city++) {
            if (through(city) < through(previous)) previous = city;
        }
        tour.push_back(previous);
        length += dist[previous][at];
        at = previous;
    }
    return {length + dist[HOME][at], tour};
}

Answer solve(const Graph& g) {
    const auto [length, tour] = shortest_tour(city_distances(g, ball(g, CITIES * SPACING)));
    std::int64_t checksum = 0;
    for (const int city : tour) checksum = (checksum * 31 + city) % 1000000007;
    return {static_cast<double>(length), static_cast<double>(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return solve(g); });
}
