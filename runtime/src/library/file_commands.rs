//! The work of `galrun info` and `galrun convert`. Both load a graph exactly as a program does.

use crate::Context;
use crate::library::{read_with_decisions, write_graph};
use crate::value::show::show_float;
use galrun_formats::{Decisions, save};
use galrun_graph::Direction;
use galrun_graph::data::GraphData;
use galrun_graph::failure::Fallible;
use galrun_graph::limits::collected;

/// How a file is read, and the graph that it gives.
pub struct Summary {
    pub decisions: Decisions,
    pub directed: bool,
    pub vertices: usize,
    pub edges: usize,
    pub self_loops: usize,
    /// Edges that join the same vertices as an earlier one.
    pub repeats: usize,
    /// Vertices with no edge.
    pub isolated: usize,
    /// The least and the greatest degree, if there are vertices.
    pub degrees: Option<[usize; 2]>,
    /// The least and the greatest in-degree.
    pub in_degrees: Option<[usize; 2]>,
    /// The least and the greatest weight as `print` shows them, if there are edges.
    pub weights: Option<[String; 2]>,
}

pub fn summarize(cx: &mut Context, path: &str, options: &str) -> Fallible<Summary> {
    let (graph, decisions) = read_with_decisions(cx, path, options)?;
    let (outgoing, incoming) = (degrees(&graph, Direction::Out)?, degrees(&graph, Direction::In)?);
    let ends = || graph.each_edge().map(|(ends, _)| ends);
    let show = |weight| {
        let mut text = String::new();
        show_float(&mut text, weight);
        text
    };
    Ok(Summary {
        decisions,
        directed: graph.is_directed(),
        vertices: graph.vertex_count(),
        edges: graph.edge_count(),
        self_loops: ends().filter(|[from, to]| from == to).count(),
        // A loaded graph lists neighbours in order, so repeats follow each other.
        repeats: ends().zip(ends().skip(1)).filter(|(edge, next)| edge == next).count(),
        isolated: outgoing.iter().zip(&incoming).filter(|&degrees| degrees == (&0, &0)).count(),
        degrees: extremes(outgoing),
        in_degrees: extremes(incoming),
        weights: extremes(graph.each_edge().map(|(_, weight)| weight)).map(|both| both.map(show)),
    })
}

pub fn convert(cx: &mut Context, input: &str, output: &str, options: &str) -> Fallible<()> {
    save::check_extension(output)?;
    let (graph, _) = read_with_decisions(cx, input, options)?;
    write_graph(cx, &graph, output)
}

fn degrees(graph: &GraphData, direction: Direction) -> Fallible<Vec<usize>> {
    let adjacency = graph.adjacency(direction)?;
    Ok(collected(graph.rows().map(|(_, slot)| adjacency.arcs(slot).0.len())))
}

fn extremes<T: Copy + PartialOrd>(values: impl IntoIterator<Item = T>) -> Option<[T; 2]> {
    values.into_iter().map(|value| [value; 2]).reduce(|[least, greatest], [value, _]| {
        [if value < least { value } else { least }, if value > greatest { value } else { greatest }]
    })
}
