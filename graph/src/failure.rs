//! The ways in which a run ends early.

use crate::limits::release_spare;
use std::collections::TryReserveError;

/// The result of anything that can end the run.
pub type Fallible<T> = Result<T, Box<Failure>>;

/// Why a run ended before `main` returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// A run-time error.
    Error { message: String, help: Option<String> },
    /// The program asked to end with this status.
    Exit(u8),
    /// Whoever read the output has gone away.
    OutputClosed,
    /// The user asked for the run to stop.
    Interrupted,
}

impl Failure {
    #[cold]
    pub fn error(message: impl Into<String>) -> Box<Failure> {
        Box::new(Failure::Error { message: message.into(), help: None })
    }

    #[cold]
    pub fn with_help(message: impl Into<String>, help: impl Into<String>) -> Box<Failure> {
        Box::new(Failure::Error { message: message.into(), help: Some(help.into()) })
    }

    #[cold]
    pub fn out_of_memory() -> Box<Failure> {
        release_spare();
        Failure::error("out of memory")
    }

    #[cold]
    pub fn none_vertex() -> Box<Failure> {
        Failure::with_help(
            "this vertex is none: it was never set",
            "an unset vertex can only be copied, or compared with `==` and `!=`",
        )
    }
}

impl From<TryReserveError> for Box<Failure> {
    fn from(_: TryReserveError) -> Self {
        Failure::out_of_memory()
    }
}
