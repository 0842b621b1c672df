//! Picks the columns that hold the ends and the weight.

use super::header::{counts_rows, simplify, usual_ends, usual_weight};
use super::rows::{Row, is_dictionary};
use super::weights::{attribute, is_missing, is_number};
use super::{Column, Separator, TableDecisions};
use crate::FileError;
use crate::error::excerpt;
use crate::options::Options;
use foldhash::HashSet;
use galrun_text::{closest_name, join_with_and};

/// The top of a table, without its title.
pub(super) struct Sample<'s, 'a> {
    pub header: Option<&'s Row<'a>>,
    pub rows: &'s [Row<'a>],
    /// The number of columns.
    pub width: usize,
}

impl Sample<'_, '_> {
    pub fn choose_columns(
        &self,
        separator: Separator,
        options: &Options,
    ) -> Result<TableDecisions, FileError> {
        let ends = self.choose_ends(options)?;
        if !options.is_declared
            && self.header.is_none_or(|header| header.field(ends[1]) != "target")
        {
            self.refuse_arrows(ends[1])?;
        }
        let weight = match &options.weight {
            _ if options.unweighted => None,
            wanted if self.has_dictionaries() => self.choose_attribute(wanted.as_deref())?,
            Some(wanted) => Some(self.column(self.find(wanted)?)),
            None => self.default_weight(ends).map(|index| self.column(index)),
        };
        if let Some(weight) = weight.as_ref().filter(|weight| ends.contains(&weight.index)) {
            let cause = format!("{} is both an end and the weight", self.describe(weight.index));
            return Err(
                FileError::new(cause).with_help("name the ends with `source=` and `target=`")
            );
        }
        let [source, target] = ends.map(|index| self.column(index));
        let header_line = self.header.map(|header| header.start.line);
        Ok(TableDecisions { separator, header_line, source, target, weight })
    }

    /// Whether the third column holds each edge's attributes, as NetworkX writes them.
    pub fn has_dictionaries(&self) -> bool {
        self.header.is_none() && self.rows.first().is_some_and(|row| is_dictionary(row.field(2)))
    }

    /// Points out a column that may be wanted, but is not read, or is not read as what it is named.
    pub fn note_unused(&self, chosen: &TableDecisions, options: &Options) -> Option<String> {
        let ends = [chosen.source.index, chosen.target.index];
        let is_unused = |&index: &usize| {
            !ends.contains(&index)
                && chosen.weight.as_ref().is_none_or(|weight| weight.index != index)
                && !self.is_row_label(index)
                && self.rows.iter().any(|row| !row.field(index).is_empty())
        };
        let unused: Vec<usize> = (0..self.width).filter(is_unused).collect();
        let are_ends_guessed = options.source.is_none()
            && options.target.is_none()
            && self.header.and_then(usual_ends).is_none();
        let named_weight = self.header.and_then(usual_weight).filter(|it| ends.contains(it));
        if let Some(index) = named_weight.filter(|_| are_ends_guessed) {
            return Some(format!(
                "{} is read as an end, since the table has no other column for one; \
                 `source=` and `target=` settle it",
                self.describe(index)
            ));
        }
        let is_numeric = |index| is_numeric_column(self.rows, index);
        let are_ends_unlike = is_numeric(ends[0]) != is_numeric(ends[1]);
        let has_rival = |&other: &usize| {
            self.width > 3 || are_ends_unlike || self.is_better_target(other, ends)
        };
        if are_ends_guessed && (unused.iter().any(has_rival) || self.starts_with_edge_number()) {
            let [source, target] = ends.map(|index| self.describe(index));
            return Some(format!(
                "of {} columns, {source} and {target} are read as the ends; \
                 `source=` and `target=` settle it",
                self.width
            ));
        }
        if chosen.weight.is_some() || options.unweighted {
            return None;
        }
        let resembles_number = |text: &str| {
            text.contains(|c: char| c.is_ascii_digit()) || !text.is_empty() && is_missing(text)
        };
        let could_be_weight = |&index: &usize| {
            is_numeric_column(self.rows, index)
                || self.width == 3 && self.rows.iter().any(|row| resembles_number(row.field(index)))
        };
        let column = self.describe(unused.into_iter().find(could_be_weight)?);
        Some(format!("{column} is not read as the weight; `weight=` or `unweighted` settles it"))
    }

