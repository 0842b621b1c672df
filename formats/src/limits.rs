//! The limits on what a file may hold.

use crate::FileError;
use galrun_graph::limits::system_has_memory;

/// The longest row of a table, in bytes of UTF-8.
pub const MAX_LINE_BYTES: usize = 16 << 20;
/// The longest line that lists all the neighbours of a vertex.
pub(crate) const MAX_NEIGHBOUR_LINE_BYTES: usize = 256 << 20;
/// The longest name, string, tag or comment in the formats whose lines may have any length.
pub const MAX_TOKEN_BYTES: usize = 32 << 20;
/// How deep elements, lists, objects and subgraphs may nest.
pub const MAX_NESTING: usize = 200;
/// A compressed file may expand to `FREE_EXPANSION_BYTES`, plus this many times its size.
/// A file from `save` may expand further, by `FREE_EXPANSION_BYTES` after each vertex or edge.
pub(crate) const MAX_EXPANSION: u64 = 500;
pub(crate) const FREE_EXPANSION_BYTES: u64 = 64 << 20;

/// The most vertices in a file, which is as many as a run can name.
const MAX_VERTICES: u64 = i32::MAX as u64;
/// What a load needs at its peak, at the least.
const BYTES_PER_VERTEX: u64 = 32;
const BYTES_PER_EDGE: u64 = 12;
/// A graph this small is not worth a question to the system.
const NEGLIGIBLE_BYTES: u64 = 64 << 20;

/// Refuses counts that a file claims, or that are about to double, before memory is taken for them.
pub(crate) fn admit_counts(vertices: u64, edges: u64) -> Result<(), FileError> {
    let needed = (vertices.saturating_mul(BYTES_PER_VERTEX))
        .saturating_add(edges.saturating_mul(BYTES_PER_EDGE));
    if needed > NEGLIGIBLE_BYTES && !system_has_memory(needed) {
        let vertices =
            if vertices > 0 { format!("{vertices} vertices and ") } else { String::new() };
        return Err(FileError::new(format!(
            "{vertices}{edges} edges are more than memory can hold"
        )));
    }
    if vertices > MAX_VERTICES {
        return Err(FileError::new(format!(
            "{vertices} vertices are more than the limit of {MAX_VERTICES}"
        )));
    }
    Ok(())
}

pub(crate) fn too_deep() -> FileError {
    FileError::new(format!("the nesting is deeper than {MAX_NESTING} levels"))
}

pub(crate) fn token_too_long() -> FileError {
    let limit = galrun_text::format_bytes(MAX_TOKEN_BYTES as u64);
    FileError::new(format!("a name, string, tag or comment is longer than {limit}"))
        .with_help("look for a quote or a bracket that is never closed")
}
