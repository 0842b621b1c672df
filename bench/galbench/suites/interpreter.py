"""`--interp` against CPython."""

from statistics import geometric_mean

from galbench.report import Section, Target, milliseconds, times
from galbench.runners import CPYTHON, INTERP
from galbench.session import Session

LEAST_SPEEDUP = 3


def run(session: Session) -> Section:
    """Compare the two on the smaller graphs."""
    section = Section(
        "The interpreter against CPython",
        "Times are the best repetition's, in ms. A higher speed-up is better.",
        ["kernel", "graph", CPYTHON.title, INTERP.title, "speed-up"],
    )
    speedups = []
    for case in session.cases():
        if not case.suits(INTERP):
            continue
        python, interp = (each.timings.best for each in session.measure([CPYTHON, INTERP], case))
        speedups.append(python / interp)
        section.rows.append(
            [*case, milliseconds(python), milliseconds(interp), times(python / interp)]
        )
    if speedups:
        mean = geometric_mean(speedups)
        section.rows.append(["**geometric mean**", "", "", "", times(mean)])
        promise = f"`--interp`: at least {LEAST_SPEEDUP}x as fast as CPython, geometric mean"
        found = f"{times(mean)}; the least is {times(min(speedups))}"
        section.targets.append(Target(promise, found, mean >= LEAST_SPEEDUP))
    return section
