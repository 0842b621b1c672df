//! The flag that a thread polls, and how the runtime's own work gives up when it is raised.

use super::watchdog::Supervision;
use crate::failure::{Failure, Fallible};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Weak};

/// The run is ending, and its supervision knows why.
const STOP: u8 = 1;
/// An earlier iteration of the parallel loop has failed, so this thread's work is not wanted.
const CANCEL: u8 = 2;

thread_local! {
    /// Set by [`InterruptFlag::enter`], and otherwise null.
    static CURRENT: Cell<*const InterruptFlag> = const { Cell::new(std::ptr::null()) };
}

/// What other threads ask of one thread. It has a cache line to itself.
#[repr(C, align(64))]
pub struct InterruptFlag {
    /// A bit for each kind of request. Compiled code reads it, and calls [`InterruptFlag::poll`] unless
    /// it is zero.
    requests: AtomicU8,
    pub(super) run: Arc<Supervision>,
    this: Weak<InterruptFlag>,
}

impl InterruptFlag {
    pub(super) fn new(run: &Arc<Supervision>) -> Arc<InterruptFlag> {
        let (requests, run) = (AtomicU8::new(0), run.clone());
        let flag = Arc::new_cyclic(|this| InterruptFlag { requests, run, this: this.clone() });
        flag.run.enlist(&flag);
        flag
    }

    /// A flag for a run that has no watchdog.
    pub fn without_watchdog() -> Arc<InterruptFlag> {
        InterruptFlag::new(&Arc::default())
    }

    pub fn for_another_thread(&self) -> Arc<InterruptFlag> {
        InterruptFlag::new(&self.run)
    }

    /// Where compiled code finds the requests.
    pub fn address(&self) -> *const AtomicU8 {
        &self.requests
    }

    #[inline]
    pub fn is_raised(&self) -> bool {
        self.requests.load(Ordering::Relaxed) != 0
    }

    /// Fails if the thread is to stop.
    #[inline]
    pub fn poll(&self) -> Fallible<()> {
        if self.is_raised() { Err(self.reason()) } else { Ok(()) }
    }

    pub(super) fn stop(&self) {
        self.requests.fetch_or(STOP, Ordering::Relaxed);
    }

    pub fn cancel(&self) {
        self.requests.fetch_or(CANCEL, Ordering::Relaxed);
    }

    pub fn withdraw_cancel(&self) {
        self.requests.fetch_and(!CANCEL, Ordering::Relaxed);
    }

    /// Makes this the interrupt flag of each [`checkpoint`] that `work` reaches on this thread.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(*const InterruptFlag);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0);
            }
        }
        let _outer = Restore(CURRENT.replace(self));
        work()
    }

    #[inline]
    pub(super) fn checkpoint(&self) {
        if self.is_raised() {
            self.give_up();
        }
    }

    /// Unwinds, unless it is already unwinding: a destructor that writes may reach a checkpoint, and
    /// must be left to finish.
    #[cold]
    #[inline(never)]
    fn give_up(&self) {
        if cfg!(panic = "unwind") && !std::thread::panicking() {
            abandon(self.reason());
        }
    }

    #[cold]
    fn reason(&self) -> Box<Failure> {
        let cancelled = || Failure::error("an earlier iteration has failed");
        self.run.reason().map_or_else(cancelled, Box::new)
    }
}

/// Gives up the work if this thread is to stop. It costs a few instructions.
///
/// It unwinds, so it belongs only in what runs under [`catch`].
#[inline]
pub fn checkpoint() {
    with_current(InterruptFlag::checkpoint);
}

/// Unwinds to [`catch`], without running the panic hook.
pub(super) fn abandon(failure: Box<Failure>) -> ! {
    panic::resume_unwind(failure)
}

/// Runs work of the runtime, and turns its giving up, or a panic, into a failure.
#[inline]
pub fn catch<T>(work: impl FnOnce() -> Fallible<T>) -> Fallible<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let internal = |_| Failure::error("internal error in galrun's runtime");
        Err(payload.downcast().unwrap_or_else(internal))
    })
}

/// Carries a thread's interrupt flag to the threads that do parts of its work, so they stop with it.
pub(crate) struct CancelScope(Option<Arc<InterruptFlag>>);

impl CancelScope {
    pub(crate) fn this_thread() -> CancelScope {
        CancelScope(current())
    }

    /// Makes the checkpoints of `work` poll this scope's flag, on whichever thread it runs.
    pub(crate) fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(flag) => flag.enter(work),
            None => work(),
        }
    }
}

pub(super) fn current() -> Option<Arc<InterruptFlag>> {
    with_current(|flag| flag.this.upgrade()).flatten()
}

#[inline]
pub(super) fn with_current<T>(read: impl FnOnce(&InterruptFlag) -> T) -> Option<T> {
    // SAFETY: the pointer is set only while `enter` borrows the interrupt flag, further up this stack.
    unsafe { CURRENT.get().as_ref() }.map(read)
}
