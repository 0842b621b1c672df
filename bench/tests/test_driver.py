"""The answer check, the two graph files, and the measuring of processes."""

import struct
import sys
import tempfile
import unittest
from functools import partial
from math import nan
from pathlib import Path

import numpy as np

from galbench import alternation, cpp, graphs, turns
from galbench.interleaving import interleave
from galbench.processes import (
    BenchmarkError,
    Command,
    OutOfTimeError,
    output_and_peak_bytes,
    output_of,
    time_interleaved,
)
from galbench.timings import Timings, numbers_agree, parse_timings


class Answers(unittest.TestCase):
    def test_only_rounding_is_forgiven(self) -> None:
        self.assertTrue(numbers_agree(0.1 + 0.2, 0.3))
        self.assertFalse(numbers_agree(0.3, 0.300001))
        self.assertFalse(numbers_agree(1e13, 1e13 + 1))
        self.assertFalse(numbers_agree(nan, nan))

    def test_first_and_best_repetition(self) -> None:
        timings = parse_timings("seconds 3\nanswer 7 1.5\nseconds 1e-5\nanswer 7 1.5\n", "test")
        self.assertEqual((timings.first, timings.best, timings.answer), (3, 1e-5, (7, 1.5)))

    def test_missing_or_changing_answers_fail(self) -> None:
        for output in ["", "seconds 1\n", "seconds 1\nanswer 1\nseconds 1\nanswer 2\n"]:
            with self.subTest(output), self.assertRaises(BenchmarkError):
                parse_timings(output, "test")


class GraphFiles(unittest.TestCase):
    def test_both_files_hold_the_simplified_graph(self) -> None:
        # 9-2 is there in both directions, and 4 has only a self-loop.
        ends = graphs.simplified((np.array([9, 2, 4, 5]), np.array([2, 9, 4, 2])))
        with tempfile.TemporaryDirectory() as folder:
            edge_list, csr = Path(folder, "g.el"), Path(folder, "g.csr")
            graphs.write_edge_list(edge_list, ends, np.array([10, 20]))
            graphs.write_csr(csr, ends, np.array([10, 20]))
            self.assertEqual(edge_list.read_text(), "0 1 10\n0 2 20\n")
            expected = (3, 4, *(0, 2, 3, 4), *(1, 2, 0, 0), *(10, 20, 10, 20))
            self.assertEqual(struct.unpack("<10I4d", csr.read_bytes()), expected)


class Processes(unittest.TestCase):
    def test_the_peak_leaves_out_loading(self) -> None:
        program = (
            "import sys; size = 50_000_000; b'x' * (4 * size); open(sys.argv[1]).read(); "
            "b'x' * size; open(sys.argv[2]).read()"
        )
        _, peak_bytes = output_and_peak_bytes([sys.executable, "-c", program])
        self.assertTrue(50e6 < peak_bytes < 100e6, peak_bytes)

    def test_a_failure_before_the_first_pipe_is_reported(self) -> None:
        with self.assertRaisesRegex(BenchmarkError, "status 3\nno graph"):
            output_and_peak_bytes(["sh", "-c", "echo no graph >&2; exit 3"])

    def test_a_hanging_program_is_stopped(self) -> None:
        with self.assertRaises(OutOfTimeError):
            output_of(["sleep", "1000"], time_limit=0)

    def test_programs_timed_together_must_agree(self) -> None:
        with self.assertRaisesRegex(BenchmarkError, "different text"):
            time_interleaved({"a": ["echo", "1"], "b": ["echo", "2"]}, rounds=1)


class Builds(unittest.TestCase):
    def test_a_binary_is_kept_until_a_header_or_a_flag_changes(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            source, header, binary = (Path(folder, name) for name in ("a.cpp", "a.hpp", "a"))
            source.write_text('#include "a.hpp"\nint main() { return STATUS; }\n')

            def is_rebuilt(status: int, *flags: str) -> bool:
                header.write_text(f"#define STATUS {status}\n")
                binary.write_bytes(b"")
                return cpp.build(Path("g++"), source, binary, flags).stat().st_size > 0

            rebuilt = [is_rebuilt(0), is_rebuilt(0), is_rebuilt(1), is_rebuilt(1, "-O1")]
            self.assertEqual(rebuilt, [True, False, True, True])


class Races(unittest.TestCase):
    def test_each_goes_first_in_turn(self) -> None:
        order: list[str] = []
        interleave({name: partial(order.append, name) for name in "abc"}, 3)
        self.assertEqual("".join(order), "abcbcacab")

    def test_the_best_time_is_that_of_any_process(self) -> None:
        runs = {
            "one": iter([Timings((5, 4), (7,)), Timings((3, 6), (7,))]).__next__,
            "other": iter([Timings((9, 1), (7,)), Timings((8, 2), (7,))]).__next__,
        }
        found = [(it.first, it.best) for it in alternation.race("test", runs, 2).values()]
        self.assertEqual(found, [(5, 3), (9, 1)])

    def test_a_later_process_must_agree_too(self) -> None:
        runs = {"one": iter([Timings((1,), (7,)), Timings((1,), (8,))]).__next__}
        with self.assertRaisesRegex(BenchmarkError, "7.*8"):
            alternation.race("test", runs, 2)


class Turns(unittest.TestCase):
    @staticmethod
    def kernel(seconds: int, answer: int) -> list[str]:
        return ["sh", "-c", f"while :; do echo seconds {seconds}; echo answer {answer}; done"]

    def test_the_second_is_set_against_the_first(self) -> None:
        seconds, ratio = turns.compare(self.kernel(2, 7), self.kernel(3, 7), turns=2)
        self.assertEqual((seconds, round(ratio, 9)), (2, 1.5))

    def test_the_answers_must_agree(self) -> None:
        with self.assertRaisesRegex(BenchmarkError, "7.*8"):
            turns.compare(self.kernel(1, 7), self.kernel(1, 8), turns=1)


class Alternation(unittest.TestCase):
    SIDES = alternation.Side("old", ["old"]), alternation.Side("new", ["new"])

    def test_each_goes_first_in_turn_and_one_odd_round_does_not_count(self) -> None:
        seconds = {"old": [2.0, 4.0, 1.0], "new": [3.0, 6.0, 50.0]}
        order = []

        def workload(galrun: Command) -> Timings:
            order.append(galrun[0])
            return Timings((99.0, seconds[str(galrun[0])].pop(0)), (7,))

        self.assertEqual(alternation.compare("test", workload, self.SIDES, 3), (1, 3, 1.5))
        self.assertEqual(order, ["old", "new", "new", "old", "old", "new"])

    def test_the_answers_must_agree(self) -> None:
        first, second = (
            alternation.Side(str(n), ["sh", "-c", f"echo seconds 1; echo answer {n}"])
            for n in (7, 8)
        )
        with self.assertRaisesRegex(BenchmarkError, "7.*8"):
            alternation.compare("test", alternation.self_timed(), (first, second), 1)
