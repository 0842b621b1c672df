"""Compares two ways to start galrun on the same programs, in whole processes that take turns.

Unlike `turns`, it leaves each process all cores, so it also suits parallel work.
"""

from collections.abc import Callable, Mapping
from statistics import geometric_mean, median
from typing import NamedTuple

from galbench.processes import Command, output_of, progress
from galbench.report import Section, milliseconds, times
from galbench.timings import Timings, parse_timings, require_same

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


def self_timed(*arguments: object) -> Workload:
    """Make the workload of a program that prints its own times and answers."""
    words = [str(argument) for argument in arguments]
    return lambda galrun: parse_timings(output_of([*galrun, *words]), " ".join(words))


def compare(name: str, workload: Workload, sides: tuple[Side, Side], rounds: int) -> Comparison:
    """Run both sides in each round, each going first in turn, and check that they agree."""
    pairs = []
    for turn in range(rounds):
        order = (1, 0) if turn % 2 else (0, 1)
        runs = {index: workload(sides[index].command) for index in order}
        who = f"for {name}, {sides[0].title} and {sides[1].title}"
        require_same(who, runs[0].answer, runs[1].answer)
        pairs.append((runs[0].best, runs[1].best))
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
