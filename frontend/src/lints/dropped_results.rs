//! Finds statements that compute a value, drop it, and change nothing: `reverse(l);`, `x == 2;`.

use super::Context;
use super::visit::{Role, changed_places, each_expression};
use crate::Diagnostic;
use crate::check::LAMBDA_NAME;
use crate::typed::{Argument, Callee, Expr, ExprKind, FunctionId};
use crate::types::VOID;
use galrun_ir::{Cond, Span, Type};

/// The longest statement that a warning repeats, in bytes.
const LONGEST_QUOTE: usize = 60;

pub fn check(context: &Context, id: FunctionId) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    each_expression(context.program.function(id).body, |visit| {
        if matches!(visit.role, Role::Dropped) {
            warnings.extend(warning(context, visit.expr));
        }
    });
    warnings
}

fn warning(context: &Context, expr: &Expr) -> Option<Diagnostic> {
    match expr.kind {
        ExprKind::Compare(Cond::Eq, ..) => Some(
            Diagnostic::error("the result of this comparison is dropped", expr.span)
                .help("`=` assigns, and `==` compares"),
        ),
        ExprKind::Call(callee, arguments)
            if expr.ty != VOID
                && changed_places(expr).is_empty()
                && only_computes(context, callee) =>
        {
            let message = "this call changes nothing, and its result is dropped";
            let original = original(expr, arguments);
            // A benchmark calls a function only to time it.
            (original.is_some() || !context.side_effects.is_timed)
                .then(|| Diagnostic::error(message, expr.span).help(cure(context, expr, original)))
        }
        _ => None,
    }
}

/// A function parameter may have an effect in another call.
fn only_computes(context: &Context, callee: Callee) -> bool {
    let is_exempt = |id| {
        context.program.function(id).name.text == LAMBDA_NAME
            || !context.side_effects.has_result(id)
    };
    !context.side_effects.has_any(callee)
        && !matches!(callee, Callee::Function(id) if is_exempt(id))
}

/// The argument that the call seems meant to change: a variable of the result's type.
fn original(call: &Expr, arguments: &[Argument]) -> Option<Span> {
    arguments.iter().find_map(|argument| match argument {
        Argument::Value(value @ Expr { kind: ExprKind::Read(_), .. })
            if value.ty == call.ty && !matches!(call.ty, Type::Int | Type::Float) =>
        {
            Some(value.span)
        }
        _ => None,
    })
}

fn cure(context: &Context, call: &Expr, original: Option<Span>) -> String {
    let text = context.sources.slice(call.span);
    if text.len() > LONGEST_QUOTE || text.contains('\n') {
        return "assign the result to a variable".to_owned();
    }
    let target = original.map_or("auto result", |span| context.sources.slice(span));
    format!("assign it: `{target} = {text};`")
}
