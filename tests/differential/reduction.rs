//! Shrinks a program's text further than its tree allows, by leaving out statements.

use crate::search::Case;
use crate::worker::Worker;

/// Takes out statements for as long as the program stays valid, ends, and `is_faulty`.
pub fn reduce(
    mut case: Case,
    worker: &mut Worker,
    mut is_faulty: impl FnMut(&mut Worker, &Case) -> bool,
) -> Case {
    loop {
        let length = case.source.len();
        // From the end, so that a variable's uses are gone when its declaration is tried.
        for first in (0..case.source.lines().count()).rev() {
            let shorter = Case { source: without_statement(&case.source, first), ..case };
            if worker.ends(&shorter) && is_faulty(worker, &shorter) {
                case = shorter;
            }
        }
        if case.source.len() == length {
            return case;
        }
    }
}

/// Leaves out one line, with the block that it opens.
fn without_statement(source: &str, first: usize) -> String {
    let lines: Vec<&str> = source.split_inclusive('\n').collect();
    let indent = |line: &str| line.len() - line.trim_start().len();
    let inside = lines[first + 1..].iter().take_while(|line| indent(line) > indent(lines[first]));
    let end = first + 1 + inside.count() + usize::from(lines[first].ends_with("{\n"));
    lines[..first].concat() + &lines[end..].concat()
}
