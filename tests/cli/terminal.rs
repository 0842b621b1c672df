//! What standard error shows only on a terminal: colours and progress.

use crate::{Folder, ILL_TYPED, run};
use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::process::{Command, Stdio};
use std::ptr::null_mut;

/// What the command writes to a terminal, until it ends or has written `awaited`.
fn on_terminal(mut command: Command, awaited: &str) -> String {
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: on success the call has opened both descriptors, and nothing else owns them.
    let (mut terminal, stderr) = unsafe {
        assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(ours), File::from_raw_fd(theirs))
    };
    let mut child = command.stdin(Stdio::piped()).stderr(stderr).spawn().unwrap();
    drop(command);
    let (mut text, mut buffer) = (String::new(), [0; 1024]);
    while !text.contains(awaited)
        && let Ok(count @ 1..) = terminal.read(&mut buffer)
    {
        text += &String::from_utf8_lossy(&buffer[..count]);
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    text
}

#[test]
fn errors_are_coloured_unless_no_color_is_set() {
    let folder = Folder::with(&[("program.gal", ILL_TYPED)]);
    for (no_color, is_coloured) in [("", true), ("1", false)] {
        let mut command = folder.command(&["program.gal"]);
        command.env("NO_COLOR", no_color);
        let text = on_terminal(command, "program.gal:3");
        assert_eq!(
            (text.contains("program.gal:3"), text.contains('\x1b')),
            (true, is_coloured),
            "{text}"
        );
    }
}

#[test]
fn long_work_shows_progress_on_a_terminal_and_not_in_a_pipe() {
    let cases = [
        ("load('-');", "\rload "),
        ("auto ranks = pagerank(grid(9, 9, 1), 0.5, 9000000000000000000);", "\rpagerank ["),
        ("parallel for (i in range(2)) { while (true) {} }", "\rparallel for ["),
    ];
    let source = |statement| format!("void main() {{ {statement} }}");
    for (statement, label) in cases {
        let folder = Folder::with(&[("program.gal", &source(statement))]);
        let text = on_terminal(folder.command(&["--timeout", "60", "program.gal"]), label);
        assert!(text.starts_with(label), "{text:?}");
    }
    let piped = run(&["--timeout", "1.5"], &source(cases[1].0));
    assert!(piped.stderr.starts_with("error: timed out"), "{piped:?}");
}
