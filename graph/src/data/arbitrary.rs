//! Random graphs for property tests, in every layout that a graph can have.

use super::{EdgeList, Edges, GraphData, Repeats};
use crate::Vertex;
use crate::pool::Pool;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use std::fmt::{self, Debug};
use std::sync::LazyLock;

pub type Edge = ([Vertex; 2], f64);

/// Shows as its vertices and edges.
pub struct Shown(pub GraphData);

/// Vertices and edges, with self-loops, repeats and isolated vertices.
#[derive(Clone, Debug)]
pub struct Listing {
    pub edges: Edges,
    pub vertices: Vec<Vertex>,
    pub listed: Vec<Edge>,
}

/// What `work` gives, which must be the same on 1, 2 and 7 threads.
pub fn on_any_threads<T: Debug + PartialEq>(work: impl Fn(&Pool) -> T) -> T {
    static POOLS: LazyLock<[Pool; 3]> = LazyLock::new(|| [1, 2, 7].map(Pool::fine_grained));
    let [alone, on_two, on_seven] = POOLS.each_ref().map(work);
    assert_eq!(alone, on_two);
    assert_eq!(alone, on_seven);
    alone
}

/// The vertices are consecutive, have holes between them, or are far enough apart to be sparse.
pub fn arbitrary_listing() -> impl Strategy<Value = Listing> {
    let weight = prop_oneof![
        8 => (1..9).prop_map(f64::from),
        4 => 0.0..1.0,
        1 => select(&[0.0, -0.0, 1e-300, 1e5, 1e308, f64::INFINITY][..]),
    ];
    let listed = vec((any::<[Index; 2]>(), weight), 0..160);
    let count = prop_oneof![0..6u32, 6..30u32, 30..140u32];
    let kinds = (select(&[Edges::Directed, Edges::Undirected][..]), select(&[1, 1, 3, 500][..]));
    (kinds, count, listed, prop::bool::weighted(0.8)).prop_map(
        |((edges, spacing), count, listed, is_weighted)| {
            let vertices: Vec<Vertex> = (0..count).map(|number| number * spacing).collect();
            let edge = |(ends, weight): ([Index; 2], f64)| {
                (ends.map(|end| *end.get(&vertices)), if is_weighted { weight } else { 1.0 })
            };
            let listed = listed.into_iter().filter(|_| count > 0).map(edge).collect();
            Listing { edges, vertices, listed }
        },
    )
}

/// Built from some of its edges. The others may be added later, and then vertices removed.
pub fn arbitrary_graph() -> impl Strategy<Value = Shown> {
    let removed = prop_oneof![Just(Vec::new()), vec(any::<Index>(), 1..3)];
    (arbitrary_listing(), any::<Option<Index>>(), removed).prop_map(
        |(mut listing, built, removed)| {
            let count = listing.listed.len();
            let added =
                listing.listed.split_off(built.map_or(count, |index| index.index(count + 1)));
            let mut graph = listing.build(Repeats::Keep, &Pool::serial());
            added
                .into_iter()
                .for_each(|([from, to], weight)| graph.add_edge(from, to, weight).unwrap());
            for index in removed {
                let row = graph.rows().nth(index.index(listing.vertices.len() + 1));
                row.into_iter()
                    .for_each(|(vertex, slot)| graph.remove_vertex(vertex, slot).unwrap());
            }
            Shown(graph)
        },
    )
}

impl Listing {
    pub fn build(&self, repeats: Repeats, pool: &Pool) -> GraphData {
        let (ends, weights) = self.listed.iter().copied().unzip();
        let (edges, vertices) = (self.edges, self.vertices.clone());
        EdgeList { edges, vertices, ends, weights: Some(weights) }.build(repeats, pool).unwrap()
    }
}

impl Debug for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (vertices, listed) = (self.0.vertices().collect(), self.0.each_edge().collect());
        Listing { edges: self.0.edges, vertices, listed }.fmt(f)
    }
}
