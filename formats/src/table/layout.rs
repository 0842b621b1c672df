//! Decides from the top of a file how all its rows are read.

use super::columns::{Sample, find_named, is_numeric_column};
use super::header::{
    MAX_TITLE_ROWS, Top, counts_rows, find_top, has_known_names, is_text_above_numbers, usual_ends,
    usual_weight, usual_width, wordy_first_line,
};
use super::preamble::{KonectKind, Preamble, undirected_note};
use super::rows::{Position, Row, RowReader};
use super::weights::{WeightParser, is_missing, is_number};
use super::{Separator, TableDecisions, separator};
use crate::conventions::UNDIRECTED_COLUMN;
use crate::options::Options;
use crate::{FileError, Format};

const SAMPLE_ROWS: usize = 1000;

pub(super) struct Layout {
    pub columns: TableDecisions,
    /// Where the edges begin.
    pub body_start: Position,
    /// The number of columns, and the line that sets it.
    pub width: usize,
    pub width_line: u64,
    pub extra_fields: ExtraFields,
    pub weight_parser: WeightParser,
    needs_whole_weights: bool,
    /// Whether the weight is an attribute in a dictionary.
    pub has_dictionaries: bool,
    /// A column meant for weights that holds none in the first rows. No later row may have one.
    pub blank_weight: Option<usize>,
    pub has_numeric_ids: bool,
    /// The line of the first edge, if nothing yet shows that it is not a header.
    pub possible_header_line: Option<u64>,
    pub directed: bool,
    /// The column that makes the graph undirected. It is `true` in every row.
    pub undirected_column: Option<usize>,
    /// Whether comments may list the vertices.
    pub lists_vertices: bool,
}

/// What a row may hold beyond the table's width. A separator inside a name shifts the fields
/// after it, so by default nothing is allowed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExtraFields {
    None,
    Numbers,
    Any,
}

impl Layout {
    #[inline]
    pub fn allows(&self, weight: f64) -> bool {
        !self.needs_whole_weights || weight.fract() == 0.0
    }

    pub fn decide(
        head: &str,
        format: Format,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Self, FileError> {
        let preamble = Preamble::read(if options.is_declared { "" } else { head });
        let separator = (options.separator.or(preamble.separator))
            .unwrap_or_else(|| separator::detect(head, preamble.start, format, notes));
        let all_rows = sample_rows(head, preamble.start, separator);
        let (mut header, rows, body_start) =
            match header_in_comment(&preamble, &all_rows, separator, options) {
                Some(header) => (Some(header), &all_rows[..], all_rows[0].start),
                None => split_top(head, &preamble, &all_rows, separator, options, notes),
            };
        if let Some(header) = &mut header {
            refuse_matrix(header, rows)?;
            align_header(head, header, rows, separator);
        }
        let header = header.as_ref();
        let first = header.or(rows.first());
        let sample = Sample { header, rows, width: table_width(header, rows) };
        let columns = sample.choose_columns(separator, options)?;
        note_structure(&preamble, &sample, &columns, options, notes);

        let ends = [columns.source.index, columns.target.index];
        let weight = columns.weight.as_ref().map(|weight| weight.index);
        let weights = weight.iter().flat_map(|&index| rows.iter().map(move |row| row.field(index)));
        let blank_weight = header.and_then(usual_weight).or(sample.has_dictionaries().then_some(2));
        let blank_weight = blank_weight.filter(|index| !ends.contains(index));
        let needed_width = ends[0].max(ends[1]) + 1;
        let undirected_column = (header.and_then(|header| find_named(header, UNDIRECTED_COLUMN)))
            .filter(|&index| {
                options.directed.is_none() && rows.iter().all(|row| row.says_true(index))
            });
        let is_directed = || undirected_column.is_none() && preamble.is_directed(notes);
        Ok(Self {
            body_start,
            width: sample.width.max(needed_width),
            width_line: first.map_or(1, |row| row.start.line),
            extra_fields: allowed_extra_fields(&preamble, &sample, options),
            needs_whole_weights: options.whole,
            weight_parser: WeightParser::new(options.decimal, separator, weights),
            has_dictionaries: sample.has_dictionaries(),
            blank_weight: blank_weight.filter(|_| weight.is_none() && !options.unweighted),
            has_numeric_ids: rows.iter().all(Row::starts_with_two_numbers),
            possible_header_line: wordy_first_line(rows, separator)
                .filter(|_| header.is_none() && options.header.is_none()),
            directed: options.directed.unwrap_or_else(is_directed),
            undirected_column,
            lists_vertices: options.is_declared,
            columns,
        })
    }
}

fn sample_rows(head: &str, start: Position, separator: Separator) -> Vec<Row<'_>> {
    let reader = || RowReader::new(head, start, separator);
    let top = reader().sample(MAX_TITLE_ROWS + 1);
    reader().with_columns(top.iter().map(Row::width).max().unwrap_or(0)).sample(SAMPLE_ROWS)
}

