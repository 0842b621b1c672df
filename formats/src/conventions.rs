//! What `save` adds to formats that cannot say everything themselves, and how `load` takes it back.
//!
//! ```text
//! # galrun: undirected, weighted      the first line of an edge list
//! # vertex "Lima"                     one for each vertex, in order (`%` in Matrix Market)
//! '=1+2                               a CSV field that a spreadsheet must not run
//! ```

use std::borrow::Cow;
use std::io::{self, Write};

use foldhash::HashMap;
use json_event_parser::{JsonEvent, LowLevelJsonSerializer, SliceJsonParser};

use crate::options::Options;
use crate::table::is_padding;
use crate::{Format, NameList, Names, Separator};
use galrun_graph::limits::{Grow, collected, pieces};

/// The header of a table of edges.
pub(crate) const EDGE_COLUMNS: [&str; 3] = ["source", "target", "weight"];
/// A further column, which is `true` in every row of an undirected graph.
pub(crate) const UNDIRECTED_COLUMN: &str = "undirected";
const DECLARATION: &str = "# galrun:";

/// The first line of an edge list.
pub(crate) fn declaration(directed: bool, weighted: bool) -> String {
    let direction = if directed { "directed" } else { "undirected" };
    format!("{DECLARATION} {direction}{}", if weighted { ", weighted" } else { "" })
}

/// If `head` starts as a saved table does, settles the options that the user has left open, so
/// that no name can be taken for a header, a separator or another format's keyword.
pub(crate) fn settle_options(head: &str, options: &mut Options) {
    let first = head.lines().next().unwrap_or_default();
    let kinds = [(true, true), (true, false), (false, true), (false, false)];
    if let Some((directed, weighted)) =
        kinds.into_iter().find(|&(directed, weighted)| first == declaration(directed, weighted))
    {
        options.is_declared = true;
        options.format.get_or_insert(Format::EdgeList);
        options.separator.get_or_insert(Separator::Whitespace);
        options.header.get_or_insert(false);
        options.directed.get_or_insert(directed);
        if weighted && !options.unweighted {
            options.weight.get_or_insert_with(|| "3".into());
        }
    }
    for (mark, format) in [(b',', Format::Csv), (b'\t', Format::Tsv)] {
        if first.split(char::from(mark)).take(EDGE_COLUMNS.len()).eq(EDGE_COLUMNS) {
            options.format.get_or_insert(format);
            options.separator.get_or_insert(Separator::Character(mark));
        }
    }
}

/// Lists `names` in comments that start with `mark`.
pub(crate) fn write_vertex_comments(
    out: &mut dyn Write,
    mark: char,
    names: &NameList,
) -> io::Result<()> {
    names.iter().try_for_each(|name| writeln!(out, "{mark} vertex {}", json_string(name)))
}

/// The name that `comment`, which starts with its mark, lists.
pub(crate) fn listed_vertex(comment: &str) -> Option<String> {
    let quoted = comment.get(1..)?.strip_prefix(" vertex ")?;
    match SliceJsonParser::new(quoted.as_bytes()).next()? {
        Ok(JsonEvent::String(name)) => Some(name.into_owned()),
        _ => None,
    }
}

/// Whether `line` starts as a row or a listed vertex does in a table or a matrix from `save`.
pub(crate) fn is_saved_line(line: &str) -> bool {
    match line.strip_prefix(['#', '%']) {
        Some(comment) => comment.starts_with(" vertex \""),
        None => line.starts_with(|first| !is_padding(first) && !"`,;\t".contains(first)),
    }
}

/// Puts the `listed` vertices first, in their order, whether or not an edge names them.
pub(crate) fn put_listed_first(listed: &NameList, names: &mut Names, edges: &mut [[u32; 2]]) {
    if listed.is_empty() {
        return;
    }
    let met: NameList = (0..names.len()).map(|old| names.spelling(old)).collect();
    let (mut ordered, mut positions) = (NameList::default(), HashMap::<&str, u32>::default());
    positions.grow_by(listed.len().max(names.len()));
    let mut position_of = |name| {
        *positions.grow_by(1).entry(name).or_insert_with_key(|name| {
            ordered.push(name);
            ordered.len() as u32 - 1
        })
    };
    listed.iter().for_each(|name| _ = position_of(name));
    let moved = collected(met.iter().map(position_of));
    for piece in pieces(0..edges.len()) {
        edges[piece].as_flattened_mut().iter_mut().for_each(|end| *end = moved[*end as usize]);
    }
    *names = Names::Text(ordered);
}

/// Renames numbered vertices, if `listed` has a different name for each. Returns a note if not.
pub(crate) fn rename_to_listed(listed: NameList, names: &mut Names) -> Option<String> {
    if listed.is_empty() {
        return None;
    }
    if listed.len() == names.len() && !listed.has_repeats() {
        *names = Names::Text(listed);
        return None;
    }
    Some("the `% vertex` lines do not give each row a name of its own, so they are ignored".into())
}

pub(crate) fn json_string(text: &str) -> String {
    let mut quoted = Vec::with_capacity(text.len() + 2);
    let written =
        LowLevelJsonSerializer::new().serialize_event(JsonEvent::String(text.into()), &mut quoted);
    written.ok().and_then(|()| String::from_utf8(quoted).ok()).expect("any text is a JSON string")
}

/// Puts an apostrophe before text that a spreadsheet would run.
pub(crate) fn escape_formula(text: &str) -> Cow<'_, str> {
    if is_formula(text.trim_start_matches('\'')) { format!("'{text}").into() } else { text.into() }
}

#[inline]
pub(crate) fn unescape_formula(field: &str) -> &str {
    let unescaped = field.strip_prefix('\'');
    unescaped.filter(|text| is_formula(text.trim_start_matches('\''))).unwrap_or(field)
}

fn is_formula(text: &str) -> bool {
    let is_number = || text.parse::<f64>().is_ok() && text.contains(|c: char| c.is_ascii_digit());
    text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number()
}
