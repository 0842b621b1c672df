"""What a suite finds, and its Markdown form."""

import os
import platform
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from galbench.processes import output_of


@dataclass(frozen=True)
class Target:
    """A promise, and how this run measured up to it."""

    promise: str
    found: str
    is_met: bool


@dataclass
class Section:
    """One suite's table."""

    title: str
    explanation: str
    header: Sequence[str]
    rows: list[Sequence[str]] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)


def target_for_each(promise: str, verdicts: dict[str, bool]) -> Target:
    """Make a target that every named case must meet."""
    misses = [name for name, is_met in verdicts.items() if not is_met]
    found = f"{len(verdicts) - len(misses)} of {len(verdicts)}"
    return Target(promise, f"{found}; not {', '.join(misses)}" if misses else found, not misses)


def milliseconds(seconds: float) -> str:
    """Format a time, without its unit."""
    return f"{seconds * 1e3:.{2 if seconds < 0.01 else 1}f}"


def times(ratio: float) -> str:
    """Format a ratio."""
    return f"{ratio:.2f}x"


def render_heading(galrun: Path) -> str:
    """Name what is measured, and the hardware."""
    version = output_of([galrun, "--version"]).strip()
    processor = Path("/proc/cpuinfo").read_text().partition("model name")[2].partition("\n")[0]
    gibibytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    hardware = [
        processor.strip("\t :") or "an unnamed processor",
        f"{len(os.sched_getaffinity(0))} cores",
        f"{gibibytes:.0f} GiB",
        f"{platform.system()} {platform.machine()}",
        f"load average {os.getloadavg()[0]:.1f}",
    ]
    return f"# Benchmark of {version}\n\nHardware: {', '.join(hardware)}.\n"


def render_section(section: Section) -> str:
    """Render a suite's findings. Its targets wait for the summary."""
    table = render_table(section.header, section.rows) if section.rows else "Nothing is selected.\n"
    return f"## {section.title}\n\n{section.explanation}\n\n{table}"


def render_summary(targets: Sequence[Target], peer_versions: Sequence[str]) -> str:
    """Render every target as met or missed."""
    rows = [["met" if each.is_met else "**missed**", each.promise, each.found] for each in targets]
    peers = f"\nPeers: {'; '.join(peer_versions)}." if peer_versions else ""
    return f"## Targets\n\n{render_table(['verdict', 'target', 'found'], rows)}{peers}"


def render_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Pad the columns, so that the table also reads well in a terminal."""
    # One long cell does not widen its whole column.
    widths = [min(60, max(map(len, column))) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "".join(f"| {' | '.join(map(str.ljust, line, widths))} |\n" for line in lines)
