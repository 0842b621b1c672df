//! Fills the holes that no single function can: those of globals, and of containers that only a
//! callee fills.
//!
//! ```text
//! set names          # only `collect` shows that it holds strings
//! collect(names)
//! ```
//!
//! The survey passes over the whole program in rounds, and keeps only the types that it learns. A
//! function that is given a type with holes is specialised for just that, and what it learns about
//! its parameters goes back to the caller. Types only gain detail, so the rounds end. When one
//! learns nothing, the next may assume more: see [`Survey::has_stalled`] and [`Survey::may_guess`].
//! Holes that remain after that get the language's filler.
//!
//! A program that declares its globals and parameters needs no survey.

use super::body::{Body, Holes, Typed};
use super::call::{CallSite, Fit};
use super::{Checker, DefinitionId};
use crate::limits::{MAX_SPECIALISATIONS, with_stack};
use crate::typed::{ExprKind, FunctionId};
use crate::types::{self, ERROR, UNKNOWN, VOID};
use foldhash::HashMap;
use galrun_ir::{Op, Ty};

#[derive(Default)]
pub struct Survey {
    /// From now on a literal that has a choice of types takes its first, and an empty one that is
    /// an argument takes the filler.
    pub has_stalled: bool,
    /// In this round, `x += y` with an unknown `x` takes the first overload that suits `y`.
    may_guess: bool,
    has_learned: bool,
    /// The functions that this round has reached, and their locals whose types have holes.
    visited: HashMap<FunctionId, Vec<usize>>,
    specialisations: HashMap<DefinitionId, u32>,
}

impl<'a> Checker<'a> {
    /// `roots` are the functions that run without being called.
    pub(super) fn survey_program(&mut self, roots: &[FunctionId]) {
        let has_untyped_param = |id: &DefinitionId| self.definitions[id.0].has_untyped_param();
        if !self.has_open_globals() && !self.functions.values().flatten().any(has_untyped_param) {
            return;
        }
        loop {
            self.survey_round(roots);
            let has_guessed = std::mem::take(&mut self.survey.may_guess);
            if std::mem::take(&mut self.survey.has_learned) {
                continue;
            }
            if !self.survey.has_stalled {
                self.survey.has_stalled = true;
            } else if !has_guessed {
                self.survey.may_guess = true;
            } else if !self.fill_open_variables() {
                return;
            }
        }
    }

    fn has_open_globals(&self) -> bool {
        self.globals.iter().any(|global| types::has_holes(global.ty))
    }

    fn survey_round(&mut self, roots: &[FunctionId]) {
        self.survey.visited.clear();
        self.definitions.iter_mut().for_each(|definition| definition.is_surveyed = false);
        roots.iter().for_each(|root| self.survey_function(*root));
        for definition in self.user_functions() {
            if !self.definitions[definition.0].is_surveyed {
                let instance = self.instance_without_call(definition, ERROR);
                self.survey_function(instance);
            }
        }
    }

    /// Passes over a function, unless this round has done so or is doing so.
    pub(super) fn survey_function(&mut self, id: FunctionId) {
        if self.survey.visited.contains_key(&id) {
            return;
        }
        self.survey.visited.insert(id, Vec::new());
        let instance = &mut self.instances[id.0];
        self.definitions[instance.definition.0].is_surveyed = true;
        let count = self.survey.specialisations.entry(instance.definition).or_default();
        if instance.is_faulty.is_none() {
            *count += 1;
            if *count > MAX_SPECIALISATIONS {
                return;
            }
            instance.is_faulty = Some(false);
        }
        let pass = with_stack(|| Body::check(self, id, Holes::Survey));
        let instance = &mut self.instances[id.0];
        instance.is_faulty = Some(!pass.errors.is_empty() || pass.progress.calls_faulty_function);
        self.survey.has_learned |= pass.progress.has_learned;
        if instance.result == UNKNOWN && !pass.progress.has_returned {
            instance.result = VOID;
            self.survey.has_learned = true;
        }
        let mut open_locals = Vec::new();
        for (index, ty) in pass.function.locals.into_iter().enumerate() {
            if types::has_holes(ty) {
                instance.learned_locals.insert(index, ty);
                open_locals.push(index);
            }
        }
        self.survey.visited.insert(id, open_locals);
    }

