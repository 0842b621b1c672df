"""Idioms that value semantics could make quadratic, each at two sizes."""

from collections.abc import Callable
from functools import partial

from galbench.processes import Command, OutOfTimeError, output_of, progress, time_interleaved
from galbench.report import Section, milliseconds, target_for_each, times
from galbench.session import Session
from galbench.timings import parse_timings, require_same
from galbench.tools import BENCH, Tools

SIZE = 100_000
LINES = 5_000
ROUNDS = 3
TIME_LIMIT_SECONDS = 20
# Linear is 10x and quadratic 100x. The larger size also falls out of a cache.
GROWTH_LIMIT = 25

# Each program answers with its size.
PROGRAMS = {
    "append_assigned.gal": "`l = append(l, x)`",
    "map_through_call.gal": "`m = f(m)`",
    "global_container.gal": "containers in globals",
    "nested_lists.gal": "`list<list<int>>` in place",
    "map_of_lists.gal": "`map<vertex, list<vertex>>` in place",
    "small_containers.gal": "a small set and map for each vertex",
    "edit_and_read.gal": "`add_edge` between `neighbors`",
    "row_by_index.gal": "`neighbors(g, u)[k]`",
    "classic_inext.gal": "`l = inext(l)`",
    "classic_iadd.gal": "`l = iadd(x, l)`",
    "classic_second.gal": "`ipeek(inext(l))`",
    "classic_recursion.gal": "`total(enext(l)) + weight(epeek(l))`",
    "classic_path.gal": "`sadd(x, path)` down a recursion",
    "appended_path.gal": "`append(path, x)` down a recursion",
    "classic_drain.gal": "`l = l -. l[0]`",
    "string_building.gal": "building a string",
    "string_rest.gal": "`s = s[1:]`",
    "node_in_front.dots": "`g = n + g` in d.o.t.s.",
    "counting_edges.dots": "`num_edges` between changes in d.o.t.s.",
    "removing_nodes.ygl": "removing each node in YAGL",
}

# Ten lines, with the loops, branches and containers that make a compiler's analyses work.
STANZA = """\
    int a{i} = total % 7 + {i};
    append(items, a{i});
    for (j in range(a{i} % 3)) {{
        counts[j] += items[len(items) - 1];
    }}
    if (a{i} % 2 == 0 && len(counts) > 0) {{
        total += get(counts, 0, 1) % 5;
    }} else {{
        total -= a{i} % 3;
    }}
"""


def run(session: Session) -> Section:
    """Time each idiom in both tiers."""
    section = Section(
        "No cliffs",
        f"Times are in ms, over {ROUNDS} processes. Linear growth is 10x, and quadratic 100x. "
        "The long function is timed from start to exit.",
        ["idiom", "mode", "n", "at n", "at 10n", "growth"],
    )
    cases: list[tuple[str, str, int, Callable[[Tools, str, int], float]]] = [
        (title, mode, SIZE, partial(time_program, name))
        for name, title in PROGRAMS.items()
        for mode in ("--jit", "--interp")
    ]
    cases += [
        ("compiling a function of n lines", mode, lines, time_long_function)
        for lines in (LINES // 10, LINES)
        for mode in ("--jit", "--jit=eager")
    ]
    verdicts = {}
    for title, mode, size, time_at in cases:
        name = f"{title} with `{mode}` from {size:,}"
        progress(name)
        try:
            small, large = (time_at(session.tools, mode, n) for n in (size, 10 * size))
        except OutOfTimeError:
            verdicts[name] = False
            cells = ["", "", f"stopped after {TIME_LIMIT_SECONDS} s"]
        else:
            verdicts[name] = large / small <= GROWTH_LIMIT
            cells = [milliseconds(small), milliseconds(large), times(large / small)]
        section.rows.append([title, f"`{mode}`", f"{size:,}", *cells])
    promise = f"no cliffs: at most {GROWTH_LIMIT}x the time at 10x the size"
    section.targets.append(target_for_each(promise, verdicts))
    return section


def time_program(name: str, tools: Tools, mode: str, size: int) -> float:
    """Take the best time that one of `PROGRAMS` reports."""
    command: Command = [tools.galrun, mode, BENCH / "cliffs" / name, str(size)]
    runs = [parse_timings(output_of(command, TIME_LIMIT_SECONDS), name) for _ in range(ROUNDS)]
    for each in runs:
        require_same(f"the size and the answer of {name}", (size,), each.answer)
    return min(each.best for each in runs)


def time_long_function(tools: Tools, mode: str, lines: int) -> float:
    """Time a program that takes far longer to compile than to run."""
    body = "".join(STANZA.format(i=i) for i in range(lines // STANZA.count("\n")))
    declarations = "    int total;\n    list<int> items;\n    map<int, int> counts;\n"
    path = tools.cache / f"long_function_{lines}.gal"
    path.write_text(f"void main() {{\n{declarations}{body}    print(total);\n}}\n")
    runs = time_interleaved({mode: [tools.galrun, mode, path]}, ROUNDS, TIME_LIMIT_SECONDS)
    return runs.seconds[mode]
