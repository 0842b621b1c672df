"""Builds the C++ peers, and keeps each until what it was built from changes."""

import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from galbench.processes import output_of, progress

FLAGS = ("-std=c++20", "-O3", "-march=native")


def build(compiler: Path, source: Path, binary: Path, more_flags: Sequence[str] = ()) -> Path:
    """Compile one file, unless its text and headers, the flags and the processor are as before."""
    flags = [*FLAGS, *more_flags]
    inputs = [describe(compiler), *flags, output_of([compiler, *flags, "-E", "-P", source])]
    digest = hashlib.sha256("\0".join(inputs).encode()).hexdigest()
    # The stamp is written last, so it also tells that the binary is whole.
    stamp = binary.with_suffix(".stamp")
    if not (binary.exists() and stamp.exists() and stamp.read_text() == digest):
        progress(f"building {source.name}")
        binary.parent.mkdir(parents=True, exist_ok=True)
        stamp.unlink(missing_ok=True)
        output_of([compiler, *flags, source, "-o", binary])
        stamp.write_text(digest)
    return binary


@cache
def describe(compiler: Path) -> str:
    """Give the compiler's version, and what `-march=native` means on this processor."""
    return output_of([compiler, "--version"]) + output_of([compiler, *FLAGS, "-Q", "--help=target"])
