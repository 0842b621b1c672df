"""What `--profile` costs, and whether it finds a known split of time."""

import json
from statistics import geometric_mean

from galbench.processes import output_of, progress
from galbench.report import Section, Target, target_for_each, times
from galbench.runners import JIT, Runner, galrun_with
from galbench.session import Session
from galbench.suites import overhead
from galbench.tools import BENCH

MOST_COST = 1.1
MOST_POINTS_OFF = 5
SPLIT = BENCH / "programs/split.gal"
SPLITS = ("functions", "calls", "loops")


def run(session: Session) -> Section:
    """Time each kernel with and without the profiler, and then profile the known splits."""
    profiled = Runner("`--profile`", galrun_with(f"--profile={session.tools.cache}/profile.json"))
    section, ratios = overhead.measure(session, "Profiler", JIT, profiled)
    if ratios:
        section.rows.append(["**geometric mean**", "", "", times(geometric_mean(ratios.values()))])
        verdicts = {f"{case} ({times(it)})": it <= MOST_COST for case, it in ratios.items()}
        section.targets.append(target_for_each(f"`--profile`: at most {MOST_COST}x", verdicts))
    section.targets += [split_target(session, way) for way in SPLITS]
    return section


def split_target(session: Session, way: str) -> Target:
    """Compare the total times of two lines with the shares that their comments state."""
    progress(f"a split between {way}")
    path = session.tools.cache / "profile.json"
    output_of([session.tools.galrun, f"--profile={path}", SPLIT, way])
    report, source = json.loads(path.read_text()), SPLIT.read_text().splitlines()
    shares = {"70": 0.0, "30": 0.0}
    for line in report["lines"]:
        comment = source[line["line"] - 1].partition("// ")[2]
        if comment in shares:
            shares[comment] += 100 * line["total_time"] / report["phases"]["run"]
    return Target(
        f"`--profile`: 70/30 between {way}, within {MOST_POINTS_OFF} points",
        "/".join(f"{share:.1f}" for share in shares.values()),
        all(abs(share - int(known)) <= MOST_POINTS_OFF for known, share in shares.items()),
    )
