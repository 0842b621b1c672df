//! Reading and changing a graph.

use crate::Context;
use crate::abi::native::Call;
use crate::object::{Graph, List, Slots, Str};
use crate::value::show::quote_text;
use galrun_graph::Direction;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::{NO_VERTEX, Vertex};

pub(super) fn vertices(call: &mut Call, graph: Graph) -> Fallible<List> {
    let list = graph.vertices(call)?;
    // SAFETY: the graph keeps its list alive.
    unsafe { call.retain(list.word()) };
    Ok(list)
}

pub(super) fn num_vertices(_: &mut Call, graph: Graph) -> Fallible<usize> {
    Ok(graph.data().vertex_count())
}

pub(super) fn num_edges(_: &mut Call, graph: Graph) -> Fallible<usize> {
    Ok(graph.data().edge_count())
}

pub(super) fn is_directed(_: &mut Call, graph: Graph) -> Fallible<bool> {
    Ok(graph.data().is_directed())
}

pub(super) fn find_vertex(call: &mut Call, graph: Graph, name: Str) -> Fallible<Vertex> {
    vertex_named(call, graph, name).ok_or_else(|| lacks_name(name.as_str()))
}

pub(super) fn has_name(call: &mut Call, graph: Graph, name: Str) -> Fallible<bool> {
    Ok(vertex_named(call, graph, name).is_some())
}

#[inline]
pub(super) fn has_vertex(_: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<bool> {
    Ok(graph.data().slot(not_none(vertex)?).is_some())
}

pub(super) fn name(call: &mut Call, vertex: Vertex) -> Fallible<Str> {
    Ok(call.names.string(not_none(vertex)?, &call.symbols))
}

#[inline]
pub(super) fn has_edge(call: &mut Call, graph: Graph, from: Vertex, to: Vertex) -> Fallible<bool> {
    let [from, to] = ends(call, graph, from, to)?;
    Ok(graph.data().has_edge(from, to))
}

pub(super) fn weight(call: &mut Call, graph: Graph, from: Vertex, to: Vertex) -> Fallible<f64> {
    let [source, target] = ends(call, graph, from, to)?;
    graph.data().lightest_edge(source, target).ok_or_else(|| {
        Failure::error(format!("the graph has no edge {}", describe_edge(call, [from, to])))
    })
}

pub(super) fn neighbors(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<List> {
    let slot = slot(call, graph, vertex)?;
    graph.row(call, Direction::Out, slot)
}

pub(super) fn in_neighbors(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<List> {
    let slot = slot(call, graph, vertex)?;
    graph.row(call, Direction::In, slot)
}

pub(super) fn out_targets(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<List> {
    let slot = slot(call, graph, vertex)?;
    graph.copied_row(call, Direction::Out, slot)
}

pub(super) fn in_targets(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<List> {
    let slot = slot(call, graph, vertex)?;
    graph.copied_row(call, Direction::In, slot)
}

pub(super) fn out_weights(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<List> {
    list_weights(call, graph, Direction::Out, vertex)
}

pub(super) fn in_weights(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<List> {
    list_weights(call, graph, Direction::In, vertex)
}

pub(super) fn add_name(call: &mut Call, graph: &mut Graph, name: Str) -> Fallible<Vertex> {
    let vertex = call.with_names(|names| names.intern(name.as_str()))?;
    add_vertex(call, graph, vertex)
}

pub(super) fn add_vertex(call: &mut Call, graph: &mut Graph, vertex: Vertex) -> Fallible<Vertex> {
    if graph.data().slot(not_none(vertex)?).is_none() {
        graph.edit(call, |data| {
            data.add_vertex(vertex);
            Ok(())
        })?;
    }
    Ok(vertex)
}

#[inline]
pub(super) fn add_edge(
    call: &mut Call,
    graph: &mut Graph,
    from: Vertex,
    to: Vertex,
    weight: f64,
) -> Fallible<()> {
    let (from, to) = (not_none(from)?, not_none(to)?);
    if weight.is_nan() {
        return Err(Failure::error("a weight cannot be NaN"));
    }
    graph.edit(call, |data| data.add_edge(from, to, weight))
}

pub(super) fn remove_edge(
    call: &mut Call,
    graph: &mut Graph,
    from: Vertex,
    to: Vertex,
) -> Fallible<()> {
    let [from, to] = ends(call, *graph, from, to)?;
    graph.edit(call, |data| data.remove_edge(from, to))
}

pub(super) fn remove_vertex(call: &mut Call, graph: &mut Graph, vertex: Vertex) -> Fallible<()> {
    let slot = slot(call, *graph, vertex)?;
    graph.edit(call, |data| data.remove_vertex(vertex, slot))
}

/// The slot of a vertex that the graph must have.
#[inline]
pub(super) fn slot(cx: &Context, graph: Graph, vertex: Vertex) -> Fallible<usize> {
    graph.data().slot(vertex).ok_or_else(|| lacks_vertex(cx, vertex))
}

#[cold]
pub(crate) fn lacks_vertex(cx: &Context, vertex: Vertex) -> Box<Failure> {
    not_none(vertex).map_or_else(|none| none, |vertex| lacks_name(&cx.names.spelling(vertex)))
}

pub(super) fn describe_edge(cx: &Context, ends: [Vertex; 2]) -> String {
    let [from, to] = ends.map(|end| quote_text(&cx.names.spelling(end)));
    format!("from {from} to {to}")
}

fn lacks_name(name: &str) -> Box<Failure> {
    Failure::error(format!("the graph has no vertex {}", quote_text(name)))
}

#[inline]
fn not_none(vertex: Vertex) -> Fallible<Vertex> {
    if vertex == NO_VERTEX { Err(Failure::none_vertex()) } else { Ok(vertex) }
}

fn vertex_named(cx: &Context, graph: Graph, name: Str) -> Option<Vertex> {
    cx.names.find(name.as_str()).filter(|&vertex| graph.data().slot(vertex).is_some())
}

/// Two vertices that the graph must have, each with its slot.
#[inline(always)]
fn ends(cx: &Context, graph: Graph, from: Vertex, to: Vertex) -> Fallible<[(Vertex, usize); 2]> {
    Ok([(from, slot(cx, graph, from)?), (to, slot(cx, graph, to)?)])
}

fn list_weights(
    cx: &mut Context,
    graph: Graph,
    direction: Direction,
    vertex: Vertex,
) -> Fallible<List> {
    let (_, weights) =
        graph.data().adjacency_on(&cx.pool, direction)?.arcs(slot(cx, graph, vertex)?);
    List::collect(cx, Slots::Word, weights.len(), weights.iter().map(|weight| weight.to_bits()))
}

#[inline]
pub(super) fn vertex_position(call: &mut Call, graph: Graph, vertex: Vertex) -> Fallible<u32> {
    graph.position(vertex).ok_or_else(|| lacks_vertex(call, vertex))
}
