//! Tells the title and the header from the first edge.

use super::Separator;
use super::columns::{find_named, is_numeric_column};
use super::rows::Row;
use super::weights::{is_missing, is_number};
use crate::error::excerpt;
use crate::options::Options;

pub(super) const MAX_TITLE_ROWS: usize = 10;

/// The usual names of the source and the target, the most usual first.
const END_NAMES: [[&str; 2]; 7] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["source", "destination"],
    ["origin", "destination"],
    ["src", "dest"],
    ["node1", "node2"],
];

/// How the first rows divide.
pub(super) struct Top {
    pub title_rows: usize,
    pub has_header: bool,
}

pub(super) fn find_top(
    rows: &[Row<'_>],
    separator: Separator,
    options: &Options,
    notes: &mut Vec<String>,
) -> Top {
    if options.header == Some(false) || rows.is_empty() {
        return Top { title_rows: 0, has_header: false };
    }
    let top = match find_named_header(rows, separator, options) {
        Some(title_rows) => Top { title_rows, has_header: true },
        None => {
            let title_rows = count_title_rows(rows, separator, options);
            let has_header = options.header == Some(true)
                || guess_header(&rows[title_rows], &rows[title_rows + 1..], notes);
            Top { title_rows, has_header }
        }
    };
    notes.extend(rows[..top.title_rows].iter().map(|row| {
        let text = excerpt(&row.filled_fields().collect::<Vec<_>>().join(" "));
        let line = row.start.line;
        format!(
            "line {line}, {text}, is skipped as a title; `header=no` reads every line as an edge"
        )
    }));
    top
}

/// The source and target columns, if `row` has a pair of the usual names.
pub(super) fn usual_ends(row: &Row<'_>) -> Option<[usize; 2]> {
    let names: Vec<String> = row.fields.iter().map(|field| simplify(field)).collect();
    ["", "id", "node", "nodeid"].iter().find_map(|suffix| {
        let find = |usual| names.iter().position(|name| name.strip_suffix(suffix) == Some(usual));
        END_NAMES.iter().find_map(|&[source, target]| Some([find(source)?, find(target)?]))
    })
}

pub(super) fn usual_weight(row: &Row<'_>) -> Option<usize> {
    row.fields.iter().position(|field| matches!(&*simplify(field), "weight" | "weights"))
}

/// Whether `row` has the usual names, or the names that the options ask for.
pub(super) fn has_known_names(row: &Row<'_>, options: &Options) -> bool {
    let mut wanted = options.columns().filter(|column| column.parse::<usize>().is_err()).peekable();
    wanted.peek().is_some() && wanted.all(|name| find_named(row, name).is_some())
        || usual_ends(row).is_some()
}

pub(super) fn simplify(name: &str) -> String {
    let kept = name.chars().filter(|character| !matches!(character, ' ' | '_' | '-' | '.'));
    kept.flat_map(char::to_lowercase).collect()
}

/// Finds a header with known names, unless the rows above it look like edges.
fn find_named_header(rows: &[Row<'_>], separator: Separator, options: &Options) -> Option<usize> {
    // A title such as "Roads from A to B" has the usual names too, but not the table's width.
    let fits = |row: &Row<'_>| {
        separator != Separator::Whitespace
            || usual_ends(row) == Some([0, 1])
            || row.width() <= usual_width(rows) + 1
    };
    let is_header = |row: &Row<'_>| has_known_names(row, options) && fits(row);
    let index = rows.iter().take(MAX_TITLE_ROWS + 1).position(is_header)?;
    let titles = &rows[..index];
    let full_rows = titles.iter().filter(|row| row.width() == rows[index].width()).count();
    // In a graph of words, `from to` is as likely an edge as a header.
    let are_plain_words = separator == Separator::Whitespace
        && rows[index].field(0) == "from"
        && !has_numbers(&rows[index + 1..]);
    let could_be_edges = titles.iter().any(Row::starts_with_two_numbers)
        || full_rows > if are_plain_words { 0 } else { 3 };
    (!could_be_edges).then_some(index)
}

/// Counts leading rows of text that do not have the table's shape, and cannot be broken edges.
fn count_title_rows(rows: &[Row<'_>], separator: Separator, options: &Options) -> usize {
    let width = usual_width(rows);
    let is_odd_text = |row: &&Row<'_>| {
        row.width() != width && row.filled_fields().next().is_some_and(|field| !is_number(field))
    };
    let count = rows.iter().take(MAX_TITLE_ROWS).take_while(is_odd_text).count();
    let (titles, table) = rows.split_at(count);
    let Some((first, below)) = table.split_first() else { return 0 };
    let is_phrase = |row: &Row<'_>| row.width() == 1 && row.field(0).contains(' ');
    let is_set_apart = options.header == Some(true)
        || titles.last().is_some_and(|title| title.start.line + 1 < first.start.line);
    let are_titles = is_text_above_numbers(first, below)
        || table.iter().all(Row::starts_with_two_numbers)
            && (separator == Separator::Whitespace || titles.iter().all(|row| row.width() == 1))
        || titles.iter().all(is_phrase)
        || is_set_apart && titles.iter().all(|row| row.width() == 1);
    if are_titles { count } else { 0 }
}

/// The most frequent width. Later rows win a tie.
pub(super) fn usual_width(rows: &[Row<'_>]) -> usize {
    let widths: Vec<usize> = rows.iter().take(50).map(Row::width).collect();
    let frequency = |width: &usize| widths.iter().filter(|&other| other == width).count();
    widths.iter().copied().max_by_key(frequency).unwrap_or(0)
}

fn guess_header(first: &Row<'_>, below: &[Row<'_>], notes: &mut Vec<String>) -> bool {
    let ends = [first.field(0), first.field(1)];
    let recurs = |name: &&str| below.iter().any(|row| [row.field(0), row.field(1)].contains(name));
    // In `s 1 4` above rows of numbers, the weight shows that `s` is a vertex.
    let is_edge_with_word = is_number(first.field(2)) && ends.iter().any(|end| is_number(end))
        || first.width() == 2 && ends.iter().all(recurs);
    let is_header = usual_weight(first).is_some_and(|column| column >= 2)
        || is_text_above_numbers(first, below) && !is_edge_with_word
        || is_numbered_header(first, below);
    let is_doubtful = if is_header {
        ends.iter().any(|name| is_number(name) || recurs(name))
    } else {
        is_text_above_numbers(first, below) && !ends.iter().all(recurs)
    };
    if is_doubtful {
        let reading = if is_header { "a header, not an edge" } else { "an edge, not a header" };
        notes.push(doubtful_row_note(first.start.line, reading));
    }
    is_header
}

/// The line of a first edge that could as well be a header with unknown names.
pub(super) fn wordy_first_line(rows: &[Row<'_>], separator: Separator) -> Option<u64> {
    let (first, below) = rows.split_first()?;
    // Headers are rare in files that separate with spaces, and rarer in tiny ones.
    let fewest_rows = if separator == Separator::Whitespace { 3 } else { 1 };
    (below.len() >= fewest_rows && !first.filled_fields().any(is_number))
        .then_some(first.start.line)
}

/// Points out a wordy first edge, unless other edges show that it names a vertex.
pub(super) fn note_lone_first_edge(line: u64, edges: &[[u32; 2]]) -> Option<String> {
    let (first, rest) = edges.split_first()?;
    let is_lone = !rest.as_flattened().iter().any(|end| first.contains(end));
    is_lone.then(|| doubtful_row_note(line, "an edge, not a header"))
}

fn doubtful_row_note(line: u64, reading: &str) -> String {
    format!("line {line} is read as {reading}; `header=yes` or `header=no` settles it")
}

pub(super) fn is_text_above_numbers(first: &Row<'_>, below: &[Row<'_>]) -> bool {
    let is_label =
        |column: usize| !is_number(first.field(column)) && !is_missing(first.field(column));
    // A column of ids may mix numbers and words, but a word among weights is a fault.
    let holds_numbers = |column: usize| {
        let is_id = |row: &Row<'_>| is_number(row.field(column)) || row.field(column).is_empty();
        is_numeric_column(below, column) && (column >= 2 || below.iter().all(is_id))
    };
    !first.starts_with_two_numbers()
        && (0..first.width()).any(|column| is_label(column) && holds_numbers(column))
}

/// Whether `first` is what pandas writes for columns with no names: `,0,1` above an index, or `0,1`.
fn is_numbered_header(first: &Row<'_>, below: &[Row<'_>]) -> bool {
    let counts_columns = (0..first.width()).all(|column| first.field(column).parse() == Ok(column));
    let has_words = |row: &Row<'_>| !is_number(row.field(0)) && !is_number(row.field(1));
    first.field(0).is_empty() && first.width() >= 3 && counts_rows(below)
        || counts_columns && below.len() >= 2 && below.iter().all(has_words)
}

/// Whether the first column is 0, 1, 2, ... or 1, 2, 3, ...
pub(super) fn counts_rows(rows: &[Row<'_>]) -> bool {
    let counts_from =
        |start: usize| (start..).zip(rows).all(|(number, row)| row.field(0).parse() == Ok(number));
    !rows.is_empty() && (counts_from(0) || counts_from(1))
}

fn has_numbers(rows: &[Row<'_>]) -> bool {
    rows.first().is_some_and(|row| (0..row.width()).any(|column| is_numeric_column(rows, column)))
}
