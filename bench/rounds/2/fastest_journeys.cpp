// The shortest time from leaving a source to reaching each vertex by a timetable, in one pass over
// the connections in order of departure (Wu et al.). An edge's weight is its travel time.
#include <algorithm>
#include <iterator>
#include <tuple>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 10000;
constexpr int CONNECTIONS = 400000;
constexpr int DAY = 20000;
constexpr Vertex SOURCES = 32;
constexpr int NEVER = std::numeric_limits<int>::max();

struct Connection {
    int departure;
    Vertex from;
    Vertex to;
    int arrival;
};

struct Journey {
    int arrival;
    int start;
};

// A front holds the journeys that no other beats, so arrivals and starts both rise along it.
using Front = std::vector<Journey>;

// The arcs among the first vertices share the connections evenly, each at regular intervals.
std::vector<Connection> make_timetable(const Graph& g) {
    std::vector<std::tuple<Vertex, Vertex, int>> routes;
    for (Vertex u = 0; u < PART; u++) {
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            if (g.targets[e] < PART) routes.emplace_back(u, g.targets[e], int(g.weights[e]));
        }
    }
    const int interval = static_cast<int>(DAY * std::ssize(routes) / CONNECTIONS);
    std::int64_t state = 1;
    std::vector<Connection> timetable;
    for (const auto& [u, v, duration] : routes) {
        state = state * 48271 % 2147483647;
        for (int time = static_cast<int>(state % interval); time < DAY; time += interval) {
            timetable.push_back({time, u, v, time + duration});
        }
    }
    std::ranges::stable_sort(timetable, {}, &Connection::departure);
    return timetable;
}

// The end of the journeys of a front that have arrived by that time.
Front::const_iterator arrived_by(const Front& front, int time) {
    return std::ranges::upper_bound(front, time, {}, &Journey::arrival);
}

void offer(Front& front, Journey journey) {
    const auto before = arrived_by(front, journey.arrival);
    if (before != front.begin() && std::prev(before)->start >= journey.start) return;
    const auto first = arrived_by(front, journey.arrival - 1);
    auto last = first;
    while (last != front.end() && last->start <= journey.start) ++last;
    front.insert(front.erase(first, last), journey);
}

std::vector<int> fastest_from(const std::vector<Connection>& timetable, Vertex source) {
    std::vector<Front> fronts(PART);
    std::vector<int> fastest(PART, NEVER);
    fastest[source] = 0;
    for (const Connection& c : timetable) {
        if (c.to == source) continue;
        int start = c.departure;
        if (c.from != source) {
            const auto ready = arrived_by(fronts[c.from], c.departure);
            if (ready == fronts[c.from].begin()) continue;
            start = std::prev(ready)->start;
        }
        offer(fronts[c.to], {c.arrival, start});
        fastest[c.to] = std::min(fastest[c.to], c.arrival - start);
    }
    return fastest;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        const auto timetable = make_timetable(g);
        std::int64_t reached = 0;
        std::int64_t total = 0;
        for (Vertex i = 0; i < SOURCES; i++) {
            const auto fastest = fastest_from(timetable, i * PART / SOURCES);
            for (Vertex v = 0; v < PART; v++) {
                if (fastest[v] == NEVER) continue;
                reached++;
                total += std::int64_t{fastest[v]} * g.degree(v);
            }
        }
        return Answer{double(reached), double(total)};
    });
}
