//! Internal to galrun: machine code through Cranelift.
//!
//! Compiled code does the common case of each instruction inline, and leaves the rest, errors
//! included, to the runtime. It never traps: a failure is a returned flag.
//!
//! The context stays in Cranelift's pinned register. A rare case leaves for the interpreter by a side
//! exit. A common slow path in an innermost loop leaves its operands in the context and calls a stub
//! that preserves every register, so the loop pays nothing on the trips that do not take it.

mod alignment;
mod engine;
mod limits;
mod lower;
mod prefetch;
mod sites;
mod spilling;
mod stubs;

pub use engine::{Bridge, Host, Jit, JitError, Listing, MachineCode};
pub use limits::MAX_SIZE;
