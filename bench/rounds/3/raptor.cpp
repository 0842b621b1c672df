// Earliest arrivals by RAPTOR, one round for each vehicle taken. The stops are the region around
// the busiest vertex, the routes are random walks in it, and its light edges are footpaths.
#include <algorithm>
#include <utility>

#include "../round.hpp"

namespace {

constexpr int STOPS = 5000;
constexpr int WALKS = 1000;
constexpr int ROUTE_LENGTH = 30;
constexpr int TRIPS = 24;
constexpr int ARRIVALS_WANTED = 120000;
constexpr int ROUNDS = 8;
constexpr int LONGEST_FOOTPATH = 16;
constexpr int NEVER = 1000000000;

struct Hop {
    int stop, seconds;
};

struct Call {
    int route, place;
};

// Trip `t` is at `stops[i]` at `time(t, i)`, and no trip overtakes another.
struct Route {
    std::vector<int> stops, times;

    int time(int trip, int place) const { return times[trip * stops.size() + place]; }
};

struct Timetable {
    std::vector<Route> routes;
    std::vector<std::vector<Call>> calls;
    std::vector<std::vector<Hop>> footpaths;
};

int draw(std::int64_t& state, std::int64_t bound) {
    state = state * 48271 % 2147483647;
    return static_cast<int>(state % bound);
}

// The first `size` vertices that a breadth-first search from the busiest one meets.
std::vector<Vertex> region(const Graph& g, std::size_t size) {
    std::vector<Vertex> found{g.busiest()};
    std::vector<bool> seen(g.size());
    seen[found[0]] = true;
    for (std::size_t i = 0; i < found.size(); i++) {
        for (const Vertex v : g.neighbors(found[i])) {
            if (found.size() == size) return found;
            if (seen[v]) continue;
            seen[v] = true;
            found.push_back(v);
        }
    }
    return found;
}

// `legs[i]` is the time from `stops[i]` to the next stop.
void add_route(Timetable& table, const std::vector<int>& stops, const std::vector<int>& legs,
               std::int64_t& state) {
    for (int place = 0; place < std::ssize(stops); place++) {
        table.calls[stops[place]].push_back({static_cast<int>(table.routes.size()), place});
    }
    std::vector<int> times;
    times.reserve(TRIPS * stops.size());
    int departure = 0;
    for (int trip = 0; trip < TRIPS; trip++) {
        departure += 600 + draw(state, 1800);
        times.push_back(departure);
        for (const int leg : legs) times.push_back(times.back() + leg);
    }
    table.routes.push_back({stops, std::move(times)});
}

Timetable make_timetable(const Graph& g, const std::vector<Vertex>& members, std::int64_t& state) {
    const int n = members.size();
    std::vector<int> index(g.size(), -1);
    for (int i = 0; i < n; i++) index[members[i]] = i;
    Timetable table;
    table.calls.resize(n);
    table.footpaths.resize(n);
    std::vector<std::vector<Hop>> streets(n);
    for (int i = 0; i < n; i++) {
        for (auto e = g.offsets[members[i]]; e < g.offsets[members[i] + 1]; e++) {
            const int j = index[g.targets[e]];
            if (j >= 0) streets[i].push_back({j, static_cast<int>(g.weights[e])});
        }
        for (const Hop hop : streets[i]) {
            if (hop.seconds <= LONGEST_FOOTPATH) table.footpaths[i].push_back(hop);
        }
    }
    for (int walk = 0; walk < WALKS; walk++) {
        std::vector<int> stops{draw(state, n)}, legs;
        for (int attempt = 0; attempt < 3 * ROUTE_LENGTH; attempt++) {
            const auto& choices = streets[stops.back()];
            const Hop hop = choices[draw(state, choices.size())];
            if (std::ranges::find(stops, hop.stop) != stops.end()) continue;
            stops.push_back(hop.stop);
            legs.push_back(30 + hop.seconds);
            if (stops.size() == ROUTE_LENGTH) break;
        }
        add_route(table, stops, legs, state);
        std::ranges::reverse(stops);
        std::ranges::reverse(legs);
        add_route(table, stops, legs, state);
    }
    return table;
}

std::vector<int> earliest_arrivals(const Timetable& table, int source, int departure) {
    std::vector<int> best(table.calls.size(), NEVER), previous, marked, queued;
    std::vector<int> first_place(table.routes.size(), NEVER);
    std::vector<bool> is_marked(best.size());
    std::vector<std::pair<int, int>> alighted;
    const auto improve = [&](int stop, int arrival) {
        if (arrival >= best[stop]) return;
        best[stop] = arrival;
        if (!is_marked[stop]) marked.push_back(stop);
        is_marked[stop] = true;
    };
    improve(source, departure);
    for (int round = 0; round < ROUNDS && !marked.empty(); round++) {
        previous = best;
        queued.clear();
        for (const int stop : marked) {
            is_marked[stop] = false;
            for (const auto [r, place] : table.calls[stop]) {
                if (first_place[r] == NEVER) queued.push_back(r);
                first_place[r] = std::min(first_place[r], place);
            }
        }
        marked.clear();

        for (const int r : queued) {
            const Route& route = table.routes[r];
            const int first = std::exchange(first_place[r], NEVER);
            int trip = TRIPS;
            for (int place = first; place < std::ssize(route.stops); place++) {
                const int stop = route.stops[place];
                if (trip < TRIPS) improve(stop, route.time(trip, place));
                while (trip > 0 && route.time(trip - 1, place) >= previous[stop]) trip--;
            }
        }

        alighted.clear();
        for (const int stop : marked) alighted.emplace_back(stop, best[stop]);
        for (const auto& [stop, arrival] : alighted) {
            for (const Hop path : table.footpaths[stop]) {
                improve(path.stop, arrival + 10 * path.seconds);
            }
        }
    }
    return best;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] {
        std::int64_t state = 1, reached = 0, total = 0;
        const Timetable table = make_timetable(g, region(g, STOPS), state);
        while (reached < ARRIVALS_WANTED) {
            const int source = table.routes[draw(state, table.routes.size())].stops[0];
            const int departure = draw(state, 14400);
            for (const int arrival : earliest_arrivals(table, source, departure)) {
                if (arrival < NEVER) {
                    reached++;
                    total += arrival - departure;
                }
            }
        }
        return Answer{double(reached), double(total)};
    });
}
