"""`parallel for` against the same loop run serially, and against OpenMP and Numba's `prange`."""

from pathlib import Path
from typing import NamedTuple

from galbench.alternation import Workloads, self_timed
from galbench.graphs import graph_files
from galbench.processes import Command, output_of, progress
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.session import Case, Session
from galbench.timings import parse_timings, require_same
from galbench.tools import BENCH, CPP_FLAGS, Tools, debian_program
from galbench.turns import compare

GRAPHS = ("skewed", "road")
REPETITIONS = 3
ROUNDS = 3
TURNS = 2
ONE_THREAD_LIMIT = 1.05


class Goal(NamedTuple):
    """The least speed-up of two threads over a plain `for`, and where it is promised."""

    speedup: float
    graphs: tuple[str, ...]


GOALS = {
    "closeness": Goal(1.7, ("skewed",)),
    "brandes": Goal(1.7, ("skewed",)),
    "pagerank": Goal(1.6, ("skewed",)),
    "levels": Goal(1.0, GRAPHS),
    "bellman_ford": Goal(1.0, GRAPHS),
}


class Seconds(NamedTuple):
    """The best time of each way to run a case."""

    plain: float
    two_threads: float
    openmp: float
    prange: float

    @property
    def speedup(self) -> float:
        """What the second thread gains."""
        return self.plain / self.two_threads


def run(session: Session) -> Section:
    """Measure every program on the selected small graphs."""
    section = Section(
        "Parallel loops",
        "Times are the best repetition's, in ms. OpenMP and `prange` have two threads, and their "
        "Bellman-Ford pulls where GAL's uses `min=`. Only for the speed-up is higher better.",
        [
            *("program", "graph", "plain `for`", "2 threads", "OpenMP", "`prange`"),
            *("1 thread / plain", "speed-up on 2", "2 threads / OpenMP", "2 threads / `prange`"),
        ],
    )
    graphs = [graph for graph in GRAPHS if graph in session.selection.graphs]
    if not graphs:
        return section
    openmp_peer = build_openmp_peer(session.tools)
    cases = [Case(program, graph) for graph in graphs for program in GOALS]
    measured = {case: measure(session, case, openmp_peer) for case in cases}
    overheads = {case: cost_on_one_thread(session.tools, case) for case in cases}
    for case, seconds in measured.items():
        against_peers = (seconds.two_threads / peer for peer in (seconds.openmp, seconds.prange))
        ratios = [overheads[case], seconds.speedup, *against_peers]
        section.rows.append([*case, *map(milliseconds, seconds), *map(times, ratios)])
    section.targets = targets(measured, overheads)
    return section


def workloads(session: Session) -> Workloads:
    """List galrun's own runs, on two threads."""
    return {
        (name, graph): self_timed(
            "--threads=2",
            BENCH / "parallel" / f"{name}.gal",
            graph_files(graph, session.tools.cache).edge_list,
            session.selection.repetitions or REPETITIONS,
        )
        for graph in GRAPHS
        if graph in session.selection.graphs
        for name in GOALS
    }


def measure(session: Session, case: Case, openmp_peer: Path) -> Seconds:
    """Run a case in each way, and check that the answers agree."""
    tools = session.tools
    graph = graph_files(case.graph, tools.cache)
    plain, program = both_programs(case.kernel, tools.cache)
    prange_peer = [tools.numba_python, BENCH / "peers/python/with_prange.py"]
    commands: dict[str, Command] = {
        "plain `for`": [tools.galrun, "--threads=1", plain, graph.edge_list],
        "2 threads": [tools.galrun, "--threads=2", program, graph.edge_list],
        "OpenMP": ["env", "OMP_NUM_THREADS=2", openmp_peer, case.kernel, graph.csr],
        "`prange`": ["env", "NUMBA_NUM_THREADS=2", *prange_peer, case.kernel, graph.csr],
    }
    repetitions = str(session.selection.repetitions or REPETITIONS)
    # The targets allow less than a machine's speed drifts, so galrun's two ways alternate.
    ways = [*commands, *list(commands)[:2] * (ROUNDS - 1)]
    best: dict[str, float] = {}
    runs = []
    for way in ways:
        output = output_of([*commands[way], repetitions])
        runs.append(parse_timings(output, f"{case} with {way}"))
        require_same(f"for {case}, plain `for` and {way}", runs[0].answer, runs[-1].answer)
        progress(f"{case}, {way}: {milliseconds(runs[-1].best)} ms")
        best[way] = min(runs[-1].best, best.get(way, runs[-1].best))
    return Seconds(*best.values())


def cost_on_one_thread(tools: Tools, case: Case) -> float:
    """Measure what `parallel` costs when it cannot help."""
    graph = graph_files(case.graph, tools.cache).edge_list
    plain, program = both_programs(case.kernel, tools.cache)
    galrun: Command = [tools.galrun, "--threads=1"]
    _, ratio = compare([*galrun, plain, graph], [*galrun, program, graph], TURNS)
    progress(f"{case}, 1 thread: {times(ratio)}")
    return ratio


def targets(measured: dict[Case, Seconds], overheads: dict[Case, float]) -> list[Target]:
    """Judge the cases that have a goal."""
    judged = {case: s for case, s in measured.items() if case.graph in GOALS[case.kernel].graphs}
    speedups = []
    for case, seconds in judged.items():
        least = GOALS[case.kernel].speedup
        promise = f"`parallel for` on 2 threads: at least {least}x for {case}"
        speedups.append(Target(promise, times(seconds.speedup), seconds.speedup >= least))
    verdicts = {f"{case} ({times(it)})": it <= ONE_THREAD_LIMIT for case, it in overheads.items()}
    promise = f"`parallel for` on 1 thread: at most {ONE_THREAD_LIMIT}x a plain `for`"
    return [*speedups, target_for_each(promise, verdicts)]


def both_programs(name: str, cache: Path) -> tuple[Path, Path]:
    """Derive the program without the word `parallel` from the one with it, and give both."""
    program = BENCH / "parallel" / f"{name}.gal"
    source = program.read_text().replace("parallel for", "for")
    copy = cache / f"plain_{program.name}"
    copy.write_text(source.replace('include "', f'include "{program.parent}/'))
    return copy, program


def build_openmp_peer(tools: Tools) -> Path:
    """Build afresh, because `-march=native` ties the program to a machine."""
    progress("building the OpenMP peer")
    compiler, binary = debian_program("g++"), tools.cache / "openmp-peer"
    output_of([compiler, *CPP_FLAGS, "-fopenmp", BENCH / "peers/cpp/openmp.cpp", "-o", binary])
    version = output_of([compiler, "-dumpfullversion"]).strip()
    tools.versions.append(f"OpenMP of g++ {version}")
    return binary
