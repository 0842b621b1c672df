//! Loops over the parts of some work, on rayon's iterators and scopes.
//!
//! They are plain loops when there is one thread or little work. Each part starts with a
//! checkpoint, and runs in the caller's cancel scope. Once a part has unwound, no more are begun.

use super::in_order::{InOrder, lock};
use super::thread_states::ThreadStates;
use super::worker_pool::WorkerPool;
use crate::limits::{CancelScope, checkpoint, polled, sort_checkpoint, sort_unstable_by_key};
use rayon::prelude::*;
use std::convert::Infallible;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// The threads for one piece of work: those of a pool, or only the caller.
#[derive(Clone, Copy)]
pub struct Workers<'p> {
    pub(super) pool: Option<&'p WorkerPool>,
    pub(super) largest_grain: usize,
}

impl<'p> Workers<'p> {
    pub fn count(self) -> usize {
        self.pool.map_or(1, WorkerPool::size)
    }

    /// The size for a chunk that should have `wanted` items. No thread count changes it.
    pub fn grain(self, wanted: usize) -> usize {
        wanted.min(self.largest_grain)
    }

    /// Cuts `0..len` into chunks of one [`grain`](Self::grain).
    pub(crate) fn ranges(
        self,
        len: usize,
        wanted: usize,
    ) -> impl Iterator<Item = Range<usize>> + use<> {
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

    /// Runs `work` on one of the pool's threads. Loops inside it then start and end without waking
    /// this thread, which suits work that has several in a row.
    pub fn install<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        let Some(pool) = self.pool else { return work() };
        let scope = CancelScope::this_thread();
        pool.idle(|| pool.rayon().install(|| pool.busy(|| scope.run(work))))
    }

