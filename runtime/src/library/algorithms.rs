//! The graph algorithms as builtins: checks their arguments, and turns their arrays into maps.

use super::graphs::{describe_edge, slot};
use crate::abi::native::Call;
use crate::object::{Graph, List, Slots, VertexTable};
use crate::{Context, Word};
use galrun_graph::Vertex;
use galrun_graph::algorithms::{self, Network, Rounds, UNREACHED};
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{Grow, collected, make_room};

const USUAL_DAMPING: f64 = 0.85;
const USUAL_TOLERANCE: f64 = 1e-10;

pub(super) fn bfs(call: &mut Call, graph: Graph, source: Vertex) -> Fallible<VertexTable> {
    with_network(call, graph, |cx, network| {
        let source = number_of(cx, graph, network, source)?;
        let mut levels = cx.recorder.is_some().then_some(&mut cx.levels);
        let record = |level| levels.iter_mut().for_each(|levels| levels.grow_by(1).push(level));
        let depths = &algorithms::bfs(network, source, record)?[..];
        let depth = move |at: usize| (depths[at] != UNREACHED).then_some(depths[at].into());
        to_map(cx, network, Slots::Word, depth)
    })
}

pub(super) fn shortest_paths(
    call: &mut Call,
    graph: Graph,
    source: Vertex,
) -> Fallible<VertexTable> {
    with_network(call, graph, |cx, network| {
        let source = number_of(cx, graph, network, source)?;
        if let Some((ends, weight)) = algorithms::first_negative_edge(network) {
            let edge = describe_edge(cx, ends.map(|end| network.vertex_of(end)));
            return Err(Failure::with_help(
                format!("the edge {edge} has the negative weight {weight}"),
                "`shortest_paths` needs weights of at least 0; Bellman-Ford's algorithm does not",
            ));
        }
        let distances = &algorithms::shortest_paths(network, source)?[..];
        let distance =
            move |at: usize| distances[at].is_finite().then_some(distances[at].to_bits());
        to_map(cx, network, Slots::Word, distance)
    })
}

pub(super) fn pagerank(call: &mut Call, graph: Graph) -> Fallible<VertexTable> {
    let rounds = Rounds::UntilChangeBelow(USUAL_TOLERANCE);
    map_of_floats(call, graph, |_, network| algorithms::pagerank(network, USUAL_DAMPING, rounds))
}

pub(super) fn pagerank_rounds(
    call: &mut Call,
    graph: Graph,
    damping: f64,
    rounds: i64,
) -> Fallible<VertexTable> {
    if !(0.0..=1.0).contains(&damping) {
        return Err(Failure::error(format!(
            "the damping must be from 0 to 1, but it is {damping}"
        )));
    }
    let rounds = Rounds::Exactly(count_of_rounds(rounds)?);
    map_of_floats(call, graph, |_, network| algorithms::pagerank(network, damping, rounds))
}

pub(super) fn components(call: &mut Call, graph: Graph) -> Fallible<VertexTable> {
    map_of_vertices(call, graph, algorithms::components)
}

pub(super) fn communities(call: &mut Call, graph: Graph, rounds: i64) -> Fallible<VertexTable> {
    let rounds = count_of_rounds(rounds)?;
    map_of_vertices(call, graph, |network| algorithms::communities(network, rounds))
}

pub(super) fn clustering(call: &mut Call, graph: Graph) -> Fallible<VertexTable> {
    map_of_floats(call, graph, |_, network| algorithms::clustering(network))
}

pub(super) fn triangles(call: &mut Call, graph: Graph) -> Fallible<u64> {
    with_network(call, graph, |_, network| algorithms::triangles(network))
}

pub(super) fn betweenness(call: &mut Call, graph: Graph) -> Fallible<VertexTable> {
    let sources = graph.vertices(call)?;
    betweenness_from(call, graph, sources)
}

pub(super) fn betweenness_from(
    call: &mut Call,
    graph: Graph,
    sources: List,
) -> Fallible<VertexTable> {
    map_of_floats(call, graph, |cx, network| {
        make_room::<[Vertex; 2]>(sources.len());
        let sources = sources.iter().map(|source| number_of(cx, graph, network, source as Vertex));
        algorithms::betweenness(network, &sources.collect::<Fallible<Vec<_>>>()?)
    })
}

fn count_of_rounds(rounds: i64) -> Fallible<u64> {
    u64::try_from(rounds).map_err(|_| {
        Failure::error(format!("the number of rounds cannot be negative, but it is {rounds}"))
    })
}

/// Fails if the graph lacks the vertex.
fn number_of(cx: &Context, graph: Graph, network: &Network, vertex: Vertex) -> Fallible<Vertex> {
    slot(cx, graph, vertex).map(|_| network.number_of(vertex))
}

fn with_network<T>(
    cx: &mut Context,
    graph: Graph,
    work: impl FnOnce(&mut Context, &Network) -> Fallible<T>,
) -> Fallible<T> {
    let pool = cx.pool.clone();
    work(cx, &Network::of(graph.data(), &pool)?)
}

fn map_of_floats(
    cx: &mut Context,
    graph: Graph,
    compute: impl FnOnce(&Context, &Network) -> Fallible<Vec<f64>>,
) -> Fallible<VertexTable> {
    with_network(cx, graph, |cx, network| {
        let values = &compute(cx, network)?[..];
        to_map(cx, network, Slots::Word, move |at| network.has(at).then_some(values[at].to_bits()))
    })
}

fn map_of_vertices(
    cx: &mut Context,
    graph: Graph,
    compute: impl FnOnce(&Network) -> Fallible<Vec<Vertex>>,
) -> Fallible<VertexTable> {
    with_network(cx, graph, |cx, network| {
        let numbers = &compute(network)?[..];
        let vertex = move |at| network.has(at).then_some(network.vertex_of(numbers[at]).into());
        to_map(cx, network, Slots::Vertex, vertex)
    })
}

/// `value_of` takes a vertex's number in the network.
fn to_map(
    cx: &mut Context,
    network: &Network,
    slots: Slots,
    value_of: impl Fn(usize) -> Option<Word> + Sync + Copy,
) -> Fallible<VertexTable> {
    if !network.is_renumbered() {
        return VertexTable::tabulate(cx, slots, network.bound(), value_of);
    }
    let entry = |number| Some((network.vertex_of(number as Vertex), value_of(number)?));
    VertexTable::from_entries(cx, slots, &collected((0..network.bound()).filter_map(entry)))
}
