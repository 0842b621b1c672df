//! The threads of one run. None is started until some work is large enough to share.

use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZeroUsize;
use std::sync::OnceLock;

/// More threads than this only cost memory.
const MOST_THREADS: usize = 1024;

/// A rayon pool, built on first use.
pub struct Pool {
    wanted: Option<NonZeroUsize>,
    /// `None` for one thread, or if the system gives no more.
    started: OnceLock<Option<ThreadPool>>,
}

impl Pool {
    /// Without a number, one thread for each core.
    pub fn new(threads: Option<NonZeroUsize>) -> Pool {
        Pool { wanted: threads, started: OnceLock::new() }
    }

    /// A pool that leaves all work to its caller.
    pub(crate) fn serial() -> Pool {
        Pool::new(Some(NonZeroUsize::MIN))
    }

    /// Starts the threads if need be. `None` means that the caller works alone.
    pub(crate) fn threads(&self) -> Option<&ThreadPool> {
        let start = || {
            let wanted = self.wanted.or_else(|| std::thread::available_parallelism().ok())?;
            let builder = ThreadPoolBuilder::new().num_threads(wanted.get().min(MOST_THREADS));
            (wanted.get() > 1)
                .then(|| builder.thread_name(|n| format!("galrun-{n}")).build().ok())?
        };
        self.started.get_or_init(start).as_ref()
    }
}
