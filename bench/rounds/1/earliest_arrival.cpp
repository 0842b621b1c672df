// Earliest arrival times from several sources, by one pass each over a stream of timed contacts
// sorted by departure (Wu and others).

#include <algorithm>

#include "../round.hpp"

namespace {

constexpr int PART = 10000;
constexpr int CONTACTS = 400000;
constexpr int HORIZON = 100000;
constexpr int SOURCES = 32;
constexpr int NEVER = std::numeric_limits<int>::max();

struct Random {
    std::uint64_t state;

    std::uint32_t next(std::uint32_t bound) {
        state = state * 48271 % 2147483647;
        return std::uint32_t(state) % bound;
    }
};

struct Contact {
    Vertex from, to;
    int departure, duration;
};

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    Random random{7};
    std::vector<Contact> contacts;
    for (int i = 0; i < CONTACTS; i++) {
        const Vertex u = random.next(PART);
        const auto e = g.offsets[u] + random.next(g.degree(u));
        contacts.push_back({u, g.targets[e], int(random.next(HORIZON)), int(g.weights[e])});
    }
    measure(arguments, [&] {
        auto stream = contacts;
        std::sort(stream.begin(), stream.end(),
                  [](const Contact& a, const Contact& b) { return a.departure < b.departure; });
        std::vector<int> arrival;
        std::int64_t reached = 0, total = 0;
        for (int i = 0; i < SOURCES; i++) {
            arrival.assign(g.size(), NEVER);
            arrival[i * (PART / SOURCES)] = 0;
            for (const Contact& c : stream) {
                if (arrival[c.from] <= c.departure) {
                    arrival[c.to] = std::min(arrival[c.to], c.departure + c.duration);
                }
            }
            for (const int time : arrival) {
                if (time == NEVER) continue;
                reached++;
                total += time;
            }
        }
        return Answer{double(reached), double(total)};
    });
}
