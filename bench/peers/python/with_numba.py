"""The algorithms of ../../kernels for Numba, over arrays and with no checks.

Indices are unsigned wherever that is possible, which spares Numba's test for negative ones.
"""

from collections.abc import Callable
from typing import NamedTuple, ParamSpec, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray
from protocol import Answer, kernel_name, load_csr, measure

Vertices = NDArray[np.uint32]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

ONE = np.uint64(1)


class Graph(NamedTuple):
    # A `range` counts unsigned only between 64-bit ends.
    offsets: NDArray[np.uint64]
    targets: Vertices
    weights: Floats


class GrowingGraph(NamedTuple):
    """A vertex's arcs are one block of a pool, and move to a larger block when it is full."""

    blocks: NDArray[np.uint32]
    targets: Vertices
    weights: Floats


START, SIZE, CAPACITY = range(3)


def main() -> None:
    csr = load_csr()
    g = Graph(np.array(csr.offsets, np.uint64), np.asarray(csr.targets), np.asarray(csr.weights))
    degrees = np.diff(g.offsets).astype(np.int64)
    source = int(degrees.argmax())

    def by_degree(result: Ints | Floats) -> Answer:
        reached = (result >= 0) & (result < np.inf)
        return int(reached.sum()), float((result[reached] * degrees[reached]).sum())

    def by_position(order: Vertices) -> Answer:
        return len(order), int(np.arange(len(order)) @ degrees[order])

    {
        "bfs_sparse": lambda: measure(lambda: hops_from(g, source), by_degree),
        "bfs_dense": lambda: measure(lambda: hops_from(g, source), by_degree),
        "bellman_ford": lambda: measure(lambda: relax_edges(g, 293), by_degree),
        "dijkstra": lambda: measure(lambda: distances_from(g, source), by_degree),
        "pagerank": lambda: measure(lambda: ranks(g, 0.85, 20), by_degree),
        "union_find": lambda: measure(lambda: tree_sizes(g), by_degree),
        "kcore": lambda: measure(lambda: core_numbers(g), by_degree),
        "dfs": lambda: measure(lambda: postorder(g), by_position),
        "brandes": lambda: measure(lambda: sampled_betweenness(g, 3), by_degree),
        "triangles": lambda: measure(lambda: count_triangles(g), lambda count: (count,)),
        "build": lambda: measure(lambda: turn_around(g), lambda built: by_arc(built, degrees)),
    }[kernel_name()]()


