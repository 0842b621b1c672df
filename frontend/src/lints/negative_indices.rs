//! Finds `l[-1]` and `s[:-1]`, which count from the end in Python and always fail here.

use super::Context;
use super::visit::{changed_places, each_expression};
use crate::Diagnostic;
use crate::typed::{Argument, Callee, Expr, ExprKind, Function, FunctionId, Place};
use galrun_ir::{Op, Type};

/// The library functions that subscripts and slices stand for.
const INDEXERS: [&str; 2] = ["__character_at", "__slice"];

pub fn check(context: &Context, id: FunctionId) -> Vec<Diagnostic> {
    let (function, mut warnings) = (context.program.function(id), Vec::new());
    each_expression(function.body, |visit| {
        let mut places = changed_places(visit.expr);
        match visit.expr.kind {
            ExprKind::Read(place) => places.push(place),
            ExprKind::Element(Expr { ty: Type::List(_), .. }, index) => {
                warnings.extend(warning(index))
            }
            ExprKind::Call(Callee::Function(callee), arguments)
                if INDEXERS.contains(&context.program.function(callee).name.text) =>
            {
                warnings.extend(arguments.iter().filter_map(|argument| match argument {
                    Argument::Value(index) => warning(index),
                    _ => None,
                }))
            }
            _ => {}
        }
        for place in places {
            check_place(context, function, place, &mut warnings);
        }
    });
    warnings
}

fn check_place<'a>(
    context: &Context<'a, '_>,
    function: &Function<'a>,
    place: Place<'a>,
    warnings: &mut Vec<Diagnostic>,
) {
    let mut ty = context.program.type_of(function, place.variable);
    for subscript in place.subscripts {
        if let Type::List(_) = ty {
            warnings.extend(warning(subscript.index));
        }
        let part = match subscript.index.kind {
            ExprKind::Constant(Op::Int(field)) if subscript.is_field => ty.field(field as u32),
            _ => ty.element(),
        };
        let Some(part) = part else { return };
        ty = part;
    }
}

fn warning(index: &Expr) -> Option<Diagnostic> {
    let ExprKind::Constant(Op::Int(number @ ..0)) = index.kind else { return None };
    let help = format!("count from the end with `len(x) - {}`", number.unsigned_abs());
    Some(Diagnostic::error("a negative index fails when it is reached", index.span).help(help))
}
