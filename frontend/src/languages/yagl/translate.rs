//! The state of the grammar's actions, and the translation of operators and calls.

use super::sizes::LiteralLengths;
use super::types::QUERY;
use crate::Diagnostic;
use crate::parsing::{Tree, Trees, wraps_trees};
use crate::syntax::{Declaration, ExprKind, Name};
use crate::types::{BOOL, FLOAT, INT};
use galrun_ir::{Op, Span, Ty};

pub struct Translator<'a, 'e> {
    pub trees: Trees<'a, 'e>,
    /// One for each attribute of each node literal.
    pub attribute_columns: Vec<Declaration<'a>>,
    pub literal_lengths: LiteralLengths<'a>,
    pub is_in_function: bool,
    /// Where the latest `return` starts.
    pub last_return: u32,
    /// Each `2147483648` that has not met its minus sign.
    pub unnegated_limits: Vec<Span>,
}

/// An expression, which can still be read as something other than a value.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub value: Tree<'a>,
    pub form: Form<'a>,
}

#[derive(Clone, Copy)]
pub enum Form<'a> {
    Variable(Name<'a>),
    Member(&'a Operand<'a>, Name<'a>),
    Element(&'a Operand<'a>, Tree<'a>),
    /// With `+` or `-`.
    Sum(&'a Operand<'a>, &'a str, Tree<'a>),
    /// What it does before it yields its graph.
    Chain(Tree<'a>),
    Other,
}

impl<'a> From<Tree<'a>> for Operand<'a> {
    fn from(value: Tree<'a>) -> Self {
        Operand { value, form: Form::Other }
    }
}

wraps_trees!(Translator);

impl<'a, 'e> Translator<'a, 'e> {
    pub fn new(trees: Trees<'a, 'e>) -> Self {
        Translator {
            trees,
            attribute_columns: Vec::new(),
            literal_lengths: LiteralLengths::default(),
            is_in_function: false,
            last_return: 0,
            unnegated_limits: Vec::new(),
        }
    }

    pub fn variable(&self, name: Name<'a>) -> Operand<'a> {
        let value = self.expr(ExprKind::Variable(name.text), name.span);
        Operand { value, form: Form::Variable(name) }
    }

    pub fn binary(
        &self,
        left: Operand<'a>,
        sign: &'a str,
        right: Tree<'a>,
        span: Span,
    ) -> Operand<'a> {
        let function = match sign {
            "||" => "__or",
            "&&" => "__and",
            "==" | "!=" => "__is_equal",
            "<" => "__is_less",
            ">" => "__is_greater",
            "+" => "__plus",
            "-" => "__minus",
            "*" => "__times",
            _ => "__over",
        };
        let value = self.library(function, sign, &[left.value, right], span);
        match sign {
            "!=" => self.not(value, span).into(),
            "+" | "-" => Operand { value, form: Form::Sum(self.arena.alloc(left), sign, right) },
            _ => value.into(),
        }
    }

    pub fn negate(&mut self, value: Tree<'a>, span: Span) -> Tree<'a> {
        match value.kind {
            ExprKind::Constant(Op::Int(number), ty) if ty == INT => {
                self.unnegated_limits.pop_if(|limit| *limit == value.span);
                self.constant(Op::Int(i64::from(-number as i32)), INT, span)
            }
            _ => {
                let negated = self.library("__negated", "-", &[value], span);
                self.by_type(
                    value,
                    &[(INT, negated), (FLOAT, negated), (QUERY, negated)],
                    "has no negative",
                    span,
                )
            }
        }
    }

    pub fn not(&self, value: Tree<'a>, span: Span) -> Tree<'a> {
        let truth = self.retype(self.expect(value, BOOL, "the operand of `!`"), INT);
        self.retype(self.expr(ExprKind::Not(truth), span), BOOL)
    }

    pub fn call(&mut self, name: Name<'a>, arguments: &[Tree<'a>], span: Span) -> Tree<'a> {
        match name.text {
            "main" => self.fail(no_main("called", name.span)),
            "printf" => self.printf(arguments, span),
            // Only a built-in file can spell this.
            hidden if hidden.starts_with("__") => self.library(hidden, hidden, arguments, span),
            _ => self.expr(ExprKind::Call(name, self.slice(arguments)), span),
        }
    }

    /// The case for the type of `subject`, or an error that ends with `complaint`.
    pub fn by_type(
        &self,
        subject: Tree<'a>,
        cases: &[(Ty<'a>, Tree<'a>)],
        complaint: &str,
        span: Span,
    ) -> Tree<'a> {
        let (cases, complaint) = (self.slice(cases), &*self.arena.alloc_str(complaint));
        self.expr(ExprKind::ByType { subject, cases, complaint }, span)
    }

    /// `special` if `subject` is a `ty`, and else `usual`.
    pub fn if_type(
        &self,
        subject: Tree<'a>,
        ty: Ty<'a>,
        special: Tree<'a>,
        usual: Tree<'a>,
    ) -> Tree<'a> {
        use crate::types::{ERROR, UNKNOWN};
        self.by_type(subject, &[(ty, special), (UNKNOWN, usual), (ERROR, usual)], "", usual.span)
    }
}

pub fn no_main(verb: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("`main` cannot be {verb}"), span)
        .note("the statements outside functions are the program")
}
