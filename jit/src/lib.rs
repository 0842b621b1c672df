//! Internal to galrun: machine code through Cranelift.
//!
//! Compiled code does the common case of each instruction inline, and leaves the rest, errors
//! included, to the runtime. It never traps: a failure is a returned flag.
//!
//! The context stays in Cranelift's pinned register. A slow path leaves its operands there and
//! calls a stub that preserves every register, so a loop pays nothing for the paths it does not
//! take.

mod alignment;
mod engine;
mod limits;
mod lower;
mod sites;
mod stubs;

pub use engine::{Bridge, Host, Jit, JitError, Listing, MachineCode};
pub use limits::MAX_SIZE;
