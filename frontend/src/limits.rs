//! How large a program may be, and how the passes survive a deep one.

/// How deep brackets, blocks and types may nest.
pub const MAX_NESTING: usize = 1000;

/// The most bytes that a program's files may hold together. Compiling takes hundreds of times as
/// much memory.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How often one function may be checked for different types.
pub const MAX_SPECIALISATIONS: u32 = 500;

/// How many parts an inferred type may have.
pub const MAX_TYPE_PARTS: usize = 4 * MAX_NESTING;

/// Likewise for one that seems to grow without end, as that of a set which is put into itself.
pub const MAX_GROWING_TYPE_PARTS: usize = 200;

/// How many ways there may be in which one function's parameters are names for other variables.
pub const MAX_VARIANTS: usize = 1000;

/// How many errors one run reports.
pub const MAX_ERRORS: usize = 100;

/// Runs one level of a recursion over a tree, on a new stack if this one is nearly full.
///
/// A flat `a + b + c + ...` is a tree of any depth. What is left free covers a recursion over a
/// type, which [`MAX_NESTING`] bounds.
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    // Unoptimised frames are several times as large.
    let left_free = if cfg!(debug_assertions) { 4 << 20 } else { 1280 << 10 };
    stacker::maybe_grow(left_free, 16 << 20, level)
}
