//! Making graphs: from files, from other graphs, from lists of edges, and at random.

use super::graphs::{describe_edge, slot};
use super::numbers::truncate;
use crate::abi::native::Call;
use crate::object::{Graph, List, Map, Record, Slots, Str};
use crate::{Context, Pool};
use galrun_graph::Vertex;
use galrun_graph::data::{EdgeList, Edges, GraphData, Repeats, generate};
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{
    collected, make_room, or_stop, pieces, polled, sort_unstable_by_key, try_with_capacity,
};

pub(super) fn load(call: &mut Call, path: Str, options: Str) -> Fallible<Graph> {
    let graph = read(call, path.as_str(), options.as_str())?;
    Graph::new(call, graph)
}

pub(super) fn load_pairs(
    call: &mut Call,
    path: Str,
    options: Str,
    is_whole: i64,
) -> Fallible<Graph> {
    let options = format!("{}{}", if is_whole != 0 { "whole," } else { "" }, options.as_str());
    let (pairs, dropped) = read(call, path.as_str(), &options)?.into_pairs(&call.pool);
    if dropped > 0 {
        let path = path.as_str();
        let edges = if dropped == 1 { "edge is" } else { "edges are" };
        call.note(&format!(
            "{path}: {dropped} repeated {edges} left out; the lightest of each pair is kept"
        ))?;
    }
    Graph::new(call, pairs)
}

fn read(call: &mut Context, path: &str, options: &str) -> Fallible<GraphData> {
    read_with_decisions(call, path, options).map(|(graph, _)| graph)
}

pub(crate) fn read_with_decisions(
    call: &mut Context,
    path: &str,
    options: &str,
) -> Fallible<(GraphData, galrun_formats::Decisions)> {
    let file = galrun_formats::load_on(&call.pool, path, options)?;
    file.notes.iter().try_for_each(|note| call.note(note))?;
    let vertices = call.with_names(|known| {
        Ok(match file.names {
            galrun_formats::Names::Numbers(numbers) => {
                collected(numbers.into_iter().map(|number| or_stop(known.intern_number(number))))
            }
            galrun_formats::Names::Text(names) => known.intern_all(names)?,
        })
    });
    let edges = if file.directed { Edges::Directed } else { Edges::Undirected };
    let list = EdgeList { edges, vertices: vertices?, ends: file.edges, weights: file.weights };
    let repeats = if file.simple { Repeats::Drop } else { Repeats::Keep };
    Ok((build_from_positions(list, repeats, &call.pool)?, file.decisions))
}

pub(super) fn reverse(call: &mut Call, graph: Graph) -> Fallible<Graph> {
    let reversed = graph.data().reversed(&call.pool)?;
    Graph::new(call, reversed)
}

pub(super) fn undirected(call: &mut Call, graph: Graph) -> Fallible<Graph> {
    let undirected = graph.data().undirected(&call.pool)?;
    Graph::new(call, undirected)
}

pub(super) fn subgraph(call: &mut Call, graph: Graph, set: Map) -> Fallible<Graph> {
    let vertices = set.entries(call).into_iter().map(|(key, _)| key as Vertex);
    let kept = vertices.map(|vertex| Ok((vertex, slot(call, graph, vertex)?)));
    make_room::<[(Vertex, usize); 2]>(set.len());
    let kept = kept.collect::<Fallible<Vec<_>>>()?;
    let is_kept = |vertex: Vertex| matches!(set.find(vertex.into()), Ok(Some(_)));
    let part = graph.data().subgraph(&kept, is_kept, &call.pool)?;
    Graph::new(call, part)
}

pub(super) fn to_graph(call: &mut Call, edges: List) -> Fallible<Graph> {
    let (mut ends, mut weights) =
        (try_with_capacity(edges.len())?, try_with_capacity(edges.len())?);
    for edge in polled(edges.iter()) {
        // SAFETY: the list holds edges.
        let (from, weight, to) = unsafe { Record::from_word(edge) }.edge_parts();
        ends.push(
            call.with_names(|names| {
                Ok([names.intern(from.as_str())?, names.intern(to.as_str())?])
            })?,
        );
        weights.push(weight as f64);
    }
    let mut vertices = collected(ends.as_flattened().iter().copied());
    sort_unstable_by_key(&mut vertices, |&vertex| vertex);
    vertices.dedup();
    let list = EdgeList { edges: Edges::Directed, vertices, ends, weights: Some(weights) };
    let graph = list.build(Repeats::Keep, &call.pool)?;
    Graph::new(call, graph)
}

