"""Loops that the interpreter hands over in mid-run, against the same loops compiled beforehand."""

from functools import partial
from statistics import geometric_mean, median

from galbench.interleaving import interleave
from galbench.report import Section, Target, milliseconds, times
from galbench.runners import EAGER, JIT
from galbench.session import Session
from galbench.timings import pooled

ROUNDS = 5
# "As fast" allows for the noise between two processes.
LIMIT = 1.05


def run(session: Session) -> Section:
    """Call each kernel once, so that under `--jit` its outer loops can only be entered mid-run."""
    section = Section(
        "Loops entered by replacement",
        "A kernel's first call, in ms: the medians of interleaved processes on the "
        "smaller graphs. Each includes whatever is compiled during the call.",
        ["kernel", "graph", EAGER.title, JIT.title, "ratio"],
    )
    ratios = []
    for case in session.cases():
        if case.is_large:
            continue
        runs = {each.title: partial(session.run, each, case, 1) for each in (EAGER, JIT)}
        processes = interleave(runs, session.selection.rounds or ROUNDS)
        timings = {title: [it.timings for it in each] for title, each in processes.items()}
        eager, jit = (median(each.seconds) for each in pooled(str(case), timings).values())
        ratios.append(jit / eager)
        section.rows.append([*case, milliseconds(eager), milliseconds(jit), times(jit / eager)])
    if ratios:
        mean = geometric_mean(ratios)
        section.rows.append(["**geometric mean**", "", "", "", times(mean)])
        promise = f"replaced loops: at most {LIMIT}x eager, geometric mean"
        found = f"{times(mean)}; the most is {times(max(ratios))}"
        section.targets.append(Target(promise, found, mean <= LIMIT))
    return section
