//! Parses the options of a load, such as `undirected, weight=miles`.

use std::sync::Arc;

use encoding_rs::Encoding;

use crate::compression::ContentFlag;
use crate::error::excerpt;
use crate::table::DecimalMark;
use crate::{FileError, Format, Separator};
use galrun_graph::Pool;
use galrun_text::{closest_name, join_with_and};

const KNOWN_OPTIONS: [&str; 13] = [
    "directed",
    "undirected",
    "simple",
    "unweighted",
    "whole",
    "format=",
    "source=",
    "target=",
    "weight=",
    "header=",
    "separator=",
    "encoding=",
    "decimal=",
];

/// What the user has settled. `None` leaves the choice to the reader.
#[derive(Debug, Default)]
pub(crate) struct Options {
    pub directed: Option<bool>,
    pub simple: bool,
    pub unweighted: bool,
    /// Whether a weight with a fraction is an error.
    pub whole: bool,
    pub format: Option<Format>,
    /// Like `target` and `weight`, a column's name or its number from 1.
    pub source: Option<String>,
    pub target: Option<String>,
    pub weight: Option<String>,
    pub header: Option<bool>,
    pub separator: Option<Separator>,
    pub encoding: Option<&'static Encoding>,
    pub decimal: Option<DecimalMark>,
    /// The threads that share a big file.
    pub pool: Arc<Pool>,
    /// Whether the file declares itself an edge list from `save`, whose rows are all edges.
    pub is_declared: bool,
    /// Set for each vertex and edge that is read, so that a compressed file may go on expanding.
    pub content: ContentFlag,
}

impl Options {
    pub fn parse(text: &str) -> Result<Self, FileError> {
        let mut options = Self::default();
        let mut rest = text;
        while !rest.is_empty() {
            let (name, after) = rest.split_at(rest.find([',', '=']).unwrap_or(rest.len()));
            let name = name.trim().to_ascii_lowercase();
            if let Some(after) = after.strip_prefix('=') {
                let value;
                (value, rest) = split_value(&name, after);
                options.set_value(&name, value)?;
            } else {
                options.set_flag(&name)?;
                rest = after.strip_prefix(',').unwrap_or(after);
            }
        }
        if options.unweighted && options.weight.is_some() {
            return Err(contradiction("`unweighted` and `weight=`"));
        }
        Ok(options)
    }

    /// The columns that the user has picked.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        [&self.source, &self.target, &self.weight].into_iter().flatten().map(String::as_str)
    }

    /// Refuses an option that would pick other ends, and notes one that has no effect.
    pub fn check_meaning(&self, format: Format) -> Result<Option<String>, FileError> {
        let has_attributes = matches!(format, Format::GraphMl | Format::Gml | Format::Json);
        if format.is_table() {
            return Ok(None);
        }
        if !has_attributes && (self.source.is_some() || self.target.is_some()) {
            let cause =
                format!("{format} fixes the ends, so `source=` and `target=` cannot pick them");
            return Err(FileError::new(cause).with_help("if the file is a table, add `format=csv`"));
        }
        let is_given = self.header.is_some() || self.separator.is_some();
        Ok(is_given.then(|| format!("`header=` and `separator=` have no effect on {format}")))
    }

    fn set_flag(&mut self, name: &str) -> Result<(), FileError> {
        match name {
            "" => {}
            "whole" => self.whole = true,
            "simple" => self.simple = true,
            "unweighted" => self.unweighted = true,
            "directed" | "undirected" => {
                let directed = name == "directed";
                if self.directed.replace(directed) == Some(!directed) {
                    return Err(contradiction("`directed` and `undirected`"));
                }
            }
            _ => return Err(unknown_option(name)),
        }
        Ok(())
    }

    fn set_value(&mut self, name: &str, value: &str) -> Result<(), FileError> {
        const COLUMN: &str = "a column's name, or its number from 1";
        let setting = Setting { name, value };
        let column = (!value.is_empty()).then(|| value.to_owned());
        let word = value.to_ascii_lowercase();
        match name {
            "source" => setting.store(&mut self.source, column, COLUMN),
            "target" => setting.store(&mut self.target, column, COLUMN),
            "weight" => setting.store(&mut self.weight, column, COLUMN),
            "format" => {
                let known =
                    "edgelist, csv, tsv, mtx, dimacs, metis, graphml, gml, dot, pajek or json";
                setting.store(&mut self.format, Format::from_word(value), known)
            }
            "header" => setting.store(&mut self.header, parse_yes_or_no(&word), "yes or no"),
            "decimal" => {
                setting.store(&mut self.decimal, DecimalMark::from_word(&word), "point or comma")
            }
            "separator" => setting.store(
                &mut self.separator,
                Separator::from_word(value),
                "comma, tab, space, semicolon, or one ASCII character other than a quote",
            ),
            "encoding" => setting.store(
                &mut self.encoding,
                parse_encoding(&word),
                "an encoding such as utf-8, utf-16, windows-1252, macintosh or shift_jis",
            ),
            _ => Err(unknown_option(&format!("{name}="))),
        }
    }
}

/// One `name=value`, as typed.
struct Setting<'a> {
    name: &'a str,
    value: &'a str,
}

impl Setting<'_> {
    fn store<T: PartialEq>(
        &self,
        slot: &mut Option<T>,
        parsed: Option<T>,
        expected: &str,
    ) -> Result<(), FileError> {
        let Self { name, value } = self;
        if parsed.is_none() {
            let typed = excerpt(&format!("{name}={value}"));
            return Err(FileError::new(format!(
                "{typed} is not valid: `{name}=` takes {expected}"
            )));
        }
        if slot.is_some() && *slot != parsed {
            return Err(contradiction(&format!("two values of `{name}=`")));
        }
        *slot = parsed;
        Ok(())
    }
}

/// Splits what follows `name=` into the value and the remaining options.
fn split_value<'a>(name: &str, text: &'a str) -> (&'a str, &'a str) {
    let trimmed = text.trim_start_matches(' ');
    for quote in ['"', '\''] {
        if let Some(split) = trimmed.strip_prefix(quote).and_then(|rest| rest.split_once(quote)) {
            return split;
        }
    }
    let (value, rest) = text.split_once(',').unwrap_or((text, ""));
    match (name, value) {
        ("separator" | "decimal", "") if !text.is_empty() => (",", rest),
        ("separator", " " | "\t") => (value, rest),
        _ => (value.trim(), rest),
    }
}

fn parse_yes_or_no(word: &str) -> Option<bool> {
    match word {
        "yes" | "true" => Some(true),
        "no" | "false" => Some(false),
        _ => None,
    }
}

/// Takes the web's labels, and the spellings that Python and Windows use.
fn parse_encoding(label: &str) -> Option<&'static Encoding> {
    let compact = label.replace(['-', '_', ' '], "");
    let alias = match &*compact {
        "utf8sig" | "utf8bom" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "macroman" => "macintosh",
        "cp932" => "shift_jis",
        other => other,
    };
    [label, alias].iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

fn contradiction(which: &str) -> FileError {
    FileError::new(format!("the options contradict each other: {which}"))
}

fn unknown_option(name: &str) -> FileError {
    let known = join_with_and(KNOWN_OPTIONS);
    let error =
        FileError::new(format!("unknown option {}; the options are {known}", excerpt(name)));
    match closest_name(name, KNOWN_OPTIONS) {
        Some(option) => error.with_help(format!("did you mean `{option}`?")),
        None => error.with_help("separate options with commas, as in `undirected, weight=miles`"),
    }
}
