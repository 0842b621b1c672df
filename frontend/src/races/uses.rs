//! Lists what the body of a parallel loop does to each outer variable, and rejects what it may
//! not do at all.

use super::errors;
use crate::Diagnostic;
use crate::intrinsic::Intrinsic;
use crate::limits::with_stack;
use crate::syntax::UpdateOp;
use crate::typed::{
    Access, Argument, Callee, Expr, ExprKind, ForEach, Function, FunctionId, Place, Program, Stmt,
    Subscript, Variable, Walk,
};
use foldhash::{HashMap, HashSet};
use galrun_ir::{Arith, Builtin, Cond, Effects, Origin, Role, Span, Type};

/// One mention of an outer variable.
#[derive(Clone, Copy)]
pub struct Use {
    pub kind: UseKind,
    pub span: Span,
    /// Whether its first subscript is the loop's variable.
    pub is_own_slot: bool,
    pub has_subscript: bool,
    /// The function that reads it as a global, if that is the use.
    pub reader: Option<FunctionId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UseKind {
    Read,
    Write(Writer),
    /// A write that can be combined, and whose value is not used.
    Reduce(Role),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    Operator,
    Library,
    /// A function of the program's, which takes it by reference.
    Callee,
}

pub type Uses = Vec<(Variable, Vec<Use>)>;

pub fn collect<'a>(program: &Program<'a>, parallel: &ForEach<'a>) -> (Uses, Vec<Diagnostic>) {
    let (uses, positions, errors) = Default::default();
    let mut walker = Walker { program, parallel, inner_loops: 0, uses, positions, errors };
    walker.statement(&parallel.body);
    (walker.uses, walker.errors)
}

/// Whether no two iterations can get the same element.
pub fn has_distinct_elements(parallel: &ForEach) -> bool {
    match parallel.walk {
        Walk::Range { .. } | Walk::Map(_) => true,
        Walk::List(list) => {
            matches!(list.kind, ExprKind::Call(Callee::Builtin(Builtin::Vertices), _))
        }
        Walk::Neighbors { .. } => false,
    }
}

struct Walker<'a, 'p> {
    program: &'p Program<'a>,
    parallel: &'p ForEach<'a>,
    inner_loops: usize,
    uses: Uses,
    positions: HashMap<Variable, usize>,
    errors: Vec<Diagnostic>,
}

