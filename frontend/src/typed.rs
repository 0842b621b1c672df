//! The checked program. Names are resolved, conversions are calls, and each function is
//! specialised for its argument types.

use crate::intrinsic::Intrinsic;
use crate::rules::{Costs, PartPassing};
use crate::syntax::{self, Mutability, Name, Order, UpdateOp};
use galrun_ir::{Arith, Builtin, Cond, Direction, Effects, Inlining, Mode, Op, Origin, Span, Ty};
use std::collections::BTreeSet;

pub struct Program<'a> {
    /// By [`FunctionId`]. Those that nothing calls may be missing.
    pub functions: Vec<Option<Function<'a>>>,
    pub globals: Vec<Ty<'a>>,
    pub global_names: Vec<Name<'a>>,
    pub global_mutabilities: Vec<Mutability>,
    /// Initialises the globals.
    pub start: FunctionId,
    pub main: Option<FunctionId>,
    pub part_passing: PartPassing,
    pub success_results: Option<&'static [i64]>,
    pub costs: &'static Costs,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionId(pub usize);

pub struct Function<'a> {
    pub name: Name<'a>,
    pub origin: Origin,
    pub inlining: Inlining,
    /// How each of the first locals is passed.
    pub params: Vec<Mode>,
    pub result: Ty<'a>,
    pub locals: Vec<Ty<'a>>,
    pub local_names: Vec<Name<'a>>,
    /// The outermost ones. Those inside them are plain loops.
    pub parallel_loops: Vec<&'a ForEach<'a>>,
    pub body: &'a [Stmt<'a>],
    /// Everything that the body touches, in source order.
    pub accesses: Vec<Access>,
    /// Where the body names each global, and whether it writes it there.
    pub global_mentions: Vec<(usize, Span, bool)>,
    /// The globals that it, or anything it calls, reads or writes.
    pub used_globals: BTreeSet<usize>,
    pub written_globals: BTreeSet<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(usize),
    Global(usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// The variable's name occurs, whether to read it or to write it.
    Mention(Variable),
    Write(Variable),
    Call(FunctionId),
    /// Something that depends on the world outside, or makes a vertex name.
    Effect(Effects, Span),
    /// The variable is passed by reference, as that parameter. Once it is known whether the callee
    /// writes the parameter, this becomes a `Write` or a `Mention`.
    PassByReference(Variable, FunctionId, usize),
}

/// The part of [`Function::accesses`] that belongs to one statement or expression.
#[derive(Clone, Copy)]
pub struct Region {
    pub start: usize,
    pub end: usize,
}

#[derive(Clone, Copy)]
pub enum Stmt<'a> {
    Expr(&'a Expr<'a>),
    Block(&'a [Stmt<'a>]),
    If { condition: &'a Expr<'a>, then: &'a Stmt<'a>, otherwise: Option<&'a Stmt<'a>> },
    Loop { condition: Option<&'a Expr<'a>>, step: &'a [Stmt<'a>], body: &'a Stmt<'a>, header: Span },
    DoWhile { body: &'a Stmt<'a>, condition: &'a Expr<'a>, header: Span },
    ForEach(&'a ForEach<'a>),
    Break(Span),
    Continue,
    Return(Option<&'a Expr<'a>>, Span),
}

#[derive(Clone, Copy)]
pub struct ForEach<'a> {
    pub order: Order,
    pub first: Variable,
    pub first_name: &'a str,
    pub second: Option<Variable>,
    pub walk: Walk<'a>,
    pub body: Stmt<'a>,
    pub body_region: Region,
    /// Whether a `break` or `return` can end the loop.
    pub leaves_early: bool,
    pub header: Span,
}

