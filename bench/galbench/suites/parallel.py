"""`parallel for` against the same loop run serially, and against OpenMP and Numba's `prange`."""

from pathlib import Path
from typing import NamedTuple

from galbench.alternation import Workloads, race, self_timed, timed
from galbench.graphs import graph_files
from galbench.processes import Command, progress
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.session import Case, Session
from galbench.tools import BENCH, Tools
from galbench.turns import compare

PROGRAMS = ("closeness", "brandes", "pagerank", "levels", "bellman_ford")
GRAPHS = ("skewed", "road")
REPETITIONS = 3
TURNS = 2
ONE_THREAD_LIMIT = 1.05
# The most time on two threads, over OpenMP's and over the plain loop's.
OPENMP_LIMIT = 1.25
PLAIN_LIMIT = 1.1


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
    cases = [Case(program, graph) for graph in graphs for program in PROGRAMS]
    measured = {case: measure(session, case) for case in cases}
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
        for name in PROGRAMS
    }


def measure(session: Session, case: Case) -> Seconds:
    """Let the ways to run a case take turns."""
    tools = session.tools
    graph = graph_files(case.graph, tools.cache)
    plain, program = both_programs(case.kernel, tools.cache)
    prange_peer = [tools.numba_python, BENCH / "peers/python/with_prange.py"]
    commands: dict[str, Command] = {
        "plain `for`": [tools.galrun, "--threads=1", plain, graph.edge_list],
        "2 threads": [tools.galrun, "--threads=2", program, graph.edge_list],
        "OpenMP": ["env", "OMP_NUM_THREADS=2", tools.openmp_peer, case.kernel, graph.csr],
        "`prange`": ["env", "NUMBA_NUM_THREADS=2", *prange_peer, case.kernel, graph.csr],
    }
    repetitions = session.selection.repetitions or REPETITIONS
    runs = {way: timed(*command, repetitions) for way, command in commands.items()}
    best = {way: it.best for way, it in race(str(case), runs, session.selection.rounds).items()}
    progress(f"{case}: " + ", ".join(f"{way} {milliseconds(it)} ms" for way, it in best.items()))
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
    """Judge every case."""

    def at_most(limit: float, threads: str, rival: str, ratios: dict[Case, float]) -> Target:
        verdicts = {f"{case} ({times(it)})": it <= limit for case, it in ratios.items()}
        return target_for_each(f"`parallel for` on {threads}: at most {limit}x {rival}", verdicts)

    over_openmp = {case: it.two_threads / it.openmp for case, it in measured.items()}
    over_plain = {case: it.two_threads / it.plain for case, it in measured.items()}
    return [
        at_most(OPENMP_LIMIT, "2 threads", "OpenMP", over_openmp),
        at_most(PLAIN_LIMIT, "2 threads", "a plain `for`", over_plain),
        at_most(ONE_THREAD_LIMIT, "1 thread", "a plain `for`", overheads),
    ]


def both_programs(name: str, cache: Path) -> tuple[Path, Path]:
    """Derive the program without the word `parallel` from the one with it, and give both."""
    program = BENCH / "parallel" / f"{name}.gal"
    source = program.read_text().replace("parallel for", "for")
    copy = cache / f"plain_{program.name}"
    copy.write_text(source.replace('include "', f'include "{program.parent}/'))
    return copy, program
