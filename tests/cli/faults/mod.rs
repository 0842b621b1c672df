//! Runs that are stopped from outside, or that the system refuses something.

mod frames;
mod interrupts;
mod memory;
mod system;
mod timeouts;

use crate::{Finished, Folder};
use std::process::Command;

const BOTH_TIERS: [&[&str]; 2] = [&["--interp"], &["--jit=eager"]];

/// Statements that never end, for a `main` that has a small graph `g` and these functions.
const ENDLESS: [&str; 11] = [
    "while (true) {}",
    "for (i in range(9000000000000000000)) { g = g; }",
    "while (true) { for (u in g) { for (v in neighbors(g, u)) { n += 1; } } }",
    "n = forks(200);",
    "list l = repeat(1, 99999); for (a in l) { for (b in l) { for (c in l) { n += a + b - c; } } }",
    "list l = repeat(1.5, 999999); for (a in l) { n += to_int(a + sum(l)); }",
    "parallel for (i in range(9000000000000000000)) { n += i % 2; }",
    "parallel for (i in range(100)) { while (i >= 0) {} }",
    "auto ranks = pagerank(g, 0.5, 9000000000000000000);",
    "parallel for (i in range(100)) { n += len(pagerank(g, 0.5, 9000000000000000000)); }",
    "list l = repeat(1.5, 9999).repeat(9999).repeat(9999).repeat(9999); n = l == l;",
];

/// A program that runs `first`, and then `statement` in line 3.
fn program(first: &str, statement: &str) -> Folder {
    let source = format!(
        "int forks(int n) {{ if (n < 2) {{ return 0; }} return forks(n - 1) + forks(n - 2); }}
        void main() {{ graph g; int n; {first}
        {statement}
        print(n); }}"
    );
    Folder::with(&[("program.gal", &source)])
}

impl Folder {
    /// Runs `galrun` under a limit of the shell's, such as `-v 100000`.
    fn limited(&self, limit: &str, args: &[&str]) -> Finished {
        let script = format!("ulimit {limit} && exec \"$@\"");
        let mut command = Command::new("sh");
        command.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_galrun")]).args(args);
        command.current_dir(self.0.path()).output().unwrap().into()
    }

    fn file_names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

impl Finished {
    /// The run ended with that status and message, in that line of `main`.
    #[track_caller]
    fn assert_stopped(&self, status: i32, message: &str, line: usize) {
        let place = format!("in main at program.gal:{line}:");
        assert_eq!(self.status, status, "{self:?}");
        assert!(self.stderr.starts_with(&format!("error: {message}")), "{self:?}");
        assert!(
            self.stderr.contains("--> program.gal:") && self.stderr.contains(&place),
            "{self:?}"
        );
    }
}
