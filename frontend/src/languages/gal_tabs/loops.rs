//! Translates loops. The variable of a `foreach` is an ordinary one, which the body may change:
//!
//! ```text
//! foreach (x in c)      __walked = __walk(c)
//!     ...               for (__step in __walked) { x = __element_of(__walked, __step); ... }
//! ```

use super::GRAPH;
use super::node::{Form, Node};
use super::statements::Translator;
use crate::parsing::Tree;
use crate::syntax::{ForEach, Loop, Name, Order, Pattern, Stmt};
use crate::types::{INT, UNKNOWN};
use galrun_ir::Span;

const STEP: &str = "__step";

/// How a `foreach` gets its elements.
struct Walk<'a> {
    preparation: Vec<Stmt<'a>>,
    /// What [`STEP`] runs over.
    steps: Tree<'a>,
    element: Tree<'a>,
}

impl<'a> Translator<'a, '_> {
    pub fn while_loop(
        &mut self,
        condition: &'a Node<'a>,
        body: &'a [Stmt<'a>],
        header: Span,
    ) -> Stmt<'a> {
        let condition = Some(self.test(condition));
        Stmt::Loop(self.arena.alloc(Loop { condition, step: &[], body: Stmt::Block(body), header }))
    }

    pub fn foreach(
        &mut self,
        name: Name<'a>,
        source: &'a Node<'a>,
        body: &'a [Stmt<'a>],
        header: Span,
    ) -> Stmt<'a> {
        let step = Name { text: STEP, span: source.span };
        let Walk { mut preparation, steps, element } = self
            .walk_range(source, step)
            .or_else(|| self.walk_out_edges(source, step))
            .unwrap_or_else(|| self.walk_container(source, step));
        let variable = self.declare(name, UNKNOWN, Some(element));
        preparation.push(Stmt::ForEach(self.arena.alloc(ForEach {
            order: Order::Serial,
            variables: self.slice(&[Pattern::Variable(step, None)]),
            source: steps,
            body: Stmt::Block(self.slice(&[variable, Stmt::Block(body)])),
            header,
        })));
        Stmt::Block(self.slice(&preparation))
    }

    fn walk_container(&mut self, source: &'a Node<'a>, step: Name<'a>) -> Walk<'a> {
        let elements = self.edge_list(source).unwrap_or_else(|| {
            let container = self.whole_value(source);
            self.library("__walk", "the collection of a `foreach`", &[container], source.span)
        });
        let walked = Name { text: "__walked", ..step };
        let operands = [self.variable(walked), self.variable(step)];
        Walk {
            preparation: vec![self.declare(walked, UNKNOWN, Some(elements))],
            steps: operands[0],
            element: self.library("__element_of", "in", &operands, source.span),
        }
    }

    /// A loop over `{a..b}` only counts, and makes no set.
    fn walk_range(&mut self, source: &'a Node<'a>, step: Name<'a>) -> Option<Walk<'a>> {
        let range = match source.ungrouped().form {
            Form::Set(&[only]) | Form::Parentheses(&[only]) => only,
            _ => source,
        };
        let Form::Range(first, last) = range.form else { return None };
        Some(Walk {
            preparation: Vec::new(),
            steps: self.range(first, last, range.span),
            element: self.library("to_float", "in", &[self.variable(step)], range.span),
        })
    }

    /// So does one over the edges that leave a vertex, in a loaded graph.
    fn walk_out_edges(&mut self, source: &'a Node<'a>, step: Name<'a>) -> Option<Walk<'a>> {
        let (function @ Name { text: "out_edges", .. }, &[graph, vertex]) =
            self.library_call(source.ungrouped())?
        else {
            return None;
        };
        let names = ["__graph", "__first", "__end", "__walked"].map(|text| Name { text, ..step });
        let [owner, first, end, walked] = names.map(|name| self.variable(name));
        let (graph, vertex) = (self.value(graph), self.value(vertex));
        let call = |meaning, operands: &[Tree<'a>]| {
            self.library(meaning, function.text, operands, source.span)
        };
        let edges =
            call("__outgoing_steps", &[owner, call("__as_vertex", &[owner, vertex]), first, end]);
        Some(Walk {
            preparation: vec![
                self.declare(
                    names[0],
                    GRAPH,
                    Some(self.expect(graph, GRAPH, "argument 1 of `out_edges`")),
                ),
                self.declare(names[1], INT, None),
                self.declare(names[2], INT, None),
                self.declare(names[3], UNKNOWN, Some(edges)),
            ],
            steps: call("range", &[first, end]),
            element: call("__edge_at_step", &[walked, self.variable(step)]),
        })
    }
}
