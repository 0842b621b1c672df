//! Groups arcs by their source: a stable counting sort, on all threads.
//!
//! Each thread takes one consecutive part of the arcs, and gets places of its own in every row. So
//! the order within a row is that of the arcs, however many parts there are.

use super::adjacency::{MAX_ARCS, too_many_edges};
use super::{GraphData, Span};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{try_with_capacity, try_zeroed};
use crate::pool::{Pool, Workers};
use bytemuck::Zeroable;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

const PAGE: usize = 4096;
const TOUCHED_AT_ONCE: usize = 1 << 20;

/// Arcs that can be visited in parts, and more than once.
pub(super) trait ArcSource: Sync {
    /// The number of items, each of which gives at most two arcs.
    fn len(&self) -> usize;

    /// Visits the source, target and weight of the arcs of some items. Consecutive ranges give
    /// consecutive arcs.
    fn visit(&self, items: Range<usize>, arc: impl FnMut(Vertex, Vertex, f64));
}

/// Where the arcs of each part go.
pub(super) struct Placement<'g> {
    /// The graph whose slots number the rows.
    graph: &'g GraphData,
    workers: Workers<'g>,
    parts: Vec<Part>,
    spans: Vec<Span>,
    arc_count: usize,
}

struct Part {
    items: Range<usize>,
    /// By slot, the position of the part's first arc.
    starts: Vec<u32>,
}

impl<'g> Placement<'g> {
    /// Lays out rows for the vertices of `graph`, whose edges do not matter.
    pub fn count(graph: &'g GraphData, arcs: &impl ArcSource, pool: &'g Pool) -> Fallible<Self> {
        let (slots, items) = (graph.outgoing.spans.len(), arcs.len());
        if items > MAX_ARCS {
            return Err(too_many_edges());
        }
        let workers = pool.workers(items);
        // The counters of all parts take about as much memory as the arcs, at most.
        let part_count = workers.count().min(1 + items / slots.max(1));
        let parts = workers.map(0..part_count, |part| {
            let items = items * part / part_count..items * (part + 1) / part_count;
            let mut counts = try_zeroed::<u32>(slots)?;
            arcs.visit(items.clone(), |from, _, _| counts[graph.slot_of_own(from)] += 1);
            Ok(Part { items, starts: counts })
        });
        let mut parts = parts.into_iter().collect::<Fallible<Vec<_>>>()?;
        let (mut spans, mut arc_count) = (try_with_capacity(slots)?, 0);
        spans.extend(graph.outgoing.spans.iter().enumerate().map(|(slot, span)| {
            let start = arc_count;
            for part in &mut parts {
                arc_count += std::mem::replace(&mut part.starts[slot], arc_count as u32) as usize;
            }
            let count = (arc_count - start) as i32;
            if span.is_present() { Span { start: start as u32, count } } else { Span::ABSENT }
        }));
        if arc_count > MAX_ARCS {
            return Err(too_many_edges());
        }
        Ok(Placement { graph, workers, parts, spans, arc_count })
    }

    /// Places the weights. That is a pass of its own, so that a list's weights can be freed before
    /// the targets take memory.
    pub fn weights(&self, arcs: &impl ArcSource) -> Fallible<Vec<f64>> {
        let weights = self.by_arc(|bits: &AtomicU64| bits.store(0, Relaxed))?;
        let placed = self.workers.map(self.parts.iter(), |part| {
            let mut next = try_with_capacity(part.starts.len())?;
            next.extend_from_slice(&part.starts);
            self.place(arcs, Part { items: part.items.clone(), starts: next }, |at, _, weight| {
                weights[at].store(weight.to_bits(), Relaxed);
            });
            Ok(())
        });
        placed.into_iter().collect::<Fallible<()>>()?;
        Ok(weights.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect())
    }

    /// Places the arcs, and returns each row's span and all the targets.
    pub fn targets(mut self, arcs: &impl ArcSource) -> Fallible<(Vec<Span>, Vec<Vertex>)> {
        let targets = self.by_arc(|target: &AtomicU32| target.store(0, Relaxed))?;
        self.workers.for_each(std::mem::take(&mut self.parts).into_iter(), |part| {
            self.place(arcs, part, |at, to, _| targets[at].store(to, Relaxed));
        });
        Ok((self.spans, targets.into_iter().map(AtomicU32::into_inner).collect()))
    }

    /// A zero for each arc. Its pages are touched in order, since scattering would wait for nearly
    /// all of them between two checkpoints.
    fn by_arc<T: Zeroable + Sync>(&self, touch: impl Fn(&T) + Sync) -> Fallible<Vec<T>> {
        let items = try_zeroed::<T>(self.arc_count)?;
        self.workers.for_each(items.chunks(TOUCHED_AT_ONCE), |chunk| {
            chunk.iter().step_by(PAGE / size_of::<T>()).for_each(&touch);
        });
        Ok(items)
    }

    #[inline]
    fn place(&self, arcs: &impl ArcSource, mut part: Part, store: impl Fn(usize, Vertex, f64)) {
        arcs.visit(part.items, |from, to, weight| {
            let next = &mut part.starts[self.graph.slot_of_own(from)];
            store(*next as usize, to, weight);
            *next += 1;
        });
    }
}

impl GraphData {
    /// The slot of a vertex that the graph is known to have.
    #[inline]
    pub(super) fn slot_of_own(&self, vertex: Vertex) -> usize {
        self.sparse_slots.as_ref().map_or(vertex, |slots| slots[&vertex]) as usize
    }
}
