//! Arrays of a length that the program chose. A lack of memory is an error, and no abort.

use super::{pieces, require_memory};
use crate::failure::{Failure, Fallible};

/// `vec![value; len]`
pub fn try_filled<T: Clone>(value: T, len: usize) -> Fallible<Vec<T>> {
    let mut filled = try_with_capacity(len)?;
    pieces(0..len).for_each(|piece| filled.resize(piece.end, value.clone()));
    Ok(filled)
}

/// Like [`try_filled`] with zeros, but each page is first touched by the thread that uses it.
pub(crate) fn try_zeroed<T: bytemuck::Zeroable>(len: usize) -> Fallible<Vec<T>> {
    require_memory(len.saturating_mul(size_of::<T>()))?;
    bytemuck::try_zeroed_vec(len).map_err(|()| Failure::out_of_memory())
}

/// `Vec::with_capacity`
pub fn try_with_capacity<T>(capacity: usize) -> Fallible<Vec<T>> {
    require_memory(capacity.saturating_mul(size_of::<T>()))?;
    let mut empty = Vec::new();
    empty.try_reserve_exact(capacity)?;
    Ok(empty)
}
