// Schelling's model of segregation. Agents of two kinds live on the vertices, and one with too few
// neighbours of its own kind moves to a random vacant vertex.
#include "../round.hpp"

namespace {

constexpr int ROUNDS = 8;
constexpr std::size_t VACANT_PERCENT = 10;
constexpr double WANTED_SHARE = 0.5;

enum class Kind : std::uint8_t { Vacant, Red, Blue };

struct Random {
    std::uint64_t state = 1;

    std::size_t below(std::size_t n) {
        state = state * 48271 % 2147483647;
        return state % n;
    }
};

struct View {
    int alike = 0;
    int occupied = 0;
};

// How many neighbours of u are of its kind, and how many it has at all.
View look_around(const Graph& g, const std::vector<Kind>& kind, Vertex u) {
    View view;
    for (const Vertex v : g.neighbors(u)) {
        view.occupied += kind[v] != Kind::Vacant;
        view.alike += kind[v] == kind[u];
    }
    return view;
}

Answer simulate(const Graph& g) {
    Random random;
    std::vector<Kind> kind(g.size(), Kind::Vacant);
    std::vector<Vertex> vacancies;
    for (Vertex v = 0; v < g.size(); v++) {
        if (random.below(100) < VACANT_PERCENT) {
            vacancies.push_back(v);
        } else {
            kind[v] = random.below(2) == 0 ? Kind::Red : Kind::Blue;
        }
    }

    std::int64_t moves = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (Vertex u = 0; u < g.size(); u++) {
            if (kind[u] == Kind::Vacant) continue;
            const auto [alike, occupied] = look_around(g, kind, u);
            if (alike >= WANTED_SHARE * occupied) continue;
            Vertex& vacancy = vacancies[random.below(vacancies.size())];
            kind[vacancy] = kind[u];
            kind[u] = Kind::Vacant;
            vacancy = u;
            moves++;
        }
    }

    std::int64_t all_alike = 0;
    std::int64_t all_occupied = 0;
    for (Vertex u = 0; u < g.size(); u++) {
        if (kind[u] == Kind::Vacant) continue;
        const auto [alike, occupied] = look_around(g, kind, u);
        all_alike += alike;
        all_occupied += occupied;
    }
    return {double(moves), double(all_alike), double(all_occupied)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return simulate(g); });
}
