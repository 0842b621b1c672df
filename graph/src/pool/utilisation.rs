//! Measures how busy a pool's threads are, for the profile.
//!
//! A pool's thread counts as idle, and the thread that calls on the pool as busy, unless the code
//! that it runs says otherwise. Each writes only a stopwatch of its own.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// The working time of a pool's threads, and the waiting time of their caller.
#[derive(Debug)]
pub struct Utilisation {
    epoch: Instant,
    working: Box<[Stopwatch]>,
    waiting: Stopwatch,
    /// Runs during work that occupies every thread, and cannot be timed in parts.
    all_working: Stopwatch,
}

#[derive(Debug, Default)]
#[repr(align(128))]
struct Stopwatch {
    /// When it was started, in nanoseconds from the epoch, or 0 while it is stopped.
    started: AtomicU64,
    nanoseconds: AtomicU64,
}

impl Utilisation {
    pub(super) fn new(threads: usize) -> Utilisation {
        let working = (0..threads).map(|_| Stopwatch::default()).collect();
        let (waiting, all_working) = Default::default();
        Utilisation { epoch: Instant::now(), working, waiting, all_working }
    }

    /// How many threads are at work now, beyond one.
    pub fn helpers(&self) -> usize {
        if self.all_working.is_running() {
            return self.working.len() - 1;
        }
        let working = self.working.iter().filter(|thread| thread.is_running()).count();
        working.saturating_sub(self.waiting.is_running().into())
    }

    /// For how long the pool's threads have worked in all, and for how long the caller has waited.
    pub fn helped_and_waited(&self) -> [Duration; 2] {
        let together = self.all_working.total() * (self.working.len() - 1) as u32;
        let helped: Duration = self.working.iter().map(Stopwatch::total).sum();
        [helped + together, self.waiting.total()]
    }

    /// Counts a thread as busy during `work`: one of the pool's by its index, or else the caller.
    pub(super) fn busy<T>(&self, thread: Option<usize>, work: impl FnOnce() -> T) -> T {
        self.hold(self.stopwatch_of(thread), thread.is_some(), work)
    }

    /// Counts a thread as idle during `wait`, apart from what is [`busy`](Self::busy) inside that.
    pub(super) fn idle<T>(&self, thread: Option<usize>, wait: impl FnOnce() -> T) -> T {
        self.hold(self.stopwatch_of(thread), thread.is_none(), wait)
    }

    pub(super) fn all_busy<T>(&self, work: impl FnOnce() -> T) -> T {
        self.hold(&self.all_working, true, work)
    }

    fn stopwatch_of(&self, thread: Option<usize>) -> &Stopwatch {
        thread.map_or(&self.waiting, |index| &self.working[index])
    }

    /// Keeps a stopwatch running or stopped during `work`, and then as it was, also on unwinding.
    fn hold<T>(&self, stopwatch: &Stopwatch, is_running: bool, work: impl FnOnce() -> T) -> T {
        struct Restore<'s>(&'s Stopwatch, bool, Instant);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.set(self.1, self.2);
            }
        }
        let _restore = Restore(stopwatch, stopwatch.set(is_running, self.epoch), self.epoch);
        work()
    }
}

impl Stopwatch {
    /// Starts or stops it, and returns whether it was running.
    fn set(&self, is_running: bool, epoch: Instant) -> bool {
        let now = epoch.elapsed().as_nanos() as u64 + 1;
        let started = self.started.swap(if is_running { now } else { 0 }, Relaxed);
        if started != 0 {
            self.nanoseconds.fetch_add(now.saturating_sub(started), Relaxed);
        }
        started != 0
    }

    fn is_running(&self) -> bool {
        self.started.load(Relaxed) != 0
    }

    fn total(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Relaxed))
    }
}
