//! The grammar's actions: each turns one of GAL's forms into the shared syntax tree.

use super::RULES;
use crate::Diagnostic;
use crate::parsing::{Tree, Trees, arithmetic, wraps_trees};
use crate::syntax::{BinaryOp, Declaration, ExprKind, Name, Operator, Stmt, TypeExpr, UpdateOp};
use crate::types::{self, EDGE, EDGES, ERROR, FLOAT, INT, NODE, STRING, UNKNOWN, VOID};
use galrun_ir::{Arith, Cond, Op, Span, Ty, Type};

pub struct Translator<'a, 'e> {
    pub trees: Trees<'a, 'e>,
    /// For library source, the types that it may use beside GAL's and the generics `T` and `K`.
    pub library_types: Option<&'static [(&'static str, Ty<'static>)]>,
}

wraps_trees!(Translator);

/// The types that take arguments.
pub const CONTAINERS: [&str; 4] = ["list", "set", "map", "heap"];

const TYPED_LISTS: &[(&str, Ty)] = &[
    ("ilist", &Type::List(INT)),
    ("slist", &Type::List(STRING)),
    ("elist", &Type::List(EDGE)),
    ("nlist", &Type::List(NODE)),
];

/// The type that one word names.
pub fn simple_type(word: &str) -> Option<Ty<'static>> {
    let mut named = RULES.type_names.simple.iter().chain(TYPED_LISTS);
    named.find(|(name, _)| *name == word).map(|(_, ty)| *ty)
}

impl<'a> Translator<'a, '_> {
    pub fn ty(&mut self, name: Name<'a>, arguments: &[TypeExpr<'a>], span: Span) -> TypeExpr<'a> {
        let ty = match (name.text, arguments) {
            ("list", []) => Type::List(UNKNOWN),
            ("list", [element]) => Type::List(self.element(element)),
            ("heap", [element]) => Type::Heap(self.element(element)),
            ("set", [key]) => Type::Map(self.element(key), VOID),
            ("map", [key, value]) => Type::Map(self.element(key), self.element(value)),
            (word, _) if let Some(pattern) = self.library_type(word) => {
                *types::Bindings::from_arguments(arguments.iter().map(|a| a.ty))
                    .apply(self.arena, pattern)
            }
            (word, []) if let Some(ty) = simple_type(word) => *ty,
            _ => {
                self.errors.push(malformed_type(name, span));
                *ERROR
            }
        };
        TypeExpr { ty: self.arena.alloc(ty), span }
    }

    fn element(&mut self, element: &TypeExpr<'a>) -> Ty<'a> {
        if element.ty != VOID {
            return element.ty;
        }
        self.errors.push(Diagnostic::error("a container cannot hold `void`", element.span));
        ERROR
    }

    pub fn declarations(
        &self,
        ty: TypeExpr<'a>,
        variables: &[(Name<'a>, Option<Tree<'a>>)],
    ) -> &'a [Declaration<'a>] {
        let declarations = variables.iter().map(|&(name, value)| Declaration { name, ty, value });
        self.arena.alloc_slice_fill_iter(declarations)
    }

    /// `list (a, edge, n)` is `list<edge> a = repeat(<the empty edge>, n)`.
    pub fn sized_list(
        &mut self,
        name: Name<'a>,
        element: TypeExpr<'a>,
        length: Tree<'a>,
    ) -> &'a [Declaration<'a>] {
        let element_type = self.element(&element);
        let zero = self.expr(ExprKind::Constant(Op::Zero, element_type), element.span);
        let arguments = [zero, self.expect(length, INT, "a list's length")];
        let value = self.library("repeat", "list", &arguments, length.span);
        let ty = TypeExpr { ty: self.arena.alloc(Type::List(element_type)), span: element.span };
        self.declarations(ty, &[(name, Some(value))])
    }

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
        if sign == "in"
            && matches!(left.kind, ExprKind::Not(_))
            && self.source.slice(span).starts_with('!')
        {
            let slip = Diagnostic::error("`!` applies only to the value before `in`", left.span);
            self.errors
                .push(slip.help("write `!(x in c)` to ask whether `x` is absent").into_warning());
        }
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
    pub fn node(&self, name: Tree<'a>, arcs: &[(Tree<'a>, Tree<'a>)], span: Span) -> Tree<'a> {
        let no_source = self.expr(ExprKind::Constant(Op::Zero, STRING), span);
        let edges = arcs.iter().map(|arc| self.edge(no_source, *arc, span));
        let edges = self.expr(ExprKind::List(self.arena.alloc_slice_fill_iter(edges)), span);
        let parts =
            [self.expect(name, STRING, "a node's name"), self.expect(edges, EDGES, "a node")];
        self.library("__node_literal", "|", &parts, span)
    }

    pub fn int(&mut self, span: Span) -> Tree<'a> {
        match self.source.slice(span).parse() {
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

    /// `x.name` without parentheses, which only library source may write.
    pub fn field(&mut self, record: Tree<'a>, name: Name<'a>, span: Span) -> Tree<'a> {
        if self.library_types.is_some() {
            return self.expr(ExprKind::Field(record, name), span);
        }
        let error = Diagnostic::error(format!("expected `(` after `{}`", name.text), name.span);
        self.fail(error.help("`x.f()` calls `f(x)`, and needs its parentheses"))
    }

    fn library_type(&self, word: &str) -> Option<Ty<'static>> {
        let generics = [("T", types::T), ("K", types::K)];
        self.library_types?
            .iter()
            .chain(&generics)
            .find(|(name, _)| *name == word)
            .map(|(_, ty)| *ty)
    }
}

fn malformed_type(name: Name, span: Span) -> Diagnostic {
    let word = name.text;
    if word == "map" {
        Diagnostic::error("`map` needs the types of its keys and of its values", span)
            .help("write, for example, `map<string, int>`")
    } else if CONTAINERS.contains(&word) {
        Diagnostic::error(format!("`{word}` needs exactly one type, that of its elements"), span)
            .help(format!("write, for example, `{word}<int>`"))
    } else if simple_type(word).is_some() {
        Diagnostic::error(format!("`{word}` takes no types in angle brackets"), span)
    } else {
        let simple = RULES.type_names.simple.iter().chain(TYPED_LISTS).map(|(name, _)| *name);
        let error = Diagnostic::error(format!("there is no type named `{word}`"), name.span);
        match word {
            "double" | "real" => error.help("a `float` has 64 bits"),
            "long" | "short" | "unsigned" => error.help("an `int` has 64 bits"),
            "struct" | "class" => error.help("keep each field in a map or a list of its own"),
            "const" => error.help("there is no `const`, so leave it out"),
            "vector" | "array" | "queue" | "stack" => error.help("use a `list`"),
            _ => error.suggest(word, simple.chain(CONTAINERS)),
        }
    }
}
