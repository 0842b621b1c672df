//! Checks loops, and decides how each `for (x in c)` walks its container.

use super::body::{Body, Typed};
use super::patterns::WHOLE_NAME;
use crate::Diagnostic;
use crate::intrinsic::Intrinsic;
use crate::limits::MAX_NESTING;
use crate::parsing::too_deep;
use crate::syntax::{self, Mutability, Name, Order, Pattern, SKIPPED};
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

    pub fn do_while(&mut self, repeated: &syntax::Loop<'a>) -> Stmt<'a> {
        if let Some(refused) = self.refuse_deep_loop(repeated.header) {
            return refused;
        }
        self.loops.push(false);
        let body = self.nested_statement(&repeated.body);
        self.loops.pop();
        let condition =
            self.condition(repeated.condition.expect("the grammar requires a condition"));
        Stmt::DoWhile { body, condition, header: repeated.header }
    }

    pub fn for_each(&mut self, for_each: &syntax::ForEach<'a>) -> Stmt<'a> {
        if let Some(refused) = self.refuse_deep_loop(for_each.header) {
            return refused;
        }
        let source = self.value(for_each.source);
        let source = self.as_container(source);
        let (walk, mut first_type, mut second_type) = self.walk(source);
        let (first, second) = match (for_each.variables, second_type) {
            (&[only], _) => (only, None),
            (&[first, second], Some(_)) if !self.is_pending(source) => (first, Some(second)),
            (all @ [first, .., last], _)
                if second_type.is_none()
                    && matches!(first_type, Type::Aggregate(_) | Type::List(_))
                    || [UNKNOWN, ERROR].contains(&first_type) =>
            {
                (
                    Pattern::Parts(all, Span { start: first.span().start, end: last.span().end }),
                    None,
                )
            }
            (all, _) => {
                self.fail(self.too_many_variables(source, all, second_type));
                (first_type, second_type) = (ERROR, None);
                (Pattern::Parts(all, for_each.header), None)
            }
        };
        self.in_scope(|body| {
            let patterns = [Some(first), second];
            let first = body.loop_variable(first, first_type);
            let second = second.zip(second_type).map(|(second, ty)| body.loop_variable(second, ty));
            body.loops.push(false);
            let earlier_loops = body.pass.function.parallel_loops.len();
            let (inner, body_region) = body.in_region(|body| {
                let mut statements = Vec::new();
                for (pattern, variable) in
                    patterns.into_iter().flatten().zip([first].into_iter().chain(second))
                {
                    if let Pattern::Parts(_, span) = pattern {
                        let whole = body.read_unnamed(variable, span);
                        body.declare_parts(
                            pattern,
                            whole,
                            Mutability::LoopVariable,
                            &mut statements,
                        );
                    }
                }
                statements.push(*body.nested_statement(&for_each.body));
                Stmt::Block(body.arena.alloc_slice_copy(&statements))
            });
            let checked = &*body.arena.alloc(ForEach {
                order: for_each.order,
                first_name: for_each
                    .variables
                    .iter()
                    .flat_map(|it| it.variables())
                    .next()
                    .map_or(SKIPPED, |it| it.0.text),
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
            Type::String if self.rules.strings_have_elements => {
                (Walk::List(self.call_library("__characters", source)), source.ty, None)
            }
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

    fn too_many_variables(
        &self,
        source: Typed<'a>,
        all: &[Pattern],
        second: Option<Ty>,
    ) -> Diagnostic {
        let (count, most) =
            if second.is_some() { (2, "at most two variables") } else { (1, "one variable") };
        Diagnostic::error(
            format!("a loop over {} has {most}", self.show(source.ty)),
            all[count].span(),
        )
        .note("a second variable takes a map's values, or the weights of `neighbors`")
    }

    /// The variable that the loop sets. A pattern with parts is unpacked from it by the body.
    fn loop_variable(&mut self, pattern: Pattern<'a>, mut ty: Ty<'a>) -> Variable {
        let (name, written) = match pattern {
            // A loop's first `_` is a variable like any other.
            Pattern::Variable(name, written)
                if name.text != SKIPPED || !self.is_declared_here(SKIPPED) =>
            {
                (name, written)
            }
            _ => {
                let name = Name { text: WHOLE_NAME, span: pattern.span() };
                return self.unnamed_local(name, ty, Mutability::LoopVariable);
            }
        };
        if let Some(written) = written
            && types::merge(self.arena, written.ty, ty).is_none()
        {
            let (actual, declared) = (self.show(ty), self.show(written.ty));
            let message = format!("this loop sets `{}` to {actual}, not {declared}", name.text);
            ty = self.fail(Diagnostic::error(message, written.span)).ty;
        }
        self.declare_local(name, ty, Mutability::LoopVariable)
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
