"""The same two searches in each language, against GAL."""

from collections.abc import Mapping
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from statistics import quantiles

from galbench.graphs import graph_files
from galbench.interleaving import interleave
from galbench.processes import BenchmarkError, progress, timed_lines
from galbench.report import Section, milliseconds, target_for_each, times
from galbench.session import Case, Session
from galbench.tools import BENCH

LIMIT = 2
ROUNDS = 3
YARDSTICK = "gal"
REPETITIONS = {"bfs": 16, "bellman_ford": 8}


def run(session: Session) -> Section:
    """Time every language that has a folder, on the smaller graphs."""
    section = Section(
        "Each language against GAL",
        "Times are in ms for one repetition: the first decile over all runs. A ratio is the "
        "time over GAL's, so lower is better.",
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
    """Time one repetition in each language. The runs take turns, and must print one answer."""
    graph = graph_files(case.graph, session.tools.cache).edge_list
    repetitions = str(REPETITIONS[case.kernel])
    answers = set()

    def one_run(path: Path) -> list[float]:
        *done, (_, answer) = timed_lines([session.tools.galrun, path, graph, repetitions])
        answers.add(answer)
        return [end - start for (start, _), (end, _) in pairwise(done)]

    runs = {language: partial(one_run, path) for language, path in programs.items()}
    seconds = interleave(runs, session.selection.rounds or ROUNDS)
    if len(answers) > 1:
        raise BenchmarkError(f"for {case}, the languages disagree: {sorted(answers)}")
    # A line that is read late makes the next repetition look short, so the very best is not used.
    return {language: quantiles(chain(*each), n=10)[0] for language, each in seconds.items()}
