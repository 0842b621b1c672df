//! Finds the values of `const` globals that are plain arithmetic, so that every function sees them as
//! constants. Dividing by one, or shifting by it, is then as cheap as with the number written out.

use crate::intrinsic::Intrinsic;
use crate::limits::with_stack;
use crate::syntax::Mutability;
use crate::typed::{Argument, Callee, Expr, ExprKind, Place, Program, Stmt, Variable};
use crate::types::{FLOAT, INT};
use foldhash::HashMap;
use galrun_ir::Op;

/// The constant value of each global that has one, by the global's number.
pub(super) fn fold<'a>(program: &Program<'a>) -> HashMap<usize, Op<'a>> {
    let mut known = HashMap::default();
    let statements = program.function(program.start).body.iter();
    let declarations = statements.flat_map(|it| if let Stmt::Block(all) = it { *all } else { &[] });
    for declaration in declarations {
        if let Stmt::Expr(Expr { kind: ExprKind::Assign(assignment), .. }) = declaration
            && let Variable::Global(index) = assignment.target.variable
            && program.global_mutabilities[index] == Mutability::Constant
            && let Some(value) = value_of(assignment.value, &known)
        {
            known.insert(index, value);
        }
    }
    known
}

/// `None` also where evaluating it fails, which is left to the run.
fn value_of<'a>(expr: &Expr<'a>, known: &HashMap<usize, Op<'a>>) -> Option<Op<'a>> {
    let int = |expr| match with_stack(|| value_of(expr, known))? {
        Op::Int(value) => Some(value),
        _ => None,
    };
    match expr.kind {
        _ if expr.ty != INT && expr.ty != FLOAT => None,
        ExprKind::Constant(op) => Some(op),
        ExprKind::Read(Place { variable: Variable::Global(index), subscripts: [] }) => {
            known.get(&index).copied()
        }
        ExprKind::Negate(operand) => int(operand)?.checked_neg().map(Op::Int),
        ExprKind::Arith(op, left, right) => op.apply(int(left)?, int(right)?).map(Op::Int),
        ExprKind::Call(
            Callee::Intrinsic(Intrinsic::Instruction(Op::IntToFloat)),
            [Argument::Value(operand)],
        ) => Some(Op::Float((int(operand)? as f64).to_bits())),
        _ => None,
    }
}
