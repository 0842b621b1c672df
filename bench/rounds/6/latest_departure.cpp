// The latest time at which one can leave each vertex and still reach a target by a deadline, over
// timed trips along the edges, when each vertex limits how long one may wait there between trips.
#include <algorithm>
#include <functional>

#include "../round.hpp"

namespace {

constexpr std::size_t REGION_SIZE = 3000;
constexpr int TRIPS = 150000;
constexpr int HORIZON = 4000;
constexpr int TARGETS = 14;
constexpr int NEVER = -1;

struct Trip {
    Vertex from, to;
    int departure, arrival;
};

// The Lehmer generator.
struct Random {
    std::uint64_t state = 1;

    // A number from 0 up to `bound`.
    std::uint32_t draw(std::size_t bound) {
        state = state * 48271 % 2147483647;
        return static_cast<std::uint32_t>(state) % static_cast<std::uint32_t>(bound);
    }
};

// The chosen vertices, numbered afresh in their old order, and the edges between them.
Graph subgraph(const Graph& g, const std::vector<bool>& chosen) {
    std::vector<Vertex> renamed(g.size());
    Vertex count = 0;
    for (Vertex v = 0; v < g.size(); v++) {
        if (chosen[v]) renamed[v] = count++;
    }
    Graph part;
    part.offsets.push_back(0);
    for (Vertex u = 0; u < g.size(); u++) {
        if (!chosen[u]) continue;
        for (std::uint32_t arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            if (!chosen[g.targets[arc]]) continue;
            part.targets.push_back(renamed[g.targets[arc]]);
            part.weights.push_back(g.weights[arc]);
        }
        part.offsets.push_back(part.targets.size());
    }
    return part;
}

// The part of the graph that a breadth-first search from the busiest vertex meets first.
Graph central_region(const Graph& g) {
    std::vector<Vertex> queue{g.busiest()};
    std::vector<bool> inside(g.size());
    inside[queue[0]] = true;
    for (std::size_t head = 0; head < queue.size(); head++) {
        for (const Vertex v : g.neighbors(queue[head])) {
            if (queue.size() < REGION_SIZE && !inside[v]) {
                inside[v] = true;
                queue.push_back(v);
            }
        }
    }
    return subgraph(g, inside);
}

// Random trips that take their edge's weight in time, the latest departure first.
std::vector<Trip> timetable(const Graph& g, Random& random) {
    std::vector<Trip> trips;
    trips.reserve(TRIPS);
    for (int i = 0; i < TRIPS; i++) {
        const Vertex u = random.draw(g.size());
        const std::uint32_t arc = g.offsets[u] + random.draw(g.degree(u));
        const Vertex v = g.targets[arc];
        const int departure = random.draw(HORIZON);
        const int arrival = departure + static_cast<int>(g.weights[arc]);
        trips.push_back(i % 2 == 0 ? Trip{u, v, departure, arrival}
                                   : Trip{v, u, departure, arrival});
    }
    std::ranges::stable_sort(trips, std::greater{}, &Trip::departure);
    return trips;
}

// Whether one of the descending `times` lies from `first` to `last`.
bool any_between(const std::vector<int>& times, int first, int last) {
    const auto found = std::ranges::lower_bound(times, last, std::greater{});
    return found != times.end() && *found >= first;
}

// With limits on waiting the latest departure does not replace the earlier ones, so all are kept.
std::vector<int> latest_departures(const std::vector<Trip>& trips, const std::vector<int>& max_wait,
                                   Vertex target, int deadline) {
    std::vector<std::vector<int>> departures(max_wait.size());
    for (const Trip& trip : trips) {
        if (trip.arrival > deadline || trip.from == target) continue;
        const int give_up = trip.arrival + max_wait[trip.to];
        if (trip.to == target || any_between(departures[trip.to], trip.arrival, give_up)) {
            departures[trip.from].push_back(trip.departure);
        }
    }
    std::vector<int> latest(departures.size(), NEVER);
    latest[target] = deadline;
    for (Vertex v = 0; v < departures.size(); v++) {
        if (!departures[v].empty()) latest[v] = departures[v].front();
    }
    return latest;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        Random random;
        const Graph region = central_region(g);
        const std::vector<Trip> trips = timetable(region, random);
        std::vector<int> max_wait(region.size());
        for (int& limit : max_wait) limit = 50 + random.draw(250);

        std::int64_t reached = 0;
        std::int64_t total = 0;
        for (int query = 0; query < TARGETS; query++) {
            const Vertex target = random.draw(region.size());
            const int deadline = HORIZON - random.draw(HORIZON / 4);
            const auto latest = latest_departures(trips, max_wait, target, deadline);
            for (Vertex v = 0; v < region.size(); v++) {
                if (latest[v] == NEVER) continue;
                reached++;
                total += std::int64_t{latest[v]} * region.degree(v);
            }
        }
        return Answer{double(reached), double(total)};
    });
}
