//! Translates fields, and everything that can be assigned to.
//!
//! A vertex or an edge is a number, and each field is a hidden list that those numbers index:
//!
//! ```text
//! v.depth            __cell(__field_depth, __owner(v))
//! v.depth += 1       __field_depth[__slot <- __grown(__field_depth, __owner(v))]
//!                        <- __plus(__field_depth[__slot], 1)
//! ```

use super::node::{Form, Node};
use super::statements::Translator;
use super::{GRAPH, PATH};
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::parsing::{Tree, arithmetic};
use crate::syntax::{ExprKind, FIELD_PREFIX, Name, Operator, UpdateOp};
use crate::types::{FLOAT, UNKNOWN};
use galrun_ir::Span;

/// A variable of each function, which lets an update evaluate the owner of its field once.
pub const SLOT: &str = "__slot";

/// The prelude declares the lists of these.
const BUILT_IN_FIELDS: [&str; 4] = ["index", "src", "dest", "weight"];

const OWNER_ROLE: &str = "the owner of a field";

impl<'a> Translator<'a, '_> {
    pub fn field(&mut self, owner: Tree<'a>, name: Name<'a>, span: Span) -> Tree<'a> {
        if matches!(name.text, "V" | "E") {
            return self.graph_part(owner, name, span);
        }
        let operands =
            [self.column(name), self.library("__owner", OWNER_ROLE, &[owner], owner.span)];
        self.library("__cell", ".", &operands, span)
    }

    /// The node as something that a call may change, if it can be that, and else its value.
    pub fn changeable(&mut self, node: &'a Node<'a>) -> Tree<'a> {
        match node.form {
            Form::Field(graph, name @ Name { text: "V" | "E", .. }) => {
                let graph = with_stack(|| self.changeable(graph));
                self.graph_part(graph, name, node.span)
            }
            Form::Field(owner, name) if !BUILT_IN_FIELDS.contains(&name.text) => {
                self.field_place(owner, name, node.span)
            }
            _ => self.whole_value(node),
        }
    }

    pub fn assignment(
        &mut self,
        target: &'a Node<'a>,
        value: &'a Node<'a>,
        span: Span,
    ) -> Tree<'a> {
        // As an update, `G.E <- G.E + more` costs only what it adds.
        if let (Form::Field(..), Form::Binary(sign @ ("+" | "-"), left, right)) =
            (target.form, value.form)
            && target.is_named()
            && self.source.slice(left.span) == self.source.slice(target.span)
        {
            return self.update(sign, target, right, span);
        }
        let value = self.whole_value(value);
        match target.as_graph_part() {
            Some((graph, part)) => self.change_graph("<-", graph, part, value, span),
            None => {
                let place = self.place(target);
                self.store(target, place, value, span)
            }
        }
    }

    pub fn update(
        &mut self,
        sign: &'a str,
        target: &'a Node<'a>,
        value: &'a Node<'a>,
        span: Span,
    ) -> Tree<'a> {
        let value = self.value(value);
        if let Some((graph, part)) = target.as_graph_part() {
            return self.change_graph(sign, graph, part, value, span);
        }
        let place = self.place(target);
        let old = match target.ungrouped().form {
            Form::Element(..) => {
                let operator =
                    Operator { meaning: UpdateOp::Arith(arithmetic(sign)), spelling: sign };
                return self.expr(ExprKind::Update(operator, place, value), span);
            }
            Form::Field(_, name) => {
                let kind = ExprKind::Subscript(
                    self.column(name),
                    self.variable(Name { text: SLOT, ..name }),
                );
                self.expr(kind, target.span)
            }
            _ => place,
        };
        self.store(target, place, self.operation(sign, [old, value], span), span)
    }

    fn store(
        &self,
        target: &'a Node<'a>,
        place: Tree<'a>,
        value: Tree<'a>,
        span: Span,
    ) -> Tree<'a> {
        let value = match target.form {
            Form::Element(..) => self.expect(value, FLOAT, "an element of a path"),
            _ => value,
        };
        self.expr(ExprKind::Assign(place, value), span)
    }

    /// The prelude keeps a graph's vertices and edges in step.
    fn change_graph(
        &mut self,
        sign: &'a str,
        graph: &'a Node<'a>,
        part: Name<'a>,
        value: Tree<'a>,
        span: Span,
    ) -> Tree<'a> {
        let graph = self.changeable(graph);
        let old = self.graph_part(graph, part, span);
        let (verb, value) = match sign {
            "<-" => ("assign", value),
            "+" | "+=" => ("add", value),
            "-" | "-=" => ("remove", value),
            _ if part.text == "V" => {
                ("assign", self.operation(sign, [old, self.vertices(value)], span))
            }
            _ => ("assign", self.operation(sign, [old, value], span)),
        };
        let operands = [self.expect(graph, GRAPH, "the owner of `V` or `E`"), value];
        let function = self.arena.alloc_str(&format!("__{verb}_{}", part.text));
        let spelling = self.arena.alloc_str(&format!(".{} {sign}", part.text));
        self.library(function, spelling, &operands, span)
    }

    fn place(&mut self, target: &'a Node<'a>) -> Tree<'a> {
        match target.ungrouped().form {
            Form::Variable(name) => self.variable(name),
            Form::Field(owner, name) => self.field_place(owner, name, target.span),
            Form::Element(path, index) => {
                let path = self.changeable(path);
                let numbers = self.retype(self.expect(path, PATH, "a container whose element is assigned"), UNKNOWN);
                let index = self.number_as(index, "an index");
                self.expr(ExprKind::Subscript(numbers, index), target.span)
            }
            _ => self.fail(
                Diagnostic::error("only a variable, a field or an element of a path can be assigned", target.span)
                    .note("`<-` always assigns, so a comparison with a negative num needs a space: `x < -1`"),
            ),
        }
    }

    fn field_place(&mut self, owner: &'a Node<'a>, name: Name<'a>, span: Span) -> Tree<'a> {
        let function = match name.text {
            "index" => "__owner_of_index",
            "src" | "dest" => "__owner_of_end",
            _ => "__owner",
        };
        let (column, owner) = (self.column(name), self.value(owner));
        let owner = self.library(function, OWNER_ROLE, &[owner], span);
        let slot = self.library("__grown", ".", &[column, owner], span);
        let slot =
            self.expr(ExprKind::Assign(self.variable(Name { text: SLOT, ..name }), slot), span);
        self.expr(ExprKind::Subscript(column, slot), span)
    }

    fn graph_part(&self, graph: Tree<'a>, part: Name<'a>, span: Span) -> Tree<'a> {
        self.expr(ExprKind::Field(self.expect(graph, GRAPH, "the owner of `V` or `E`"), part), span)
    }

    fn column(&mut self, field: Name<'a>) -> Tree<'a> {
        let name =
            Name { text: self.arena.alloc_str(&[FIELD_PREFIX, field.text].concat()), ..field };
        if !BUILT_IN_FIELDS.contains(&field.text) {
            self.columns.entry(field.text).or_insert(name);
        }
        self.variable(name)
    }
}
