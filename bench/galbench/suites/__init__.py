"""The suites. Each is a function from the session to a section of the report."""

from collections.abc import Callable

from galbench.report import Section
from galbench.session import Session
from galbench.suites import kernels

SUITES: dict[str, Callable[[Session], Section]] = {
    "kernels": kernels.run,
}
