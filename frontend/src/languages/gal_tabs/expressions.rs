//! Translates constants and operators. What depends on types becomes a call into the prelude.

use super::node::{Form, Node};
use super::statements::Translator;
use super::{ANY_QUEUE, ANY_SET, ANY_SET_OF_SETS, EDGE_SET};
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::parsing::Tree;
use crate::syntax::{BinaryOp, ExprKind, Name, Operator};
use crate::types::{BOOL, FLOAT, INT, STRING, UNKNOWN};
use galrun_ir::{Op, Span, Ty};

impl<'a> Translator<'a, '_> {
    pub fn value(&mut self, node: &'a Node<'a>) -> Tree<'a> {
        let node = node.ungrouped();
        let span = node.span;
        with_stack(|| match node.form {
            Form::Constant(tree) => tree,
            Form::Variable(name) => self.variable(name),
            Form::Field(owner, name) => {
                let owner = self.value(owner);
                self.field(owner, name, span)
            }
            Form::Element(container, index) => self.element(container, index, span),
            Form::Call(..) | Form::Method(..) => self.call_for_value(node),
            Form::Parentheses(_) if let Some(pair) = node.as_pair() => {
                let ends = pair.map(|end| self.end(end));
                self.library("__pair", "(", &ends, span)
            }
            Form::Parentheses(elements) => self.path(elements, span),
            Form::Range(..) => self.path(&[node], span),
            Form::Set(elements) => self.set(elements, span),
            Form::Negate(operand) => {
                let operand = self.number_as(operand, "the operand of `-`");
                self.expr(ExprKind::Negate(operand), span)
            }
            Form::Not(operand) => {
                let operand = self.test(operand);
                self.negated(operand, span)
            }
            Form::Binary(sign, left, right) => self.binary(sign, left, right, span),
            Form::Assign(target, value) => self.assignment(target, value, span),
            Form::Update(sign, target, value) => self.update(sign, target, value, span),
        })
    }

    /// A value that is no operand of arithmetic, so that `(x)` may be a path of one num.
    pub fn whole_value(&mut self, node: &'a Node<'a>) -> Tree<'a> {
        let value = self.value(node);
        match (node.form, node.ungrouped().form) {
            (_, Form::Parentheses(_) | Form::Set(_)) => value,
            (Form::Parentheses(_), _) => self.library("__grouped", "(", &[value], node.span),
            _ => value,
        }
    }

    /// A condition, as the int that the checker takes for one.
    pub fn test(&mut self, node: &'a Node<'a>) -> Tree<'a> {
        if let Form::Assign(target, value) = node.ungrouped().form {
            let between = Span { start: target.span.end, end: value.span.start };
            if self.source.slice(between).ends_with("<-") {
                let warning = Diagnostic::error("this condition assigns", between).into_warning();
                self.errors
                    .push(warning.help("a comparison with a negative num needs a space: `x < -1`"));
            }
        }
        let value = self.value(node);
        self.library("__holds", "a condition", &[value], value.span)
    }

    pub fn number_as(&mut self, node: &'a Node<'a>, role: &'static str) -> Tree<'a> {
        let value = self.value(node);
        self.expect(value, FLOAT, role)
    }

    fn negated(&self, test: Tree<'a>, span: Span) -> Tree<'a> {
        self.retype(self.expr(ExprKind::Not(test), span), BOOL)
    }

    fn binary(
        &mut self,
        sign: &'a str,
        left: &'a Node<'a>,
        right: &'a Node<'a>,
        span: Span,
    ) -> Tree<'a> {
        match sign {
            "and" | "or" => {
                let meaning = if sign == "and" { BinaryOp::And } else { BinaryOp::Or };
                let operator = Operator { meaning, spelling: sign };
                let kind = ExprKind::Binary(operator, self.test(left), self.test(right));
                self.retype(self.expr(kind, span), BOOL)
            }
            "in" => self.membership(left, right, span),
            _ => {
                let operands = [self.operand(sign, left, right), self.operand(sign, right, left)];
                self.operation(sign, operands, span)
            }
        }
    }

    /// Beside `G.V`, nums stand for vertices.
    fn operand(&mut self, sign: &str, node: &'a Node<'a>, other: &'a Node<'a>) -> Tree<'a> {
        let value =
            if matches!(sign, "=" | "!=") { self.whole_value(node) } else { self.value(node) };
        match other.as_graph_part() {
            Some((_, Name { text: "V", .. })) => self.vertices(value),
            _ => value,
        }
    }

    pub fn vertices(&self, value: Tree<'a>) -> Tree<'a> {
        self.library(
            "__as_vertices",
            "what is combined with a graph's vertices",
            &[value],
            value.span,
        )
    }

    /// For the sign of an operator or of an update.
    pub fn operation(&self, sign: &'a str, operands: [Tree<'a>; 2], span: Span) -> Tree<'a> {
        let function = match sign {
            "=" => "__same",
            "!=" => {
                return self.negated(
                    self.retype(self.library("__same", sign, &operands, span), INT),
                    span,
                );
            }
            "<" => "__less",
            "<=" => "__at_most",
            ">" => "__greater",
            ">=" => "__at_least",
            "+" | "+=" => "__plus",
            "-" | "-=" => "__minus",
            "*" | "*=" => "__times",
            "/" | "/=" => "__divided",
            _ => "__remainder",
        };
        self.library(function, sign, &operands, span)
    }

    /// Every edge takes memory for the rest of the run, so `(a, b) in edges` makes none.
    fn membership(
        &mut self,
        element: &'a Node<'a>,
        container: &'a Node<'a>,
        span: Span,
    ) -> Tree<'a> {
        let Some(pair) = element.as_pair() else {
            return self.search(element, container, span);
        };
        let ([src, dest], container) = (pair.map(|end| self.end(end)), self.whole_value(container));
        let by_ends = self.library("__are_joined", "in", &[src, dest, container], span);
        let element = self.library("__pair", "(", &[src, dest], element.span);
        let general = self.library("__is_in", "in", &[element, container], span);
        self.special_case(container, (EDGE_SET, by_ends), general)
    }

    /// `x in {a..b}` makes no set, and a queue in a variable may build its index.
    fn search(&mut self, element: &'a Node<'a>, container: &'a Node<'a>, span: Span) -> Tree<'a> {
        if let Form::Set(&[&Node { form: Form::Range(first, last), .. }]) = container.form {
            let number = self.number_as(element, "what is looked for in a range");
            let [first, end] = self.range_bounds(first, last);
            return self.library("__is_in_range", "in", &[number, first, end], span);
        }
        let operands = [self.whole_value(element), self.whole_value(container)];
        let general = self.library("__is_in", "in", &operands, span);
        if !matches!(container.form, Form::Variable(_)) {
            return general;
        }
        let indexing = self.library("__indexing_is_in", "in", &operands, span);
        self.special_case(operands[1], (ANY_QUEUE, indexing), general)
    }

    /// A set in a variable may close up its gaps while it is being indexed.
    fn element(&mut self, container: &'a Node<'a>, index: &'a Node<'a>, span: Span) -> Tree<'a> {
        let operands = [self.whole_value(container), self.number_as(index, "an index")];
        let general = self.library("__element_at", "[]", &operands, span);
        let root = container.as_graph_part().map_or(container, |(graph, _)| graph);
        if !matches!(root.form, Form::Variable(_)) || matches!(container.form, Form::Parentheses(_))
        {
            return general;
        }
        let compacting = self.library("__compacting_element_at", "[]", &operands, span);
        self.special_case(operands[0], (ANY_SET, compacting), general)
    }

    /// `general`, unless `subject` has the special case's type.
    pub fn special_case(
        &self,
        subject: Tree<'a>,
        special: (Ty<'a>, Tree<'a>),
        general: Tree<'a>,
    ) -> Tree<'a> {
        let cases = self.slice(&[special, (UNKNOWN, general)]);
        self.expr(ExprKind::ByType { subject, cases, complaint: "" }, general.span)
    }

    fn set(&mut self, elements: &[&'a Node<'a>], span: Span) -> Tree<'a> {
        if elements.is_empty() {
            return self.constant(Op::Zero, ANY_SET, span);
        }
        // As a literal of the shared tree, `{{}}` takes its type from where it is used.
        if let [Node { form: Form::Set([]), .. }] = elements {
            let empty = self.constant(Op::Zero, ANY_SET, span);
            let entry = self.slice(&[self.library("__key", "{", &[empty], span), empty]);
            return self.retype(self.expr(ExprKind::Map(entry), span), ANY_SET_OF_SETS);
        }
        if let Some(pairs) = elements.iter().map(|each| each.as_pair()).collect::<Option<Vec<_>>>()
        {
            let ends: Vec<_> = pairs.concat().into_iter().map(|end| self.end(end)).collect();
            return self.library("__set_of_pairs", "{", &[self.list(&ends, span)], span);
        }
        let list = match elements.iter().any(|each| each.is_range()) {
            true => self.numbers(elements, span, |this, each| {
                this.number_as(each, "an element beside a range")
            }),
            false => {
                let values: Vec<_> = elements.iter().map(|each| self.whole_value(each)).collect();
                self.list(&values, span)
            }
        };
        self.library("__set_of", "{", &[list], span)
    }

    fn path(&mut self, elements: &[&'a Node<'a>], span: Span) -> Tree<'a> {
        let numbers = self.numbers(elements, span, Self::end);
        self.library("__path_of", "(", &[numbers], span)
    }

    /// One list of all the elements, with ranges spelt out.
    fn numbers(
        &mut self,
        elements: &[&'a Node<'a>],
        span: Span,
        translate: fn(&mut Self, &'a Node<'a>) -> Tree<'a>,
    ) -> Tree<'a> {
        let mut all = None;
        for run in elements.chunk_by(|a, b| !a.is_range() && !b.is_range()) {
            let part = if let Form::Range(first, last) = run[0].form {
                let range = self.range(first, last, run[0].span);
                self.library("__as_numbers", "..", &[range], span)
            } else {
                let values: Vec<_> = run.iter().map(|each| translate(self, each)).collect();
                self.list(&values, span)
            };
            all = Some(all.map_or(part, |all| self.library("__joined", ",", &[all, part], span)));
        }
        all.unwrap_or_else(|| self.list(&[], span))
    }

    /// The ints from `first` to `last`.
    pub fn range(&mut self, first: &'a Node<'a>, last: &'a Node<'a>, span: Span) -> Tree<'a> {
        let bounds = self.range_bounds(first, last);
        self.library("range", "..", &bounds, span)
    }

    fn range_bounds(&mut self, first: &'a Node<'a>, last: &'a Node<'a>) -> [Tree<'a>; 2] {
        [(first, "__range_start"), (last, "__range_end")].map(|(bound, function)| {
            let number = self.number_as(bound, "an end of a range");
            self.library(function, "..", &[number], bound.span)
        })
    }

    fn end(&mut self, node: &'a Node<'a>) -> Tree<'a> {
        let value = self.value(node);
        self.library("__index_of", "a part of an edge or path", &[value], node.span)
    }

    fn list(&self, values: &[Tree<'a>], span: Span) -> Tree<'a> {
        self.expr(ExprKind::List(self.slice(values)), span)
    }

    pub fn number(&mut self, Name { text, span }: Name<'a>) -> Tree<'a> {
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => {
                self.constant(Op::Float(number.to_bits()), FLOAT, span)
            }
            _ => self.fail(Diagnostic::error("this number is too large for a `num`", span)),
        }
    }

    /// A backslash is an ordinary character unless a quote or another backslash follows it.
    pub fn string(&self, span: Span) -> Tree<'a> {
        let inner = self.source.slice(Span { start: span.start + 1, end: span.end - 1 });
        let pieces: Vec<_> = inner.split("\\\\").map(|piece| piece.replace("\\\"", "\"")).collect();
        self.constant(Op::String(self.arena.alloc_str(&pieces.join("\\"))), STRING, span)
    }
}
