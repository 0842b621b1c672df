//! Raw memory: the blocks of a run's objects, its machine stacks, and the process's allocator.

#[cfg(target_os = "linux")]
pub(crate) mod allocator;
mod blocks;
#[cfg(target_os = "linux")]
mod padding;
mod pages;
pub mod stack;

pub(crate) use blocks::Memory;
