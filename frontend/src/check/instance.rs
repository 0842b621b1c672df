//! Specialises functions for the types that they are called with, and infers what they leave open.
//!
//! ```text
//! list rest(list l) { if (len(l) == 0) { return []; } pop(l); return l; }
//! ```
//!
//! The first pass over this body meets `[]` before it knows the result type, so it is
//! *provisional*: its tree and its errors are dropped, and only the types that it refined are
//! kept. Passes repeat while they refine something. Inference variables that remain then are
//! settled in a last pass.

use super::body::{Body, Pass, Phase};
use super::{Checker, DefinitionId};
use crate::Diagnostic;
use crate::typed::{Function, FunctionId};
use crate::types::{self, Bindings, ERROR, UNKNOWN, VOID};
use foldhash::HashMap;
use galrun_ir::{Origin, Span, Ty};

/// A function with one set of parameter types.
pub struct Instance<'a> {
    pub definition: DefinitionId,
    pub params: &'a [Ty<'a>],
    pub bindings: Bindings<'a>,
    /// Has inference variables until they are inferred.
    pub result: Ty<'a>,
    /// What earlier passes inferred of the locals that are declared with inference variables.
    pub refined_locals: HashMap<usize, Ty<'a>>,
    /// The first call with these types.
    pub call: Option<Span>,
    pub state: State<'a>,
    /// Whether global inference's latest pass over it met errors, if there has been one.
    pub is_faulty: Option<bool>,
    is_reached: bool,
}

pub enum State<'a> {
    Unchecked,
    Checking,
    Checked(Box<Pass<'a>>),
    /// The function's definition has been checked too often.
    Runaway,
}

impl<'a> Checker<'a> {
    pub(super) fn instance(
        &mut self,
        definition: DefinitionId,
        params: &[Ty<'a>],
        bindings: Bindings<'a>,
        call: Option<Span>,
    ) -> FunctionId {
        let params: &'a [Ty<'a>] = self.arena.alloc_slice_copy(params);
        *self.instance_ids.entry((definition, params)).or_insert_with(|| {
            let declared_result = self.definitions[definition.0].syntax.result.ty;
            self.instances.push(Instance {
                definition,
                params,
                bindings,
                result: bindings.apply(self.arena, declared_result),
                refined_locals: HashMap::default(),
                call,
                state: State::Unchecked,
                is_faulty: None,
                is_reached: false,
            });
            FunctionId(self.instances.len() - 1)
        })
    }

