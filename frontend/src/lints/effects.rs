//! Finds what a call of each function can do, apart from changing its `ref` arguments.

use super::visit::{Role, each_expression};
use crate::check::HIDDEN_PREFIX;
use crate::typed::{Access, Callee, ExprKind, Function, FunctionId, Program};
use galrun_ir::{Builtin, Op, Origin};

pub struct SideEffects {
    /// By function: whether it, or one that it calls, does input or output, draws a random number,
    /// asserts something, writes a global or may never end.
    has_any: Vec<bool>,
    /// By function: whether its result can differ between calls.
    has_result: Vec<bool>,
    /// Whether the program reads the clock anywhere.
    pub is_timed: bool,
}

impl SideEffects {
    pub fn of(program: &Program) -> Self {
        let count = program.functions.len();
        let mut effects = SideEffects {
            has_any: vec![false; count],
            has_result: vec![false; count],
            is_timed: false,
        };
        let (mut callers, mut pending) = (vec![Vec::new(); count], Vec::new());
        for (index, function) in program.functions.iter().enumerate() {
            let Some(function) = function else { continue };
            function.callees().for_each(|callee| callers[callee.0].push(index));
            pending.extend(has_own_effect(program, function).then_some(index));
            effects.has_result[index] = has_result(function);
            effects.is_timed |= reads_clock(function);
        }
        while let Some(index) = pending.pop() {
            effects.has_any[index] = true;
            pending.append(&mut callers[index]);
        }
        effects
    }

    pub fn has_any(&self, callee: Callee) -> bool {
        match callee {
            Callee::Function(id) => self.has_any[id.0],
            Callee::Builtin(builtin) => !builtin.declaration().effects.repeats(),
            Callee::Intrinsic(_) => false,
        }
    }

    pub fn has_result(&self, id: FunctionId) -> bool {
        self.has_result[id.0]
    }
}

fn has_own_effect(program: &Program, function: &Function) -> bool {
    let is_visible =
        |global: &usize| !program.global_names[*global].text.starts_with(HIDDEN_PREFIX);
    function.accesses.iter().any(|access| matches!(access, Access::Effect(..)))
        || function.written_globals.iter().any(is_visible)
        || (function.origin, function.name.text) == (Origin::Library, "assert")
        || function.origin == Origin::User && may_never_end(function)
}

/// Whether it has a `while (true)`.
fn may_never_end(function: &Function) -> bool {
    let mut found = false;
    each_expression(function.body, |visit| {
        found |= visit.outer_loop.is_some()
            && matches!((visit.role, visit.expr.kind), (Role::Condition, ExprKind::Constant(_)));
    });
    found
}

fn reads_clock(function: &Function) -> bool {
    let mut reads = false;
    each_expression(function.body, |visit| {
        reads |= matches!(visit.expr.kind, ExprKind::Call(Callee::Builtin(Builtin::Clock), _));
    });
    reads
}

/// A procedure in classic GAL ends with `return 0;`.
fn has_result(function: &Function) -> bool {
    if function.origin == Origin::Library {
        return true;
    }
    let mut results = Vec::new();
    each_expression(function.body, |visit| {
        results.extend(matches!(visit.role, Role::Returned).then_some(visit.expr.kind));
    });
    !matches!(*results, [] | [ExprKind::Constant(Op::Int(0))])
}
