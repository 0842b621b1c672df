//! Room for calls that nest millions deep.
//!
//! The room is reserved address space: a page costs memory only once it is touched.

use crate::Context;
use galrun_graph::failure::{Failure, Fallible};
use memmap2::{MmapMut, MmapOptions};
use std::panic::{self, AssertUnwindSafe};

const LARGEST: usize = 1 << 34;
const SMALLEST: usize = 1 << 24;
#[cfg(target_os = "linux")]
const SHALLOW: usize = 1 << 19;
/// Kept free below the deepest call, for its own frame and for the library.
const MARGIN: usize = 1 << 22;

/// A large range of zeroed memory.
pub struct Reservation(MmapMut);

impl Reservation {
    /// Settles for less where the system limits address space, and then leaves most of it for
    /// the program's data.
    pub fn new() -> Fallible<Reservation> {
        let map = |size| MmapOptions::new().len(size).stack().no_reserve_swap().map_anon().ok();
        let mut smaller = (1..).map(|halvings| LARGEST >> halvings).take_while(|&s| s >= SMALLEST);
        let mut fallback = || {
            let available = smaller.find(|&size| map(size).is_some())?;
            map((available / 8).max(SMALLEST))
        };
        let mapping = map(LARGEST).or_else(&mut fallback).ok_or_else(Failure::out_of_memory)?;
        // Small pages at both ends keep a shallow stack cheap, whichever way it grows.
        #[cfg(target_os = "linux")]
        let _ =
            mapping.advise_range(memmap2::Advice::HugePage, SHALLOW, mapping.len() - 2 * SHALLOW);
        Ok(Reservation(mapping))
    }

    pub fn range(&mut self) -> std::ops::Range<*mut u8> {
        self.0.as_mut_ptr_range()
    }
}

impl Context<'_> {
    /// Runs `work` on a stack of its own, whose end [`Context::check_stack`] guards.
    pub fn on_large_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Fallible<T> {
        let mut stack = self.stack.take().map_or_else(Reservation::new, Ok)?;
        let (base, size) = (stack.range().start, stack.0.len());
        let outer_limit = std::mem::replace(&mut self.stack_limit, base.addr() + MARGIN);
        let guarded = || panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        // SAFETY: the range is page-aligned, writable and unused, and `guarded` does not unwind.
        let result = unsafe { psm::on_stack(base, size, guarded) };
        (self.stack_limit, self.stack) = (outer_limit, Some(stack));
        Ok(result.unwrap_or_else(|payload| panic::resume_unwind(payload)))
    }

    /// Fails when the machine stack is nearly used up.
    pub fn check_stack(&self) -> Fallible<()> {
        if psm::stack_pointer().addr() < self.stack_limit { Err(exhausted()) } else { Ok(()) }
    }
}

/// The error for a stack that fills before the depth limit is reached.
#[cold]
pub fn exhausted() -> Box<Failure> {
    Failure::error("out of memory for nested calls")
}
