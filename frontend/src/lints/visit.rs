//! Walks the typed tree in the order of evaluation.

use crate::limits::with_stack;
use crate::typed::{Argument, Expr, ExprKind, Place, Stmt, Walk};

/// An expression, and where it stands.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub expr: &'a Expr<'a>,
    pub role: Role<'a>,
    /// The number of the outermost loop that repeats it.
    pub outer_loop: Option<usize>,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy)]
pub enum Role<'a> {
    Dropped,
    Returned,
    Condition,
    /// What a loop runs over.
    LoopSource,
    OperandOf(&'a Expr<'a>),
}

/// Calls `visit` for each expression, after its operands.
pub fn each_expression<'a>(body: &[Stmt<'a>], visit: impl FnMut(Visit<'a>)) {
    let mut walker = Walker { visit, outer_loop: None, loop_count: 0 };
    body.iter().for_each(|each| walker.statement(each));
}

struct Walker<F> {
    visit: F,
    outer_loop: Option<usize>,
    loop_count: usize,
}

impl<'a, F: FnMut(Visit<'a>)> Walker<F> {
    fn statement(&mut self, statement: &Stmt<'a>) {
        with_stack(|| match *statement {
            Stmt::Expr(expr) => self.expr(expr, Role::Dropped),
            Stmt::Return(Some(value), _) => self.expr(value, Role::Returned),
            Stmt::Block(inner) => inner.iter().for_each(|each| self.statement(each)),
            Stmt::If { condition, then, otherwise } => {
                self.expr(condition, Role::Condition);
                std::iter::once(then).chain(otherwise).for_each(|each| self.statement(each));
            }
            Stmt::Loop { condition, step, body, .. } => self.in_loop(|walker| {
                condition.into_iter().for_each(|each| walker.expr(each, Role::Condition));
                std::iter::once(body).chain(step).for_each(|each| walker.statement(each));
            }),
            Stmt::DoWhile { body, condition, .. } => self.in_loop(|walker| {
                walker.statement(body);
                walker.expr(condition, Role::Condition);
            }),
            Stmt::ForEach(for_each) => {
                let sources = match for_each.walk {
                    Walk::Range { start, end } => [start, Some(end)],
                    Walk::List(source) | Walk::Map(source) => [Some(source), None],
                    Walk::Neighbors { graph, vertex, .. } => [Some(graph), Some(vertex)],
                };
                sources.into_iter().flatten().for_each(|each| self.expr(each, Role::LoopSource));
                self.in_loop(|walker| walker.statement(&for_each.body));
            }
            Stmt::Return(None, _) | Stmt::Break(_) | Stmt::Continue => {}
        })
    }

    fn in_loop(&mut self, walk: impl FnOnce(&mut Self)) {
        let outer = self.outer_loop;
        self.loop_count += 1;
        self.outer_loop = outer.or(Some(self.loop_count));
        walk(self);
        self.outer_loop = outer;
    }

    fn expr(&mut self, expr: &'a Expr<'a>, role: Role<'a>) {
        for operand in operands(expr) {
            with_stack(|| self.expr(operand, Role::OperandOf(expr)));
        }
        (self.visit)(Visit { expr, role, outer_loop: self.outer_loop });
    }
}

fn operands<'a>(expr: &Expr<'a>) -> Vec<&'a Expr<'a>> {
    use ExprKind::*;
    let indices = |place: Place<'a>| place.subscripts.iter().map(|each| each.index);
    match expr.kind {
        Constant(_) | Function(_) => Vec::new(),
        Read(place) => indices(place).collect(),
        Field(inner, _) | Negate(inner) | Not(inner) | Widen(inner) => vec![inner],
        Element(left, right)
        | Arith(_, left, right)
        | Compare(_, left, right)
        | And(left, right)
        | Or(left, right) => vec![left, right],
        Conditional(condition, yes, no) => vec![condition, yes, no],
        List(items) | Map(items) | Set(items) | Aggregate(items) | Print { values: items, .. } => {
            items.to_vec()
        }
        Assign(assignment) | Update(_, assignment) => {
            indices(assignment.target).chain([assignment.value]).collect()
        }
        Call(_, arguments) => {
            let parts = arguments.iter().flat_map(|argument| match *argument {
                Argument::Value(value) => vec![value],
                Argument::Changed(place, _) | Argument::ByReference(place) => {
                    indices(place).collect()
                }
            });
            parts.collect()
        }
    }
}

/// The places that the expression itself changes, apart from what its operands do.
pub fn changed_places<'a>(expr: &Expr<'a>) -> Vec<Place<'a>> {
    match expr.kind {
        ExprKind::Assign(assignment) | ExprKind::Update(_, assignment) => vec![assignment.target],
        ExprKind::Call(_, arguments) => {
            let places = arguments.iter().filter_map(|argument| match *argument {
                Argument::Changed(place, _) | Argument::ByReference(place) => Some(place),
                Argument::Value(_) => None,
            });
            places.collect()
        }
        _ => Vec::new(),
    }
}