    /// Whether there were any. The holes of a function whose parameters are unknown are left to
    /// its callers.
    fn fill_open_variables(&mut self) -> bool {
        let (arena, filler) = (self.arena, self.rules.filler);
        let mut has_filled = false;
        let mut fill = |ty: &mut Ty<'a>| {
            has_filled |= types::has_holes(ty);
            *ty = types::fill_holes(arena, ty, filler);
        };
        self.globals.iter_mut().for_each(|global| fill(&mut global.ty));
        for (id, open_locals) in &self.survey.visited {
            let instance = &mut self.instances[id.0];
            if instance.params.iter().all(|ty| is_known(ty)) {
                for index in open_locals {
                    instance.learned_locals.entry(*index).and_modify(&mut fill);
                }
            }
        }
        has_filled
    }
}

impl<'a> Body<'a, '_> {
    pub fn is_surveying(&self) -> bool {
        self.holes == Holes::Survey
    }

    /// Whether the survey knows nothing yet about the type of `value`.
    pub fn is_pending(&self, value: Typed<'a>) -> bool {
        self.is_surveying() && value.ty == UNKNOWN
    }

    /// Gives a call of the program's own function the parameter types that the survey has found
    /// to suit it.
    pub fn adapt_params(
        &mut self,
        callee: DefinitionId,
        site: &CallSite<'a, '_>,
        fit: &mut Fit<'a>,
    ) {
        if !self.checker.definitions[callee.0].is_surveyed && !self.is_surveying() {
            return;
        }
        if self.refine_params(callee, site, fit) {
            return;
        }
        let mut second = fit.clone();
        let declared = fit.overload.params.iter().map(|(ty, _)| *ty);
        for ((param, argument), declared) in
            second.params.iter_mut().zip(site.arguments).zip(declared)
        {
            if declared == UNKNOWN
                && let Some(ty) = self.second_type(argument)
            {
                *param = ty;
            }
        }
        if second.params != fit.params && self.refine_params(callee, site, &mut second) {
            *fit = second;
        } else {
            self.pass.progress.calls_faulty_function = true;
        }
    }

    /// Fills holes in the parameters with what the callee does to them. Gives whether it is free
    /// of errors for these types.
    fn refine_params(
        &mut self,
        callee: DefinitionId,
        site: &CallSite<'a, '_>,
        fit: &mut Fit<'a>,
    ) -> bool {
        loop {
            if self.is_surveying() {
                let id = self.checker.instance(callee, &fit.params, fit.bindings, Some(site.span));
                self.checker.survey_function(id);
            }
            let Some(instance) = self.checker.existing_instance(callee, &fit.params) else {
                return true;
            };
            let learned = |(index, given): (usize, &Ty<'a>)| {
                *instance.learned_locals.get(&index).unwrap_or(given)
            };
            let mut refined: Vec<_> = fit.params.iter().enumerate().map(learned).collect();
            if refined == fit.params && self.checker.survey.has_stalled {
                for (param, argument) in refined.iter_mut().zip(site.arguments) {
                    if matches!(argument.kind, ExprKind::Constant(Op::Zero)) {
                        *param = self.checker.filled(param);
                    }
                }
            }
            if refined == fit.params {
                return instance.is_faulty != Some(true);
            }
            fit.params = refined;
        }
    }

    /// Whether the survey must wait before it chooses among several overloads that accept
    /// `arguments`.
    pub fn must_wait(&self, arguments: &[Typed<'a>]) -> bool {
        let unknown = |argument: &Typed| argument.ty == UNKNOWN;
        match arguments {
            [first, rest @ ..] if self.checker.survey.may_guess && unknown(first) => {
                rest.is_empty() || rest.iter().any(unknown)
            }
            _ => arguments.iter().any(|argument| types::has_holes(argument.ty)),
        }
    }

    /// The type that a variable or a result may learn from being given `value`.
    pub fn evidence(&mut self, value: Typed<'a>) -> Ty<'a> {
        let may_learn_better = self.is_surveying() && !self.checker.survey.has_stalled;
        if may_learn_better && self.second_type(value).is_some() { UNKNOWN } else { value.ty }
    }

    /// Fills holes in a function's result, given that its caller needs a `wanted`.
    pub fn learn_result_of(&mut self, callee: FunctionId, wanted: Ty<'a>) {
        let instance = &self.checker.instances[callee.0];
        // One with holes in its parameters serves callers of many types.
        if self.is_surveying()
            && instance.params.iter().all(|ty| is_known(ty))
            && let Some(result) = self.more_detailed(instance.result, wanted)
        {
            self.checker.instances[callee.0].result = result;
            self.pass.progress.has_learned = true;
        }
    }
}

fn is_known(ty: Ty) -> bool {
    !types::has_holes(ty) && !types::is_erroneous(ty)
}
