//! Finds what separates the fields of a row.

use std::fmt;

use super::header::{MAX_TITLE_ROWS, usual_ends};
use super::rows::{Position, Row, RowReader, is_dictionary};
use super::weights::is_number;
use crate::Format;

const SAMPLE_ROWS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Separator {
    /// Any run of spaces and tabs.
    Whitespace,
    /// One ASCII character.
    Character(u8),
}

impl Separator {
    pub const TAB: Self = Self::Character(b'\t');
    pub const SEMICOLON: Self = Self::Character(b';');
    pub const COMMA: Self = Self::Character(b',');
    const PIPE: Self = Self::Character(b'|');

    pub(crate) fn from_word(word: &str) -> Option<Self> {
        match word.to_ascii_lowercase().as_bytes() {
            b"space" | b"whitespace" | b" " => Some(Self::Whitespace),
            b"tab" | b"\\t" => Some(Self::TAB),
            b"semicolon" => Some(Self::SEMICOLON),
            b"comma" => Some(Self::COMMA),
            b"pipe" => Some(Self::PIPE),
            b"\"" | b"\n" | b"\r" => None,
            [_] => Some(Self::Character(word.as_bytes()[0])),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn matches(self, byte: u8) -> bool {
        match self {
            Self::Whitespace => byte == b' ' || byte == b'\t',
            Self::Character(separator) => byte == separator,
        }
    }
}

/// Displays the separator as `separator=` takes it.
impl fmt::Display for Separator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Whitespace => formatter.write_str("space"),
            Self::TAB => formatter.write_str("tab"),
            Self::SEMICOLON => formatter.write_str("semicolon"),
            Self::COMMA => formatter.write_str("comma"),
            Self::Character(byte) => write!(formatter, "{}", char::from(byte)),
        }
    }
}

/// Names hold spaces more often than commas, and commas more often than semicolons or tabs, so
/// of the separators that split the rows equally well, the rarest wins.
pub(super) fn detect(
    head: &str,
    start: Position,
    format: Format,
    notes: &mut Vec<String>,
) -> Separator {
    let split = |separator| Split {
        separator,
        rows: RowReader::new(head, start, separator).sample(SAMPLE_ROWS),
    };
    let spaced = split(Separator::Whitespace);
    let splits =
        [Separator::TAB, Separator::SEMICOLON, Separator::COMMA, Separator::PIPE].map(split);
    let (chosen, rival) = match splits.iter().find(|split| split.has_usual_header()) {
        Some(split) => (split, None),
        None if spaced.has_usual_header() => (&spaced, None),
        None => choose_without_header(head, &splits, &spaced, format),
    };
    if chosen.separator == Separator::TAB && tabs_mix_with_spaces(chosen, &spaced) {
        return Separator::Whitespace;
    }
    if let Some(rival) = rival {
        let (chosen, rival) = (chosen.separator, rival.separator);
        notes.push(format!(
            "the rows are read with `separator={chosen}`, but `separator={rival}` also fits"
        ));
    }
    chosen.separator
}

/// The first rows, under one separator.
struct Split<'a> {
    separator: Separator,
    rows: Vec<Row<'a>>,
}

impl Split<'_> {
    /// Among words, `from` and `to` may be part of a title, so only the first two words count.
    fn has_usual_header(&self) -> bool {
        self.rows.iter().take(MAX_TITLE_ROWS + 1).any(|row| {
            usual_ends(row).is_some_and(|ends| {
                self.separator != Separator::Whitespace || ends[0] + ends[1] == 1
            })
        })
    }

    /// Whether the rows, but for the first, have one width of two or more.
    fn is_regular(&self) -> bool {
        let Some(last) = self.rows.last() else { return false };
        last.width() >= 2 && self.rows[1..].iter().all(|row| row.width() == last.width())
    }

    fn has_outside_numbers(&self, other: Separator) -> bool {
        let holds_other = |field: &str| field.bytes().any(|byte| other.matches(byte));
        let mut fields = self.rows.iter().flat_map(Row::filled_fields);
        fields.any(|field| holds_other(field) && !is_number(field))
    }

    fn number_count(&self) -> usize {
        self.rows.iter().flat_map(Row::filled_fields).filter(|field| is_number(field)).count()
    }
}

