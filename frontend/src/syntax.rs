//! The tree that every language is translated to. Names are unresolved and nothing is typed.
//!
//! It lives in the arena, so dropping a deep one costs nothing.

use crate::rules::Rules;
use galrun_ir::{Arith, Cond, Mode, Op, Span, Ty};

/// Followed by a field's name, it names a hidden global that holds that field of every object.
/// Errors about one of its elements then speak of the field.
pub const FIELD_PREFIX: &str = "__field_";

/// What a function parameter is called among the variables, whose names it does not share.
pub fn function_param_name(name: &str) -> String {
    format!("{name}()")
}

/// A program with its includes expanded.
pub struct Program<'a> {
    pub rules: &'static Rules,
    /// Where errors about the whole program are shown.
    pub start: Span,
    pub functions: Vec<&'a Function<'a>>,
    /// What runs first. A variable that one of these declares outside any block is a global.
    pub statements: Vec<Stmt<'a>>,
    pub hidden_globals: Vec<Declaration<'a>>,
}

/// One thing at the top level of a file.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Include {
        path: &'a str,
        span: Span,
    },
    Function(&'a Function<'a>),
    Struct(&'a Struct<'a>),
    Statement(Stmt<'a>),
    /// A global of the translation's own, which starts as zero and is visible everywhere. Its name
    /// starts with `__`. Declaring it again with the same type changes nothing.
    HiddenGlobal(Declaration<'a>),
}

/// A function. If a parameter's type has inference variables, it is checked anew for each type it
/// is given.
#[derive(Clone, Copy)]
pub struct Function<'a> {
    pub name: Name<'a>,
    pub params: &'a [Param<'a>],
    /// Inference variables are filled from what is returned.
    pub result: TypeExpr<'a>,
    /// `None` for a prototype. It shares its scope with the parameters.
    pub body: Option<&'a [Stmt<'a>]>,
}

#[derive(Clone, Copy)]
pub struct Param<'a> {
    pub name: Name<'a>,
    pub ty: TypeExpr<'a>,
    /// [`Mode::Update`] for a parameter that changes the caller's variable.
    pub mode: Mode,
    pub mutability: Mutability,
}

/// Whether a variable may be changed, and if not, why.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mutability {
    Mutable,
    Constant,
    LoopVariable,
    /// A lambda reads it from the function around it.
    Captured,
}

/// A struct's declaration. Each other struct in a field's type is still only
/// [named](crate::structs::unresolved).
pub struct Struct<'a> {
    pub name: Name<'a>,
    pub fields: &'a [(Name<'a>, TypeExpr<'a>)],
}

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A type as written. It may hold the inference variables and generics of [`crate::types`].
#[derive(Clone, Copy)]
pub struct TypeExpr<'a> {
    pub ty: Ty<'a>,
    pub span: Span,
}

/// A variable. Inference variables in its type are filled from its value, or else from its uses.
#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub name: Name<'a>,
    pub ty: TypeExpr<'a>,
    pub value: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy)]
pub enum Stmt<'a> {
    Expr(&'a Expr<'a>),
    Declare(&'a [Declaration<'a>]),
    DeclareConstants(&'a [Declaration<'a>]),
    /// Declares the pattern's variables, as the parts of the value.
    Unpack(Pattern<'a>, &'a Expr<'a>, Mutability),
    /// Assigns to a variable, and declares it if there is none of that name.
    AssignOrDeclare(Name<'a>, &'a Expr<'a>),
    /// A scope.
    Block(&'a [Stmt<'a>]),
    If {
        condition: &'a Expr<'a>,
        then: &'a Stmt<'a>,
        otherwise: Option<&'a Stmt<'a>>,
    },
    Loop(&'a Loop<'a>),
    /// Its first trip comes before the first test.
    DoWhile(&'a Loop<'a>),
    ForEach(&'a ForEach<'a>),
    Break(Span),
    Continue(Span),
    Return(Option<&'a Expr<'a>>, Span),
}

#[derive(Clone, Copy)]
pub struct Loop<'a> {
    pub condition: Option<&'a Expr<'a>>,
    /// Runs after the body, and after a `continue`.
    pub step: &'a [Stmt<'a>],
    pub body: Stmt<'a>,
    pub header: Span,
}

#[derive(Clone, Copy)]
pub struct ForEach<'a> {
    pub order: Order,
    /// An element, a key or a neighbour, and then perhaps a map's value or an edge's weight. Or else
    /// the parts of an element that is a tuple.
    pub variables: &'a [Pattern<'a>],
    pub source: &'a Expr<'a>,
    pub body: Stmt<'a>,
    pub header: Span,
}

/// Whether a loop's iterations may run at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Serial,
    Parallel,
}

/// What a loop, a lambda or an unpacking declares.
#[derive(Clone, Copy)]
pub enum Pattern<'a> {
    Variable(Name<'a>, Option<TypeExpr<'a>>),
    /// One for each field of a tuple or struct. Among these, [`SKIPPED`] declares nothing.
    Parts(&'a [Pattern<'a>], Span),
}

