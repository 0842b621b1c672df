//! Implicit conversions: those in the language's rules, and literals taking the type that is wanted.
//!
//! ```text
//! list<float> l = [1, 2];      is      [to_float(1), to_float(2)]
//! ```

use super::body::{Body, Typed};
use super::library::{Implementation, Overload};
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::rules::Conversion;
use crate::typed::{Argument, Callee, ExprKind};
use crate::types::{self, ERROR, UNKNOWN};
use galrun_ir::{Builtin, Op, Ty, Type};
use std::mem::discriminant;

impl<'a> Body<'a, '_> {
    /// How far `value` is from being a `wanted`, or `None` if it does not convert.
    pub fn conversion_cost(&self, value: Typed<'a>, wanted: Ty<'a>) -> Option<usize> {
        if types::merge(self.arena, value.ty, wanted).is_some() {
            return Some(0);
        }
        if let Some(elements) = literal_elements(value, wanted) {
            let mut costs = elements
                .into_iter()
                .map(|(each, ty)| with_stack(|| self.conversion_cost(each, ty)));
            return costs.try_fold(0, |greatest, cost| Some(cost?.max(greatest)));
        }
        if self.rival_call(value, wanted).is_some() || self.widens(value, wanted) {
            return Some(1);
        }
        self.conversion(value, wanted).map(|(rank, _)| rank + 1)
    }

    /// `value` as a `wanted`, to which it must convert.
    pub fn converted(&mut self, value: Typed<'a>, wanted: Ty<'a>) -> Typed<'a> {
        if value.ty == wanted || types::is_erroneous(value.ty) {
            return value;
        }
        if types::is_erroneous(wanted) {
            return self.erroneous(value.span);
        }
        if let Some(elements) = literal_elements(value, wanted) {
            let convert = |(each, ty)| with_stack(|| self.converted(each, ty));
            let elements: Vec<_> = elements.into_iter().map(convert).collect();
            return self.node(self.with_elements(value, &elements), wanted, value.span);
        }
        if let Some((overload, arguments)) = self.rival_call(value, wanted) {
            return self.call_overload(&overload, &arguments, value.span);
        }
        if self.widens(value, wanted) {
            let value = self.settled(value);
            return self.node(ExprKind::Widen(value), wanted, value.span);
        }
        if let Some((_, conversion)) = self.conversion(value, wanted) {
            let value = self.converted(value, conversion.from);
            return self.call_library(conversion.function, value);
        }
        // Only inference variables differ.
        match value.kind {
            ExprKind::Read(place) => self.refine(place, wanted),
            ExprKind::Constant(Op::Zero) => return self.node(value.kind, wanted, value.span),
            ExprKind::Call(Callee::Function(callee), _) => self.refine_result_of(callee, wanted),
            _ => {}
        }
        match self.is_global_phase() && types::has_variables(value.ty) {
            true => self.stand_in(self.completed(value.ty, wanted), value.span),
            false => value,
        }
    }

    /// `value` as a `wanted`, or else reports the error that `explain` gives.
    pub fn convert_or(
        &mut self,
        value: Typed<'a>,
        wanted: Ty<'a>,
        explain: impl FnOnce(&Self) -> Diagnostic,
    ) -> Typed<'a> {
        match self.conversion_cost(value, wanted) {
            Some(_) => self.converted(value, wanted),
            None => self.fail(explain(self)),
        }
    }

    /// The error for a `value` that cannot play its `role`.
    pub fn mismatch(&self, value: Typed<'a>, wanted: Ty<'a>, role: &str) -> Diagnostic {
        let found = if value.ty == types::VOID { "nothing".into() } else { self.show(value.ty) };
        let message = format!("{role} must be {}, but this is {found}", self.show(wanted));
        let error = Diagnostic::error(message, value.span);
        match (self.rules.explain_mismatch)(value.ty, wanted) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    /// The type to which both convert most cheaply.
    pub fn common_type(&self, left: Typed<'a>, right: Typed<'a>) -> Option<Ty<'a>> {
        types::merge(self.arena, left.ty, right.ty).or_else(|| {
            let choices = [(right, left.ty), (left, right.ty)].into_iter();
            let costs =
                choices.filter_map(|(value, ty)| Some((self.conversion_cost(value, ty)?, ty)));
            let cheapest = costs.min_by_key(|(cost, _)| *cost).map(|(_, ty)| ty);
            cheapest.or_else(|| {
                types::widened(self.arena, left.ty, right.ty).filter(|ty| ty.is_aggregate())
            })
        })
    }

    /// `pattern` with its inference variables filled from a value of type `given`.
    pub fn completed(&self, pattern: Ty<'a>, given: Ty<'a>) -> Ty<'a> {
        if !types::has_variables(pattern) {
            return pattern;
        }
        types::merge(self.arena, pattern, self.shaped_like(pattern, given)).unwrap_or(pattern)
    }

    /// What a `given` would be converted to, where something of `pattern`'s kind is wanted.
    pub fn shaped_like(&self, pattern: Ty<'a>, given: Ty<'a>) -> Ty<'a> {
        let mut conversions = self.rules.conversions.iter();
        conversions
            .find(|each| each.from == given && discriminant(each.to) == discriminant(pattern))
            .map_or(given, |conversion| conversion.to)
    }

    /// `value` as a list, if it is no container but converts to one.
    pub fn as_container(&mut self, value: Typed<'a>) -> Typed<'a> {
        let ty = self.settled_type(self.shaped_like(&Type::List(UNKNOWN), value.ty));
        self.converted(value, ty)
    }

    /// `value` where no context can fill its inference variables.
    pub fn settled(&mut self, value: Typed<'a>) -> Typed<'a> {
        self.converted(value, self.settled_type(value.ty))
    }

    /// In a provisional pass the inference variables stay, since a later pass may know better.
    pub fn settled_type(&self, ty: Ty<'a>) -> Ty<'a> {
        match types::has_variables(ty) && !self.pass.progress.is_provisional {
            true => self.checker.filled(ty),
            false => ty,
        }
    }

    /// The other type that `value` can have, if it is a literal with a choice.
    pub fn second_type(&self, value: Typed<'a>) -> Option<Ty<'a>> {
        self.rival_overload(value).map(|overload| overload.result)
    }

    /// A library function may have two overloads that differ only in their result. A call means
    /// the first, unless the result of the second is wanted.
    fn rival_overload(&self, value: Typed<'a>) -> Option<Overload<'a>> {
        let ExprKind::Call(Callee::Function(id), _) = value.kind else { return None };
        let definition = self.checker.instances[id.0].definition;
        let name = self.checker.definitions[definition.0].syntax.name.text;
        let mut overloads = self.checker.overloads.get(name)?.iter();
        let own =
            overloads.find(|each| each.implementation == Implementation::Source(definition))?;
        overloads.find(|each| each.params == own.params && each.result != own.result).copied()
    }

    /// The call that gives `value` as a `wanted` instead.
    fn rival_call(
        &self,
        value: Typed<'a>,
        wanted: Ty<'a>,
    ) -> Option<(Overload<'a>, Vec<Typed<'a>>)> {
        let overload = self.rival_overload(value).filter(|overload| overload.result == wanted)?;
        let ExprKind::Call(_, arguments) = value.kind else { return None };
        let values = arguments.iter().map(|argument| match argument {
            Argument::Value(value) => Some(*value),
            Argument::Changed(..) | Argument::ByReference(_) => None,
        });
        Some((overload, values.collect::<Option<_>>()?))
    }

    /// Whether `value` is a tuple that becomes a `wanted` as some of its ints become floats.
    fn widens(&self, value: Typed<'a>, wanted: Ty<'a>) -> bool {
        wanted.is_aggregate()
            && types::merge(self.arena, value.ty, wanted).is_none()
            && types::widened(self.arena, value.ty, wanted) == Some(wanted)
    }

    /// The rule that turns `value` into a `wanted`, and its rank.
    fn conversion(&self, value: Typed<'a>, wanted: Ty<'a>) -> Option<(usize, &'static Conversion)> {
        if value.ty == UNKNOWN || wanted == UNKNOWN || wanted == ERROR {
            return None;
        }
        self.rules.conversions.iter().enumerate().find(|(_, conversion)| {
            types::merge(self.arena, conversion.to, wanted).is_some()
                && types::merge(self.arena, conversion.from, value.ty).is_some()
        })
    }

    /// The literal with other elements, in the order of [`literal_elements`].
    fn with_elements(&self, literal: Typed<'a>, elements: &[Typed<'a>]) -> ExprKind<'a> {
        if let ExprKind::Call(callee, arguments) = literal.kind
            && let Some(index) = filling_argument(callee)
        {
            let arguments = self.arena.alloc_slice_copy(arguments);
            arguments[index] = Argument::Value(elements[0]);
            return ExprKind::Call(callee, arguments);
        }
        let elements = self.arena.alloc_slice_copy(elements);
        match literal.kind {
            ExprKind::Map(_) => ExprKind::Map(elements),
            ExprKind::Set(_) => ExprKind::Set(elements),
            ExprKind::Aggregate(_) => ExprKind::Aggregate(elements),
            ExprKind::Conditional(condition, ..) => {
                ExprKind::Conditional(condition, elements[0], elements[1])
            }
            _ => ExprKind::List(elements),
        }
    }
}

/// For a function that fills a new container with one of its arguments, that argument's index.
/// Such a call converts as a literal does.
pub fn filling_argument(callee: Callee) -> Option<usize> {
    match callee {
        Callee::Builtin(Builtin::Repeat) => Some(0),
        Callee::Builtin(Builtin::VertexMap) => Some(1),
        _ => None,
    }
}

/// If `value` is a literal for the `wanted` kind of container, its elements, each with the type
/// that it needs. The two values of a `?:` count as such.
fn literal_elements<'a>(value: Typed<'a>, wanted: Ty<'a>) -> Option<Vec<(Typed<'a>, Ty<'a>)>> {
    let is_same_kind = value.ty.has_form_of(wanted);
    match (value.kind, *wanted) {
        (ExprKind::Conditional(_, yes, no), _) => return Some(vec![(yes, wanted), (no, wanted)]),
        (ExprKind::Aggregate(parts), Type::Aggregate(tuple))
            if is_same_kind && tuple.is_tuple() =>
        {
            return Some(parts.iter().copied().zip(wanted.parts()).collect());
        }
        (ExprKind::Set([]), Type::List(_) | Type::Heap(_) | Type::Map(..)) => {
            return Some(Vec::new());
        }
        (ExprKind::Set(items), Type::Map(key, Type::Void)) => {
            return Some(items.iter().map(|&item| (item, key)).collect());
        }
        _ => {}
    }
    let wanted = wanted.unnamed();
    let element = wanted.element().filter(|element| is_same_kind && *element != types::VOID)?;
    let (elements, needed) = match value.kind {
        ExprKind::Map(items) => (items, [wanted.key()?, element]),
        ExprKind::List(items) => (items, [element; 2]),
        ExprKind::Call(callee, arguments) if value.ty.key() == wanted.key() => {
            match &arguments[filling_argument(callee)?] {
                Argument::Value(filler) => (std::slice::from_ref(filler), [element; 2]),
                Argument::Changed(..) | Argument::ByReference(_) => return None,
            }
        }
        _ => return None,
    };
    Some(elements.iter().copied().zip(needed.into_iter().cycle()).collect())
}
