//! Cuts a function into *stretches*: parts that no loop's start interrupts, and in a loop no call.

use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::{EntitySet, PrimaryMap, SecondaryMap, entity_impl};
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, Function, Inst, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::loop_analysis::{Loop, LoopAnalysis};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Stretch(u32);
entity_impl!(Stretch);

/// An instruction that reads a value from another stretch.
#[derive(Clone, Copy)]
pub(super) struct FarUse {
    pub value: Value,
    pub inst: Inst,
    pub block: Block,
    /// The loop that holds it, or that its cold block has just left.
    pub within: Option<Loop>,
}

pub(super) struct Stretches {
    pub dominators: DominatorTree,
    pub loops: LoopAnalysis,
    /// By block. A cycle that only cold code closes, such as a hash table's probe, is no loop.
    pub around: SecondaryMap<Block, Option<Loop>>,
    pub has_inner_loop: EntitySet<Loop>,
    pub has_call: EntitySet<Loop>,
    pub at_end: SecondaryMap<Block, Stretch>,
    pub of_definition: SecondaryMap<Value, Stretch>,
    pub far_uses: Vec<FarUse>,
    /// The loop in which each stretch begins.
    homes: PrimaryMap<Stretch, Option<Loop>>,
}

impl Stretches {
    pub fn new(func: &Function) -> Stretches {
        let cfg = ControlFlowGraph::with_function(func);
        let mut found = Stretches {
            dominators: DominatorTree::with_function(func, &cfg),
            loops: LoopAnalysis::new(),
            around: SecondaryMap::new(),
            has_inner_loop: EntitySet::new(),
            has_call: EntitySet::new(),
            at_end: SecondaryMap::new(),
            of_definition: SecondaryMap::new(),
            far_uses: Vec::new(),
            homes: PrimaryMap::new(),
        };
        found.loops.compute(func, &cfg, &found.dominators);
        let (mut hot_loops, mut seen) = (EntitySet::new(), EntitySet::new());
        for block in Vec::from_iter(found.dominators.cfg_rpo().copied()) {
            let sources = cfg.pred_iter(block).map(|edge| edge.block);
            let (earlier, later): (Vec<_>, Vec<_>) = sources.partition(|&it| seen.contains(it));
            seen.insert(block);
            let goes_round = later.iter().any(|&it| !func.layout.is_cold(it));
            let headed = found.loops.is_loop_header(block).filter(|_| goes_round);
            let parent = |&inner: &Loop| found.loops.loop_parent(inner);
            let outer = std::iter::successors(found.loops.innermost_loop(block), parent)
                .find(|&it| hot_loops.contains(it));
            found.around[block] = headed.or(outer);
            if let Some(headed) = headed {
                hot_loops.insert(headed);
                found.has_inner_loop.extend(outer);
            }
            let inherited = earlier.first().map(|&it| found.at_end[it]).filter(|&first| {
                headed.is_none() && earlier.iter().all(|&it| found.at_end[it] == first)
            });
            let stretch = inherited.unwrap_or_else(|| found.homes.push(found.around[block]));
            found.scan(func, block, stretch);
        }
        found
    }

    /// The block from which a loop is entered.
    pub fn preheader(&self, of: Loop) -> Block {
        self.dominators.idom(self.loops.loop_header(of)).expect("the entry heads no loop")
    }

    fn scan(&mut self, func: &Function, block: Block, mut stretch: Stretch) {
        let (around, is_cold) = (self.around[block], func.layout.is_cold(block));
        func.dfg.block_params(block).iter().for_each(|&it| self.of_definition[it] = stretch);
        for inst in func.layout.block_insts(block) {
            let within = if is_cold { self.homes[stretch] } else { around };
            let far = func.dfg.inst_values(inst).filter(|&it| self.of_definition[it] != stretch);
            self.far_uses.extend(far.map(|value| FarUse { value, inst, block, within }));
            let convention =
                func.dfg.call_signature(inst).map(|it| func.dfg.signatures[it].call_conv);
            if let Some(around) = around
                && convention.is_some_and(|it| it != CallConv::PreserveAll)
            {
                self.has_call.insert(around);
                stretch = self.homes.push(Some(around));
            }
            func.dfg.inst_results(inst).iter().for_each(|&it| self.of_definition[it] = stretch);
        }
        self.at_end[block] = stretch;
    }
}
