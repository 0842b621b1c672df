//! Internal to galrun: the SSA form, its verifier and its optimiser.
//!
//! Containers are SSA values like any other. An instruction that changes one takes the old
//! version and yields the new, so there is no memory to reason about: a `ref` parameter is a
//! parameter and a result, and so is a global that a function writes. Reference counts appear
//! only in the last passes, which is what makes most of those changes happen in place.

#![forbid(unsafe_code)]

mod aggregate;
pub mod analysis;
mod builder;
mod builtin;
mod edit;
mod function;
mod inst;
mod location;
mod operators;
mod parallel;
pub mod passes;
mod probe;
mod properties;
pub mod speculation;
pub mod text;
mod types;
mod verify;

pub use aggregate::{Aggregate, Layout, Leaf};
pub use builder::Builder;
pub use builtin::{Builtin, Declaration, Effects, Mode};
pub use cranelift_entity as entity;
pub use function::{
    Block, BlockData, FuncId, Function, Inlining, Module, Passing, Value, Variable,
};
pub use inst::{Direction, Inst, LeafIndex, Op, Target, Terminator};
pub use location::{
    Deviations, Loc, Location, Locations, Origin, Parallelism, Scan, SourceLoop, Span,
};
pub use operators::{Arith, Check, Cond, FloatArith, FloatUnary, IntUnary};
pub use parallel::Role;
pub use probe::{Probe, Probes, Site, SiteKind, TASK_WORD, Tally};
pub use properties::{Cost, Motion, Properties, Shape, Yields};
pub use types::{Ty, Type};
pub use verify::{VerifyError, verify};

/// How deep calls may nest below `main`.
pub const MAX_CALL_DEPTH: i64 = 2_000_000;
