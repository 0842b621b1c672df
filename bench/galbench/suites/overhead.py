"""The table of what some feature adds to the kernels, which two suites share."""

from galbench.graphs import graph_files
from galbench.processes import progress
from galbench.report import Section, milliseconds, times
from galbench.runners import Runner
from galbench.session import Case, Session
from galbench.turns import compare


def measure(
    session: Session, title: str, plain: Runner, costly: Runner
) -> tuple[Section, dict[Case, float]]:
    """Compare two ways to run each kernel on the smaller graphs."""
    section = Section(
        title,
        "The two programs take turns. The time, in ms, and the ratio are medians of the turns.",
        ["kernel", "graph", plain.title, costly.title],
    )
    ratios = {}
    for case in (case for case in session.cases() if not case.is_large):
        graph = graph_files(case.graph, session.tools.cache)
        first, second = (it.command(session.tools, case.kernel, graph) for it in (plain, costly))
        seconds, ratios[case] = compare(first, second, session.selection.repetitions)
        progress(f"{case}, {costly.title}: {times(ratios[case])}")
        section.rows.append([*case, milliseconds(seconds), times(ratios[case])])
    return section, ratios
