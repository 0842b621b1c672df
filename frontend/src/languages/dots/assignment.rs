//! Translates assignments, and the places that they and methods change.

use super::translate::Translator;
use super::tree::{self, Expr, Member};
use super::{GRAPH, NODE, NUM};
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::parsing::Tree;
use crate::syntax::ExprKind;
use crate::types::{STRING, UNKNOWN};
use galrun_ir::{Op, Span, Ty, Type};

impl<'a> Translator<'a, '_> {
    pub fn assignment(&mut self, target: &Expr<'a>, sign: &'a str, value: &Expr<'a>) -> Tree<'a> {
        let span = Span { start: target.span.start, end: value.span.end };
        if let tree::ExprKind::Subscript(edges, other) = target.kind
            && let Some([from, to]) = self.ends_of_edge(edges, other)
        {
            let function = match sign {
                "=" => "__set_edge",
                "+=" => "__add_to_weight",
                _ => "__subtract_from_weight",
            };
            let weight = self.typed(value, NUM, "a weight");
            return self.trees.library(function, sign, &[from, weight, to], span);
        }
        let effects_before = self.calls_with_effects;
        let (place, mut assigned) = (self.place(target), self.value(value));
        if sign != "=" {
            let function = if sign == "+=" { "__add_to" } else { "__subtract_from" };
            return self.trees.library(function, sign, &[place, assigned], span);
        }
        if let Some((_, Member::Value)) = target.member() {
            assigned = self.trees.expect(assigned, STRING, "a node's value");
        }
        let plain = self.trees.expr(ExprKind::Assign(place, assigned), span);
        match self.added_terms(target, value) {
            Some(terms) if self.calls_with_effects == effects_before => {
                self.growing_in_place(place, &terms, plain)
            }
            _ => plain,
        }
    }

    /// For `d[k] = d[k] + a + b`, `a` and `b`. A whole variable grows in place without help.
    fn added_terms(&self, target: &Expr<'a>, value: &Expr<'a>) -> Option<Vec<&'a Expr<'a>>> {
        let (mut first, mut terms) = (value, Vec::new());
        while let tree::ExprKind::Binary("+", left, right) = first.kind {
            terms.push(right);
            first = left;
        }
        terms.reverse();
        let is_part = !matches!(target.kind, tree::ExprKind::Variable(_));
        let is_repeated =
            self.trees.source.slice(first.span) == self.trees.source.slice(target.span);
        (is_part && is_repeated && !terms.is_empty()).then_some(terms)
    }

    /// `+=` for the types that `plain` would copy. Not for a num, whose missing key is `null`.
    fn growing_in_place(
        &mut self,
        place: Tree<'a>,
        terms: &[&Expr<'a>],
        plain: Tree<'a>,
    ) -> Tree<'a> {
        let (span, terms) = (plain.span, self.values(terms));
        let grown = |value| self.trees.library("__add_to", "+=", &[place, value], span);
        let joined = |text, term: &_| self.trees.library("__plus", "+", &[text, *term], span);
        let text = terms.iter().fold(self.trees.constant(Op::Zero, STRING, span), joined);
        let mut cases: Vec<(Ty, _)> = vec![(STRING, grown(text))];
        if let [term] = terms {
            cases.extend([&Type::List(UNKNOWN), GRAPH].map(|ty| (ty, grown(term))));
        }
        cases.push((UNKNOWN, plain));
        let cases = self.trees.slice(&cases);
        self.trees.expr(ExprKind::ByType { subject: place, cases, complaint: "" }, span)
    }

    /// What an assignment or a method changes.
    pub fn place(&mut self, expr: &Expr<'a>) -> Tree<'a> {
        let span = expr.span;
        let kind = match expr.kind {
            tree::ExprKind::Subscript(container, key) => {
                ExprKind::Subscript(with_stack(|| self.place(container)), self.key(key))
            }
            tree::ExprKind::Member(owner, Member::Value) => {
                let node = self.node_before_dot(owner);
                let column = self.trees.expr(ExprKind::Variable("__values"), span);
                ExprKind::Subscript(column, self.trees.library("__row", ".", &[node], span))
            }
            tree::ExprKind::Member(_, Member::Vertices) => {
                let error = Diagnostic::error("`vertices` cannot be changed", span);
                return self.trees.fail(error.help("change a graph with `+=` and `-=`"));
            }
            tree::ExprKind::Member(..) => {
                let error = Diagnostic::error("a node's edges are changed one at a time", span);
                return self.trees.fail(error.help("write `a --> b` or `a.out.remove(b)`"));
            }
            _ => return self.value(expr),
        };
        self.trees.expr(kind, span)
    }

    /// If `edges` is a node's `out` or `in`, the start and end of its edge to or from `other`.
    pub fn ends_of_edge(&mut self, edges: &Expr<'a>, other: &Expr<'a>) -> Option<[Tree<'a>; 2]> {
        let (owner, member @ (Member::Out | Member::In)) = edges.member()? else { return None };
        let (owner, other) = (self.node_before_dot(owner), self.typed(other, NODE, "this key"));
        Some(if member == Member::Out { [owner, other] } else { [other, owner] })
    }
}