    /// As in `subject, relation, object`, whose third column has the names that the first has.
    fn is_better_target(&self, other: usize, [source, target]: [usize; 2]) -> bool {
        let sources: HashSet<&str> = self.rows.iter().map(|row| row.field(source)).collect();
        let known =
            |index| self.rows.iter().filter(|row| sources.contains(row.field(index))).count();
        known(target) == 0 && known(other) > 0 && !is_numeric_column(self.rows, other)
    }

    /// Whether the first of three columns may only number the edges, as in `id,u,v`.
    fn starts_with_edge_number(&self) -> bool {
        let Some(header) = self.header.filter(|header| usual_weight(header).is_none()) else {
            return false;
        };
        let name = simplify(header.field(0));
        let is_key = matches!(&*name, "id" | "index" | "no" | "row" | "edge" | "edgeid");
        self.width == 3
            && !name.is_empty()
            && (is_key || self.rows.len() >= 10 && counts_rows(self.rows))
    }

    fn choose_ends(&self, options: &Options) -> Result<[usize; 2], FileError> {
        let find =
            |wanted: &Option<String>| wanted.as_ref().map(|name| self.find(name)).transpose();
        let (source, target) = (find(&options.source)?, find(&options.target)?);
        let weight = match self.header {
            _ if self.has_dictionaries() => None,
            Some(header) if options.weight.is_none() => usual_weight(header),
            _ => find(&options.weight)?,
        };
        let usual = self.header.and_then(usual_ends);
        let first_free = self.first_data_column();
        let pick = |side: usize, other_end: Option<usize>| {
            let preferred = usual.into_iter().flat_map(|ends| [ends[side], ends[1 - side]]);
            let is_free = |&index: &usize| {
                Some(index) != other_end && (Some(index) != weight || self.width < 3)
            };
            preferred.chain(first_free..).find(is_free).unwrap_or(side)
        };
        let source = source.unwrap_or_else(|| pick(0, target));
        let target = target.unwrap_or_else(|| pick(1, Some(source)));
        if source == target {
            let cause = format!("{} is both the source and the target", self.describe(source));
            return Err(FileError::new(cause));
        }
        Ok([source, target])
    }

