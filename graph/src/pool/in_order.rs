//! Combines results in the order of their parts, whichever threads make them and whenever.
//!
//! No thread waits for another in order to deliver. It leaves its result in the part's own cell.
//! If nobody is combining, it combines all that are due, and otherwise leaves that to the one who is.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// The results, of type `R`, of a known number of parts, and their total `T` so far.
pub struct InOrder<R, T> {
    cells: Vec<Mutex<Option<R>>>,
    /// The deliveries that the combining thread has yet to look at, or 0 if there is no such thread.
    arrivals: AtomicUsize,
    combined: AtomicUsize,
    /// Only the combining thread takes this lock, so it is never contended.
    total: Mutex<T>,
    /// How many threads are in [`InOrder::wait_until_within`]. Only then is `pause` locked.
    waiters: AtomicUsize,
    pause: Mutex<()>,
    advanced: Condvar,
}

impl<R, T> InOrder<R, T> {
    pub fn new(parts: usize, total: T) -> Self {
        let cells = (0..parts).map(|_| Mutex::new(None)).collect();
        let (arrivals, combined, waiters, pause, advanced) = Default::default();
        InOrder { cells, arrivals, combined, total: Mutex::new(total), waiters, pause, advanced }
    }

    /// Hands in one part's result. Once a `combine` has failed, no more results are combined.
    pub fn deliver<E>(
        &self,
        part: usize,
        result: R,
        mut combine: impl FnMut(&mut T, R) -> Result<(), E>,
    ) -> Result<(), E> {
        *lock(&self.cells[part]) = Some(result);
        let mut unseen = usize::from(self.arrivals.fetch_add(1, SeqCst) == 0);
        while unseen > 0 {
            while let Some(due) = self.take_due() {
                combine(&mut lock(&self.total), due)?;
                self.combined.fetch_add(1, SeqCst);
                self.wake_waiters();
            }
            unseen = self.arrivals.fetch_sub(unseen, SeqCst) - unseen;
        }
        Ok(())
    }

    /// Bounds the results that pile up: it sleeps while `part` is `lead` or more beyond the first
    /// that has not been combined, and is still wanted.
    pub fn wait_until_within(&self, lead: usize, part: usize, is_wanted: impl Fn() -> bool) {
        let is_early = || part.saturating_sub(self.combined.load(SeqCst)) >= lead && is_wanted();
        if is_early() {
            self.waiters.fetch_add(1, SeqCst);
            drop(self.advanced.wait_while(lock(&self.pause), |()| is_early()));
            self.waiters.fetch_sub(1, SeqCst);
        }
    }

    /// Makes the waiting threads ask again whether their parts are wanted.
    pub fn wake_waiters(&self) {
        if self.waiters.load(SeqCst) > 0 {
            drop(lock(&self.pause));
            self.advanced.notify_all();
        }
    }

    pub fn into_total(self) -> T {
        self.total.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_due(&self) -> Option<R> {
        lock(self.cells.get(self.combined.load(SeqCst))?).take()
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