impl<'a> Walker<'a, '_> {
    fn statement(&mut self, statement: &Stmt<'a>) {
        with_stack(|| match *statement {
            Stmt::Expr(expr) => self.effect(expr),
            Stmt::Block(inner) => inner.iter().for_each(|each| self.statement(each)),
            Stmt::If { condition, then, otherwise } => {
                self.expr(condition);
                std::iter::once(then).chain(otherwise).for_each(|each| self.statement(each));
            }
            Stmt::Loop { condition, step, body, .. } => {
                condition.into_iter().for_each(|each| self.expr(each));
                self.inner_loop(body);
                step.iter().for_each(|each| self.statement(each));
            }
            Stmt::DoWhile { body, condition, .. } => {
                self.inner_loop(body);
                self.expr(condition);
            }
            Stmt::ForEach(for_each) => {
                match for_each.walk {
                    Walk::Range { start, end } => {
                        start.into_iter().chain([end]).for_each(|e| self.expr(e))
                    }
                    Walk::List(source) | Walk::Map(source) => self.expr(source),
                    Walk::Neighbors { graph, vertex, .. } => {
                        [graph, vertex].iter().for_each(|e| self.expr(e))
                    }
                }
                self.inner_loop(&for_each.body);
            }
            Stmt::Break(span) if self.inner_loops == 0 => {
                self.errors.push(errors::leaves("break", span, self.parallel))
            }
            Stmt::Return(_, span) => {
                self.errors.push(errors::leaves("return", span, self.parallel))
            }
            Stmt::Break(_) | Stmt::Continue => {}
        })
    }

    fn inner_loop(&mut self, body: &Stmt<'a>) {
        self.inner_loops += 1;
        self.statement(body);
        self.inner_loops -= 1;
    }

    /// An expression whose value is not used.
    fn effect(&mut self, expr: &Expr<'a>) {
        let (role, place, value) = match expr.kind {
            ExprKind::Update(op, update)
                if matches!(update.target.subscripts, [] | [Subscript { is_field: false, .. }]) =>
            {
                let role = match op {
                    UpdateOp::Arith(_) if matches!(expr.ty, Type::List(_)) => {
                        match update.target.subscripts {
                            [] => Role::Append,
                            _ => return self.expr(expr),
                        }
                    }
                    // To the runtime, the least of a list means the least of each element.
                    UpdateOp::KeepIf(_) if matches!(expr.ty, Type::List(_)) => {
                        return self.expr(expr);
                    }
                    UpdateOp::Arith(Arith::And) => Role::And,
                    UpdateOp::Arith(Arith::Or) => Role::Or,
                    UpdateOp::Arith(Arith::Xor) => Role::Xor,
                    UpdateOp::Arith(Arith::Add) | UpdateOp::Postfix(Arith::Add) => Role::Sum,
                    UpdateOp::KeepIf(Cond::Lt) => Role::Min,
                    UpdateOp::KeepIf(_) => Role::Max,
                    UpdateOp::Arith(_) | UpdateOp::Postfix(_) => return self.expr(expr),
                };
                (role, update.target, update.value)
            }
            ExprKind::Call(
                Callee::Intrinsic(intrinsic),
                &[Argument::Changed(place, _), Argument::Value(value)],
            ) if place.subscripts.is_empty() => (
                if intrinsic == Intrinsic::Append { Role::Append } else { Role::Union },
                place,
                value,
            ),
            _ => return self.expr(expr),
        };
        self.place(place, UseKind::Reduce(role), expr.span);
        self.expr(value);
    }

    fn expr(&mut self, expr: &Expr<'a>) {
        with_stack(|| match expr.kind {
            ExprKind::Constant(_) | ExprKind::Function(_) => {}
            ExprKind::Conditional(condition, yes, no) => {
                [condition, yes, no].iter().for_each(|each| self.expr(each))
            }
            ExprKind::Read(place) => self.place(place, UseKind::Read, expr.span),
            ExprKind::Field(inner, _)
            | ExprKind::Negate(inner)
            | ExprKind::Not(inner)
            | ExprKind::Widen(inner) => self.expr(inner),
            ExprKind::Element(left, right)
            | ExprKind::Arith(_, left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::And(left, right)
            | ExprKind::Or(left, right) => [left, right].iter().for_each(|each| self.expr(each)),
            ExprKind::List(items)
            | ExprKind::Map(items)
            | ExprKind::Set(items)
            | ExprKind::Aggregate(items) => items.iter().for_each(|each| self.expr(each)),
            ExprKind::Assign(assignment) | ExprKind::Update(_, assignment) => {
                let target =
                    assignment.target.subscripts.last().map_or(expr.span, |last| last.span);
                self.place(assignment.target, UseKind::Write(Writer::Operator), target);
                self.expr(assignment.value);
            }
            ExprKind::Call(callee, arguments) => {
                let is_users = matches!(callee, Callee::Function(id) if self.program.function(id).origin == Origin::User);
                let writer = if is_users { Writer::Callee } else { Writer::Library };
                for argument in arguments {
                    match *argument {
                        Argument::Value(value) => self.expr(value),
                        Argument::Changed(place, _) | Argument::ByReference(place) => {
                            self.place(place, UseKind::Write(writer), expr.span)
                        }
                    }
                }
                self.call(callee, expr.span);
            }
            ExprKind::Print { .. } => {
                self.errors.push(errors::effect(Effects::WORLD, expr.span, None))
            }
        })
    }

    fn place(&mut self, Place { variable, subscripts }: Place<'a>, kind: UseKind, span: Span) {
        let is_own_slot = subscripts.first().is_some_and(|first| {
            matches!(first.index.kind, ExprKind::Read(Place { variable, subscripts: [] }) if variable == self.parallel.first)
        });
        self.record(
            variable,
            Use { kind, span, is_own_slot, has_subscript: !subscripts.is_empty(), reader: None },
        );
        subscripts.iter().for_each(|each| self.expr(each.index));
    }

    fn record(&mut self, variable: Variable, found: Use) {
        // Locals are numbered in the order in which they are declared.
        if matches!((variable, self.parallel.first), (Variable::Local(own), Variable::Local(first)) if own >= first)
        {
            return;
        }
        let position = *self.positions.entry(variable).or_insert(self.uses.len());
        if position == self.uses.len() {
            self.uses.push((variable, Vec::new()));
        }
        self.uses[position].1.push(found);
    }

    fn call(&mut self, callee: Callee, span: Span) {
        let id = match callee {
            Callee::Function(id) => id,
            Callee::Builtin(builtin) if builtin.declaration().effects.is_shared() => {
                return self.errors.push(errors::effect(builtin.declaration().effects, span, None));
            }
            Callee::Builtin(_) | Callee::Intrinsic(_) => return,
        };
        let function = self.program.function(id);
        if let Some(&global) = function.written_globals.first() {
            let mut name = self.program.name_of(function, Variable::Global(global));
            let write = [true, false]
                .into_iter()
                .find_map(|is_write| mention(self.program, id, global, is_write));
            name.span = write.unwrap_or(name.span);
            return self.errors.push(errors::written_global(function.name, name, span));
        }
        if let Some((effects, at)) = self.first_effect(id) {
            return self.errors.push(errors::effect(effects, span, at));
        }
        for &global in &function.used_globals {
            let reader = Some(id);
            let read =
                Use { kind: UseKind::Read, span, is_own_slot: false, has_subscript: false, reader };
            self.record(Variable::Global(global), read);
        }
    }

    /// Something that the function, with all it calls, may not do here, and where if that is in
    /// the program's own source.
    fn first_effect(&self, id: FunctionId) -> Option<(Effects, Option<Span>)> {
        reached_from(self.program, id).find_map(|function| {
            function.accesses.iter().find_map(|access| match *access {
                Access::Effect(effects, span) if effects.is_shared() => {
                    Some((effects, (function.origin == Origin::User).then_some(span)))
                }
                _ => None,
            })
        })
    }
}

