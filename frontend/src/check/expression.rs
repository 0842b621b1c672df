//! Checks expressions, apart from literals, operators and calls.

use super::body::{Body, Typed};
use super::call::Usage;
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::syntax::{self, Name};
use crate::typed::{Access, ExprKind, Place, Subscript};
use crate::types::{self, ERROR, FILE, FLOAT, INT, UNKNOWN, VOID};
use galrun_ir::{Cond, Effects, Op, Span, Ty, Type};

impl<'a> Body<'a, '_> {
    /// The type may be void, or have inference variables that the context is to fill.
    pub fn expr(&mut self, expr: &syntax::Expr<'a>, usage: Usage) -> Typed<'a> {
        use syntax::ExprKind as Syntax;
        let span = expr.span;
        with_stack(|| {
            match expr.kind {
            Syntax::Constant(op, ty) => self.node(ExprKind::Constant(op), ty, span),
            Syntax::Variable(text) => self.read(Name { text, span }),
            Syntax::List(items) => self.list(items, span),
            Syntax::Map(items) => self.map(items, span),
            Syntax::Set(items) => self.set(items, span),
Syntax::Tuple(parts) => self.tuple(parts, span),
Syntax::Construct(ty, fields) => self.construct(ty, fields, span),
Syntax::Lambda(..) => self.fail(Diagnostic::error("a lambda can only be the argument for a function parameter", span).note("functions cannot be stored or returned, and a parameter for one is written `int f(int)`")),
Syntax::Conditional(condition, yes, no) => self.conditional([condition, yes, no], usage, span),
Syntax::Subscript(container, index) => self.subscript(container, index, span),
            Syntax::Field(record, name) => self.field(record, name, span),
            Syntax::Retype(value, ty) => self.retype(value, ty),
            Syntax::Negate(value) => self.negation(value, span),
            Syntax::Not(value) => {
                let value = self.condition(value);
                self.node(ExprKind::Not(value), INT, span)
            }
            Syntax::Binary(operator, left, right) => self.binary(operator, left, right, span),
            Syntax::Assign(target, value) => self.assignment(target, |body| body.value(value), span),
            Syntax::Update(operator, target, value) => self.update(operator, target, value, span),
            Syntax::Call(name, arguments) => self.call(name, arguments, usage, span),
            Syntax::CallOr(name, arguments, _) if self.defines_function(name.text) => self.call(name, arguments, usage, span),
Syntax::CallOr(_, _, otherwise) => self.expr(otherwise, usage),
Syntax::Library(operator, operands) => {
                self.library_operator(operator, operands, usage, span)
            }
            Syntax::Expect { value, ty, role } => {
                let value = self.value(value);
                self.convert_or(value, ty, |body| body.mismatch(value, ty, role))
            }
            Syntax::ByType { subject, cases, complaint } => {
                self.by_type(subject, cases, complaint, usage, span)
            }
            Syntax::Print { values, separator, terminator } => {
                let values =
                    self.arena.alloc_slice_fill_iter(values.iter().map(|v| self.printed(v)));
                self.pass.function.accesses.push(Access::Effect(Effects::WORLD, span));
                self.node(ExprKind::Print { values, separator, terminator }, VOID, span)
            }
        }
        })
    }

    /// An expression that must yield something.
    pub fn value(&mut self, expr: &syntax::Expr<'a>) -> Typed<'a> {
        let value = self.expr(expr, Usage::Value);
        if value.ty != VOID {
            return value;
        }
        let message = match expr.kind {
            syntax::ExprKind::Call(name, _) => format!("`{}` returns nothing", name.text),
            _ => "this returns nothing".to_owned(),
        };
        let error = Diagnostic::error(message + ", but a value is needed here", expr.span);
        self.fail(error.help("call it as a statement of its own"))
    }

    /// An int that is zero when the condition is false.
    pub fn condition(&mut self, expr: &syntax::Expr<'a>) -> Typed<'a> {
        let value = self.value(expr);
        if value.ty == FLOAT {
            let zero = self.node(ExprKind::Constant(Op::Float(0)), FLOAT, value.span);
            return self.node(ExprKind::Compare(Cond::Ne, value, zero), INT, value.span);
        }
        if value.ty == INT || value.ty == ERROR {
            return value;
        }
        let message = format!("a condition must be a number, but this is {}", self.show(value.ty));
        let error = Diagnostic::error(message, value.span);
        self.fail(match value.kind {
            ExprKind::Assign(_) => error.help("`=` assigns, and `==` compares"),
            _ if value.ty.element().is_some() || value.ty == types::STRING => {
                error.help("compare its `len` with 0 to see whether it is empty")
            }
            _ => error,
        })
    }

    fn printed(&mut self, expr: &syntax::Expr<'a>) -> Typed<'a> {
        let value = self.value(expr);
        if types::contains(value.ty, FILE) {
            return self.fail(Diagnostic::error("an open file cannot be printed", value.span));
        }
        self.settled(value)
    }

    /// Inference can build a type that is larger than any that may be written.
    pub fn within_nesting_limit(&mut self, value: Typed<'a>) -> Typed<'a> {
        let Some(excess) = types::excess(value.ty) else { return value };
        self.fail(Diagnostic::error(format!("the type of this value {excess}"), value.span))
    }

    fn subscript(
        &mut self,
        container: &syntax::Expr<'a>,
        index: &syntax::Expr<'a>,
        span: Span,
    ) -> Typed<'a> {
        let container = self.value(container);
        let mut container = self.as_container(container);
        if self.needs_guess(container) {
            // Nothing gives it elements, so only a map's subscript could be used.
            container = self.node(container.kind, &Type::Map(UNKNOWN, UNKNOWN), container.span);
        }
        let mut index = self.value(index);
        if let (Type::List(_), Some(conversion)) = (container.ty, &self.rules.index_conversion)
            && index.ty == conversion.from
        {
            index = self.call_library(conversion.function, index);
        }
        let (key, element, role): (_, Ty, _) = match *container.ty {
            Type::Aggregate(tuple) if tuple.is_tuple() => {
                return self.tuple_part(container, index, span);
            }
            Type::String if self.rules.strings_have_elements => {
                let index =
                    self.convert_or(index, INT, |body| body.mismatch(index, INT, "an index"));
                return self.call_library_at("__character_at", &[container, index], span);
            }
            Type::List(element) => (INT, element, "an index"),
            Type::Map(key, value) if value != VOID => {
                let key = self.completed(key, index.ty);
                if let ExprKind::Read(place) = container.kind {
                    self.refine(place, self.arena.alloc(Type::Map(key, value)));
                }
                (key, value, &*format!("this {}'s key", self.rules.type_names.map))
            }
            _ if container.ty == ERROR || self.is_pending(container) => {
                return self.erroneous(span);
            }
            _ => return self.fail(self.not_subscriptable(container)),
        };
        let index = self.convert_or(index, key, |body| body.mismatch(index, key, role));
        let kind = self.within(container, Subscript { index, is_field: false, span });
        self.node(kind.unwrap_or(ExprKind::Element(container, index)), element, span)
    }

    /// A part of `whole`, if that is a place.
    pub fn within(&self, whole: Typed<'a>, part: Subscript<'a>) -> Option<ExprKind<'a>> {
        let ExprKind::Read(Place { variable, subscripts }) = whole.kind else { return None };
        let subscripts = self.arena.alloc_slice_copy(&[subscripts, &[part]].concat());
        Some(ExprKind::Read(Place { variable, subscripts }))
    }

    fn retype(&mut self, value: &syntax::Expr<'a>, pattern: Ty<'a>) -> Typed<'a> {
        let value = self.value(value);
        let ty = match *value.ty {
            _ if types::is_erroneous(value.ty) => return value,
            _ if self.is_pending(value) => return self.stand_in(pattern, value.span),
            Type::Named(_, inner) if pattern == UNKNOWN => inner,
            _ if pattern == UNKNOWN => return value,
            _ => self.checker.instances[self.id.0].bindings.apply(self.arena, pattern),
        };
        if types::merge(self.arena, ty.erased(self.arena), value.ty.erased(self.arena)).is_none() {
            return self.fail(self.mismatch(value, ty, "this value"));
        }
        self.node(value.kind, ty, value.span)
    }

    fn not_subscriptable(&self, container: Typed<'a>) -> Diagnostic {
        let message = format!("a value of type {} has no subscripts", self.show(container.ty));
        let error = Diagnostic::error(message, container.span);
        match container.ty {
            Type::Map(..) => error.help("`x in s` looks in a set, and `add(s, x)` adds to it"),
            Type::Aggregate(_) => error.help("a struct's field is `x.name`"),
            Type::Graph => error.help("`neighbors(g, v)` gives a vertex's neighbours"),
            Type::Edge => error.help("use `src`, `weight` or `dest`"),
            _ => error,
        }
    }
}
