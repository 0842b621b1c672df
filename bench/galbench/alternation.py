"""Compares programs that time themselves, in whole processes that take turns.

Unlike `turns`, it leaves each process all cores, so it also suits parallel work.
"""

from collections.abc import Callable, Mapping
from functools import partial
from statistics import geometric_mean, median
from typing import NamedTuple

from galbench.interleaving import interleave
from galbench.processes import Command, output_of, progress
from galbench.report import Section, milliseconds, times
from galbench.timings import Timings, parse_timings, pooled

# How many processes each side gets: against a peer, and against another way to start galrun.
PEER_ROUNDS = 2
ROUNDS = 5

# Runs a program once, given the start of galrun's command line.
Workload = Callable[[Command], Timings]
# By program and input.
Workloads = Mapping[tuple[str, str], Workload]


class Side(NamedTuple):
    """A way to start galrun."""

    title: str
    command: Command


class Comparison(NamedTuple):
    """Each side's best time, and the median over the rounds of the second's over the first's."""

    first_seconds: float
    second_seconds: float
    ratio: float


def timed(*command: object) -> Callable[[], Timings]:
    """Make the run of a program that prints its own times and answers."""
    words = [str(word) for word in command]
    return lambda: parse_timings(output_of(words), " ".join(words))


def self_timed(*arguments: object) -> Workload:
    """Make the workload of such a program of galrun's."""
    return lambda galrun: timed(*galrun, *arguments)()


def race(
    case: str, runs: Mapping[str, Callable[[], Timings]], rounds: int | None
) -> dict[str, Timings]:
    """Let galrun and its peers take turns, check that they agree, and give all their times."""
    return pooled(case, interleave(runs, rounds or PEER_ROUNDS))


def compare(name: str, workload: Workload, sides: tuple[Side, Side], rounds: int) -> Comparison:
    """Let both sides take turns, check that they agree, and compare them round by round."""
    runs = interleave({side.title: partial(workload, side.command) for side in sides}, rounds)
    pooled(name, runs)
    pairs = [(first.best, second.best) for first, second in zip(*runs.values(), strict=True)]
    firsts, seconds = zip(*pairs, strict=True)
    return Comparison(min(firsts), min(seconds), median(b / a for a, b in pairs))


def tabulate(
    title: str, workloads: Workloads, sides: tuple[Side, Side], rounds: int | None
) -> tuple[Section, dict[tuple[str, str], float]]:
    """Compare the sides on each workload, and give the table and the ratios."""
    first, second = (side.title for side in sides)
    section = Section(
        title,
        "The two take turns, in a fresh process each. Times are the best repetition's, in ms. The "
        "ratio is the median over the rounds.",
        ["program", "input", first, second, f"{second} / {first}"],
    )
    ratios = {}
    for case, workload in workloads.items():
        name = " on ".join(case)
        *seconds, ratios[case] = compare(name, workload, sides, rounds or ROUNDS)
        progress(f"{name}: {times(ratios[case])}")
        section.rows.append([*case, *map(milliseconds, seconds), times(ratios[case])])
    if ratios:
        mean = geometric_mean(ratios.values())
        section.rows.append(["**geometric mean**", "", "", "", times(mean)])
    return section, ratios
