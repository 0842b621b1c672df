"""What the dispatcher gains over rayon alone, on the short rounds of the two searches."""

from galbench.alternation import Side, self_timed, tabulate
from galbench.graphs import SMALL_GRAPHS, graph_files
from galbench.report import Section, Target, times
from galbench.session import Session
from galbench.tools import BENCH

LEAST_GAIN = 1.1
REPETITIONS = {"bfs": 50, "shortest_paths": 5}


def run(session: Session) -> Section:
    """Use skewed graphs alone, since no round on a road graph is large enough to share."""
    tools, selection = session.tools, session.selection
    workloads = {
        (search, graph): self_timed(
            BENCH / "algorithms" / f"{search}.gal",
            graph_files(graph, tools.cache).edge_list,
            selection.repetitions or repetitions,
        )
        for search, repetitions in REPETITIONS.items()
        for graph in (*SMALL_GRAPHS, "skewed")
    }
    sides = Side("dispatcher", [tools.galrun]), Side("rayon", [tools.galrun, "--no-dispatcher"])
    section, ratios = tabulate("Dispatcher", workloads, sides, selection.rounds)
    for search in REPETITIONS:
        gain = max(ratio for case, ratio in ratios.items() if case[0] == search)
        promise = f"dispatcher: `{search}` over {LEAST_GAIN}x as fast as on rayon, at some size"
        section.targets.append(Target(promise, times(gain), gain > LEAST_GAIN))
    return section
