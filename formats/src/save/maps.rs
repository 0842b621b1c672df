//! Writes maps and sets as CSV, TSV and JSON.

use std::fmt;
use std::io::{self, Write};

use super::Number;
use super::documents::write_json_lines;
use super::tables::text_field;
use crate::conventions::json_string;
use galrun_graph::limits::polled;

/// A map or a set to save.
pub struct Entries<Rows> {
    /// The name of a table's first column.
    pub key_column: &'static str,
    pub is_set: bool,
    /// Each key and its value, made as they are written. A set's values are not looked at.
    pub rows: Rows,
}

/// A key or a value. It displays as JSON.
#[derive(Debug, Clone, PartialEq)]
pub enum Datum {
    Missing,
    Int(i64),
    Float(f64),
    Text(String),
    List(Vec<Datum>),
    /// Keys and values.
    Map(Vec<(Datum, Datum)>),
}

pub(super) fn write_separated(
    out: &mut dyn Write,
    Entries { key_column, is_set, mut rows }: Entries<impl Iterator<Item = (Datum, Datum)>>,
    separator: char,
) -> io::Result<()> {
    let field = |datum: Datum| match datum {
        Datum::Missing => String::new(),
        Datum::Float(number) => Number(number).to_string(),
        Datum::Text(text) => text_field(&text, separator).into_owned(),
        _ => text_field(&datum.to_string(), separator).into_owned(),
    };
    if is_set {
        writeln!(out, "{key_column}")?;
        return rows.try_for_each(|(key, _)| writeln!(out, "{}", field(key)));
    }
    writeln!(out, "{key_column}{separator}value")?;
    rows.try_for_each(|(key, value)| writeln!(out, "{}{separator}{}", field(key), field(value)))
}

/// Returns a note if some value has no form in JSON.
pub(super) fn write_json(
    out: &mut dyn Write,
    Entries { is_set, rows, .. }: Entries<impl Iterator<Item = (Datum, Datum)>>,
) -> io::Result<Option<&'static str>> {
    if is_set {
        write!(out, "[")?;
        write_json_lines(out, "  ", rows, |out, (key, _)| write!(out, "{key}"))?;
        return writeln!(out, "]").map(|()| None);
    }
    let mut has_nulls = false;
    let rows = rows.inspect(|(_, value)| has_nulls |= value.has_non_finite());
    write!(out, "{{")?;
    write_json_lines(out, "  ", rows, |out, member| write!(out, "{}", Member(&member)))?;
    writeln!(out, "}}")?;
    let note = "JSON has no `inf` or `nan`, so they are written as `null`; CSV keeps them";
    Ok(has_nulls.then_some(note))
}

impl Datum {
    fn has_non_finite(&self) -> bool {
        match self {
            Self::Float(number) => !number.is_finite(),
            Self::List(items) => items.iter().any(Self::has_non_finite),
            Self::Map(entries) => entries.iter().any(|(_, value)| value.has_non_finite()),
            Self::Missing | Self::Int(_) | Self::Text(_) => false,
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(formatter, "{number}"),
            &Self::Float(number) if number.is_finite() => write!(formatter, "{}", Number(number)),
            Self::Float(_) | Self::Missing => formatter.write_str("null"),
            Self::Text(text) => formatter.write_str(&json_string(text)),
            Self::List(items) => write_all(formatter, ['[', ']'], items.iter()),
            Self::Map(entries) => write_all(formatter, ['{', '}'], entries.iter().map(Member)),
        }
    }
}

fn write_all(
    formatter: &mut fmt::Formatter<'_>,
    [open, close]: [char; 2],
    items: impl Iterator<Item = impl fmt::Display>,
) -> fmt::Result {
    write!(formatter, "{open}")?;
    for (index, item) in polled(items).enumerate() {
        write!(formatter, "{}{item}", if index > 0 { ", " } else { "" })?;
    }
    write!(formatter, "{close}")
}

/// A key and its value in JSON, whose keys are always strings.
struct Member<'m>(&'m (Datum, Datum));

impl fmt::Display for Member<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            (key @ Datum::Text(_), value) => write!(formatter, "{key}: {value}"),
            (key, value) => write!(formatter, "{}: {value}", json_string(&key.to_string())),
        }
    }
}