    /// Runs `work`, whose loops are [`fold_round`](Self::fold_round)s, where they are quickest: on
    /// this thread if there is a dispatcher, and otherwise in the pool.
    pub(crate) fn in_rounds<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        if self.pool.is_some_and(WorkerPool::has_dispatcher) { work() } else { self.install(work) }
    }

    pub fn for_each<T: Send>(self, parts: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
        self.map(parts, work);
    }

    /// The results come in the order of the parts, so their sum is the same on any threads.
    pub fn map<T: Send, R: Send>(
        self,
        parts: impl Iterator<Item = T>,
        work: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let Some(pool) = self.pool_for(&parts) else { return polled(parts).map(work).collect() };
        let (parts, scope) = (Vec::from_iter(parts), CancelScope::this_thread());
        // The parts' costs are skewed, so each can be stolen by itself.
        let parts = parts.into_par_iter().with_max_len(1).panic_fuse();
        let results = parts.map(|part| run_part(pool, &scope, || work(part)));
        pool.idle(|| pool.rayon().install(|| results.collect()))
    }

    /// Each thread that gets a part works with a state of its own. Returns those states. Which
    /// parts go into which is a matter of chance.
    pub(crate) fn fold<T: Send, S: Send>(
        self,
        parts: impl Iterator<Item = T>,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) + Sync,
    ) -> Vec<S> {
        let states = ThreadStates::new(self.pool_for(&parts), new_state);
        self.for_each(parts, |part| states.with_own(|state| work(state, part)));
        states.into_vec()
    }

    /// Hands each part's result to `combine` as soon as those of all earlier parts have been.
    /// Each thread works with a state of its own.
    pub(crate) fn reduce_in_order<T: Send, S: Send, R: Send>(
        self,
        parts: impl ExactSizeIterator<Item = T>,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) -> R + Sync,
        mut combine: impl FnMut(R) + Send,
    ) {
        let states = ThreadStates::new(self.pool_for(&parts), new_state);
        let result_of = |part| states.with_own(|state| work(state, part));
        let Some(pool) = self.pool_for(&parts) else {
            return polled(parts).for_each(|part| combine(result_of(part)));
        };
        let (results, has_unwound) = (InOrder::new(parts.len(), combine), AtomicBool::new(false));
        let cancel_scope = CancelScope::this_thread();
        let run = &|index, part| {
            let _fuse = Fuse(&has_unwound);
            if !has_unwound.load(Relaxed) {
                let Ok(()) = run_part(pool, &cancel_scope, || {
                    results.deliver(index, result_of(part), |combine, result| {
                        combine(result);
                        Ok::<(), Infallible>(())
                    })
                });
            }
        };
        // The parts begin in order, so few results wait for an earlier one.
        pool.idle(|| {
            pool.rayon().in_place_scope_fifo(|scope| {
                for (index, part) in parts.enumerate() {
                    scope.spawn_fifo(move |_| run(index, part));
                }
            });
        });
    }

    /// [`fold`](Self::fold) for one of many short rounds, which goes through the dispatcher.
    pub(crate) fn fold_round<T: Send, S: Send>(
        self,
        parts: impl Iterator<Item = T>,
        new_state: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, T) + Sync,
    ) -> Vec<S> {
        let Some(pool) = self.pool_for(&parts).filter(|pool| pool.has_dispatcher()) else {
            return self.fold(parts, new_state, work);
        };
        // Only the thread that draws a part's number locks its cell.
        let cells = Vec::from_iter(parts.map(|part| Mutex::new(Some(part))));
        let (next, scope) = (AtomicUsize::new(0), CancelScope::this_thread());
        let next_part = || lock(cells.get(next.fetch_add(1, Relaxed))?).take();
        let states = ThreadStates::new(Some(pool), new_state);
        let take_parts = || {
            let mut parts = polled(std::iter::from_fn(next_part)).peekable();
            if parts.peek().is_some() {
                states.with_own(|state| parts.for_each(|part| work(state, part)));
            }
        };
        let helpers = pool.size().min(cells.len()).saturating_sub(1);
        pool.dispatch(helpers, &|_| scope.run(take_parts), take_parts);
        states.into_vec()
    }

    /// [`for_each`](Self::for_each) for a short round, which goes through the dispatcher.
    pub fn for_each_round<T: Send>(self, parts: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
        self.fold_round(parts, || (), |(), part| work(part));
    }

    /// Items with equal keys end in any order.
    pub(crate) fn sort_by_key<T: Send>(
        self,
        items: &mut [T],
        key: impl Fn(&T) -> u64 + Send + Sync,
    ) {
        let Some(pool) = self.pool else { return sort_unstable_by_key(items, key) };
        let checkpoint = sort_checkpoint(items.len());
        let sort = || match checkpoint {
            None => items.par_sort_unstable_by_key(key),
            Some(checkpoint) => items.par_sort_unstable_by(|a, b| {
                checkpoint();
                key(a).cmp(&key(b))
            }),
        };
        pool.utilisation().all_busy(|| pool.rayon().install(sort));
    }

    /// Runs `own` on this thread, and `other` beside it, before it or after it.
    pub fn join<A: Send, B>(
        self,
        other: impl FnOnce() -> A + Send,
        own: impl FnOnce() -> B,
    ) -> (A, B) {
        let Some(pool) = self.pool else { return (other(), own()) };
        let (mut result, cancel_scope) = (None, CancelScope::this_thread());
        let own_result = pool.idle(|| {
            pool.rayon().in_place_scope(|scope| {
                scope.spawn(|_| result = Some(run_part(pool, &cancel_scope, other)));
                pool.busy(own)
            })
        });
        (result.expect("a scope waits for what it spawns"), own_result)
    }

    /// The pool, unless the parts are too few to share.
    fn pool_for(self, parts: &impl Iterator) -> Option<&'p WorkerPool> {
        self.pool.filter(|_| parts.size_hint().1.is_none_or(|most| most > 1))
    }
}

fn run_part<T>(pool: &WorkerPool, scope: &CancelScope, work: impl FnOnce() -> T) -> T {
    scope.run(|| {
        checkpoint();
        pool.busy(work)
    })
}

/// Sets its flag if it is dropped by unwinding.
struct Fuse<'f>(&'f AtomicBool);

impl Drop for Fuse<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.store(true, Relaxed);
        }
    }
}
