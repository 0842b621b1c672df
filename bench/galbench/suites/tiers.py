"""`--jit` against the better of never compiling and always compiling, at every size."""

from typing import NamedTuple

from galbench.processes import Command, progress, time_interleaved
from galbench.report import Section, milliseconds, target_for_each, times
from galbench.session import Session
from galbench.tools import BENCH

SLACK = 0.1
SLACK_SECONDS = 0.001
MODES = ("--interp", "--jit=eager", "--jit")


class Lattice(NamedTuple):
    """An input, and how many runs its median takes."""

    width: int
    height: int
    rounds: int


# From 10 edges to 10M, by factors of ten.
LATTICES = (
    Lattice(2, 4, rounds=51),
    Lattice(7, 8, rounds=51),
    Lattice(23, 23, rounds=51),
    Lattice(71, 71, rounds=51),
    Lattice(224, 224, rounds=21),
    Lattice(708, 708, rounds=9),
    Lattice(2237, 2237, rounds=3),
)


def run(session: Session) -> Section:
    """Time one program from start to exit in each mode."""
    section = Section(
        "Choosing a tier",
        "Whole processes, in ms: the medians of interleaved runs. The ratio is `--jit` over the "
        "better of the other two.",
        ["edges", *(f"`{mode}`" for mode in MODES), "ratio"],
    )
    verdicts = {}
    for width, height, rounds in LATTICES:
        progress(f"tiers on a lattice of {width} by {height}")
        program: Command = [BENCH / "programs/any_size.gal", str(width), str(height)]
        commands = {mode: [session.tools.galrun, mode, *program] for mode in MODES}
        runs = time_interleaved(commands, rounds)
        interp, eager, jit = runs.seconds.values()
        better = min(interp, eager)
        edges = f"{int(runs.output.split()[0]):,}"
        verdicts[f"{edges} edges"] = jit - better <= max(SLACK * better, SLACK_SECONDS)
        section.rows.append([edges, *map(milliseconds, [interp, eager, jit]), times(jit / better)])
    promise = f"`--jit`: within {SLACK:.0%} or {SLACK_SECONDS * 1e3:.0f} ms of the better tier"
    section.targets.append(target_for_each(promise, verdicts))
    return section
