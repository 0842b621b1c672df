"""The built-in algorithms' tasks in igraph, NetworKit and rustworkx.

python with_libraries.py LIBRARY TASK GRAPH REPETITIONS

Every quick way that a library has for the task is timed, and the driver keeps the best time. The
clock covers the one call that does the work: not building the graph, and not reading the result.
"""

import importlib
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

Answer = tuple[float, ...]

BETWEENNESS_SOURCES = 16
TOLERANCE = 1e-10
SLOW_SECONDS = 5
# A way that looks at every pair of a vertex's neighbours is not tried beyond this many pairs.
MOST_PAIRS = 10**8


class Way(NamedTuple):
    """The call that is timed, and how to turn its result into an answer."""

    call: Callable[[], Any]
    answer: Callable[[Any], Answer]


class Input:
    """The graph as arrays with each edge once, and the answers that `algorithms/` prints."""

    def __init__(self, path: str) -> None:
        with Path(path).open("rb") as file:
            self.count, arcs = map(int, np.fromfile(file, "<u4", 2))
            self.degrees = np.diff(np.fromfile(file, "<u4", self.count + 1)).astype(np.int64)
            targets = np.fromfile(file, "<u4", arcs).astype(np.int64)
            weights = np.fromfile(file, "<f8", arcs)
        sources = np.repeat(np.arange(self.count), self.degrees)
        once = sources < targets
        self.ends, self.weights = (sources[once], targets[once]), weights[once]
        self.source = int(self.degrees.argmax())
        self.pairs = self.degrees * (self.degrees - 1) // 2

    def by_vertex(self, values: Iterable[float]) -> Answer:
        """Count the reached vertices, and sum their values weighted by degree."""
        array = np.array(list(values), np.float64)
        reached = array < sys.float_info.max
        return int(reached.sum()), float(array[reached] @ self.degrees[reached])

    def by_key(self, values: dict[int, float]) -> Answer:
        """Do the same for the reached vertices alone."""
        return self.by_vertex(values.get(vertex, np.inf) for vertex in range(self.count))

    def by_layer(self, layers: Iterable[Iterable[int]]) -> Answer:
        """Do the same for the vertices at each depth."""
        return self.by_key({v: depth for depth, layer in enumerate(layers) for v in layer})

    def ranks(self, values: Iterable[float]) -> Answer:
        """Round, because each library stops at its own distance from the limit."""
        count, total = self.by_vertex(values)
        return count, round(total, 4)

    def triangles_from_transitivity(self, transitivity: float) -> Answer:
        """Undo the division by the number of pairs of neighbours."""
        return (round(transitivity * int(self.pairs.sum()) / 3),)


def component_sizes(sizes: Iterable[int]) -> Answer:
    """Count the components, and the vertices of the largest."""
    listed = list(sizes)
    return len(listed), max(listed)


