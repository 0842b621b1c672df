//! Internal to galrun: the interpreter.
//!
//! Each function is translated, when it is first called, from SSA to a compact register form.
//! The interpreter counts calls and loop trips, and asks a [`Compiler`] for whatever gets hot.

mod code;
mod execute;
mod registers;
mod tiering;
mod translate;

pub use execute::Interpreter;
pub use tiering::{Answer, Compiler};
