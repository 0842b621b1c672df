//! Parses one block of rows into ids and weights. Blocks do not depend on each other.

use super::layout::{ExtraFields, Layout};
use super::plain_rows::PlainRows;
use super::rows::{Position, QuoteError, Row, RowReader, is_dictionary};
use super::weights::{MarkEvidence, attribute, is_missing, is_number, not_a_weight, not_whole};
use super::{Column, Separator};
use crate::conventions::{UNDIRECTED_COLUMN, listed_vertex, unescape_formula};
use crate::error::excerpt;
use crate::ids::IdBatch;
use crate::text::Block;
use crate::{FileError, NameList};

#[derive(Default)]
pub(super) struct ParsedBlock {
    /// The ids of the ends, two for each edge.
    pub ids: IdBatch,
    pub weights: Vec<f64>,
    pub remarks: Remarks,
    /// The last row, if the block ends inside its quotes.
    pub unfinished: Option<Block>,
}

/// What the rows hold that the user may need to hear of.
#[derive(Default)]
pub(super) struct Remarks {
    pub marks: MarkEvidence,
    /// The first line that repeats the header.
    repeated_header: Option<u64>,
    /// The first line that is a comment, but looks like an edge.
    edge_like_comment: Option<u64>,
    /// The vertices that a saved edge list names in its comments.
    pub listed_vertices: NameList,
}

impl Remarks {
    pub fn merge(&mut self, later: Self) {
        self.marks.merge(later.marks);
        self.listed_vertices.extend(later.listed_vertices.iter());
        self.repeated_header = self.repeated_header.or(later.repeated_header);
        self.edge_like_comment = self.edge_like_comment.or(later.edge_like_comment);
    }

    pub fn into_notes(self, layout: &Layout) -> impl Iterator<Item = String> {
        let header = self.repeated_header.map(|line| {
            format!("line {line} repeats the header, so it is skipped, as is every line like it")
        });
        let comment = self.edge_like_comment.map(|line| {
            format!("line {line} is skipped as a comment; if it is an edge, quote its first id")
        });
        [header, comment, layout.weight_parser.note_ambiguity(&self.marks)].into_iter().flatten()
    }
}

pub(super) fn parse_block(block: &Block, layout: &Layout) -> Result<ParsedBlock, FileError> {
    let start = Position { offset: 0, line: block.first_line };
    let mut reader =
        RowReader::new(&block.text, start, layout.columns.separator).with_columns(layout.width);
    let mut parsed = ParsedBlock { ids: IdBatch::for_text(block.text.len()), ..Default::default() };
    let mut row = Row::new();
    let plain_rows = PlainRows::of(layout);
    loop {
        if let Some(plain_rows) = &plain_rows {
            plain_rows.add_to(&mut parsed, &block.text, &mut reader.position);
        }
        reader.skip_empty_lines();
        if reader.rest().is_empty() {
            return Ok(parsed);
        }
        match reader.read_row(&mut row) {
            Ok(()) => {
                parsed.add_row(&row, layout).map_err(|error| error.at_line(row.start.line))?
            }
            Err(QuoteError::OpenAtEnd) => {
                let text = block.text[row.start.offset..].to_owned();
                parsed.unfinished = Some(Block { text, first_line: row.start.line });
                return Ok(parsed);
            }
            Err(error) => return Err(error.at_line(row.start.line)),
        }
    }
}

impl ParsedBlock {
    fn add_row(&mut self, row: &Row<'_>, layout: &Layout) -> Result<(), FileError> {
        let line = row.start.line;
        if row.width() == 0 {
            let comment = row.comment.filter(|_| layout.lists_vertices);
            self.remarks.listed_vertices.extend(comment.and_then(listed_vertex));
            if self.remarks.edge_like_comment.is_none() && is_edge_like_comment(row, layout) {
                self.remarks.edge_like_comment = Some(line);
            }
            return Ok(());
        }
        let columns = &layout.columns;
        let source = required_field(row, &columns.source, "source", layout)?;
        let target = required_field(row, &columns.target, "target", layout)?;
        if columns.source.name.as_deref() == Some(source)
            && columns.target.name.as_deref() == Some(target)
            && !row.filled_fields().any(|field| is_number(field) || is_missing(field))
        {
            self.remarks.repeated_header.get_or_insert(line);
            return Ok(());
        }
        check_width(row, layout)?;
        check_direction(row, layout)?;
        if let Some(text) = weight_text(row, layout)? {
            let weight = layout.weight_parser.parse(text, line, &mut self.remarks.marks);
            let weight = weight.ok_or_else(|| not_a_weight(text))?;
            if !layout.allows(weight) {
                return Err(not_whole(weight));
            }
            self.weights.push(weight);
        }
        let is_escaped = columns.separator != Separator::Whitespace;
        for id in [source, target] {
            self.ids.push(if is_escaped { unescape_formula(id) } else { id });
        }
        Ok(())
    }
}

