//! A graph of where values go in a whole module: along jumps, into calls and out of them.

use crate::{FuncId, Module, Terminator, Value};
use cranelift_entity::{EntityRef, PrimaryMap};

/// A value or a result of some function.
pub(super) type Node = usize;

pub(super) struct ValueFlow {
    /// The node of each function's first value, and of its first result.
    firsts: PrimaryMap<FuncId, (Node, Node)>,
    edges: Vec<Vec<Node>>,
}

impl ValueFlow {
    /// Has the edges of jumps and returns. Those of instructions are the caller's to add.
    pub fn new(module: &Module) -> ValueFlow {
        let mut count = 0;
        let firsts = module.functions.values().map(|function| {
            let first = count;
            count += function.types.len() + function.results.len();
            (first, first + function.types.len())
        });
        let mut flow = ValueFlow { firsts: firsts.collect(), edges: vec![Vec::new(); count] };
        for (id, function) in module.functions.iter() {
            let is_counted = |value: Value| function.ty(value).is_counted();
            for block in function.blocks.values() {
                if let Terminator::Return(values) = block.terminator {
                    for (index, &value) in values.iter().enumerate().filter(|it| is_counted(*it.1))
                    {
                        flow.link(flow.value(id, value), flow.result(id, index));
                    }
                }
                for target in block.terminator.targets() {
                    let pairs = target.args.iter().zip(function[target.block].params);
                    for (&arg, &param) in pairs.filter(|it| is_counted(*it.0)) {
                        flow.link(flow.value(id, arg), flow.value(id, param));
                    }
                }
            }
        }
        flow
    }

    pub fn value(&self, id: FuncId, value: Value) -> Node {
        self.firsts[id].0 + value.index()
    }

    pub fn result(&self, id: FuncId, index: usize) -> Node {
        self.firsts[id].1 + index
    }

    pub fn link(&mut self, from: Node, to: Node) {
        self.edges[from].push(to);
    }

    /// Turns every edge round.
    pub fn reverse(&mut self) {
        let mut reversed = vec![Vec::new(); self.edges.len()];
        for (from, targets) in self.edges.iter().enumerate() {
            targets.iter().for_each(|&to| reversed[to].push(from));
        }
        self.edges = reversed;
    }

    /// For each node, whether one of `sources` leads to it.
    pub fn spread(&self, mut sources: Vec<Node>) -> Vec<bool> {
        let mut reached = vec![false; self.edges.len()];
        while let Some(node) = sources.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                sources.extend(&self.edges[node]);
            }
        }
        reached
    }
}
