//! The passes, and the order in which they run.
//!
//! Each is linear in the size of a function, apart from the liveness of its values. Only `tidy`
//! may be given unreachable blocks.

mod borrows;
mod characters;
pub(crate) mod dead_code;
mod depth;
mod duplicate;
mod early_copies;
mod failures;
mod forwarded_results;
mod gvn;
mod in_place;
mod inline;
mod jump_threading;
mod licm;
mod loop_versioning;
mod probes;
mod range_analysis;
mod refcount_insertion;
mod rotate;
mod row_reads;
mod safepoints;
mod scalarize;
mod scratch;
mod selects;
mod shapes;
mod shared_appends;
mod slices;
mod ssa;
mod tidy;
mod uniqueness;
mod unshare_hoisting;
mod unused_functions;
mod value_flow;

pub use probes::insert_probes;

use crate::{Function, Module, VerifyError, verify};
use bumpalo::Bump;

/// A transformation that keeps a module's behaviour.
#[derive(Clone, Copy)]
pub struct Pass {
    /// The name of the pass's module.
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
    REFCOUNT_INSERTION = Module refcount_insertion;
    CHARACTERS = Function characters;
    DEAD_CODE = Function dead_code;
    DEPTH = Module depth;
    EARLY_COPIES = Function early_copies;
    FAILURES = Function failures;
    FORWARDED_RESULTS = Module forwarded_results;
    LICM = Function licm;
    IN_PLACE = Function in_place;
    INLINE = Module inline;
    GVN = Function gvn;
    SAFEPOINTS = Module safepoints;
    RANGE_ANALYSIS = Function range_analysis;
    ROTATE = Function rotate;
    ROW_READS = Function row_reads;
    SCALARIZE = Function scalarize;
    SELECTS = Function selects;
    SHARED_APPENDS = Module shared_appends;
    SCRATCH = Module scratch;
    UNSHARE_HOISTING = Function unshare_hoisting;
    UNIQUENESS = Module uniqueness;
    SLICES = Function slices;
    SSA = Function ssa;
    JUMP_THREADING = Function jump_threading;
    TIDY = Function tidy;
    LOOP_VERSIONING = Module loop_versioning;
    UNUSED_FUNCTIONS = Module unused_functions;
}

/// What every module needs before either tier can run it.
pub const REQUIRED: &[Pass] = &[
    TIDY,
    SSA,
    SCALARIZE,
    DEAD_CODE,
    TIDY,
    UNUSED_FUNCTIONS,
    DEPTH,
    REFCOUNT_INSERTION,
    TIDY,
    SAFEPOINTS,
];

/// The same, with the optimiser. It works on plain values, before there are reference counts.
#[rustfmt::skip]
pub const OPTIMIZING: &[Pass] = &[
    TIDY, SSA, SCALARIZE, DEAD_CODE, TIDY, UNUSED_FUNCTIONS, DEPTH,
    FORWARDED_RESULTS, INLINE, FAILURES, TIDY, UNUSED_FUNCTIONS, DEAD_CODE, TIDY,
    CHARACTERS, GVN, TIDY, JUMP_THREADING, TIDY,
    // A loop's test still dominates its body here.
    RANGE_ANALYSIS, TIDY, SLICES, ROW_READS, SELECTS, TIDY,
    LOOP_VERSIONING, DEAD_CODE, TIDY,
    ROTATE, DEAD_CODE, GVN, TIDY, DEAD_CODE, LICM, UNSHARE_HOISTING, SCALARIZE, DEAD_CODE, TIDY,
    REFCOUNT_INSERTION, SHARED_APPENDS, EARLY_COPIES, UNIQUENESS, SCRATCH, IN_PLACE, TIDY, SAFEPOINTS,
];

impl Pass {
    pub fn run<'a>(&self, arena: &'a Bump, module: &mut Module<'a>) {
        match self.scope {
            Scope::Function(run) => module.functions.values_mut().for_each(|f| run(arena, f)),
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
