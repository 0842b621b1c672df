// Assembles reads into unitigs, the unbranched paths of the de Bruijn graph of their repeated
// k-mers. The genome is spelt by a random walk on the graph.

#include <array>
#include <string_view>
#include <unordered_map>

#include "../round.hpp"

namespace {

constexpr std::size_t K = 15;
constexpr int STEPS = 12000;
constexpr int READS = 5000;
constexpr int READ_LENGTH = 80;
constexpr char BASES[] = "ACGT";

struct Random {
    std::uint64_t state;

    std::uint32_t next(std::uint32_t bound) {
        state = state * 48271 % 2147483647;
        return std::uint32_t(state) % bound;
    }
};

std::vector<std::string> make_reads(const Graph& g) {
    Random random{5};
    std::string genome;
    Vertex u = g.busiest();
    for (int step = 0; step < STEPS; step++) {
        const auto code = std::uint64_t(u) * 40503 % 65521;
        for (int i = 0; i < 6; i++) genome += BASES[(code >> 2 * i) & 3];
        u = g.neighbors(u)[random.next(g.degree(u))];
    }
    std::vector<std::string> reads;
    for (int i = 0; i < READS; i++) {
        std::string read = genome.substr(random.next(genome.size() - READ_LENGTH), READ_LENGTH);
        for (char& base : read) {
            if (random.next(200) == 0) base = BASES[random.next(4)];
        }
        reads.push_back(read);
    }
    return reads;
}

struct Node {
    std::array<std::string_view, 4> successors;
    int exits = 0, entries = 0;

    bool unbranched() const { return exits == 1 && entries == 1; }
};

std::vector<std::string> assemble(const std::vector<std::string>& reads) {
    std::unordered_map<std::string_view, int> counts;
    for (const std::string_view read : reads) {
        for (std::size_t i = 0; i + K <= read.size(); i++) counts[read.substr(i, K)]++;
    }
    std::unordered_map<std::string_view, Node> nodes;
    for (const auto& [kmer, count] : counts) {
        if (count < 2) continue;
        Node& from = nodes[kmer.substr(0, K - 1)];
        from.successors[from.exits++] = kmer.substr(1);
        nodes[kmer.substr(1)].entries++;
    }
    std::vector<std::string> unitigs;
    for (const auto& [start, node] : nodes) {
        if (node.unbranched()) continue;
        for (int i = 0; i < node.exits; i++) {
            std::string unitig(start);
            for (std::string_view at = node.successors[i];;) {
                unitig += at.back();
                const Node& here = nodes.find(at)->second;
                if (!here.unbranched()) break;
                at = here.successors[0];
            }
            unitigs.push_back(std::move(unitig));
        }
    }
    return unitigs;
}

}  // namespace

int main(int, char** arguments) {
    const Graph g = input(arguments, Weights::Skip);
    const auto reads = make_reads(g);
    measure(arguments, [&] {
        const auto unitigs = assemble(reads);
        std::int64_t squares = 0, strong = 0;
        for (const std::string& unitig : unitigs) {
            squares += unitig.size() * unitig.size();
            for (const char base : unitig) strong += base == 'G' || base == 'C';
        }
        return Answer{double(unitigs.size()), double(squares), double(strong)};
    });
}
