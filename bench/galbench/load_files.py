"""Writes one directed, unweighted R-MAT graph in many formats, for the `load` suite."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TextIO

import numpy as np

from galbench import graphs
from galbench.processes import progress

# The scale, and how many edges to draw so that about the named number are distinct.
SIZES = {"300k": (15, 350_000), "3M": (18, 3_250_000), "30M": (21, 31_300_000)}


@dataclass(frozen=True)
class Spelling:
    """A file's text. `vertex` takes an id, and `edge` two."""

    suffix: str
    edge: str
    start: str = ""
    vertex: str = ""
    middle: str = ""
    end: str = ""
    joint: str = ""


SPELLINGS = {
    "integer ids": Spelling("el", "%d %d\n"),
    "CSV": Spelling("csv", "%d,%d\n", start="source,target\n"),
    "short names": Spelling("short.el", "v%d v%d\n"),
    "long names": Spelling("long.el", "user%d@example.org user%d@example.org\n"),
    "GraphML": Spelling(
        "graphml",
        '<edge source="n%d" target="n%d"/>\n',
        start='<graphml>\n<graph edgedefault="directed">\n',
        vertex='<node id="n%d"/>\n',
        end="</graph>\n</graphml>\n",
    ),
    "GML": Spelling(
        "gml",
        "edge [ source %d target %d ]\n",
        start="graph [\ndirected 1\n",
        vertex="node [ id %d ]\n",
        end="]\n",
    ),
    "DOT": Spelling("dot", "n%d -> n%d;\n", start="digraph {\n", end="}\n"),
    "JSON": Spelling(
        "json",
        '{"source": %d, "target": %d}',
        start='{"directed": true, "nodes": [',
        vertex='{"id": %d}',
        middle='], "edges": [',
        end="]}",
        joint=", ",
    ),
}


def load_file(spelling: str, size: str, cache: Path) -> Path:
    """Find a file in the cache, or write it."""
    sources = b"".join(Path(file).read_bytes() for file in (__file__, graphs.__file__))
    stamp = hashlib.sha256(sources + np.__version__.encode()).hexdigest()[:8]
    suffix = SPELLINGS[spelling].suffix
    path = cache / "load" / f"{size}-{stamp}.{suffix}"
    if not path.exists():
        progress(f"writing {path.name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        for stale in path.parent.glob(f"{size}-{'?' * len(stamp)}.{suffix}"):
            stale.unlink()
        unfinished = path.with_name("unfinished")
        with unfinished.open("w") as file:
            write_graph(file, SPELLINGS[spelling], edge_rows(size))
        unfinished.rename(path)
    return path


@lru_cache
def edge_rows(size: str) -> graphs.Integers:
    """Draw the edges. They come by source, as in most published files."""
    ends = graphs.skewed_edges(np.random.default_rng(1), *SIZES[size])
    return np.column_stack(graphs.simplified(ends))


def write_graph(file: TextIO, spelling: Spelling, edges: graphs.Integers) -> None:
    """Write the vertices, if the format lists them, and the edges."""
    file.write(spelling.start)
    if spelling.vertex:
        write_rows(file, spelling.vertex, spelling.joint, np.arange(edges.max() + 1))
    file.write(spelling.middle)
    write_rows(file, spelling.edge, spelling.joint, edges)
    file.write(spelling.end)


def write_rows(file: TextIO, pattern: str, joint: str, rows: graphs.Integers) -> None:
    """Fill the pattern from each row."""
    for index, chunk in enumerate(np.array_split(rows, 100)):
        file.write(joint if index else "")
        file.write(joint.join([pattern] * len(chunk)) % tuple(chunk.ravel().tolist()))
