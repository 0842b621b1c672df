// The largest clique through each of a sample of vertices, by Tomita's branch and bound, in which
// a greedy colouring of the candidates bounds what they can add.
#include <algorithm>
#include <iterator>
#include <numeric>

#include "../round.hpp"

namespace {

constexpr std::uint32_t MAX_DEGREE = 40;
constexpr Vertex STRIDE = 3;

struct Matrix {
    int n;
    std::vector<std::uint8_t> cells;

    std::span<const std::uint8_t> operator[](int i) const {
        return std::span(cells).subspan(i * n, n);
    }
};

// Which of the neighbours of `center` are adjacent to each other.
Matrix neighborhood_matrix(const Graph& g, Vertex center) {
    const auto around = g.neighbors(center);
    const int n = around.size();
    Matrix adjacent{n, std::vector<std::uint8_t>(n * n)};
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < i; j++) {
            if (std::ranges::binary_search(g.neighbors(around[i]), around[j])) {
                adjacent.cells[i * n + j] = adjacent.cells[j * n + i] = 1;
            }
        }
    }
    return adjacent;
}

std::vector<std::vector<int>> color_classes(const Matrix& adjacent,
                                            const std::vector<int>& candidates) {
    std::vector<std::vector<int>> classes;
    for (const int v : candidates) {
        const auto touches = [row = adjacent[v]](int u) { return row[u] != 0; };
        std::size_t color = 0;
        while (color < classes.size() && std::ranges::any_of(classes[color], touches)) color++;
        if (color == classes.size()) classes.emplace_back();
        classes[color].push_back(v);
    }
    return classes;
}

void expand(const Matrix& adjacent, const std::vector<int>& candidates, int size, int& best,
            std::int64_t& calls) {
    calls++;
    best = std::max(best, size);
    const auto classes = color_classes(adjacent, candidates);
    std::vector<int> order, bound, next;
    order.reserve(candidates.size());
    bound.reserve(candidates.size());
    for (int color = 0; color < std::ssize(classes); color++) {
        for (const int v : classes[color]) {
            order.push_back(v);
            bound.push_back(color + 1);
        }
    }
    while (!order.empty() && size + bound[order.size() - 1] > best) {
        const auto row = adjacent[order.back()];
        order.pop_back();
        next.clear();
        std::ranges::copy_if(order, std::back_inserter(next), [&](int u) { return row[u] != 0; });
        expand(adjacent, next, size + 1, best, calls);
    }
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        int largest = 0;
        std::int64_t checksum = 0, calls = 0;
        std::vector<int> candidates, degrees;
        for (Vertex v = 0; v < g.size(); v++) {
            if (v % STRIDE != 0 || g.degree(v) > MAX_DEGREE) continue;
            const Matrix adjacent = neighborhood_matrix(g, v);
            candidates.clear();
            degrees.clear();
            for (int i = 0; i < adjacent.n; i++) {
                const auto row = adjacent[i];
                candidates.push_back(i);
                degrees.push_back(std::accumulate(row.begin(), row.end(), 0));
            }
            std::ranges::stable_sort(candidates, {}, [&](int i) { return -degrees[i]; });
            int best = 0;
            expand(adjacent, candidates, 1, best, calls);
            largest = std::max(largest, best);
            checksum += best * g.degree(v);
        }
        return Answer{double(largest), double(checksum), double(calls)};
    });
}
