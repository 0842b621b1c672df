"""Compares two programs whose difference is smaller than the drift in a machine's speed.

Both stay alive, and take turns on one core. Each turn is set against the other's next to it.
"""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import geometric_mean, median
from typing import NamedTuple

from galbench.processes import BenchmarkError, Command, Process, finish, on_terminal
from galbench.timings import Timings, parse_timings, require_same

# Where a process's memory happens to lie changes its speed too, so there are several of each.
PAIRS = 4
TURNS = 4
ENDLESS = str(10**9)


class Comparison(NamedTuple):
    """The median time of the first program, and the second's time over the first's."""

    seconds: float
    ratio: float


def compare(first: Command, second: Command, turns: int | None) -> Comparison:
    """Run two kernels' commands, which lack only the number of repetitions."""
    core = max(os.sched_getaffinity(0))
    seconds, ratios = [], []
    for _ in range(PAIRS):
        with player(first, core) as one, player(second, core) as other:
            before = one.turn()
            for _ in range(turns or TURNS):
                between, after = other.turn(), one.turn()
                both = f"`{one.process.description}` and `{other.process.description}`"
                require_same(both, before.answer, between.answer)
                seconds.append(after.best)
                ratios.append(between.best / geometric_mean([before.best, after.best]))
                before = after
    return Comparison(median(seconds), median(ratios))


@dataclass
class Player:
    """A program that repeats its kernel for ever, and is suspended between its turns."""

    process: Process
    output: Iterator[str]

    def turn(self) -> Timings:
        """Let it end the repetition that was suspended, which warms the caches, and do one more."""
        self.process.child.send_signal(signal.SIGCONT)
        lines = self.repetition() + self.repetition()
        self.process.child.send_signal(signal.SIGSTOP)
        return parse_timings(lines, self.process.description)

    def repetition(self) -> str:
        """Read as far as the next answer."""
        lines = ""
        for line in self.output:
            lines += f"{line}\n"
            if line.startswith("answer"):
                return lines
        finish(self.process)
        raise BenchmarkError(f"`{self.process.description}` ended before its last turn")


@contextmanager
def player(command: Command, core: int) -> Iterator[Player]:
    """Start a program, and let it warm up."""
    with on_terminal([*command, ENDLESS]) as (process, output):
        ready = Player(process, output)
        ready.repetition()
        # Only its main thread is held there. Those that it has started by now stay free.
        os.sched_setaffinity(process.pid, {core})
        ready.process.child.send_signal(signal.SIGSTOP)
        yield ready
