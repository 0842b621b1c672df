"""`--baseline`: a suite's own galrun programs, with this binary against another."""

from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

from galbench.alternation import Side, Workloads, tabulate
from galbench.report import Section, Target, times
from galbench.session import Session
from galbench.suites import algorithms, kernels, load, parallel

WORKLOADS: dict[str, Callable[[Session], Workloads]] = {
    "kernels": kernels.workloads,
    "algorithms": algorithms.workloads,
    "parallel": parallel.workloads,
    "load": load.workloads,
}
# What a mean may exceed 1 by, since equal binaries do not measure exactly equal.
NOISE = 1.03


def run(session: Session, suite: str, baseline: Path) -> Section:
    """Judge the mean alone, since one case is too uncertain."""
    sides = Side("baseline", [baseline.absolute()]), Side("galrun", [session.tools.galrun])
    title, workloads = f"`{suite}` against the baseline", WORKLOADS[suite](session)
    section, ratios = tabulate(title, workloads, sides, session.selection.rounds)
    if ratios:
        mean = geometric_mean(ratios.values())
        promise = f"`{suite}`: at most {NOISE}x the baseline's time, geometric mean"
        section.targets.append(Target(promise, times(mean), mean <= NOISE))
    return section
