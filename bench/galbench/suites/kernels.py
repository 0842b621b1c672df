"""`--jit` and the other peers against C++."""

from statistics import geometric_mean

from galbench.alternation import Workloads, self_timed
from galbench.graphs import graph_files
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.runners import CPP, JIT, NUMBA, Runner
from galbench.session import Case, Session
from galbench.tools import BENCH

MEAN_LIMIT = 1.05
KERNEL_LIMIT = 1.5
# The search that the project's README shows.
SHOWCASE = "bfs_sparse"
SHOWCASE_LIMIT = 1.0
ALTERNATING_REPETITIONS = 3


def run(session: Session) -> Section:
    """Let all runners of a case take turns. C++ is the yardstick, so it always runs."""
    runners = [JIT, *(peer for peer in session.peers() if peer != CPP)]
    section = Section(
        "Kernels against C++",
        "Times are in ms. A ratio is the best repetition's time over C++'s best, so lower is "
        "better. The first repetition includes compiling.",
        ["kernel", "graph", "C++ first", "C++ best", "`--jit` first", "`--jit` best"]
        + [runner.title for runner in runners],
    )
    ratios: dict[Runner, dict[Case, float]] = {runner: {} for runner in runners}
    for case in session.cases():
        suited = [CPP, *filter(case.suits, runners)]
        cpp, jit, *others = (each.timings for each in session.measure(suited, case))
        for runner, timings in zip(suited[1:], [jit, *others], strict=True):
            ratios[runner][case] = timings.best / cpp.best
        durations = map(milliseconds, [cpp.first, cpp.best, jit.first, jit.best])
        cells = (times(each[case]) if case in each else "" for each in ratios.values())
        section.rows.append([*case, *durations, *cells])

    for graph in session.selection.graphs:
        cells = (
            mean_cell([r for c, r in each.items() if c.graph == graph]) for each in ratios.values()
        )
        section.rows.append(["geometric mean", graph, *[""] * 4, *cells])
    cells = (mean_cell(list(each.values())) for each in ratios.values())
    section.rows.append(["**geometric mean**", "all", *[""] * 4, *cells])
    section.targets = targets(ratios[JIT], ratios.get(NUMBA))
    return section


def workloads(session: Session) -> Workloads:
    """List galrun's own runs."""
    return {
        case: self_timed(
            "--jit",
            BENCH / "kernels" / f"{case.kernel}.gal",
            graph_files(case.graph, session.tools.cache).edge_list,
            session.selection.repetitions or ALTERNATING_REPETITIONS,
        )
        for case in session.cases()
    }


def mean_cell(ratios: list[float]) -> str:
    """Format a geometric mean, if there is anything to average."""
    return times(geometric_mean(ratios)) if ratios else ""


def targets(ratios: dict[Case, float], numba: dict[Case, float] | None) -> list[Target]:
    """Judge `--jit`, and against Numba too if that has run."""
    mean = geometric_mean(ratios.values())
    verdicts = {f"{case} ({times(ratio)})": ratio <= KERNEL_LIMIT for case, ratio in ratios.items()}
    judged = [
        Target(
            f"`--jit`: at most {MEAN_LIMIT}x C++, geometric mean", times(mean), mean <= MEAN_LIMIT
        ),
        target_for_each(f"`--jit`: no kernel above {KERNEL_LIMIT}x C++", verdicts),
    ]
    if numba:
        lag = mean / geometric_mean(numba.values())
        judged.append(Target("`--jit`: no slower than Numba, geometric mean", times(lag), lag <= 1))
    verdicts = {
        f"{case.graph} ({times(ratio)})": ratio <= SHOWCASE_LIMIT
        for case, ratio in ratios.items()
        if case.kernel == SHOWCASE
    }
    if verdicts:
        promise = f"`--jit`: {SHOWCASE} at most {SHOWCASE_LIMIT}x C++ on each graph"
        judged.append(target_for_each(promise, verdicts))
    return judged
