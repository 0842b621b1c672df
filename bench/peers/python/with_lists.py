"""The algorithms of ../../kernels for CPython, whose fastest adjacency is a list of lists."""

import gc
import sys
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import inf

from protocol import Answer, kernel_name, load_csr, measure

Graph = list[list[int]]
WeightedGraph = list[list[tuple[int, float]]]


def main() -> None:
    sys.setrecursionlimit(10_000_000)
    # No kernel makes a cycle, and the collector would only walk the graph again and again.
    gc.disable()
    csr = load_csr()
    spans = [slice(start, end) for start, end in pairwise(csr.offsets)]
    # One object for each vertex, however many arcs lead to it.
    vertices = list(range(len(spans)))
    g = [[vertices[v] for v in csr.targets[span]] for span in spans]
    weighted: WeightedGraph = []
    if csr.weights:
        weighted = [list(zip(g[u], csr.weights[spans[u]], strict=True)) for u in vertices]
    degrees = [len(neighbors) for neighbors in g]
    source = degrees.index(max(degrees))

    def by_degree(result: Sequence[float]) -> Answer:
        terms = [x * degree for x, degree in zip(result, degrees, strict=True) if 0 <= x < inf]
        return len(terms), sum(terms)

    def by_position(order: list[int]) -> Answer:
        return len(order), sum(i * degrees[v] for i, v in enumerate(order))

    def by_arc(built: WeightedGraph) -> Answer:
        return sum(map(len, built)), sum(w * degrees[v] for arcs in built for v, w in arcs)

    {
        "bfs_sparse": lambda: measure(lambda: hops_from(g, source), by_degree),
        "bfs_dense": lambda: measure(lambda: hops_from(g, source), by_degree),
        "bellman_ford": lambda: measure(lambda: relax_edges(weighted, 293), by_degree),
        "dijkstra": lambda: measure(lambda: distances_from(weighted, source), by_degree),
        "pagerank": lambda: measure(lambda: ranks(g, 0.85, 20), by_degree),
        "union_find": lambda: measure(lambda: tree_sizes(g), by_degree),
        "kcore": lambda: measure(lambda: core_numbers(g), by_degree),
        "dfs": lambda: measure(lambda: postorder(g), by_position),
        "brandes": lambda: measure(lambda: sampled_betweenness(g, 3), by_degree),
        "triangles": lambda: measure(lambda: count_triangles(g), lambda count: (count,)),
        "build": lambda: measure(lambda: turn_around(weighted), by_arc),
    }[kernel_name()]()


def hops_from(g: Graph, source: int) -> list[int]:
    depth = [-1] * len(g)
    depth[source] = 0
    queue = [source]
    for u in queue:
        below = depth[u] + 1
        for v in g[u]:
            if depth[v] < 0:
                depth[v] = below
                queue.append(v)
    return depth


def relax_edges(g: WeightedGraph, spacing: int) -> list[float]:
    distance = [inf] * len(g)
    for source in range(0, len(g), spacing):
        distance[source] = 0.0
    changed = True
    while changed:
        changed = False
        for so_far, arcs in zip(distance, g, strict=True):
            if so_far == inf:
                continue
            for v, w in arcs:
                if so_far + w < distance[v]:
                    distance[v] = so_far + w
                    changed = True
    return distance


def distances_from(g: WeightedGraph, source: int) -> list[float]:
    distance = [inf] * len(g)
    distance[source] = 0.0
    frontier = [(0.0, source)]
    while frontier:
        reached_at, u = heappop(frontier)
        if reached_at > distance[u]:
            continue
        for v, w in g[u]:
            through_u = reached_at + w
            if through_u < distance[v]:
                distance[v] = through_u
                heappush(frontier, (through_u, v))
    return distance


def ranks(g: Graph, damping: float, rounds: int) -> list[float]:
    rank = [1 / len(g)] * len(g)
    base = (1 - damping) / len(g)
    for _ in range(rounds):
        share = [own / len(neighbors) for own, neighbors in zip(rank, g, strict=True)]
        for u, neighbors in enumerate(g):
            received = 0.0
            for v in neighbors:
                received += share[v]
            rank[u] = base + damping * received
    return rank


def find(parent: list[int], v: int) -> int:
    while (above := parent[v]) != v:
        parent[v] = v = parent[above]
    return v


def tree_sizes(g: Graph) -> list[int]:
    parent = list(range(len(g)))
    size = [1] * len(g)
    for u, neighbors in enumerate(g):
        for v in neighbors:
            a, b = find(parent, u), find(parent, v)
            if a != b:
                if size[a] < size[b]:
                    a, b = b, a
                parent[b] = a
                size[a] += size[b]
    return size


def core_numbers(g: Graph) -> list[int]:
    alive = [True] * len(g)
    remaining = list(range(len(g)))
    links = list(map(len, g))
    core = [0] * len(g)
    k = 0
    while remaining:
        doomed = [v for v in remaining if links[v] <= k]
        if doomed:
            while doomed:
                u = doomed.pop()
                alive[u] = False
                core[u] = k
                for v in g[u]:
                    if alive[v]:
                        links[v] = left = links[v] - 1
                        if left == k:
                            doomed.append(v)
            remaining = [v for v in remaining if alive[v]]
        k += 1
    return core


def postorder(g: Graph) -> list[int]:
    seen = [False] * len(g)
    finished: list[int] = []

    def visit(u: int) -> None:
        seen[u] = True
        for v in g[u]:
            if not seen[v]:
                visit(v)
        finished.append(u)

    for u in range(len(g)):
        if not seen[u]:
            visit(u)
    return finished


def add_dependencies(g: Graph, source: int, score: list[float]) -> None:
    depth, paths = [-1] * len(g), [0.0] * len(g)
    depth[source], paths[source] = 0, 1.0
    order = [source]
    for u in order:
        below, paths_to_u = depth[u] + 1, paths[u]
        for v in g[u]:
            level = depth[v]
            if level < 0:
                depth[v], paths[v] = below, paths_to_u
                order.append(v)
            elif level == below:
                paths[v] += paths_to_u

    dependency = [0.0] * len(g)
    for u in order[:0:-1]:
        above, per_path = depth[u] - 1, (1.0 + dependency[u]) / paths[u]
        for v in g[u]:
            if depth[v] == above:
                dependency[v] += paths[v] * per_path
        score[u] += dependency[u]


def sampled_betweenness(g: Graph, sources: int) -> list[float]:
    score = [0.0] * len(g)
    for sample in range(1, sources + 1):
        add_dependencies(g, sample * len(g) // (sources + 1), score)
    return score


def count_triangles(g: Graph) -> int:
    rank = [len(neighbors) * len(g) + u for u, neighbors in enumerate(g)]
    higher = [[v for v in g[u] if rank[v] > own] for u, own in enumerate(rank)]
    marked_by = [-1] * len(g)
    count = 0
    for u, above_u in enumerate(higher):
        for v in above_u:
            marked_by[v] = u
        for v in above_u:
            for x in higher[v]:
                if marked_by[x] == u:
                    count += 1
    return count


def turn_around(g: WeightedGraph) -> WeightedGraph:
    built: WeightedGraph = [[] for _ in g]
    for u, arcs in enumerate(g):
        for v, w in arcs:
            built[v].append((u, w))
    return built


if __name__ == "__main__":
    main()
