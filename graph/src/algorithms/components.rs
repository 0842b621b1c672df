//! Connected components by Afforest (Sutton, Ben-Nun and Barak): a concurrent union-find.
//!
//! Joining each vertex to a couple of neighbours already forms the largest component. Its vertices
//! then skip their other edges, because any edge that leaves it is also seen from the far end.

use super::network::Neighbors;
use super::{Network, try_from_fn};
use crate::Vertex;
use crate::failure::Fallible;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

const FIRST_NEIGHBORS: usize = 2;
const SAMPLES: usize = 128;
/// Long, because threads on nearby vertices contend for the same trees.
const VERTICES_PER_CHUNK: usize = 1 << 14;

/// The first vertex of each vertex's component.
pub fn components(network: &Network) -> Fallible<Vec<Vertex>> {
    network.workers().install(|| link_and_flatten(network))
}

fn link_and_flatten(network: &Network) -> Fallible<Vec<Vertex>> {
    let parents = try_from_fn(network.bound(), |vertex| AtomicU32::new(vertex as Vertex))?;
    let (forest, outgoing) = (Forest(&parents), network.outgoing());
    let passes = Passes::over(network);
    passes.run(move |vertex| {
        forest.join_all(vertex, outgoing.of(vertex).iter().take(FIRST_NEIGHBORS))
    });
    passes.run(move |vertex| forest.flatten(vertex));
    let incoming = network.incoming_if_built();
    // Without the incoming edges, the far end of an edge does not see it.
    let skipped = incoming.and_then(|_| forest.commonest_root());
    let incoming: Option<Neighbors> = incoming.filter(|_| network.is_directed());
    passes.run(move |vertex| {
        if Some(forest.parent(vertex as Vertex)) != skipped {
            forest.join_all(vertex, outgoing.of(vertex).iter().skip(FIRST_NEIGHBORS));
            incoming.inspect(|incoming| forest.join_all(vertex, incoming.of(vertex).iter()));
        }
    });
    passes.run(move |vertex| forest.flatten(vertex));
    Ok(parents.into_iter().map(AtomicU32::into_inner).collect())
}

/// The four passes over the vertices.
struct Passes<'n> {
    network: &'n Network<'n>,
    progress: crate::progress::Progress,
}

impl<'n> Passes<'n> {
    fn over(network: &'n Network) -> Self {
        Passes {
            network,
            progress: network.pool.progress("components", 4 * network.bound() as u64),
        }
    }

    fn run(&self, visit: impl Fn(usize) + Sync + Copy) {
        let workers = self.network.workers();
        workers.for_each(workers.ranges(self.network.bound(), VERTICES_PER_CHUNK), |vertices| {
            vertices.clone().for_each(visit);
            self.progress.advance(vertices.len() as u64);
        });
    }
}

/// A parent always precedes its child, so a root is the first vertex of its tree. Only a root
/// moves to another tree, so any ancestor is a valid parent however stale.
#[derive(Clone, Copy)]
struct Forest<'f>(&'f [AtomicU32]);

impl Forest<'_> {
    #[inline]
    fn parent(self, vertex: Vertex) -> Vertex {
        self.0[vertex as usize].load(Relaxed)
    }

    #[inline]
    fn join_all<'n>(self, vertex: usize, neighbors: impl Iterator<Item = &'n Vertex>) {
        neighbors.for_each(|&neighbor| self.join(vertex as Vertex, neighbor));
    }

    #[inline]
    fn join(self, one: Vertex, other: Vertex) {
        let (mut one, mut other) = (self.parent(one), self.parent(other));
        while one != other {
            (one, other) = (self.root(one), self.root(other));
            let (first, last) = (one.min(other), one.max(other));
            if self.0[last as usize].compare_exchange(last, first, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }

    /// Finds the root of a vertex's tree, and halves the path on the way.
    #[inline]
    fn root(self, mut vertex: Vertex) -> Vertex {
        loop {
            let parent = self.parent(vertex);
            let grandparent = self.parent(parent);
            if grandparent == parent {
                return parent;
            }
            self.0[vertex as usize].store(grandparent, Relaxed);
            vertex = grandparent;
        }
    }

    /// Points a vertex at its root. Paths are short because the earlier vertices are done.
    #[inline]
    fn flatten(self, vertex: usize) {
        let mut root = self.parent(self.parent(vertex as Vertex));
        while self.parent(root) != root {
            root = self.parent(root);
        }
        self.0[vertex].store(root, Relaxed);
    }

    /// The root that is most common in a sample of the flattened forest.
    fn commonest_root(self) -> Option<Vertex> {
        let sample = self.0.iter().step_by(self.0.len() / SAMPLES + 1);
        let mut roots: Vec<_> = sample.map(|parent| parent.load(Relaxed)).collect();
        roots.sort_unstable();
        roots.chunk_by(Vertex::eq).max_by_key(|run| run.len()).map(|run| run[0])
    }
}
