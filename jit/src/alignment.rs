//! Places code so that its innermost loops straddle as few cache lines as they can.
//!
//! A short loop that straddles two lines can take a quarter longer, and Cranelift aligns no block.
//! What can be chosen is where in a line the whole function starts.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::SourceLoc;
use std::ops::Range;

pub(crate) const LINE: u32 = 64;
/// A shorter gap in a path is a move of the register allocator's, which has no location.
const LONGEST_GAP: u32 = 12;

/// The location for an instruction that every trip of an innermost loop runs.
pub(crate) fn on_usual_path(loop_depth: u32) -> SourceLoc {
    SourceLoc::new(loop_depth)
}

/// How far into a line the code should start.
pub(crate) fn best_offset(code: &CompiledCode) -> u32 {
    let located = code.buffer.get_srclocs_sorted().iter().filter(|it| !it.loc.is_default());
    offset_for(located.map(|it| (it.start..it.end, it.loc.bits())), code.buffer.alignment)
}

/// Each piece of code comes with the depth of its loop, in ascending order. The offset is a multiple
/// of `step`.
fn offset_for(pieces: impl Iterator<Item = (Range<u32>, u32)>, step: u32) -> u32 {
    let mut runs: Vec<(Range<u32>, u32)> = Vec::new();
    for (piece, depth) in pieces {
        match runs.last_mut() {
            Some((run, _)) if piece.start <= run.end + LONGEST_GAP => run.end = piece.end,
            _ => runs.push((piece, depth)),
        }
    }
    let cost = |offset: &u32| -> u64 {
        let crossings =
            |run: &Range<u32>| (offset + run.end - 1) / LINE - (offset + run.start) / LINE;
        runs.iter().map(|(run, depth)| u64::from(crossings(run)) << (2 * depth).min(16)).sum()
    };
    (0..LINE).step_by(step as usize).min_by_key(cost).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deepest_loop_gets_a_line_to_itself() {
        assert_eq!(offset_for([(10..30, 1)].into_iter(), 16), 0);
        assert_eq!(offset_for([(50..60, 1), (64..80, 1)].into_iter(), 16), 16);
        assert_eq!(offset_for([(50..60, 1), (64..80, 1)].into_iter(), 1), 14);
        // Only 0 suits the first loop, and only 32 the second.
        assert_eq!(offset_for([(0..60, 1), (96..156, 2)].into_iter(), 16), 32);
        assert_eq!(offset_for([(0..60, 2), (96..156, 1)].into_iter(), 16), 0);
    }
}
