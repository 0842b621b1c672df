//! The threads of one run. None is started until some work is large enough to share.
//!
//! The library reaches rayon only through [`Workers`], which adds cancellation and utilisation to
//! its iterators and scopes. Only the short rounds of the two searches, and the copy of an
//! algorithm's result, go through the dispatcher instead. No other loop gains a tenth by it.

mod dispatcher;
mod in_order;
#[cfg(test)]
mod tests;
mod thread_states;
mod utilisation;
mod worker_pool;
mod workers;

pub use in_order::InOrder;
pub use utilisation::Utilisation;
pub use worker_pool::WorkerPool;
pub use workers::Workers;

use crate::progress::{Progress, ProgressLine};
use std::num::NonZeroUsize;
use std::sync::{Arc, OnceLock};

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
    has_dispatcher: bool,
}

impl Pool {
    /// Without a number, one thread for each core.
    pub fn new(threads: Option<NonZeroUsize>) -> Pool {
        Pool {
            wanted: threads,
            started: OnceLock::new(),
            largest_grain: usize::MAX,
            progress_line: None,
            has_dispatcher: true,
        }
    }

    /// Makes long work show its progress on stderr, which is a terminal.
    pub fn showing_progress(self) -> Pool {
        Pool { progress_line: Some(Arc::new(ProgressLine::on_stderr())), ..self }
    }

    /// Leaves the dispatcher's loops to rayon too, so that the dispatcher's gain can be measured.
    pub fn without_dispatcher(self) -> Pool {
        Pool { has_dispatcher: false, ..self }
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
            (size > 1).then(|| WorkerPool::start(size, self.has_dispatcher.then(Arc::default)))?
        };
        self.started.get_or_init(start).as_ref()
    }

    /// The workers for about that many steps, such as visits to an edge.
    pub fn workers(&self, steps: usize) -> Workers<'_> {
        let is_large = steps >= WORTH_SHARING.min(self.largest_grain);
        let pool = if is_large { self.threads() } else { None };
        Workers { pool, largest_grain: self.largest_grain }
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
