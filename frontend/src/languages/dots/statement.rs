//! Translates statements, and the edges and graph literals that only statements can hold.

use super::scopes::Variable;
use super::translate::Translator;
use super::tree::{self, Block, Edge, Entry, Expr, Initial};
use super::{GRAPH, NODE, NUM};
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::parsing::Tree;
use crate::syntax::{ExprKind, Loop, Name, Stmt};
use crate::types::{ERROR, STRING, VOID};
use galrun_ir::{Op, Span};

impl<'a> Translator<'a, '_> {
    pub fn statements(&mut self, statements: Block<'a>) -> Vec<Stmt<'a>> {
        let mut translated = Vec::new();
        statements.iter().for_each(|each| with_stack(|| self.statement(each, &mut translated)));
        translated
    }

    pub fn statement(&mut self, statement: &tree::Stmt<'a>, output: &mut Vec<Stmt<'a>>) {
        output.push(match *statement {
            tree::Stmt::Declare(ty, variables) => {
                let each = |&(name, initial)| self.initialise(Variable { name, ty }, initial);
                return output.extend(variables.iter().map(each));
            }
            tree::Stmt::Expr(expr) => Stmt::Expr(self.value(expr)),
            tree::Stmt::Edge(edge) => Stmt::Expr(self.edge(edge)),
            tree::Stmt::Assign { target, sign, value } => {
                Stmt::Expr(self.assignment(target, sign, value))
            }
            tree::Stmt::Block(inner) => *self.block(inner),
            tree::Stmt::If { condition, then, otherwise } => Stmt::If {
                condition: self.condition(condition),
                then: self.block(then),
                otherwise: (!otherwise.is_empty()).then(|| self.block(otherwise)),
            },
            tree::Stmt::While { condition, body, header } => {
                let (condition, body) = (Some(self.condition(condition)), *self.block(body));
                Stmt::Loop(self.trees.arena.alloc(Loop { condition, step: &[], body, header }))
            }
            tree::Stmt::For(header, body) => self.for_loop(header, body),
            tree::Stmt::Break(span) => Stmt::Break(span),
            tree::Stmt::Continue(span) => Stmt::Continue(span),
            tree::Stmt::Return(value, span) => {
                let is_nothing = |value: &&Expr| value.is_null() && self.result == Some(VOID);
                let value = value.filter(|value| !is_nothing(value));
                Stmt::Return(value.map(|value| self.value(value)), span)
            }
        });
    }

    fn block(&mut self, statements: Block<'a>) -> &'a Stmt<'a> {
        let start = self.scopes.begin_block();
        let statements = self.statements(statements);
        self.scopes.end_block(start);
        self.trees.arena.alloc(Stmt::Block(self.trees.slice(&statements)))
    }

    fn initialise(&mut self, variable: Variable<'a>, initial: Initial<'a>) -> Stmt<'a> {
        let value = self.initial_value(variable, initial);
        self.declare(variable);
        let Name { text, span } = variable.name;
        match value {
            Some(value) if self.scopes.escapes(variable.name) => {
                let target = self.trees.expr(ExprKind::Variable(text), span);
                Stmt::Expr(self.trees.expr(ExprKind::Assign(target, value), span))
            }
            _ => self.declaration(variable, value),
        }
    }

    fn initial_value(&mut self, variable: Variable<'a>, initial: Initial<'a>) -> Option<Tree<'a>> {
        let (Name { text, span }, ty) = (variable.name, variable.ty.ty);
        let node_value = match initial {
            Initial::Assigned(&Expr { kind: tree::ExprKind::Braces(entries), span })
                if ty == GRAPH || ty == ERROR && !matches!(entries, [Entry::Pair(..), ..]) =>
            {
                return Some(self.graph_literal(entries, span));
            }
            Initial::Assigned(value) => return Some(self.value(value)),
            Initial::Nothing if ty == NODE => self.trees.constant(Op::Zero, STRING, span),
            Initial::Nothing => return self.unset(ty, span),
            Initial::NodeValue(value) if ty == NODE => self.typed(value, STRING, "a node's value"),
            Initial::NodeValue(value) => {
                let error =
                    Diagnostic::error("only a node takes a value in parentheses", value.span);
                return Some(self.trees.fail(error.help(format!("write `{text} = ...`"))));
            }
        };
        let name = self.trees.constant(Op::String(text), STRING, span);
        Some(self.trees.library("__new_node", "node", &[name, node_value], span))
    }

    fn graph_literal(&mut self, entries: &[Entry<'a>], span: Span) -> Tree<'a> {
        let part = |entry: &Entry<'a>| match *entry {
            Entry::Single(part) => self.typed(part, GRAPH, "an entry of a graph"),
            Entry::Edge(edge) => {
                let ends = self.edge(edge);
                self.trees.library("__graph_of_all", "{", &[ends], ends.span)
            }
            Entry::Pair(key, _) => {
                self.trees.fail(Diagnostic::error("a graph holds nodes, not keys", key.span))
            }
        };
        let parts: Vec<_> = entries.iter().map(part).collect();
        let parts = self.trees.expr(ExprKind::List(self.trees.slice(&parts)), span);
        self.trees.library("__union", "{", &[parts], span)
    }

    /// Adds the edge, and yields a list of its ends.
    fn edge(&mut self, Edge { from, arrow, weight, to }: Edge<'a>) -> Tree<'a> {
        const END: &str = "an end of an edge";
        let span = Span { start: from.span.start, end: to.span.end };
        let (function, mut operands) = match (arrow, from.kind) {
            ("-->", _) => ("__link", vec![self.typed(from, NODE, END)]),
            // Only the type of `left` tells a weight from a subscript.
            (_, tree::ExprKind::Subscript(left, bracketed)) if left.member().is_none() => {
                ("__link_after_bracket", vec![self.value(left), self.value(bracketed)])
            }
            _ => ("__link_both", vec![self.typed(from, NODE, END)]),
        };
        operands.extend(match weight {
            Some(weight) => Some(self.typed(weight, NUM, "a weight")),
            None => self.unset(NUM, span),
        });
        operands.push(self.typed(to, NODE, END));
        self.trees.library(function, arrow, &operands, span)
    }
}