    pub(super) fn existing_instance(
        &self,
        id: DefinitionId,
        params: &[Ty<'a>],
    ) -> Option<&Instance<'a>> {
        let params: &'a [Ty<'a>] = self.arena.alloc_slice_copy(params);
        self.instance_ids.get(&(id, params)).map(|id| &self.instances[id.0])
    }

    /// The instance whose parameters have `filler` in their inference variables.
    pub(super) fn instance_without_call(&mut self, id: DefinitionId, filler: Ty<'a>) -> FunctionId {
        let declared = self.definitions[id.0].syntax.params.iter().map(|param| param.ty.ty);
        let params: Vec<_> =
            declared.map(|ty| types::fill_variables(self.arena, ty, filler)).collect();
        self.instance(id, &params, Bindings::NONE, None)
    }

    /// Checks `root` and all that it calls, and reports their errors.
    pub(super) fn check_reachable(&mut self, root: FunctionId) {
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut self.instances[id.0].is_reached, true) {
                continue;
            }
            self.ensure_checked(id);
            let instance = &self.instances[id.0];
            self.definitions[instance.definition.0].is_reached = true;
            if let State::Checked(pass) = &instance.state {
                pending.extend(pass.function.callees());
            }
            self.errors.extend(self.errors_of(instance));
        }
    }

    fn errors_of(&self, instance: &Instance<'a>) -> Vec<Diagnostic> {
        let definition = &self.definitions[instance.definition.0];
        let name = definition.syntax.name;
        let errors = match &instance.state {
            State::Runaway => {
                let message = format!("`{}` is called with ever more types", name.text);
                let error = Diagnostic::error(message, instance.call.unwrap_or(name.span))
                    .note("a function is compiled anew for each type that it is given");
                return vec![match definition.has_untyped_param() {
                    _ if definition.takes_function() => error
                        .help("pass a function parameter on as it is, and not inside a new lambda"),
                    true => error,
                    false => error.help("declare the full types of its parameters and its result"),
                }];
            }
            // The program's own call reports an error in the library.
            State::Checked(pass) if definition.origin == Origin::User => pass.errors.iter(),
            _ => return Vec::new(),
        };
        let with_call = |error: Diagnostic| match instance.call {
            Some(call)
                if definition.is_generic()
                    && !definition.takes_function()
                    && !definition.is_lambda()
                    && call != error.span() =>
            {
                let given = self.show_all(instance.params.iter().copied());
                error.label_at(call, format!("`{}` is called here with {given}", name.text))
            }
            _ => error,
        };
        errors.cloned().map(with_call).collect()
    }

    /// Checks an instance, unless that is done or under way.
    pub(super) fn ensure_checked(&mut self, id: FunctionId) {
        let instance = &mut self.instances[id.0];
        if !matches!(instance.state, State::Unchecked) {
            return;
        }
        let definition = &mut self.definitions[instance.definition.0];
        definition.times_checked += 1;
        if definition.is_runaway(definition.times_checked, instance.params) {
            instance.result = ERROR;
            instance.state = State::Runaway;
            return;
        }
        instance.state = State::Checking;
        let outer_open_results = self.open_results;
        self.open_results += usize::from(types::has_variables(instance.result));
        self.instances[id.0].state = self.infer(id, outer_open_results);
        self.open_results = outer_open_results;
    }

    fn infer(&mut self, id: FunctionId, outer_open_results: usize) -> State<'a> {
        let mut phase = Phase::Refine;
        for _ in 0..MAX_REFINING_PASSES {
            let mut pass = Body::check(self, id, phase);
            if !pass.progress.is_provisional {
                pass.function.result = self.settle_result(id);
                return State::Checked(Box::new(pass));
            }
            if pass.progress.has_refined {
                continue;
            }
            if pass.progress.waits_for_another && outer_open_results > 0 {
                // A caller that is being inferred will come back when it knows its own result.
                return State::Unchecked;
            }
            if std::mem::replace(&mut phase, Phase::Guess) == Phase::Guess {
                break;
            }
        }
        self.settle_result(id);
        State::Checked(Box::new(Body::check(self, id, Phase::Default)))
    }

    pub(super) fn settle_result(&mut self, id: FunctionId) -> Ty<'a> {
        let result = self.instances[id.0].result;
        let result = if result == UNKNOWN { VOID } else { self.settled_in(id, result) };
        self.instances[id.0].result = result;
        result
    }

    /// Fills the inference variables that inference has left. In a function that is never called, a
    /// call might have filled them with anything.
    pub(super) fn settled_in(&self, id: FunctionId, ty: Ty<'a>) -> Ty<'a> {
        match self.instances[id.0].params.iter().any(|param| types::is_erroneous(param)) {
            true => types::fill_variables(self.arena, ty, ERROR),
            false => self.filled(ty),
        }
    }
}

/// A pass can infer a type that is built from itself, and so go on for ever.
const MAX_REFINING_PASSES: usize = 32;

impl<'a> Instance<'a> {
    pub fn pass(&self) -> Option<&Pass<'a>> {
        match &self.state {
            State::Checked(pass) => Some(pass),
            _ => None,
        }
    }

    pub fn into_function(self) -> Option<Function<'a>> {
        match self.state {
            State::Checked(pass) => Some(pass.function),
            _ => None,
        }
    }
}