/// The header, the rows below it, and where they begin.
fn split_top<'s, 'a>(
    head: &'a str,
    preamble: &Preamble<'_>,
    rows: &'s [Row<'a>],
    separator: Separator,
    options: &Options,
    notes: &mut Vec<String>,
) -> (Option<Row<'a>>, &'s [Row<'a>], Position) {
    let top = match rows.split_first().filter(|_| options.header != Some(false)) {
        Some((first, below)) if is_quoted(head, first) && has_row_names(head, first, below) => {
            Top { title_rows: 0, has_header: true }
        }
        _ => find_top(rows, separator, options, notes),
    };
    let (above, below) = rows.split_at(top.title_rows + usize::from(top.has_header));
    let body_start = above.last().map_or(preamble.start, |last| {
        let mut reader = RowReader::new(head, last.start, separator);
        // Broken quotes stay in the body, which reports them.
        reader.read_row(&mut Row::new()).map_or(last.start, |()| reader.position)
    });
    (above.last().filter(|_| top.has_header).cloned(), below, body_start)
}

/// The last leading comment is the header if it has known names, one for each column.
fn header_in_comment<'a>(
    preamble: &Preamble<'a>,
    rows: &[Row<'_>],
    separator: Separator,
    options: &Options,
) -> Option<Row<'a>> {
    let &(line, comment) = preamble.comments.last()?;
    let header =
        RowReader::new(comment, Position { offset: 0, line }, separator).sample(1).pop()?;
    let first = rows.first()?;
    let is_header = options.header != Some(false)
        && has_known_names(&header, options)
        && header.width() == first.width()
        && !header.filled_fields().any(is_number)
        && !has_known_names(first, options)
        && first.width() == usual_width(rows)
        && (options.header.is_none() || first.starts_with_two_numbers())
        && !is_text_above_numbers(first, &rows[1..]);
    is_header.then_some(header)
}

/// Gives a header one field for each column, where its writer is known to do otherwise.
fn align_header(head: &str, header: &mut Row<'_>, rows: &[Row<'_>], separator: Separator) {
    if rows.is_empty() || rows.iter().any(|row| row.width() != header.width() + 1) {
        return;
    }
    if let Some(name) = header.comment.filter(|_| separator != Separator::Whitespace) {
        // A name such as `# of flights`.
        header.fields.push(name.into());
    } else if has_row_names(head, header, rows) {
        header.fields.insert(0, "".into());
    }
}

/// R numbers the rows, and gives that column no field in the header. Without its quotes, a last
/// column of numbers could as well be a weight with no name.
fn has_row_names(head: &str, header: &Row<'_>, rows: &[Row<'_>]) -> bool {
    let width = header.width();
    width >= 2
        && counts_rows(rows)
        && rows.iter().all(|row| row.width() == width + 1)
        && (rows.iter().all(|row| is_quoted(head, row)) || !is_numeric_column(rows, width))
}

fn is_quoted(head: &str, row: &Row<'_>) -> bool {
    head[row.start.offset..].starts_with('"')
}

fn table_width(header: Option<&Row<'_>>, rows: &[Row<'_>]) -> usize {
    let widest = rows.iter().map(Row::width).max().unwrap_or(0);
    let Some(first) = header.or(rows.first()) else { return 0 };
    let is_weight_unnamed = header.is_some_and(|header| header.width() == 2)
        && !rows.is_empty()
        && rows.iter().all(|row| row.width() == 3)
        && is_numeric_column(rows, 2)
        && !(counts_rows(rows) && rows.len() > 2);
    // Empty fields at the end of the first row are columns only if another row fills them.
    if is_weight_unnamed { 3 } else { first.width().max(widest.min(first.fields.len())) }
}

fn allowed_extra_fields(
    preamble: &Preamble<'_>,
    sample: &Sample<'_, '_>,
    options: &Options,
) -> ExtraFields {
    let is_weight_settled = options.unweighted || options.weight.is_some();
    if is_weight_settled && options.source.is_some() && options.target.is_some() {
        if sample.header.is_none() { ExtraFields::Any } else { ExtraFields::None }
    } else if options.unweighted && sample.header.is_none()
        || preamble.konect_kind.is_some() && sample.width > 2
    {
        ExtraFields::Numbers
    } else {
        ExtraFields::None
    }
}

fn refuse_matrix(header: &Row<'_>, rows: &[Row<'_>]) -> Result<(), FileError> {
    let labels = header.fields[..header.width()].iter().skip(1);
    let is_matrix = rows.len() >= 2
        && usual_ends(header).is_none()
        && labels.map(|label| &**label).eq(rows.iter().map(|row| row.field(0)))
        && !is_numbered_table_of_names(header, rows);
    if !is_matrix {
        return Ok(());
    }
    Err(FileError::new("the rows and columns have the same labels, so this is an adjacency matrix")
        .at_line(header.start.line)
        .with_help("write one edge a row: source, target and weight"))
}

/// pandas numbers both the rows and any unnamed columns from 0, so its labels can agree by chance.
fn is_numbered_table_of_names(header: &Row<'_>, rows: &[Row<'_>]) -> bool {
    let is_name = |field: &str| !is_number(field) && !is_missing(field);
    header.width() <= 4
        && counts_rows(rows)
        && rows.iter().all(|row| is_name(row.field(1)) && is_name(row.field(2)))
}

fn note_structure(
    preamble: &Preamble<'_>,
    sample: &Sample<'_, '_>,
    columns: &TableDecisions,
    options: &Options,
    notes: &mut Vec<String>,
) {
    match preamble.konect_kind {
        None => notes.extend(sample.note_unused(columns, options)),
        Some(KonectKind::Bipartite) => notes.push(
            "KONECT numbers each side of a bipartite graph from 1, \
             but an id that is in both columns is read as one vertex"
                .into(),
        ),
        Some(_) => {}
    }
    // Gephi writes the direction of each edge in a column.
    let direction = sample.header.and_then(|header| find_named(header, "type"));
    if let (Some(index), None) = (direction, options.directed) {
        let is_undirected = |row: &&Row<'_>| row.field(index).eq_ignore_ascii_case("undirected");
        notes.extend(
            sample.rows.iter().find(is_undirected).map(|row| undirected_note(row.start.line)),
        );
    }
}
