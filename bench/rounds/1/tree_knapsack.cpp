// For each vertex of a breadth-first tree, the heaviest subtree of at most BUDGET vertices that
// hangs from it, by the tree knapsack dynamic program.

#include <algorithm>
#include <array>

#include "../round.hpp"

namespace {

constexpr int BUDGET = 64;

// The vertices in breadth-first order, in which the children of each lie together.
struct Node {
    Vertex vertex;
    int weight;
    std::uint32_t first_child, end_child;
};

std::vector<Node> spanning_tree(const Graph& g, Vertex root) {
    std::vector<Node> tree{{root, 0, 0, 0}};
    tree.reserve(g.size());
    std::vector<char> seen(g.size());
    seen[root] = true;
    for (std::size_t head = 0; head < tree.size(); head++) {
        const Vertex u = tree[head].vertex;
        tree[head].first_child = tree.size();
        for (auto e = g.offsets[u]; e < g.offsets[u + 1]; e++) {
            const Vertex v = g.targets[e];
            if (seen[v]) continue;
            seen[v] = true;
            tree.push_back({v, int(g.weights[e]), 0, 0});
        }
        tree[head].end_child = tree.size();
    }
    return tree;
}

using Table = std::array<int, BUDGET>;

// Fills `best`, and returns how many of its entries count.
int solve(const std::vector<Node>& tree, std::uint32_t u, Table& best, std::int64_t& total) {
    int length = 1;
    best[0] = 0;
    Table below, merged;
    for (auto child = tree[u].first_child; child < tree[u].end_child; child++) {
        const int below_length = solve(tree, child, below, total);
        const int size = std::min(length + below_length, BUDGET);
        const int w = tree[child].weight;
        std::copy_n(best.begin(), length, merged.begin());
        std::fill(merged.begin() + length, merged.begin() + size, 0);
        for (int i = 0; i < length; i++) {
            const int end = std::min(below_length, size - i - 1);
            for (int j = 0; j < end; j++) {
                merged[i + j + 1] = std::max(merged[i + j + 1], best[i] + below[j] + w);
            }
        }
        std::copy_n(merged.begin(), size, best.begin());
        length = size;
    }
    total += best[length - 1];
    return length;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    const Vertex root = g.busiest();
    measure(arguments, [&] {
        Table best;
        std::int64_t total = 0;
        const int length = solve(spanning_tree(g, root), 0, best, total);
        return Answer{double(best[length - 1]), double(total)};
    });
}
