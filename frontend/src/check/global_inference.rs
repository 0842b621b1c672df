//! Fills the inference variables that no single function can: those of globals, and of containers
//! that only a callee fills.
//!
//! ```text
//! set names          # only `collect` shows that it holds strings
//! collect(names)
//! ```
//!
//! Global inference passes over the whole program in rounds, and keeps only the types that it
//! refines. A function that is given a type with inference variables is specialised for just that,
//! and what it infers of its parameters goes back to the caller. Types only gain detail, so the
//! rounds end. When one refines nothing, the next may assume more: see
//! [`GlobalInference::has_stalled`] and [`Guess`]. Inference variables that remain after that get
//! the language's filler.
//!
//! A program that declares its globals and parameters needs no global inference.

use super::body::{Body, Phase, Typed};
use super::call::{CallSite, Fit};
use super::{Checker, DefinitionId};
use crate::limits::with_stack;
use crate::typed::{ExprKind, FunctionId};
use crate::types::{self, ERROR, UNKNOWN, VOID};
use foldhash::HashMap;
use galrun_ir::{Op, Ty};

#[derive(Default)]
pub struct GlobalInference {
    /// From now on a literal that has a choice of types takes its first, and an empty one that is
    /// an argument gets a type.
    pub has_stalled: bool,
    /// What this round assumes.
    guess: Guess,
    has_refined: bool,
    /// The functions that this round has reached, and their locals whose types have inference
    /// variables.
    visited: HashMap<FunctionId, Vec<usize>>,
    specialisations: HashMap<DefinitionId, u32>,
}

/// What a round may assume, in the order in which the guesses are tried.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Guess {
    #[default]
    Nothing,
    /// `x += y` with an unknown `x` takes the first overload that suits `y`.
    Overloads,
    /// A container that nothing fills has the type that its callee is given elsewhere.
    Arguments,
}

impl<'a> Checker<'a> {
    /// `roots` are the functions that run without being called.
    pub(super) fn infer_globally(&mut self, roots: &[FunctionId]) {
        let has_untyped_param = |id: &DefinitionId| self.definitions[id.0].has_untyped_param();
        if !self.has_open_globals() && !self.functions.values().flatten().any(has_untyped_param) {
            return;
        }
        loop {
            self.global_round(roots);
            let guess = std::mem::take(&mut self.global_inference.guess);
            if std::mem::take(&mut self.global_inference.has_refined) {
                continue;
            }
            match guess {
                _ if !self.has_open_globals() && !self.has_open_functions() => return,
                Guess::Nothing if !self.global_inference.has_stalled => {
                    self.global_inference.has_stalled = true
                }
                Guess::Nothing => self.global_inference.guess = Guess::Overloads,
                Guess::Overloads => self.global_inference.guess = Guess::Arguments,
                Guess::Arguments if self.fill_open_variables() => {}
                Guess::Arguments => return,
            }
        }
    }

    fn has_open_globals(&self) -> bool {
        self.globals.iter().any(|global| types::has_variables(global.ty))
    }

    fn has_open_functions(&self) -> bool {
        self.global_inference.visited.iter().any(|(id, open_locals)| {
            !open_locals.is_empty() || types::has_variables(self.instances[id.0].result)
        })
    }

    /// The parameters of a call of `callee` that works, if they fit these with inference variables.
    fn params_elsewhere(&self, callee: DefinitionId, open: &[Ty<'a>]) -> Option<&'a [Ty<'a>]> {
        let fits = |(known, open): (&Ty<'a>, &Ty<'a>)| {
            *open != UNKNOWN && is_known(known) && types::merge(self.arena, known, open).is_some()
        };
        let mut siblings = self.instances.iter().filter(|each| each.definition == callee);
        siblings
            .find(|each| each.is_faulty == Some(false) && each.params.iter().zip(open).all(fits))
            .map(|each| each.params)
    }

    fn global_round(&mut self, roots: &[FunctionId]) {
        self.global_inference.visited.clear();
        self.definitions.iter_mut().for_each(|definition| definition.is_visited = false);
        roots.iter().for_each(|root| self.visit_globally(*root));
        for definition in self.user_functions() {
            if !self.definitions[definition.0].is_visited {
                let instance = self.instance_without_call(definition, ERROR);
                self.visit_globally(instance);
            }
        }
    }

    /// Passes over a function, unless this round has done so or is doing so.
    pub(super) fn visit_globally(&mut self, id: FunctionId) {
        if self.global_inference.visited.contains_key(&id) {
            return;
        }
        self.global_inference.visited.insert(id, Vec::new());
        let instance = &mut self.instances[id.0];
        self.definitions[instance.definition.0].is_visited = true;
        let count = self.global_inference.specialisations.entry(instance.definition).or_default();
        if instance.is_faulty.is_none() {
            *count += 1;
            if self.definitions[instance.definition.0].is_runaway(*count, instance.params) {
                return;
            }
            instance.is_faulty = Some(false);
        }
        let pass = with_stack(|| Body::check(self, id, Phase::Global));
        let instance = &mut self.instances[id.0];
        instance.is_faulty = Some(!pass.errors.is_empty() || pass.progress.calls_faulty_function);
        self.global_inference.has_refined |= pass.progress.has_refined;
        if instance.result == UNKNOWN && !pass.progress.has_returned {
            instance.result = VOID;
            self.global_inference.has_refined = true;
        }
        let mut open_locals = Vec::new();
        for (index, ty) in pass.function.locals.into_iter().enumerate() {
            if types::has_variables(ty) {
                instance.refined_locals.insert(index, ty);
                open_locals.push(index);
            }
        }
        self.global_inference.visited.insert(id, open_locals);
    }

    /// Whether there were any. The inference variables of a function whose parameters are unknown
    /// are left to its callers.
    fn fill_open_variables(&mut self) -> bool {
        let (arena, filler) = (self.arena, self.rules.filler);
        let mut has_filled = false;
        let mut fill = |ty: &mut Ty<'a>| {
            has_filled |= types::has_variables(ty);
            *ty = types::fill_variables(arena, ty, filler);
        };
        self.globals.iter_mut().for_each(|global| fill(&mut global.ty));
        for (id, open_locals) in &self.global_inference.visited {
            let instance = &mut self.instances[id.0];
            if instance.params.iter().all(|ty| is_known(ty)) {
                for index in open_locals {
                    instance.refined_locals.entry(*index).and_modify(&mut fill);
                }
            }
        }
        has_filled
    }
}

impl<'a> Body<'a, '_> {
    pub fn is_global_phase(&self) -> bool {
        self.phase == Phase::Global
    }

