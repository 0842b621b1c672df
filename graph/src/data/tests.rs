//! Compares building with sorting a list of arcs, on 1, 2 and 7 threads.

use super::arbitrary::{Edge, arbitrary_graph, arbitrary_listing, on_any_threads};
use super::*;
use proptest::prelude::*;

fn arcs(graph: &GraphData) -> Vec<Edge> {
    graph.each_arc().collect()
}

fn turned(&([from, to], weight): &Edge) -> Edge {
    ([to, from], weight)
}

fn both_ways(edges: &[Edge]) -> Vec<Edge> {
    let back = |edge: &Edge| (edge.0[0] != edge.0[1]).then(|| turned(edge));
    edges.iter().flat_map(|edge| [Some(*edge), back(edge)]).flatten().collect()
}

fn sorted(mut arcs: Vec<Edge>) -> Vec<Edge> {
    arcs.sort_by_key(|&(ends, _)| ends);
    arcs
}

fn incoming_arcs(graph: &GraphData, incoming: &Adjacency) -> Vec<Edge> {
    arcs(&GraphData { outgoing: incoming.clone(), ..graph.clone() })
}

proptest! {
    #[test]
    fn building_sorts_stably_and_keeps_the_lightest(listing in arbitrary_listing()) {
        let is_directed = listing.edges == Edges::Directed;
        let mut expected = sorted(if is_directed { listing.listed.clone() } else { both_ways(&listing.listed) });
        assert_eq!(on_any_threads(|pool| arcs(&listing.build(Repeats::Keep, pool))), expected);
        expected.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        expected.dedup_by_key(|(ends, _)| *ends);
        let pairs = |pool: &Pool| arcs(&listing.build(Repeats::Keep, pool).into_pairs(pool).0);
        assert_eq!(on_any_threads(pairs), expected);
        expected.retain(|([from, to], _)| from != to);
        assert_eq!(on_any_threads(|pool| arcs(&listing.build(Repeats::Drop, pool))), expected);
    }

    #[test]
    fn reversing_and_undirecting_sort_stably(graph in arbitrary_graph()) {
        let (graph, edges) = (&graph.0, Vec::from_iter(graph.0.each_edge()));
        let reversed = sorted(arcs(graph).iter().map(turned).collect());
        assert_eq!(on_any_threads(|pool| arcs(&graph.reversed(pool).unwrap())), reversed);
        assert_eq!(on_any_threads(|pool| arcs(&graph.undirected(pool).unwrap())), sorted(both_ways(&edges)));
    }

    #[test]
    fn incoming_edges_are_the_same_whenever_they_are_built(mut listing in arbitrary_listing()) {
        listing.edges = Edges::Directed;
        let added = listing.listed.split_off(listing.listed.len() / 2);
        let mut late = listing.build(Repeats::Keep, &Pool::serial());
        let mut early = late.clone();
        early.adjacency(Direction::In).unwrap();
        for ([from, to], weight) in added {
            [&mut early, &mut late].into_iter().for_each(|graph| graph.add_edge(from, to, weight).unwrap());
        }
        let found = on_any_threads(|pool| incoming_arcs(&late, &late.transpose(pool).unwrap()));
        assert_eq!(found, incoming_arcs(&early, early.adjacency(Direction::In).unwrap()));
    }

    #[test]
    fn generated_graphs_are_simple_and_symmetric(size in 0..40i64, share in 0.0..1.0f64, seed: i64) {
        let wanted = (share * share * (size * (size - 1) / 2) as f64) as i64;
        let uniform = on_any_threads(|pool| arcs(&generate::uniform(size, wanted, seed, pool).unwrap()));
        assert_eq!(uniform.len() as i64, 2 * wanted);
        let rmat = on_any_threads(|pool| arcs(&generate::rmat(size % 7, 3, seed, pool).unwrap()));
        let grid = on_any_threads(|pool| arcs(&generate::grid(size, 3, seed, pool).unwrap()));
        for arcs in [uniform, rmat, grid] {
            assert!(arcs.is_sorted_by(|a, b| a.0 < b.0));
            assert!(arcs.iter().all(|([from, to], weight)| from != to && (1.0..=255.0).contains(weight)));
            assert_eq!(sorted(arcs.iter().map(turned).collect()), arcs);
        }
    }
}

#[test]
fn searches_of_a_long_edited_row_agree_before_and_after_it_is_indexed() {
    for edges in [Edges::Directed, Edges::Undirected] {
        let (mut graph, mut model) = (GraphData { edges, ..Default::default() }, Vec::new());
        (0..1000).for_each(|vertex| _ = graph.add_vertex(vertex));
        let hub = (0, graph.slot(0).unwrap());
        // Two hubs, so that an undirected search cannot always turn to a short row.
        (1..1000).for_each(|to| graph.add_edge(7, to, 1.0).unwrap());
        for step in 0..6000u32 {
            let to = if step % 5 == 0 { 7 } else { 1 + step * step % 997 };
            let end = (to, graph.slot(to).unwrap());
            if step % 3 == 2 {
                graph.remove_edge(hub, end).unwrap();
                model.iter().position(|&(it, _)| it == to).map(|first| model.remove(first));
            } else if step % 4 > 0 {
                graph.add_edge(0, to, f64::from(step % 11)).unwrap();
                model.push((to, f64::from(step % 11)));
            }
            let lightest = model.iter().filter(|it| it.0 == to).map(|it| it.1).reduce(f64::min);
            assert_eq!(graph.lightest_edge(hub, end), lightest);
            assert_eq!(graph.has_edge(hub, end), lightest.is_some());
            assert!(step > 500 || graph.lightest.get().is_none());
        }
        assert!(graph.lightest.get().is_some());
    }
}
