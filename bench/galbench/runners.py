"""The kernels, and the ways to run one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from galbench.graphs import GraphFiles
from galbench.processes import Command
from galbench.tools import BENCH, Tools

KERNELS = (
    "bfs_sparse",
    "bfs_dense",
    "bellman_ford",
    "dijkstra",
    "pagerank",
    "union_find",
    "kcore",
    "dfs",
    "brandes",
    "triangles",
    "build",
)

# Recursive searches go a million calls deep.
LARGE_STACK = ("prlimit", f"--stack={2 << 30}")


@dataclass(frozen=True)
class Runner:
    """An implementation of every kernel. Its command lacks only the number of repetitions."""

    title: str
    command: Callable[[Tools, str, GraphFiles], Command]
    speed: Literal["compiled", "interpreted"] = "compiled"


def galrun_with(flag: str) -> Callable[[Tools, str, GraphFiles], Command]:
    """Make the command for one of galrun's modes."""
    return lambda tools, kernel, graph: [
        tools.galrun,
        flag,
        BENCH / "kernels" / f"{kernel}.gal",
        graph.edge_list,
    ]


def peer(program: Callable[[Tools], Command]) -> Callable[[Tools, str, GraphFiles], Command]:
    """Make the command for a program that holds all the kernels."""
    return lambda tools, kernel, graph: [*LARGE_STACK, *program(tools), kernel, graph.csr]


JIT = Runner("`--jit`", galrun_with("--jit"))
EAGER = Runner("`--jit=eager`", galrun_with("--jit=eager"))
INTERP = Runner("`--interp`", galrun_with("--interp"), "interpreted")

CPP = Runner("C++", peer(lambda tools: [tools.cpp_peer]))
NUMBA = Runner(
    "Numba", peer(lambda tools: [tools.numba_python, BENCH / "peers/python/with_numba.py"])
)
LUAJIT = Runner("LuaJIT", peer(lambda tools: [tools.luajit, BENCH / "peers/lua/main.lua"]))
CPYTHON = Runner(
    "CPython",
    peer(lambda tools: [tools.cpython, BENCH / "peers/python/with_lists.py"]),
    "interpreted",
)

PEERS = {"cpp": CPP, "numba": NUMBA, "luajit": LUAJIT, "cpython": CPYTHON}
