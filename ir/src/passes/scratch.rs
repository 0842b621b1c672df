//! Escape analysis: lets a container that is never stored in another reuse the last one's memory.
//!
//! ```text
//! for (u in g) { map<vertex, int> counts;  counts[v]++; ... }    // one table serves every trip
//! ```
//!
//! The empty constant that it starts from becomes the builtin `scratch`, with a number for its site.
//! The result is an object like any other, so the analysis only decides on speed and memory.

use super::value_flow::{Node, ValueFlow};
use crate::analysis::{CallGraph, Cfg, Definitions, Edge, Loops};
use crate::{Block, Builtin, FuncId, Function, Inst, Loc, Module, Op, Passing, Type, Value};
use bumpalo::Bump;
use cranelift_entity::{EntitySet, PrimaryMap};

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let is_candidate = |function: &Function, inst: &Inst| {
        inst.op == Op::Zero && function.ty(inst.results[0]).element().is_some()
    };
    let has_candidates =
        |function: &Function| function.insts().any(|it| is_candidate(function, it));
    if !module.functions.values().any(has_candidates) {
        return;
    }
    let fates = Fates::new(module);
    let repeated = repeated_functions(module);
    let params: PrimaryMap<FuncId, _> = module.functions.values().map(Function::params).collect();
    let passing: PrimaryMap<FuncId, _> =
        module.functions.values().map(|f| f.passing.clone()).collect();
    let mut site_count = 0;
    for (id, function) in
        module.functions.iter_mut().filter(|(_, function)| has_candidates(function))
    {
        let (cfg, definitions) = (Cfg::new(function), Definitions::new(function));
        let loops = Loops::new(&cfg);
        for &block in &cfg.order {
            let repeats = repeated.contains(id) || loops.depth(block) > 0;
            let mut sites = Sites { arena, function, site_count: &mut site_count };
            let is_scratch = |function: &Function, value: Value, node: Option<Node>| {
                definitions.op(value) == Some(Op::Zero)
                    && node
                        .is_some_and(|node| fates.suits_scratch(function.ty(value), node, repeats))
            };
            sites.replace_operands(block, |function, inst, operand| {
                let node = match inst.op {
                    Op::Call(callee) if passing[callee][operand] == Passing::Owned => {
                        Some(fates.flow.value(callee, params[callee][operand]))
                    }
                    _ => next_version(function, inst)
                        .filter(|_| operand == 0)
                        .map(|it| fates.flow.value(id, it)),
                };
                is_scratch(function, inst.args[operand], node)
            });
            sites.replace_arguments(block, |function, arg, param| {
                is_scratch(function, arg, Some(fates.flow.value(id, param)))
            });
        }
    }
}

/// What may become of the container in each value.
struct Fates {
    flow: ValueFlow,
    grows: Vec<bool>,
    escapes: Vec<bool>,
    is_shared: Vec<bool>,
}

impl Fates {
    fn new(module: &Module) -> Fates {
        let mut flow = ValueFlow::new(module);
        let [mut growing, mut escaping, mut shared] = [const { Vec::new() }; 3];
        for (id, function) in module.functions.iter() {
            for inst in function.insts() {
                let counted =
                    inst.args.iter().enumerate().filter(|it| function.ty(*it.1).is_counted());
                for (operand, &arg) in counted {
                    let node = flow.value(id, arg);
                    match (inst.op, next_version(function, inst).filter(|_| operand == 0)) {
                        (_, Some(next)) => {
                            growing.extend(grows(inst.op).then(|| flow.value(id, next)));
                            flow.link(node, flow.value(id, next));
                        }
                        (Op::Retain, _) => shared.push(node),
                        (Op::Release, _) => {}
                        (op, _) if op == Op::Pack || op.consumes(operand) => escaping.push(node),
                        (Op::Call(callee) | Op::Parallel(callee, _), _) => {
                            flow.link(node, flow.value(callee, module[callee].params()[operand]));
                        }
                        _ => {}
                    }
                }
                match inst.op {
                    Op::Call(callee) => {
                        for (index, &result) in inst.results.iter().enumerate() {
                            flow.link(flow.result(callee, index), flow.value(id, result));
                        }
                    }
                    Op::Parallel(body, _) => {
                        escaping.extend(
                            (0..module[body].results.len()).map(|at| flow.result(body, at)),
                        );
                    }
                    _ => {}
                }
            }
        }
        flow.reverse();
        let [grows, escapes, is_shared] = [growing, escaping, shared].map(|it| flow.spread(it));
        Fates { flow, grows, escapes, is_shared }
    }

