//! Which values are still needed at the start of each block.

use super::{Cfg, Definitions};
use crate::{Block, Function, Value};
use cranelift_entity::SecondaryMap;

/// Live-in sets, found by walking back from each use to the definition.
pub struct Liveness(SecondaryMap<Block, Vec<Value>>);

impl Liveness {
    /// `needs` tells which value an operand keeps alive, if any that matters to the caller.
    pub fn new(
        function: &Function,
        cfg: &Cfg,
        definitions: &Definitions,
        needs: impl Fn(Value) -> Option<Value>,
    ) -> Liveness {
        let mut uses = Vec::new();
        for &block in &cfg.order {
            let needed = function[block].uses().filter_map(&needs);
            let from_above = needed.filter(|&value| definitions.of(value).block != block);
            uses.extend(from_above.map(|value| (value, block)));
        }
        uses.sort_unstable();

        let mut live_in = SecondaryMap::with_capacity(function.blocks.len());
        let mut pending = Vec::new();
        for (value, block) in uses {
            let home = definitions.of(value).block;
            pending.push(block);
            while let Some(block) = pending.pop() {
                let live: &mut Vec<_> = &mut live_in[block];
                if block != home && live.last() != Some(&value) {
                    live.push(value);
                    pending.extend(cfg.predecessors(block).iter().map(|edge| edge.from));
                }
            }
        }
        Liveness(live_in)
    }

    /// In ascending order. The block's own parameters are not among them.
    pub fn live_in(&self, block: Block) -> &[Value] {
        &self.0[block]
    }

    pub fn is_live_in(&self, block: Block, value: Value) -> bool {
        self.live_in(block).binary_search(&value).is_ok()
    }

    /// What the block's successors need, block arguments aside. May repeat a value.
    pub fn live_out<'s>(
        &'s self,
        function: &'s Function,
        block: Block,
    ) -> impl Iterator<Item = Value> + 's {
        let targets = function[block].terminator.targets();
        targets.iter().flat_map(|target| self.live_in(target.block)).copied()
    }
}

/// A set of values that is emptied in constant time, for scanning one block after another.
pub struct ValueSet {
    stamps: SecondaryMap<Value, u32>,
    current: u32,
}

impl ValueSet {
    pub fn new(function: &Function) -> ValueSet {
        ValueSet { stamps: SecondaryMap::with_capacity(function.types.len()), current: 1 }
    }

    pub fn clear(&mut self) {
        self.current += 1;
    }

    pub fn contains(&self, value: Value) -> bool {
        self.stamps[value] == self.current
    }

    /// Returns whether the value is new to the set.
    pub fn insert(&mut self, value: Value) -> bool {
        std::mem::replace(&mut self.stamps[value], self.current) != self.current
    }
}
