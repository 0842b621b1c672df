//! Lowers statements, apart from loops.

use super::{LoopExits, Lowering};
use crate::limits::with_stack;
use crate::typed::Stmt;

impl<'a> Lowering<'a, '_> {
    pub(super) fn statements(&mut self, statements: &[Stmt<'a>]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    pub(super) fn statement(&mut self, statement: &Stmt<'a>) {
        with_stack(|| match *statement {
            Stmt::Expr(expr) => _ = self.evaluate(expr),
            Stmt::Block(inner) => self.statements(inner),
            Stmt::If { .. } => self.if_chain(statement),
            Stmt::Loop { condition, step, body, header } => {
                self.in_source_loop(header, |this| {
                    this.conditional_loop(condition, step, body, header)
                });
            }
            Stmt::DoWhile { body, condition, header } => {
                self.in_source_loop(header, |this| this.do_while(body, condition, header))
            }
            Stmt::ForEach(for_each) => {
                self.in_source_loop(for_each.header, |this| this.for_each(for_each))
            }
            Stmt::Break(_) => self.builder.jump(self.innermost_loop().exit),
            Stmt::Continue => self.builder.jump(self.innermost_loop().next),
            Stmt::Return(value, _) => {
                let result = value.and_then(|value| self.evaluate(value));
                self.leave(result);
            }
        })
    }

    /// An `if` with all its `else if`s, which meet in one block.
    fn if_chain(&mut self, first: &Stmt<'a>) {
        let done = self.builder.block();
        let mut rest = Some(first);
        while let Some(&Stmt::If { condition, then, otherwise }) = rest {
            let (yes, no) = (self.builder.block(), self.builder.block());
            self.branch_on(condition, yes, no);
            self.builder.switch_to(yes);
            self.statement(then);
            self.builder.jump(done);
            self.builder.switch_to(no);
            rest = otherwise;
        }
        if let Some(otherwise) = rest {
            self.statement(otherwise);
        }
        self.fall_into(done);
    }

    pub(super) fn innermost_loop(&self) -> LoopExits {
        *self.loops.last().expect("the checker has found a loop")
    }
}
