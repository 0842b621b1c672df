//! Translates statements, apart from declarations.

use super::translate::{Form, Operand, Translator};
use super::types::{GRAPH, NAMES, NODE};
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::syntax::{ExprKind, ForEach, Loop, LoopVariable, Name, Order, Stmt, TypeExpr};
use crate::types::INT;
use galrun_ir::{Op, Span, Ty};

/// `bfs (graph; node; depth)`
pub struct SearchHeader<'a> {
    pub graph: SearchVariable<'a>,
    pub node: SearchVariable<'a>,
    pub depth: SearchVariable<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct SearchVariable<'a> {
    pub ty: Option<TypeExpr<'a>>,
    pub operand: Operand<'a>,
}

impl<'a> Translator<'a, '_> {
    /// The statements that start at that offset, whose variables end with them.
    pub fn scope(&mut self, start: u32, statements: &[Stmt<'a>]) -> Stmt<'a> {
        self.literal_lengths.forget_from(start);
        Stmt::Block(self.slice(statements))
    }

    pub fn expression_statement(&self, operand: Operand<'a>) -> Stmt<'a> {
        Stmt::Expr(match operand.form {
            Form::Chain(effects) => effects,
            Form::Sum(..) => self.sum_statement(operand),
            _ => operand.value,
        })
    }

    /// Outside a function, it ends the run.
    pub fn return_statement(&self, span: Span, value: Option<Operand<'a>>) -> Stmt<'a> {
        let value = value.map(|operand| operand.value);
        if self.is_in_function {
            return Stmt::Return(value, span);
        }
        let status = value.unwrap_or_else(|| self.constant(Op::Int(0), INT, span));
        let status = self.expect(status, INT, "the exit status");
        Stmt::Expr(self.library("__end_program", "return", &[status], span))
    }

    pub fn branch(&self, condition: Tree<'a>, then: Stmt<'a>, last: Option<Stmt<'a>>) -> Stmt<'a> {
        let otherwise = last.map(|last| &*self.arena.alloc(last));
        Stmt::If { condition: self.condition(condition), then: self.arena.alloc(then), otherwise }
    }

    pub fn repeat(&self, condition: Tree<'a>, body: Stmt<'a>, header: Span) -> Stmt<'a> {
        let condition = Some(self.condition(condition));
        Stmt::Loop(self.arena.alloc(Loop { condition, step: &[], body, header }))
    }

    /// ```text
    /// bfs (g; n; x) body      is      for (a, b in __depths(g, n)) { n = a; x = b; body }
    /// ```
    pub fn search(&mut self, header: SearchHeader<'a>, body: Stmt<'a>) -> Stmt<'a> {
        let SearchHeader { graph, node, depth, span: header } = header;
        let arguments = [
            self.search_part(graph, GRAPH, "the graph of `bfs`"),
            self.search_part(node, NODE, "the start of `bfs`"),
        ];
        self.search_part(depth, INT, "the depth of `bfs`");
        let [first, second] = [("__reached", node), ("__depth", depth)].map(|(text, part)| {
            LoopVariable { name: Name { text, span: part.operand.value.span }, ty: None }
        });
        let set = |part: SearchVariable<'a>, to: LoopVariable<'a>| {
            let value = self.variable(to.name).value;
            Stmt::Expr(self.expr(ExprKind::Assign(self.place(part.operand), value), value.span))
        };
        let set_depth = match (depth.ty, depth.operand.form) {
            (Some(_), Form::Variable(name)) => {
                Stmt::AssignOrDeclare(name, self.variable(second.name).value)
            }
            _ => set(depth, second),
        };
        Stmt::ForEach(self.arena.alloc(ForEach {
            order: Order::Serial,
            first,
            second: Some(second),
            source: self.library("__depths", "bfs", &arguments, header),
            body: Stmt::Block(self.slice(&[set(node, first), set_depth, body])),
            header,
        }))
    }

    fn search_part(
        &mut self,
        part: SearchVariable<'a>,
        ty: Ty<'a>,
        role: &'static str,
    ) -> Tree<'a> {
        if let Some(written) = part.ty.filter(|written| written.ty != ty) {
            let message = format!("{role} must be `{}`", NAMES.show(ty));
            return self.fail(Diagnostic::error(message, written.span));
        }
        self.expect(part.operand.value, ty, role)
    }
}
