//! Brandes's betweenness centrality, with the sources shared among the threads.
//!
//! A search lists the arcs that lie on shortest paths, in order of depth. Paths are then counted
//! forwards along that list, and dependencies backwards, with no branch in either loop.

use super::network::Neighbors;
use super::path_count::{HugeCount, PathCount};
use super::{Network, UNREACHED};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, filled, polled, try_zeroed, zeroed};
use std::cell::Cell;

/// Each group of sources has sums of its own, which are added in order.
const MOST_GROUPS: usize = 256;
const STEPS_PER_CHECKPOINT: usize = 1 << 16;

pub fn betweenness(network: &Network, sources: &[Vertex]) -> Fallible<Vec<f64>> {
    let steps = sources.len().saturating_mul(network.bound() + network.arc_count());
    let workers = network.pool.workers(steps);
    let progress = network.pool.progress("betweenness", sources.len() as u64);
    let scale = if network.is_directed() { 1.0 } else { 0.5 };
    let mut centralities = try_zeroed::<f64>(network.bound())?;
    workers.reduce_in_order(
        sources.chunks(sources.len().div_ceil(workers.grain(MOST_GROUPS)).max(1)),
        || (Search::new(network.outgoing()), Vec::new(), Vec::new()),
        |(search, tallies, huge_tallies), group| {
            let mut sums = zeroed(network.bound());
            for &source in group {
                search.explore(source);
                if !search.add_dependencies::<f64>(tallies, &mut sums) {
                    search.add_dependencies::<HugeCount>(huge_tallies, &mut sums);
                }
                progress.advance(1);
            }
            sums
        },
        |sums| centralities.iter_mut().zip(sums).for_each(|(total, sum)| *total += scale * sum),
    );
    Ok(centralities)
}

/// One thread's latest search.
struct Search<'g> {
    outgoing: Neighbors<'g>,
    depths: Vec<u32>,
    /// Starts with the `reached` vertices. It has a spare place.
    queue: Vec<Vertex>,
    reached: usize,
    /// Starts with the `step_count` arcs that lead one level deeper.
    steps: Vec<[Vertex; 2]>,
    step_count: usize,
}

#[derive(Clone, Copy, Default)]
struct Tally<Count> {
    paths: Count,
    dependency: f64,
}

impl<'g> Search<'g> {
    fn new(outgoing: Neighbors<'g>) -> Self {
        let len = outgoing.spans.len();
        let (depths, queue) = (filled(UNREACHED, len), zeroed(len + 1));
        // Only the pages that a search fills take memory.
        let steps = zeroed(outgoing.targets.len());
        Search { outgoing, depths, queue, reached: 0, steps, step_count: 0 }
    }

    fn explore(&mut self, source: Vertex) {
        let (depths, queue, steps) =
            (&mut self.depths[..], &mut self.queue[..], &mut self.steps[..]);
        queue[..self.reached].iter().for_each(|&vertex| depths[vertex as usize] = UNREACHED);
        (queue[0], depths[source as usize]) = (source, 0);
        let depths = Cell::from_mut(depths).as_slice_of_cells();
        let (mut frontier, mut reached, mut step_count, mut depth) = (0, 1, 0, 0);
        while frontier < reached {
            depth += 1;
            let (earlier, found) = queue.split_at_mut(reached);
            let is_deeper = move |vertex: Vertex| depths[vertex as usize].get() >= depth;
            let mut count = 0;
            self.outgoing.for_each_arc_where(&earlier[frontier..], is_deeper, |from, to| {
                (found[count], steps[step_count]) = (to, [from, to]);
                count += usize::from(depths[to as usize].replace(depth) == UNREACHED);
                step_count += 1;
            });
            (frontier, reached) = (reached, reached + count);
        }
        (self.reached, self.step_count) = (reached, step_count);
    }

    /// Returns false, and adds nothing, if there are more paths than a `Count` holds. The tallies
    /// are zero before and after.
    fn add_dependencies<Count: PathCount>(
        &self,
        tallies: &mut Vec<Tally<Count>>,
        sums: &mut [f64],
    ) -> bool {
        tallies.grow_by(sums.len() - tallies.len()).resize(sums.len(), Tally::default());
        let (tallies, steps) = (&mut tallies[..], &self.steps[..self.step_count]);
        let source = self.queue[0] as usize;
        tallies[source].paths = Count::ONE;
        let mut fits = true;
        for steps in polled(steps.chunks(STEPS_PER_CHECKPOINT)) {
            for &[from, to] in steps {
                let (paths, tally) = (tallies[from as usize].paths, &mut tallies[to as usize]);
                tally.paths += paths;
                fits &= !tally.paths.has_overflowed();
            }
        }
        for steps in polled(steps.rchunks(STEPS_PER_CHECKPOINT)).take_while(|_| fits) {
            for &[from, to] in steps.iter().rev() {
                let (further, tally) = (tallies[to as usize], &mut tallies[from as usize]);
                tally.dependency +=
                    tally.paths.share_of(further.paths) * (1.0 + further.dependency);
            }
        }
        tallies[source] = Tally::default();
        for &vertex in &self.queue[1..self.reached] {
            sums[vertex as usize] += std::mem::take(&mut tallies[vertex as usize]).dependency;
        }
        fits
    }
}