/// The best split, and another that the rows do not rule out.
fn choose_without_header<'s, 'a>(
    head: &str,
    splits: &'s [Split<'a>],
    spaced: &'s Split<'a>,
    format: Format,
) -> (&'s Split<'a>, Option<&'s Split<'a>>) {
    let scores: Vec<usize> = splits.iter().map(|split| rows_split(head, split, spaced)).collect();
    let best_score = scores.iter().copied().max().unwrap_or(0);
    let mut best = splits.iter().zip(scores).filter(|&(_, score)| score == best_score);
    let Some((first, _)) = best.next().filter(|_| best_score > 0) else { return (spaced, None) };
    let is_minority = best_score * 2 < first.rows.len();
    if is_minority && spaced.rows.last().is_some_and(|row| row.width() >= 2) {
        return (spaced, None);
    }
    let rival = best
        .map(|(split, _)| split)
        .find(|split| split.is_regular() && first.has_outside_numbers(split.separator));
    match rival {
        Some(rival) if !first.is_regular() => (rival, None),
        Some(_) if first.separator == Separator::TAB => (first, None),
        Some(rival) if rival.number_count() > first.number_count() => (rival, Some(first)),
        Some(rival) => (first, (rival.number_count() == first.number_count()).then_some(rival)),
        None => {
            let hides_weight = first.number_count() == 0
                && spaced.rows.iter().all(|row| row.width() == 3 && is_number(row.field(2)));
            let is_open =
                format == Format::EdgeList && (first.separator != Separator::TAB || hides_weight);
            (first, (is_open && spaces_could_separate(first, spaced)).then_some(spaced))
        }
    }
}

/// Counts the rows that `split` divides, unless white space accounts for them better.
fn rows_split(head: &str, split: &Split<'_>, spaced: &Split<'_>) -> usize {
    let is_better_spaced = |row: &Row<'_>| {
        let line = head[row.start.offset..].lines().next().unwrap_or_default();
        let twin = spaced.rows.iter().find(|twin| twin.start.line == row.start.line);
        split.separator != Separator::TAB
            && twin.is_some_and(|twin| hides_separator(line, twin, split.separator))
    };
    split.rows.iter().filter(|row| row.width() >= 2 && !is_better_spaced(row)).count()
}

/// Whether `row`, which is `line` split at white space, has `separator` only inside quotes,
/// weights and comments, as `1 2 0,5` has its comma.
fn hides_separator(line: &str, row: &Row<'_>, separator: Separator) -> bool {
    let is_hidden = |index: usize, field: &str| {
        !field.bytes().any(|byte| separator.matches(byte))
            || index >= 2 && (is_number(field) || is_dictionary(field))
            || line.split('"').skip(1).step_by(2).any(|quoted| quoted == field)
    };
    let is_plain_comment =
        |comment: &str| comment.starts_with("# ") || row.starts_with_two_numbers();
    row.width() >= 2
        && row.comment.is_none_or(is_plain_comment)
        && row.fields.iter().enumerate().all(|(index, field)| is_hidden(index, field))
}

fn spaces_could_separate(split: &Split<'_>, spaced: &Split<'_>) -> bool {
    let is_padding = |field: &str| field.bytes().last().is_some_and(|b| split.separator.matches(b));
    spaced.is_regular() && !spaced.rows.iter().flat_map(Row::filled_fields).any(is_padding)
}

/// Whether tabs only align the columns, or stand in for spaces here and there.
fn tabs_mix_with_spaces(tabbed: &Split<'_>, spaced: &Split<'_>) -> bool {
    let is_misread = |(index, (tabbed, spaced)): (usize, (&Row<'_>, &Row<'_>))| {
        let has_gap = tabbed.width() < 2 || tabbed.filled_fields().count() < tabbed.width();
        let are_numbers_joined = spaced.starts_with_two_numbers()
            && spaced.filled_fields().all(is_number)
            && !tabbed.filled_fields().all(is_number);
        let could_be_title =
            index == 0 && !spaced.starts_with_two_numbers() && !is_number(spaced.field(2));
        are_numbers_joined || has_gap && !could_be_title
    };
    let is_rectangular = spaced.is_regular()
        && spaced.rows.first().map(Row::width) == spaced.rows.last().map(Row::width);
    is_rectangular && tabbed.rows.iter().zip(&spaced.rows).enumerate().any(is_misread)
}
