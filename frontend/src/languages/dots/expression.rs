//! Translates expressions. What depends on types is left to the prelude's overloads.

use super::translate::Translator;
use super::tree::{self, Entry, Expr, Member};
use super::{GRAPH, NODE, NULL, NUM};
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::parsing::Tree;
use crate::syntax::{BinaryOp, ExprKind, Name, Operator};
use crate::types::{BOOL, ERROR, FLOAT, INT, STRING};
use galrun_ir::{Op, Span, Ty};

const ESCAPES: &[(char, char)] =
    &[('\\', '\\'), ('"', '"'), ('\'', '\''), ('n', '\n'), ('r', '\r'), ('t', '\t'), ('v', '\x0B')];

/// Each method of lists and dicts, its function in the prelude, and how many arguments it takes.
pub const METHODS: &[(&str, &str, usize)] = &[
    ("peek", "__peek", 0),
    ("dequeue", "__dequeue", 0),
    ("pop", "__dequeue", 0),
    ("enqueue", "__enqueue", 1),
    ("push", "__push", 1),
    ("remove", "__remove_key", 1),
];

/// The library's functions that give another result each time.
const VARYING: [&str; 6] = ["random", "clock", "load", "rmat", "grid", "random_graph"];

impl<'a> Translator<'a, '_> {
    pub fn value(&mut self, expr: &Expr<'a>) -> Tree<'a> {
        use tree::ExprKind as Kind;
        let span = expr.span;
        with_stack(|| match expr.kind {
            Kind::Number | Kind::Constant => self.constant(span),
            Kind::String => {
                let text = self.trees.unescape(span, ESCAPES, |error| error);
                self.trees.constant(Op::String(text), STRING, span)
            }
            Kind::Null => self.trees.constant(Op::Zero, NULL, span),
            Kind::Invalid => self.trees.constant(Op::Zero, ERROR, span),
            Kind::Variable(name) => self.variable(name),
            Kind::List(items) => {
                let items = self.values(items);
                self.trees.expr(ExprKind::List(items), span)
            }
            Kind::Braces(entries) => self.dict(entries, span),
            Kind::Subscript(edges, key)
                if let Some(weight) = self.weight_in_loop(edges, key, span) =>
            {
                weight
            }
            Kind::Subscript(container, key) => {
                let function = match container.member() {
                    Some((_, Member::Vertices)) => "__node_at",
                    _ => "__get",
                };
                let operands = [self.container(container), self.value(key)];
                self.trees.library(function, "[]", &operands, span)
            }
            Kind::Member(owner, Member::Value) => self.field_of_node("__value", owner, span),
            Kind::Member(_, member) => {
                let function = if member == Member::Vertices { "__nodes_of" } else { "__as_dict" };
                let container = self.container(expr);
                self.trees.library(function, ".", &[container], span)
            }
            Kind::Method(name, arguments) => self.method(name, arguments, span),
            Kind::Call(name, arguments) => self.call(name, arguments, span),
            Kind::Negate(value) => {
                let value = self.typed(value, NUM, "what follows `-`");
                let negated = ExprKind::Negate(self.trees.retype(value, FLOAT));
                self.trees.retype(self.trees.expr(negated, span), NUM)
            }
            Kind::Not(_) | Kind::Binary("&&" | "||", ..) => {
                let holds = self.condition(expr);
                self.trees.retype(holds, BOOL)
            }
            Kind::Binary(sign, left, right) => self.binary(sign, left, right, span),
        })
    }

    pub fn typed(&mut self, expr: &Expr<'a>, ty: Ty<'a>, role: &'static str) -> Tree<'a> {
        let value = self.value(expr);
        self.trees.expect(value, ty, role)
    }

    /// An int that is 1 or 0.
    pub fn condition(&mut self, expr: &Expr<'a>) -> Tree<'a> {
        let kind = with_stack(|| match expr.kind {
            tree::ExprKind::Not(inner) => ExprKind::Not(self.condition(inner)),
            tree::ExprKind::Binary(spelling @ ("&&" | "||"), left, right) => {
                let meaning = if spelling == "&&" { BinaryOp::And } else { BinaryOp::Or };
                let operator = Operator { meaning, spelling };
                ExprKind::Binary(operator, self.condition(left), self.condition(right))
            }
            _ => {
                let value = self.value(expr);
                self.trees.library("__truth", "a condition", &[value], expr.span).kind
            }
        });
        self.trees.expr(kind, expr.span)
    }

    /// A value that is only searched, counted or walked. No list or dict is built for a field.
    pub fn container(&mut self, expr: &Expr<'a>) -> Tree<'a> {
        match expr.member() {
            Some((owner, Member::Vertices)) => self.graph_before_dot(owner),
            Some((owner, Member::Out)) => self.field_of_node("__out", owner, expr.span),
            Some((owner, Member::In)) => {
                self.use_of_predecessors = Some(expr.span);
                self.field_of_node("__in", owner, expr.span)
            }
            _ => self.value(expr),
        }
    }

    pub fn values(&mut self, exprs: &[&Expr<'a>]) -> &'a [Tree<'a>] {
        self.trees.arena.alloc_slice_fill_iter(exprs.iter().map(|each| self.value(each)))
    }

    fn constant(&mut self, span: Span) -> Tree<'a> {
        let (op, ty) = match self.trees.source.slice(span) {
            "true" => (Op::Int(1), BOOL),
            "false" => (Op::Int(0), BOOL),
            "INF" => (Op::Float(f64::INFINITY.to_bits()), NUM),
            digits => match digits.parse::<f64>() {
                Ok(number) if number.is_finite() => (Op::Float(number.to_bits()), NUM),
                _ => {
                    let error = Diagnostic::error("this number is too large for a `num`", span);
                    return self.trees.fail(error.help("write `INF` for infinity"));
                }
            },
        };
        self.trees.constant(op, ty, span)
    }

    pub fn key(&mut self, key: &Expr<'a>) -> Tree<'a> {
        let key = self.value(key);
        self.trees.library("__key", "[]", &[key], key.span)
    }

    fn dict(&mut self, entries: &[Entry<'a>], span: Span) -> Tree<'a> {
        let mut items = Vec::new();
        for entry in entries {
            match *entry {
                Entry::Pair(key, value) => items.extend([self.key(key), self.value(value)]),
                Entry::Single(first) | Entry::Edge(tree::Edge { from: first, .. }) => {
                    let message = "nodes and edges stand in braces only where a graph is declared";
                    let error = Diagnostic::error(message, first.span);
                    return self.trees.fail(error.note("an entry of a dict is `key: value`"));
                }
            }
        }
        self.trees.expr(ExprKind::Map(self.trees.slice(&items)), span)
    }

    fn field_of_node(&mut self, function: &'a str, owner: &Expr<'a>, span: Span) -> Tree<'a> {
        let node = self.node_before_dot(owner);
        self.trees.library(function, ".", &[node], span)
    }

    pub fn node_before_dot(&mut self, owner: &Expr<'a>) -> Tree<'a> {
        self.typed(owner, NODE, "what stands before `.value`, `.in` or `.out`")
    }

    fn graph_before_dot(&mut self, owner: &Expr<'a>) -> Tree<'a> {
        self.typed(owner, GRAPH, "what stands before `.vertices`")
    }

    fn method(&mut self, name: Name<'a>, arguments: &[&Expr<'a>], span: Span) -> Tree<'a> {
        if let ("remove", [edges, other]) = (name.text, arguments)
            && let Some(ends) = self.ends_of_edge(edges, other)
        {
            return self.trees.library("__unlink", name.text, &ends, span);
        }
        let receiver = arguments[0];
        self.calls_with_effects += 1;
        let Some(&(_, function, count)) = METHODS.iter().find(|it| it.0 == name.text) else {
            return self.call(name, arguments, span);
        };
        if arguments.len() != 1 + count {
            let count = ["no argument", "one argument"][count];
            return self
                .trees
                .fail(Diagnostic::error(format!("`{}` takes {count}", name.text), span));
        }
        let (function, receiver) = match function {
            "__peek" => (function, self.value(receiver)),
            "__dequeue" if !receiver.is_place() => ("__peek", self.value(receiver)),
            _ => (function, self.place(receiver)),
        };
        let operands = [&[receiver], self.values(&arguments[1..])].concat();
        self.trees.library(function, name.text, &operands, span)
    }

    fn call(&mut self, name: Name<'a>, arguments: &[&Expr<'a>], span: Span) -> Tree<'a> {
        let built_in = (!self.resolve_function(name)).then_some(name.text);
        self.calls_with_effects += usize::from(built_in.is_none_or(|name| VARYING.contains(&name)));
        let kind = match (built_in, arguments) {
            (Some("print"), _) => {
                let values = self.values(arguments).iter();
                let shown = values.map(|v| self.trees.library("__show", "print", &[v], v.span));
                let values = self.trees.arena.alloc_slice_fill_iter(shown);
                ExprKind::Print { values, separator: "", terminator: "" }
            }
            (Some("len" | "isEmpty"), [counted]) => {
                let counted = self.container(counted);
                ExprKind::Call(name, self.trees.slice(&[counted]))
            }
            _ => ExprKind::Call(name, self.values(arguments)),
        };
        self.trees.expr(kind, span)
    }

    fn binary(&mut self, sign: &'a str, left: &Expr<'a>, right: &Expr<'a>, span: Span) -> Tree<'a> {
        let function = match sign {
            "==" => return self.equality(sign, left, right, span),
            "!=" => {
                let is_equal = self.equality(sign, left, right, span);
                let negated = ExprKind::Not(self.trees.retype(is_equal, INT));
                return self.trees.retype(self.trees.expr(negated, span), BOOL);
            }
            "in" => {
                let operands = [self.value(left), self.container(right)];
                return self.trees.library("__is_in", sign, &operands, span);
            }
            "+" => "__plus",
            "-" => "__minus",
            "*" => "__times",
            "/" => "__quotient",
            "%" => "__remainder",
            "<" => "__is_less",
            "<=" => "__is_at_most",
            ">" => "__is_greater",
            _ => "__is_at_least",
        };
        let operands = self.values(&[left, right]);
        self.trees.library(function, sign, operands, span)
    }

    /// A missing key equals `null` even where the dict's values cannot be that.
    fn equality(
        &mut self,
        sign: &'a str,
        left: &Expr<'a>,
        right: &Expr<'a>,
        span: Span,
    ) -> Tree<'a> {
        let tested = if left.is_null() { right } else { left };
        let (function, operands) = match tested.kind {
            _ if !left.is_null() && !right.is_null() => ("__is_same", self.values(&[left, right])),
            tree::ExprKind::Subscript(container, key) if container.member().is_none() => {
                let operands = self.values(&[container, key]);
                return self.trees.library("__is_null_at", "[]", operands, tested.span);
            }
            _ => ("__is_null", self.values(&[tested])),
        };
        self.trees.library(function, sign, operands, span)
    }
}

impl<'a> Expr<'a> {
    pub fn is_null(&self) -> bool {
        matches!(self.kind, tree::ExprKind::Null)
    }

    /// What stands before and after the dot, if this is a field.
    pub fn member(&self) -> Option<(&'a Expr<'a>, Member)> {
        let tree::ExprKind::Member(owner, member) = self.kind else { return None };
        Some((owner, member))
    }

    fn is_place(&self) -> bool {
        let mut root = self;
        while let tree::ExprKind::Subscript(container, _) = root.kind {
            root = container;
        }
        matches!(root.kind, tree::ExprKind::Variable(_) | tree::ExprKind::Member(..))
    }
}
