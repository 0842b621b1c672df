//! Natural loops and how they nest.

use super::Cfg;
use crate::Block;
use cranelift_entity::SecondaryMap;

/// The loops of a function.
pub struct Loops {
    /// Inner loops come before the loops that hold them.
    pub all: Vec<Loop>,
    innermost: SecondaryMap<Block, Option<usize>>,
}

/// A header, and the blocks that can get back to it.
pub struct Loop {
    pub header: Block,
    /// In reverse postorder, so the header is first. Includes the blocks of inner loops.
    pub blocks: Vec<Block>,
    /// An index into [`Loops::all`].
    pub parent: Option<usize>,
    /// 1 for an outermost loop.
    pub depth: u32,
}

impl Loop {
    /// Whether every trip that goes round runs `block`.
    pub fn always_runs(&self, cfg: &Cfg, block: Block) -> bool {
        let latches = cfg.predecessors(self.header).iter().rev().map(|edge| edge.from);
        latches
            .take_while(|&from| cfg.dominates(self.header, from))
            .all(|from| cfg.dominates(block, from))
    }
}

impl Loops {
    pub fn new(cfg: &Cfg) -> Loops {
        let mut loops = Loops { all: Vec::new(), innermost: SecondaryMap::new() };
        for &header in cfg.order.iter().rev() {
            loops.discover(cfg, header);
        }
        for index in (0..loops.all.len()).rev() {
            let outer_depth = loops.all[index].parent.map_or(0, |parent| loops.all[parent].depth);
            loops.all[index].depth = outer_depth + 1;
        }
        for &block in &cfg.order {
            let mut enclosing = loops.innermost[block];
            while let Some(index) = enclosing {
                loops.all[index].blocks.push(block);
                enclosing = loops.all[index].parent;
            }
        }
        loops
    }

    /// The innermost loop that holds `block`.
    pub fn around(&self, block: Block) -> Option<&Loop> {
        self.innermost[block].map(|index| &self.all[index])
    }

    /// The number of loops that hold `block`.
    pub fn depth(&self, block: Block) -> u32 {
        self.around(block).map_or(0, |found| found.depth)
    }

    pub fn headed_by(&self, block: Block) -> Option<&Loop> {
        self.around(block).filter(|found| found.header == block)
    }

    pub fn contains(&self, outer: &Loop, block: Block) -> bool {
        let parent = |inner: &&Loop| inner.parent.map(|index| &self.all[index]);
        std::iter::successors(self.around(block), parent)
            .find(|inner| inner.depth <= outer.depth)
            .is_some_and(|inner| inner.header == outer.header)
    }

    /// Walks back from the header's back edges, stepping over the loops already found.
    fn discover(&mut self, cfg: &Cfg, header: Block) {
        let sources = |block| cfg.predecessors(block).iter().map(|edge| edge.from);
        let mut pending: Vec<Block> =
            sources(header).filter(|&from| cfg.dominates(header, from)).collect();
        if pending.is_empty() {
            return;
        }
        let index = self.all.len();
        self.all.push(Loop { header, blocks: Vec::new(), parent: None, depth: 0 });
        self.innermost[header] = Some(index);
        while let Some(block) = pending.pop() {
            let Some(mut inner) = self.innermost[block] else {
                self.innermost[block] = Some(index);
                pending.extend(sources(block));
                continue;
            };
            while let Some(parent) = self.all[inner].parent {
                inner = parent;
            }
            if inner != index {
                self.all[inner].parent = Some(index);
                pending.extend(sources(self.all[inner].header));
            }
        }
    }
}
