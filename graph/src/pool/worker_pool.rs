//! A rayon pool that has been started, with its dispatcher and its utilisation.

use super::dispatcher::Dispatcher;
use super::utilisation::Utilisation;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::Arc;

/// The running threads of a [`Pool`](super::Pool), of which there are at least two.
#[derive(Debug)]
pub struct WorkerPool {
    threads: ThreadPool,
    dispatcher: Option<Arc<Dispatcher>>,
    utilisation: Utilisation,
}

impl WorkerPool {
    /// `None` if the system refuses the threads.
    pub(super) fn start(size: usize, dispatcher: Option<Arc<Dispatcher>>) -> Option<WorkerPool> {
        let builder = ThreadPoolBuilder::new().num_threads(size);
        let threads = builder.thread_name(|index| format!("galrun-{index}")).build().ok()?;
        let utilisation = Utilisation::new(threads.current_num_threads());
        Some(WorkerPool { threads, dispatcher, utilisation })
    }

    pub fn size(&self) -> usize {
        self.threads.current_num_threads()
    }

    /// Runs `own` on this thread, while others call `help` once with each number from 1 to `helpers`.
    pub fn run<T>(
        &self,
        helpers: usize,
        help: &(dyn Fn(usize) + Sync),
        own: impl FnOnce() -> T,
    ) -> T {
        self.idle(|| {
            self.rayon().in_place_scope(|scope| {
                (1..=helpers).for_each(|slot| scope.spawn(move |_| self.busy(|| help(slot))));
                self.busy(own)
            })
        })
    }

    /// Like [`run`](Self::run), through the dispatcher if there is one. A helper that comes too
    /// late then does not call `help`, so `own` must be able to do it all.
    pub(super) fn dispatch<T>(
        &self,
        helpers: usize,
        help: &(dyn Fn(usize) + Sync),
        own: impl FnOnce() -> T,
    ) -> T {
        let Some(dispatcher) = &self.dispatcher else { return self.run(helpers, help, own) };
        let (help, own) = (&|slot| self.busy(|| help(slot)), || self.busy(own));
        self.idle(|| dispatcher.run(&self.threads, helpers, help, own))
    }

    pub(super) fn has_dispatcher(&self) -> bool {
        self.dispatcher.is_some()
    }

    /// The threads, none of which the dispatcher keeps waiting any longer.
    pub(super) fn rayon(&self) -> &ThreadPool {
        self.dispatcher.iter().for_each(|dispatcher| dispatcher.release_helpers());
        &self.threads
    }

    /// This thread's index, if it is one of the pool's.
    pub(super) fn this_thread(&self) -> Option<usize> {
        self.threads.current_thread_index()
    }

    pub(super) fn utilisation(&self) -> &Utilisation {
        &self.utilisation
    }

    /// Counts this thread as busy during `work`.
    pub(super) fn busy<T>(&self, work: impl FnOnce() -> T) -> T {
        self.utilisation.busy(self.this_thread(), work)
    }

    /// Counts this thread as idle during `wait`, apart from what is busy inside that.
    pub(super) fn idle<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.utilisation.idle(self.this_thread(), wait)
    }
}
