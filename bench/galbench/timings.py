"""Reads what a program that times itself has printed, and compares answers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from galbench.processes import BenchmarkError

Answer = tuple[float, ...]


@dataclass(frozen=True)
class Timings:
    """The time of each repetition, and the answer that they all gave."""

    seconds: tuple[float, ...]
    answer: Answer

    @property
    def first(self) -> float:
        """The time that includes any compiling."""
        return self.seconds[0]

    @property
    def best(self) -> float:
        """The time that noise has touched least."""
        return min(self.seconds)


def parse_timings(output: str, program: str) -> Timings:
    """Read a `seconds` line and an `answer` line for each repetition."""
    lines = [line.split() for line in output.splitlines() if line.strip()]
    seconds = tuple(float(words[1]) for words in lines if words[0] == "seconds")
    answers = [tuple(map(float, words[1:])) for words in lines if words[0] == "answer"]
    if not seconds or len(seconds) != len(answers):
        raise BenchmarkError(f"{program} did not print times and answers in pairs:\n{output}")
    for answer in answers:
        require_same(f"repetitions of {program}", answers[0], answer)
    return Timings(seconds, answers[0])


def pooled(case: str, runs: Mapping[str, Sequence[Timings]]) -> dict[str, Timings]:
    """Join the repetitions of each program's processes, and check that all answers agree."""
    first = next(iter(runs))
    answer = runs[first][0].answer
    for name, processes in runs.items():
        for process in processes:
            require_same(f"for {case}, {first} and {name}", answer, process.answer)
    return {
        name: Timings(tuple(time for each in processes for time in each.seconds), answer)
        for name, processes in runs.items()
    }


def require_same(who: str, expected: Answer, found: Answer) -> None:
    """Fail unless the answers agree. A NaN agrees with nothing."""
    if len(expected) != len(found) or not all(map(numbers_agree, expected, found)):
        raise BenchmarkError(f"{who} disagree: {expected} and {found}")


def numbers_agree(a: float, b: float) -> bool:
    """Compare whole numbers exactly. Others may round apart, as a fused multiply-add does."""
    return a == b if a % 1 == b % 1 == 0 else math.isclose(a, b, rel_tol=1e-9)
