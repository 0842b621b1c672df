//! The ways in which a run ends early.

use crate::files::FileError;
use crate::limits::{pieces, release_spare, require_room};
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
    pub(crate) fn out_of_memory() -> Box<Failure> {
        release_spare();
        Failure::error("out of memory")
    }

    #[cold]
    pub(crate) fn none_vertex() -> Box<Failure> {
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

impl From<FileError> for Box<Failure> {
    fn from(error: FileError) -> Self {
        Box::new(Failure::Error { message: error.to_string(), help: error.help().map(Into::into) })
    }
}

/// `vec![value; len]`, for a length that the program chose.
pub(crate) fn try_filled<T: Clone>(value: T, len: usize) -> Fallible<Vec<T>> {
    let mut filled = try_with_capacity(len)?;
    pieces(0..len).for_each(|piece| filled.resize(piece.end, value.clone()));
    Ok(filled)
}

/// Like [`try_filled`] with zeros, but each page is first touched by the thread that uses it.
pub(crate) fn try_zeroed<T: bytemuck::Zeroable>(len: usize) -> Fallible<Vec<T>> {
    require_room(len.saturating_mul(size_of::<T>()))?;
    bytemuck::try_zeroed_vec(len).map_err(|()| Failure::out_of_memory())
}

/// `Vec::with_capacity`, for a capacity that the program chose.
pub(crate) fn try_with_capacity<T>(capacity: usize) -> Fallible<Vec<T>> {
    require_room(capacity.saturating_mul(size_of::<T>()))?;
    let mut empty = Vec::new();
    empty.try_reserve_exact(capacity)?;
    Ok(empty)
}
