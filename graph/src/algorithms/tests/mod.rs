//! Compares each algorithm with a plain one, on random graphs and on 1, 2 and 7 threads.

mod reference;

use super::*;
use crate::Direction;
use crate::Vertex;
use crate::data::arbitrary::{arbitrary_graph, on_any_threads};
use crate::data::{EdgeList, Edges, GraphData, Repeats, generate};
use crate::pool::Pool;
use proptest::prelude::*;
use proptest::sample::Index;
use reference::Plain;
use std::collections::BTreeMap;
use std::fmt::Debug;

/// The result by vertex, which is the same on any threads, with or without incoming edges at hand.
fn agreed<T: Copy + Debug + PartialEq>(
    graph: &GraphData,
    algorithm: impl Fn(&Network) -> Fallible<Vec<T>>,
) -> BTreeMap<Vertex, T> {
    on_any_threads(|pool| {
        let run = |graph: &GraphData| {
            let network = Network::of(graph, pool).unwrap();
            let values = algorithm(&network).unwrap();
            let numbers = (0..network.bound()).filter(|&number| network.has(number));
            numbers.map(|number| (network.vertex_of(number as Vertex), values[number])).collect()
        };
        let (result, with_incoming): (BTreeMap<_, _>, _) = (run(&graph.clone()), graph.clone());
        with_incoming.adjacency(Direction::In).unwrap();
        assert_eq!(result, run(&with_incoming));
        result
    })
}

fn as_vertices(network: &Network, numbers: Vec<Vertex>) -> Vec<Vertex> {
    numbers.into_iter().map(|number| network.vertex_of(number)).collect()
}

fn pick(graph: &GraphData, index: Index) -> Option<Vertex> {
    graph.vertices().nth(index.index(graph.vertex_count().max(1)))
}

#[track_caller]
fn assert_close(found: &BTreeMap<Vertex, f64>, expected: &BTreeMap<Vertex, f64>) {
    assert!(found.keys().eq(expected.keys()));
    for (vertex, (found, expected)) in found.keys().zip(found.values().zip(expected.values())) {
        assert!((found - expected).abs() <= 1e-9 * expected, "{vertex}: {found}, not {expected}");
    }
}

fn directed(count: Vertex, ends: Vec<[Vertex; 2]>, weights: Option<Vec<f64>>) -> GraphData {
    let list = EdgeList { edges: Edges::Directed, vertices: (0..count).collect(), ends, weights };
    list.build(Repeats::Keep, &Pool::serial()).unwrap()
}

fn check_shortest_paths(graph: &GraphData, source: Vertex) {
    let found = agreed(graph, |network| shortest_paths(network, network.number_of(source)));
    assert_eq!(found, Plain::of(graph).distances(source, |weight| weight));
}

fn check_bfs(graph: &GraphData, source: Vertex) {
    let found = agreed(graph, |network| bfs(network, network.number_of(source), drop));
    let hops = Plain::of(graph).distances(source, |_| 1.0).into_iter();
    assert_eq!(found, hops.map(|(vertex, hops)| (vertex, hops as u32)).collect());
}

fn check_triangles(graph: &GraphData) {
    let found = on_any_threads(|pool| triangles(&Network::of(graph, pool).unwrap()).unwrap());
    assert_eq!(found, Plain::of(graph).triangles());
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(128))]

    #[test]
    fn searches_match_bellman_ford(graph in arbitrary_graph(), source: Index) {
        if let Some(source) = pick(&graph.0, source) {
            check_bfs(&graph.0, source);
            check_shortest_paths(&graph.0, source);
        }
    }

    #[test]
    fn pagerank_matches_pushing(graph in arbitrary_graph(), damping in 0.0..1.0, rounds in 0..6u64) {
        let found = agreed(&graph.0, |network| pagerank(network, damping, Rounds::Exactly(rounds)));
        assert_close(&found, &Plain::of(&graph.0).pagerank(damping, rounds));
    }

    #[test]
    fn components_match_spreading_the_least_vertex(graph in arbitrary_graph()) {
        let found = agreed(&graph.0, |network| Ok(as_vertices(network, components(network)?)));
        assert_eq!(found, Plain::of(&graph.0).components());
    }

    #[test]
    fn communities_match_counting_votes(graph in arbitrary_graph(), rounds in 0..9u64) {
        let labels = |network: &Network| Ok(as_vertices(network, communities(network, rounds)?));
        assert_eq!(agreed(&graph.0, labels), Plain::of(&graph.0).communities(rounds));
    }

    #[test]
    fn triangles_and_clustering_match_trying_all_pairs(graph in arbitrary_graph()) {
        check_triangles(&graph.0);
        assert_eq!(agreed(&graph.0, clustering), Plain::of(&graph.0).clustering());
    }

    #[test]
    fn betweenness_matches_its_definition(graph in arbitrary_graph(), picks: [Index; 5]) {
        let sources: Vec<_> = picks.into_iter().filter_map(|index| pick(&graph.0, index)).collect();
        let found = agreed(&graph.0, |network| {
            betweenness(network, &Vec::from_iter(sources.iter().map(|&v| network.number_of(v))))
        });
        assert_close(&found, &Plain::of(&graph.0).betweenness(&sources));
    }
}

#[test]
fn graphs_with_hubs_and_many_levels_match_too() {
    let pool = Pool::serial();
    for graph in
        [generate::rmat(10, 8, 1, &pool).unwrap(), generate::grid(70, 9, 2, &pool).unwrap()]
    {
        check_bfs(&graph, 1);
        check_shortest_paths(&graph, 1);
        check_triangles(&graph);
    }
}

/// The heavy edges set the width, and in the one bucket that is left every pass improves everything.
#[test]
fn buckets_that_are_too_wide_give_way() {
    let pairs = (0..80).flat_map(|from| (from + 1..80).map(move |to| [from, to]));
    let light = pairs.map(|[from, to]| ([from, to], f64::from((to - from) * (to - from))));
    let (ends, weights) = light.chain(vec![([80, 81], 1e12); 4000]).unzip();
    check_shortest_paths(&directed(82, ends, Some(weights)), 0);
}

/// Along a chain of diamonds the number of paths doubles 1,500 times.
#[test]
fn betweenness_counts_more_paths_than_a_float_holds() {
    let diamond = |top| [[top, top + 1], [top, top + 2], [top + 1, top + 3], [top + 2, top + 3]];
    let graph = directed(4501, (0..4500).step_by(3).flat_map(diamond).collect(), None);
    let expected = |vertex: Vertex| match vertex % 3 {
        _ if vertex == 0 => 0.0,
        0 => f64::from(4500 - vertex),
        side => f64::from(4501 - (vertex - side + 3)) / 2.0,
    };
    let expected = graph.vertices().map(|vertex| (vertex, expected(vertex))).collect();
    assert_close(&agreed(&graph, |network| betweenness(network, &[0])), &expected);
}
