//! Hands work to rayon's threads in a way that suits many short loops in a row.
//!
//! Waking a thread takes as long as such a loop does, and rayon's threads soon sleep. Here a helper
//! that has finished stays awake for a moment in case more follows, and the caller never waits for
//! one that has yet to start. `docs/performance.md` has the measured gain over rayon alone.
//!
//! There is one job at a time. A helper joins and leaves it with one atomic operation each.

use rayon::ThreadPool;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// How long a thread waits awake before it sleeps.
const SPIN: Duration = Duration::from_micros(500);
/// One free slot, in [`Dispatcher::slots`].
const FREE: u64 = 1 << 32;

#[derive(Debug, Default)]
pub(super) struct Dispatcher {
    has_job: AtomicBool,
    /// Points into the caller's stack, and is valid while a slot is free or occupied.
    job: AtomicPtr<Job<'static>>,
    /// The job's free slots in the upper half, and its occupied ones in the lower.
    slots: AtomicU64,
    /// How many helpers are sure to look at `slots` again.
    serving: AtomicUsize,
    /// Whether a helper without work should wait for the next job.
    should_spin: AtomicBool,
}

struct Job<'j> {
    help: &'j (dyn Fn(usize) + Sync),
    caller: Thread,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Dispatcher {
    /// Does what [`WorkerPool::dispatch`](super::WorkerPool::dispatch) promises. While another job
    /// is under way, no helper comes.
    pub fn run<T>(
        self: &Arc<Self>,
        threads: &ThreadPool,
        helpers: usize,
        help: &(dyn Fn(usize) + Sync),
        own: impl FnOnce() -> T,
    ) -> T {
        if self.has_job.swap(true, SeqCst) {
            return own();
        }
        let job = Job { help, caller: thread::current(), panic: Mutex::new(None) };
        self.job.store((&raw const job).cast_mut().cast(), SeqCst);
        self.should_spin.store(true, SeqCst);
        self.slots.store(helpers as u64 * FREE, SeqCst);
        let result = panic::catch_unwind(AssertUnwindSafe(|| {
            for _ in self.serving.fetch_max(helpers, SeqCst)..helpers {
                let dispatcher = self.clone();
                threads.spawn(move || dispatcher.serve());
            }
            own()
        }));
        self.close_job();
        let helpers_panic = job.panic.into_inner().unwrap_or_else(PoisonError::into_inner);
        let result = result.and_then(|result| helpers_panic.map_or(Ok(result), Err));
        result.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }

    /// Sends the helpers that wait for a job back to rayon, which is about to need them.
    pub fn release_helpers(&self) {
        self.should_spin.store(false, SeqCst);
    }

    /// Withdraws the free slots, and waits until the occupied ones are left.
    fn close_job(&self) {
        self.slots.fetch_and(FREE - 1, SeqCst);
        let is_empty = || self.slots.load(SeqCst) == 0;
        spin_until(is_empty);
        while !is_empty() {
            thread::park();
        }
        self.has_job.store(false, SeqCst);
    }

    /// Takes slots until no job has come for a while.
    fn serve(&self) {
        let has_free_slot = || self.slots.load(SeqCst) >= FREE;
        loop {
            self.help_if_wanted();
            if spin_until(|| has_free_slot() || !self.should_spin.load(SeqCst))
                && self.should_spin.load(SeqCst)
            {
                continue;
            }
            // Either a new job's caller sees this helper gone, or this helper sees its slots.
            self.serving.fetch_sub(1, SeqCst);
            if !has_free_slot() {
                return;
            }
            self.serving.fetch_add(1, SeqCst);
        }
    }

    fn help_if_wanted(&self) {
        let occupy = |slots: u64| Some(slots.checked_sub(FREE)? + 1);
        let Ok(before) = self.slots.fetch_update(SeqCst, SeqCst, occupy) else { return };
        let caller = {
            // SAFETY: `run` keeps the job alive until `close_job` has seen this slot left.
            let job = unsafe { &*self.job.load(SeqCst) };
            let help = AssertUnwindSafe(|| (job.help)((before / FREE) as usize));
            if let Err(payload) = panic::catch_unwind(help) {
                job.panic.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(payload);
            }
            job.caller.clone()
        };
        if self.slots.fetch_sub(1, SeqCst) == 1 {
            caller.unpark();
        }
    }
}

/// Waits awake for at most [`SPIN`], and tells whether the condition has come true. It yields as it
/// waits, in case there are more threads than cores.
fn spin_until(condition: impl Fn() -> bool) -> bool {
    let started = Instant::now();
    while !condition() {
        if started.elapsed() >= SPIN {
            return false;
        }
        thread::yield_now();
    }
    true
}
