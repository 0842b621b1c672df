//! A state for each thread that takes part in a loop, made when that thread first needs it.
//!
//! rayon's own `fold` makes one for each split of the work, and these can be as large as the graph.

use super::in_order::lock;
use super::worker_pool::WorkerPool;
use std::sync::{Mutex, PoisonError};

pub(super) struct ThreadStates<'p, S, New> {
    pool: Option<&'p WorkerPool>,
    new_state: New,
    /// The caller's first, and then one for each of the pool's threads.
    cells: Vec<Cell<S>>,
}

/// Only its own thread locks it, and it shares no cache line with another.
#[repr(align(128))]
struct Cell<S>(Mutex<Option<S>>);

impl<'p, S, New: Fn() -> S> ThreadStates<'p, S, New> {
    pub fn new(pool: Option<&'p WorkerPool>, new_state: New) -> Self {
        let cells = (0..=pool.map_or(0, WorkerPool::size)).map(|_| Cell(Mutex::new(None)));
        ThreadStates { pool, new_state, cells: cells.collect() }
    }

    /// `work` must not call on the pool: a thread that waits there takes other parts meanwhile.
    pub fn with_own<T>(&self, work: impl FnOnce(&mut S) -> T) -> T {
        let own = self.pool.and_then(WorkerPool::this_thread).map_or(0, |index| index + 1);
        work(lock(&self.cells[own].0).get_or_insert_with(&self.new_state))
    }

    pub fn into_vec(self) -> Vec<S> {
        let state_in = |Cell(cell)| Mutex::into_inner(cell).unwrap_or_else(PoisonError::into_inner);
        self.cells.into_iter().filter_map(state_in).collect()
    }
}
