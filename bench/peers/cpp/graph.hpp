// The graph that the C++ kernels read.
#pragma once

#include <cstdint>
#include <fstream>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

using Vertex = std::uint32_t;

enum class Weights { Skip, Read };

struct Graph {
    std::vector<std::uint32_t> offsets;
    std::vector<Vertex> targets;
    std::vector<double> weights;

    Vertex size() const { return static_cast<Vertex>(offsets.size() - 1); }

    std::uint32_t degree(std::size_t u) const { return offsets[u + 1] - offsets[u]; }

    std::span<const Vertex> neighbors(std::size_t u) const {
        return {targets.data() + offsets[u], targets.data() + offsets[u + 1]};
    }

    // The first vertex of the greatest degree, where searches start.
    Vertex busiest() const {
        Vertex best = 0;
        for (Vertex v = 0; v < size(); v++) {
            if (degree(v) > degree(best)) best = v;
        }
        return best;
    }
};

template <typename T>
std::vector<T> read_array(std::ifstream& file, std::size_t count) {
    std::vector<T> items(count);
    file.read(reinterpret_cast<char*>(items.data()), count * sizeof(T));
    if (!file) throw std::runtime_error("the graph file is missing or cut short");
    return items;
}

inline Graph load_graph(const std::string& path, Weights weights) {
    std::ifstream file(path, std::ios::binary);
    const auto counts = read_array<std::uint32_t>(file, 2);
    Graph g;
    g.offsets = read_array<std::uint32_t>(file, counts[0] + 1);
    g.targets = read_array<Vertex>(file, counts[1]);
    if (weights == Weights::Read) g.weights = read_array<double>(file, counts[1]);
    return g;
}
