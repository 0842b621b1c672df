"""The programs under test. Each is built or installed when a suite first asks for it."""

import json
import os
import shutil
import sys
from functools import cached_property
from importlib import metadata
from pathlib import Path

from galbench import cpp
from galbench.processes import BenchmarkError, output_of, progress

BENCH = Path(__file__).resolve().parent.parent


class Tools:
    """Paths of programs, and the versions of those that were used."""

    def __init__(self, cache: Path, given_galrun: Path | None) -> None:
        self.cache = cache
        self.given_galrun = given_galrun
        self.versions: list[str] = []

    @cached_property
    def galrun(self) -> Path:
        """The given binary, or a release build of this tree."""
        if self.given_galrun is not None:
            return self.given_galrun.absolute()
        progress("building galrun")
        manifest = BENCH.parent / "Cargo.toml"
        build = ["cargo", "build", "--release", "--bin=galrun", "--message-format=json"]
        messages = output_of([*build, f"--manifest-path={manifest}"], time_limit=None)
        executables = (json.loads(line).get("executable") for line in messages.splitlines())
        return Path(next(filter(None, executables)))

    @cached_property
    def cpp_compiler(self) -> Path:
        """Debian's g++."""
        compiler = debian_program("g++")
        version = output_of([compiler, "-dumpfullversion"]).strip()
        self.versions.append(f"g++ {version} with `{' '.join(cpp.FLAGS)}`")
        return compiler

    @cached_property
    def cpp_peer(self) -> Path:
        """The C++ kernels."""
        return cpp.build(self.cpp_compiler, BENCH / "peers/cpp/main.cpp", self.cache / "cpp-peer")

    @cached_property
    def openmp_peer(self) -> Path:
        """The parallel loops in C++."""
        source, binary = BENCH / "peers/cpp/openmp.cpp", self.cache / "openmp-peer"
        return cpp.build(self.cpp_compiler, source, binary, ["-fopenmp"])

    @cached_property
    def luajit(self) -> Path:
        """Debian's LuaJIT."""
        program = debian_program("luajit")
        self.versions.append(output_of([program, "-v"]).partition(" --")[0])
        return program

    @cached_property
    def numba_python(self) -> Path:
        """The Python of the benchmark's own environment."""
        self.versions.append(f"Numba {metadata.version('numba')}")
        return Path(sys.executable)

    @cached_property
    def cpython(self) -> Path:
        """The system's Python if there is one: version managers add shims and skip optimisation."""
        program = Path(shutil.which("python3", path=os.defpath) or sys.executable).resolve()
        self.versions.append(f"C{output_of([program, '--version']).strip()}")
        return program


def debian_program(name: str) -> Path:
    """Find a program, after installing the Debian package of that name if need be."""
    if shutil.which(name) is None:
        progress(f"installing {name}")
        as_root = [] if os.geteuid() == 0 else ["sudo"]
        output_of([*as_root, "apt-get", "update"])
        output_of([*as_root, "apt-get", "install", "--yes", name])
    found = shutil.which(name)
    if found is None:
        raise BenchmarkError(f"`{name}` is not on the PATH")
    return Path(found)
