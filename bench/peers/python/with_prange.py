"""The algorithms of ../../parallel for Numba's `prange`, over arrays and with no checks."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

import numba
import numpy as np
from protocol import Answer, kernel_name, load_csr, measure
from with_numba import ONE, Floats, Graph, Ints, Parameters, Result, Vertices, compiled, hops_from

if TYPE_CHECKING:
    # Numba's type hints do not make `prange` iterable.
    prange = range
else:
    from numba import prange

# Waking the threads costs more than searching from fewer vertices than this.
THIN_FRONTIER = 256


def main() -> None:
    offsets, targets, weights = load_csr()
    g = Graph(np.array(offsets, np.uint64), np.asarray(targets), np.asarray(weights))
    degrees = np.diff(g.offsets).astype(np.int64)
    source, threads = int(degrees.argmax()), numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]

    def by_degree(result: Ints | Floats) -> Answer:
        reached = np.flatnonzero(np.isfinite(result) & (result >= 0))
        return len(reached), float((result[reached] * degrees[reached]).sum())

    {
        "closeness": lambda: measure(lambda: closeness(g, 32), lambda s: (len(s), float(s.sum()))),
        "brandes": lambda: measure(lambda: brandes(g, 16, threads), by_degree),
        "pagerank": lambda: measure(lambda: pulled_ranks(g, 0.85, 20), by_degree),
        "levels": lambda: measure(lambda: levels(g, source, threads), by_degree),
        "bellman_ford": lambda: measure(lambda: bellman_ford(g, source, 30), by_degree),
    }[kernel_name()]()


def threaded(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Compile at the first call, and spread only the `prange` loops over the threads."""
    passes = ("comprehension", "reduction", "inplace_binop", "setitem", "numpy", "stencil")
    # Numba's type hints leave out this form of the option.
    decorator = numba.njit(error_model="numpy", parallel=dict.fromkeys(passes, False))  # type: ignore[call-overload]
    return cast("Callable[Parameters, Result]", decorator(function))


@threaded
def closeness(g: Graph, sources: int) -> Floats:
    score = np.empty(sources)
    for i in prange(sources):
        reached, total = 0, 0
        for depth in hops_from(g, i * (len(g.offsets) - 1) // sources):
            reached += depth > 0
            total += max(depth, 0)
        score[i] = reached / total
    return score


@threaded
def brandes(g: Graph, sources: int, threads: int) -> Floats:
    n = len(g.offsets) - 1
    scores = np.zeros((threads, n))
    for thread in prange(threads):
        for i in range(thread, sources, threads):
            add_dependencies(g, i * n // sources, scores[thread])
    return np.asarray(scores.sum(axis=0))


@compiled
def add_dependencies(g: Graph, source: int, score: Floats) -> None:
    offsets, targets, _ = g
    depth, order = np.full(len(score), -1, np.int32), np.empty(len(score), np.uint32)
    paths, dependency = np.zeros(len(score)), np.zeros(len(score))
    depth[source], paths[source], order[0] = 0, 1, source
    head, reached = 0, 1
    while head < reached:
        u = order[head]
        head += 1
        below = depth[u] + 1
        for v in targets[offsets[u] : offsets[u + ONE]]:
            if depth[v] < 0:
                depth[v], order[reached] = below, v
                reached += 1
            if depth[v] == below:
                paths[v] += paths[u]
    for u in order[reached - 1 : 0 : -1]:
        above, per_path = depth[u] - 1, (1 + dependency[u]) / paths[u]
        score[u] += dependency[u]
        for v in targets[offsets[u] : offsets[u + ONE]]:
            if depth[v] == above:
                dependency[v] += paths[v] * per_path


@threaded
def pulled_ranks(g: Graph, damping: float, rounds: int) -> Floats:
    offsets, targets, _ = g
    n = len(offsets) - 1
    rank, share = np.full(n, 1 / n), np.empty(n)
    for _round in range(rounds):
        for u in prange(n):
            share[u] = rank[u] / (offsets[u + 1] - offsets[u])
        for u in prange(n):
            received = 0.0
            for arc in range(offsets[u], offsets[u + 1]):
                received += share[targets[arc]]
            rank[u] = (1 - damping) / n + damping * received
    return rank


@threaded
def levels(g: Graph, source: int, threads: int) -> Ints:
    """Search level by level. With no atomics, two threads can both find a vertex, harmlessly."""
    depth = np.full(len(g.offsets) - 1, -1, np.int64)
    frontier = np.empty(threads * len(depth), np.uint32)
    found, counts = np.empty((threads, len(depth)), np.uint32), np.zeros(threads, np.int64)
    depth[source], frontier[0], size = 0, source, 1
    while size > 0:
        if size < THIN_FRONTIER:
            counts[:] = 0
            counts[0] = visit_neighbors(g, frontier[:size], depth, found[0])
        else:
            for thread in prange(threads):
                part = frontier[size * thread // threads : size * (thread + 1) // threads]
                counts[thread] = visit_neighbors(g, part, depth, found[thread])
        size = 0
        for row in range(threads):
            for i in range(counts[row]):
                frontier[size + i] = found[row, i]
            size += counts[row]
    return depth


@compiled
def visit_neighbors(g: Graph, frontier: Vertices, depth: Ints, found: Vertices) -> int:
    offsets, targets, _ = g
    count = 0
    for u in frontier:
        below = depth[u] + 1
        for v in targets[offsets[u] : offsets[u + ONE]]:
            if depth[v] < 0:
                depth[v], found[count] = below, v
                count += 1
    return count


@threaded
def bellman_ford(g: Graph, source: int, most_rounds: int) -> Floats:
    """Pull, which on an undirected graph gives the same rounds as `min=` with no atomics."""
    offsets, targets, weights = g
    distance = np.full(len(offsets) - 1, np.inf)
    distance[source] = 0
    for _round in range(most_rounds):
        before, improved = distance.copy(), 0
        for u in prange(len(distance)):
            best = before[u]
            for arc in range(offsets[u], offsets[u + 1]):
                best = min(best, before[targets[arc]] + weights[arc])
            distance[u] = best
            improved += best < before[u]
        if improved == 0:
            break
    return distance


if __name__ == "__main__":
    main()
