//! The control-flow graph and its dominator tree.

use crate::{Block, Function, Target, Value};
use cranelift_entity::{EntitySet, SecondaryMap};

/// One way of leaving a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: Block,
    /// Which of the terminator's targets.
    pub index: usize,
}

/// Predecessors, order and dominance, for the blocks that the entry reaches.
pub struct Cfg {
    /// Reverse postorder, with a branch's first target ahead of its second.
    pub order: Vec<Block>,
    rank: SecondaryMap<Block, u32>,
    predecessors: SecondaryMap<Block, Vec<Edge>>,
    dominator: SecondaryMap<Block, Block>,
    /// Each block's subtree of the dominator tree, as a range of preorder numbers.
    subtree: SecondaryMap<Block, (u32, u32)>,
}

const UNREACHED: u32 = u32::MAX;

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let count = function.blocks.len();
        let order = reverse_postorder(function);
        let mut rank = SecondaryMap::with_default(UNREACHED);
        let mut predecessors = SecondaryMap::<_, Vec<_>>::with_capacity(count);
        for (position, &from) in order.iter().enumerate() {
            rank[from] = position as u32;
            for (index, target) in function[from].terminator.targets().iter().enumerate() {
                predecessors[target.block].push(Edge { from, index });
            }
        }
        let (dominator, subtree) =
            (SecondaryMap::with_default(Block::ENTRY), SecondaryMap::with_default((0, 1)));
        let mut cfg = Cfg { order, rank, predecessors, dominator, subtree };
        cfg.find_dominators();
        cfg.number_subtrees();
        cfg
    }

    pub fn reaches(&self, block: Block) -> bool {
        self.rank[block] != UNREACHED
    }

    /// The block's position in [`Cfg::order`].
    pub fn rank(&self, block: Block) -> u32 {
        self.rank[block]
    }

    /// In the order of their sources, so the back edges of a loop come last.
    pub fn predecessors(&self, block: Block) -> &[Edge] {
        &self.predecessors[block]
    }

    /// What each of those edges passes for that parameter of the block.
    pub fn arguments(
        &self,
        function: &Function,
        block: Block,
        index: usize,
    ) -> impl Iterator<Item = Value> {
        self.predecessors(block).iter().map(move |edge| edge.target(function).args[index])
    }

    /// The immediate dominator. The entry is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.dominator[block]
    }

    /// Whether every path to `block` goes through `dominator`, which may be the block itself.
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        let (first, size) = self.subtree[dominator];
        (first..first + size).contains(&self.subtree[block].0)
    }

    /// The blocks in a preorder of the dominator tree that keeps siblings in reverse postorder.
    pub fn dominator_preorder(&self) -> Vec<Block> {
        let mut blocks = self.order.clone();
        for &block in &self.order {
            blocks[self.subtree[block].0 as usize] = block;
        }
        blocks
    }

    /// Control flow is reducible, so back edges can be ignored and one sweep is enough.
    fn find_dominators(&mut self) {
        // A climb ends where an earlier one for the same block has passed, so that a long
        // `else if` chain is climbed once.
        let mut passed_for = SecondaryMap::with_default(Block::ENTRY);
        for &block in &self.order[1..] {
            let sources = self.predecessors(block).iter().rev().map(|edge| edge.from);
            let forward = sources.filter(|&from| self.rank(from) < self.rank(block));
            let dominator = forward.reduce(|mut a, mut b| {
                while a != b && passed_for[b] != block {
                    let later = if self.rank(a) > self.rank(b) { &mut a } else { &mut b };
                    passed_for[*later] = block;
                    *later = self.dominator(*later);
                }
                a
            });
            self.dominator[block] = dominator.unwrap_or(Block::ENTRY);
        }
    }

    fn number_subtrees(&mut self) {
        for &block in self.order[1..].iter().rev() {
            self.subtree[self.dominator[block]].1 += self.subtree[block].1;
        }
        let mut next_child = SecondaryMap::with_default(1);
        for &block in &self.order[1..] {
            let parent = self.dominator[block];
            let first = next_child[parent];
            next_child[parent] += self.subtree[block].1;
            self.subtree[block].0 = first;
            next_child[block] = first + 1;
        }
    }
}

impl Edge {
    pub fn target<'a>(self, function: &Function<'a>) -> Target<'a> {
        function[self.from].terminator.targets()[self.index]
    }

    pub fn target_mut<'f, 'a>(self, function: &'f mut Function<'a>) -> &'f mut Target<'a> {
        &mut function[self.from].terminator.targets_mut()[self.index]
    }
}

fn reverse_postorder(function: &Function) -> Vec<Block> {
    let mut seen = EntitySet::with_capacity(function.blocks.len());
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut stack = vec![Block::ENTRY];
    seen.insert(Block::ENTRY);
    while let Some(&block) = stack.last() {
        let targets = function[block].terminator.targets();
        match targets.iter().rev().find(|target| !seen.contains(target.block)) {
            Some(target) => {
                seen.insert(target.block);
                stack.push(target.block);
            }
            None => order.extend(stack.pop()),
        }
    }
    order.reverse();
    order
}
