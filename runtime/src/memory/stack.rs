//! Room for calls that nest millions deep.
//!
//! The room is reserved address space: a page costs memory only once it is touched.
//!
//! ```text
//! guard │ margin │ margin │ interpreted calls only │ both tiers │ ◀─ the stack grows from here
//!       │        ╰ the interpreter's limit         ╰ compiled code's limit
//! ```
//!
//! A compiled frame can be far larger than an interpreted one. So compiled code that passes its
//! limit hands the call to the interpreter, whose own calls take no machine stack, and recursion
//! gets as deep in either tier.

use crate::Context;
use galrun_graph::failure::{Failure, Fallible};
use memmap2::{MmapMut, MmapOptions};
use std::panic::{self, AssertUnwindSafe};

const LARGEST: usize = 1 << 34;
const SMALLEST: usize = 1 << 24;
#[cfg(target_os = "linux")]
const SHALLOW: usize = 1 << 19;
/// Kept free below each limit, for the library and for the frames that come before the next check.
const MARGIN: usize = 1 << 22;
/// The most stack that compiled code fills. It holds 512 bytes for each call that may nest.
const COMPILED_BYTES: usize = 1 << 30;

/// The most bytes in a compiled frame. A frame is checked after it is made, and a stub or a loop is
/// not checked, so the margin must hold a few.
pub const LARGEST_FRAME: usize = MARGIN / 16;
/// Compiled code touches a frame this large or larger at each such step, so it cannot skip the guard.
pub const PROBE_INTERVAL: usize = 1 << 16;
/// The inaccessible bytes at the end of a machine stack.
const GUARD: usize = 2 * PROBE_INTERVAL;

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

    /// A machine stack, on which an overflow faults instead of reaching other memory.
    fn with_guard() -> Fallible<Reservation> {
        let mut stack = Reservation::new()?;
        // SAFETY: the pages are the start of a mapping that nothing uses yet.
        match unsafe { libc::mprotect(stack.range().start.cast(), GUARD, libc::PROT_NONE) } {
            0 => Ok(stack),
            _ => Err(Failure::out_of_memory()),
        }
    }

    pub fn range(&mut self) -> std::ops::Range<*mut u8> {
        self.0.as_mut_ptr_range()
    }
}

impl Context<'_> {
    /// Runs `work` on a stack of its own, whose end [`Context::check_stack`] guards.
    pub fn on_large_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Fallible<T> {
        let mut stack = self.stack.take().map_or_else(Reservation::with_guard, Ok)?;
        let (base, size) = (stack.range().start.wrapping_add(GUARD), stack.0.len() - GUARD);
        let outer_limits = (self.stack_limit, self.compiled_stack_limit);
        self.stack_limit = base.addr() + MARGIN;
        self.compiled_stack_limit =
            base.addr() + size.saturating_sub(COMPILED_BYTES).max(2 * MARGIN);
        let guarded = || panic::catch_unwind(AssertUnwindSafe(|| work(self)));
        // SAFETY: the range is page-aligned, writable and unused, and `guarded` does not unwind.
        let result = unsafe { psm::on_stack(base, size, guarded) };
        (self.stack_limit, self.compiled_stack_limit) = outer_limits;
        self.stack = Some(stack);
        Ok(result.unwrap_or_else(|payload| panic::resume_unwind(payload)))
    }

    /// Whether the interpreter may enter compiled code at this depth.
    #[inline]
    pub fn has_stack_for_compiled_code(&self) -> bool {
        psm::stack_pointer().addr() >= self.compiled_stack_limit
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_machine_stack_ends_in_a_guard() {
        let mut stack = Reservation::with_guard().unwrap();
        let end_of_guard = stack.range().start.addr() + GUARD;
        let mappings = std::fs::read_to_string("/proc/self/maps").unwrap();
        assert!(mappings.contains(&format!("-{end_of_guard:x} ---p")), "{mappings}");
        assert!(mappings.contains(&format!("\n{end_of_guard:x}-")), "{mappings}");
    }
}
