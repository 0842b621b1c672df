// Word ladders: the fewest one-letter changes from a few words to all others, by breadth-first
// search through wildcard buckets such as "ta*in". The first vertices spell the dictionary.
#include <algorithm>
#include <queue>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

#include "../round.hpp"

namespace {

constexpr Vertex PART = 12000;
constexpr int LETTERS = 5;
constexpr Vertex SOURCES = 2;
constexpr std::string_view ALPHABET = "etaoinshrd";

using Buckets = std::unordered_map<std::string, std::vector<std::string>>;
using Steps = std::unordered_map<std::string, int>;

// A word made from a hash of the vertex and its neighbours.
std::string spell(const Graph& g, Vertex u) {
    std::uint64_t hash = u;
    for (const Vertex v : g.neighbors(u)) hash = (hash + v) * 48271 % 2147483647;
    std::string word;
    for (int i = 0; i < LETTERS; i++) {
        word += ALPHABET[hash % ALPHABET.size()];
        hash /= ALPHABET.size();
    }
    return word;
}

std::string wildcard(std::string word, std::size_t i) {
    word[i] = '*';
    return word;
}

Steps ladder_lengths(const Buckets& buckets, const std::string& start) {
    Steps steps{{start, 0}};
    std::queue<std::string> queue;
    queue.push(start);
    while (!queue.empty()) {
        const std::string word = std::move(queue.front());
        queue.pop();
        const int next_step = steps.at(word) + 1;
        for (std::size_t i = 0; i < word.size(); i++) {
            for (const std::string& other : buckets.at(wildcard(word, i))) {
                if (steps.try_emplace(other, next_step).second) queue.push(other);
            }
        }
    }
    return steps;
}

Answer solve(const Graph& g) {
    std::unordered_set<std::string> dictionary;
    Buckets buckets;
    for (Vertex u = 0; u < std::min(PART, g.size()); u++) {
        const std::string word = spell(g, u);
        if (!dictionary.insert(word).second) continue;
        for (std::size_t i = 0; i < word.size(); i++) buckets[wildcard(word, i)].push_back(word);
    }
    int reached = 0;
    int longest = 0;
    std::int64_t checksum = 0;
    for (Vertex source = 0; source < SOURCES; source++) {
        for (const auto& [word, steps] : ladder_lengths(buckets, spell(g, source))) {
            reached++;
            longest = std::max(longest, steps);
            checksum += steps * word[0];
        }
    }
    return {static_cast<double>(dictionary.size()), static_cast<double>(reached),
            static_cast<double>(longest), static_cast<double>(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] { return solve(g); });
}
