//! Internal to galrun: the interpreter.
//!
//! Each function is translated, when it is first called, from SSA to a compact register form.
//! The interpreter counts calls and loop trips, and asks a [`Compiler`] for whatever gets hot.
//! It also tells the compiler what it has seen, and takes over where compiled code expected otherwise.

mod code;
mod execute;
mod registers;
mod tiering;
mod translate;

pub use execute::Interpreter;
pub use tiering::{Answer, Compiler};
