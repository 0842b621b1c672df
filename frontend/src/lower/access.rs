//! Answers what a part of a function can read or change, through its callees too.

use super::Lowering;
use crate::limits::with_stack;
use crate::typed::{Access, Argument, Assignment, Callee, Expr, ExprKind, Place, Region, Variable};

impl<'a> Lowering<'a, '_> {
    pub(super) fn can_write(&self, region: Region, variable: Variable) -> bool {
        let variable = self.variant.resolve(variable);
        self.accesses(region).any(|access| match (access, variable) {
            (Access::Write(written), _) => written == variable,
            (Access::Call(callee), Variable::Global(global)) => {
                self.program.function(callee).written_globals.contains(&global)
            }
            _ => false,
        })
    }

    /// Whether the assigned value names the target's variable once, and nothing else that it
    /// does can see or change that variable.
    pub(super) fn mentions_target_once(&self, assignment: &Assignment) -> bool {
        let variable = self.variant.resolve(assignment.target.variable);
        let mut touches =
            self.accesses(assignment.value_region).filter(|access| match (*access, variable) {
                (Access::Mention(other) | Access::Write(other), _) => other == variable,
                (Access::Call(callee), Variable::Global(global)) => {
                    self.program.function(callee).used_globals.contains(&global)
                }
                (Access::Call(_) | Access::PassByReference(..) | Access::Effect(..), _) => false,
            });
        touches.next() == Some(Access::Mention(variable)) && touches.next().is_none()
    }

    /// Whether `read` is surely the element that `assignment` overwrites.
    pub(super) fn is_target(&self, read: Place<'a>, assignment: &Assignment<'a>) -> bool {
        self.is_same_place(read, assignment.target, assignment.value_region)
    }

    /// Whether two places are the same, if no more than `region` runs between them.
    fn is_same_place(&self, first: Place<'a>, second: Place<'a>, region: Region) -> bool {
        let mut pairs = first.subscripts.iter().zip(second.subscripts);
        first.variable == second.variable
            && first.subscripts.len() == second.subscripts.len()
            && pairs.all(|(first, second)| self.is_same_value(first.index, second.index, region))
    }

    fn is_same_value(&self, first: &Expr<'a>, second: &Expr<'a>, region: Region) -> bool {
        use ExprKind::{Arith, Assign, Call, Constant, Read};
        let same = |first, second| with_stack(|| self.is_same_value(first, second, region));
        match (first.kind, second.kind) {
            (Constant(first), Constant(second)) => first == second,
            (Read(first), Read(second)) => {
                self.is_same_place(first, second, region) && !self.can_write(region, first.variable)
            }
            // As in `a[i = f()] = a[i] + x`.
            (Read(read), Assign(assignment)) if read.subscripts.is_empty() => {
                self.is_same_place(read, assignment.target, region)
                    && !self.can_write(region, read.variable)
            }
            (Arith(op, left, right), Arith(other_op, other_left, other_right)) => {
                op == other_op && same(left, other_left) && same(right, other_right)
            }
            (Call(callee, arguments), Call(other, others))
                if callee == other && repeats(callee) =>
            {
                arguments.iter().zip(others).all(|pair| match pair {
                    (Argument::Value(first), Argument::Value(second)) => same(first, second),
                    _ => false,
                })
            }
            _ => false,
        }
    }

    fn accesses(&self, region: Region) -> impl Iterator<Item = Access> {
        self.source.accesses[region.start..region.end].iter().map(|&access| match access {
            Access::Mention(variable) => Access::Mention(self.variant.resolve(variable)),
            Access::Write(variable) => Access::Write(self.variant.resolve(variable)),
            other => other,
        })
    }
}

/// Whether the same arguments are known to give the same result.
fn repeats(callee: Callee) -> bool {
    match callee {
        Callee::Function(_) => false,
        Callee::Builtin(builtin) => builtin.declaration().effects.repeats(),
        Callee::Intrinsic(_) => true,
    }
}
