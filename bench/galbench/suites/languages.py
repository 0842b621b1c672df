"""The same two searches in each language, against GAL."""

from collections.abc import Mapping
from pathlib import Path

from galbench.graphs import graph_files
from galbench.processes import BenchmarkError, Command, progress, time_interleaved
from galbench.report import Section, milliseconds, target_for_each, times
from galbench.session import Case, Session
from galbench.tools import BENCH

LIMIT = 2
ROUNDS = 3
YARDSTICK = "gal"

# Each kernel's repetitions in the short run, which covers loading and compiling, and in the long.
REPETITIONS = {"bfs": (2, 202), "bellman_ford": (2, 42)}


def run(session: Session) -> Section:
    """Time every language that has a folder, on the smaller graphs."""
    section = Section(
        "Each language against GAL",
        f"Times are in ms for one repetition: the difference between the medians of {ROUNDS} long "
        f"and {ROUNDS} short runs. A ratio is the time over GAL's, so lower is better.",
        ["kernel", "graph", "language", "time", "ratio"],
    )
    verdicts = {}
    cases = [Case(kernel, graph) for graph in session.selection.graphs for kernel in REPETITIONS]
    for case in (case for case in cases if not case.is_large):
        progress(f"{case} in each language")
        seconds = time_repetition(session, case, programs_for(case.kernel))
        for language, own in seconds.items():
            ratio = own / seconds[YARDSTICK]
            section.rows.append([*case, f"`{language}`", milliseconds(own), times(ratio)])
            if language != YARDSTICK:
                verdicts[f"`{language}`, {case} ({times(ratio)})"] = ratio <= LIMIT
    if verdicts:
        section.targets.append(target_for_each(f"each language: within {LIMIT}x of GAL", verdicts))
    return section


def programs_for(kernel: str) -> dict[str, Path]:
    """Find the kernel in each language's folder, with GAL's first."""
    paths = sorted((BENCH / "languages").glob(f"*/{kernel}.*"))
    paths.sort(key=lambda path: path.parent.name != YARDSTICK)
    return {path.parent.name: path for path in paths}


def time_repetition(session: Session, case: Case, programs: Mapping[str, Path]) -> dict[str, float]:
    """Time one repetition in each language. All runs take turns, and must print one answer."""
    graph = graph_files(case.graph, session.tools.cache).edge_list
    few, many = REPETITIONS[case.kernel]
    commands: dict[str, Command] = {
        f"{language} x{count}": [session.tools.galrun, path, graph, str(count)]
        for language, path in programs.items()
        for count in (few, many)
    }
    whole = time_interleaved(commands, ROUNDS).seconds
    seconds = {
        language: (whole[f"{language} x{many}"] - whole[f"{language} x{few}"]) / (many - few)
        for language in programs
    }
    if min(seconds.values()) <= 0:
        raise BenchmarkError(f"for {case}, a long run beat a short one: use an idle machine")
    return seconds