    /// Whether global inference knows nothing yet about the type of `value`.
    pub fn is_pending(&self, value: Typed<'a>) -> bool {
        self.is_global_phase() && value.ty == UNKNOWN
    }

    /// Whether nothing is known about the type of `value`, and only a guess can change that.
    pub fn needs_guess(&self, value: Typed<'a>) -> bool {
        let is_last_round = self.checker.global_inference.guess == Guess::Arguments;
        value.ty == UNKNOWN
            && (self.phase == Phase::Guess || self.is_global_phase() && is_last_round)
    }

    /// Gives a call of the program's own function the parameter types that global inference has found
    /// to suit it.
    pub fn adapt_params(
        &mut self,
        callee: DefinitionId,
        site: &CallSite<'a, '_>,
        fit: &mut Fit<'a>,
    ) {
        if !self.checker.definitions[callee.0].is_visited && !self.is_global_phase() {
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

    /// Fills inference variables in the parameters with what the callee does to them. Gives whether
    /// it is free of errors for these types.
    fn refine_params(
        &mut self,
        callee: DefinitionId,
        site: &CallSite<'a, '_>,
        fit: &mut Fit<'a>,
    ) -> bool {
        loop {
            if self.is_global_phase() {
                let id = self.checker.instance(callee, &fit.params, fit.bindings, Some(site.span));
                self.checker.visit_globally(id);
            }
            let Some(instance) = self.checker.existing_instance(callee, &fit.params) else {
                return true;
            };
            let refined = |(index, given): (usize, &Ty<'a>)| {
                *instance.refined_locals.get(&index).unwrap_or(given)
            };
            let mut refined: Vec<_> = fit.params.iter().enumerate().map(refined).collect();
            if refined == fit.params && refined.iter().any(|ty| types::has_variables(ty)) {
                self.assume_params(callee, site, &mut refined);
            }
            if refined == fit.params {
                return instance.is_faulty != Some(true);
            }
            fit.params = refined;
        }
    }

    /// Fills the inference variables that the callee leaves, as far as global inference may assume
    /// by now.
    fn assume_params(&self, callee: DefinitionId, site: &CallSite<'a, '_>, params: &mut [Ty<'a>]) {
        let global_inference = &self.checker.global_inference;
        if !global_inference.has_stalled {
            return;
        }
        let elsewhere = self.checker.params_elsewhere(callee, params);
        for (index, (param, argument)) in params.iter_mut().zip(site.arguments).enumerate() {
            let usual = elsewhere.map(|all| all[index]);
            if matches!(argument.kind, ExprKind::Constant(Op::Zero)) {
                *param = usual.unwrap_or_else(|| self.checker.filled(param));
            } else if global_inference.guess == Guess::Arguments {
                *param = usual.unwrap_or(param);
            }
        }
    }

    /// Whether global inference must wait before it chooses among several overloads that accept
    /// `arguments`.
    pub fn must_wait(&self, arguments: &[Typed<'a>]) -> bool {
        let unknown = |argument: &Typed| argument.ty == UNKNOWN;
        match arguments {
            [first, rest @ ..]
                if self.checker.global_inference.guess == Guess::Overloads && unknown(first) =>
            {
                rest.is_empty() || rest.iter().any(unknown)
            }
            _ => arguments.iter().any(|argument| types::has_variables(argument.ty)),
        }
    }

    /// The type that a variable or a result may be refined to by being given `value`.
    pub fn evidence(&mut self, value: Typed<'a>) -> Ty<'a> {
        let may_refine_further =
            self.is_global_phase() && !self.checker.global_inference.has_stalled;
        if may_refine_further && self.second_type(value).is_some() { UNKNOWN } else { value.ty }
    }

    /// Fills inference variables in a function's result, given that its caller needs a `wanted`.
    pub fn refine_result_of(&mut self, callee: FunctionId, wanted: Ty<'a>) {
        let instance = &self.checker.instances[callee.0];
        // One with inference variables in its parameters serves callers of many types.
        if self.is_global_phase()
            && instance.params.iter().all(|ty| is_known(ty))
            && let Some(result) = self.more_detailed(instance.result, wanted)
        {
            self.checker.instances[callee.0].result = result;
            self.pass.progress.has_refined = true;
        }
    }
}

fn is_known(ty: Ty) -> bool {
    !types::has_variables(ty) && !types::is_erroneous(ty)
}
