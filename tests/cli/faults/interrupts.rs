//! Ctrl-C.

use super::{BOTH_TIERS, ENDLESS, program};
use crate::{Finished, Folder};
use std::fs;
use std::io::{Read, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Prints more than the output's buffer holds, and then a little that stays in it.
const SET_UP: &str = "g = grid(30, 30, 1); print_str(to_string(range(10000))); print_str('kept');";

/// Interrupts a program that starts with [`SET_UP`], once it is well past that.
fn interrupt(folder: &Folder, flags: &[&str]) -> Finished {
    let command = folder.command(&[flags, &["--threads", "3", "program.gal"]].concat());
    let mut child = spawn(command, libc::SIG_DFL);
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).expect("the program starts");
    // The process's own time, unlike the clock's, does not depend on how busy the machine is.
    let enough = ticks_used(&child) + 4;
    while ticks_used(&child) < enough {
        assert_eq!(child.try_wait().unwrap(), None, "the program has ended by itself");
        std::thread::sleep(Duration::from_millis(2));
    }
    send_interrupt(&child);
    ended_by_interrupt(child)
}

/// Starts `command` on pipes, with that action for `SIGINT` whatever the tests have inherited.
fn spawn(mut command: Command, action: libc::sighandler_t) -> Child {
    let set_action = move || {
        // SAFETY: the action is to ignore the signal, or the default one.
        unsafe { libc::signal(libc::SIGINT, action) };
        Ok(())
    };
    // SAFETY: `signal` may be called between `fork` and `exec`.
    unsafe { command.pre_exec(set_action) };
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn send_interrupt(child: &Child) {
    // SAFETY: the process is this test's child, which has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGINT) }, 0);
}

/// Checks that the signal itself ends the child, and gives the status that a shell would report.
fn ended_by_interrupt(mut child: Child) -> Finished {
    let _still_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(libc::SIGINT), "{output:?}");
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Finished { status: 128 + libc::SIGINT, stdout, stderr }
}

/// Starts a command that reads standard input, and returns once it has read more than a pipe holds.
fn spawn_reading(folder: &Folder, args: &[&str], action: libc::sighandler_t) -> Child {
    let mut child = spawn(folder.command(args), action);
    child.stdin.as_mut().unwrap().write_all("1 2\n".repeat(300_000).as_bytes()).unwrap();
    child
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
fn file_commands_and_the_reading_of_a_program_end_by_the_signal() {
    let folder = Folder::with(&[]);
    for (args, stderr) in [
        (&["info", "-"][..], "error: interrupted\n"),
        (&["convert", "-", "out.csv"], "error: interrupted\n"),
        (&["check", "/dev/stdin"], ""),
    ] {
        let child = spawn_reading(&folder, args, libc::SIG_DFL);
        send_interrupt(&child);
        assert_eq!(ended_by_interrupt(child).stderr, stderr);
    }
}

#[test]
fn a_run_whose_output_nobody_reads_ends_by_the_signal() {
    let folder = program("", "print(to_string(range(1000000)));");
    let mut child = spawn(folder.command(&["program.gal"]), libc::SIG_DFL);
    let mut unread = child.stdout.take().unwrap();
    unread.read_exact(&mut [0]).expect("the program starts");
    send_interrupt(&child);
    assert_eq!(ended_by_interrupt(child).stderr, "error: interrupted\n");
}

#[test]
fn an_inherited_ignore_is_kept() {
    let folder = program("", "n = num_edges(load('-'));");
    let child = spawn_reading(&folder, &["program.gal"], libc::SIG_IGN);
    send_interrupt(&child);
    assert_eq!(Finished::from(child.wait_with_output().unwrap()), Finished::printing("300000\n"));
}

#[test]
fn a_program_that_chooses_status_130_is_not_interrupted() {
    assert_eq!(program("", "exit(130);").galrun(&["program.gal"]).status, 130);
}

#[test]
fn an_interrupted_run_has_a_profile() {
    let finished = interrupt(&program(SET_UP, ENDLESS[2]), &["--profile"]);
    finished.assert_stopped(130, "interrupted", 3);
    assert!(finished.stderr.contains("per edge"), "{finished:?}");
}
