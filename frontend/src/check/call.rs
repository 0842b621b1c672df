//! Checks calls: picks an overload, converts the arguments, and specialises the callee.

use super::DefinitionId;
use super::body::{Body, Phase, Typed};
use super::convert::filling_argument;
use super::globals::GlobalArgument;
use super::library::{HIDDEN_PREFIX, Implementation, Overload};
use crate::Diagnostic;
use crate::rules::Overloading;
use crate::syntax::{self, Name, Operator};
use crate::typed::{Access, Argument, Callee, ExprKind, FunctionId, MissingKey, Variable};
use crate::types::{self, Bindings, ERROR, FILE, UNKNOWN};
use galrun_ir::{Builtin, Mode, Origin, Span, Ty, Type};

/// Whether an expression's value is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    Value,
    Statement,
}

pub struct CallSite<'a, 's> {
    /// The callee's name, as the program spells it.
    pub name: &'a str,
    pub arguments: &'s [Typed<'a>],
    pub usage: Usage,
    pub span: Span,
}

/// An overload's types, as far as a call's arguments decide them.
#[derive(Clone)]
pub struct Fit<'a> {
    pub overload: Overload<'a>,
    pub params: Vec<Ty<'a>>,
    pub bindings: Bindings<'a>,
}

/// The library functions that put something into their first argument. If that is a missing
/// element of a map, it starts empty.
const GROWING_FUNCTIONS: &[&str] =
    &["append", "add", "push", "enqueue", "+=", "-=", "add_edge", "add_vertex"];

