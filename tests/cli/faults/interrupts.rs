//! Ctrl-C.

use super::{BOTH_TIERS, ENDLESS, program};
use crate::{Finished, Folder};
use std::fs;
use std::io::Read;
use std::process::{Child, Stdio};
use std::time::Duration;

/// Prints more than the output's buffer holds, and then a little that stays in it.
const SET_UP: &str = "g = grid(30, 30, 1); print_str(to_string(range(10000))); print_str('kept');";

/// Interrupts a program that starts with [`SET_UP`], once it is well past that.
fn interrupt(folder: &Folder, flags: &[&str]) -> Finished {
    let mut command = folder.command(&[flags, &["--threads", "3", "program.gal"]].concat());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).expect("the program starts");
    // The process's own time, unlike the clock's, does not depend on how busy the machine is.
    let enough = ticks_used(&child) + 4;
    while ticks_used(&child) < enough {
        assert_eq!(child.try_wait().unwrap(), None, "the program has ended by itself");
        std::thread::sleep(Duration::from_millis(2));
    }
    // SAFETY: the process is this test's child, which has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGINT) }, 0);
    child.wait_with_output().unwrap().into()
}

fn ticks_used(child: &Child) -> u64 {
    let figures = fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    figures.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
}

#[test]
fn endless_work_stops_and_says_where_it_was() {
    for statement in ENDLESS {
        for tier in BOTH_TIERS {
            let mut finished = interrupt(&program(SET_UP, statement), tier);
            let stdout = std::mem::take(&mut finished.stdout);
            finished.assert_stopped(130, "interrupted", 3);
            assert!(stdout.ends_with("9999]kept"), "{statement}");
        }
    }
}

#[test]
fn a_replaced_loop_stops() {
    let finished = interrupt(&program(SET_UP, ENDLESS[2]), &["--jit-threshold", "50"]);
    finished.assert_stopped(130, "interrupted", 3);
}

#[test]
fn calls_that_multiply_without_recursion_stop() {
    let level = |n: usize| format!("void f{n}() {{ f{0}(); f{0}(); }}", n + 1);
    let levels: String = (0..70).map(level).collect();
    let source = format!("void main() {{ graph g; {SET_UP}\nf0(); }} {levels} void f70() {{}}");
    let finished = interrupt(&Folder::with(&[("program.gal", &source)]), &["--jit=eager"]);
    finished.assert_stopped(130, "interrupted", 2);
}

#[test]
fn an_interrupted_save_leaves_the_old_file_and_no_other() {
    let first =
        format!("g = grid(30, 30, 1); save(g, 'g.txt.gz'); save(g, 'whole.txt.gz'); {SET_UP}");
    let folder = program(&first, "while (true) { save(g, 'g.txt.gz'); }");
    interrupt(&folder, &[]).assert_stopped(130, "interrupted", 3);
    assert_eq!(folder.file_names(), ["g.txt.gz", "program.gal", "whole.txt.gz"]);
    let read = |name| fs::read(folder.0.path().join(name)).unwrap();
    assert!(read("g.txt.gz") == read("whole.txt.gz"));
}

#[test]
fn an_interrupted_run_has_a_profile() {
    let finished = interrupt(&program(SET_UP, ENDLESS[2]), &["--profile"]);
    finished.assert_stopped(130, "interrupted", 3);
    assert!(finished.stderr.contains("per edge"), "{finished:?}");
}
