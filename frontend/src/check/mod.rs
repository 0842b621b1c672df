//! The type checker, from the shared syntax tree to the typed one.
//!
//! It never asks which language a program is in: what differs is in [`Rules`]. An error gives its
//! expression the type [`ERROR`](crate::types::ERROR), about which nothing more is reported.

mod aggregates;
mod body;
mod by_type;
mod call;
mod call_error;
mod closures;
mod convert;
mod declarations;
mod expression;
mod global_inference;
mod globals;
mod instance;
mod library;
mod literals;
mod loops;
mod operator;
mod patterns;
mod references;
mod refinement;
mod statement;

use crate::library::Library;
use crate::limits::{MAX_GROWING_TYPE_PARTS, MAX_SPECIALISATIONS};
use crate::rules::Rules;
use crate::typed::FunctionId;
use crate::{Diagnostic, syntax, typed, types};
use bumpalo::Bump;
use closures::Closures;
pub use closures::LAMBDA_NAME;
use foldhash::HashMap;
use galrun_ir::{Origin, Ty};
use global_inference::GlobalInference;
use instance::Instance;
use library::Overload;
pub use library::{HIDDEN_PREFIX, callable_names};

/// Checks every function of `program`, and those of `library` that it calls. The result is fit
/// to be lowered only if nothing was added to `errors`.
pub fn check<'a>(
    arena: &'a Bump,
    program: &syntax::Program<'a>,
    library: Library,
    errors: &mut Vec<Diagnostic>,
) -> typed::Program<'a> {
    let mut checker = Checker {
        arena,
        rules: program.rules,
        library,
        definitions: Vec::new(),
        functions: HashMap::default(),
        prototypes: HashMap::default(),
        overloads: HashMap::default(),
        globals: Vec::new(),
        global_indices: HashMap::default(),
        instances: Vec::new(),
        instance_ids: HashMap::default(),
        closures: Closures::default(),
        open_results: 0,
        global_inference: GlobalInference::default(),
        errors: Vec::new(),
    };
    let start = checker.declare_globals(program);
    checker.declare_functions(&program.functions);
    let main = checker.find_main(program.start);
    checker.infer_globally(&[&[start], main.as_slice()].concat());
    checker.check_reachable(start);
    checker.check_user_functions(main);
    checker.check_main_result(main);
    checker.resolve_references();
    checker.resolve_globals();
    errors.append(&mut checker.errors);
    typed::Program {
        functions: checker.instances.into_iter().map(Instance::into_function).collect(),
        global_names: checker.globals.iter().map(|global| global.name).collect(),
        globals: checker.globals.iter().map(|global| global.ty).collect(),
        global_mutabilities: checker.globals.iter().map(|global| global.mutability).collect(),
        start,
        main,
        part_passing: program.rules.part_passing,
        success_results: program.rules.success_results,
        costs: &program.rules.costs,
    }
}

/// What is known about the whole program.
struct Checker<'a> {
    arena: &'a Bump,
    rules: &'static Rules,
    library: Library,
    definitions: Vec<Definition<'a>>,
    /// The program's own functions: for each name, one or more overloads.
    functions: HashMap<&'a str, Vec<DefinitionId>>,
    prototypes: HashMap<&'a str, &'a syntax::Function<'a>>,
    /// The library's functions, for the names that have been asked for.
    overloads: HashMap<&'a str, &'a [Overload<'a>]>,
    globals: Vec<Global<'a>>,
    global_indices: HashMap<&'a str, usize>,
    instances: Vec<Instance<'a>>,
    instance_ids: HashMap<(DefinitionId, &'a [Ty<'a>]), FunctionId>,
    closures: Closures<'a>,
    /// How many of the functions being checked began with inference variables in their result.
    open_results: usize,
    global_inference: GlobalInference,
    errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct DefinitionId(usize);

/// A function with a body, before it is specialised.
struct Definition<'a> {
    syntax: &'a syntax::Function<'a>,
    origin: Origin,
    times_checked: u32,
    is_reached: bool,
    /// Whether global inference's latest round has passed over it.
    is_visited: bool,
}

struct Global<'a> {
    name: syntax::Name<'a>,
    ty: Ty<'a>,
    mutability: syntax::Mutability,
}

impl<'a> Checker<'a> {
    fn check_user_functions(&mut self, main: Option<FunctionId>) {
        if let Some(main) = main {
            self.check_reachable(main);
        }
        for definition in self.user_functions() {
            if !self.definitions[definition.0].is_reached {
                let instance = self.instance_without_call(definition, types::ERROR);
                self.check_reachable(instance);
            }
        }
    }

    /// Generic functions come last, so that their callers have specialised them by then.
    fn user_functions(&self) -> Vec<DefinitionId> {
        let mut definitions: Vec<_> = self.functions.values().flatten().copied().collect();
        definitions.sort_by_key(|id| (self.definitions[id.0].is_generic(), id.0));
        definitions
    }

    /// `ty` with the inference variables that nothing decides filled.
    fn filled(&self, ty: Ty<'a>) -> Ty<'a> {
        types::fill_variables(self.arena, ty, self.rules.filler)
    }

    fn define(&mut self, syntax: &'a syntax::Function<'a>, origin: Origin) -> DefinitionId {
        self.definitions.push(Definition {
            syntax,
            origin,
            times_checked: 0,
            is_reached: false,
            is_visited: false,
        });
        DefinitionId(self.definitions.len() - 1)
    }

    /// A type as the program's language spells it, in backquotes.
    fn show(&self, ty: Ty) -> String {
        format!("`{}`", self.rules.type_names.show(ty))
    }

    /// Lists types for a message, as in "`int`, `float` and `string`".
    fn show_all<'t>(&self, types: impl Iterator<Item = Ty<'t>>) -> String {
        let names = galrun_text::join_with_and(types.map(|ty| self.show(ty)));
        if names.is_empty() { "no arguments".to_owned() } else { names }
    }
}

impl Definition<'_> {
    /// Whether `count` specialisations, the latest for `params`, are too many.
    fn is_runaway(&self, count: u32, params: &[Ty]) -> bool {
        let is_huge = |ty: &Ty| types::all_parts(ty).nth(MAX_GROWING_TYPE_PARTS).is_some();
        let is_growing = count > 1
            && (self.has_untyped_param() || self.takes_function())
            && params.iter().any(is_huge);
        self.origin == Origin::User && (count > MAX_SPECIALISATIONS || is_growing)
    }

    fn has_untyped_param(&self) -> bool {
        self.syntax.params.iter().any(|param| param.ty.ty == types::UNKNOWN)
    }

    fn is_generic(&self) -> bool {
        self.syntax.params.iter().any(|param| types::has_variables(param.ty.ty))
            || self.takes_function()
    }

    fn takes_function(&self) -> bool {
        self.syntax.params.iter().any(|param| types::is_function(param.ty.ty))
    }

    fn is_lambda(&self) -> bool {
        self.syntax.name.text == closures::LAMBDA_NAME
    }
}
