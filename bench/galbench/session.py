"""One run of the benchmark: what was selected, and the kernel measurements that suites share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from galbench.graphs import GRAPHS, graph_files
from galbench.processes import output_and_peak_bytes, progress
from galbench.runners import PEERS, Runner
from galbench.timings import Timings, parse_timings, require_same
from galbench.tools import Tools


@dataclass(frozen=True)
class Selection:
    """The choices of the command line."""

    kernels: Sequence[str]
    graphs: Sequence[str]
    peers: Sequence[str]
    repetitions: int | None
    rounds: int | None


class Case(NamedTuple):
    """A kernel on a graph."""

    kernel: str
    graph: str

    def __str__(self) -> str:
        return f"{self.kernel} on {self.graph}"

    @property
    def is_large(self) -> bool:
        """Whether the graph is one of the ten times larger ones."""
        return GRAPHS[self.graph].is_large

    def suits(self, runner: Runner) -> bool:
        """Tell whether the runner finishes in reasonable time."""
        return runner.speed == "compiled" or not self.is_large


@dataclass(frozen=True)
class Measurement:
    """One process's run of a case."""

    timings: Timings
    peak_bytes: int


@dataclass
class Session:
    """What a suite is given."""

    tools: Tools
    selection: Selection
    measured: dict[Case, dict[Runner, Measurement]] = field(default_factory=dict)

    def cases(self) -> list[Case]:
        """List the selected kernels on the selected graphs."""
        kernels, graphs = self.selection.kernels, self.selection.graphs
        return [Case(kernel, graph) for graph in graphs for kernel in kernels]

    def peers(self) -> list[Runner]:
        """List the selected peers."""
        return [PEERS[name] for name in self.selection.peers]

    def measure(self, runner: Runner, case: Case) -> Measurement:
        """Run a case unless that is done, and check the answer against every other runner's."""
        by_runner = self.measured.setdefault(case, {})
        if runner not in by_runner:
            is_slow = runner.speed == "interpreted" or case.is_large
            measurement = self.run(
                runner, case, self.selection.repetitions or (2 if is_slow else 5)
            )
            for other, earlier in by_runner.items():
                who = f"for {case}, {other.title} and {runner.title}"
                require_same(who, earlier.timings.answer, measurement.timings.answer)
            by_runner[runner] = measurement
        return by_runner[runner]

    def run(self, runner: Runner, case: Case, repetitions: int) -> Measurement:
        """Run a case in a process of its own."""
        graph = graph_files(case.graph, self.tools.cache)
        command = [*runner.command(self.tools, case.kernel, graph), str(repetitions)]
        output, peak_bytes = output_and_peak_bytes(command)
        timings = parse_timings(output, f"{case} with {runner.title}")
        progress(f"{case}, {runner.title}: {timings.best * 1e3:.1f} ms")
        return Measurement(timings, peak_bytes)
