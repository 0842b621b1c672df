"""Runs programs, and measures them from outside."""

import errno
import os
import select
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from galbench.interleaving import interleave

Command = Sequence[str | Path]

TIME_LIMIT_SECONDS = 600


class BenchmarkError(Exception):
    """A program failed, or gave a wrong answer."""


class OutOfTimeError(BenchmarkError):
    """A program was stopped at its time limit."""


@dataclass(frozen=True)
class WholeRuns:
    """The output that some programs agree on, and each one's median time from start to exit."""

    output: str
    seconds: dict[str, float]


def progress(message: str) -> None:
    """Say what is going on, outside the report."""
    print(message, file=sys.stderr, flush=True)


def output_of(command: Command, time_limit: float | None = TIME_LIMIT_SECONDS) -> str:
    """Run a program to its end."""
    with started(command) as process:
        return finish(process, time_limit)


def time_interleaved(
    commands: Mapping[str, Command], rounds: int, time_limit: float = TIME_LIMIT_SECONDS
) -> WholeRuns:
    """Time whole processes in turns."""
    outputs: set[str] = set()

    def run(command: Command) -> float:
        with started(command) as process:
            wait_for_exit(process, time_limit)
            seconds = time.perf_counter() - process.start_time
            outputs.add(finish(process))
        return seconds

    seconds = interleave({name: partial(run, each) for name, each in commands.items()}, rounds)
    if len(outputs) > 1:
        raise BenchmarkError(f"{' and '.join(commands)} print different text: {sorted(outputs)}")
    return WholeRuns(outputs.pop(), {name: statistics.median(seconds[name]) for name in commands})


def timed_lines(command: Command) -> list[tuple[float, str]]:
    """Run a program to its end, and note when each line arrives."""
    with on_terminal(command) as (process, output):
        lines = [(time.perf_counter(), line) for line in output]
        finish(process)
    return lines


def output_and_peak_bytes(command: Command) -> tuple[str, int]:
    """Run a program that reads one named pipe once it has loaded, and another once it is done.

    The peak is that of its resident memory between the two.
    """
    with tempfile.TemporaryDirectory() as folder:
        loaded, finished = Path(folder, "loaded"), Path(folder, "finished")
        os.mkfifo(loaded)
        os.mkfifo(finished)
        with started([*command, loaded, finished]) as process:
            with held_at(loaded, process):
                reset_peak_resident_size = "5"
                Path(f"/proc/{process.pid}/clear_refs").write_text(reset_peak_resident_size)
            with held_at(finished, process):
                status = Path(f"/proc/{process.pid}/status").read_text()
            peak_kibibytes = int(status.partition("VmHWM:")[2].split()[0])
            return finish(process), peak_kibibytes * 1024


@dataclass(frozen=True)
class Process:
    """A running program. Its output goes to files, so it never waits for a reader."""

    child: subprocess.Popen[bytes]
    description: str
    start_time: float
    stdout: Path
    stderr: Path

    @property
    def pid(self) -> int:
        """The process's id."""
        return self.child.pid


@contextmanager
def started(command: Command, terminal: int | None = None) -> Iterator[Process]:
    """Start a program, and see that it does not outlive the block."""
    description = shlex.join(map(str, command))
    stdout, stderr = os.memfd_create("stdout"), os.memfd_create("stderr")
    start_time = time.perf_counter()
    try:
        output = stdout if terminal is None else terminal
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=stderr)
    except OSError as error:
        raise BenchmarkError(f"cannot start `{description}`: {error.strerror}") from error
    try:
        files = Path("/proc/self/fd")
        yield Process(child, description, start_time, files / str(stdout), files / str(stderr))
    finally:
        child.kill()
        child.wait()
        os.close(stdout)
        os.close(stderr)


@contextmanager
def on_terminal(command: Command) -> Iterator[tuple[Process, Iterator[str]]]:
    """Start a program on a terminal, where it writes line by line, and give those lines."""

    def lines() -> Iterator[str]:
        # Reading a terminal that nothing holds open any more is an error.
        with suppress(OSError):
            yield from map(str.strip, output)

    reader, terminal = os.openpty()
    with started(command, terminal) as process, os.fdopen(reader) as output:
        os.close(terminal)
        yield process, lines()


def finish(process: Process, time_limit: float | None = TIME_LIMIT_SECONDS) -> str:
    """Wait for success, and return the output."""
    wait_for_exit(process, time_limit)
    if status := process.child.wait():
        errors = process.stderr.read_text(errors="replace")
        raise BenchmarkError(f"`{process.description}` ended with status {status}\n{errors}")
    return process.stdout.read_text()


def wait_for_exit(process: Process, time_limit: float | None) -> None:
    """Wait without polling, unlike `Popen.wait`, which would blur the time of a short run."""
    if process.child.returncode is None:
        exited = os.pidfd_open(process.pid)
        ready, _, _ = select.select([exited], [], [], time_limit)
        os.close(exited)
        if not ready:
            raise OutOfTimeError(f"`{process.description}` ran for over {time_limit} seconds")


@contextmanager
def held_at(pipe: Path, process: Process) -> Iterator[None]:
    """Wait until the program opens the pipe, and keep it reading until the block ends."""
    deadline = time.monotonic() + TIME_LIMIT_SECONDS
    while (writer := open_if_read(pipe)) is None:
        if process.child.poll() is not None:
            finish(process)
            raise BenchmarkError(f"`{process.description}` ended without reading {pipe.name}")
        if time.monotonic() > deadline:
            raise OutOfTimeError(f"`{process.description}` did not read {pipe.name} in time")
        time.sleep(0.02)
    try:
        yield
    finally:
        os.close(writer)


def open_if_read(pipe: Path) -> int | None:
    """Open a named pipe for writing, unless it has no reader yet."""
    try:
        return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
    except OSError as error:
        if error.errno == errno.ENXIO:
            return None
        raise
