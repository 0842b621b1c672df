"""What the checks for Ctrl-C and the limits add to the kernels."""

from statistics import geometric_mean

from galbench.report import Section, Target
from galbench.runners import JIT, Runner, galrun_with
from galbench.session import Session
from galbench.suites import overhead

MOST_COST = 1.02
UNPOLLED = Runner("without polls", galrun_with("--no-polls"))


def run(session: Session) -> Section:
    """Judge the mean alone, since one case is uncertain by more than the target allows."""
    section, ratios = overhead.measure(session, "Polls", UNPOLLED, JIT)
    if ratios:
        mean = geometric_mean(ratios.values())
        section.rows.append(["**geometric mean**", "", "", f"{mean:.3f}x"])
        promise = f"polls: under {MOST_COST}x, geometric mean"
        section.targets.append(Target(promise, f"{mean:.3f}x", mean < MOST_COST))
    return section
