//! Uniqueness analysis: removes `unshare` where the container cannot be shared.
//!
//! A container is new when it is made or changed, and becomes shared only by a `retain`. So *may be
//! shared* starts at each `retain` and at each container of unknown origin, and spreads along
//! jumps, calls and returns through the whole module. Whatever it does not reach needs no check.

use super::value_flow::{Node, ValueFlow};
use crate::edit::Aliases;
use crate::{Builtin, FuncId, Function, Inst, Module, Op, Passing, Role, Type, Yields};
use bumpalo::Bump;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let (mut flow, mut sources) = (ValueFlow::new(module), Vec::new());
    module.function_ids().for_each(|id| add_function(&mut flow, &mut sources, module, id));
    let may_be_shared = flow.spread(sources);
    for (id, function) in module.functions.iter_mut() {
        let is_needless =
            |inst: &Inst| inst.op == Op::Unshare && !may_be_shared[flow.value(id, inst.args[0])];
        let mut aliases = Aliases::default();
        for inst in function.insts().filter(|inst| is_needless(inst)) {
            aliases.set(inst.results[0], inst.args[0]);
        }
        function.retain_insts(arena, |inst| !is_needless(inst));
        aliases.apply(arena, function);
    }
}

fn add_function(flow: &mut ValueFlow, sources: &mut Vec<Node>, module: &Module, id: FuncId) {
    let function = &module[id];
    for inst in function.insts() {
        match inst.op {
            Op::Retain => sources.push(flow.value(id, inst.args[0])),
            Op::Call(callee) => add_call(flow, module, [id, callee], inst),
            // The body gets its reductions unshared, and may keep what it reads.
            Op::Parallel(_, roles) => {
                let read =
                    (0..inst.args.len()).filter(|&at| Role::of_operand(roles, at) == Role::Read);
                let shared = read.map(|at| &inst.args[at]).chain(inst.results);
                sources.extend(shared.map(|&value| flow.value(id, value)));
            }
            _ => {
                let old = inst.results.iter().skip(usize::from(makes_new(function, inst)));
                sources.extend(old.map(|&result| flow.value(id, result)));
            }
        }
    }
}

fn add_call(flow: &mut ValueFlow, module: &Module, [caller, callee]: [FuncId; 2], call: &Inst) {
    let params = module[callee].params().iter().zip(&module[callee].passing);
    for (&arg, (&param, passing)) in call.args.iter().zip(params) {
        let (arg, param) = (flow.value(caller, arg), flow.value(callee, param));
        match passing {
            Passing::Owned => flow.link(arg, param),
            // The callee may keep a reference to what it borrows.
            Passing::Borrowed => flow.link(param, arg),
        }
    }
    for (index, &result) in call.results.iter().enumerate() {
        flow.link(flow.result(callee, index), flow.value(caller, result));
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
