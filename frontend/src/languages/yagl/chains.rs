//! Translates what changes a graph, and the `?` that asks it for an edge.
//!
//! Each step yields the node that the next one starts from, and the graph is passed by reference:
//!
//! ```text
//! g: + a ->5 b      is      __then(__link(g, __insert(g, a), 5, b), g)
//! ```

use super::translate::{Form, Operand, Translator};
use super::types::{GRAPH, NODE};
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::types::INT;
use galrun_ir::{Op, Span};

#[derive(Clone, Copy)]
pub enum Step<'a> {
    /// Names the node that a chain's first arrow starts from.
    From(Tree<'a>),
    /// `+ n` or `- n`
    Membership(&'a str, Tree<'a>),
    Link(Arrow<'a>, Tree<'a>),
}

/// With the weights that are written, left to right.
#[derive(Clone, Copy)]
pub enum Arrow<'a> {
    Forward(Option<Tree<'a>>),
    Backward(Option<Tree<'a>>),
    Both(Option<Tree<'a>>, Option<Tree<'a>>),
}

impl<'a> Translator<'a, '_> {
    pub fn chain(&self, graph: Operand<'a>, steps: &[Step<'a>], span: Span) -> Operand<'a> {
        let place = self.expect(self.place(graph), GRAPH, "what stands before `:`");
        let effects = self.steps(place, steps.iter().copied()).unwrap_or(place);
        let value = self.library("__then", ":", &[effects, graph.value], span);
        Operand { value, form: Form::Chain(effects) }
    }

    /// `g + a - b;` changes `g` if that is a graph.
    pub fn sum_statement(&self, sum: Operand<'a>) -> Tree<'a> {
        let (mut first, mut steps) = (sum, Vec::new());
        while let Form::Sum(left, sign, right) = first.form {
            steps.push(Step::Membership(sign, right));
            first = *left;
        }
        let is_place =
            matches!(first.form, Form::Variable(_) | Form::Member(..) | Form::Element(..));
        match self.steps(self.place(first), steps.into_iter().rev()).filter(|_| is_place) {
            Some(effects) => self.if_type(first.value, GRAPH, effects, sum.value),
            None => sum.value,
        }
    }

    fn steps(&self, graph: Tree<'a>, steps: impl Iterator<Item = Step<'a>>) -> Option<Tree<'a>> {
        steps.fold(None, |earlier, step| {
            let node = match step {
                Step::Link(arrow, to) => return Some(self.link(graph, earlier?, arrow, to)),
                Step::From(node) => self.chain_node(node),
                Step::Membership(sign, node) => {
                    let function = if sign == "+" { "__insert" } else { "__take_out" };
                    self.library(function, sign, &[graph, node], node.span)
                }
            };
            Some(
                earlier
                    .map_or(node, |first| self.library("__then", ",", &[first, node], node.span)),
            )
        })
    }

    fn link(&self, graph: Tree<'a>, from: Tree<'a>, arrow: Arrow<'a>, to: Tree<'a>) -> Tree<'a> {
        let (function, weights) = match arrow {
            Arrow::Forward(weight) => ("__link", vec![weight]),
            Arrow::Backward(weight) => ("__link_back", vec![weight]),
            Arrow::Both(left, right) => ("__link_both", vec![left, right]),
        };
        let mut arguments = vec![graph, from];
        arguments.extend(weights.into_iter().map(|weight| match weight {
            Some(weight) => self.expect(weight, INT, "an edge's weight"),
            None => self.constant(Op::Int(1), INT, to.span),
        }));
        arguments.push(self.chain_node(to));
        self.library(function, ":", &arguments, to.span)
    }

    fn chain_node(&self, node: Tree<'a>) -> Tree<'a> {
        self.expect(node, NODE, "the end of an edge")
    }

    /// `g: a ? b`
    pub fn query(&self, graph: Tree<'a>, from: Tree<'a>, to: Tree<'a>, span: Span) -> Tree<'a> {
        let graph = self.expect(graph, GRAPH, "what `?` looks in");
        self.library("__query", "?", &[graph, self.chain_node(from), self.chain_node(to)], span)
    }

    /// `g.a ? b`
    pub fn dotted_query(&mut self, left: Operand<'a>, to: Tree<'a>, span: Span) -> Tree<'a> {
        match left.form {
            Form::Member(graph, from) => {
                self.query(graph.value, self.variable(from).value, to, span)
            }
            _ => self.fail(
                Diagnostic::error("`?` needs a graph to look in", span).help("write `g: a ? b`"),
            ),
        }
    }
}
