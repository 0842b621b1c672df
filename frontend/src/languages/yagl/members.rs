//! Translates `x.name`, `x[i]` and assignment, whose meanings depend on the type of `x`.
//!
//! A node's attribute may have any name, so `x.length` or `x.weight[i]` alone says nothing.

use super::translate::{Form, Operand, Translator};
use super::types::{ANY_ARRAY, DISTANCES, EDGE, GRAPH, NODE, PATH, QUERY};
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::parsing::Tree;
use crate::syntax::{ExprKind, Name, Operator, UpdateOp};
use crate::types::{ERROR, INT, STRING, UNKNOWN};
use galrun_ir::{Arith, Op, Span, Ty, Type};

/// A member, the types that have it, and the function that reads it.
const MEMBERS: &[(&str, &[Ty], &str)] = &[
    ("length", &[STRING, ANY_ARRAY, PATH, DISTANCES], "__length"),
    ("src", &[EDGE, QUERY], "__source"),
    ("dest", &[EDGE, QUERY], "__destination"),
    ("attr", &[EDGE, QUERY], "__edge_weight"),
    ("num_nodes", &[GRAPH], "__node_count"),
    ("nodes", &[GRAPH], "__all_nodes"),
    ("edges", &[GRAPH], "__all_edges"),
];

/// A graph's member that takes subscripts, an example of them, their types, and its function.
const GRAPH_TABLES: &[(&str, &str, &[Ty], &str)] = &[
    ("node", "i", &[INT], "__node_at"),
    ("nodes", "i", &[INT], "__node_at"),
    ("edges", "i", &[INT], "__edge_at"),
    ("num_neighbors", "n", &[NODE], "__neighbor_count"),
    ("neighbor", "n, i", &[NODE, INT], "__neighbor"),
    ("weight", "a, b", &[NODE, NODE], "__weight_between"),
];

