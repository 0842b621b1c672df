//! Translates statements, apart from declarations.

use super::translate::{Form, Operand, Translator};
use super::types::{GRAPH, NAMES, NODE};
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::syntax::{Declaration, ExprKind, Loop, Name, Stmt, TypeExpr};
use crate::types::{INT, UNKNOWN};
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
    pub fn return_statement(&mut self, span: Span, value: Option<Operand<'a>>) -> Stmt<'a> {
        self.last_return = span.start;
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
    /// bfs (g; n; x) body      is      searched = g;  found = __start_search(n);
    ///                                 for (i = 0; i < len(found); i++) {
    ///                                     if (i == 0) { __search_all(searched, found); }
    ///                                     n, x = found[i];  body
    ///                                 }
    /// ```
    ///
    /// If the body can return, the search goes only as far as the loop. That holds on to the graph,
    /// which a body that changes it must then copy. Either way the profiler finds it inside the loop.
    pub fn search(&mut self, header: SearchHeader<'a>, body: Stmt<'a>) -> Stmt<'a> {
        let SearchHeader { graph, node, depth, span: header } = header;
        let graph = self.search_part(graph, GRAPH, "the graph of `bfs`");
        let start = self.search_part(node, NODE, "the start of `bfs`");
        self.search_part(depth, INT, "the depth of `bfs`");
        let call = |function, arguments: &[_]| self.library(function, "bfs", arguments, header);
        let mut setup = Vec::new();
        let mut local = |text, value| {
            let (name, ty) = (Name { text, span: header }, TypeExpr { ty: UNKNOWN, span: header });
            setup.push(Stmt::Declare(self.slice(&[Declaration { name, ty, value: Some(value) }])));
            self.variable(name).value
        };
        let position = local("__position", self.constant(Op::Int(0), INT, header));
        let graph = local("__searched", graph);
        let found = local("__found", call("__start_search", &[start]));
        let (search_all, search_on) = if self.last_return > header.start {
            (Stmt::Block(&[]), Some(call("__search_on", &[graph, found, position])))
        } else {
            let condition = self.expr(ExprKind::Not(position), header);
            let then = self.arena.alloc(Stmt::Expr(call("__search_all", &[graph, found])));
            (Stmt::If { condition, then, otherwise: None }, None)
        };
        let assign = |place, value: Tree<'a>| self.expr(ExprKind::Assign(place, value), value.span);
        let set = |part: SearchVariable<'a>, function| {
            let value = self.library(function, "bfs", &[found, position], part.operand.value.span);
            match (part.ty, part.operand.form) {
                (Some(written), Form::Variable(name)) if written.ty == INT => {
                    Stmt::AssignOrDeclare(name, value)
                }
                _ => Stmt::Expr(assign(self.place(part.operand), value)),
            }
        };
        let next = call("__small_add", &[position, self.constant(Op::Int(1), INT, header)]);
        let step: Vec<_> =
            search_on.into_iter().chain([assign(position, next)]).map(Stmt::Expr).collect();
        setup.push(Stmt::Loop(self.arena.alloc(Loop {
            condition: Some(call("__is_below", &[position, call("len", &[found])])),
            step: self.slice(&step),
            body: Stmt::Block(self.slice(&[
                search_all,
                set(node, "__key_at"),
                set(depth, "__value_at"),
                body,
            ])),
            header,
        })));
        Stmt::Block(self.slice(&setup))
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
        let is_table = matches!(part.operand.form, Form::Element(whole, _)
            if matches!(whole.form, Form::Member(_, Name { text: "node" | "nodes", .. })));
        if ty == NODE && is_table {
            let error = Diagnostic::error(
                "`bfs` changes its start, so it must be a variable",
                part.operand.value.span,
            );
            return self.fail(error.help("put the node in a variable first"));
        }
        self.expect(part.operand.value, ty, role)
    }
}
