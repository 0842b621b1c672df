// Weisfeiler-Lehman relabelling with strings, on the first vertices of bounded degree, and the
// subtree kernel of that part with itself.
#include <algorithm>
#include <string_view>
#include <unordered_map>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 80000;
constexpr std::uint32_t MAX_DEGREE = 100;
constexpr int ROUNDS = 3;

// A vertex that is left out has an empty label.
using Labels = std::vector<std::string>;

// Gives a short new label to each combination of a label and the sorted labels around it.
Labels refine(const Graph& g, const Labels& label, const std::string& prefix) {
    std::unordered_map<std::string, std::string> short_name;
    Labels next(PART);
    std::vector<std::string_view> around;
    std::string signature;
    for (Vertex u = 0; u < PART; u++) {
        if (label[u].empty()) continue;
        around.clear();
        for (const Vertex v : g.neighbors(u)) {
            if (v < PART && !label[v].empty()) around.push_back(label[v]);
        }
        std::ranges::sort(around);
        signature = label[u];
        signature += '|';
        for (std::size_t i = 0; i < around.size(); i++) {
            if (i > 0) signature += ',';
            signature += around[i];
        }
        const auto [entry, fresh] = short_name.try_emplace(signature);
        if (fresh) entry->second = prefix + std::to_string(short_name.size() - 1);
        next[u] = entry->second;
    }
    return next;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        Labels label(PART);
        for (Vertex v = 0; v < PART; v++) {
            if (g.degree(v) <= MAX_DEGREE) label[v] = 'd' + std::to_string(g.degree(v));
        }
        std::unordered_map<std::string, std::int64_t> features;
        for (int round = 0; round < ROUNDS; round++) {
            label = refine(g, label, 'r' + std::to_string(round) + '_');
            for (const std::string& text : label) {
                if (!text.empty()) features[text]++;
            }
        }
        std::int64_t kernel = 0;
        for (const auto& [text, count] : features) kernel += count * count;
        return Answer{double(features.size()), double(kernel)};
    });
}