pub const SKIPPED: &str = "_";

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    /// One of the IR's constants, and its type.
    Constant(Op<'a>, Ty<'a>),
    Variable(&'a str),
    List(&'a [&'a Expr<'a>]),
    /// Keys and values in turn. A repeated key takes its last value.
    Map(&'a [&'a Expr<'a>]),
    /// If it is empty, it is whichever container is wanted.
    Set(&'a [&'a Expr<'a>]),
    Tuple(&'a [&'a Expr<'a>]),
    /// A struct of that type, from its fields in order.
    Construct(Ty<'a>, &'a [&'a Expr<'a>]),
    /// Parameters and a body. It can only be the argument for a function parameter.
    Lambda(&'a [Pattern<'a>], &'a Expr<'a>),
    /// A condition, the value if it holds, and the value if not.
    Conditional(&'a Expr<'a>, &'a Expr<'a>, &'a Expr<'a>),
    Subscript(&'a Expr<'a>, &'a Expr<'a>),
    /// A field of a struct, or of a record whatever its type is named.
    Field(&'a Expr<'a>, Name<'a>),
    /// The same value, or place, as another type with the same representation. An inference
    /// variable as the type drops the outermost name of the value's own.
    Retype(&'a Expr<'a>, Ty<'a>),
    Negate(&'a Expr<'a>),
    Not(&'a Expr<'a>),
    Binary(Operator<'a, BinaryOp>, &'a Expr<'a>, &'a Expr<'a>),
    Assign(&'a Expr<'a>, &'a Expr<'a>),
    /// `target += value` and its like.
    Update(Operator<'a, UpdateOp>, &'a Expr<'a>, &'a Expr<'a>),
    /// A call of the program's function of that name, or else of the library's.
    Call(Name<'a>, &'a [&'a Expr<'a>]),
    /// A call if the program has a function of that name, and otherwise the last expression, which is
    /// made of the same arguments.
    CallOr(Name<'a>, &'a [&'a Expr<'a>], &'a Expr<'a>),
    /// Syntax that stands for a library function, which the program's own names cannot hide.
    /// A spelling of several words is the role of its one operand, as in "a condition".
    Library(Operator<'a, &'a str>, &'a [&'a Expr<'a>]),
    /// A value that must have a type. `role` names it in an error, as in "an edge's weight".
    Expect {
        value: &'a Expr<'a>,
        ty: Ty<'a>,
        role: &'static str,
    },
    /// Syntax whose meaning depends on a type: it is the first case whose type, which may have
    /// inference variables, is that of `subject`. The subject is evaluated only where that case
    /// holds it.
    ByType {
        subject: &'a Expr<'a>,
        /// The error type matches a subject that has errors, and those are then not reported.
        cases: &'a [(Ty<'a>, &'a Expr<'a>)],
        /// If there is no such case, it ends the error that starts "a value of type T".
        complaint: &'a str,
    },
    /// Evaluates all the values, and then writes them.
    Print {
        values: &'a [&'a Expr<'a>],
        separator: &'static str,
        terminator: &'static str,
    },
}

/// What an operator means, and how the source spells it.
#[derive(Clone, Copy)]
pub struct Operator<'a, Meaning> {
    pub meaning: Meaning,
    pub spelling: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BinaryOp {
    Arith(Arith),
    Compare(Cond),
    And,
    Or,
}

/// How an update combines the old value with the given one. It yields the new value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UpdateOp {
    Arith(Arith),
    /// Yields the old value instead, as `x++` does.
    Postfix(Arith),
    /// Stores the given value if it compares so with the old one, or if there is no old one.
    KeepIf(Cond),
}

impl<'a> Param<'a> {
    pub fn new(name: Name<'a>, ty: TypeExpr<'a>, mode: Mode) -> Self {
        Param { name, ty, mode, mutability: Mutability::Mutable }
    }
}

impl TypeExpr<'_> {
    /// The type of a variable that is declared without one.
    pub fn inferred(name: Name) -> Self {
        TypeExpr { ty: crate::types::UNKNOWN, span: name.span }
    }
}

impl<'a> Pattern<'a> {
    pub fn span(&self) -> Span {
        match *self {
            Pattern::Variable(name, _) => name.span,
            Pattern::Parts(_, span) => span,
        }
    }

    /// The variables that it names, with the types that are written.
    pub fn variables(self) -> impl Iterator<Item = (Name<'a>, Option<TypeExpr<'a>>)> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Pattern::Variable(name, ty) if name.text != SKIPPED => return Some((name, ty)),
                    Pattern::Variable(..) => {}
                    Pattern::Parts(parts, _) => pending.extend(parts.iter().rev()),
                }
            }
        })
    }
}

impl<'a> Expr<'a> {
    /// The expressions directly inside this one.
    pub fn children(&self) -> Vec<&'a Expr<'a>> {
        use ExprKind::*;
        match self.kind {
            Constant(..) | Variable(_) => Vec::new(),
            List(items)
            | Map(items)
            | Set(items)
            | Tuple(items)
            | Construct(_, items)
            | Call(_, items)
            | CallOr(_, items, _)
            | Library(_, items)
            | Print { values: items, .. } => items.to_vec(),
            Lambda(_, inner)
            | Field(inner, _)
            | Retype(inner, _)
            | Negate(inner)
            | Not(inner)
            | Expect { value: inner, .. } => vec![inner],
            Subscript(left, right)
            | Binary(_, left, right)
            | Assign(left, right)
            | Update(_, left, right) => vec![left, right],
            Conditional(condition, yes, no) => vec![condition, yes, no],
            ByType { subject, cases, .. } => {
                cases.iter().map(|case| case.1).chain([subject]).collect()
            }
        }
    }
}

impl<'a> Program<'a> {
    pub fn new(rules: &'static Rules, start: Span) -> Self {
        Program {
            rules,
            start,
            functions: Vec::new(),
            statements: Vec::new(),
            hidden_globals: Vec::new(),
        }
    }

    /// Adds what `item` declares. Included files and structs are the caller's job.
    pub fn add(&mut self, item: Item<'a>) {
        match item {
            Item::Function(function) => self.functions.push(function),
            Item::Statement(statement) => self.statements.push(statement),
            Item::HiddenGlobal(global) => self.hidden_globals.push(global),
            Item::Include { .. } | Item::Struct(_) => {}
        }
    }
}
