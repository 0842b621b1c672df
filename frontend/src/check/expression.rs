//! Checks expressions, apart from operators and calls.

use super::body::{Body, Typed};
use super::call::Usage;
use crate::Diagnostic;
use crate::limits::{MAX_NESTING, MAX_TYPE_PARTS, with_stack};
use crate::syntax::{self, Name};
use crate::typed::{Access, ExprKind, Place, Subscript};
use crate::types::{self, ERROR, FILE, FLOAT, INT, UNKNOWN, VOID};
use galrun_ir::{Cond, Effects, Op, Span, Ty, Type};

impl<'a> Body<'a, '_> {
    /// The type may be void, or have inference variables that the context is to fill.
    pub fn expr(&mut self, expr: &syntax::Expr<'a>, usage: Usage) -> Typed<'a> {
        use syntax::ExprKind as Syntax;
        let span = expr.span;
        with_stack(|| match expr.kind {
            Syntax::Constant(op, ty) => self.node(ExprKind::Constant(op), ty, span),
            Syntax::Variable(text) => self.read(Name { text, span }),
            Syntax::List(items) => self.list(items, span),
            Syntax::Map(items) => self.map(items, span),
            Syntax::Subscript(container, index) => self.subscript(container, index, span),
            Syntax::Field(record, name) => self.field(record, name, span),
            Syntax::Retype(value, ty) => self.retype(value, ty),
            Syntax::Negate(value) => self.negation(value, span),
            Syntax::Not(value) => {
                let value = self.condition(value);
                self.node(ExprKind::Not(value), INT, span)
            }
            Syntax::Binary(operator, left, right) => self.binary(operator, left, right, span),
            Syntax::Assign(target, value) => self.assignment(target, value, span),
            Syntax::Update(operator, target, value) => self.update(operator, target, value, span),
            Syntax::Call(name, arguments) => self.call(name, arguments, usage, span),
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

    fn list(&mut self, items: &[&syntax::Expr<'a>], span: Span) -> Typed<'a> {
        let mut items: Vec<_> = items.iter().map(|item| self.value(item)).collect();
        let list = self.rules.type_names.list;
        let noun = format!("elements of {} {list}", if list.starts_with('a') { "an" } else { "a" });
        let Some(element) = self.unify(&mut items, &noun) else {
            return self.erroneous(span);
        };
        let kind = ExprKind::List(self.arena.alloc_slice_copy(&items));
        self.within_nesting_limit(self.node(kind, self.arena.alloc(Type::List(element)), span))
    }

    fn map(&mut self, items: &[&syntax::Expr<'a>], span: Span) -> Typed<'a> {
        let (mut keys, mut values): (Vec<_>, Vec<_>) =
            items.chunks(2).map(|entry| (self.value(entry[0]), self.value(entry[1]))).unzip();
        let noun = self.rules.type_names.map;
        let key = self.unify(&mut keys, &format!("keys of a {noun}"));
        let value = self.unify(&mut values, &format!("values of a {noun}"));
        let (Some(key), Some(value)) = (key, value) else { return self.erroneous(span) };
        if !types::is_key(key) {
            let message = format!("{} cannot be a {noun}'s key", self.show(key));
            return self.fail(Diagnostic::error(message, keys[0].span));
        }
        let items: Vec<_> = keys.into_iter().zip(values).flat_map(<[_; 2]>::from).collect();
        let kind = ExprKind::Map(self.arena.alloc_slice_copy(&items));
        self.within_nesting_limit(self.node(kind, self.arena.alloc(Type::Map(key, value)), span))
    }

    /// Converts a literal's items, which errors call `noun`, to one type and gives that.
    fn unify(&mut self, items: &mut [Typed<'a>], noun: &str) -> Option<Ty<'a>> {
        let Some(&first) = items.first() else { return Some(UNKNOWN) };
        // The item that decides the type, and that type with all known inference variables filled.
        let (mut leader, mut element) = (first, first.ty);
        for item in &*items {
            if let Some(merged) = types::merge(self.arena, element, item.ty) {
                leader = if merged == element { leader } else { item };
                element = merged;
            } else if self.common_type(leader, item) == Some(item.ty) {
                (leader, element) = (item, item.ty);
            }
        }
        let errors_before = self.pass.errors.len();
        for item in items {
            *item = self.convert_or(item, element, |body| {
                Diagnostic::error(format!("the {noun} must have one type"), item.span)
                    .label(format!("this is {}", body.show(item.ty)))
                    .label_at(leader.span, format!("this is {}", body.show(element)))
            });
        }
        (self.pass.errors.len() == errors_before).then_some(element)
    }

    /// Inference can build a type that is deeper than any that may be written.
    pub fn within_nesting_limit(&mut self, value: Typed<'a>) -> Typed<'a> {
        if types::layers(value.ty).count() <= MAX_NESTING + 1
            && types::all_parts(value.ty).nth(MAX_TYPE_PARTS).is_none()
        {
            return value;
        }
        let message = format!("the type of this value nests more than {MAX_NESTING} deep");
        self.fail(Diagnostic::error(message, value.span))
    }

    fn subscript(
        &mut self,
        container: &syntax::Expr<'a>,
        index: &syntax::Expr<'a>,
        span: Span,
    ) -> Typed<'a> {
        let container = self.value(container);
        let container = self.as_container(container);
        let mut index = self.value(index);
        if let (Type::List(_), Some(conversion)) = (container.ty, &self.rules.index_conversion)
            && index.ty == conversion.from
        {
            index = self.call_library(conversion.function, index);
        }
        let (key, element, role): (_, Ty, _) = match *container.ty {
            Type::List(element) => (INT, element, "an index"),
            Type::Map(key, value) if value != VOID => {
                (key, value, &*format!("this {}'s key", self.rules.type_names.map))
            }
            _ if container.ty == ERROR || self.is_pending(container) => {
                return self.erroneous(span);
            }
            _ => return self.fail(self.not_subscriptable(container)),
        };
        let index = self.convert_or(index, key, |body| body.mismatch(index, key, role));
        let kind = self.within(container, Subscript { index, span });
        self.node(kind.unwrap_or(ExprKind::Element(container, index)), element, span)
    }

    fn field(&mut self, record: &syntax::Expr<'a>, name: Name<'a>, span: Span) -> Typed<'a> {
        let record = self.value(record);
        let fields = if let Type::Record(fields) = record.ty.unnamed() { *fields } else { &[] };
        let Some(position) = fields.iter().position(|(own, _)| *own == name.text) else {
            if types::is_erroneous(record.ty) || record.ty == UNKNOWN {
                return self.erroneous(span);
            }
            let message =
                format!("a value of type {} has no `{}`", self.show(record.ty), name.text);
            return self.fail(Diagnostic::error(message, name.span));
        };
        let index = self.node(ExprKind::Constant(Op::Int(position as i64)), INT, name.span);
        let kind = self.within(record, Subscript { index, span });
        self.node(
            kind.unwrap_or(ExprKind::Field(record, position as u32)),
            fields[position].1,
            span,
        )
    }

    /// A part of `whole`, if that is a place.
    fn within(&self, whole: Typed<'a>, part: Subscript<'a>) -> Option<ExprKind<'a>> {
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
            Type::Graph => error.help("`neighbors(g, v)` gives a vertex's neighbours"),
            Type::Edge => error.help("use `src`, `weight` or `dest`"),
            _ => error,
        }
    }
}
