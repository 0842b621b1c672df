//! When a vertex table is sparse or dense, and how large its block is.

use super::{HEADER, Slots, VACANT, VertexTableObject};
use crate::Context;
use crate::memory::Memory;
use galrun_graph::failure::Fallible;

const FIRST_POSITIONS: usize = 8;
/// The most vertices for each key at which a set is worth its bitmap.
pub(super) const SPARSEST_SET: usize = 128;
const SHORTEST_LOG: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Form {
    Sparse { positions: usize },
    Dense { span: usize },
}

impl Form {
    /// The form for `old` and one more key, when all keys are below `bound`.
    pub fn choose(cx: &Context, slots: Slots, old: &VertexTableObject, bound: usize) -> Form {
        // Vertices per key at which the dense form is worth its memory. While few tables are
        // dense, speed matters more: a search's map should not hash for long.
        let for_sets = if slots == Slots::Absent { SPARSEST_SET / 16 } else { 1 };
        let for_few = if cx.dense_tables < 32 { 16 } else { 1 };
        let affordable = (old.len + 1) * 16 * for_sets * for_few;
        if bound > affordable {
            return Form::sparse_for(old.len + 1);
        }
        // Covering every name exactly lets the table become full. Names that keep coming need
        // geometric growth instead.
        let names = cx.names.count.max(bound);
        let covers_all = names <= affordable.max(2 * bound) && names >= old.span + old.span / 2;
        Form::Dense { span: if covers_all { names } else { (2 * bound).min(VACANT as usize) } }
    }

    /// The form for a table that is made with `count` keys, all below `bound`.
    pub fn holding(count: usize, bound: usize) -> Form {
        if count > 0 && count * 32 >= bound {
            Form::Dense { span: bound }
        } else {
            Form::sparse_for(count)
        }
    }

    pub fn sparse_for(len: usize) -> Form {
        let fits_first = len <= sparse_capacity(FIRST_POSITIONS);
        let positions = if fits_first { FIRST_POSITIONS } else { (2 * len).next_power_of_two() };
        Form::Sparse { positions }
    }

    pub fn slot_count(self) -> usize {
        match self {
            Form::Sparse { positions } => positions,
            Form::Dense { span } => span,
        }
    }

    /// The length of the array of keys, or of the log. Keys that fill a log pay for a bitmap's scan.
    #[inline]
    pub fn positions(self) -> usize {
        match self {
            Form::Sparse { positions } => positions,
            Form::Dense { span } => (span / 256).next_power_of_two().max(SHORTEST_LOG),
        }
    }

    #[inline]
    pub fn values_offset(self) -> usize {
        let words = if let Form::Dense { span } = self { span.div_ceil(64) } else { 0 };
        HEADER + 4 * self.positions() + 8 * words
    }

    pub fn size(self, slots: Slots) -> Fallible<usize> {
        Memory::size_of(self.values_offset(), self.slot_count(), slots.size())
    }
}

/// How many keys that many positions may hold.
#[inline]
pub(super) fn sparse_capacity(positions: usize) -> usize {
    if positions == FIRST_POSITIONS { 6 } else { positions / 2 }
}
