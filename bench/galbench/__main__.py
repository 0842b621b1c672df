"""The command line: runs the chosen suites, and prints their report as Markdown."""

import argparse
import os
import sys
from collections.abc import Callable, Collection
from pathlib import Path

from galbench import alternation, baseline, report
from galbench.graphs import GRAPHS
from galbench.processes import BenchmarkError
from galbench.runners import KERNELS, PEERS
from galbench.session import Selection, Session
from galbench.suites import SUITES, rounds
from galbench.tools import Tools


def main() -> int:
    """Return 1 if a program fails or answers wrongly. A missed target is only reported."""
    options = parse_options()
    tools = Tools(Path(os.environ["GALRUN_BENCH_CACHE"]), options.galrun)
    selection = Selection(
        options.kernels,
        options.graphs,
        options.peers,
        options.repetitions,
        options.rounds,
        options.round_numbers,
    )
    session = Session(tools, selection)
    targets: list[report.Target] = []
    try:
        print(report.render_heading(tools.galrun), flush=True)
        for name in options.suites:
            if options.baseline is None:
                section = SUITES[name](session)
            else:
                section = baseline.run(session, name, options.baseline)
            print(report.render_section(section), flush=True)
            targets += section.targets
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    print(report.render_summary(targets, tools.versions))
    return 0


def parse_options() -> argparse.Namespace:
    """Read the command line. Each list is separated by commas, and defaults to everything."""
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Measures galrun against its targets, and prints the results as Markdown.",
        epilog="GALRUN_BENCH_CACHE names the folder for graphs and builds (default: bench/.cache).",
    )
    lists: dict[str, Collection[str]] = {
        "--suites": SUITES,
        "--kernels": KERNELS,
        "--graphs": GRAPHS,
        "--peers": PEERS,
        "--round-numbers": rounds.numbers(),
    }
    for flag, known in lists.items():
        parser.add_argument(
            flag,
            type=names_among(known),
            default=None if flag == "--suites" else list(known),
            metavar="A,B",
            help=f"any of {', '.join(known)} (default: all)",
        )
    parser.add_argument(
        "--repetitions",
        type=positive,
        metavar="N",
        help="how often a process repeats its kernel; the first includes compiling (default: 3 "
        "in most suites, 2 in `rounds` and on 10x graphs, and 1 for interpreters)",
    )
    parser.add_argument(
        "--galrun", type=Path, metavar="PATH", help="measure this binary instead of building one"
    )
    parser.add_argument(
        "--baseline",
        type=Path,
        metavar="PATH",
        help="compare galrun with this other binary of it, and with no peer; for the suites "
        + ", ".join(baseline.WORKLOADS),
    )
    parser.add_argument(
        "--rounds",
        type=positive,
        metavar="N",
        help=f"how many processes each side gets (default: {alternation.PEER_ROUNDS} against most "
        f"peers, and {alternation.ROUNDS} with --baseline and in the dispatcher suite)",
    )
    options = parser.parse_args()
    available = list(SUITES if options.baseline is None else baseline.WORKLOADS)
    options.suites = options.suites or available
    for name in options.suites:
        if name not in available:
            parser.error(f"with --baseline, `{name}` is not one of {', '.join(available)}")
    return options


def names_among(known: Collection[str]) -> Callable[[str], list[str]]:
    """Make a parser for a list of names."""

    def parse(text: str) -> list[str]:
        names = list(dict.fromkeys(text.split(",")))
        for name in names:
            if name not in known:
                raise argparse.ArgumentTypeError(f"`{name}` is not one of {', '.join(known)}")
        return names

    return parse


def positive(text: str) -> int:
    """Parse a count."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


if __name__ == "__main__":
    sys.exit(main())
