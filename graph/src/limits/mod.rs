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

pub(crate) use arrays::try_zeroed;
pub use arrays::{try_filled, try_with_capacity};
pub(crate) use interrupt_flag::CancelScope;
pub use interrupt_flag::{InterruptFlag, catch, checkpoint};
pub(crate) use memory_budget::release_spare;
pub use memory_budget::{require_memory, system_has_memory};
pub use scratch::{
    Grow, collected, copied, filled, make_room, or_stop, paced, pieces, polled, zeroed,
};
pub(crate) use sorting::sort_checkpoint;
pub use sorting::{sort_by, sort_unstable_by_key};
pub use system::{peak_resident, resident};
pub use watchdog::{Limits, Watchdog};
