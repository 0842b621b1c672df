//! `--timeout`. A busy machine may reach the limit anywhere, so each program is one line.

use super::BOTH_TIERS;
use crate::{Finished, Folder, SQUARES, run};
use std::process::Stdio;

const TIMED_OUT: &str = "timed out: the run passed its time limit of 0.05 s";

#[test]
fn loops_builtins_and_parallel_loops_time_out_with_earlier_output_kept() {
    for statement in [
        "while (true) {}",
        "auto ranks = pagerank(grid(2, 2, 1), 0.5, 9000000000000000000);",
        "parallel for (i in range(100)) { while (i >= 0) {} }",
    ] {
        for tier in BOTH_TIERS {
            let source = format!("void main() {{ print_str('before'); {statement} }}");
            let finished = run(&[tier, &["--timeout", "0.05", "--threads", "3"]].concat(), &source);
            finished.assert_stopped(1, TIMED_OUT, 1);
            assert_eq!(finished.stdout, "before");
        }
    }
}

#[test]
fn every_language_times_out() {
    for (name, source) in [
        ("tabs.gal", "while (true)\n\tx <- 1\n"),
        ("loop.dots", "while true {}"),
        ("loop.ygl", "while (true) {}"),
        ("loop.gpl", "void main() { while (true) {} }"),
    ] {
        let finished = Folder::with(&[(name, source)]).galrun(&["--timeout", "0.05", name]);
        assert_eq!(finished.status, 1, "{finished:?}");
        let is_placed = finished.stderr.contains(&format!("--> {name}:1:"));
        assert!(finished.stderr.contains(TIMED_OUT) && is_placed, "{finished:?}");
    }
}

#[test]
fn waiting_for_input_times_out() {
    let folder = Folder::with(&[("program.gal", "void main() { load(\"-\"); }")]);
    let wait_with = |args: &[&str]| {
        let mut command = folder.command(&[&["--timeout", "0.05"], args].concat());
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let _silent = child.stdin.take();
        Finished::from(child.wait_with_output().unwrap())
    };
    wait_with(&["program.gal"]).assert_stopped(1, TIMED_OUT, 1);
    let info = wait_with(&["info", "-"]);
    assert!(info.status == 1 && info.stderr.contains(TIMED_OUT), "{info:?}");
}

#[test]
fn a_run_whose_output_nobody_reads_still_times_out() {
    let folder = Folder::with(&[("program.gal", "void main() { while (true) { print(1); } }")]);
    let mut command = folder.command(&["--timeout", "0.5", "program.gal"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _unread = child.stdout.take();
    let finished = Finished::from(child.wait_with_output().unwrap());
    assert!(finished.status == 1 && finished.stderr.contains("timed out"), "{finished:?}");
}

#[test]
fn a_run_within_its_limits_is_unchanged() {
    for seconds in ["86400", "1e300"] {
        let flags = ["--timeout", seconds, "--max-memory", "1G"];
        assert_eq!(run(&flags, SQUARES), Finished::printing("332833500\n"));
    }
}

#[test]
fn a_limit_must_be_a_positive_amount() {
    for seconds in ["0", "-1", "soon", "nan", "inf"] {
        run(&["--timeout", seconds], SQUARES).assert_rejected("as in 30 or 0.5");
    }
    for size in ["0", "lots", "12X", "99999999999G"] {
        run(&["--max-memory", size], SQUARES).assert_rejected("as in 512M or 8G");
    }
}
