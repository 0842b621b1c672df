//! Warnings about programs that are well typed, and very likely do not do what was meant.
//!
//! A warning cannot be turned off, so a lint stays silent wherever a right program could look the
//! same.

mod dropped_results;
mod effects;
mod lost_changes;
mod negative_indices;
mod visit;

use crate::check::LAMBDA_NAME;
use crate::typed::{Function, FunctionId, Program};
use crate::{Diagnostic, Sources, types};
use effects::SideEffects;
use galrun_ir::Origin;

/// Gives the warnings for one of the program's own functions.
pub type Lint = fn(&Context, FunctionId) -> Vec<Diagnostic>;

pub const ALL: &[Lint] = &[lost_changes::check, dropped_results::check, negative_indices::check];

pub struct Context<'a, 'p> {
    program: &'p Program<'a>,
    sources: &'p Sources,
    side_effects: SideEffects,
}

/// Runs `lints` on a program that is free of errors.
pub fn check(program: &Program, sources: &Sources, lints: &[Lint]) -> Vec<Diagnostic> {
    let context = Context { program, sources, side_effects: SideEffects::of(program) };
    let functions = program.functions.iter().enumerate();
    let own = functions.filter(|(_, function)| function.as_ref().is_some_and(is_linted));
    let runs = own.flat_map(|(index, _)| lints.iter().map(move |lint| (lint, FunctionId(index))));
    runs.flat_map(|(lint, id)| lint(&context, id)).map(Diagnostic::into_warning).collect()
}

/// A generic function that nothing calls has no types, and so only a part of its tree.
fn is_linted(function: &Function) -> bool {
    function.origin == Origin::User
        && function.name.text != LAMBDA_NAME
        && !function.locals.iter().any(|ty| types::is_erroneous(ty))
}
