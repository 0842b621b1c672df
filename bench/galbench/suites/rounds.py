"""Programs that were written without a look at the engine, against C++, round by round."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from galbench import cpp
from galbench.alternation import race, timed
from galbench.graphs import graph_files
from galbench.processes import progress
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.runners import LARGE_STACK
from galbench.session import Case, Session
from galbench.tools import BENCH

FOLDER = BENCH / "rounds"
GRAPHS = ("skewed", "road")
REPETITIONS = 2
MEAN_LIMIT = 1.3
PROGRAM_LIMIT = 2.5


def numbers() -> list[str]:
    """List the rounds that have a folder, in order."""
    return sorted((path.name for path in FOLDER.iterdir() if path.name.isdecimal()), key=int)


def run(session: Session) -> Section:
    """Judge each selected round by itself."""
    section = Section(
        "Rounds of new programs against C++",
        "The two take turns, on one thread. Times are the best repetition's, in ms. A lower ratio "
        "is better.",
        ["round", "program", "graph", "C++", "galrun", "ratio"],
    )
    graphs = [graph for graph in GRAPHS if graph in session.selection.graphs]
    for number in session.selection.round_numbers if graphs else ():
        ratios = {}
        for program, peer in build_peers(session, number).items():
            for case in (Case(program.stem, graph) for graph in graphs):
                theirs, own = measure(session, case, program, peer)
                ratios[case] = own / theirs
                progress(f"round {number}, {case}: {times(ratios[case])}")
                cells = [milliseconds(theirs), milliseconds(own), times(ratios[case])]
                section.rows.append([number, *case, *cells])
        if ratios:
            summarise(section, number, ratios)
    return section


def build_peers(session: Session, number: str) -> dict[Path, Path]:
    """Find a round's programs, and build the C++ beside each before anything is timed."""
    compiler, folder = session.tools.cpp_compiler, session.tools.cache / "rounds" / number
    programs = sorted((FOLDER / number).glob("*.gal"))

    def build(program: Path) -> Path:
        return cpp.build(compiler, program.with_suffix(".cpp"), folder / program.stem)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return dict(zip(programs, pool.map(build, programs), strict=True))


def measure(session: Session, case: Case, program: Path, peer: Path) -> tuple[float, float]:
    """Find the best times of C++ and of galrun."""
    graph = graph_files(case.graph, session.tools.cache)
    repetitions = session.selection.repetitions or REPETITIONS
    runs = {
        "C++": timed(*LARGE_STACK, peer, graph.csr, repetitions),
        "galrun": timed(session.tools.galrun, "--threads=1", program, graph.edge_list, repetitions),
    }
    theirs, own = race(str(case), runs, session.selection.rounds).values()
    return theirs.best, own.best


def summarise(section: Section, number: str, ratios: dict[Case, float]) -> None:
    """Add a round's mean and worst, and its targets."""
    mean, worst = geometric_mean(ratios.values()), max(ratios, key=ratios.__getitem__)
    section.rows += [
        [number, "**geometric mean**", "", "", "", times(mean)],
        [number, f"**worst**: {worst.kernel}", worst.graph, "", "", times(ratios[worst])],
    ]
    verdicts = {f"{case} ({times(it)})": it <= PROGRAM_LIMIT for case, it in ratios.items()}
    promise = f"round {number}: at most {MEAN_LIMIT}x C++, geometric mean"
    section.targets += [
        Target(promise, times(mean), mean <= MEAN_LIMIT),
        target_for_each(f"round {number}: none above {PROGRAM_LIMIT}x C++", verdicts),
    ]
