//! Writes the formats that have one edge a row: edge lists, CSV, TSV and Matrix Market.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::io::{self, Write};

use super::{Number, PlainGraph};
use crate::conventions::{
    EDGE_COLUMNS, UNDIRECTED_COLUMN, declaration, escape_formula, write_vertex_comments,
};
use crate::error::excerpt;
use crate::names::{compare_whole_numbers, is_whole_number};
use crate::table::is_padding;
use galrun_graph::limits::{collected, filled, make_room, polled, sort_by};

/// Comments appear only where bare rows would read back as another graph, since some tools take
/// none.
pub(super) fn write_edge_list(out: &mut dyn Write, graph: &PlainGraph) -> io::Result<()> {
    let weighted = graph.is_weighted();
    let needs_vertex_list = !isolated_vertices(graph).is_empty() || !rows_keep_order(graph);
    let is_bare = graph.directed
        && !needs_vertex_list
        && graph.names.iter().all(|name| name.parse::<u64>().is_ok())
        && graph.edges.iter().all(|(_, weight)| weight.is_finite());
    if !is_bare {
        writeln!(out, "{}", declaration(graph.directed, weighted))?;
    }
    let names = graph.spell_names(|name| quote_if_needed(name.into(), ' '));
    for ([from, to], weight) in graph.named_edges(&names) {
        write_spaced_row(out, [from, to], weighted.then_some(weight))?;
    }
    if needs_vertex_list { write_vertex_comments(out, '#', &graph.names) } else { Ok(()) }
}

/// A spreadsheet would show comments as rows, so there are none.
pub(super) fn write_separated(
    out: &mut dyn Write,
    graph: &PlainGraph,
    separator: char,
) -> io::Result<()> {
    let last_column =
        |text: &str| if graph.directed { String::new() } else { format!("{separator}{text}") };
    let header = EDGE_COLUMNS.join(&separator.to_string());
    writeln!(out, "{header}{}", last_column(UNDIRECTED_COLUMN))?;
    let row_end = last_column("true");
    let names = graph.spell_names(|name| text_field(name, separator));
    for ([from, to], weight) in graph.named_edges(&names) {
        writeln!(out, "{from}{separator}{to}{separator}{weight}{row_end}")?;
    }
    Ok(())
}

pub(super) fn write_matrix_market(out: &mut dyn Write, graph: &PlainGraph) -> io::Result<()> {
    let weighted = graph.is_weighted();
    let field = if weighted { "real" } else { "pattern" };
    let symmetry = if graph.directed { "general" } else { "symmetric" };
    writeln!(out, "%%MatrixMarket matrix coordinate {field} {symmetry}")?;
    if !graph.names.iter().zip(1u64..).all(|(name, row)| name == itoa::Buffer::new().format(row)) {
        write_vertex_comments(out, '%', &graph.names)?;
    }
    writeln!(out, "{0} {0} {1}", graph.names.len(), graph.edges.len())?;
    for &([from, to], weight) in &graph.edges {
        // A symmetric matrix lists its lower triangle.
        let ends = if graph.directed || from >= to { [from, to] } else { [to, from] };
        write_spaced_row(out, ends.map(|end| end + 1), weighted.then_some(Number(weight)))?;
    }
    Ok(())
}

/// Orders the edges so that their rows alone give the vertex order, if that can be done, and
/// returns a note on what the rows cannot give.
pub(super) fn arrange_rows(graph: &mut PlainGraph) -> Option<String> {
    const REMEDY: &str = "every other format does";
    if !rows_keep_order(graph) {
        // Each vertex first appears beside an earlier one, or else just before the next one.
        make_room::<([u32; 2], f64)>(graph.edges.len() + graph.names.len());
        let mut arranged = graph.clone();
        let key = |&([from, to], _): &([u32; 2], f64)| {
            (from.max(to), Reverse(from.min(to)), graph.directed && from > to)
        };
        sort_by(&mut arranged.edges, |a, b| key(a).cmp(&key(b)));
        if rows_keep_order(&arranged) {
            *graph = arranged;
        }
    }
    let isolated = isolated_vertices(graph);
    let lost_vertices = isolated.first().map(|first| match isolated.len() {
        1 => format!("the vertex {}, which has no edges", excerpt(first)),
        count => format!("the {count} vertices that have no edges, such as {}", excerpt(first)),
    });
    let lost_order = (!rows_keep_order(graph)).then(|| "the order of the vertices".to_owned());
    let lost = lost_order.into_iter().chain(lost_vertices).collect::<Vec<_>>().join(", or ");
    (!lost.is_empty()).then(|| format!("a table of edges does not keep {lost}; {REMEDY}"))
}

/// `text` as a field that a spreadsheet shows and does not run.
pub(super) fn text_field(text: &str, separator: char) -> Cow<'_, str> {
    quote_if_needed(escape_formula(text), separator)
}

fn quote_if_needed(text: Cow<'_, str>, separator: char) -> Cow<'_, str> {
    let is_special = |character: char| {
        matches!(character, '"' | ',' | ';')
            || character.is_control()
            || separator == ' ' && character.is_whitespace()
    };
    let needs_quotes = text.is_empty()
        || text.contains(is_special)
        || text.starts_with(['#', '%', '`'])
        || text.starts_with(is_padding)
        || text.ends_with(is_padding);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")).into() } else { text }
}

fn write_spaced_row(
    out: &mut dyn Write,
    [from, to]: [impl std::fmt::Display; 2],
    weight: Option<Number>,
) -> io::Result<()> {
    match weight {
        Some(weight) => writeln!(out, "{from} {to} {weight}"),
        None => writeln!(out, "{from} {to}"),
    }
}

fn isolated_vertices(graph: &PlainGraph) -> Vec<&str> {
    let mut is_isolated = filled(true, graph.names.len());
    first_appearances(graph).into_iter().for_each(|vertex| is_isolated[vertex] = false);
    collected(graph.names.iter().zip(is_isolated).filter_map(|(name, is)| is.then_some(name)))
}

/// Whether a load of the rows alone meets their vertices in vertex order.
fn rows_keep_order(graph: &PlainGraph) -> bool {
    let mut met = first_appearances(graph);
    let name = |vertex: &usize| graph.names.get(*vertex);
    if met.iter().map(name).all(is_whole_number) {
        sort_by(&mut met, |left, right| compare_whole_numbers(name(left), name(right)));
    }
    met.is_sorted()
}

fn first_appearances(graph: &PlainGraph) -> Vec<usize> {
    let mut is_met = filled(false, graph.names.len());
    let ends = polled(&graph.edges).flat_map(|(ends, _)| ends.map(|end| end as usize));
    collected(ends.filter(|&end| !std::mem::replace(&mut is_met[end], true)))
}
