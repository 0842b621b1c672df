//! The grammar's actions: each turns one of GPL's forms into the shared syntax tree.

use super::RULES;
use super::syntax_error::two_signs;
use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::parsing::{Tree, Trees, arithmetic};
use crate::syntax::{
    BinaryOp, Declaration, ExprKind, Function, Item, Name, Operator, Param, Stmt, TypeExpr,
    UpdateOp,
};
use crate::types::{BOOL, CHAR, ERROR, INT, STRING, VOID};
use galrun_ir::{Op, Span, Type};

pub struct Translator<'a, 'e> {
    pub trees: Trees<'a, 'e>,
    /// Every use of a variable so far.
    pub mentions: Vec<Name<'a>>,
}

/// A type as written, such as `int[n][]`.
#[derive(Clone, Copy)]
pub struct SizedType<'a> {
    pub written: TypeExpr<'a>,
    /// What each pair of brackets holds, outermost first.
    sizes: &'a [Option<Tree<'a>>],
}

/// Each sign, and the prelude's function for it.
const OPERATORS: &[(&str, &str)] = &[
    ("+", "__plus"),
    ("-", "__minus"),
    ("*", "__times"),
    ("/", "__quotient"),
    ("%", "__remainder"),
    ("<", "__is_less"),
    ("<=", "__is_at_most"),
    (">", "__is_greater"),
    (">=", "__is_at_least"),
    ("==", "__is_equal"),
    ("!=", "__is_unequal"),
];

const ESCAPES: &[(char, char)] =
    &[('n', '\n'), ('r', '\r'), ('t', '\t'), ('\\', '\\'), ('\'', '\''), ('"', '"')];

