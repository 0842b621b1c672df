"""Hello world against Python's."""

from galbench.processes import Command, time_interleaved
from galbench.report import Section, Target, milliseconds, times
from galbench.session import Session
from galbench.tools import BENCH

ROUNDS = 101


def run(session: Session) -> Section:
    """Time both from start to exit."""
    commands: dict[str, Command] = {
        "`python3 -S`": [session.tools.cpython, "-S", BENCH / "programs/hello.py"],
        "galrun": [session.tools.galrun, BENCH / "programs/hello.gal"],
    }
    python, galrun = time_interleaved(commands, ROUNDS).seconds.values()
    ratio = galrun / python
    return Section(
        "Hello world",
        f"Whole processes, in ms: the medians of {ROUNDS} interleaved runs.",
        [*commands, "ratio"],
        [[milliseconds(python), milliseconds(galrun), times(ratio)]],
        [Target("hello world: at most a third of `python3 -S`", times(ratio), ratio <= 1 / 3)],
    )
