//! Checks loops, and decides how each `for (x in c)` walks its container.

use super::body::{Body, Role, Typed};
use crate::Diagnostic;
use crate::intrinsic::Intrinsic;
use crate::limits::MAX_NESTING;
use crate::parsing::too_deep;
use crate::syntax::{self, LoopVariable, Order};
use crate::typed::{Argument, Callee, ExprKind, ForEach, Stmt, Variable, Walk};
use crate::types::{self, ERROR, FLOAT, INT, UNKNOWN, VERTEX, VOID};
use galrun_ir::{Builtin, Direction, Span, Ty, Type};

impl<'a> Body<'a, '_> {
    pub fn conditional_loop(&mut self, repeated: &syntax::Loop<'a>) -> Stmt<'a> {
        if let Some(refused) = self.refuse_deep_loop(repeated.header) {
            return refused;
        }
        self.loops.push(false);
        let condition = repeated.condition.map(|condition| self.condition(condition));
        let step = self.statements(repeated.step);
        let body = self.nested_statement(&repeated.body);
        self.loops.pop();
        Stmt::Loop { condition, step, body, header: repeated.header }
    }

    pub fn for_each(&mut self, for_each: &syntax::ForEach<'a>) -> Stmt<'a> {
        if let Some(refused) = self.refuse_deep_loop(for_each.header) {
            return refused;
        }
        let source = self.value(for_each.source);
        let source = self.as_container(source);
        let (walk, first_type, second_type) = self.walk(source);
        if let (Some(second), None) = (for_each.second, second_type) {
            let message = format!("a loop over {} has one variable", self.show(source.ty));
            self.fail(
                Diagnostic::error(message, second.name.span)
                    .note("a second variable takes a map's values, or the weights of `neighbors`"),
            );
        }
        self.in_scope(|body| {
            let first = body.loop_variable(for_each.first, first_type);
            let second_type = second_type.unwrap_or(ERROR);
            let second = for_each.second.map(|second| body.loop_variable(second, second_type));
            body.loops.push(false);
            let earlier_loops = body.pass.function.parallel_loops.len();
            let (inner, body_region) =
                body.in_region(|body| *body.nested_statement(&for_each.body));
            let checked = &*body.arena.alloc(ForEach {
                order: for_each.order,
                first_name: for_each.first.name.text,
                first,
                second,
                walk,
                body: inner,
                body_region,
                leaves_early: body.loops.pop() == Some(true),
                header: for_each.header,
            });
            if checked.order == Order::Parallel {
                body.pass.function.parallel_loops.splice(earlier_loops.., [checked]);
            }
            Stmt::ForEach(checked)
        })
    }

    /// Loops need no brackets in order to nest, and the passes take time for each around a block.
    fn refuse_deep_loop(&mut self, header: Span) -> Option<Stmt<'a>> {
        (self.loops.len() >= MAX_NESTING).then(|| Stmt::Expr(self.fail(too_deep(header))))
    }

    /// How to walk `source`, and the types of the variables that it can set.
    fn walk(&mut self, source: Typed<'a>) -> (Walk<'a>, Ty<'a>, Option<Ty<'a>>) {
        use Argument::Value;
        let neighbors = |direction, graph, vertex| {
            (Walk::Neighbors { direction, graph, vertex, span: source.span }, VERTEX, Some(FLOAT))
        };
        if let ExprKind::Call(callee, arguments) = source.kind {
            match (callee, arguments) {
                (Callee::Builtin(Builtin::Range), &[Value(start), Value(end)]) => {
                    return (Walk::Range { start: Some(start), end }, INT, None);
                }
                (Callee::Intrinsic(Intrinsic::RangeFromZero), &[Value(end)]) => {
                    return (Walk::Range { start: None, end }, INT, None);
                }
                (Callee::Builtin(Builtin::Neighbors), &[Value(graph), Value(vertex)]) => {
                    return neighbors(Direction::Out, graph, vertex);
                }
                (Callee::Builtin(Builtin::InNeighbors), &[Value(graph), Value(vertex)]) => {
                    return neighbors(Direction::In, graph, vertex);
                }
                _ => {}
            }
        }
        match *source.ty {
            Type::List(element) => (Walk::List(source), element, None),
            Type::Map(key, value) => (Walk::Map(source), key, (value != VOID).then_some(value)),
            Type::Graph => {
                let vertices = self.call_library("vertices", source);
                (Walk::List(vertices), VERTEX, None)
            }
            _ if self.is_pending(source) => (Walk::List(source), UNKNOWN, Some(UNKNOWN)),
            _ if types::is_erroneous(source.ty) => (Walk::List(source), ERROR, Some(ERROR)),
            _ => (Walk::List(self.fail(self.not_walkable(source))), ERROR, Some(ERROR)),
        }
    }

    fn not_walkable(&self, source: Typed<'a>) -> Diagnostic {
        let message = format!("a loop cannot run over {}", self.show(source.ty));
        let error = Diagnostic::error(message, source.span);
        match source.ty {
            Type::Int => error.help("`range(a, b)` counts from `a` up to just before `b`"),
            Type::Heap(_) => error.help("`pop` its elements while its `len` is above 0"),
            Type::Vertex => error.help("`neighbors(g, v)` gives a vertex's neighbours"),
            _ => error.note("a loop runs over a list, a set, a map or a graph"),
        }
    }

    fn loop_variable(&mut self, variable: LoopVariable<'a>, mut ty: Ty<'a>) -> Variable {
        if let Some(written) = variable.ty
            && types::merge(self.arena, written.ty, ty).is_none()
        {
            let (actual, declared) = (self.show(ty), self.show(written.ty));
            let message =
                format!("this loop sets `{}` to {actual}, not {declared}", variable.name.text);
            ty = self.fail(Diagnostic::error(message, written.span)).ty;
        }
        self.declare_local(variable.name, ty, Role::LoopVariable)
    }

    pub fn break_statement(&mut self, span: Span) -> Stmt<'a> {
        match self.loops.last_mut() {
            Some(leaves_early) => *leaves_early = true,
            None => _ = self.fail(Diagnostic::error("`break` is not inside a loop", span)),
        }
        Stmt::Break(span)
    }

    pub fn continue_statement(&mut self, span: Span) -> Stmt<'a> {
        if self.loops.is_empty() {
            self.fail(Diagnostic::error("`continue` is not inside a loop", span));
        }
        Stmt::Continue
    }
}
