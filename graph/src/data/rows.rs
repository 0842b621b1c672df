//! Packed rows under construction: sorting them, dropping repeats, and giving them weights.

use super::{Adjacency, Span};
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, checkpoint, sort_unstable_by_key, try_zeroed};
use crate::pool::{Pool, Workers};
use std::ops::Range;

const ROWS_PER_BLOCK: usize = 1024;

/// The rows lie in the order of their slots, with nothing between them.
pub(super) struct Rows {
    pub spans: Vec<Span>,
    pub targets: Vec<Vertex>,
    pub weights: Option<Vec<f64>>,
}

/// Consecutive rows, for one thread to change.
struct Block<'r> {
    first_slot: usize,
    spans: &'r mut [Span],
    /// The position of the block's first arc among all.
    offset: usize,
    targets: &'r mut [Vertex],
    weights: Option<&'r mut [f64]>,
}

impl Rows {
    /// Repeated edges keep their order.
    pub fn sort(&mut self, pool: &Pool) {
        let workers = pool.workers(self.targets.len());
        workers.fold(self.blocks(workers), <(Vec<_>, Vec<_>)>::default, |scratch, mut block| {
            for index in 0..block.spans.len() {
                checkpoint();
                match block.row(index) {
                    (targets, _) if targets.is_sorted() => {}
                    (targets, None) => sort_unstable_by_key(targets, |&target| target),
                    (targets, Some(weights)) => sort_together(targets, weights, scratch),
                }
            }
        });
    }

    /// Keeps the lightest of repeated edges. The rows are sorted.
    pub fn drop_repeats(&mut self, pool: &Pool) {
        let workers = pool.workers(self.targets.len());
        let kept = workers.map(self.blocks(workers), Block::drop_repeats);
        let mut end = 0;
        for arcs in kept {
            checkpoint();
            if arcs.start != end {
                self.targets.copy_within(arcs.clone(), end);
                self.weights.iter_mut().for_each(|weights| weights.copy_within(arcs.clone(), end));
            }
            end += arcs.len();
        }
        let mut start = 0;
        for span in self.spans.iter_mut().filter(|span| span.is_present()) {
            span.start = start;
            start += span.count as u32;
        }
        self.targets.truncate(end);
        self.targets.shrink_to_fit();
        if let Some(weights) = &mut self.weights {
            weights.truncate(end);
            weights.shrink_to_fit();
        }
    }

    /// Sets the weight of every arc from its slot and its target.
    pub fn weigh(
        &mut self,
        pool: &Pool,
        weight: impl Fn(usize, Vertex) -> f64 + Sync,
    ) -> Fallible<()> {
        self.weights = Some(try_zeroed(self.targets.len())?);
        let workers = pool.workers(self.targets.len());
        workers.for_each(self.blocks(workers), |mut block| {
            for (index, slot) in (block.first_slot..).take(block.spans.len()).enumerate() {
                let (targets, weights) = block.row(index);
                for (&target, place) in targets.iter().zip(weights.unwrap_or_default()) {
                    *place = weight(slot, target);
                }
            }
        });
        Ok(())
    }

    pub fn finish(self) -> Adjacency {
        Adjacency::packed(self.spans, self.targets, self.weights)
    }

    fn blocks(&mut self, workers: Workers) -> impl Iterator<Item = Block<'_>> + use<'_> {
        let (mut targets, mut weights) = (&mut self.targets[..], self.weights.as_deref_mut());
        let mut end = 0;
        workers.chunks_mut(&mut self.spans, ROWS_PER_BLOCK).map(move |(first_slot, spans)| {
            let (offset, last) = (end, spans.iter().rfind(|span| span.is_present()));
            end = last.map_or(end, |span| span.range().end);
            let targets = targets.split_off_mut(..end - offset).unwrap_or_default();
            let weights = weights.as_mut().and_then(|rest| rest.split_off_mut(..end - offset));
            Block { first_slot, spans, offset, targets, weights }
        })
    }
}

impl Block<'_> {
    #[inline]
    fn positions(&self, index: usize) -> Range<usize> {
        let row = self.spans[index].range();
        row.start.saturating_sub(self.offset)..row.end.saturating_sub(self.offset)
    }

    #[inline]
    fn row(&mut self, index: usize) -> (&mut [Vertex], Option<&mut [f64]>) {
        let row = self.positions(index);
        (&mut self.targets[row.clone()], self.weights.as_mut().map(|weights| &mut weights[row]))
    }

    /// Moves the kept arcs to the block's start, and returns where they are among all. Of the
    /// spans it corrects only the counts.
    fn drop_repeats(mut self) -> Range<usize> {
        let mut end = 0;
        for index in 0..self.spans.len() {
            let (start, mut previous) = (end, None);
            for position in self.positions(index) {
                let target = self.targets[position];
                let is_repeat = previous.replace(target) == Some(target);
                end += usize::from(!is_repeat);
                self.targets[end - 1] = target;
                if let Some(weights) = &mut self.weights
                    && (!is_repeat || weights[position] < weights[end - 1])
                {
                    weights[end - 1] = weights[position];
                }
            }
            let count = &mut self.spans[index].count;
            *count = (*count).min((end - start) as i32);
        }
        self.offset..self.offset + end
    }
}

/// A key that holds the old position makes the quicker, unstable sort stable.
fn sort_together(
    targets: &mut [Vertex],
    weights: &mut [f64],
    (keys, old_weights): &mut (Vec<u64>, Vec<f64>),
) {
    keys.clear();
    keys.grow_by(targets.len())
        .extend(targets.iter().zip(0..).map(|(&target, at)| u64::from(target) << 32 | at));
    sort_unstable_by_key(keys, |&key| key);
    old_weights.clear();
    old_weights.grow_by(weights.len()).extend_from_slice(weights);
    for ((target, weight), &key) in targets.iter_mut().zip(weights).zip(&*keys) {
        (*target, *weight) = ((key >> 32) as Vertex, old_weights[key as u32 as usize]);
    }
}
