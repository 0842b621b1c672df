//! Translates `for` loops.
//!
//! One over a node's edges reads each weight together with its node, so that `u.out[v]` in its
//! body needs no lookup. The functions are those of `prelude/edges.gal`:
//!
//! ```text
//! for v in u.out { ... u.out[v] ... }
//!
//! walked = __out(u);  changes = __edge_changes;  run = __run(walked);  unpacked = __unpacked(..);
//! for slot in range(__first_edge(run, unpacked), __end_of_edges(run, unpacked)) {
//!     if run { reached, weight = the packed edge at slot }
//!     else if __is_used(unpacked, slot) { reached, weight = the entry at slot }
//!     else { continue; }
//!     v = reached;  ... __get_in_loop(__out(u), v, walked, reached, weight, changes) ...
//! }
//! ```

use super::scopes::Variable;
use super::translate::Translator;
use super::tree::{self, Block, Expr, ForHeader, Member};
use super::{NODE, NUM};
use crate::limits::MAX_NESTING;
use crate::parsing::{Tree, too_deep};
use crate::syntax::{ExprKind, ForEach, Name, Order, Pattern, Stmt, TypeExpr};
use crate::types::UNKNOWN;
use galrun_ir::{Op, Span, Type};

/// What a loop sets. The program's variable is a copy, which the body may change.
const LOOP_ITEM: &str = "__item";

#[derive(Clone, Copy)]
pub struct EdgeLoop<'a> {
    variable: &'a str,
    /// The last arguments of `__get_in_loop`.
    known: [Tree<'a>; 4],
}

