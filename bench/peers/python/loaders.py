"""Times a library's own reader of a directed edge list, as `programs/load.gal` does for galrun.

python loaders.py LIBRARY FILE PIPE
"""

import importlib
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

# The graph is returned with its counts, so that freeing it is not timed.
Loaded = tuple[object, int, int]


def with_igraph(igraph: ModuleType, path: str) -> Loaded:
    """Read with igraph."""
    graph = igraph.Graph.Read_Edgelist(path, directed=True)
    return graph, graph.vcount(), graph.ecount()


def with_networkit(networkit: ModuleType, path: str) -> Loaded:
    """Read with NetworKit."""
    graph = networkit.graphio.EdgeListReader(" ", 0, directed=True).read(path)
    return graph, graph.numberOfNodes(), graph.numberOfEdges()


def with_rustworkx(rustworkx: ModuleType, path: str) -> Loaded:
    """Read with rustworkx."""
    graph = rustworkx.PyDiGraph.read_edge_list(path)
    return graph, graph.num_nodes(), graph.num_edges()


READERS: dict[str, Callable[[ModuleType, str], Loaded]] = {
    "igraph": with_igraph,
    "networkit": with_networkit,
    "rustworkx": with_rustworkx,
}


def main() -> None:
    """Import the library before the clock starts."""
    name, path, pipe = sys.argv[1:]
    library = importlib.import_module(name)
    start = time.perf_counter()
    _graph, vertices, edges = READERS[name](library, path)
    print("seconds", time.perf_counter() - start)
    Path(pipe).read_bytes()
    print("answer", vertices, edges)


if __name__ == "__main__":
    main()
