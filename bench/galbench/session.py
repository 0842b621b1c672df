"""One run of the benchmark: what was selected, and the kernel measurements that suites share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from galbench.alternation import PEER_ROUNDS
from galbench.graphs import GRAPHS, graph_files
from galbench.interleaving import interleave
from galbench.processes import output_and_peak_bytes, progress
from galbench.runners import PEERS, Runner
from galbench.timings import Timings, parse_timings, pooled
from galbench.tools import Tools


@dataclass(frozen=True)
class Selection:
    """The choices of the command line."""

    kernels: Sequence[str]
    graphs: Sequence[str]
    peers: Sequence[str]
    repetitions: int | None
    rounds: int | None
    round_numbers: Sequence[str]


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

    def repetitions(self, runner: Runner) -> int:
        """Tell how often a process runs the kernel. A compiler needs one run to warm up."""
        if runner.speed == "interpreted":
            return 1
        return 2 if self.is_large else 3


@dataclass(frozen=True)
class Measurement:
    """A runner's times for a case, and its processes' greatest peak of memory."""

    timings: Timings
    peak_bytes: int


@dataclass
class Session:
    """What a suite is given."""

    tools: Tools
    selection: Selection
    measured: dict[Case, list[dict[Runner, Measurement]]] = field(default_factory=dict)

    def cases(self) -> list[Case]:
        """List the selected kernels on the selected graphs."""
        kernels, graphs = self.selection.kernels, self.selection.graphs
        return [Case(kernel, graph) for graph in graphs for kernel in kernels]

    def peers(self) -> list[Runner]:
        """List the selected peers."""
        return [PEERS[name] for name in self.selection.peers]

    def measure(self, runners: Sequence[Runner], case: Case) -> list[Measurement]:
        """Let the runners take turns at a case, unless they have, and check that they agree."""
        groups = self.measured.setdefault(case, [])
        group = next((each for each in groups if each.keys() >= set(runners)), None)
        if group is None:
            group = self.take_turns(runners, case)
            groups.append(group)
        return [group[runner] for runner in runners]

    def take_turns(self, runners: Sequence[Runner], case: Case) -> dict[Runner, Measurement]:
        """Give each runner several processes."""
        chosen = self.selection
        runs = {
            each: partial(self.run, each, case, chosen.repetitions or case.repetitions(each))
            for each in runners
        }
        processes = interleave(runs, chosen.rounds or PEER_ROUNDS)
        times = {each.title: [it.timings for it in processes[each]] for each in runners}
        timings = pooled(str(case), times)
        return {
            each: Measurement(timings[each.title], max(it.peak_bytes for it in processes[each]))
            for each in runners
        }

    def run(self, runner: Runner, case: Case, repetitions: int) -> Measurement:
        """Run a case in a process of its own."""
        graph = graph_files(case.graph, self.tools.cache)
        command = [*runner.command(self.tools, case.kernel, graph), str(repetitions)]
        output, peak_bytes = output_and_peak_bytes(command)
        timings = parse_timings(output, f"{case} with {runner.title}")
        progress(f"{case}, {runner.title}: {timings.best * 1e3:.1f} ms")
        return Measurement(timings, peak_bytes)
