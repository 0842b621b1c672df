"""The suites. Each is a function from the session to a section of the report."""

from collections.abc import Callable

from galbench.report import Section
from galbench.session import Session
from galbench.suites import (
    aggregates,
    algorithms,
    cliffs,
    dispatcher,
    interpreter,
    interrupts,
    kernels,
    languages,
    load,
    memory,
    parallel,
    polls,
    profiler,
    replacement,
    rounds,
    startup,
    tiers,
)

SUITES: dict[str, Callable[[Session], Section]] = {
    "kernels": kernels.run,
    "memory": memory.run,
    "rounds": rounds.run,
    "aggregates": aggregates.run,
    "interp": interpreter.run,
    "startup": startup.run,
    "tiers": tiers.run,
    "replacement": replacement.run,
    "cliffs": cliffs.run,
    "algorithms": algorithms.run,
    "parallel": parallel.run,
    "dispatcher": dispatcher.run,
    "load": load.run,
    "languages": languages.run,
    "profiler": profiler.run,
    "polls": polls.run,
    "interrupts": interrupts.run,
}
