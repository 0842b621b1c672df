//! Where each value is defined, and how often it is used.

use crate::{Block, Function, Inst, Op, Value};
use cranelift_entity::SecondaryMap;

/// The origin of a value.
#[derive(Clone, Copy, Debug)]
pub struct Definition<'a> {
    pub block: Block,
    /// `None` for a block's parameter.
    pub inst: Option<&'a Inst<'a>>,
    /// Which of the instruction's results, or of the block's parameters.
    pub index: usize,
}

/// The definition of every value, as the function stood when this was made.
pub struct Definitions<'a>(SecondaryMap<Value, Definition<'a>>);

impl<'a> Definitions<'a> {
    pub fn new(function: &Function<'a>) -> Self {
        let unused = Definition { block: Block::ENTRY, inst: None, index: 0 };
        let mut definitions = SecondaryMap::with_default(unused);
        definitions.resize(function.types.len());
        for block in function.block_ids() {
            for (index, &param) in function[block].params.iter().enumerate() {
                definitions[param] = Definition { block, inst: None, index };
            }
            for inst in function[block].insts {
                for (index, &result) in inst.results.iter().enumerate() {
                    definitions[result] = Definition { block, inst: Some(inst), index };
                }
            }
        }
        Definitions(definitions)
    }

    pub fn of(&self, value: Value) -> Definition<'a> {
        self.0[value]
    }

    pub fn op(&self, value: Value) -> Option<Op<'a>> {
        self.of(value).inst.map(|inst| inst.op)
    }

    /// The value of an integer constant.
    pub fn int(&self, value: Value) -> Option<i64> {
        match self.op(value) {
            Some(Op::Int(constant)) => Some(constant),
            _ => None,
        }
    }
}

/// How many operands name each value.
pub fn use_counts(function: &Function) -> SecondaryMap<Value, u32> {
    let mut counts = SecondaryMap::with_capacity(function.types.len());
    for value in function.blocks.values().flat_map(|block| block.uses()) {
        counts[value] += 1;
    }
    counts
}
