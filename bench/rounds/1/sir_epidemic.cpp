// An event-driven SIR epidemic: infections and recoveries wait in a priority queue, and the
// weight of an edge scales its delay.

#include <algorithm>
#include <queue>

#include "../round.hpp"

namespace {

constexpr int MAX_CASES = 120000;

enum class Status : std::uint8_t { Susceptible, Infected, Recovered };

struct Random {
    std::uint64_t state;

    std::uint32_t next(std::uint32_t bound) {
        state = state * 48271 % 2147483647;
        return std::uint32_t(state) % bound;
    }
};

struct Event {
    int time;
    Vertex who;
    bool is_recovery;
};

struct Later {
    static std::uint64_t key(const Event& e) { return std::uint64_t(e.time) << 32 | e.who; }

    bool operator()(const Event& a, const Event& b) const { return key(a) > key(b); }
};

Answer simulate(const Graph& g) {
    Random random{11};
    std::vector<Status> status(g.size(), Status::Susceptible);
    std::vector<int> due(g.size(), std::numeric_limits<int>::max());
    std::priority_queue<Event, std::vector<Event>, Later> events;
    for (Vertex v = 0; v < g.size(); v += 5000) {
        due[v] = 0;
        events.push({0, v, false});
    }
    std::int64_t cases = 0, ill = 0, peak = 0, total_time = 0;
    while (!events.empty() && cases < MAX_CASES) {
        const auto [now, u, is_recovery] = events.top();
        events.pop();
        if (is_recovery) {
            status[u] = Status::Recovered;
            ill--;
        } else if (status[u] == Status::Susceptible) {
            status[u] = Status::Infected;
            cases++;
            peak = std::max(peak, ++ill);
            total_time += now;
            const int recovery = now + 1500 + random.next(3000);
            events.push({recovery, u, true});
            for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
                const Vertex v = g.targets[e];
                if (status[v] != Status::Susceptible) continue;
                const int time = now + int(g.weights[e]) * (1 + random.next(16));
                if (time < recovery && time < due[v]) {
                    due[v] = time;
                    events.push({time, v, false});
                }
            }
        }
    }
    return {double(cases), double(peak), double(total_time)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return simulate(g); });
}