impl<'a> Translator<'a, '_> {
    pub fn for_loop(&mut self, header: ForHeader<'a>, body: Block<'a>) -> Stmt<'a> {
        // The lexer counts only brackets, which `for ...:` lacks.
        if self.scopes.depth() > MAX_NESTING {
            return Stmt::Expr(self.trees.fail(too_deep(header.name.span)));
        }
        if let Some((_, Member::Out | Member::In)) = header.source.member() {
            return self.loop_over_edges(header, body);
        }
        let (source, item) = self.walk(header);
        let body = self.loop_body(header, item, body);
        self.for_each(header, source, body)
    }

    /// `edges[key]`, if `key` is the variable of an enclosing loop over edges.
    pub fn weight_in_loop(
        &mut self,
        edges: &Expr<'a>,
        key: &Expr<'a>,
        span: Span,
    ) -> Option<Tree<'a>> {
        let (Some((_, Member::Out | Member::In)), tree::ExprKind::Variable(name)) =
            (edges.member(), key.kind)
        else {
            return None;
        };
        let known = self.edge_loops.iter().rfind(|each| each.variable == name.text)?.known;
        let operands = [&[self.container(edges), self.typed(key, NODE, "this key")], &known[..]];
        Some(self.trees.library("__get_in_loop", "[]", &operands.concat(), span))
    }

    fn loop_over_edges(&mut self, header: ForHeader<'a>, body: Block<'a>) -> Stmt<'a> {
        let (span, edges) = (header.source.span, self.container(header.source));
        let call = |this: &Self, function, arguments: &[_]| {
            this.trees.library(function, "for", arguments, span)
        };
        let zero = |ty| self.trees.constant(Op::Zero, ty, span);
        let mut setup = Vec::new();
        let mut local = |name, value| self.loop_local(name, value, &mut setup);
        let walked = local("walked", edges);
        let changes = local("changes", self.hidden("__edge_changes", span));
        let run = local("run", call(self, "__run", &[walked]));
        let unpacked = local("unpacked", call(self, "__unpacked", &[walked, run]));
        let bounds = ["__first_edge", "__end_of_edges"].map(|f| call(self, f, &[run, unpacked]));

        let mut step = Vec::new();
        let reached = self.loop_local("reached", zero(NODE), &mut step);
        let weight = self.loop_local("weight", zero(NUM), &mut step);
        step.push(self.read_edge(run, unpacked, [reached, weight]));

        let known = [walked, reached, weight, changes];
        self.edge_loops.push(EdgeLoop { variable: header.name.text, known });
        step.push(self.loop_body(header, reached, body));
        self.edge_loops.pop();
        let step = Stmt::Block(self.trees.slice(&step));
        setup.push(self.for_each(header, call(self, "range", &bounds), step));
        Stmt::Block(self.trees.slice(&setup))
    }

    /// Sets `targets` to the node and the weight at the loop's slot, or skips a gap.
    fn read_edge(&self, run: Tree<'a>, unpacked: Tree<'a>, targets: [Tree<'a>; 2]) -> Stmt<'a> {
        let (span, arena) = (run.span, self.trees.arena);
        let slot = self.hidden(LOOP_ITEM, span);
        let read = |functions: [&'a str; 2], arguments: &[Tree<'a>]| {
            let assignments = targets.into_iter().zip(functions).map(|(target, function)| {
                let value = self.trees.library(function, "for", arguments, span);
                Stmt::Expr(self.trees.expr(ExprKind::Assign(target, value), span))
            });
            &*arena.alloc(Stmt::Block(arena.alloc_slice_fill_iter(assignments)))
        };
        let from_map = arena.alloc(Stmt::If {
            condition: self.trees.library("__is_used", "for", &[unpacked, slot], span),
            then: read(["__key_at", "__value_at"], &[unpacked, slot]),
            otherwise: Some(arena.alloc(Stmt::Continue(span))),
        });
        let then = read(["__packed_node", "__packed_weight"], &[slot]);
        Stmt::If { condition: run, then, otherwise: Some(from_map) }
    }

    /// Declares a variable that no inner loop hides, and gives a use of it.
    fn loop_local(&self, name: &str, value: Tree<'a>, output: &mut Vec<Stmt<'a>>) -> Tree<'a> {
        let text = self.trees.arena.alloc_str(&format!("__{name}{}", self.edge_loops.len()));
        let span = value.span;
        let variable = Variable { name: Name { text, span }, ty: TypeExpr { ty: UNKNOWN, span } };
        output.push(self.declaration(variable, Some(value)));
        self.hidden(text, span)
    }

    fn hidden(&self, name: &'a str, span: Span) -> Tree<'a> {
        self.trees.expr(ExprKind::Variable(name), span)
    }

    fn loop_body(&mut self, header: ForHeader<'a>, item: Tree<'a>, body: Block<'a>) -> Stmt<'a> {
        let ty = header.ty.unwrap_or(TypeExpr { ty: UNKNOWN, span: header.name.span });
        let variable = Variable { name: header.name, ty };
        let mut body = self.in_scope(&[variable], |this| this.statements(body));
        body.insert(0, self.declaration(variable, Some(item)));
        Stmt::Block(self.trees.slice(&body))
    }

    fn for_each(&self, header: ForHeader<'a>, source: Tree<'a>, body: Stmt<'a>) -> Stmt<'a> {
        Stmt::ForEach(
            self.trees.arena.alloc(ForEach {
                order: Order::Serial,
                variables: self
                    .trees
                    .slice(&[Pattern::Variable(Name { text: LOOP_ITEM, ..header.name }, None)]),
                source,
                body,
                header: Span { start: header.name.span.start, end: header.source.span.end },
            }),
        )
    }

    /// What a loop runs over, and the value of its variable. A `range` is counted, not built.
    fn walk(&mut self, ForHeader { ty, source, .. }: ForHeader<'a>) -> (Tree<'a>, Tree<'a>) {
        let span = source.span;
        let item = self.hidden(LOOP_ITEM, span);
        let container = match (source.kind, ty) {
            (tree::ExprKind::Call(name, bounds @ ([_] | [_, _])), _)
                if name.text == "range" && !self.resolve_function(name) =>
            {
                let bound = |bound: &&Expr<'a>| {
                    let bound = self.typed(bound, NUM, "an argument of `range`");
                    self.trees.library("__range_bound", "range", &[bound], bound.span)
                };
                let bounds: Vec<_> = bounds.iter().map(bound).collect();
                let range = self.trees.library("range", "range", &bounds, span);
                return (range, self.trees.library("__num", "range", &[item], span));
            }
            (tree::ExprKind::List(_), Some(element)) => {
                let list = self.trees.arena.alloc(Type::List(element.ty));
                self.typed(source, list, "this loop's list")
            }
            _ => self.container(source),
        };
        (self.trees.library("__walked", "what a loop runs over", &[container], span), item)
    }
}
