//! The passes, and the order in which they run.
//!
//! Each is linear in the size of a function, apart from the liveness of its values. Only `tidy`
//! may be given unreachable blocks.

mod borrows;
mod counts;
mod dead_code;
mod depth;
mod duplicate;
mod failures;
mod hoist;
mod in_place;
mod inline;
mod numbering;
mod polls;
mod probes;
mod ranges;
mod rotate;
mod selects;
mod shapes;
mod sharing;
mod slices;
mod ssa;
mod thread;
mod tidy;
mod totality;
mod unused_functions;

pub use probes::insert_probes;

use crate::{Function, Module, VerifyError, verify};
use bumpalo::Bump;

/// A transformation that keeps a module's behaviour.
#[derive(Clone, Copy)]
pub struct Pass {
    /// That of its module.
    pub name: &'static str,
    scope: Scope,
}

#[derive(Clone, Copy)]
enum Scope {
    Function(for<'a> fn(&'a Bump, &mut Function<'a>)),
    Module(for<'a> fn(&'a Bump, &mut Module<'a>)),
}

macro_rules! passes {
    ($($constant:ident = $scope:ident $module:ident;)*) => {
        $(pub const $constant: Pass = Pass { name: stringify!($module), scope: Scope::$scope($module::run) };)*
    };
}

passes! {
    COUNTS = Module counts;
    DEAD_CODE = Function dead_code;
    DEPTH = Module depth;
    FAILURES = Function failures;
    HOIST = Function hoist;
    IN_PLACE = Function in_place;
    INLINE = Module inline;
    NUMBERING = Function numbering;
    POLLS = Module polls;
    RANGES = Function ranges;
    ROTATE = Function rotate;
    SELECTS = Function selects;
    SHARING = Module sharing;
    SLICES = Function slices;
    SSA = Function ssa;
    THREAD = Function thread;
    TIDY = Function tidy;
    TOTALITY = Module totality;
    UNUSED_FUNCTIONS = Module unused_functions;
}

/// What every module needs before either tier can run it.
pub const REQUIRED: &[Pass] =
    &[TIDY, SSA, DEAD_CODE, TIDY, UNUSED_FUNCTIONS, DEPTH, COUNTS, TIDY, POLLS];

/// The same, with the optimiser. It works on plain values, before there are reference counts.
#[rustfmt::skip]
pub const OPTIMIZING: &[Pass] = &[
    TIDY, SSA, DEAD_CODE, TIDY, UNUSED_FUNCTIONS, DEPTH,
    INLINE, FAILURES, TIDY, UNUSED_FUNCTIONS, DEAD_CODE, TIDY,
    NUMBERING, TIDY, THREAD, TIDY,
    // A loop's test still dominates its body here.
    RANGES, TIDY, SLICES, SELECTS, TIDY,
    TOTALITY, DEAD_CODE, TIDY,
    ROTATE, DEAD_CODE, NUMBERING, TIDY, DEAD_CODE, HOIST, DEAD_CODE, TIDY,
    COUNTS, SHARING, IN_PLACE, TIDY, POLLS,
];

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
