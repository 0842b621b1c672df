//! Proves a `parallel for` free of races, by finding the one way in which it uses each outer
//! variable: it reads it, writes only its own slot, or reduces it.

mod errors;
mod uses;

use crate::Diagnostic;
use crate::typed::{ForEach, Function, Program, Variable};
use galrun_ir::{Deviations, Role, Type};
pub use uses::draws_random;
use uses::{Use, UseKind};

/// How a loop uses an outer variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    Read,
    /// The variable is used only as `m[x]`, where `x` is the loop's variable.
    OwnSlot,
    Reduced(Role),
}

/// Checks every parallel loop of a program that is otherwise free of errors.
pub fn check(program: &Program) -> Vec<Diagnostic> {
    let functions = program.functions.iter().flatten();
    let loops = functions
        .flat_map(|function| function.parallel_loops.iter().map(move |each| (function, each)));
    loops.filter_map(|(function, each)| plan(program, function, each).err()).flatten().collect()
}

/// Each outer variable of the loop, in the order of first use.
pub fn plan<'a>(
    program: &Program<'a>,
    function: &Function<'a>,
    parallel: &ForEach<'a>,
) -> Result<Vec<(Variable, Sharing)>, Vec<Diagnostic>> {
    let (variables, mut errors) = uses::collect(program, parallel);
    let mut plan = Vec::new();
    for (variable, uses) in variables {
        match sharing(&uses, parallel) {
            Some(sharing) => plan.push((variable, sharing)),
            None => errors.push(errors::race(program, function, variable, &uses, parallel)),
        }
    }
    if errors.is_empty() { Ok(plan) } else { Err(errors) }
}

/// What would change if a plain loop were a parallel one, or `None` if that would be rejected.
pub fn deviations_if_parallel<'a>(
    program: &Program<'a>,
    function: &Function<'a>,
    plain: &ForEach<'a>,
) -> Option<Deviations> {
    let sums_floats =
        plan(program, function, plain).ok()?.into_iter().any(|(variable, sharing)| {
            let ty = program.type_of(function, variable);
            sharing == Sharing::Reduced(Role::Sum) && *ty.element().unwrap_or(ty) == Type::Float
        });
    Some(Deviations { sums_floats, draws_random: draws_random(program, function, plain) })
}

fn sharing(uses: &[Use], parallel: &ForEach) -> Option<Sharing> {
    if uses.iter().all(|each| each.kind == UseKind::Read) {
        return Some(Sharing::Read);
    }
    if uses::has_distinct_elements(parallel) && uses.iter().all(|each| each.is_own_slot) {
        return Some(Sharing::OwnSlot);
    }
    match uses[0].kind {
        kind @ UseKind::Reduce(role) if uses.iter().all(|each| each.kind == kind) => {
            Some(Sharing::Reduced(role))
        }
        _ => None,
    }
}
