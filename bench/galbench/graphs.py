"""Generates the graphs: simple, undirected, weighted from 1 to 255, with no isolated vertex.

Each is written twice, with the same vertex and neighbour order. `.el` is an edge list. `.csr`
holds, little-endian: the numbers of vertices and arcs (u32), the offsets (u32), the targets (u32)
and the weights (f64).
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from galbench.processes import progress

Integers = NDArray[np.int64]
Ends = tuple[Integers, Integers]


@dataclass(frozen=True)
class Recipe:
    """How to make a graph. Interpreters skip the large ones."""

    make_edges: Callable[[np.random.Generator], Ends]
    is_large: bool


@dataclass(frozen=True)
class GraphFiles:
    """One graph, for galrun and for the peers."""

    edge_list: Path
    csr: Path


def skewed_edges(random: np.random.Generator, scale: int, count: int) -> Ends:
    """Draw R-MAT edges with Graph500's probabilities, and shuffle the ids."""
    sources, targets = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for _ in range(scale):
        quadrant = np.searchsorted([0.57, 0.76, 0.95], random.random(count))
        sources = sources * 2 + quadrant // 2
        targets = targets * 2 + quadrant % 2
    shuffled = random.permutation(1 << scale)
    return shuffled[sources], shuffled[targets]


def road_edges(random: np.random.Generator, side: int) -> Ends:
    """Thin a lattice to a road network's mean degree. Ids go row by row."""
    ids = np.arange(side * side, dtype=np.int64).reshape(side, side)
    sources = np.concatenate([ids[:, :-1].ravel(), ids[:-1].ravel()])
    targets = np.concatenate([ids[:, 1:].ravel(), ids[1:].ravel()])
    kept = random.random(len(sources)) < 0.6
    return sources[kept], targets[kept]


GRAPHS = {
    "skewed": Recipe(partial(skewed_edges, scale=18, count=1_570_000), is_large=False),
    "road": Recipe(partial(road_edges, side=650), is_large=False),
    "skewed-10x": Recipe(partial(skewed_edges, scale=21, count=15_500_000), is_large=True),
    "road-10x": Recipe(partial(road_edges, side=2050), is_large=True),
}
# Graphs whose parallel loops are short. Only the `dispatcher` suite uses them.
SMALL_GRAPHS = {
    "skewed-200k": Recipe(partial(skewed_edges, scale=14, count=100_000), is_large=False),
    "skewed-800k": Recipe(partial(skewed_edges, scale=16, count=400_000), is_large=False),
}


def graph_files(name: str, cache: Path) -> GraphFiles:
    """Find a graph in the cache, or generate it."""
    folder = cache / "graphs"
    files = GraphFiles(folder / f"{name}.el", folder / f"{name}.csr")
    # The stamp is written last, so it also tells that the files are whole.
    stamp = folder / f"{name}.stamp"
    generator = hashlib.sha256(Path(__file__).read_bytes() + np.__version__.encode()).hexdigest()
    if not stamp.exists() or stamp.read_text() != generator:
        progress(f"generating {name}")
        folder.mkdir(parents=True, exist_ok=True)
        stamp.unlink(missing_ok=True)
        random = np.random.default_rng(1)
        ends = simplified((GRAPHS | SMALL_GRAPHS)[name].make_edges(random))
        weights = random.integers(1, 256, len(ends[0]))
        write_edge_list(files.edge_list, ends, weights)
        write_csr(files.csr, ends, weights)
        stamp.write_text(generator)
    return files


def simplified(ends: Ends) -> Ends:
    """Drop self-loops and repeats, and close the gaps that isolated vertices leave in the ids."""
    low, high = np.minimum(*ends), np.maximum(*ends)
    pairs = np.unique((low << 32 | high)[low != high])
    low, high = pairs >> 32, pairs & 0xFFFFFFFF
    new_id = np.cumsum(np.bincount(np.concatenate([low, high])) > 0) - 1
    return new_id[low], new_id[high]


def write_edge_list(path: Path, ends: Ends, weights: Integers) -> None:
    """Write each edge once."""
    rows = np.column_stack([*ends, weights])
    with path.open("w") as file:
        for chunk in np.array_split(rows, 100):
            file.write("%d %d %d\n" * len(chunk) % tuple(chunk.ravel().tolist()))


def write_csr(path: Path, ends: Ends, weights: Integers) -> None:
    """Write each edge as two arcs."""
    sources, targets = np.concatenate(ends), np.concatenate(ends[::-1])
    order = np.argsort(sources << 32 | targets)
    degrees = np.bincount(sources)
    with path.open("wb") as file:
        np.array([len(degrees), len(targets)], "<u4").tofile(file)
        np.concatenate([[0], np.cumsum(degrees)]).astype("<u4").tofile(file)
        targets[order].astype("<u4").tofile(file)
        np.tile(weights, 2)[order].astype("<f8").tofile(file)
