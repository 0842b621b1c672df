//! The threads of one run. None is started until some work is large enough to share.
//!
//! The library reaches rayon only through [`Workers`], whose loops are plain ones when there is
//! one thread or little work. Each part of the work starts with a checkpoint.

pub mod dispatcher;

use crate::limits::{CancelScope, Grow, checkpoint, sort_checkpoint, sort_unstable_by_key};
use crate::progress::{Progress, ProgressLine};
use dispatcher::{Utilisation, WorkerPool};
use rayon::ThreadPoolBuilder;
use rayon::slice::ParallelSliceMut;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

/// More threads than this only cost memory.
const MOST_THREADS: usize = 1024;
/// Fewer steps than this, of a nanosecond or two each, do not repay waking a thread.
const WORTH_SHARING: usize = 1 << 16;

/// A rayon pool, built on first use.
#[derive(Debug)]
pub struct Pool {
    wanted: Option<NonZeroUsize>,
    /// `None` for one thread, or if the system gives no more.
    started: OnceLock<Option<WorkerPool>>,
    /// Caps every threshold and chunk, so that tests take the parallel paths on small inputs.
    largest_grain: usize,
    progress_line: Option<Arc<ProgressLine>>,
}

/// The threads for one piece of work: the caller, and perhaps others of the pool.
#[derive(Clone, Copy)]
pub struct Workers<'p> {
    threads: Option<&'p WorkerPool>,
    largest_grain: usize,
}

impl Pool {
    /// Without a number, one thread for each core.
    pub fn new(threads: Option<NonZeroUsize>) -> Pool {
        let started = OnceLock::new();
        Pool { wanted: threads, started, largest_grain: usize::MAX, progress_line: None }
    }

    /// Makes long work show its progress on stderr, which is a terminal.
    pub fn showing_progress(self) -> Pool {
        Pool { progress_line: Some(Arc::new(ProgressLine::on_stderr())), ..self }
    }

    /// A pool that leaves all work to its caller.
    pub fn serial() -> Pool {
        Pool::new(Some(NonZeroUsize::MIN))
    }

    /// A pool that shares even the smallest work, in tiny chunks.
    #[cfg(test)]
    pub(crate) fn fine_grained(threads: usize) -> Pool {
        Pool { largest_grain: 3, ..Pool::new(NonZeroUsize::new(threads)) }
    }

    pub fn size(&self) -> usize {
        let wanted = self.wanted.or_else(|| std::thread::available_parallelism().ok());
        wanted.map_or(1, NonZeroUsize::get).min(MOST_THREADS)
    }

    /// `None` until there are threads.
    pub fn utilisation(&self) -> Option<&Utilisation> {
        self.started.get()?.as_ref().map(WorkerPool::utilisation)
    }

    /// Starts the threads if need be. `None` means that the caller works alone.
    pub fn threads(&self) -> Option<&WorkerPool> {
        let start = || {
            let size = self.size();
            let builder = ThreadPoolBuilder::new().num_threads(size);
            (size > 1).then(|| {
                builder.thread_name(|n| format!("galrun-{n}")).build().ok().map(WorkerPool::new)
            })?
        };
        self.started.get_or_init(start).as_ref()
    }

    /// The workers for about that many steps, such as visits to an edge.
    pub fn workers(&self, steps: usize) -> Workers<'_> {
        let is_large = steps >= WORTH_SHARING.min(self.largest_grain);
        let threads = if is_large { self.threads() } else { None };
        Workers { threads, largest_grain: self.largest_grain }
    }

    /// Starts to track work of `total` units, or of an unknown amount if that is 0.
    pub fn progress(&self, label: &'static str, total: u64) -> Progress {
        Progress::start(self.progress_line.as_ref(), label, total)
    }

    /// Frees the terminal for the rest of the work that is being tracked.
    pub fn hide_progress(&self) {
        self.progress_line.iter().for_each(|line| line.hide());
    }
}

impl Default for Pool {
    fn default() -> Pool {
        Pool::new(None)
    }
}

