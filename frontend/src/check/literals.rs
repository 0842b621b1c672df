//! Checks the literals of lists, sets and maps.

use super::body::{Body, Typed};
use crate::Diagnostic;
use crate::syntax;
use crate::typed::ExprKind;
use crate::types::{self, UNKNOWN, VOID};
use galrun_ir::{Span, Ty, Type};

impl<'a> Body<'a, '_> {
    pub fn list(&mut self, items: &[&syntax::Expr<'a>], span: Span) -> Typed<'a> {
        let mut items: Vec<_> = items.iter().map(|item| self.value(item)).collect();
        let list = self.rules.type_names.list;
        let noun = format!("elements of {} {list}", if list.starts_with('a') { "an" } else { "a" });
        let Some(element) = self.unify(&mut items, &noun) else {
            return self.erroneous(span);
        };
        let kind = ExprKind::List(self.arena.alloc_slice_copy(&items));
        self.within_nesting_limit(self.node(kind, self.arena.alloc(Type::List(element)), span))
    }

    pub fn set(&mut self, items: &[&syntax::Expr<'a>], span: Span) -> Typed<'a> {
        let mut items: Vec<_> = items.iter().map(|item| self.value(item)).collect();
        let Some(key) = self.unify(&mut items, "elements of a set") else {
            return self.erroneous(span);
        };
        if !types::is_key(key) {
            return self.fail(self.checker.not_a_key(key, items[0].span));
        }
        let ty = self.arena.alloc(Type::Map(key, if items.is_empty() { UNKNOWN } else { VOID }));
        self.within_nesting_limit(self.node(
            ExprKind::Set(self.arena.alloc_slice_copy(&items)),
            ty,
            span,
        ))
    }

    pub fn map(&mut self, items: &[&syntax::Expr<'a>], span: Span) -> Typed<'a> {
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
            } else if self.common_type(leader, item) == Some(item.ty)
                && (element == leader.ty || !element.is_aggregate())
            {
                (leader, element) = (item, item.ty);
            } else if element.is_aggregate() {
                element = types::widened(self.arena, element, item.ty).unwrap_or(element);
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
}
