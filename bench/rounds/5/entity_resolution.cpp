// Entity resolution: the first vertices' names are copied, with slips, for each of a few edges.
// Records that share a blocking key are compared by edit distance, and merged by union-find.
#include <algorithm>
#include <array>
#include <numeric>
#include <string_view>
#include <unordered_map>

#include "../round.hpp"

namespace {

constexpr Vertex PEOPLE = 15000;
constexpr std::uint32_t MAX_COPIES = 4;
constexpr int MAX_DISTANCE = 2;
constexpr std::array<std::string_view, 16> SYLLABLES{
    "an", "bel", "cor", "da", "el", "fin", "gar", "ho",
    "is", "jo", "ka", "lin", "mar", "no", "os", "per"};

// A word of `count` syllables, from the digits of `code`.
std::string word(std::int64_t code, int count) {
    std::string text;
    for (int i = 0; i < count; i++, code /= 16) text += SYLLABLES[code % 16];
    return text;
}

std::string true_name(std::int64_t person) {
    const std::int64_t code = (person + 1) * 2654435761 % 2147483647;
    return word(code, 3) + " " + word(code / 4096, 4);
}

// Drops, changes or swaps letters, or does nothing.
std::string with_slip(std::string text, int slip) {
    const std::size_t at = slip / 4 % (text.size() - 1);
    if (slip % 4 == 0) text.erase(at, 1);
    if (slip % 4 == 1) text[at] = static_cast<char>('a' + slip % 26);
    if (slip % 4 == 2) std::swap(text[at], text[at + 1]);
    return text;
}

// `row` is scratch space.
int edit_distance(std::string_view a, std::string_view b, std::vector<int>& row) {
    row.resize(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 0; i < a.size(); i++) {
        int diagonal = row[0];
        row[0] = i + 1;
        for (std::size_t j = 0; j < b.size(); j++) {
            const int changed = diagonal + (a[i] == b[j] ? 0 : 1);
            diagonal = row[j + 1];
            row[j + 1] = std::min(changed, std::min(row[j], diagonal) + 1);
        }
    }
    return row.back();
}

int find_root(std::vector<int>& parent, int x) {
    while (parent[x] != x) {
        parent[x] = parent[parent[x]];
        x = parent[x];
    }
    return x;
}

Answer resolve(const Graph& g) {
    std::vector<std::string> records;
    for (Vertex u = 0; u < std::min(PEOPLE, g.size()); u++) {
        const std::string original = true_name(u);
        for (std::uint32_t copy = 0; copy < std::min(MAX_COPIES, g.degree(u)); copy++) {
            records.push_back(with_slip(original, int(g.weights[g.offsets[u] + copy])));
        }
    }
    const int count = records.size();

    std::unordered_map<std::string, std::vector<int>> blocks;
    for (int i = 0; i < count; i++) {
        const std::string& text = records[i];
        blocks[std::string("head:").append(text, 0, 8)].push_back(i);
        blocks[std::string("tail:").append(text, text.size() - 8)].push_back(i);
    }

    std::vector<int> parent(count), row;
    std::iota(parent.begin(), parent.end(), 0);
    for (const auto& [key, block] : blocks) {
        for (std::size_t i = 0; i < block.size(); i++) {
            for (std::size_t j = 0; j < i; j++) {
                const int distance = edit_distance(records[block[i]], records[block[j]], row);
                if (distance > MAX_DISTANCE) continue;
                const int a = find_root(parent, block[i]);
                const int b = find_root(parent, block[j]);
                parent[std::max(a, b)] = std::min(a, b);
            }
        }
    }

    std::int64_t entities = 0, checksum = 0;
    for (int i = 0; i < count; i++) {
        const int root = find_root(parent, i);
        if (root == i) entities++;
        checksum += root * std::ssize(records[i]);
    }
    return {double(count), double(blocks.size()), double(entities), double(checksum)};
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Read);
    measure(arguments, [&] { return resolve(g); });
}
