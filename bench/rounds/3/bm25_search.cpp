// Builds an inverted index of documents, each the words of a random walk, and ranks them by BM25
// for queries made in the same way.
#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <unordered_map>

#include "../round.hpp"

namespace {

constexpr int DOCUMENTS = 8000;
constexpr int QUERIES = 1200;
constexpr int QUERY_WORDS = 4;
constexpr std::size_t RESULTS = 10;
constexpr int VOCABULARY = 20000;
constexpr double K1 = 1.2;
constexpr double B = 0.75;
constexpr std::array<std::string_view, 16> SYLLABLES{
    "ka", "lo", "mi", "nu", "pe", "ra", "si", "to",
    "vu", "we", "bar", "den", "fil", "gor", "hun", "jas"};

struct Posting {
    int document, count;
};

struct Index {
    std::unordered_map<std::string, std::vector<Posting>> postings;
    std::vector<int> lengths;
    std::int64_t total_length = 0;
};

struct Hit {
    int document, order;
    double score;
};

int draw(std::int64_t& state, std::int64_t bound) {
    state = state * 48271 % 2147483647;
    return static_cast<int>(state % bound);
}

std::string spell(unsigned number) {
    std::string word;
    do {
        word += SYLLABLES[number % 16];
        number /= 16;
    } while (number > 0);
    return word;
}

// A word for each vertex of a random walk. The shift makes short words common.
std::string walk_text(const Graph& g, int words, std::int64_t& state) {
    Vertex v = draw(state, g.size());
    std::string text;
    for (int i = 0; i < words; i++) {
        text += spell((v % VOCABULARY) >> (v % 7));
        text += ' ';
        v = g.neighbors(v)[draw(state, g.degree(v))];
    }
    return text;
}

std::vector<std::string_view> split(std::string_view text) {
    std::vector<std::string_view> words;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.find(' ', start), text.size());
        if (end > start) words.push_back(text.substr(start, end - start));
        start = end + 1;
    }
    return words;
}

void add_document(Index& index, std::string_view text) {
    const auto words = split(text);
    std::unordered_map<std::string_view, int> counts(words.size());
    for (const auto word : words) counts[word]++;
    const int document = index.lengths.size();
    for (const auto& [word, count] : counts) {
        index.postings[std::string(word)].push_back({document, count});
    }
    index.lengths.push_back(words.size());
    index.total_length += words.size();
}

// The best documents and their scores. The one that was scored first wins a tie.
// `slot` has each document's place among the hits, and is all -1 between searches.
std::vector<Hit> search(const Index& index, std::string_view query, std::vector<int>& slot) {
    const int n = index.lengths.size();
    const double average_length = static_cast<double>(index.total_length) / n;
    std::vector<Hit> hits;
    for (const auto word : split(query)) {
        const auto found = index.postings.find(std::string(word));
        if (found == index.postings.end()) continue;
        const auto& postings = found->second;
        const double idf = std::log(1 + (n - postings.size() + 0.5) / (postings.size() + 0.5));
        for (const auto [document, count] : postings) {
            if (slot[document] < 0) {
                slot[document] = hits.size();
                hits.push_back({document, slot[document], 0});
            }
            const double norm = K1 * (1 - B + B * index.lengths[document] / average_length);
            hits[slot[document]].score += idf * count * (K1 + 1) / (count + norm);
        }
    }
    for (const Hit& hit : hits) slot[hit.document] = -1;
    const std::size_t kept = std::min(RESULTS, hits.size());
    std::ranges::partial_sort(hits, hits.begin() + kept, [](const Hit& a, const Hit& b) {
        return a.score != b.score ? a.score > b.score : a.order < b.order;
    });
    hits.resize(kept);
    return hits;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    measure(arguments, [&] {
        std::int64_t state = 1, checksum = 0;
        Index index;
        for (int document = 0; document < DOCUMENTS; document++) {
            const int words = 10 + draw(state, 50);
            add_document(index, walk_text(g, words, state));
        }
        std::vector<int> slot(DOCUMENTS, -1);
        double total = 0;
        for (int query = 0; query < QUERIES; query++) {
            int rank = 0;
            for (const Hit& hit : search(index, walk_text(g, QUERY_WORDS, state), slot)) {
                checksum += ++rank * hit.document;
                total += hit.score;
            }
        }
        return Answer{double(index.postings.size()), double(checksum), total};
    });
}
