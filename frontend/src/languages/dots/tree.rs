//! A program as it is written. Types are already those of the shared tree.

use super::SIMPLE_TYPES;
use crate::Diagnostic;
use crate::limits::MAX_NESTING;
use crate::parsing::Trees;
use crate::syntax::{Name, Param, TypeExpr};
use crate::types::{self, ERROR};
use galrun_ir::{Span, Type};

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Function(Function<'a>),
    Statement(Stmt<'a>),
}

#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub name: Name<'a>,
    pub params: &'a [Param<'a>],
    pub result: TypeExpr<'a>,
    pub body: Block<'a>,
}

pub type Block<'a> = &'a [Stmt<'a>];

#[derive(Clone, Copy)]
pub enum Stmt<'a> {
    Expr(&'a Expr<'a>),
    Edge(Edge<'a>),
    Declare(TypeExpr<'a>, &'a [(Name<'a>, Initial<'a>)]),
    /// The sign is `=`, `+=` or `-=`.
    Assign {
        target: &'a Expr<'a>,
        sign: &'a str,
        value: &'a Expr<'a>,
    },
    Block(Block<'a>),
    If {
        condition: &'a Expr<'a>,
        then: Block<'a>,
        otherwise: Block<'a>,
    },
    While {
        condition: &'a Expr<'a>,
        body: Block<'a>,
        header: Span,
    },
    For(ForHeader<'a>, Block<'a>),
    Break(Span),
    Continue(Span),
    Return(Option<&'a Expr<'a>>, Span),
}

/// What follows a variable's name in its declaration.
#[derive(Clone, Copy)]
pub enum Initial<'a> {
    Nothing,
    Assigned(&'a Expr<'a>),
    /// As in `node x("nyc")`.
    NodeValue(&'a Expr<'a>),
}

#[derive(Clone, Copy)]
pub struct ForHeader<'a> {
    pub ty: Option<TypeExpr<'a>>,
    pub name: Name<'a>,
    pub source: &'a Expr<'a>,
}

/// A weight on the left of the arrow is parsed as a subscript of `from`.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub from: &'a Expr<'a>,
    pub arrow: &'a str,
    pub weight: Option<&'a Expr<'a>>,
    pub to: &'a Expr<'a>,
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

/// A literal's text is found from its span.
#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    Number,
    String,
    /// `INF`, `true` or `false`.
    Constant,
    Null,
    Variable(Name<'a>),
    List(&'a [&'a Expr<'a>]),
    /// A dict or a graph.
    Braces(&'a [Entry<'a>]),
    Subscript(&'a Expr<'a>, &'a Expr<'a>),
    Member(&'a Expr<'a>, Member),
    /// A method's receiver is its first argument.
    Method(Name<'a>, &'a [&'a Expr<'a>]),
    Call(Name<'a>, &'a [&'a Expr<'a>]),
    Negate(&'a Expr<'a>),
    Not(&'a Expr<'a>),
    Binary(&'a str, &'a Expr<'a>, &'a Expr<'a>),
    /// An error has been reported.
    Invalid,
}

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    Single(&'a Expr<'a>),
    Pair(&'a Expr<'a>, &'a Expr<'a>),
    Edge(Edge<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Member {
    Value,
    Out,
    In,
    Vertices,
}

const MEMBERS: [(&str, Member); 7] = [
    ("value", Member::Value),
    ("val", Member::Value),
    ("out", Member::Out),
    ("oute", Member::Out),
    ("in", Member::In),
    ("ine", Member::In),
    ("vertices", Member::Vertices),
];

/// `owner.name`, or `owner.name(arguments)`.
pub fn after_dot<'a>(
    trees: &mut Trees<'a, '_>,
    owner: &'a Expr<'a>,
    name: Name<'a>,
    arguments: Option<Vec<&'a Expr<'a>>>,
) -> ExprKind<'a> {
    let member = MEMBERS.iter().find(|(spelling, _)| *spelling == name.text);
    match (member, arguments.as_deref()) {
        (Some((_, member)), None | Some([])) => ExprKind::Member(owner, *member),
        (_, Some(rest)) => ExprKind::Method(name, trees.slice(&[&[owner], rest].concat())),
        (None, None) => {
            let message = format!("there is no field named `{}`", name.text);
            trees.errors.push(
                Diagnostic::error(message, name.span)
                    .note("a node has `value`, `in` and `out`, and a graph has `vertices`"),
            );
            ExprKind::Invalid
        }
    }
}

pub fn simple_type<'a>(trees: &mut Trees<'a, '_>, Name { text, span }: Name<'a>) -> TypeExpr<'a> {
    if let Some((_, ty)) = SIMPLE_TYPES.iter().find(|(name, _)| *name == text) {
        return TypeExpr { ty, span };
    }
    let error = Diagnostic::error(format!("there is no type named `{text}`"), span);
    trees.errors.push(match text {
        "float" | "double" => error.help("every number is a `num`"),
        "void" => error.help("a function that returns nothing has the type `null`"),
        _ => error.suggest(text, SIMPLE_TYPES.iter().map(|(name, _)| *name)),
    });
    TypeExpr { ty: ERROR, span }
}

/// A dict if it has a `key`, and else a list.
pub fn container_type<'a>(
    trees: &mut Trees<'a, '_>,
    key: Option<TypeExpr<'a>>,
    element: TypeExpr<'a>,
    span: Span,
) -> TypeExpr<'a> {
    let error = match key {
        _ if types::layers(element.ty).count() > MAX_NESTING => {
            Diagnostic::error(format!("this type nests more than {MAX_NESTING} deep"), span)
        }
        Some(key) if !types::is_key(key.ty) => {
            let message = "a dict's key must be a `num`, a `string`, a `bool` or a `node`";
            Diagnostic::error(message, key.span)
        }
        _ => {
            let ty = key.map_or(Type::List(element.ty), |key| Type::Map(key.ty, element.ty));
            return TypeExpr { ty: trees.arena.alloc(ty), span };
        }
    };
    trees.errors.push(error);
    TypeExpr { ty: ERROR, span }
}