    /// A vertex table gains even the first time, since it starts dense. A copy of a dense map has
    /// to be dense too, so that its slots stay valid, and would cost far more than it holds.
    fn suits_scratch(&self, ty: &Type, node: Node, repeats: bool) -> bool {
        self.grows[node]
            && !self.escapes[node]
            && match ty {
                Type::Map(Type::Vertex, value) => **value == Type::Void || !self.is_shared[node],
                _ => repeats && ty.element().is_some(),
            }
    }
}

/// The result that may be the same object as the first operand.
fn next_version(function: &Function, inst: &Inst) -> Option<Value> {
    let (&first, &result) = inst.args.first().zip(inst.results.first())?;
    (inst.op.consumes(0) && function.ty(first) == function.ty(result)).then_some(result)
}

fn grows(op: Op) -> bool {
    matches!(op, Op::Append | Op::MapEntry | Op::Builtin(Builtin::HeapPush | Builtin::ConcatLists))
}

/// The functions that can be called more than once from one place.
fn repeated_functions(module: &Module) -> EntitySet<FuncId> {
    let calls = CallGraph::new(module);
    let mut repeated = calls.recursive.clone();
    for &id in calls.bottom_up.iter().rev().filter(|&&id| !calls.callees[id].is_empty()) {
        let (function, repeats) = (&module[id], repeated.contains(id));
        let loops = Loops::new(&Cfg::new(function));
        for (block, data) in function.blocks.iter() {
            let is_repeated = |inst: &&Inst| {
                repeats || loops.depth(block) > 0 || matches!(inst.op, Op::Parallel(..))
            };
            repeated
                .extend(data.insts.iter().filter(is_repeated).filter_map(|inst| inst.op.callee()));
        }
    }
    repeated
}

struct Sites<'s, 'a> {
    arena: &'a Bump,
    function: &'s mut Function<'a>,
    site_count: &'s mut i64,
}

impl<'a> Sites<'_, 'a> {
    fn replace_operands(
        &mut self,
        block: Block,
        is_scratch: impl Fn(&Function, &Inst, usize) -> bool,
    ) {
        let mut insts = Vec::new();
        for inst in self.function[block].insts {
            let mut args = inst.args;
            for operand in 0..args.len() {
                if is_scratch(self.function, inst, operand) {
                    args = self.with_scratch(args, operand, inst.loc, &mut insts);
                }
            }
            insts.push(Inst { args, ..*inst });
        }
        if insts.len() > self.function[block].insts.len() {
            self.function[block].insts = self.arena.alloc_slice_copy(&insts);
        }
    }

    fn replace_arguments(
        &mut self,
        from: Block,
        is_scratch: impl Fn(&Function, Value, Value) -> bool,
    ) {
        for index in 0..self.function[from].terminator.targets().len() {
            let (edge, mut insts) = (Edge { from, index }, Vec::new());
            let target = edge.target(self.function);
            let mut args = target.args;
            for (operand, &param) in self.function[target.block].params.iter().enumerate() {
                if is_scratch(self.function, args[operand], param) {
                    args = self.with_scratch(
                        args,
                        operand,
                        self.function[target.block].loc,
                        &mut insts,
                    );
                }
            }
            if !insts.is_empty() {
                edge.target_mut(self.function).args = args;
                self.function.insert_on_edge(self.arena, edge, &insts);
            }
        }
    }

    /// `args` with a new scratch container in place of that empty one.
    fn with_scratch(
        &mut self,
        args: &[Value],
        operand: usize,
        loc: Loc,
        insts: &mut Vec<Inst<'a>>,
    ) -> &'a [Value] {
        let (args, site) = (self.arena.alloc_slice_copy(args), self.function.new_value(&Type::Int));
        let (empty, op) = (args[operand], Op::Builtin(Builtin::Scratch));
        args[operand] = self.function.new_value(self.function.ty(empty));
        *self.site_count += 1;
        insts.push(Inst::new(self.arena, Op::Int(*self.site_count), &[], &[site], loc));
        insts.push(Inst::new(self.arena, op, &[empty, site], &[args[operand]], loc));
        args
    }
}
