"""What tuples, structs and lambdas cost, against C++ and against code written out in place."""

from pathlib import Path

from galbench.graphs import graph_files
from galbench.processes import Command, output_and_peak_bytes, progress
from galbench.report import Section, Target, milliseconds, target_for_each, times
from galbench.runners import CPP
from galbench.session import Session
from galbench.tools import BENCH, Tools
from galbench.turns import compare

GRAPHS = ("skewed", "road")
TURNS = 2
# The most time that each program may take, over its yardstick's.
LIMITS = {"kruskal": 1.0, "dinic": 1.3, "state_dijkstra": 1.3, "a_star_lambda": 1.05}
# Where the yardstick is not C++.
GAL_YARDSTICKS = {"a_star_lambda": "a_star_in_place"}
TUPLES = 1_000_000
BYTES_LIMIT = 24


def run(session: Session) -> Section:
    """Let each program take turns with its yardstick, on one thread."""
    section = Section(
        "Tuples, structs and lambdas",
        "The two programs take turns. The time, in ms, and the ratio are medians of the turns.",
        ["program", "graph", "yardstick", "its time", "`--jit`"],
    )
    tools = session.tools
    graphs = [graph for graph in GRAPHS if graph in session.selection.graphs]
    if not graphs:
        return section
    for name, limit in LIMITS.items():
        verdicts = {}
        for graph in graphs:
            files = graph_files(graph, tools.cache)
            rival = GAL_YARDSTICKS.get(name)
            yardstick = (
                command(tools, rival, files.edge_list) if rival else CPP.command(tools, name, files)
            )
            turns = session.selection.repetitions or TURNS
            seconds, ratio = compare(yardstick, command(tools, name, files.edge_list), turns)
            progress(f"{name} on {graph}: {times(ratio)}")
            verdicts[f"{graph} ({times(ratio)})"] = ratio <= limit
            row = [name, graph, rival or CPP.title, milliseconds(seconds), times(ratio)]
            section.rows.append(row)
        promise = f"{name}: at most {limit}x its yardstick"
        section.targets.append(target_for_each(promise, verdicts))
    section.targets.append(memory_target(tools, graph_files(graphs[0], tools.cache).edge_list))
    return section


def command(tools: Tools, name: str, edge_list: Path) -> Command:
    """Make the command of a GAL program, without its number of repetitions."""
    return [tools.galrun, "--threads=1", BENCH / "aggregates" / f"{name}.gal", edge_list]


def memory_target(tools: Tools, edge_list: Path) -> Target:
    """Compare the peak memory with a long list and with an empty one."""
    program = command(tools, "tuple_list", edge_list)
    empty, full = (output_and_peak_bytes([*program, str(count)])[1] for count in (0, TUPLES))
    each = (full - empty) / TUPLES
    promise = f"a `tuple<vertex, vertex, float>` in a list: at most {BYTES_LIMIT} bytes"
    return Target(promise, f"{each:.1f} bytes", each <= BYTES_LIMIT)