    fn refuse_arrows(&self, target: usize) -> Result<(), FileError> {
        let is_arrow =
            |text: &str| text.chars().all(|character| "<-=>\u{2192}".contains(character));
        let holds_arrow = |row: &Row<'_>| {
            row.width() > target + 1 && !row.field(target).is_empty() && is_arrow(row.field(target))
        };
        let Some(first) = self.rows.first().filter(|_| self.rows.iter().all(holds_arrow)) else {
            return Ok(());
        };
        let cause = format!("{} is an arrow, not a vertex", excerpt(first.field(target)));
        Err(FileError::new(cause)
            .at_line(first.start.line)
            .with_help(format!("add `target={}`", target + 2)))
    }

    fn default_weight(&self, ends: [usize; 2]) -> Option<usize> {
        let third = self.first_data_column() + 2;
        let is_weight = (self.width == third + 1 || self.header.is_none() && self.width > third)
            && is_numeric_column(self.rows, third);
        let found = self.header.and_then(usual_weight).or(is_weight.then_some(third));
        // Gephi and templates keep the column even when no row fills it.
        let is_blank = |index| !self.rows.is_empty() && self.is_blank(index);
        found.filter(|&index| !ends.contains(&index) && !is_blank(index))
    }

    fn choose_attribute(&self, wanted: Option<&str>) -> Result<Option<Column>, FileError> {
        let name = wanted.unwrap_or("weight");
        if self.rows.iter().any(|row| attribute(row.field(2), name).is_some()) {
            return Ok(Some(Column { index: 2, name: Some(name.to_owned()) }));
        }
        wanted.map_or(Ok(None), |name| {
            let (name, found) = (excerpt(name), excerpt(self.rows[0].field(2)));
            Err(FileError::new(format!("there is no attribute {name}; the first edge has {found}"))
                .at_line(self.rows[0].start.line))
        })
    }

    /// Skips the empty margin of a spreadsheet, and the unnamed index that pandas and R write.
    fn first_data_column(&self) -> usize {
        let is_margin = |&index: &usize| match self.header {
            Some(header) => header.field(index).is_empty(),
            None => self.is_blank(index),
        };
        (0..self.width.saturating_sub(2)).take_while(is_margin).count()
    }

    pub fn is_blank(&self, index: usize) -> bool {
        self.rows.iter().all(|row| row.field(index).is_empty())
    }

    fn is_row_label(&self, index: usize) -> bool {
        let is_label = |name: &str| name.is_empty() || name.eq_ignore_ascii_case("id");
        self.header.is_some_and(|header| is_label(header.field(index)))
    }

    /// `wanted` is a column's number from 1, or its name.
    fn find(&self, wanted: &str) -> Result<usize, FileError> {
        let limit =
            if self.rows.is_empty() && self.header.is_none() { usize::MAX } else { self.width };
        let numbered = wanted.parse::<usize>().ok().filter(|number| (1..=limit).contains(number));
        let index = numbered.map(|number| number - 1).or_else(|| find_named(self.header?, wanted));
        index.ok_or_else(|| self.no_such_column(wanted))
    }

    fn no_such_column(&self, wanted: &str) -> FileError {
        let missing = format!("there is no column {}", excerpt(wanted));
        let Some(row) = self.header.or(self.rows.first()) else {
            return FileError::new(format!("{missing}: the file has no rows"));
        };
        let names = join_with_and(row.filled_fields().take(100).map(excerpt));
        let what = if self.header.is_some() { "the columns are" } else { "the first row is" };
        let help = match closest_name(wanted, row.filled_fields()) {
            Some(name) => format!("did you mean {}?", excerpt(name)),
            None => format!("give a name from the header, or a number from 1 to {}", self.width),
        };
        FileError::new(format!("{missing}; {what} {names}")).at_line(row.start.line).with_help(help)
    }

    fn column(&self, index: usize) -> Column {
        let name = self.header.map(|header| header.field(index)).filter(|name| !name.is_empty());
        Column { index, name: name.map(str::to_owned) }
    }

    fn describe(&self, index: usize) -> String {
        self.column(index).to_string()
    }
}

impl std::fmt::Display for Column {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "column {}", self.index + 1)?;
        self.name.iter().try_for_each(|name| write!(formatter, " ({})", excerpt(name)))
    }
}

/// An exact match outranks one in another letter case.
pub(super) fn find_named(header: &Row<'_>, name: &str) -> Option<usize> {
    let lowercase = name.to_lowercase();
    let exact = header.fields.iter().position(|field| field == name);
    exact.or_else(|| header.fields.iter().position(|field| field.to_lowercase() == lowercase))
}

/// Whether numbers are at least half of the values, so that a few faults do not hide a column.
pub(super) fn is_numeric_column(rows: &[Row<'_>], index: usize) -> bool {
    let values = rows.iter().map(|row| row.field(index)).filter(|value| !is_missing(value));
    let (numbers, total) = values.fold((0, 0), |(numbers, total), value| {
        (numbers + usize::from(is_number(value)), total + 1)
    });
    numbers > 0 && numbers * 2 >= total
}
