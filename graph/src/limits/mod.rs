//! Stopping a run from outside it: for time, for memory, or because the user asks.
//!
//! Each thread that runs code has an [`InterruptFlag`], and a [`Watchdog`] raises them all. The
//! program notices at its next `poll`, or when a function of the runtime returns.
//!
//! Long work inside the runtime calls [`checkpoint`], which unwinds to the [`catch`] around that
//! function. So a reader, a sort or an algorithm needs no error path in order to be stopped, and
//! whatever they hold is dropped.

mod arrays;
mod control_group;
mod interrupt_flag;
mod memory_budget;
mod scratch;
mod sorting;
mod system;
#[cfg(test)]
mod tests;
mod watchdog;

pub use arrays::{try_filled, try_with_capacity, try_zeroed};
pub use interrupt_flag::{CancelScope, InterruptFlag, catch, checkpoint};
pub use memory_budget::{release_spare, require_memory, system_has_memory};
pub use scratch::{
    Grow, collected, copied, filled, make_room, or_stop, paced, pieces, polled, zeroed,
};
pub use sorting::{sort_by, sort_checkpoint, sort_unstable_by_key};
pub use system::{peak_resident, resident};
pub use watchdog::{Limits, Watchdog};
