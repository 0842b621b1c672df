"""What the Python peers share. ../../README.md has the protocol.

Their arguments are KERNEL GRAPH REPETITIONS [LOADED-PIPE FINISHED-PIPE].
"""

import sys
import time
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")
Answer = tuple[float, ...]


class Csr(NamedTuple):
    """The graph as it is in the file."""

    offsets: "array[int]"
    targets: "array[int]"
    weights: "array[float]"


def kernel_name() -> str:
    """Tell which kernel to run."""
    return sys.argv[1]


def load_csr() -> Csr:
    """Read the graph, with weights only for the kernels that use them."""
    counts, csr = array("I"), Csr(array("I"), array("I"), array("d"))
    with Path(sys.argv[2]).open("rb") as file:
        counts.fromfile(file, 2)
        csr.offsets.fromfile(file, counts[0] + 1)
        csr.targets.fromfile(file, counts[1])
        if kernel_name() in {"bellman_ford", "dijkstra", "build"}:
            csr.weights.fromfile(file, counts[1])
    return csr


def measure(kernel: Callable[[], Result], answer: Callable[[Result], Answer]) -> None:
    """Print the time and the answer of each repetition."""
    wait_for_driver(4)
    for _ in range(int(sys.argv[3])):
        start = time.perf_counter()
        result = kernel()
        print("seconds", time.perf_counter() - start)
        print("answer", *answer(result))
        # Freeing the result is no part of the next repetition.
        del result
    wait_for_driver(5)


def wait_for_driver(pipe_argument: int) -> None:
    """Hold still while the driver looks at this process's memory."""
    if pipe_argument < len(sys.argv):
        Path(sys.argv[pipe_argument]).read_bytes()
