//! Finds container parameters whose changes were meant for the caller, and lack `ref`.
//!
//! Changing one's own copy is often right, as in `sort(l); return l[0];`. So a change is reported
//! only where:
//!
//! - nothing reads the parameter after any of its changes;
//! - the function has no result and no other effect;
//! - a recursion keeps its visited set or its memo table in the parameter, so that each call
//!   forgets what the earlier ones found. A search over paths wants just that. It is told
//!   apart by undoing its changes, testing for a goal, or using the container as a whole.

use super::Context;
use super::visit::{Role, Visit, changed_places, each_expression};
use crate::Diagnostic;
use crate::intrinsic::Intrinsic;
use crate::syntax::UpdateOp;
use crate::typed::{Argument, Callee, Expr, ExprKind, Function, FunctionId, Place, Variable};
use galrun_ir::{Arith, Mode, Op, Origin, Span, Ty, Type};

/// One thing that a function does with a parameter.
#[derive(Clone, Copy)]
struct Use {
    kind: UseKind,
    span: Span,
    outer_loop: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum UseKind {
    /// Reads one element, or tests for one key.
    Lookup,
    Read,
    /// Passes it to the same parameter of the same function.
    Recursion,
    Change(Change),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    /// Adds a key, or sets an element to what cannot be its starting value.
    Mark,
    /// Sets an element to anything else.
    Store,
    Other,
}

/// What one walk over a function finds.
#[derive(Default)]
struct Summary {
    /// For each parameter, in the order of evaluation.
    uses: Vec<Vec<Use>>,
    /// Whether it tests for a goal, keeps a best value or extends a path, as a search over paths
    /// does.
    is_search: bool,
    /// Whether it uses the result of a recursive call, other than by adding it to a count.
    uses_recursive_result: bool,
}

pub fn check(context: &Context, id: FunctionId) -> Vec<Diagnostic> {
    let function = context.program.function(id);
    let is_copy = |index: &usize| {
        function.params[*index] != Mode::Update && is_compound(function.locals[*index])
    };
    let copies: Vec<_> = (0..function.params.len()).filter(is_copy).collect();
    if copies.is_empty() || context.program.main == Some(id) {
        return Vec::new();
    }
    let summary = summarise(context, id);
    let does_nothing = !context.side_effects.has_result(id)
        && !context.side_effects.has_any(Callee::Function(id))
        && !function.params.contains(&Mode::Update);
    let lost = copies.into_iter().filter_map(|param| {
        let uses = &summary.uses[param];
        let first = uses.iter().position(Use::is_change)?;
        let is_lost = does_nothing
            || is_never_read(uses, first)
            || is_forgotten_between_calls(&summary, uses, first);
        is_lost.then(|| warning(function, param, uses[first].span))
    });
    lost.collect()
}

fn is_compound(ty: Ty) -> bool {
    matches!(ty, Type::List(_) | Type::Map(..) | Type::Heap(_) | Type::Graph) || ty.is_aggregate()
}

fn warning(function: &Function, param: usize, change: Span) -> Diagnostic {
    let name = function.local_names[param];
    Diagnostic::error(format!("this change to `{}` never reaches the caller", name.text), change)
        .label_at(name.span, "this parameter is a copy")
        .help(format!("add `ref` before the type of `{}`", name.text))
}

fn is_never_read(uses: &[Use], first_change: usize) -> bool {
    let outer_loop = uses[first_change].outer_loop;
    let is_read = |each: &Use| matches!(each.kind, UseKind::Lookup | UseKind::Read);
    let is_read_anywhere = uses.iter().any(is_read);
    !uses.iter().enumerate().any(|(index, each)| {
        let is_later =
            index > first_change || outer_loop.is_some() && each.outer_loop == outer_loop;
        is_later && (is_read(each) || each.kind == UseKind::Recursion && is_read_anywhere)
    })
}

fn is_forgotten_between_calls(summary: &Summary, uses: &[Use], first_change: usize) -> bool {
    let is_recursion = |each: &Use| each.kind == UseKind::Recursion;
    let (Some(first), Some(last)) =
        (uses.iter().position(is_recursion), uses.iter().rposition(is_recursion))
    else {
        return false;
    };
    let has = |uses: &[Use], kind| uses.iter().any(|each| each.kind == kind);
    let branches = first != last || uses[first].outer_loop.is_some();
    if has(uses, UseKind::Read) || has(uses, UseKind::Change(Change::Other)) {
        return false;
    }
    let is_memo = summary.uses_recursive_result
        && first_change > last
        && uses[first_change].outer_loop.is_none();
    let is_undone = has(&uses[first..], UseKind::Change(Change::Store));
    is_memo || branches && !(is_undone || summary.is_search || summary.uses_recursive_result)
}

fn summarise(context: &Context, id: FunctionId) -> Summary {
    let function = context.program.function(id);
    let mut summary =
        Summary { uses: vec![Vec::new(); function.params.len()], ..Summary::default() };
    each_expression(function.body, |visit| {
        let Visit { expr, role, outer_loop } = visit;
        let mut record = |place: Place, kind| {
            if let Variable::Local(index) = place.variable
                && let Some(uses) = summary.uses.get_mut(index)
            {
                uses.push(Use { kind, span: expr.span, outer_loop });
            }
        };
        if let ExprKind::Read(place) = expr.kind {
            record(place, read_kind(context, id, place, visit));
        }
        let changed = changed_places(expr);
        // The changed value may go on into a result, another argument or the callee's output.
        let is_also_read = !matches!(role, Role::Dropped)
            || changed.len() > 1
            || matches!(expr.kind, ExprKind::Call(callee @ Callee::Function(id), _)
                if context.side_effects.has_any(callee)
                    && context.program.function(id).origin == Origin::User);
        for place in changed {
            record(place, UseKind::Change(change_kind(expr)));
            if is_also_read {
                record(place, UseKind::Read);
            }
        }
        summary.is_search |= is_goal(function, visit);
        summary.uses_recursive_result |= is_call_of(id, expr)
            && !matches!(
                role,
                Role::Dropped
                    | Role::OperandOf(Expr {
                        kind: ExprKind::Update(UpdateOp::Arith(Arith::Add), _),
                        ..
                    })
            );
    });
    let is_path = |uses: &[Use]| {
        [UseKind::Change(Change::Other), UseKind::Read, UseKind::Recursion]
            .iter()
            .all(|kind| uses.iter().any(|each| each.kind == *kind))
    };
    summary.is_search |= summary
        .uses
        .iter()
        .zip(&function.locals)
        .any(|(uses, ty)| is_compound(ty) && is_path(uses));
    summary
}

fn read_kind(context: &Context, id: FunctionId, place: Place, visit: Visit) -> UseKind {
    if !place.subscripts.is_empty() {
        return UseKind::Lookup;
    }
    let Role::OperandOf(&Expr { kind: ExprKind::Call(callee, arguments), .. }) = visit.role else {
        return UseKind::Read;
    };
    let is_own_position = matches!(place.variable, Variable::Local(index)
        if matches!(arguments.get(index), Some(Argument::Value(it)) if std::ptr::eq(*it, visit.expr)));
    match callee {
        Callee::Function(callee) if callee == id && is_own_position => UseKind::Recursion,
        Callee::Intrinsic(Intrinsic::HasKey) => UseKind::Lookup,
        Callee::Function(callee) if context.program.function(callee).name.text == "get" => {
            UseKind::Lookup
        }
        _ => UseKind::Read,
    }
}

fn change_kind(change: &Expr) -> Change {
    match change.kind {
        ExprKind::Call(Callee::Intrinsic(Intrinsic::AddToSet), _) => Change::Mark,
        ExprKind::Assign(assignment) if !assignment.target.subscripts.is_empty() => {
            match assignment.value.kind {
                ExprKind::Constant(Op::Int(1..)) => Change::Mark,
                _ => Change::Store,
            }
        }
        _ => Change::Other,
    }
}

/// `u == target` outside the loop over the branches, or `best max= length`.
fn is_goal(function: &Function, visit: Visit) -> bool {
    let is_param = |operand: &Expr| {
        matches!(operand.kind, ExprKind::Read(Place { variable: Variable::Local(index), subscripts: [] })
            if index < function.params.len())
    };
    match visit.expr.kind {
        ExprKind::Compare(_, left, right) => {
            visit.outer_loop.is_none() && (is_param(left) || is_param(right))
        }
        ExprKind::Update(UpdateOp::KeepIf(_), update) => update.target.subscripts.is_empty(),
        _ => false,
    }
}

fn is_call_of(id: FunctionId, expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Call(Callee::Function(callee), _) if callee == id)
}

impl Use {
    fn is_change(&self) -> bool {
        matches!(self.kind, UseKind::Change(_))
    }
}
