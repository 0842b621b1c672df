//! A loop seen as a function of its own, so that it can be compiled while it runs.
//!
//! The compiled loop returns to the interpreter at whichever exit it takes. If that is inside an
//! outer loop, the outer one gets hot in its turn and is entered at its own header, so compiled
//! code never starts in the middle of a loop nest.

use super::{Flow, Loop};
use crate::{Block, Function, Value};

/// A loop, and what goes into it.
#[derive(Clone, Debug)]
pub struct Region {
    /// In reverse postorder, so the header is first.
    pub blocks: Vec<Block>,
    /// The header's parameters, then the values from outside that are not constants.
    pub inputs: Vec<Value>,
}

impl Region {
    pub fn new(function: &Function, flow: &Flow, region: &Loop) -> Region {
        let is_inside = |value: &Value| flow.is_defined_in(region, *value);
        let is_constant = |value| flow.definitions.op(value).is_some_and(|op| op.is_constant());
        let used = region.blocks.iter().flat_map(|&block| function[block].uses());
        let mut outer: Vec<_> = used.filter(|v| !is_inside(v) && !is_constant(*v)).collect();
        outer.sort_unstable();
        outer.dedup();
        let inputs = [function[region.header].params, &outer].concat();
        Region { blocks: region.blocks.clone(), inputs }
    }
}
