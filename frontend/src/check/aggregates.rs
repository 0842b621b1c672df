//! Checks tuples and structs: making them, and reaching their parts.

use super::body::{Body, Typed};
use super::declarations::plural;
use crate::Diagnostic;
use crate::syntax::{self, Name};
use crate::typed::{ExprKind, Subscript};
use crate::types::{self, ERROR, INT, UNKNOWN};
use galrun_ir::{Aggregate, Op, Span, Ty, Type};
use galrun_text::join_with_and;

impl<'a> Body<'a, '_> {
    pub fn tuple(&mut self, parts: &[&syntax::Expr<'a>], span: Span) -> Typed<'a> {
        let parts = &*self.arena.alloc_slice_fill_iter(parts.iter().map(|part| self.value(part)));
        let within_reach = parts.iter().take(Aggregate::MAX_LEAVES + 1);
        let ty = Aggregate::tuple(self.arena, within_reach.map(|part| part.ty));
        self.within_nesting_limit(self.node(ExprKind::Aggregate(parts), ty, span))
    }

    pub fn construct(&mut self, ty: Ty<'a>, values: &[&syntax::Expr<'a>], span: Span) -> Typed<'a> {
        let values: Vec<_> = values.iter().map(|value| self.value(value)).collect();
        let Some(&Aggregate { name, fields, .. }) = ty.as_aggregate() else {
            return self.erroneous(span);
        };
        if values.len() != fields.len() {
            let (wanted, given) = (plural(fields.len(), "field"), values.len());
            let error =
                Diagnostic::error(format!("`{name}` has {wanted}, but is given {given}"), span);
            self.fail(
                error
                    .note(format!("it takes {}", field_names(fields)))
                    .help(format!("`{name} x;` starts every field as zero")),
            );
            return self.stand_in(ty, span);
        }
        let values = values.into_iter().zip(fields).map(|(value, &(field, ty))| {
            self.convert_or(value, ty, |body| {
                body.mismatch(value, ty, &format!("the field `{field}`"))
            })
        });
        let values: Vec<_> = values.collect();
        self.node(ExprKind::Aggregate(self.arena.alloc_slice_copy(&values)), ty, span)
    }

    pub fn field(&mut self, whole: &syntax::Expr<'a>, name: Name<'a>, span: Span) -> Typed<'a> {
        let whole = self.value(whole);
        let fields = match *whole.ty.unnamed() {
            Type::Record(fields) => fields,
            Type::Aggregate(named) if !named.is_tuple() => named.fields,
            _ => &[],
        };
        if let Some(position) = fields.iter().position(|(own, _)| *own == name.text) {
            return self.part(whole, position, span);
        } else if whole.ty == UNKNOWN || fields.is_empty() && types::is_erroneous(whole.ty) {
            return self.erroneous(span);
        }
        let message = format!("a value of type {} has no `{}`", self.show(whole.ty), name.text);
        let error = Diagnostic::error(message, name.span);
        self.fail(match (self.rules.explain_field)(whole.ty, name.text) {
            Some(help) => error.help(help),
            None if whole.ty.is_aggregate() => error
                .suggest(name.text, fields.iter().map(|field| field.0))
                .note(format!("it has {}", field_names(fields))),
            None => error,
        })
    }

    /// `tuple[index]`
    pub fn tuple_part(&mut self, tuple: Typed<'a>, index: Typed<'a>, span: Span) -> Typed<'a> {
        let count = tuple.ty.parts().count();
        let error = match index.kind {
            _ if index.ty == ERROR => return self.erroneous(span),
            ExprKind::Constant(Op::Int(position)) if index.ty == INT => {
                if (0..count as i64).contains(&position) {
                    return self.part(tuple, position as usize, span);
                }
                let message = format!("{} has no part {position}", self.show(tuple.ty));
                Diagnostic::error(message, index.span)
                    .note(format!("its parts are 0 to {}", count - 1))
            }
            _ => Diagnostic::error(
                "a tuple's index must be a number that is written out",
                index.span,
            )
            .help("a list's elements can be picked while the program runs"),
        };
        self.fail(error)
    }

    /// A field of a tuple, a struct or a record, by its number. It is a place if the whole is.
    pub fn part(&self, whole: Typed<'a>, position: usize, span: Span) -> Typed<'a> {
        let ty = whole.ty.unnamed().field(position as u32).expect("the caller has found the field");
        let index = self.node(ExprKind::Constant(Op::Int(position as i64)), INT, span);
        let place = self.within(whole, Subscript { index, is_field: true, span });
        self.node(place.unwrap_or(ExprKind::Field(whole, position as u32)), ty, span)
    }
}

fn field_names(fields: &[(&str, Ty)]) -> String {
    join_with_and(fields.iter().map(|(name, _)| format!("`{name}`")))
}
