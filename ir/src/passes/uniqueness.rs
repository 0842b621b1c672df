//! Uniqueness analysis: removes `unshare` where the container cannot be shared.
//!
//! A container is new when it is made or changed, and becomes shared only by a `retain`. So *may be
//! shared* starts at each `retain` and at each container of unknown origin, and spreads along
//! jumps, calls and returns through the whole module. Whatever it does not reach needs no check.

use crate::edit::Aliases;
use crate::{
    Builtin, FuncId, Function, Inst, Module, Op, Passing, Role, Terminator, Type, Value, Yields,
};
use bumpalo::Bump;
use cranelift_entity::EntityRef;
use cranelift_entity::PrimaryMap;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let mut sharing = Sharing::new(module);
    module.function_ids().for_each(|id| sharing.add_function(module, id));
    let may_be_shared = sharing.spread();
    for id in module.function_ids() {
        let is_needless =
            |inst: &Inst| inst.op == Op::Unshare && !may_be_shared[sharing.node(id, inst.args[0])];
        let function = &mut module.functions[id];
        let mut aliases = Aliases::default();
        for inst in function.insts().filter(|inst| is_needless(inst)) {
            aliases.set(inst.results[0], inst.args[0]);
        }
        function.retain_insts(arena, |inst| !is_needless(inst));
        aliases.apply(arena, function);
    }
}

/// A graph with a node for each value and each result of each function.
struct Sharing {
    /// The node of each function's first value, and of its first result.
    firsts: PrimaryMap<FuncId, (usize, usize)>,
    sources: Vec<usize>,
    edges: Vec<Vec<usize>>,
}

impl Sharing {
    fn new(module: &Module) -> Sharing {
        let mut count = 0;
        let firsts = module.functions.values().map(|function| {
            let first = count;
            count += function.types.len() + function.results.len();
            (first, first + function.types.len())
        });
        Sharing { firsts: firsts.collect(), sources: Vec::new(), edges: vec![Vec::new(); count] }
    }

    fn node(&self, id: FuncId, value: Value) -> usize {
        self.firsts[id].0 + value.index()
    }

    fn add_function(&mut self, module: &Module, id: FuncId) {
        let function = &module[id];
        for inst in function.insts() {
            match inst.op {
                Op::Retain => self.sources.push(self.node(id, inst.args[0])),
                Op::Call(callee) => self.add_call(module, id, callee, inst),
                // The body gets its reductions unshared, and may keep what it reads.
                Op::Parallel(_, roles) => {
                    let read = (0..inst.args.len())
                        .filter(|&at| Role::of_operand(roles, at) == Role::Read);
                    let shared = read.map(|at| &inst.args[at]).chain(inst.results);
                    shared.for_each(|&value| self.sources.push(self.node(id, value)));
                }
                _ => {
                    let old = inst.results.iter().skip(usize::from(makes_new(function, inst)));
                    old.for_each(|&result| self.sources.push(self.node(id, result)));
                }
            }
        }
        for block in function.blocks.values() {
            if let Terminator::Return(values) = block.terminator {
                for (index, &value) in values.iter().enumerate() {
                    self.link(self.node(id, value), self.firsts[id].1 + index);
                }
            }
            for target in block.terminator.targets() {
                for (&arg, &param) in target.args.iter().zip(function[target.block].params) {
                    self.link(self.node(id, arg), self.node(id, param));
                }
            }
        }
    }

    fn add_call(&mut self, module: &Module, caller: FuncId, callee: FuncId, call: &Inst) {
        let params = module[callee].params().iter().zip(&module[callee].passing);
        for (&arg, (&param, passing)) in call.args.iter().zip(params) {
            let (arg, param) = (self.node(caller, arg), self.node(callee, param));
            match passing {
                Passing::Owned => self.link(arg, param),
                // The callee may keep a reference to what it borrows.
                Passing::Borrowed => self.link(param, arg),
            }
        }
        for (index, &result) in call.results.iter().enumerate() {
            self.link(self.firsts[callee].1 + index, self.node(caller, result));
        }
    }

    fn link(&mut self, from: usize, to: usize) {
        self.edges[from].push(to);
    }

    fn spread(&mut self) -> Vec<bool> {
        let mut reached = vec![false; self.edges.len()];
        while let Some(node) = self.sources.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                self.sources.extend(&self.edges[node]);
            }
        }
        reached
    }
}

/// Whether nothing else refers to the first result, or it is an empty constant.
fn makes_new(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        // An empty list or map has no slot to store into, but a constant record has its fields.
        Op::Zero => !matches!(function.ty(inst.results[0]), Type::Record(_)),
        // The graph keeps its list of vertices too, and the others may share their operand's elements.
        Op::Builtin(
            Builtin::Vertices
            | Builtin::SameAsSlice
            | Builtin::Slice
            | Builtin::PushFront
            | Builtin::Appended
            | Builtin::ConcatLists
            | Builtin::Neighbors
            | Builtin::InNeighbors,
        ) => false,
        Op::Builtin(builtin) => {
            matches!(builtin.declaration().results().next(), Some(Type::List(_) | Type::Map(..)))
        }
        op => op.properties().yields == Yields::Version,
    }
}
