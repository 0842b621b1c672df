//! Writes maps and sets as CSV, TSV and JSON.

use std::fmt;
use std::io::{self, Write};

use super::Number;
use super::documents::write_json_lines;
use super::tables::text_field;
use crate::files::conventions::json_string;

/// A map or a set to save.
#[derive(Debug, Clone, PartialEq)]
pub struct Entries {
    /// The name of a table's first column.
    pub key_column: &'static str,
    pub keys: Vec<Datum>,
    /// One for each key. A set has none.
    pub values: Option<Vec<Datum>>,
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
    entries: &Entries,
    separator: char,
) -> io::Result<()> {
    let Entries { key_column, keys, values } = entries;
    let field = |datum: &Datum| match datum {
        Datum::Missing => String::new(),
        &Datum::Float(number) => Number(number).to_string(),
        Datum::Text(text) => text_field(text, separator).into_owned(),
        _ => text_field(&datum.to_string(), separator).into_owned(),
    };
    let Some(values) = values else {
        writeln!(out, "{key_column}")?;
        return keys.iter().try_for_each(|key| writeln!(out, "{}", field(key)));
    };
    writeln!(out, "{key_column}{separator}value")?;
    let mut rows = keys.iter().zip(values);
    rows.try_for_each(|(key, value)| writeln!(out, "{}{separator}{}", field(key), field(value)))
}

pub(super) fn write_json(out: &mut dyn Write, entries: &Entries) -> io::Result<()> {
    let Some(values) = &entries.values else {
        write!(out, "[")?;
        write_json_lines(out, "  ", entries.keys.iter(), |out, key| write!(out, "{key}"))?;
        return writeln!(out, "]");
    };
    write!(out, "{{")?;
    write_json_lines(out, "  ", entries.keys.iter().zip(values), |out, (key, value)| {
        write!(out, "{}", json_member(key, value))
    })?;
    writeln!(out, "}}")
}

impl Entries {
    pub(super) fn note_nulls(&self) -> Option<&'static str> {
        let note = "JSON has no `inf` or `nan`, so they are written as `null`; CSV keeps them";
        self.values.iter().flatten().any(Datum::has_non_finite).then_some(note)
    }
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
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Self::to_string).collect();
                write!(formatter, "[{}]", items.join(", "))
            }
            Self::Map(entries) => {
                let members = entries.iter().map(|(key, value)| json_member(key, value));
                write!(formatter, "{{{}}}", members.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// JSON's keys are always strings.
fn json_member(key: &Datum, value: &Datum) -> String {
    match key {
        Datum::Text(_) => format!("{key}: {value}"),
        _ => format!("{}: {value}", json_string(&key.to_string())),
    }
}
