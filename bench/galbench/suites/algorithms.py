"""The built-in algorithms against igraph, NetworKit and rustworkx."""

import sys
from importlib import metadata
from statistics import geometric_mean

from galbench.alternation import Workloads, self_timed
from galbench.graphs import graph_files
from galbench.processes import output_of, progress
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.session import Case, Session
from galbench.timings import parse_timings, require_same
from galbench.tools import BENCH

TASKS = (
    "bfs",
    "shortest_paths",
    "pagerank",
    "components",
    "triangles",
    "clustering",
    "betweenness",
)
LIBRARIES = ("igraph", "networkit", "rustworkx")
GRAPHS = ("skewed", "road")
REPETITIONS = 5
LEAST_MEAN = 4
LEAST_FOR_EACH = 1.5


def run(session: Session) -> Section:
    """Measure every task on the selected small graphs."""
    section = Section(
        "Built-in algorithms",
        "Times are the best repetition's, in ms, on all cores. A library with no quick way to do "
        "a task has no time. The speed-up is over the fastest library, so higher is better.",
        ["algorithm", "graph", "galrun", *LIBRARIES, "speed-up"],
    )
    graphs = [graph for graph in GRAPHS if graph in session.selection.graphs]
    speedups: dict[Case, float] = {}
    for case in (Case(task, graph) for graph in graphs for task in TASKS):
        own, peers = measure(session, case)
        speedups[case] = min(peers.values()) / own
        cells = (milliseconds(peers[name]) if name in peers else "" for name in LIBRARIES)
        section.rows.append([*case, milliseconds(own), *cells, times(speedups[case])])
    if speedups:
        versions = (f"{library} {metadata.version(library)}" for library in LIBRARIES)
        session.tools.versions += versions
        section.targets = targets(speedups)
    return section


def workloads(session: Session) -> Workloads:
    """List galrun's own runs."""
    return {
        (name, graph): self_timed(
            BENCH / "algorithms" / f"{name}.gal",
            graph_files(graph, session.tools.cache).edge_list,
            session.selection.repetitions or REPETITIONS,
        )
        for graph in GRAPHS
        if graph in session.selection.graphs
        for name in TASKS
    }


def measure(session: Session, case: Case) -> tuple[float, dict[str, float]]:
    """Find the best time of galrun and of each library, and check that the answers agree."""
    graph = graph_files(case.graph, session.tools.cache)
    repetitions = str(session.selection.repetitions or REPETITIONS)
    program = BENCH / "algorithms" / f"{case.kernel}.gal"
    output = output_of([session.tools.galrun, program, graph.edge_list, repetitions])
    own = parse_timings(output, f"{case} with galrun")
    progress(f"{case}, galrun: {milliseconds(own.best)} ms")
    peers = {}
    for library in LIBRARIES:
        peer = [sys.executable, str(BENCH / "peers/python/with_libraries.py"), library]
        if output := output_of([*peer, case.kernel, graph.csr, repetitions]):
            timings = parse_timings(output, f"{case} with {library}")
            require_same(f"for {case}, galrun and {library}", own.answer, timings.answer)
            progress(f"{case}, {library}: {milliseconds(timings.best)} ms")
            peers[library] = timings.best
    return own.best, peers


def targets(speedups: dict[Case, float]) -> list[Target]:
    """Judge the speed-ups over the fastest library."""
    mean = geometric_mean(speedups.values())
    verdicts = {
        f"{case} ({times(each)})": each >= LEAST_FOR_EACH for case, each in speedups.items()
    }
    promise = f"Algorithms: at least {LEAST_MEAN}x the fastest library, geometric mean"
    return [
        Target(promise, times(mean), mean >= LEAST_MEAN),
        target_for_each(f"Algorithms: none below {LEAST_FOR_EACH}x the fastest library", verdicts),
    ]