impl<'a> Translator<'a, '_> {
    /// The body is a block of its own, so that a local may shadow a parameter.
    pub fn function(
        &self,
        result: SizedType<'a>,
        name: Name<'a>,
        params: &[Param<'a>],
        body: Stmt<'a>,
    ) -> Item<'a> {
        let (params, body) = (self.trees.slice(params), Some(self.trees.slice(&[body])));
        Item::Function(self.trees.arena.alloc(Function {
            name,
            params,
            result: result.written,
            body,
        }))
    }

    pub fn ty(&mut self, word: Name<'a>, sizes: &[Option<Tree<'a>>], span: Span) -> SizedType<'a> {
        let named = RULES.type_names.simple.iter().find(|(name, _)| *name == word.text);
        let element = named.map_or(ERROR, |(_, ty)| ty);
        let problem = if element == VOID && !sizes.is_empty() {
            "an array cannot hold `void`".to_owned()
        } else if sizes.len() > MAX_NESTING {
            format!("this type nests more than {MAX_NESTING} deep")
        } else {
            let ty = sizes.iter().fold(element, |ty, _| self.trees.arena.alloc(Type::List(ty)));
            return SizedType { written: TypeExpr { ty, span }, sizes: self.trees.slice(sizes) };
        };
        self.trees.errors.push(Diagnostic::error(problem, span));
        SizedType { written: TypeExpr { ty: ERROR, span }, sizes: &[] }
    }

    pub fn declarations(
        &self,
        ty: SizedType<'a>,
        variables: &[(Name<'a>, Option<Tree<'a>>)],
    ) -> Stmt<'a> {
        let declarations = variables.iter().map(|&(name, value)| {
            let value = value.map(|value| self.after_sizes(ty, value)).or_else(|| self.zeroed(ty));
            Declaration { name, ty: ty.written, value }
        });
        Stmt::Declare(self.trees.arena.alloc_slice_fill_iter(declarations))
    }

    /// `int[n][m]` starts as `n` arrays of `m` zeros, and `int[n][]` as `n` empty ones.
    fn zeroed(&self, SizedType { written, sizes }: SizedType<'a>) -> Option<Tree<'a>> {
        let sizes: Vec<_> = sizes.iter().map_while(|size| *size).collect();
        let element = crate::types::layers(written.ty).nth(sizes.len())?;
        let zero = self.trees.constant(Op::Zero, element, written.span);
        let array = |element, size: &Tree<'a>| {
            self.trees.library("__array", "[", &[self.size(size), element], written.span)
        };
        (!sizes.is_empty()).then(|| sizes.iter().rev().fold(zero, array))
    }

    /// An initialiser replaces the length, but the sizes are still checked and evaluated.
    fn after_sizes(&self, ty: SizedType<'a>, value: Tree<'a>) -> Tree<'a> {
        ty.sizes.iter().flatten().rev().fold(value, |value, size| {
            self.trees.library("__ignoring_size", "[", &[self.size(size), value], value.span)
        })
    }

    fn size(&self, size: Tree<'a>) -> Tree<'a> {
        self.trees.expect(size, INT, "an array's size")
    }

    /// `++i;` reads as two signs and would do nothing, which nobody means.
    pub fn effect(&mut self, expr: Tree<'a>) -> Stmt<'a> {
        let text = self.trees.source.slice(expr.span);
        if text.starts_with("++") || text.starts_with("--") {
            self.trees.errors.push(two_signs(expr.span));
        }
        Stmt::Expr(expr)
    }

    /// Reports a declaration in a `for` header, and keeps it so that its uses are no errors.
    pub fn misplaced(&mut self, declarations: Stmt<'a>, span: Span) -> &'a [Stmt<'a>] {
        let error = Diagnostic::error("a `for` header cannot hold a declaration", span);
        self.trees.errors.push(error.help("declare the variable before the loop"));
        self.trees.slice(&[declarations])
    }

    pub fn binary(&self, sign: &'a str, left: Tree<'a>, right: Tree<'a>, span: Span) -> Tree<'a> {
        if let Some((_, function)) = OPERATORS.iter().find(|(own, _)| *own == sign) {
            return self.trees.library(function, sign, &[left, right], span);
        }
        let (meaning, role) = match sign {
            "&&" => (BinaryOp::And, "an operand of `&&`"),
            _ => (BinaryOp::Or, "an operand of `||`"),
        };
        let [left, right] = [left, right].map(|operand| self.truth_of(operand, role));
        let kind = ExprKind::Binary(Operator { meaning, spelling: sign }, left, right);
        self.trees.retype(self.trees.expr(kind, span), BOOL)
    }

    pub fn unary(&mut self, sign: &'a str, operand: Tree<'a>, span: Span) -> Tree<'a> {
        let operand_text = self.trees.source.slice(operand.span);
        if matches!(self.trees.source.slice(span).as_bytes(), [b'+', b'+', ..] | [b'-', b'-', ..]) {
            self.trees.errors.push(two_signs(span).into_warning());
        }
        match sign {
            "!" => {
                let kind = ExprKind::Not(self.truth_of(operand, "the operand of `!`"));
                self.trees.retype(self.trees.expr(kind, span), BOOL)
            }
            "+" => self.trees.library("__unchanged", sign, &[operand], span),
            // The least int's digits are too large without their sign.
            _ if operand_text.parse() == Ok(i64::MIN.unsigned_abs()) => {
                self.trees.errors.retain(|error| error.span() != operand.span);
                self.trees.constant(Op::Int(i64::MIN), INT, span)
            }
            _ => self.trees.library("__negative", sign, &[operand], span),
        }
    }

    fn truth_of(&self, operand: Tree<'a>, role: &'static str) -> Tree<'a> {
        self.trees.retype(self.trees.expect(operand, BOOL, role), INT)
    }

    pub fn update(&self, sign: &'a str, target: Tree<'a>, value: Tree<'a>, span: Span) -> Tree<'a> {
        let operator = Operator { meaning: UpdateOp::Arith(arithmetic(sign)), spelling: sign };
        self.trees.expr(ExprKind::Update(operator, target, value), span)
    }

    pub fn call(&self, name: Name<'a>, arguments: &[Tree<'a>], span: Span) -> Tree<'a> {
        self.trees.expr(ExprKind::Call(name, self.trees.slice(arguments)), span)
    }

    /// `g.v`
    pub fn labelled_node(&self, graph: Tree<'a>, label: Name<'a>, span: Span) -> Tree<'a> {
        let role = "what stands before a `.name` without `()`";
        let graph = self.trees.expect(graph, super::GRAPH, role);
        let label = self.trees.constant(Op::String(label.text), STRING, label.span);
        self.trees.library("gpl_getNode", "getNode", &[graph, label], span)
    }

    pub fn variable(&mut self, name: Name<'a>) -> Tree<'a> {
        self.mentions.push(name);
        self.trees.expr(ExprKind::Variable(name.text), name.span)
    }

    pub fn int(&mut self, span: Span) -> Tree<'a> {
        match self.trees.source.slice(span).parse() {
            Ok(number) => self.trees.constant(Op::Int(number), INT, span),
            Err(_) => self.trees.fail(
                Diagnostic::error("this number is too large for an `int`", span)
                    .note(format!("the largest `int` is {}", i64::MAX)),
            ),
        }
    }

    pub fn character(&mut self, span: Span) -> Tree<'a> {
        let errors_before = self.trees.errors.len();
        let mut characters = self.trees.unescape(span, ESCAPES, |error| error).chars();
        match (characters.next(), characters.next()) {
            (Some(only), None) => self.trees.constant(Op::Int(u32::from(only).into()), CHAR, span),
            _ if self.trees.errors.len() > errors_before => {
                self.trees.constant(Op::Zero, CHAR, span)
            }
            _ => self.trees.fail(
                Diagnostic::error("single quotes hold exactly one character", span)
                    .help("a string takes double quotes"),
            ),
        }
    }

    pub fn string(&mut self, span: Span) -> Tree<'a> {
        let text = self.trees.unescape(span, ESCAPES, |error| error);
        self.trees.constant(Op::String(text), STRING, span)
    }
}
