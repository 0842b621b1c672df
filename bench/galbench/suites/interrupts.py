"""How soon Ctrl-C ends a run that is in the middle of long work."""

import re
import signal
import tempfile
import time
from collections.abc import Iterator

from galbench.graphs import graph_files
from galbench.processes import (
    TIME_LIMIT_SECONDS,
    BenchmarkError,
    Command,
    Process,
    finish,
    on_terminal,
    progress,
    wait_for_exit,
)
from galbench.report import Section, milliseconds, target_for_each
from galbench.session import Session
from galbench.tools import BENCH

PROGRAM = BENCH / "programs/long_steps.gal"
MOMENTS = 4
LIMIT_SECONDS = 0.1
# What `subprocess` reports for a process that the signal has ended.
INTERRUPTED = -signal.SIGINT


def run(session: Session) -> Section:
    """Interrupt each step of the program at moments that are spread over it."""
    moments = session.selection.repetitions or MOMENTS
    graph = "skewed-10x" if "skewed-10x" in session.selection.graphs else "skewed"
    section = Section(
        "Ctrl-C",
        f"In ms, from the signal to the end of the process: the longest of {moments} moments. "
        f"Containers hold up to 16M elements, and the graph is `{graph}`.",
        ["step", "its length", "delay"],
    )
    edge_list, verdicts = graph_files(graph, session.tools.cache).edge_list, {}
    for step, subject in steps():
        progress(f"interrupting {step}")
        with tempfile.TemporaryDirectory(dir=session.tools.cache) as folder:
            command: Command = [session.tools.galrun, PROGRAM, step, subject, edge_list, folder]
            length, delay = length_and_longest_delay(command, moments)
        verdicts[f"{step} ({milliseconds(delay)} ms)"] = delay <= LIMIT_SECONDS
        section.rows.append([step, milliseconds(length), milliseconds(delay)])
    promise = f"Ctrl-C: ends the run within {LIMIT_SECONDS * 1e3:.0f} ms"
    section.targets.append(target_for_each(promise, verdicts))
    return section


def steps() -> Iterator[tuple[str, str]]:
    """List the program's steps, each with what it works on."""
    for function in PROGRAM.read_text().split("void on_")[1:]:
        subject = function.partition("(")[0]
        yield from ((step, subject) for step in re.findall(r'repeating\("(.*?)"\)', function))


def length_and_longest_delay(command: Command, moments: int) -> tuple[float, float]:
    """Time the step in a first process, which is interrupted early in its second repetition."""
    length, delays = 0.0, []
    for moment in range(moments):
        with on_terminal(command) as (process, lines):
            start = next_repetition(process, lines)
            length = length or next_repetition(process, lines) - start
            time.sleep(length * (moment + 0.5) / moments)
            delays.append(delay_of_interrupt(process))
    return length, max(delays)


def next_repetition(process: Process, lines: Iterator[str]) -> float:
    """Wait for one to start, and tell when it does."""
    if next(lines, None) is None:
        finish(process)
        raise BenchmarkError(f"`{process.description}` has no such step")
    return time.perf_counter()


def delay_of_interrupt(process: Process) -> float:
    """Send the signal, and see that the program says where it was."""
    sent = time.perf_counter()
    process.child.send_signal(signal.SIGINT)
    wait_for_exit(process, TIME_LIMIT_SECONDS)
    delay, errors = time.perf_counter() - sent, process.stderr.read_text()
    if process.child.wait() != INTERRUPTED or f"--> {PROGRAM}:" not in errors:
        raise BenchmarkError(f"`{process.description}` did not stop as it should\n{errors}")
    return delay
