// Counts the 6 two-edge and 36 three-edge temporal motifs on at most three vertices that fit in a
// time window, by chronological backtracking. Each arc of a part carries messages at random times.
#include <algorithm>
#include <array>
#include <numeric>

#include "../round.hpp"

namespace {

constexpr std::size_t MAX_EVENTS = 100000;
constexpr std::uint32_t MAX_DEGREE = 200;
constexpr int PERIOD = 1000000;
constexpr int WINDOW = 100000;

struct Event {
    int time;
    Vertex from;
    Vertex to;

    auto operator<=>(const Event&) const = default;
};

struct Counts {
    std::array<std::int64_t, 6> pairs{};
    std::array<std::array<std::int64_t, 6>, 6> triples{};
};

struct Random {
    static constexpr std::int64_t MODULUS = 2147483647;
    std::int64_t state = 1;

    int next() { return static_cast<int>(state = state * 48271 % MODULUS); }
};

// Each arc among the first vertices of modest degree carries one to four messages.
std::vector<Event> make_events(const Graph& g) {
    Random random;
    std::vector<Event> events;
    for (Vertex u = 0; u < g.size() && events.size() < MAX_EVENTS; u++) {
        if (g.degree(u) > MAX_DEGREE) continue;
        for (auto arc = g.offsets[u]; arc < g.offsets[u + 1]; arc++) {
            const Vertex v = g.targets[arc];
            if (v > u || g.degree(v) > MAX_DEGREE) continue;
            const int messages = 1 + static_cast<int>(g.weights[arc]) % 4;
            for (int message = 0; message < messages; message++) {
                events.push_back({random.next() % PERIOD, u, v});
                events.push_back({random.next() % PERIOD, v, u});
            }
        }
    }
    std::ranges::sort(events);
    return events;
}

// Which of the six arcs among a, b and a third vertex an event follows.
int shape(const Event& e, Vertex a, Vertex b) {
    if (e.from == a) return e.to == b ? 0 : 1;
    if (e.from == b) return e.to == a ? 2 : 3;
    return e.to == a ? 4 : 5;
}

// The events in `timeline` that come after event `after`, up to the deadline.
std::span<const int> between(const std::vector<Event>& events, const std::vector<int>& timeline,
                             int after, int deadline) {
    const auto start = std::ranges::lower_bound(timeline, after + 1);
    auto end = start;
    while (end != timeline.end() && events[*end].time <= deadline) ++end;
    return {start, end};
}

Vertex other_end(const Event& e, Vertex v) { return e.from == v ? e.to : e.from; }

Counts count_motifs(const std::vector<Event>& events, Vertex vertices) {
    std::vector<std::vector<int>> timeline(vertices);
    for (int i = 0; i < std::ssize(events); i++) {
        timeline[events[i].from].push_back(i);
        timeline[events[i].to].push_back(i);
    }
    Counts counts;
    for (int i = 0; i < std::ssize(events); i++) {
        const auto [time, a, b] = events[i];
        const int deadline = time + WINDOW;
        // An event between a and b is on both timelines, and counts on a's.
        for (const Vertex u : {a, b}) {
            for (const int j : between(events, timeline[u], i, deadline)) {
                const Vertex c = other_end(events[j], u);
                if (c == a) continue;
                const int second = shape(events[j], a, b);
                counts.pairs[second]++;
                for (const Vertex v : {a, b}) {
                    for (const int k : between(events, timeline[v], j, deadline)) {
                        const Vertex d = other_end(events[k], v);
                        if (d != a && (c == b || d == b || d == c)) {
                            counts.triples[second][shape(events[k], a, b)]++;
                        }
                    }
                }
            }
        }
    }
    return counts;
}

Answer solve(const Graph& g) {
    const auto [pairs, triples] = count_motifs(make_events(g), g.size());
    const double two_edge = std::reduce(pairs.begin(), pairs.end());
    double three_edge = 0;
    double checksum = 0;
    for (int second = 0; second < 6; second++) {
        checksum += pairs[second] * (second + 1);
        three_edge += std::reduce(triples[second].begin(), triples[second].end());
        for (int third = 0; third < 6; third++) {
            checksum += triples[second][third] * (7 + 6 * second + third);
        }
    }
    return {two_edge, three_edge, checksum};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return solve(g); });
}
