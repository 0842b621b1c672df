// What the C++ side of every round's program shares: its input, its clock and its answer.
//
//     PROGRAM GRAPH REPETITIONS
#pragma once

#include <chrono>
#include <cstdio>
#include <limits>

#include "../peers/cpp/graph.hpp"

constexpr double INF = std::numeric_limits<double>::infinity();

// The numbers that the GAL program prints after `answer`.
using Answer = std::vector<double>;

inline Graph input(char** arguments, Weights weights) { return load_graph(arguments[1], weights); }

// `noipa` compiles the work on its own, and keeps it between the readings of the clock.
template <typename Work>
[[gnu::noipa]] Answer run_once(const Work& work) {
    return work();
}

template <typename Work>
void measure(char** arguments, const Work& work) {
    using Clock = std::chrono::steady_clock;
    for (int left = std::stoi(arguments[2]); left > 0; left--) {
        const auto start = Clock::now();
        const Answer answer = run_once(work);
        std::printf("seconds %.9f\n", std::chrono::duration<double>(Clock::now() - start).count());
        std::printf("answer");
        for (const double number : answer) std::printf(" %.17g", number);
        std::printf("\n");
    }
}
