//! Intersections and differences of sets of vertices, which need no order and know their size.

use super::{Form, Slots, VACANT, VertexTable};
use crate::Context;
use galrun_graph::limits::{paced, zeroed};
use galrun_graph::{Fallible, Vertex};

/// Up to this many candidates are sifted on the stack.
const FEW: usize = 64;

impl VertexTable {
    /// The set of this one's keys that `other` has, or else of those that it lacks.
    pub(crate) fn sifted(
        self,
        cx: &mut Context,
        other: VertexTable,
        wanted: bool,
    ) -> Fallible<Self> {
        let len = self.object().len;
        if len == 0 {
            return Ok(VertexTable::empty());
        }
        let (mut few, mut many, mut count) = ([0; FEW + 1], Vec::new(), 0);
        if len > FEW {
            many = zeroed(len + 1);
        }
        let kept = if len > FEW { &mut many[..] } else { &mut few[..] };
        let mut sift = |key: Vertex| {
            kept[count] = key;
            count += usize::from(other.find(key).is_some() == wanted);
        };
        match self.unordered_keys(cx, len) {
            Some(keys) => paced(keys).filter(|&&key| key != VACANT).for_each(|&key| sift(key)),
            None => paced(self.used_slots()).for_each(|slot| sift(slot as Vertex)),
        }
        if count == 0 {
            return Ok(VertexTable::empty());
        }
        let mut set =
            VertexTable::allocate(cx, Slots::Absent, Form::holding(count, cx.names.count))?;
        paced(&kept[..count]).for_each(|&key| _ = set.insert_within_capacity(key));
        Ok(set)
    }
}