/// What a [`ForEach`] runs over.
#[derive(Clone, Copy)]
pub enum Walk<'a> {
    Range { start: Option<&'a Expr<'a>>, end: &'a Expr<'a> },
    List(&'a Expr<'a>),
    Map(&'a Expr<'a>),
    Neighbors { direction: Direction, graph: &'a Expr<'a>, vertex: &'a Expr<'a>, span: Span },
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub ty: Ty<'a>,
    pub span: Span,
}

/// The operands of an operator have one type, and conditions are ints.
#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    Constant(Op<'a>),
    Read(Place<'a>),
    /// An element of a container that is not in a variable.
    Element(&'a Expr<'a>, &'a Expr<'a>),
    /// A field of a value that is no place.
    Field(&'a Expr<'a>, u32),
    List(&'a [&'a Expr<'a>]),
    /// Keys and values in turn.
    Map(&'a [&'a Expr<'a>]),
    Set(&'a [&'a Expr<'a>]),
    /// A tuple, a struct, or what a lambda captures, from its fields.
    Aggregate(&'a [&'a Expr<'a>]),
    /// A tuple with some of its ints as floats.
    Widen(&'a Expr<'a>),
    /// A lambda or a function's name. The call that it is given to makes an `Aggregate` of it.
    Function(&'a syntax::Expr<'a>),
    Conditional(&'a Expr<'a>, &'a Expr<'a>, &'a Expr<'a>),
    Negate(&'a Expr<'a>),
    Arith(Arith, &'a Expr<'a>, &'a Expr<'a>),
    Compare(Cond, &'a Expr<'a>, &'a Expr<'a>),
    Not(&'a Expr<'a>),
    And(&'a Expr<'a>, &'a Expr<'a>),
    Or(&'a Expr<'a>, &'a Expr<'a>),
    Assign(&'a Assignment<'a>),
    Update(UpdateOp, &'a Assignment<'a>),
    Call(Callee, &'a [Argument<'a>]),
    Print {
        values: &'a [&'a Expr<'a>],
        separator: &'static str,
        terminator: &'static str,
    },
}

/// A variable, or an element of one at any depth.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub variable: Variable,
    pub subscripts: &'a [Subscript<'a>],
}

#[derive(Clone, Copy)]
pub struct Subscript<'a> {
    /// For a field, its constant number.
    pub index: &'a Expr<'a>,
    pub is_field: bool,
    /// From the variable to this subscript's closing bracket.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub struct Assignment<'a> {
    pub target: Place<'a>,
    pub value: &'a Expr<'a>,
    pub value_region: Region,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    Function(FunctionId),
    Builtin(Builtin),
    Intrinsic(Intrinsic),
}

#[derive(Clone, Copy)]
pub enum Argument<'a> {
    Value(&'a Expr<'a>),
    /// The callee changes this place.
    Changed(Place<'a>, MissingKey),
    /// Passed by reference: see [`Rules::is_passed_by_reference`](crate::rules::Rules).
    ByReference(Place<'a>),
}

/// What happens when a place that is being changed goes through a key that its map lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MissingKey {
    Fails,
    StartsEmpty,
}

impl<'a> Program<'a> {
    pub fn name_of(&self, owner: &Function<'a>, variable: Variable) -> Name<'a> {
        match variable {
            Variable::Local(index) => owner.local_names[index],
            Variable::Global(index) => self.global_names[index],
        }
    }

    pub fn type_of(&self, owner: &Function<'a>, variable: Variable) -> Ty<'a> {
        match variable {
            Variable::Local(index) => owner.locals[index],
            Variable::Global(index) => self.globals[index],
        }
    }

    pub fn function(&self, id: FunctionId) -> &Function<'a> {
        self.functions[id.0].as_ref().expect("a function that is called has been checked")
    }
}

impl Function<'_> {
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.accesses.iter().filter_map(|access| match access {
            Access::Call(callee) => Some(*callee),
            _ => None,
        })
    }
}

impl Place<'_> {
    pub fn whole(variable: Variable) -> Self {
        Place { variable, subscripts: &[] }
    }
}
