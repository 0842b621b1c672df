//! The report for a terminal.

use super::data::Report;
use super::tables::{self, Table};
use std::fmt::{self, Write};

const WIDTH: usize = 100;
const MOST_ROWS: [usize; 5] = [4, 5, 5, 3, 3];
const MOST_HINTS: usize = 3;
const MOST_LEVELS_IN_A_RUN: usize = 6;

pub(super) fn write(out: &mut impl Write, report: &Report) -> fmt::Result {
    writeln!(out, "Profile: {}", tables::overview(report))?;
    tables::caveat(report).into_iter().try_for_each(|caveat| writeln!(out, "{caveat}"))?;
    for table in tables::tables(report, MOST_ROWS) {
        write_table(out, &table)?;
    }
    let search = report.builtins.iter().find(|task| !task.levels.is_empty());
    let levels = search.map(|task| tables::levels(task, MOST_LEVELS_IN_A_RUN));
    let hints = report
        .hints
        .iter()
        .take(MOST_HINTS)
        .map(|hint| format!("Hint for {}: {}", hint.place, hint.text));
    levels.into_iter().chain(hints).try_for_each(|paragraph| write_wrapped(out, &paragraph))
}

fn write_table(out: &mut impl Write, table: &Table) -> fmt::Result {
    let mut headings: Vec<_> = table.headings.iter().map(|&heading| heading.to_owned()).collect();
    if let Some(last) = headings.last_mut().filter(|_| table.omitted > 0) {
        write!(last, " ({} more)", table.omitted)?;
    }
    let rows = || std::iter::once(&headings).chain(&table.rows);
    let width = |column: usize| rows().map(|row| row[column].len()).max().unwrap_or(0);
    writeln!(out)?;
    for (subject, figures) in rows().filter_map(|row| row.split_last()) {
        let mut line = String::new();
        for (column, figure) in figures.iter().enumerate() {
            write!(line, "{figure:>0$}  ", width(column))?;
        }
        // The place survives, however wide the figures are.
        let room = WIDTH.saturating_sub(line.len()).max(24);
        let subject: String = match subject.chars().nth(room) {
            Some(_) => subject.chars().take(room - 3).chain("...".chars()).collect(),
            None => subject.clone(),
        };
        writeln!(out, "{line}{}", harmless(&subject))?;
    }
    Ok(())
}

fn write_wrapped(out: &mut impl Write, paragraph: &str) -> fmt::Result {
    let mut column = WIDTH;
    for word in harmless(paragraph).split(' ') {
        let length = word.chars().count();
        let (gap, start) = if column + 1 + length > WIDTH { ('\n', 0) } else { (' ', column + 1) };
        write!(out, "{gap}{word}")?;
        column = start + length;
    }
    writeln!(out)
}

/// Source text and names must not steer the terminal.
fn harmless(text: &str) -> String {
    text.replace(char::is_control, " ")
}
