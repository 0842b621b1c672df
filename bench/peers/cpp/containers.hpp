// Containers for the C++ kernels, where the standard ones would be a handicap.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>

#include "graph.hpp"

// Room that is not cleared, so that only the pages in use cost time or memory.
template <typename T>
std::unique_ptr<T[]> uninitialized(std::size_t count) {
    return std::make_unique_for_overwrite<T[]>(count);
}

class VertexSet {
  public:
    explicit VertexSet(std::size_t vertices) : words((vertices + 63) / 64) {}

    bool contains(Vertex v) const { return words[v / 64] >> (v % 64) & 1; }
    void add(Vertex v) { words[v / 64] |= std::uint64_t{1} << (v % 64); }
    void remove(Vertex v) { words[v / 64] &= ~(std::uint64_t{1} << (v % 64)); }

    template <typename Action>
    void for_each(Action action) const {
        for (std::size_t at = 0; at < words.size(); at++) {
            for (auto word = words[at]; word != 0; word &= word - 1) {
                action(static_cast<Vertex>(at * 64 + std::countr_zero(word)));
            }
        }
    }

  private:
    std::vector<std::uint64_t> words;
};

// A four-way heap that picks a child without branching. Priorities are not negative, so their
// bits order as they do.
class Heap {
  public:
    explicit Heap(std::size_t capacity) : entries(uninitialized<Entry>(capacity)) {}

    bool empty() const { return size == 0; }
    double least_priority() const { return std::bit_cast<double>(entries[0].rank); }

    void push(Vertex v, double priority) {
        sift_up(size++, {std::bit_cast<std::uint64_t>(priority), v});
    }

    Vertex pop() {
        const Vertex top = entries[0].vertex;
        const Entry last = entries[--size];
        // The padding lets a parent with fewer than four children be treated like any other.
        std::fill_n(&entries[size], 3, Entry{UINT64_MAX, 0});
        std::size_t hole = 0;
        for (std::size_t first = 1; first < size; first = hole * 4 + 1) {
            const std::size_t least = least_of_four(first);
            entries[hole] = entries[least];
            hole = least;
        }
        sift_up(hole, last);
        return top;
    }

  private:
    struct Entry {
        std::uint64_t rank;
        Vertex vertex;
    };

    std::size_t least_of_four(std::size_t first) const {
        const auto a = entries[first].rank, b = entries[first + 1].rank;
        const auto c = entries[first + 2].rank, d = entries[first + 3].rank;
        const std::size_t left = b < a, right = 2 + (d < c);
        const std::size_t right_wins = -static_cast<std::size_t>(std::min(c, d) < std::min(a, b));
        return first + (left ^ ((left ^ right) & right_wins));
    }

    void sift_up(std::size_t hole, Entry entry) {
        while (hole > 0 && entries[(hole - 1) / 4].rank > entry.rank) {
            entries[hole] = entries[(hole - 1) / 4];
            hole = (hole - 1) / 4;
        }
        entries[hole] = entry;
    }

    std::unique_ptr<Entry[]> entries;
    std::size_t size = 0;
};

// Adjacency that can be read between additions. A vertex's arcs are one block of a pool, and move
// to a block twice as large when it is full.
class GrowingGraph {
  public:
    struct [[gnu::packed]] Arc {
        Vertex target;
        double weight;
    };

    GrowingGraph(std::size_t vertices, std::size_t most_arcs)
        : blocks(vertices), pool(uninitialized<Arc>(4 * most_arcs)) {}

    std::span<const Arc> arcs(Vertex u) const { return {&pool[blocks[u].start], blocks[u].size}; }

    void add_arc(Vertex u, Vertex v, double weight) {
        Block& block = blocks[u];
        if (block.size == block.capacity) {
            std::copy_n(&pool[block.start], block.size, &pool[used]);
            block.start = used;
            block.capacity = std::max(4u, 2 * block.size);
            used += block.capacity;
        }
        pool[block.start + block.size++] = {v, weight};
    }

  private:
    struct Block {
        std::uint32_t start = 0, size = 0, capacity = 0;
    };

    std::vector<Block> blocks;
    std::unique_ptr<Arc[]> pool;
    std::uint32_t used = 0;
};
