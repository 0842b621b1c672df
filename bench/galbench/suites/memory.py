"""Peak memory against C++."""

from statistics import geometric_mean

from galbench.report import Section, target_for_each, times
from galbench.runners import CPP, JIT
from galbench.session import Session

FACTOR = 1.5
ALLOWANCE_MEGABYTES = 30


def run(session: Session) -> Section:
    """Read the peaks of the same processes that the kernels suite times."""
    section = Section(
        "Peak memory against C++",
        "The most resident memory, in MB, from the end of loading to the end of the last "
        "repetition. It includes the graph, and whatever loading has not given back.",
        ["kernel", "graph", CPP.title, JIT.title, "limit", "ratio"],
    )
    verdicts, ratios = {}, []
    for case in session.cases():
        cpp, jit = (each.peak_bytes / 1e6 for each in session.measure([CPP, JIT], case))
        limit = FACTOR * cpp + ALLOWANCE_MEGABYTES
        verdicts[str(case)] = jit <= limit
        ratios.append(jit / cpp)
        section.rows.append([*case, f"{cpp:.0f}", f"{jit:.0f}", f"{limit:.0f}", times(jit / cpp)])
    section.rows.append(["**geometric mean**", *[""] * 4, times(geometric_mean(ratios))])
    promise = f"peak memory: at most {FACTOR}x C++'s, plus {ALLOWANCE_MEGABYTES} MB"
    section.targets.append(target_for_each(promise, verdicts))
    return section
