//! The library as one set of overloads, drawn from the runtime's builtins, the intrinsics and the
//! library's own source.

use super::{Checker, DefinitionId};
use crate::intrinsic::{INTRINSICS, Intrinsic};
use crate::library::Library;
use crate::rules::Rules;
use galrun_ir::{Builtin, Mode, Origin, Ty};

/// Starts the names that only the library and the translations can call. A builtin's id follows
/// it, or the name of a helper.
pub const HIDDEN_PREFIX: &str = "__";

/// One meaning of a function's name. Its types may hold generics and inference variables.
#[derive(Clone, Copy)]
pub struct Overload<'a> {
    pub params: &'a [(Ty<'a>, Mode)],
    pub result: Ty<'a>,
    pub implementation: Implementation,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Implementation {
    Source(DefinitionId),
    Builtin(Builtin),
    Intrinsic(Intrinsic),
}

impl<'a> Checker<'a> {
    /// Every meaning that the library has for `name`.
    pub(super) fn library_overloads(&mut self, name: &'a str) -> &'a [Overload<'a>] {
        if let Some(overloads) = self.overloads.get(name) {
            return overloads;
        }
        let intrinsics = INTRINSICS.iter().filter(|row| row.0 == name).map(|row| {
            let (_, params, result, intrinsic) = *row;
            Overload { params, result, implementation: Implementation::Intrinsic(intrinsic) }
        });
        let builtins = Builtin::ALL.iter().filter_map(|builtin| {
            let declaration = builtin.declaration();
            let is_named = declaration.name == Some(name)
                || name.strip_prefix(HIDDEN_PREFIX) == Some(declaration.id);
            is_named.then_some(Overload {
                params: declaration.params,
                result: declaration.result,
                implementation: Implementation::Builtin(*builtin),
            })
        });
        let sources = self.library.parse(self.arena, name).into_iter().map(|function| {
            let definition = self.define(function, Origin::Library);
            self.overload_of(definition)
        });
        let overloads: Vec<_> = intrinsics.chain(builtins).chain(sources).collect();
        let overloads = self.arena.alloc_slice_copy(&overloads);
        self.overloads.insert(name, overloads);
        overloads
    }

    pub(super) fn overload_of(&self, id: DefinitionId) -> Overload<'a> {
        let function = self.definitions[id.0].syntax;
        let params = function.params.iter().map(|param| (param.ty.ty, param.mode));
        Overload {
            params: self.arena.alloc_slice_fill_iter(params),
            result: function.result.ty,
            implementation: Implementation::Source(id),
        }
    }

    /// Every name that a program can call, some more than once.
    pub(super) fn function_names(&self) -> impl Iterator<Item = &'a str> {
        callable_names(&self.library, self.rules)
            .map(|name| -> &'a str { name })
            .chain(self.rules.reserved_functions.iter().copied())
            .chain(self.functions.keys().copied())
    }
}

/// The library's names that a program of that language can call, some more than once.
pub fn callable_names(library: &Library, rules: &Rules) -> impl Iterator<Item = &'static str> {
    let intrinsics = INTRINSICS.iter().map(|row| row.0);
    let builtins = Builtin::ALL.iter().filter_map(|builtin| builtin.declaration().name);
    (intrinsics.chain(builtins).chain(library.names()))
        .filter_map(|name| name.strip_prefix(rules.prelude.prefix))
        .filter(|name| !name.starts_with(HIDDEN_PREFIX))
}

impl Overload<'_> {
    pub fn changes_an_argument(&self) -> bool {
        self.params.iter().any(|(_, mode)| *mode == Mode::Update)
    }
}
