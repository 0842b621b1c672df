//! Translates calls.
//!
//! A function that is given `G.V` or `G.E` changes a plain set, so the graph is brought back in
//! step afterwards:
//!
//! ```text
//! grow(G.E)      __before = G.E;  grow(G.E);  __mend(G, __before)
//! ```

use super::node::{Form, Node};
use super::statements::Translator;
use super::{EDGE, RULES};
use crate::parsing::Tree;
use crate::syntax::{ExprKind, Name, Stmt};
use crate::types::UNKNOWN;
use galrun_ir::Span;

/// The library's functions that change their first argument.
const QUEUE_OPERATIONS: [&str; 4] = ["push", "enqueue", "pop", "change_priority"];

impl<'a> Translator<'a, '_> {
    /// An expression whose value is dropped, and which may have none.
    pub fn effect(&mut self, node: &'a Node<'a>) -> Stmt<'a> {
        let Some(call) = self.call(node) else { return Stmt::Expr(self.value(node)) };
        let before = Name { text: "__before", span: node.span };
        self.lent_graph_parts(node).into_iter().fold(Stmt::Expr(call), |inner, [graph, part]| {
            let mend = self.library("__mend", "(", &[graph, self.variable(before)], node.span);
            Stmt::Block(self.slice(&[
                self.declare(before, UNKNOWN, Some(part)),
                inner,
                Stmt::Expr(mend),
            ]))
        })
    }

    pub fn call_for_value(&mut self, node: &'a Node<'a>) -> Tree<'a> {
        let call = self.call(node).expect("the node is a call");
        self.lent_graph_parts(node).into_iter().fold(call, |inner, [graph, part]| {
            self.library("__mended", "(", &[part, inner, graph], node.span)
        })
    }

    /// For the library's `out_edges` or `in_edges`, the same edges without making a set of them.
    pub fn edge_list(&mut self, node: &'a Node<'a>) -> Option<Tree<'a>> {
        let (name, arguments) = self.library_call(node.ungrouped())?;
        let function = match name.text {
            "out_edges" => "__outgoing",
            "in_edges" => "__incoming",
            _ => return None,
        };
        let arguments: Vec<_> = arguments.iter().map(|each| self.value(each)).collect();
        Some(self.library(function, name.text, &arguments, node.span))
    }

    fn call(&mut self, node: &'a Node<'a>) -> Option<Tree<'a>> {
        if let Some((name, arguments)) = self.library_call(node) {
            return Some(self.call_library(name, arguments, node.span));
        }
        let (Form::Call(name, arguments) | Form::Method(name, arguments)) = node.form else {
            return None;
        };
        let arguments: Vec<_> = arguments.iter().map(|each| self.changeable(each)).collect();
        Some(self.expr(ExprKind::Call(name, self.slice(&arguments)), node.span))
    }

    /// The program's own functions hide the library's, except as methods of a queue.
    pub fn library_call(&self, node: &'a Node<'a>) -> Option<(Name<'a>, &'a [&'a Node<'a>])> {
        match node.form {
            Form::Method(name, arguments) if QUEUE_OPERATIONS.contains(&name.text) => {
                Some((name, arguments))
            }
            Form::Call(name, arguments) | Form::Method(name, arguments) => {
                (!self.functions.contains(name.text)).then_some((name, arguments))
            }
            _ => None,
        }
    }

    fn call_library(&mut self, name: Name<'a>, arguments: &[&'a Node<'a>], span: Span) -> Tree<'a> {
        if let ("len", &[only]) = (name.text, arguments)
            && let Some(edges) = self.edge_list(only)
        {
            return self.library("__count", name.text, &[edges], span);
        }
        if let ("vertex_at", &[graph, index]) = (name.text, arguments)
            && let Form::Field(edge, dest @ Name { text: "dest", .. }) = index.form
        {
            let (graph, edge) = (self.value(graph), self.value(edge));
            let index = self.field(edge, dest, index.span);
            let general = self.expr(ExprKind::Call(name, self.slice(&[graph, index])), span);
            let shortcut = self.library("__dest_vertex", name.text, &[graph, edge], span);
            return self.special_case(edge, (EDGE, shortcut), general);
        }
        let is_queue_operation = QUEUE_OPERATIONS.contains(&name.text);
        let values = arguments.iter().enumerate().map(|(position, each)| match position {
            0 if is_queue_operation => self.changeable(each),
            _ => self.whole_value(each),
        });
        let values: Vec<_> = values.collect();
        if is_queue_operation {
            let function = self.arena.alloc_str(&[RULES.prelude.prefix, name.text].concat());
            return self.library(function, name.text, &values, span);
        }
        if name.text != "print" {
            return self.expr(ExprKind::Call(name, self.slice(&values)), span);
        }
        let texts =
            values.iter().map(|value| self.library("__text", name.text, &[value], value.span));
        let values = self.arena.alloc_slice_fill_iter(texts);
        self.expr(ExprKind::Print { values, separator: " ", terminator: "\n" }, span)
    }

    /// Each `G.V` or `G.E` that a call of the program's own function may change, after its `G`.
    fn lent_graph_parts(&mut self, call: &'a Node<'a>) -> Vec<[Tree<'a>; 2]> {
        let arguments = match call.form {
            Form::Call(_, all) | Form::Method(_, all) if self.library_call(call).is_none() => all,
            _ => &[],
        };
        let by_reference = arguments.iter().filter_map(|argument| match argument.form {
            Form::Field(graph, Name { text: "V" | "E", .. }) if graph.is_named() => {
                Some([self.changeable(graph.ungrouped()), self.value(argument)])
            }
            _ => None,
        });
        by_reference.collect()
    }
}
