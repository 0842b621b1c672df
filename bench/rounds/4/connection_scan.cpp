// Profile queries by the Connection Scan Algorithm: every stop's best pairs of departure and
// arrival for a target. The timetable's lines are random walks near the busiest vertex.
#include <algorithm>
#include <ranges>

#include "../round.hpp"

namespace {

constexpr int STOPS = 2000;
constexpr int LINES = 400;
constexpr int LEGS = 20;
constexpr int TARGETS = 20;
constexpr int DAY = 86400;
constexpr int CHANGE_TIME = 120;
constexpr int NEVER = 1000000000;

struct Leg {
    int to, duration;
};

struct Connection {
    int departure, arrival, from, to, trip;
};

struct Journey {
    int departure, arrival;
};

struct Timetable {
    int stops, trips;
    std::vector<Connection> connections;
};

using Profile = std::vector<Journey>;

struct Random {
    static constexpr std::int64_t MODULUS = 2147483647;
    std::int64_t state = 1;

    int next() { return static_cast<int>(state = state * 48271 % MODULUS); }
};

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

// The connections come latest first.
Timetable make_timetable(const Graph& g, const std::vector<Vertex>& stops) {
    const int n = static_cast<int>(stops.size());
    std::vector<int> index(g.size(), -1);
    for (int i = 0; i < n; i++) index[stops[i]] = i;
    std::vector<std::vector<Leg>> legs(n);
    for (int i = 0; i < n; i++) {
        for (auto arc = g.offsets[stops[i]]; arc < g.offsets[stops[i] + 1]; arc++) {
            const int to = index[g.targets[arc]];
            if (to >= 0) legs[i].push_back({to, 60 + static_cast<int>(g.weights[arc])});
        }
    }

    Random random;
    std::vector<Connection> connections;
    int trips = 0;
    for (int line = 0; line < LINES; line++) {
        const int origin = random.next() % n;
        std::vector<Leg> route(LEGS);
        int at = origin;
        for (Leg& leg : route) {
            leg = legs[at][random.next() % legs[at].size()];
            at = leg.to;
        }
        const int headway = 1800 + random.next() % 3600;
        for (int start = random.next() % headway; start < DAY; start += headway) {
            int time = start;
            int from = origin;
            for (const Leg& leg : route) {
                connections.push_back({time, time + leg.duration, from, leg.to, trips});
                time += leg.duration;
                from = leg.to;
            }
            trips++;
        }
    }
    std::ranges::stable_sort(connections, std::greater{}, &Connection::departure);
    return {n, trips, std::move(connections)};
}

// A profile lists its journeys latest first, so the next one to leave is near the back.
int earliest_arrival(const Profile& profile, int time) {
    for (const Journey& journey : std::views::reverse(profile)) {
        if (journey.departure >= time) return journey.arrival;
    }
    return NEVER;
}

std::vector<Profile> profiles_to(const Timetable& timetable, int target) {
    std::vector<Profile> profiles(timetable.stops);
    std::vector<int> seated(timetable.trips, NEVER);
    for (const Connection& c : timetable.connections) {
        int arrival = seated[c.trip];
        if (c.to == target) arrival = std::min(arrival, c.arrival);
        arrival = std::min(arrival, earliest_arrival(profiles[c.to], c.arrival + CHANGE_TIME));
        if (arrival == NEVER) continue;
        seated[c.trip] = arrival;
        Profile& profile = profiles[c.from];
        if (!profile.empty()) {
            if (profile.back().arrival <= arrival) continue;
            if (profile.back().departure == c.departure) profile.pop_back();
        }
        profile.push_back({c.departure, arrival});
    }
    return profiles;
}

Answer solve(const Graph& g) {
    const Timetable timetable = make_timetable(g, ball(g, STOPS));
    std::int64_t journeys = 0;
    std::int64_t travel_time = 0;
    for (int target = 0; target < TARGETS; target++) {
        for (const Profile& profile : profiles_to(timetable, target)) {
            journeys += std::ssize(profile);
            for (const auto [departure, arrival] : profile) travel_time += arrival - departure;
        }
    }
    return {static_cast<double>(timetable.connections.size()), static_cast<double>(journeys),
            static_cast<double>(travel_time)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return solve(g); });
}
