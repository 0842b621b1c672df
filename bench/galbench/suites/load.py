"""Loading files: against other libraries, with string ids, and as the files grow."""

import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from os import mkfifo
from pathlib import Path

from galbench.alternation import Workloads
from galbench.interleaving import interleave
from galbench.load_files import load_file
from galbench.processes import Command, finish, held_at, progress, started
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.session import Session
from galbench.timings import Answer, Timings, parse_timings, require_same
from galbench.tools import BENCH

INTEGERS = "integer ids"
STRINGS = ("short names", "long names")
TABLES = (INTEGERS, "CSV", *STRINGS)
DOCUMENTS = ("GraphML", "GML", "DOT", "JSON")
LIBRARIES = ("igraph", "networkit", "rustworkx")
GALRUN = "galrun"
FACTOR = 3
# Ten times the edges miss the cache more often, so their cost for each edge may grow this much.
LINEAR_SLACK = 2


@dataclass(frozen=True)
class Load:
    """One load, with the resident memory of its process at the peak and afterwards."""

    seconds: float
    counts: Answer
    peak_bytes: int
    finished_bytes: int

    @property
    def edges(self) -> float:
        """How many edges were read."""
        return self.counts[1]


# By reader, spelling and size.
Loads = dict[tuple[str, str, str], Load]


def run(session: Session) -> Section:
    """Load each file in a fresh process. Without `skewed-10x`, the tables stay at 3M edges."""
    table_sizes = sizes_of_tables(session)
    cases = [(GALRUN, spelling, size) for spelling in TABLES for size in table_sizes]
    cases += [(GALRUN, spelling, size) for spelling in DOCUMENTS for size in ("300k", "3M")]
    cases += [(library, INTEGERS, size) for library in LIBRARIES for size in table_sizes]
    session.tools.versions += [f"{library} {metadata.version(library)}" for library in LIBRARIES]
    section = Section(
        "Loading",
        "The best time of a load, in ms, and the resident memory of its process, in MB.",
        ["reader", "file", "edges", "time", "ns an edge", "peak", "finished"],
    )
    loads: Loads = {}
    for size in dict.fromkeys(size for _, _, size in cases):
        loads |= best_loads(session, size, [case[:2] for case in cases if case[2] == size])
    counts: dict[str, Answer] = {}
    for case in cases:
        load = loads[case]
        require_same(
            f"loads of {case[2]} edges", counts.setdefault(case[2], load.counts), load.counts
        )
        megabytes = [f"{each / 1e6:.0f}" for each in (load.peak_bytes, load.finished_bytes)]
        each_edge = f"{load.seconds / load.edges * 1e9:.0f}"
        section.rows.append([*case, milliseconds(load.seconds), each_edge, *megabytes])
    for size in table_sizes:
        section.targets += speed_targets(loads, size)
    section.targets += [memory_target(loads), linearity_target(loads)]
    return section


def sizes_of_tables(session: Session) -> list[str]:
    """Leave out the largest files unless the largest graph is selected."""
    return ["3M", "30M"] if "skewed-10x" in session.selection.graphs else ["3M"]


def workloads(session: Session) -> Workloads:
    """List galrun's own loads, with each document at its smaller size."""

    def timed_load(file: Path, galrun: Command) -> Timings:
        load = one_load([*galrun, BENCH / "programs/load.gal", file])
        return Timings((load.seconds,), load.counts)

    cases = [(spelling, size) for spelling in TABLES for size in sizes_of_tables(session)]
    cases += [(spelling, "300k") for spelling in DOCUMENTS]
    return {case: partial(timed_load, load_file(*case, session.tools.cache)) for case in cases}


def speed_targets(loads: Loads, size: str) -> list[Target]:
    """Compare integer ids with the fastest library, and with the slower kind of string."""
    own = loads[GALRUN, INTEGERS, size].seconds
    lead = min(loads[library, INTEGERS, size].seconds for library in LIBRARIES) / own
    lag = max(loads[GALRUN, spelling, size].seconds for spelling in STRINGS) / own
    prefix = f"load, {size} edges:"
    return [
        Target(f"{prefix} {FACTOR}x as fast as the fastest library", times(lead), lead >= FACTOR),
        Target(f"{prefix} string ids take at most {FACTOR}x as long", times(lag), lag <= FACTOR),
    ]


def memory_target(loads: Loads) -> Target:
    """Compare each of galrun's peaks with what is left once the graph is built."""
    verdicts = {
        f"{spelling} at {size}": load.peak_bytes <= FACTOR * load.finished_bytes
        for (reader, spelling, size), load in loads.items()
        if reader == GALRUN
    }
    return target_for_each(f"load: peak memory at most {FACTOR}x the finished graph", verdicts)


def linearity_target(loads: Loads) -> Target:
    """Compare the time and the memory for each edge, at two sizes."""
    verdicts = {}
    for spelling in (*TABLES, *DOCUMENTS):
        sizes = [load for case, load in loads.items() if case[:2] == (GALRUN, spelling)]
        if len(sizes) > 1:
            small, large = sizes
            growth = max(large.seconds / small.seconds, large.peak_bytes / small.peak_bytes)
            verdicts[spelling] = growth <= LINEAR_SLACK * large.edges / small.edges
    promise = f"load: at ten times the edges, each costs at most {LINEAR_SLACK}x as much"
    return target_for_each(promise, verdicts)


def best_loads(session: Session, size: str, ways: list[tuple[str, str]]) -> Loads:
    """Let the readers and spellings of one size take turns, and keep the fastest load of each."""
    tools, selection = session.tools, session.selection

    def load(reader: str, spelling: str) -> Load:
        program: Command = (
            [tools.galrun, BENCH / "programs/load.gal"]
            if reader == GALRUN
            else [sys.executable, BENCH / "peers/python/loaders.py", reader]
        )
        done = one_load([*program, load_file(spelling, size, tools.cache)])
        progress(f"load {spelling} at {size}, {reader}: {milliseconds(done.seconds)} ms")
        return done

    rounds = selection.rounds or selection.repetitions or (2 if size == "30M" else 5)
    loads = interleave({(*way, size): partial(load, *way) for way in ways}, rounds)
    return {case: min(each, key=lambda it: it.seconds) for case, each in loads.items()}


def one_load(command: Command) -> Load:
    """Run a program that reads a named pipe once it has loaded."""
    with tempfile.TemporaryDirectory() as folder:
        pipe = Path(folder, "loaded")
        mkfifo(pipe)
        with started([*command, pipe]) as process:
            with held_at(pipe, process):
                status = Path(f"/proc/{process.pid}/status").read_text()
            timings = parse_timings(finish(process), process.description)
    peak, now = (int(status.partition(key)[2].split()[0]) * 1024 for key in ("VmHWM:", "VmRSS:"))
    return Load(timings.best, timings.answer, peak, now)
