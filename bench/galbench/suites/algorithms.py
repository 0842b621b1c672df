"""The built-in algorithms against igraph, NetworKit and rustworkx."""

import sys
from importlib import metadata
from statistics import geometric_mean

from galbench.alternation import Workloads, race, self_timed, timed
from galbench.graphs import graph_files
from galbench.processes import Command, output_of, progress
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.session import Case, Session
from galbench.timings import parse_timings, pooled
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
REPETITIONS = 3
TRIAL_REPETITIONS = 2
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
    """Try each library, and let galrun take turns with the fastest. Give the best times."""
    graph = graph_files(case.graph, session.tools.cache)
    script = BENCH / "peers/python/with_libraries.py"
    commands: dict[str, Command] = {
        name: [sys.executable, script, name, case.kernel, graph.csr] for name in LIBRARIES
    }
    trials = {
        library: [parse_timings(output, f"{case} with {library}")]
        for library, command in commands.items()
        if (output := output_of([*command, str(TRIAL_REPETITIONS)]))
    }
    peers = pooled(str(case), trials)
    fastest = min(peers, key=lambda library: peers[library].best)
    repetitions = session.selection.repetitions or REPETITIONS
    program = BENCH / "algorithms" / f"{case.kernel}.gal"
    runs = {
        "galrun": timed(session.tools.galrun, program, graph.edge_list, repetitions),
        fastest: timed(*commands[fastest], repetitions),
    }
    own, peers[fastest] = race(str(case), runs, session.selection.rounds).values()
    progress(f"{case}: {milliseconds(own.best)} ms, {fastest} {milliseconds(peers[fastest].best)}")
    return own.best, {library: timings.best for library, timings in peers.items()}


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
