//! The grammar's actions: each turns one of GAL's expressions into the shared syntax tree.

use super::declarations::simple_type;
use crate::Diagnostic;
use crate::parsing::{Tree, Trees, arithmetic, wraps_trees};
use crate::syntax::{BinaryOp, ExprKind, Name, Operator, Stmt, UpdateOp};
use crate::types::{EDGES, ERROR, FLOAT, INT, STRING, UNKNOWN};
use galrun_ir::{Arith, Cond, Op, Span, Ty};

pub struct Translator<'a, 'e> {
    pub trees: Trees<'a, 'e>,
    /// For library source, the types that it may use beside GAL's and the generics `T` and `K`.
    pub library_types: Option<&'static [(&'static str, Ty<'static>)]>,
    /// Whether the file declares structs whose types are not known yet, so that it will be parsed
    /// again.
    pub awaits_structs: bool,
}

wraps_trees!(Translator);

impl<'a> Translator<'a, '_> {
    /// `f = fopen(path);` declares `f`.
    pub fn expression_statement(&self, expr: Tree<'a>) -> Stmt<'a> {
        if let ExprKind::Assign(target, value) = expr.kind
            && let ExprKind::Variable(text) = target.kind
            && let ExprKind::Call(Name { text: "fopen", .. }, _) = value.kind
        {
            return Stmt::AssignOrDeclare(Name { text, span: target.span }, value);
        }
        Stmt::Expr(expr)
    }

    pub fn binary(
        &mut self,
        sign: &'a str,
        left: Tree<'a>,
        right: Tree<'a>,
        span: Span,
    ) -> Tree<'a> {
        self.check_left_operand(sign, left, span);
        let library = |function| self.library(function, sign, &[left, right], span);
        let meaning = match sign {
            "+." => return library("__with_edges"),
            "-." => return library("__without_edges"),
            "==." => return library("__same_edges"),
            "in" => return library("__contains"),
            "||" => BinaryOp::Or,
            "&&" => BinaryOp::And,
            "==" => BinaryOp::Compare(Cond::Eq),
            "!=" => BinaryOp::Compare(Cond::Ne),
            "<" => BinaryOp::Compare(Cond::Lt),
            "<=" => BinaryOp::Compare(Cond::Le),
            ">" => BinaryOp::Compare(Cond::Gt),
            ">=" => BinaryOp::Compare(Cond::Ge),
            _ => BinaryOp::Arith(arithmetic(sign)),
        };
        self.expr(ExprKind::Binary(Operator { meaning, spelling: sign }, left, right), span)
    }

    pub fn update(&self, sign: &'a str, target: Tree<'a>, value: Tree<'a>, span: Span) -> Tree<'a> {
        let meaning = match sign {
            "min=" => UpdateOp::KeepIf(Cond::Lt),
            "max=" => UpdateOp::KeepIf(Cond::Gt),
            _ => UpdateOp::Arith(arithmetic(sign)),
        };
        self.expr(ExprKind::Update(Operator { meaning, spelling: sign }, target, value), span)
    }

    /// `++` or `--`, on the side that `update` stands for.
    pub fn step(
        &self,
        sign: Name<'a>,
        update: fn(Arith) -> UpdateOp,
        target: Tree<'a>,
        span: Span,
    ) -> Tree<'a> {
        let operator = Operator { meaning: update(arithmetic(sign.text)), spelling: sign.text };
        let one = self.expr(ExprKind::Constant(Op::Int(1), INT), sign.span);
        self.expr(ExprKind::Update(operator, target, one), span)
    }

    pub fn negate(&self, value: Tree<'a>, span: Span) -> Tree<'a> {
        let kind = match value.kind {
            ExprKind::Constant(Op::Int(number), ty) if number != i64::MIN => {
                ExprKind::Constant(Op::Int(-number), ty)
            }
            _ => ExprKind::Negate(value),
        };
        self.expr(kind, span)
    }

    /// `~x` is `x ^ -1`.
    pub fn complement(&self, value: Tree<'a>, span: Span) -> Tree<'a> {
        let operator = Operator { meaning: BinaryOp::Arith(Arith::Xor), spelling: "~" };
        let (value, ones) =
            (self.expect(value, INT, "the operand of `~`"), self.constant(Op::Int(-1), INT, span));
        self.expr(ExprKind::Binary(operator, value, ones), span)
    }

    pub fn slice_of(
        &self,
        container: Tree<'a>,
        bounds: [Option<Tree<'a>>; 2],
        span: Span,
    ) -> Tree<'a> {
        let [start, end] = bounds.map(|bound| Some(self.expect(bound?, INT, "a slice's bound")));
        let start = start.unwrap_or_else(|| self.constant(Op::Int(0), INT, span));
        self.library("__slice", "[:]", &[&[container, start], end.as_slice()].concat(), span)
    }

    pub fn call(&mut self, name: Name<'a>, mut arguments: Vec<Tree<'a>>, span: Span) -> Tree<'a> {
        let is_scan = name.text == "scan";
        for (index, argument) in arguments.iter_mut().enumerate() {
            if is_scan && index == 1 {
                *argument = self.scanned_type(argument);
            } else if let ExprKind::Constant(Op::Zero, _) = argument.kind {
                let message =
                    format!("`{}` is a type, not a value", self.source.slice(argument.span));
                *argument = self.fail(Diagnostic::error(message, argument.span));
            }
        }
        let values = self.slice(&arguments);
        let kind = match name.text {
            "print" => ExprKind::Print { values, separator: " ", terminator: "\n" },
            word if let Some(ty) = self.struct_type(word) => ExprKind::Construct(ty, values),
            "eprint" => ExprKind::CallOr(name, values, self.eprint(values, span)),
            // In library source, `raw(x)` drops the name of a type, and `Name(x)` gives it one.
            "raw" if self.library_types.is_some() && values.len() == 1 => {
                ExprKind::Retype(values[0], UNKNOWN)
            }
            word if let (Some(ty), [value]) = (self.library_type(word), values) => {
                ExprKind::Retype(value, ty)
            }
            _ => ExprKind::Call(name, values),
        };
        self.expr(kind, span)
    }

    /// Writes what `print` would, to standard error.
    fn eprint(&self, values: &[Tree<'a>], span: Span) -> Tree<'a> {
        let texts =
            values.iter().map(|value| self.library("to_string", "eprint", &[value], value.span));
        let texts = self.expr(ExprKind::List(self.arena.alloc_slice_fill_iter(texts)), span);
        self.library("__print_error", "eprint", &[texts], span)
    }

    /// A type among a call's arguments stands for its zero, which picks an overload of `scan`.
    pub fn type_argument(&self, name: Name<'a>) -> Tree<'a> {
        self.expr(ExprKind::Constant(Op::Zero, simple_type(name.text).unwrap_or(ERROR)), name.span)
    }

    fn scanned_type(&mut self, argument: Tree<'a>) -> Tree<'a> {
        match self.source.slice(argument.span) {
            text @ ("int" | "float" | "string" | "bool") => {
                self.type_argument(Name { text, span: argument.span })
            }
            _ => self.fail(
                Diagnostic::error("`scan` reads an `int`, a `float` or a `string`", argument.span)
                    .label("name one of those types here"),
            ),
        }
    }

    pub fn edge(&self, source: Tree<'a>, arc: (Tree<'a>, Tree<'a>), span: Span) -> Tree<'a> {
        let parts = [
            self.expect(source, STRING, "an edge's source"),
            self.expect(arc.0, INT, "an edge's weight"),
            self.expect(arc.1, STRING, "an edge's destination"),
        ];
        self.library("__make_edge", "|", &parts, span)
    }

    /// The library fills in each edge's source, so that `name` is evaluated once.
    pub fn node(&mut self, name: Tree<'a>, parts: &[Tree<'a>], span: Span) -> Tree<'a> {
        let parts: Vec<_> = parts
            .iter()
            .flat_map(|part| match part.kind {
                ExprKind::Tuple(pair @ [_, _]) => pair,
                _ => std::slice::from_ref(part),
            })
            .copied()
            .collect();
        let (arcs, rest) = parts.as_chunks();
        if let [weight] = rest {
            let error = Diagnostic::error("this edge of the node has no destination", weight.span);
            return self.fail(
                error.help("write a weight and a name for each, as in `|\"A\": (7, \"B\")|`"),
            );
        }
        let no_source = self.expr(ExprKind::Constant(Op::Zero, STRING), span);
        let edges = arcs.iter().map(|&[weight, to]| self.edge(no_source, (weight, to), span));
        let edges = self.expr(ExprKind::List(self.arena.alloc_slice_fill_iter(edges)), span);
        let parts =
            [self.expect(name, STRING, "a node's name"), self.expect(edges, EDGES, "a node")];
        self.library("__node_literal", "|", &parts, span)
    }

    /// Hexadecimal digits give all 64 bits, the sign among them.
    pub fn int(&mut self, span: Span) -> Tree<'a> {
        let text = self.source.slice(span);
        let number = match text.split_once(['x', 'X']) {
            Some((_, digits)) => u64::from_str_radix(digits, 16).map(u64::cast_signed),
            None => text.parse(),
        };
        match number {
            Ok(number) => self.expr(ExprKind::Constant(Op::Int(number), INT), span),
            Err(_) => self.fail(
                Diagnostic::error("this number is too large for an `int`", span)
                    .note(format!("the largest `int` is {}", i64::MAX))
                    .help("add `.0` to make it a `float`"),
            ),
        }
    }

    pub fn float(&mut self, span: Span) -> Tree<'a> {
        match self.source.slice(span).parse::<f64>() {
            Ok(number) if number.is_finite() => {
                self.expr(ExprKind::Constant(Op::Float(number.to_bits()), FLOAT), span)
            }
            _ => self.fail(
                Diagnostic::error("this number is too large for a `float`", span)
                    .help("write `INF` for infinity"),
            ),
        }
    }

    pub fn string(&mut self, span: Span) -> Tree<'a> {
        let text = self.unquote(span);
        self.constant(Op::String(text), STRING, span)
    }

    /// What a string literal stands for. Only one in single quotes has escapes.
    pub fn unquote(&mut self, span: Span) -> &'a str {
        let quoted = self.source.slice(span);
        if quoted.starts_with('"') {
            return &quoted[1..quoted.len() - 1];
        }
        let escapes = [('n', '\n'), ('t', '\t'), ('r', '\r'), ('\\', '\\'), ('\'', '\'')];
        self.unescape(span, &escapes, |error| {
            error.help("a string in double quotes keeps its backslashes")
        })
    }
}