/// Whether the loop's body, with all that it calls, uses the random stream.
pub fn draws_random(program: &Program, function: &Function, parallel: &ForEach) -> bool {
    let draws = |access: &Access| matches!(access, Access::Effect(Effects::RANDOM, _));
    let own = &function.accesses[parallel.body_region.start..parallel.body_region.end];
    own.iter().any(|access| match *access {
        Access::Call(id) => {
            reached_from(program, id).flat_map(|callee| &callee.accesses).any(draws)
        }
        _ => draws(access),
    })
}

/// Where the function, or one that it calls, reads or writes the global.
pub fn mention(program: &Program, id: FunctionId, global: usize, is_write: bool) -> Option<Span> {
    let own = reached_from(program, id).filter(|function| function.origin == Origin::User);
    let mut mentions = own.flat_map(|function| &function.global_mentions);
    mentions.find(|it| (it.0, it.2) == (global, is_write)).map(|it| it.1)
}

/// The function, and all that it calls.
fn reached_from<'p, 'a>(
    program: &'p Program<'a>,
    id: FunctionId,
) -> impl Iterator<Item = &'p Function<'a>> {
    let (mut pending, mut seen) = (vec![id], HashSet::from_iter([id]));
    std::iter::from_fn(move || {
        let function = program.function(pending.pop()?);
        pending.extend(function.callees().filter(|&callee| seen.insert(callee)));
        Some(function)
    })
}