pub(super) fn graph_of_positions(
    call: &mut Call,
    count: i64,
    sources: List,
    targets: List,
    weights: List,
) -> Fallible<Graph> {
    // The run's first vertices serve. No file or generator has the names that make up their number,
    // so the order of a graph that is loaded later stays its own.
    call.with_names(|names| {
        polled(names.count..count as usize)
            .try_for_each(|number| names.intern(&format!("\0{number}")).map(drop))
    })?;
    let ends = sources.iter().zip(targets.iter()).map(|(from, to)| [from as Vertex, to as Vertex]);
    make_room::<u8>(4 * count as usize + 8 * (sources.len() + weights.len()));
    let list = EdgeList {
        edges: Edges::Directed,
        vertices: (0..count as Vertex).collect(),
        ends: ends.collect(),
        weights: (!weights.is_empty()).then(|| weights.iter().map(f64::from_bits).collect()),
    };
    let graph = list.build(Repeats::Keep, &call.pool)?;
    Graph::new(call, graph)
}

pub(super) fn edges(call: &mut Call, graph: Graph) -> Fallible<List> {
    let mut list = List::with_capacity(call, Slots::Object, graph.data().edge_count())?;
    for (ends, weight) in polled(graph.data().each_edge()) {
        let Some(whole) = truncate(weight).filter(|&whole| whole as f64 == weight) else {
            let edge = describe_edge(call, ends);
            return Err(Failure::error(format!(
                "the edge {edge} weighs {weight}, but an `edge` holds a whole weight"
            )));
        };
        let [from, to] = ends.map(|end| call.names.string(end, &call.symbols));
        let edge = Record::edge(call, from, whole, to)?;
        list.push(call, Slots::Object, edge.word())?;
    }
    Ok(list)
}

pub(super) fn rmat(call: &mut Call, scale: i64, degree: i64, seed: i64) -> Fallible<Graph> {
    generated(call, |pool| generate::rmat(scale, degree, seed, pool))
}

pub(super) fn grid(call: &mut Call, width: i64, height: i64, seed: i64) -> Fallible<Graph> {
    generated(call, |pool| generate::grid(width, height, seed, pool))
}

pub(super) fn random_graph(
    call: &mut Call,
    vertices: i64,
    edges: i64,
    seed: i64,
) -> Fallible<Graph> {
    generated(call, |pool| generate::uniform(vertices, edges, seed, pool))
}

/// Names the vertices of a generated graph after their numbers.
fn generated(
    cx: &mut Context,
    generate: impl FnOnce(&Pool) -> Fallible<GraphData>,
) -> Fallible<Graph> {
    let mut graph = generate(&cx.pool)?;
    let vertices: Vec<Vertex> = cx.with_names(|names| {
        Ok(collected(
            (0..graph.vertex_count() as u64).map(|number| or_stop(names.intern_number(number))),
        ))
    })?;
    if !are_own_positions(&vertices) {
        graph = graph.relabelled(&vertices, &cx.pool)?;
    }
    Graph::new(cx, graph)
}

/// Builds a graph from a list whose ends are positions in its `vertices`.
fn build_from_positions(mut list: EdgeList, repeats: Repeats, pool: &Pool) -> Fallible<GraphData> {
    if !are_own_positions(&list.vertices) {
        for piece in pieces(0..list.ends.len()) {
            let ends = list.ends[piece].as_flattened_mut();
            ends.iter_mut().for_each(|end| *end = list.vertices[*end as usize]);
        }
    }
    list.build(repeats, pool)
}

fn are_own_positions(vertices: &[Vertex]) -> bool {
    vertices.iter().copied().eq(0..vertices.len() as Vertex)
}