impl Workers<'_> {
    pub fn count(self) -> usize {
        self.threads.map_or(1, WorkerPool::size)
    }

    /// The size for a chunk that should have `wanted` items. No thread count changes it.
    pub fn grain(self, wanted: usize) -> usize {
        wanted.min(self.largest_grain)
    }

    /// Cuts `0..len` into chunks of one [`grain`](Self::grain).
    pub fn ranges(self, len: usize, wanted: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let grain = self.grain(wanted);
        (0..len).step_by(grain).map(move |start| start..len.min(start + grain))
    }

    /// Cuts `items` into chunks of one [`grain`](Self::grain), each with the index of its start.
    pub fn chunks_mut<T>(
        self,
        items: &mut [T],
        wanted: usize,
    ) -> impl Iterator<Item = (usize, &mut [T])> + use<'_, T> {
        (0..).step_by(self.grain(wanted)).zip(items.chunks_mut(self.grain(wanted)))
    }

    pub fn for_each<T>(self, parts: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        self.fold(parts, || (), |(), part| work(part));
    }

    /// The results come in the order of the parts, so their sum is the same on any threads.
    pub fn map<T, R: Send>(
        self,
        parts: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let mut results = Vec::new();
        self.reduce_in_order(
            parts,
            || (),
            |(), part| work(part),
            |result| results.grow_by(1).push(result),
        );
        results
    }

    /// Hands each part's result to `combine` as soon as those of all earlier parts have been.
    /// Each thread works with a state of its own.
    pub fn reduce_in_order<T, S: Send, R: Send>(
        self,
        parts: impl Iterator<Item = T> + Send,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) -> R + Sync,
        combine: impl FnMut(R) + Send,
    ) {
        let line = Mutex::new((0, BTreeMap::new(), combine));
        self.fold(parts.enumerate(), new_state, |state, (index, part)| {
            let result = work(state, part);
            let (due, waiting, combine) = &mut *line.lock().unwrap_or_else(PoisonError::into_inner);
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(due) {
                combine(result);
                *due += 1;
            }
        });
    }

    /// Each thread that gets a part works with a state of its own. Returns those states. Which
    /// parts go into which is a matter of chance.
    pub fn fold<T, S: Send>(
        self,
        parts: impl Iterator<Item = T> + Send,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) + Sync,
    ) -> Vec<S> {
        let threads = self.count().min(parts.size_hint().1.unwrap_or(usize::MAX));
        let (parts, states) = (Mutex::new(parts), Mutex::new(Vec::new()));
        let next_part = || parts.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.run_on(threads, &|| {
            let mut state = None;
            while let Some(part) = next_part() {
                checkpoint();
                work(state.get_or_insert_with(&new_state), part);
            }
            states.lock().unwrap_or_else(PoisonError::into_inner).extend(state);
        });
        states.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Items with equal keys end in any order.
    pub fn sort_by_key<T: Send>(self, items: &mut [T], key: impl Fn(&T) -> u64 + Send + Sync) {
        let Some(pool) = self.threads else { return sort_unstable_by_key(items, key) };
        let checkpoint = sort_checkpoint(items.len());
        let sort = || match checkpoint {
            None => items.par_sort_unstable_by_key(key),
            Some(checkpoint) => items.par_sort_unstable_by(|a, b| {
                checkpoint();
                key(a).cmp(&key(b))
            }),
        };
        pool.utilisation().help(pool.size() - 1, || pool.threads.install(sort));
    }

    /// Runs `own` on this thread, and `other` beside it or before it.
    pub fn join<A: Send, B>(
        self,
        other: impl FnOnce() -> A + Send,
        own: impl FnOnce() -> B,
    ) -> (A, B) {
        let Some(pool) = self.threads else { return (other(), own()) };
        let (mut result, cancel_scope) = (None, CancelScope::this_thread());
        let (own_result, finished) = pool.threads.in_place_scope(|scope| {
            scope.spawn(|_| result = Some(pool.utilisation().help(1, || cancel_scope.run(other))));
            (own(), Instant::now())
        });
        pool.utilisation().wait_since(finished);
        (result.expect("a scope waits for what it spawns"), own_result)
    }

    /// The caller is one of the threads, so work starts before any other has woken.
    fn run_on(self, count: usize, work: &(dyn Fn() + Sync)) {
        let Some(pool) = self.threads.filter(|_| count > 1) else { return work() };
        let cancel_scope = CancelScope::this_thread();
        pool.run(count - 1, &|_| cancel_scope.run(work), work);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_their_parts() {
        for threads in [1, 2, 7] {
            let pool = Pool::fine_grained(threads);
            let workers = pool.workers(1000);
            assert_eq!(workers.count(), threads);
            let chunks = workers.map(workers.ranges(1000, 64), Vec::from_iter);
            assert_eq!(chunks.concat(), Vec::from_iter(0..1000));
        }
    }

    #[test]
    fn small_work_starts_no_thread() {
        let pool = Pool::new(NonZeroUsize::new(4));
        assert_eq!(pool.workers(WORTH_SHARING - 1).join(|| 1, || 2), (1, 2));
        assert!(pool.started.get().is_none());
    }
}