impl<'a> Translator<'a, '_> {
    pub fn member(&self, object: Operand<'a>, name: Name<'a>, span: Span) -> Operand<'a> {
        let mut cases = vec![(NODE, self.attribute(object.value, name, span))];
        if let Some((_, types, function)) = MEMBERS.iter().find(|member| member.0 == name.text) {
            let read = self.library(function, name.text, &[object.value], span);
            cases.extend(types.iter().map(|ty| (*ty, read)));
        }
        cases.extend(self.misused_table(object.value, name, span).map(|error| (GRAPH, error)));
        let mut value = self.by_type(object.value, &cases, &lacks(name), span);
        if let (Form::Member(graph, Name { text: listed @ ("nodes" | "edges"), .. }), "length") =
            (object.form, name.text)
        {
            let function = if listed == "nodes" { "__node_count" } else { "__edge_count" };
            let count = self.library(function, name.text, &[graph.value], span);
            value = self.if_type(graph.value, GRAPH, count, value);
        }
        Operand { value, form: Form::Member(self.arena.alloc(object), name) }
    }

    fn attribute(&self, node: Tree<'a>, name: Name<'a>, span: Span) -> Tree<'a> {
        let read = |column| self.library("__attribute", name.text, &[node, column], span);
        match name.text {
            "name" => self.by_name_type(self.library("__name_of", "name", &[node], span), read),
            _ => self.with_column(node, name, span, read),
        }
    }

    /// `using` the attribute's column, or an error if no node literal declares it.
    fn with_column(
        &self,
        node: Tree<'a>,
        name: Name<'a>,
        span: Span,
        using: impl Fn(Tree<'a>) -> Tree<'a>,
    ) -> Tree<'a> {
        let column = self.variable(self.column(name)).value;
        let complaint = format!("{}: no node is declared with that attribute", lacks(name));
        let undeclared = self.by_type(node, &[], &complaint, span);
        self.by_type(column, &[(ERROR, undeclared), (UNKNOWN, using(column))], "", span)
    }

    /// `as_string`, unless the program's node literals give `name` another type.
    fn by_name_type(&self, as_string: Tree<'a>, using: impl Fn(Tree<'a>) -> Tree<'a>) -> Tree<'a> {
        let span = as_string.span;
        let column = self.variable(self.column(Name { text: "name", span })).value;
        let strings = &Type::Map(NODE, STRING);
        let cases = [(ERROR, as_string), (strings, as_string), (UNKNOWN, using(column))];
        self.by_type(column, &cases, "", span)
    }

    /// The error for one of a graph's tables with the wrong number of subscripts.
    fn misused_table(&self, graph: Tree<'a>, name: Name<'a>, span: Span) -> Option<Tree<'a>> {
        let (table, example, ..) = GRAPH_TABLES.iter().find(|table| table.0 == name.text)?;
        Some(self.by_type(graph, &[], &format!("is read as `g.{table}[{example}]`"), span))
    }

    pub fn subscript(
        &mut self,
        whole: Operand<'a>,
        indices: &[Tree<'a>],
        span: Span,
    ) -> Operand<'a> {
        let index = self.expect(indices[0], INT, "an array's index");
        let mut value = match indices {
            [_] => {
                let element = self.element(whole.value, index, span);
                let character = self.library("__character", "[]", &[whole.value, index], span);
                let cases = [
                    (ANY_ARRAY, element),
                    (PATH, element),
                    (DISTANCES, element),
                    (STRING, character),
                ];
                self.by_type(whole.value, &cases, "has no elements", span)
            }
            _ => self.by_type(whole.value, &[], "does not take several subscripts", span),
        };
        if let Form::Member(graph, name) = whole.form
            && let Some((.., types, function)) = GRAPH_TABLES.iter().find(|t| t.0 == name.text)
            && types.len() == indices.len()
        {
            let typed =
                indices.iter().zip(*types).map(|(i, ty)| self.expect(i, ty, "this subscript"));
            let arguments: Vec<_> = std::iter::once(graph.value).chain(typed).collect();
            let read = self.library(function, name.text, &arguments, span);
            value = self.if_type(graph.value, GRAPH, read, value);
        }
        if let Err(error) = self.literal_lengths.check_index(whole.value, indices[0]) {
            self.errors.push(error);
        }
        match indices {
            [_] => Operand { value, form: Form::Element(self.arena.alloc(whole), index) },
            _ => value.into(),
        }
    }

    fn element(&self, array: Tree<'a>, index: Tree<'a>, span: Span) -> Tree<'a> {
        let items = self.expr(ExprKind::Field(array, Name { text: "items", span }), array.span);
        self.expr(ExprKind::Subscript(items, index), span)
    }

    /// `a.add(x)`
    pub fn method(
        &mut self,
        object: Operand<'a>,
        name: Name<'a>,
        arguments: &[Tree<'a>],
        span: Span,
    ) -> Tree<'a> {
        let ("add", &[element]) = (name.text, arguments) else {
            let error = Diagnostic::error(format!("`.{}` cannot be called so", name.text), span);
            return self.fail(match GRAPH_TABLES.iter().find(|table| table.0 == name.text) {
                Some((table, example, ..)) => error.help(format!("write `g.{table}[{example}]`")),
                None => error.note("the only method is an array's `add`, with one argument"),
            });
        };
        let added = self.library("__add_element", "add", &[self.place(object), element], span);
        self.by_type(object.value, &[(ANY_ARRAY, added)], &lacks(name), span)
    }

    /// Assigning a `String` to a node renames it.
    pub fn assign(&self, target: Operand<'a>, sum: Operand<'a>, span: Span) -> Operand<'a> {
        let value = sum.value;
        let stored = match target.form {
            Form::Member(node, name) => {
                let mut stored = self.assign_attribute(node.value, name, value, span);
                if let Some(grown) =
                    self.grown_in_place(target, sum, span).filter(|_| name.text != "name")
                {
                    stored = self.if_type(target.value, STRING, grown, stored);
                }
                self.by_type(node.value, &[(NODE, stored)], &cannot_change(name), target.value.span)
            }
            _ => self.expr(ExprKind::Assign(self.place(target), value), span),
        };
        let renamed = self.if_type(value, STRING, self.rename(target.value, value, span), stored);
        self.if_type(target.value, NODE, renamed, stored).into()
    }

    /// `n.text = n.text + a + b` as `n.text += a + b`, which does not copy the string.
    fn grown_in_place(
        &self,
        target: Operand<'a>,
        sum: Operand<'a>,
        span: Span,
    ) -> Option<Tree<'a>> {
        let (mut first, mut terms) = (sum, Vec::new());
        while let Form::Sum(left, "+", right) = first.form {
            terms.push(right);
            first = *left;
        }
        let text = self.source.slice(target.value.span);
        if self.source.slice(first.value.span) != text
            || text.contains(['(', '='])
            || terms.is_empty()
        {
            return None;
        }
        let joined = |head, term: Tree<'a>| self.library("__plus", "+", &[head, term], span);
        let tail = terms.into_iter().rev().fold(self.constant(Op::Zero, STRING, span), joined);
        let operator = Operator { meaning: UpdateOp::Arith(Arith::Add), spelling: "+" };
        Some(self.expr(ExprKind::Update(operator, self.place(target), tail), span))
    }

    fn assign_attribute(
        &self,
        node: Tree<'a>,
        name: Name<'a>,
        value: Tree<'a>,
        span: Span,
    ) -> Tree<'a> {
        if name.text == "name" {
            return self.by_name_type(self.rename(node, value, span), |column| {
                self.library("__set_typed_name", "name", &[node, value, column], span)
            });
        }
        self.with_column(node, name, span, |column| {
            let key = self.library("__used", name.text, &[node], node.span);
            let cell = self.expr(ExprKind::Subscript(column, key), span);
            self.expr(ExprKind::Assign(cell, value), span)
        })
    }

    fn rename(&self, node: Tree<'a>, name: Tree<'a>, span: Span) -> Tree<'a> {
        self.library("__rename", "=", &[node, self.expect(name, STRING, "a node's name")], span)
    }

    /// The operand as something to change. The checker rejects it if it is only a value.
    pub fn place(&self, operand: Operand<'a>) -> Tree<'a> {
        let span = operand.value.span;
        match operand.form {
            Form::Element(array, index) => {
                let element = self.element(with_stack(|| self.place(*array)), index, span);
                let complaint = "has no elements that can be changed";
                self.by_type(array.value, &[(ANY_ARRAY, element)], complaint, span)
            }
            Form::Member(node, name) => {
                let cell = self.with_column(node.value, name, span, |column| {
                    let key = self.library("__entered", name.text, &[node.value, column], span);
                    self.expr(ExprKind::Subscript(column, key), span)
                });
                self.by_type(node.value, &[(NODE, cell)], &cannot_change(name), span)
            }
            _ => operand.value,
        }
    }
}

fn lacks(member: Name) -> String {
    format!("has no `{}`", member.text)
}

fn cannot_change(member: Name) -> String {
    format!("{} that can be changed", lacks(member))
}
