//! Which thread runs which chunks of a shared loop. No result depends on it.
//!
//! A thread takes a *batch* of consecutive chunks at a time, and runs them as one. Batches wait in
//! queues. With a queue for each thread, it has the same iterations at each run of the loop, whose
//! data is then in its own core's cache. When its queue is empty, it takes from the others.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub(super) struct Schedule {
    /// The first chunk of each batch, and then the end of the last.
    bounds: Vec<u64>,
    queues: Vec<Queue>,
    pub threads: usize,
}

/// The batches from `next` to `end`. It shares no cache line with another.
#[repr(align(128))]
struct Queue {
    next: AtomicUsize,
    end: usize,
}

impl Schedule {
    /// Batches have at most `largest` chunks. They shrink towards a queue's end, as in guided
    /// self-scheduling, so that the `threads` finish together.
    pub fn new(chunks: Range<u64>, threads: u64, queues: u64, largest: u64) -> Schedule {
        let (mut bounds, mut next) = (vec![chunks.start], chunks.start);
        let queues = (1..=queues).map(|queue| {
            let end = chunks.start + (chunks.end - chunks.start) * queue / queues;
            let first = bounds.len() - 1;
            while next < end {
                next += ((end - next) * queues / (2 * threads)).clamp(1, largest);
                bounds.push(next);
            }
            Queue { next: AtomicUsize::new(first), end: bounds.len() - 1 }
        });
        Schedule { queues: queues.collect(), bounds, threads: threads as usize }
    }

    pub fn batches(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn chunks_of(&self, batch: usize) -> Range<u64> {
        self.bounds[batch]..self.bounds[batch + 1]
    }

    /// The batches that this thread takes, in two ascending passes: from its own queue on, and then
    /// those before that. Thread 0 meets every queue in its first pass.
    pub fn passes(&self, thread: usize) -> [impl Iterator<Item = usize>; 2] {
        let (earlier, later) = self.queues.split_at(thread % self.queues.len());
        [later, earlier].map(|queues| queues.iter().flat_map(Queue::drain))
    }

    pub fn is_exhausted(&self) -> bool {
        self.queues.iter().all(|queue| queue.next.load(Relaxed) >= queue.end)
    }
}

impl Queue {
    fn drain(&self) -> impl Iterator<Item = usize> {
        std::iter::repeat_with(|| self.next.fetch_add(1, Relaxed)).take_while(|&it| it < self.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_thread_can_run_every_chunk_alone_and_in_order() {
        for (end, threads, largest) in [(10, 2, 1), (10, 7, 9), (512, 2, 30), (512, 7, u64::MAX)] {
            for queues in [1, threads] {
                let schedule = Schedule::new(3..end, threads, queues, largest);
                let [pass, _] = schedule.passes(0);
                let batches = Vec::from_iter(pass.map(|batch| schedule.chunks_of(batch)));
                assert!(batches.iter().all(|it| (1..=largest).contains(&(it.end - it.start))));
                assert!(batches.into_iter().flatten().eq(3..end) && schedule.is_exhausted());
            }
        }
    }

    #[test]
    fn a_thread_starts_at_its_own_share_and_takes_what_the_others_leave() {
        let schedule = Schedule::new(0..6, 3, 3, 1);
        let [mut first_thread, _] = schedule.passes(0);
        assert_eq!(first_thread.next(), Some(0));
        assert_eq!(schedule.passes(1).map(Vec::from_iter), [vec![2, 3, 4, 5], vec![1]]);
        assert_eq!(first_thread.next(), None);
    }
}
