"""Loops that the interpreter hands over in mid-run, against the same loops compiled beforehand."""

from statistics import geometric_mean, median

from galbench.report import Section, Target, milliseconds, times
from galbench.runners import EAGER, JIT
from galbench.session import Session
from galbench.timings import require_same

ROUNDS = 5
# "As fast" allows for the noise between two processes.
LIMIT = 1.05


def run(session: Session) -> Section:
    """Call each kernel once, so that under `--jit` its outer loops can only be entered mid-run."""
    section = Section(
        "Loops entered by replacement",
        f"A kernel's first call, in ms: the medians of {ROUNDS} interleaved processes on the "
        "smaller graphs. Each includes whatever is compiled during the call.",
        ["kernel", "graph", EAGER.title, JIT.title, "ratio"],
    )
    ratios = []
    for case in session.cases():
        if case.is_large:
            continue
        pairs = [
            [session.run(runner, case, repetitions=1).timings for runner in (EAGER, JIT)]
            for _ in range(ROUNDS)
        ]
        for eager_run, jit_run in pairs:
            require_same(f"for {case}, the tiers", eager_run.answer, jit_run.answer)
        eager, jit = (median(run.first for run in runs) for runs in zip(*pairs, strict=True))
        ratios.append(jit / eager)
        section.rows.append([*case, milliseconds(eager), milliseconds(jit), times(jit / eager)])
    if ratios:
        mean = geometric_mean(ratios)
        section.rows.append(["**geometric mean**", "", "", "", times(mean)])
        promise = f"replaced loops: at most {LIMIT}x eager, geometric mean"
        found = f"{times(mean)}; the most is {times(max(ratios))}"
        section.targets.append(Target(promise, found, mean <= LIMIT))
    return section
