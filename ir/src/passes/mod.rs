//! The passes, and the order in which they run.

mod borrows;
mod counts;
mod dead_code;
mod depth;
mod ssa;
mod tidy;
mod unused_functions;

use crate::{Function, Module, VerifyError, verify};
use bumpalo::Bump;

/// A transformation that keeps a module's behaviour.
#[derive(Clone, Copy)]
pub struct Pass {
    pub name: &'static str,
    scope: Scope,
}

#[derive(Clone, Copy)]
enum Scope {
    Function(for<'a> fn(&'a Bump, &mut Function<'a>)),
    Module(for<'a> fn(&'a Bump, &mut Module<'a>)),
}

const SSA: Pass = Pass { name: "ssa", scope: Scope::Function(ssa::run) };
const TIDY: Pass = Pass { name: "tidy", scope: Scope::Function(tidy::run) };
const DEAD_CODE: Pass = Pass { name: "dead-code", scope: Scope::Function(dead_code::run) };
const DEPTH: Pass = Pass { name: "depth", scope: Scope::Module(depth::run) };
const COUNTS: Pass = Pass { name: "counts", scope: Scope::Module(counts::run) };
const UNUSED_FUNCTIONS: Pass =
    Pass { name: "unused-functions", scope: Scope::Module(unused_functions::run) };

/// What every module needs before either tier can run it.
pub const REQUIRED: &[Pass] = &[TIDY, SSA, DEAD_CODE, TIDY, UNUSED_FUNCTIONS, DEPTH, COUNTS, TIDY];

/// The same, with the optimiser.
pub const OPTIMIZING: &[Pass] = REQUIRED;

impl Pass {
    pub fn run<'a>(&self, arena: &'a Bump, module: &mut Module<'a>) {
        match self.scope {
            Scope::Function(run) => module.functions.iter_mut().for_each(|f| run(arena, f)),
            Scope::Module(run) => run(arena, module),
        }
    }

    /// Runs the pass and then the verifier, whose error names the pass.
    pub fn run_verified<'a>(
        &self,
        arena: &'a Bump,
        module: &mut Module<'a>,
    ) -> Result<(), VerifyError> {
        self.run(arena, module);
        verify(module).map_err(|error| VerifyError(format!("after {}: {error}", self.name)))
    }
}
