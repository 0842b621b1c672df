//! Translates a graph literal. Its nodes and the order of its edges are known before it runs.
//!
//! ```text
//! [b -(x)> a; a -- b;]      nodes: b, a      edges: a to b, b to a      weights: x, 0
//! ```

use crate::parsing::{Tree, Trees};
use crate::syntax::{ExprKind, Name};
use crate::types::{INT, STRING};
use foldhash::HashMap;
use galrun_ir::{Op, Span};
use std::collections::BTreeMap;

/// One part of a literal: a chain, from whose last node edges may fan out.
pub struct Chain<'a> {
    pub start: Name<'a>,
    pub steps: Vec<(Arrow<'a>, Name<'a>)>,
    pub fan: Option<(Arrow<'a>, Vec<Name<'a>>)>,
}

#[derive(Clone, Copy)]
pub struct Arrow<'a> {
    pub weight: Option<Tree<'a>>,
    pub heads: Heads,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heads {
    Forward,
    Both,
}

pub fn translate<'a>(trees: &Trees<'a, '_>, chains: &[Chain<'a>], span: Span) -> Tree<'a> {
    let int = |number: usize| trees.constant(Op::Int(number as i64), INT, span);
    let list = |items: Vec<Tree<'a>>| trees.expr(ExprKind::List(trees.slice(&items)), span);
    let mut literal = Literal { weights: vec![int(0)], ..Literal::default() };
    chains.iter().for_each(|chain| literal.add_chain(trees, chain));

    let Literal { names, ids, weights, edges } = literal;
    let arguments = [
        int(span.start as usize),
        list(
            names.into_iter().map(|name| trees.constant(Op::String(name), STRING, span)).collect(),
        ),
        list(edges.keys().map(|(source, _)| int(ids[source])).collect()),
        list(edges.keys().map(|(_, target)| int(ids[target])).collect()),
        list(edges.values().copied().map(int).collect()),
        list(weights),
    ];
    trees.library("__graph_literal", "[", &arguments, span)
}

#[derive(Default)]
struct Literal<'a> {
    /// The nodes' names, by id.
    names: Vec<&'a str>,
    ids: HashMap<&'a str, usize>,
    /// Zero, and then each weight as it is written, so that each is evaluated once and in order.
    weights: Vec<Tree<'a>>,
    /// Each edge's position in `weights`.
    edges: BTreeMap<(&'a str, &'a str), usize>,
}

impl<'a> Literal<'a> {
    fn add_chain(&mut self, trees: &Trees<'a, '_>, chain: &Chain<'a>) {
        let mut last = chain.start.text;
        self.add_node(last);
        for (arrow, next) in &chain.steps {
            self.add_edges(trees, last, *arrow, &[*next]);
            last = next.text;
        }
        if let Some((arrow, targets)) = &chain.fan {
            self.add_edges(trees, last, *arrow, targets);
        }
    }

    fn add_edges(
        &mut self,
        trees: &Trees<'a, '_>,
        source: &'a str,
        arrow: Arrow<'a>,
        targets: &[Name<'a>],
    ) {
        let position = if arrow.weight.is_some() { self.weights.len() } else { 0 };
        self.weights.extend(arrow.weight.map(|value| trees.expect(value, INT, "an edge's weight")));
        for target in targets {
            self.add_node(target.text);
            self.edges.insert((source, target.text), position);
            if arrow.heads == Heads::Both {
                self.edges.insert((target.text, source), position);
            }
        }
    }

    fn add_node(&mut self, name: &'a str) {
        if *self.ids.entry(name).or_insert(self.names.len()) == self.names.len() {
            self.names.push(name);
        }
    }
}