def compiled(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Compile at the first call, with no test for division by zero."""
    return cast("Callable[Parameters, Result]", numba.njit(error_model="numpy")(function))


def compiled_helper(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Compile a function that allocates nothing, so that its calls count no references."""
    # Numba's type hints leave this option out.
    decorator = numba.njit(_nrt=False)  # type: ignore[call-overload]
    return cast("Callable[Parameters, Result]", decorator(function))


@compiled
def hops_from(g: Graph, source: int) -> Ints:
    offsets, targets, _ = g
    depth = np.full(len(offsets) - 1, -1, np.int64)
    queue = np.empty(len(depth), np.uint32)
    depth[source], queue[0] = 0, source
    head, tail = np.uint64(0), ONE
    while head < tail:
        u = queue[head]
        head += ONE
        below = depth[u] + 1
        for arc in range(offsets[u], offsets[u + ONE]):
            v = targets[arc]
            if depth[v] < 0:
                depth[v], queue[tail] = below, v
                tail += ONE
    return depth


@compiled
def relax_edges(g: Graph, spacing: int) -> Floats:
    offsets, targets, weights = g
    distance = np.full(len(offsets) - 1, np.inf)
    distance[::spacing] = 0
    changed = True
    while changed:
        changed = False
        for u in range(len(distance)):
            so_far = distance[u]
            if so_far == np.inf:
                continue
            for arc in range(offsets[u], offsets[u + 1]):
                v, through_u = targets[arc], so_far + weights[arc]
                if through_u < distance[v]:
                    distance[v] = through_u
                    changed = True
    return distance


@compiled_helper
def sift_up(priorities: Floats, items: Vertices, hole: np.uint64, priority: float, v: int) -> None:
    while hole > 0:
        parent = (hole - ONE) >> np.uint64(2)
        if priorities[parent] <= priority:
            break
        priorities[hole], items[hole] = priorities[parent], items[parent]
        hole = parent
    priorities[hole], items[hole] = priority, v


@compiled_helper
def drop_least(priorities: Floats, items: Vertices, new_size: np.uint64) -> None:
    """Pop a four-way heap. Infinite padding gives every parent four children."""
    priority, v = priorities[new_size], items[new_size]
    for padding in range(new_size, new_size + np.uint64(3)):
        priorities[padding] = np.inf
    hole, first = np.uint64(0), ONE
    while first < new_size:
        third = first + ONE + ONE
        left = first + np.uint64(priorities[first + ONE] < priorities[first])
        right = third + np.uint64(priorities[third + ONE] < priorities[third])
        least = left + (right - left) * np.uint64(priorities[right] < priorities[left])
        priorities[hole], items[hole] = priorities[least], items[least]
        hole, first = least, (least << np.uint64(2)) + ONE
    sift_up(priorities, items, hole, priority, v)


@compiled
def distances_from(g: Graph, source: int) -> Floats:
    offsets, targets, weights = g
    distance = np.full(len(offsets) - 1, np.inf)
    priorities, items = np.empty(len(targets) + 4), np.empty(len(targets) + 4, np.uint32)
    distance[source], priorities[0], items[0] = 0, 0, source
    size = ONE
    while size > 0:
        reached_at, u = priorities[0], items[0]
        size -= ONE
        drop_least(priorities, items, size)
        if reached_at > distance[u]:
            continue
        for arc in range(offsets[u], offsets[u + ONE]):
            v, through_u = targets[arc], reached_at + weights[arc]
            if through_u < distance[v]:
                distance[v] = through_u
                sift_up(priorities, items, size, through_u, v)
                size += ONE
    return distance


@compiled
def ranks(g: Graph, damping: float, rounds: int) -> Floats:
    offsets, targets, _ = g
    n = len(offsets) - 1
    rank, share = np.full(n, 1 / n), np.empty(n)
    base = (1 - damping) / n
    for _round in range(rounds):
        for u in range(n):
            share[u] = rank[u] / (offsets[u + 1] - offsets[u])
        for u in range(n):
            received = 0.0
            for arc in range(offsets[u], offsets[u + 1]):
                received += share[targets[arc]]
            rank[u] = base + damping * received
    return rank


@compiled_helper
def find(parent: Vertices, v: np.uint32) -> np.uint32:
    while parent[v] != v:
        parent[v] = parent[parent[v]]
        v = parent[v]
    return v


@compiled
def tree_sizes(g: Graph) -> Ints:
    offsets, targets, _ = g
    n = len(offsets) - 1
    parent, size = np.arange(n, dtype=np.uint32), np.ones(n, np.int64)
    for u in range(n):
        for arc in range(offsets[u], offsets[u + 1]):
            a, b = find(parent, np.uint32(u)), find(parent, targets[arc])
            if a != b:
                if size[a] < size[b]:
                    a, b = b, a
                parent[b] = a
                size[a] += size[b]
    return size


@compiled
def core_numbers(g: Graph) -> Ints:
    offsets, targets, _ = g
    n = len(offsets) - 1
    alive, remaining = np.ones(n, np.uint8), np.arange(n, dtype=np.uint32)
    links = (offsets[1:] - offsets[:-1]).view(np.int64)
    core, doomed = np.zeros(n, np.int64), np.empty(n, np.uint32)
    k = 0
    while len(remaining) > 0:
        kept = pending = np.uint64(0)
        for v in remaining:
            if alive[v]:
                remaining[kept] = v
                kept += ONE
                if links[v] <= k:
                    doomed[pending] = v
                    pending += ONE
        remaining = remaining[:kept]
        while pending > 0:
            pending -= ONE
            u = doomed[pending]
            alive[u], core[u] = 0, k
            for arc in range(offsets[u], offsets[u + ONE]):
                v = targets[arc]
                if alive[v]:
                    links[v] -= 1
                    if links[v] == k:
                        doomed[pending] = v
                        pending += ONE
        k += 1
    return core


@compiled
def postorder(g: Graph) -> Vertices:
    """Keep a stack of its own, because a call in Numba passes seven words for each array."""
    offsets, targets, _ = g
    n = len(offsets) - 1
    seen, finished = np.zeros(n, np.uint8), np.empty(n, np.uint32)
    path, next_arcs = np.empty(n, np.uint32), np.empty(n, np.uint32)
    count = height = np.uint64(0)
    for root in range(n):
        if seen[root]:
            continue
        seen[root] = 1
        u, arc = np.uint32(root), offsets[root]
        while True:
            end = offsets[u + ONE]
            while arc < end and seen[targets[arc]]:
                arc += ONE
            if arc < end:
                path[height], next_arcs[height] = u, arc + ONE
                height += ONE
                u = targets[arc]
                seen[u], arc = 1, offsets[u]
                continue
            finished[count] = u
            count += ONE
            if height == 0:
                break
            height -= ONE
            u, arc = path[height], np.uint64(next_arcs[height])
    return finished


@compiled
def sampled_betweenness(g: Graph, sources: int) -> Floats:
    offsets, targets, _ = g
    n = len(offsets) - 1
    score, paths, dependency = np.zeros(n), np.empty(n), np.empty(n)
    depth, order = np.empty(n, np.int64), np.empty(n, np.uint32)
    for sample in range(1, sources + 1):
        source = sample * n // (sources + 1)
        depth[:], paths[:], dependency[:] = -1, 0, 0
        depth[source], paths[source], order[0] = 0, 1, source
        head, reached = np.uint64(0), ONE
        while head < reached:
            u = order[head]
            head += ONE
            below, paths_to_u = depth[u] + 1, paths[u]
            for arc in range(offsets[u], offsets[u + ONE]):
                v = targets[arc]
                if depth[v] < 0:
                    depth[v], order[reached] = below, v
                    reached += ONE
                if depth[v] == below:
                    paths[v] += paths_to_u

        while reached > 1:
            reached -= ONE
            u = order[reached]
            above, per_path = depth[u] - 1, (1 + dependency[u]) / paths[u]
            for arc in range(offsets[u], offsets[u + ONE]):
                v = targets[arc]
                if depth[v] == above:
                    dependency[v] += paths[v] * per_path
            score[u] += dependency[u]
    return score


@compiled
def count_triangles(g: Graph) -> int:
    offsets, targets, _ = g
    n = len(offsets) - 1
    starts, higher = np.zeros(n + 1, np.uint64), np.empty(len(targets) // 2 + 1, np.uint32)
    used = np.uint64(0)
    for u in range(n):
        rank = (offsets[u + 1] - offsets[u]) << np.uint64(32) | np.uint64(u)
        for arc in range(offsets[u], offsets[u + 1]):
            higher[used] = v = targets[arc]
            used += np.uint64(rank < ((offsets[v + ONE] - offsets[v]) << np.uint64(32) | v))
        starts[u + 1] = used

    marked_by = np.full(n, n, np.uint32)
    count = 0
    for u in range(n):
        mark = np.uint32(u)
        for arc in range(starts[u], starts[u + 1]):
            marked_by[higher[arc]] = mark
        for arc in range(starts[u], starts[u + 1]):
            v = higher[arc]
            for onward in range(starts[v], starts[v + ONE]):
                count += marked_by[higher[onward]] == mark
    return count


@compiled
def turn_around(g: Graph) -> GrowingGraph:
    offsets, targets, weights = g
    blocks = np.zeros((len(offsets) - 1, 3), np.uint32)
    pool_targets, pool_weights = np.empty(4 * len(targets), np.uint32), np.empty(4 * len(targets))
    used = np.uint64(0)
    for u in range(len(blocks)):
        for arc in range(offsets[u], offsets[u + 1]):
            v = targets[arc]
            start, size = np.uint64(blocks[v, START]), blocks[v, SIZE]
            if size == blocks[v, CAPACITY]:
                for old in range(start, start + size):
                    new = used + old - start
                    pool_targets[new], pool_weights[new] = pool_targets[old], pool_weights[old]
                blocks[v, START] = start = used
                blocks[v, CAPACITY] = max(4, 2 * size)
                used += blocks[v, CAPACITY]
            pool_targets[start + size], pool_weights[start + size] = u, weights[arc]
            blocks[v, SIZE] = size + ONE
    return GrowingGraph(blocks, pool_targets, pool_weights)


@compiled
def by_arc(built: GrowingGraph, degrees: Ints) -> Answer:
    count, total = 0, 0.0
    for block in built.blocks:
        for arc in range(block[START], block[START] + block[SIZE]):
            count += 1
            total += built.weights[arc] * degrees[built.targets[arc]]
    return count, total


if __name__ == "__main__":
    main()