fn weight_text<'r>(row: &'r Row<'_>, layout: &Layout) -> Result<Option<&'r str>, FileError> {
    let Some(column) = &layout.columns.weight else {
        let has_weight = match layout.blank_weight {
            Some(index) if layout.has_dictionaries => {
                attribute(row.field(index), "weight").is_some()
            }
            Some(index) => !row.field(index).is_empty(),
            None => false,
        };
        if has_weight {
            return Err(FileError::new("this edge has a weight, but those above have none")
                .with_help("give every edge a weight, or load with `unweighted`"));
        }
        return Ok(None);
    };
    let text = required_field(row, column, "weight", layout)?;
    Ok(Some(match &column.name {
        // NetworkX gives an edge without the attribute a weight of 1.
        Some(name) if layout.has_dictionaries && is_dictionary(text) => {
            attribute(text, name).unwrap_or("1")
        }
        _ => text,
    }))
}

#[inline]
fn required_field<'r>(
    row: &'r Row<'_>,
    column: &Column,
    role: &str,
    layout: &Layout,
) -> Result<&'r str, FileError> {
    match row.field(column.index) {
        "" => Err(missing_field(row, column, role, layout.columns.separator)),
        field => Ok(field),
    }
}

#[cold]
fn missing_field(row: &Row<'_>, column: &Column, role: &str, separator: Separator) -> FileError {
    let help = if row.comment.is_some() {
        "`#` at the start of a field starts a comment; put such an id in double quotes".into()
    } else if row.width() == 1
        && row.field(0).contains([',', ';', '\t'])
        && separator == Separator::Whitespace
    {
        "quotes around a whole row make it one field; split the text into columns".into()
    } else if role == "weight" {
        "give every edge a weight, or load with `unweighted`".into()
    } else {
        format!("an edge needs two ends; the rows are read with `separator={separator}`")
    };
    let shown = show(row, separator);
    FileError::new(format!("{shown} has no {role} in {column}")).with_help(help)
}

fn check_width(row: &Row<'_>, layout: &Layout) -> Result<(), FileError> {
    let is_allowed = |field: &str| match layout.extra_fields {
        ExtraFields::None => field.is_empty(),
        ExtraFields::Numbers => field.is_empty() || is_number(field),
        ExtraFields::Any => true,
    };
    if row.fields.iter().skip(layout.width).all(|field| is_allowed(field)) {
        return Ok(());
    }
    let Layout { width, width_line, .. } = layout;
    let shown = show(row, layout.columns.separator);
    let help = if layout.columns.header_line.is_some() {
        "quote a value that holds the separator, or name every column in the header"
    } else {
        "quote a value that holds the separator, start a line that is not an edge with `#`, \
         or ignore the other fields with `source=1, target=2, unweighted`"
    };
    let cause = format!("{shown} has {} fields, but line {width_line} has {width}", row.width());
    Err(FileError::new(cause).with_help(help))
}

fn check_direction(row: &Row<'_>, layout: &Layout) -> Result<(), FileError> {
    if layout.undirected_column.is_none_or(|index| row.says_true(index)) {
        return Ok(());
    }
    let cause =
        format!("`{UNDIRECTED_COLUMN}` is `true` for the edges above, but not for this one");
    Err(FileError::new(cause).with_help("load with `directed` or `undirected`"))
}

/// Whether a comment could be an edge from a name such as `#rust`.
fn is_edge_like_comment(row: &Row<'_>, layout: &Layout) -> bool {
    let Some(text) = row.comment.map(|comment| &comment[1..]) else { return false };
    let unmarked = || text.replace('#', "");
    let separator = layout.columns.separator;
    let fits = |row: &Row<'_>| {
        // Among numbers, only a spreadsheet's error value, such as `#N/A`, is in doubt.
        let is_error_value = separator != Separator::Whitespace
            && !is_number(row.field(0))
            && is_number(row.field(1));
        row.width() == layout.width && (!layout.has_numeric_ids || is_error_value)
    };
    text.starts_with(char::is_alphanumeric)
        && RowReader::new(&unmarked(), Position::START, separator)
            .sample(1)
            .first()
            .is_some_and(fits)
}

fn show(row: &Row<'_>, separator: Separator) -> String {
    let joint = match separator {
        Separator::Whitespace | Separator::TAB => ' ',
        Separator::Character(byte) => char::from(byte),
    };
    excerpt(&row.fields.join(&*joint.to_string()))
}