impl<'a> Body<'a, '_> {
    pub fn call(
        &mut self,
        name: Name<'a>,
        arguments: &[&'a syntax::Expr<'a>],
        usage: Usage,
        span: Span,
    ) -> Typed<'a> {
        if let Some(function) = self.function_param(name.text) {
            let arguments: Vec<_> = arguments.iter().map(|argument| self.value(argument)).collect();
            return self.call_closure(
                function,
                &CallSite { name: name.text, arguments: &arguments, usage, span },
            );
        }
        let groups = self.visible_overloads(name.text);
        let check = |(index, argument): (usize, &&'a _)| {
            self.argument(argument, (index, arguments.len()), groups.into_iter().flatten())
        };
        let arguments: Vec<_> = arguments.iter().enumerate().map(check).collect();
        let site = CallSite { name: name.text, arguments: &arguments, usage, span };
        match groups.iter().find_map(|overloads| self.resolve(&site, overloads)) {
            Some(call) => call,
            None if groups.iter().all(|group| group.is_empty()) => self.unknown_function(name),
            None => self.no_overload(&site, &groups.concat()),
        }
    }

    pub fn library_operator(
        &mut self,
        operator: Operator<'a, &'a str>,
        operands: &[&syntax::Expr<'a>],
        usage: Usage,
        span: Span,
    ) -> Typed<'a> {
        let arguments: Vec<_> = operands.iter().map(|operand| self.value(operand)).collect();
        let site = CallSite { name: operator.spelling, arguments: &arguments, usage, span };
        let overloads = self.checker.library_overloads(operator.meaning);
        if let Some(result) = self.result_while_undecided(operator.meaning, &arguments) {
            return self.stand_in(result, span);
        }
        let resolved = self.resolve(&site, overloads).or_else(|| {
            let fallbacks = self.fallbacks(operator.meaning);
            self.resolve(&site, fallbacks)
        });
        resolved.unwrap_or_else(|| match *arguments {
            [operand] if operator.spelling.contains(' ') => {
                let message = format!("{} cannot be {}", operator.spelling, self.show(operand.ty));
                self.fail(Diagnostic::error(message, operand.span))
            }
            [left, right]
                if !operator.spelling.ends_with(char::is_alphanumeric)
                    || operator.spelling == "in" =>
            {
                self.inapplicable(operator.spelling, [left, right], span)
            }
            _ => self.no_overload(&site, overloads),
        })
    }

    fn fallbacks(&mut self, function: &str) -> &'a [Overload<'a>] {
        self.checker.library_overloads(self.arena.alloc_str(&format!("{function}_fallback")))
    }

    /// An ordinary overload would decide what an open container holds. Where a fallback fits too,
    /// global inference first lets the container's other uses decide, and only needs this result.
    fn result_while_undecided(&mut self, function: &str, operands: &[Typed<'a>]) -> Option<Ty<'a>> {
        let [left, right] = operands else { return None };
        let is_undecided = self.is_global_phase()
            && !self.checker.global_inference.has_stalled
            && !types::has_variables(left.ty)
            && types::has_variables(right.ty)
            && right.ty != UNKNOWN;
        let fallbacks = if is_undecided { self.fallbacks(function) } else { &[] };
        let mut fits = fallbacks.iter().filter_map(|overload| self.fit(overload, operands));
        fits.find(|fit| self.cost(fit, operands).is_some()).map(|fit| fit.overload.result)
    }

    /// A call that the checker itself adds.
    pub fn call_library(&mut self, name: &'a str, argument: Typed<'a>) -> Typed<'a> {
        self.call_library_at(name, &[argument], argument.span)
    }

    pub fn call_library_at(
        &mut self,
        name: &'a str,
        arguments: &[Typed<'a>],
        span: Span,
    ) -> Typed<'a> {
        let site = CallSite { name, arguments, usage: Usage::Value, span };
        let overloads = self.checker.library_overloads(name);
        self.resolve(&site, overloads).unwrap_or_else(|| self.no_overload(&site, overloads))
    }

    /// Likewise, of an overload that is known to accept the arguments.
    pub fn call_overload(
        &mut self,
        overload: &Overload<'a>,
        arguments: &[Typed<'a>],
        span: Span,
    ) -> Typed<'a> {
        let site = CallSite { name: "", arguments, usage: Usage::Value, span };
        self.resolve(&site, &[*overload]).unwrap_or_else(|| self.erroneous(span))
    }

    pub fn defines_function(&self, name: &str) -> bool {
        self.checker.functions.contains_key(name) || self.function_param(name).is_some()
    }

    /// The program's own meanings of `name`, and the library's for the calls that fit none of
    /// those. The library itself sees only its own.
    pub fn visible_overloads(&mut self, name: &'a str) -> [&'a [Overload<'a>]; 2] {
        if self.pass.function.origin != Origin::User {
            return [&[], self.checker.library_overloads(name)];
        }
        let own = self.checker.functions.get(name).map_or(&[][..], Vec::as_slice);
        let own = own.iter().map(|definition| self.checker.overload_of(*definition));
        let own = &*self.arena.alloc_slice_fill_iter(own);
        let is_hidden = !own.is_empty() && self.rules.overloading == Overloading::Forbidden;
        if is_hidden || name.starts_with(HIDDEN_PREFIX) {
            return [own, &[]];
        }
        let prefixed = self.arena.alloc_str(&[self.rules.prelude.prefix, name].concat());
        [own, self.checker.library_overloads(prefixed)]
    }

    /// Calls the overload that needs the least conversion, if any accepts the arguments.
    fn resolve(
        &mut self,
        site: &CallSite<'a, '_>,
        overloads: &[Overload<'a>],
    ) -> Option<Typed<'a>> {
        // `append(l, x);` changes `l`, and anywhere else it yields a longer list.
        let prefers_change = site.usage == Usage::Statement
            && site.arguments.first().is_some_and(|first| matches!(first.kind, ExprKind::Read(_)));
        let fits = overloads.iter().filter_map(|overload| self.fit(overload, site.arguments));
        let ranked = fits.filter_map(|fit| {
            let is_generic =
                fit.overload.params.iter().any(|(ty, _)| matches!(ty, Type::Generic(_)));
            let is_second_choice = fit.overload.changes_an_argument() != prefers_change;
            // `len({})` leaves open whether that is a set or a map.
            let presumes_set = site.arguments.iter().zip(&fit.params).any(|(argument, param)| {
                matches!((argument.ty, param), (Type::Map(_, values), Type::Map(_, Type::Void)) if *values == UNKNOWN)
            });
            Some(((self.cost(&fit, site.arguments)?, is_second_choice, is_generic, presumes_set), fit))
        });
        let mut ranked: Vec<_> = ranked.collect();
        if site.arguments.iter().any(|argument| types::is_erroneous(argument.ty)) {
            let result = ranked.first()?.1.overload.result;
            let is_certain = types::all_parts(result)
                .all(|layer| !matches!(layer, Type::Generic(_)))
                && ranked.iter().all(|(_, fit)| fit.overload.result == result);
            return Some(self.stand_in(if is_certain { result } else { ERROR }, site.span));
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let best = ranked.first()?.0;
        let is_open = site.arguments.iter().any(|argument| self.is_pending(argument));
        let mut fits = ranked
            .into_iter()
            .filter(|(rank, _)| is_open || *rank == best)
            .map(|(_, fit)| fit)
            .peekable();
        let fit = fits.next()?;
        if self.is_global_phase() && fits.peek().is_some() && self.must_wait(site.arguments) {
            let result = |fit: &Fit<'a>| fit.bindings.apply(self.arena, fit.overload.result);
            let is_certain = fits.all(|other| result(&other) == result(&fit));
            return Some(self.stand_in(if is_certain { result(&fit) } else { UNKNOWN }, site.span));
        }
        Some(self.apply(site, fit))
    }

    /// Binds the overload's generics, if it takes that many arguments.
    pub fn fit(&self, overload: &Overload<'a>, arguments: &[Typed<'a>]) -> Option<Fit<'a>> {
        if overload.params.len() != arguments.len() {
            return None;
        }
        let pairs = overload.params.iter().map(|(pattern, _)| *pattern).zip(arguments);
        // Containers bind first, so that the int in `append(floats, 1)` is the one to convert.
        let is_bare = |(pattern, _): &(Ty, _)| matches!(pattern, Type::Generic(_));
        let containers = pairs.clone().filter(|pair| !is_bare(pair));
        let mut bindings = Bindings::NONE;
        for (pattern, argument) in containers.chain(pairs.clone().filter(is_bare)) {
            bindings.bind(self.arena, pattern, self.shaped_like(pattern, argument.ty));
        }
        let params = pairs.map(|(pattern, argument)| {
            self.completed(bindings.apply(self.arena, pattern), argument.ty)
        });
        let params = params.collect();
        Some(Fit { overload: *overload, params, bindings })
    }

    fn cost(&self, fit: &Fit<'a>, arguments: &[Typed<'a>]) -> Option<usize> {
        // Only the runtime treats a set as a map without values.
        if fit.bindings.has_void()
            && !matches!(fit.overload.implementation, Implementation::Builtin(_))
        {
            return None;
        }
        let pairs = arguments.iter().zip(&fit.params);
        pairs.map(|(argument, param)| self.conversion_cost(argument, param)).sum()
    }

    fn apply(&mut self, site: &CallSite<'a, '_>, mut fit: Fit<'a>) -> Typed<'a> {
        let Some(arguments) = self.close_functions(site, &mut fit) else {
            return self.erroneous(site.span);
        };
        let site = &CallSite { arguments: &arguments, ..*site };
        let own_function = match fit.overload.implementation {
            Implementation::Source(id) if self.checker.definitions[id.0].origin == Origin::User => {
                Some(id)
            }
            _ => None,
        };
        if let Some(definition) = own_function {
            self.adapt_params(definition, site, &mut fit);
        }
        let keeps_variables = self.pass.progress.is_provisional
            || matches!(fit.overload.implementation, Implementation::Builtin(builtin)
                if filling_argument(Callee::Builtin(builtin)).is_some());
        if !keeps_variables {
            fit.bindings = fit.bindings.filled(self.arena, self.checker.rules.filler);
            fit.params.iter_mut().for_each(|param| *param = self.settled_type(param));
        }
        let Some(arguments) = self.arguments(site, &fit) else { return self.erroneous(site.span) };
        let result = fit.bindings.apply(self.arena, fit.overload.result);
        let (callee, result) = match fit.overload.implementation {
            Implementation::Intrinsic(intrinsic) => (Callee::Intrinsic(intrinsic), result),
            Implementation::Builtin(builtin) => {
                match self.unmet_requirement(builtin, &fit.params) {
                    Some(cause) => return self.unusable(site, &cause),
                    None => (Callee::Builtin(builtin), result),
                }
            }
            Implementation::Source(_)
                if fit.params.iter().any(|ty| types::has_variables(ty))
                    && !(self.is_global_phase() && own_function.is_some()) =>
            {
                return self.stand_in(result, site.span);
            }
            Implementation::Source(definition) => match self.specialise(definition, &fit, site) {
                Ok(id) => (Callee::Function(id), self.result_of(id)),
                Err(cause) => return self.unusable(site, &cause),
            },
        };
        if let Callee::Function(callee) = callee {
            self.record_call(callee, site, arguments);
        }
        if let Callee::Builtin(builtin) = callee
            && !builtin.declaration().effects.repeats()
        {
            self.pass
                .function
                .accesses
                .push(Access::Effect(builtin.declaration().effects, site.span));
        }
        let call = self.node(ExprKind::Call(callee, arguments), result, site.span);
        self.within_nesting_limit(call)
    }

    fn arguments(&mut self, site: &CallSite<'a, '_>, fit: &Fit<'a>) -> Option<&'a [Argument<'a>]> {
        let is_library = match fit.overload.implementation {
            Implementation::Source(id) => self.checker.definitions[id.0].origin == Origin::Library,
            _ => true,
        };
        let missing_key = match is_library && GROWING_FUNCTIONS.contains(&site.name) {
            true => MissingKey::StartsEmpty,
            false => MissingKey::Fails,
        };
        let mut changed: Vec<(Variable, Span)> = Vec::new();
        let mut arguments = Vec::new();
        for (index, (&value, &ty)) in site.arguments.iter().zip(&fit.params).enumerate() {
            if types::is_function(ty) {
                arguments.push(Argument::Value(value));
                continue;
            }
            if !is_library && let Some(place) = self.referenced_place(value, ty) {
                self.refine(place, ty);
                arguments.push(Argument::ByReference(place));
                continue;
            }
            if fit.overload.params[index].1 != Mode::Update {
                arguments.push(Argument::Value(self.converted(value, ty)));
                continue;
            }
            let (ExprKind::Read(place), Some(_)) =
                (value.kind, types::merge(self.arena, value.ty, ty))
            else {
                self.fail(self.not_changeable(site.name, value, ty));
                return None;
            };
            if let Some((_, first)) = changed.iter().find(|(other, _)| *other == place.variable) {
                let message =
                    format!("`{}` would change one variable through two arguments", site.name);
                self.fail(
                    Diagnostic::error(message, value.span).label_at(*first, "also passed here").help("pass the whole variable once. `(l[i], l[j]) = (l[j], l[i]);` swaps two elements"),
                );
            }
            changed.push((place.variable, value.span));
            self.write(place, value.span);
            self.refine(place, ty);
            arguments.push(Argument::Changed(place, missing_key));
        }
        Some(self.arena.alloc_slice_copy(&arguments))
    }

    /// What a builtin needs of its generics beyond its signature, if these types lack it.
    fn unmet_requirement(&self, builtin: Builtin, params: &[Ty<'a>]) -> Option<String> {
        match builtin {
            Builtin::Sort | Builtin::SortedOrder | Builtin::Top => match params[0].element()? {
                Type::Void => Some("a set has no values".to_owned()),
                element if types::is_sortable(element) => None,
                element => Some(format!("values of type {} have no order", self.show(element))),
            },
            Builtin::ToString if types::contains(params[0], FILE) => {
                Some("an open file cannot be printed".to_owned())
            }
            _ => None,
        }
    }

    /// Fails with the cause if a library function does not work for these types.
    fn specialise(
        &mut self,
        definition: DefinitionId,
        fit: &Fit<'a>,
        site: &CallSite<'a, '_>,
    ) -> Result<FunctionId, String> {
        let id = self.checker.instance(definition, &fit.params, fit.bindings, Some(site.span));
        if self.is_global_phase() && fit.params.iter().any(|ty| types::is_function(ty)) {
            // Checking it now would fix the types of its lambda too soon.
            self.checker.visit_globally(id);
        } else if let Some(cause) = self.library_error(id) {
            return Err(cause);
        }
        Ok(id)
    }

    /// The first error in an instance of the library's, which only its caller can report.
    pub fn library_error(&mut self, id: FunctionId) -> Option<String> {
        let definition = self.checker.instances[id.0].definition;
        if self.checker.definitions[definition.0].origin != Origin::Library {
            return None;
        }
        self.checker.ensure_checked(id);
        Some(self.checker.instances[id.0].pass()?.errors.first()?.message().to_owned())
    }

    pub fn result_of(&mut self, callee: FunctionId) -> Ty<'a> {
        let result = |body: &Self| body.checker.instances[callee.0].result;
        if self.is_global_phase() {
            return result(self);
        }
        if types::has_variables(result(self)) {
            self.checker.ensure_checked(callee);
        }
        if types::has_variables(result(self)) {
            if self.phase == Phase::Default {
                return self.checker.settle_result(callee);
            }
            self.pass.progress.is_provisional = true;
            self.pass.progress.waits_for_another |= callee != self.id;
        }
        result(self)
    }

    fn record_call(&mut self, callee: FunctionId, site: &CallSite, arguments: &[Argument]) {
        self.pass.function.accesses.push(Access::Call(callee));
        for (index, (argument, value)) in arguments.iter().zip(site.arguments).enumerate() {
            if let Argument::ByReference(place) = argument {
                self.pass.function.accesses.push(Access::PassByReference(
                    place.variable,
                    callee,
                    index,
                ));
            }
            if let Argument::Changed(place, _) = argument
                && let Variable::Global(global) = place.variable
            {
                self.pass.global_arguments.push(GlobalArgument {
                    global,
                    callee,
                    span: value.span,
                });
            }
        }
    }
}
