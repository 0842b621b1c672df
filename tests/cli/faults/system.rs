//! Closed pipes, full disks, and a system that allows no new machine code.

use super::{BOTH_TIERS, program};
use crate::{Finished, Folder, SQUARES};
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::process::Stdio;

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = program("", "while (true) { print('line'); }");
    for tier in BOTH_TIERS {
        let mut command = folder.command(&[tier, &["program.gal"]].concat());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 5]).unwrap();
        assert_eq!(Finished::from(child.wait_with_output().unwrap()), Finished::printing(""));
    }
}

#[test]
fn output_to_a_full_disk_is_an_error() {
    let to_full_disk = |statement| -> Finished {
        let full = File::options().write(true).open("/dev/full").unwrap();
        program("", statement).command(&["program.gal"]).stdout(full).output().unwrap().into()
    };
    let message = "cannot write the output: No space left";
    to_full_disk("while (true) { print('line'); }").assert_stopped(1, message, 3);
    let at_the_end = to_full_disk("");
    assert!(at_the_end.status == 1 && at_the_end.stderr.contains(message), "{at_the_end:?}");
}

#[test]
fn saving_to_a_full_disk_is_an_error() {
    let folder = program("", "save(grid(9, 9, 1), 'full.csv');");
    std::os::unix::fs::symlink("/dev/full", folder.0.path().join("full.csv")).unwrap();
    let message = "full.csv: cannot write the file: there is no space left";
    folder.galrun(&["program.gal"]).assert_stopped(1, message, 3);
}

#[test]
fn a_save_past_the_size_limit_is_an_error_that_leaves_the_old_file() {
    let folder = program("", "save(grid(99, 99, 1), 'old.txt');");
    let old = folder.0.path().join("old.txt");
    fs::write(&old, "a b\n").unwrap();
    let message = "old.txt: cannot write the file: it would pass the limit on a file's size";
    folder.limited("-f 8", &["program.gal"]).assert_stopped(1, message, 3);
    assert_eq!(folder.file_names(), ["old.txt", "program.gal"]);
    assert_eq!(fs::read_to_string(old).unwrap(), "a b\n");
}

#[test]
fn without_executable_memory_the_program_is_interpreted_with_one_warning() {
    let folder = Folder::with(&[("program.gal", SQUARES)]);
    let deny = || {
        let refuse = libc::c_ulong::from(libc::PR_MDWE_REFUSE_EXEC_GAIN);
        // SAFETY: the call takes only numbers, and restricts only the new process.
        let result = unsafe { libc::prctl(libc::PR_SET_MDWE, refuse, 0u64, 0u64, 0u64) };
        if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    };
    for tier in ["--jit=eager", "--jit-threshold=5"] {
        let mut command = folder.command(&[tier, "program.gal"]);
        // SAFETY: `deny` makes one system call, and allocates nothing.
        let output = unsafe { command.pre_exec(deny) }.output();
        let finished = Finished::from(output.expect("Linux 6.3 or later can deny it"));
        assert_eq!((finished.status, finished.stdout.as_str()), (0, "332833500\n"), "{finished:?}");
        let is_warning = finished.stderr.contains("so the program was interpreted");
        assert!(is_warning && finished.stderr.lines().count() == 1, "{finished:?}");
    }
}