def with_igraph(igraph: ModuleType, task: str, data: Input) -> Iterator[Way]:
    """List igraph's ways."""
    graph = igraph.Graph(data.count, np.column_stack(data.ends))
    if task == "bfs":
        yield Way(lambda: graph.distances(data.source)[0], data.by_vertex)
        yield Way(
            lambda: graph.bfs(data.source),
            lambda found: data.by_layer(np.split(np.array(found[0][: found[1][-1]]), found[1][1:])),
        )
    elif task == "shortest_paths":
        weights = data.weights.tolist()
        yield Way(
            lambda: graph.distances(data.source, weights=weights, algorithm="dijkstra")[0],
            data.by_vertex,
        )
    elif task == "pagerank":
        yield Way(graph.pagerank, data.ranks)
    elif task == "components":
        yield Way(
            lambda: igraph.GraphBase.connected_components(graph),
            lambda labels: component_sizes(Counter(labels).values()),
        )
    elif task == "triangles":
        yield Way(graph.transitivity_undirected, data.triangles_from_transitivity)
    elif task == "clustering":
        yield Way(lambda: graph.transitivity_local_undirected(mode="zero"), data.by_vertex)
    elif task == "betweenness":
        sources = [i * data.count // BETWEENNESS_SOURCES for i in range(BETWEENNESS_SOURCES)]
        yield Way(lambda: graph.betweenness(sources=sources), data.by_vertex)


def with_networkit(networkit: ModuleType, task: str, data: Input) -> Iterator[Way]:
    """List NetworKit's ways. It has no betweenness from chosen sources."""
    graph = networkit.Graph(data.count, weighted=task == "shortest_paths")
    graph.addEdges((data.weights, data.ends))
    distance, centrality = networkit.distance, networkit.centrality

    def pagerank() -> object:
        algorithm = centrality.PageRank(graph, tol=TOLERANCE)
        algorithm.norm = centrality.Norm.L1_NORM
        return algorithm.run()

    def by_partition(name: str) -> Way:
        return Way(
            lambda: getattr(networkit.components, name)(graph).run(),
            lambda done: component_sizes(Counter(done.getPartition().getVector()).values()),
        )

    def by_clustering(answer: Callable[[Any], Answer]) -> Iterator[Way]:
        algorithm = centrality.LocalClusteringCoefficient
        yield Way(lambda: algorithm(graph, turbo=True).run(), answer)
        if data.pairs.sum() <= MOST_PAIRS:
            yield Way(lambda: algorithm(graph, turbo=False).run(), answer)

    if task in {"bfs", "shortest_paths"}:
        search = distance.BFS if task == "bfs" else distance.Dijkstra
        yield Way(
            lambda: search(graph, data.source, storePaths=False).run(),
            lambda done: data.by_vertex(done.getDistances()),
        )
    elif task == "pagerank":
        yield Way(pagerank, lambda done: data.ranks(done.scores()))
    elif task == "components":
        yield by_partition("ConnectedComponents")
        yield by_partition("ParallelConnectedComponents")
    elif task == "triangles":
        yield from by_clustering(lambda done: (round(data.pairs @ np.array(done.scores()) / 3),))
        graph.indexEdges()
        yield Way(
            lambda: networkit.sparsification.TriangleEdgeScore(graph).run(),
            lambda done: (sum(done.scores()) // 3,),
        )
    elif task == "clustering":
        yield from by_clustering(lambda done: data.by_vertex(done.scores()))


def with_rustworkx(rustworkx: ModuleType, task: str, data: Input) -> Iterator[Way]:
    """List rustworkx's ways. It has no local clustering, nor betweenness from chosen sources."""
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(data.count))
    columns = (column.tolist() for column in (*data.ends, data.weights))
    graph.add_edges_from(list(zip(*columns, strict=True)))
    if task == "bfs":
        yield Way(lambda: rustworkx.bfs_layers(graph, [data.source]), data.by_layer)
    elif task == "shortest_paths":
        yield Way(
            lambda: rustworkx.dijkstra_shortest_path_lengths(graph, data.source, float),
            lambda lengths: data.by_key({data.source: 0, **lengths}),
        )
    elif task == "pagerank":
        directed = graph.to_directed()
        yield Way(
            lambda: rustworkx.pagerank(directed, tol=TOLERANCE / data.count, max_iter=1000),
            lambda ranks: data.ranks(rank for _, rank in sorted(ranks.items())),
        )
    elif task == "components":
        yield Way(
            lambda: rustworkx.connected_components(graph),
            lambda parts: component_sizes(map(len, parts)),
        )
    elif task == "triangles" and data.pairs.sum() <= MOST_PAIRS:
        yield Way(lambda: rustworkx.transitivity(graph), data.triangles_from_transitivity)


LIBRARIES = {"igraph": with_igraph, "networkit": with_networkit, "rustworkx": with_rustworkx}


def main() -> None:
    """Print nothing if the library has no way."""
    name, task, path, repetitions = sys.argv[1:]
    for way in LIBRARIES[name](importlib.import_module(name), task, Input(path)):
        for _ in range(int(repetitions)):
            start = time.perf_counter()
            result = way.call()
            seconds = time.perf_counter() - start
            print("seconds", seconds)
            print("answer", *way.answer(result))
            del result
            if seconds > SLOW_SECONDS:
                break


if __name__ == "__main__":
    main()
