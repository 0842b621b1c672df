//! Collects a program's functions and globals, so that any function can use any of them.

use super::{Checker, DefinitionId, Global};
use crate::Diagnostic;
use crate::rules::{Entry, Overloading};
use crate::syntax::{Declaration, Function, Mutability, Name, Program, Stmt, TypeExpr};
use crate::typed::FunctionId;
use crate::types::{self, ERROR, INT, VOID};
use galrun_ir::{Mode, Origin, Span, Ty};

/// What a call stack calls the code that initialises the globals.
pub const START_NAME: &str = "<top level>";

impl<'a> Checker<'a> {
    /// Gives the function that initialises them.
    pub(super) fn declare_globals(&mut self, program: &Program<'a>) -> FunctionId {
        for hidden in self.library.globals(self.arena).iter().chain(&program.hidden_globals) {
            self.declare_hidden_global(hidden);
        }
        for statement in &program.statements {
            match *statement {
                Stmt::Declare(all) => all
                    .iter()
                    .for_each(|each| self.add_global(each.name, each.ty, Mutability::Mutable)),
                Stmt::DeclareConstants(all) => all
                    .iter()
                    .for_each(|each| self.add_global(each.name, each.ty, Mutability::Constant)),
                Stmt::Unpack(pattern, _, mutability) => {
                    for (name, ty) in pattern.variables() {
                        self.add_global(name, ty.unwrap_or(TypeExpr::inferred(name)), mutability);
                    }
                }
                Stmt::AssignOrDeclare(name, _) => {
                    self.add_global(name, TypeExpr::inferred(name), Mutability::Mutable)
                }
                _ => {}
            }
        }
        let start = self.arena.alloc(Function {
            name: Name { text: START_NAME, span: program.start },
            params: &[],
            result: TypeExpr { ty: VOID, span: program.start },
            body: Some(self.arena.alloc_slice_copy(&program.statements)),
        });
        let start = self.define(start, Origin::User);
        self.instance_without_call(start, INT)
    }

    fn add_global(&mut self, name: Name<'a>, written: TypeExpr<'a>, mutability: Mutability) {
        if *self.global_indices.entry(name.text).or_insert(self.globals.len()) == self.globals.len()
        {
            self.globals.push(Global {
                name,
                ty: self.variable_type(written).unwrap_or(ERROR),
                mutability,
            });
        }
    }

    fn declare_hidden_global(&mut self, Declaration { name, ty, .. }: &Declaration<'a>) {
        self.add_global(*name, *ty, Mutability::Mutable);
        let first = &self.globals[self.global_indices[name.text]];
        if first.ty != ty.ty {
            let [old, new] = [first.ty, ty.ty].map(|it| self.show(it.element().unwrap_or(it)));
            let error = Diagnostic::error("this is declared with two different types", name.span);
            let error = error.label(format!("{new} here"));
            self.errors.push(error.label_at(first.name.span, format!("first declared as {old}")));
        }
    }

    pub(super) fn declare_functions(&mut self, functions: &[&'a Function<'a>]) {
        for function in functions.iter().filter(|function| function.body.is_some()) {
            self.declare_function(function);
        }
        for prototype in functions.iter().filter(|function| function.body.is_none()) {
            self.prototypes.insert(prototype.name.text, prototype);
            if let Some(definition) = self.rival_of(prototype) {
                let definition = self.definitions[definition.0].syntax;
                self.errors.extend(self.disagreement(prototype, definition));
            }
        }
    }

    fn declare_function(&mut self, function: &'a Function<'a>) {
        let Name { text: name, span } = function.name;
        if self.rules.reserved_functions.contains(&name) {
            let message = format!("`{name}` is built in, so a program cannot define it");
            self.errors.push(Diagnostic::error(message, span).help("choose another name"));
        } else if let Some(first) = self.rival_of(function) {
            let first = self.definitions[first.0].syntax.name.span;
            let error = Diagnostic::error(format!("the function `{name}` is defined twice"), span)
                .label_at(first, "first defined here");
            self.errors.push(match self.rules.overloading {
                Overloading::Forbidden => error,
                Overloading::ByParameterTypes => {
                    error.note("functions that share a name differ in their parameters' types")
                }
            });
        } else {
            self.errors.extend(self.check_keys(function.result).err());
            let definition = self.define(function, Origin::User);
            self.functions.entry(name).or_default().push(definition);
        }
    }

    /// The program's function that no call could tell from `function`.
    fn rival_of(&self, function: &Function<'a>) -> Option<DefinitionId> {
        let param_types = |function: &Function<'a>| function.params.iter().map(|param| param.ty.ty);
        self.functions.get(function.name.text)?.iter().copied().find(|id| {
            self.rules.overloading == Overloading::Forbidden
                || param_types(self.definitions[id.0].syntax).eq(param_types(function))
        })
    }

    fn disagreement(
        &self,
        prototype: &Function<'a>,
        definition: &Function<'a>,
    ) -> Option<Diagnostic> {
        let name = definition.name.text;
        let error = |span, defined: String, declared_span, declared: String| {
            Diagnostic::error(
                format!("the definition of `{name}` differs from its prototype"),
                span,
            )
            .label(format!("defined with {defined}"))
            .label_at(declared_span, format!("declared with {declared}"))
        };
        if prototype.params.len() != definition.params.len() {
            let count = |function: &Function| plural(function.params.len(), "parameter");
            let (defined, declared) = (definition.name.span, prototype.name.span);
            return Some(error(defined, count(definition), declared, count(prototype)));
        }
        let parts = |function: &Function<'a>| {
            let params = function.params.iter().map(|param| (param.ty, param.mode));
            std::iter::once((function.result, Mode::Read)).chain(params)
        };
        let (defined, declared) = parts(definition)
            .zip(parts(prototype))
            .find(|(a, b)| a.1 != b.1 || types::merge(self.arena, a.0.ty, b.0.ty).is_none())?;
        let describe = |(written, mode): (TypeExpr, Mode)| match mode {
            Mode::Update => format!("{} by reference", self.show(written.ty)),
            _ => self.show(written.ty),
        };
        Some(error(defined.0.span, describe(defined), declared.0.span, describe(declared)))
    }

    pub(super) fn find_main(&mut self, program_start: Span) -> Option<FunctionId> {
        let overloads = self.functions.get("main").into_iter().flatten();
        let main = overloads.min_by_key(|id| self.definitions[id.0].syntax.params.len());
        match (self.rules.entry, main) {
            (Entry::Nothing, _) | (Entry::MainIfDefined, None) => return None,
            (_, Some(&main)) => return Some(self.instance_without_call(main, self.rules.filler)),
            (Entry::Main, None) => {}
        }
        self.errors.push(
            Diagnostic::error("the program has no `main` function", program_start)
                .note("a program starts by calling `main`"),
        );
        None
    }

    pub(super) fn check_main_result(&mut self, main: Option<FunctionId>) {
        let Some(main) = main.map(|main| &self.instances[main.0]) else { return };
        let params = self.definitions[main.definition.0].syntax.params.iter();
        for param in params.filter(|param| types::is_function(param.ty.ty)) {
            self.errors.push(Diagnostic::error("`main` cannot take a function", param.ty.span));
        }
        if self.rules.entry == Entry::Main
            && ![INT, VOID].contains(&main.result)
            && !types::is_erroneous(main.result)
        {
            let (int, found) = (self.show(INT), self.show(main.result));
            let span = self.definitions[main.definition.0].syntax.result.span;
            let message = format!("`main` must return {int} or nothing, not {found}");
            self.errors.push(Diagnostic::error(message, span));
        }
    }

    /// The type of a variable or parameter, if one can have it.
    pub(super) fn variable_type(&self, written: TypeExpr<'a>) -> Result<Ty<'a>, Diagnostic> {
        if written.ty == VOID {
            let message = format!("a variable cannot have the type {}", self.show(VOID));
            return Err(Diagnostic::error(message, written.span));
        }
        self.check_keys(written).map(|()| written.ty)
    }

    fn check_keys(&self, written: TypeExpr) -> Result<(), Diagnostic> {
        types::unfit_key(written.ty).map_or(Ok(()), |key| Err(self.not_a_key(key, written.span)))
    }

    pub(super) fn not_a_key(&self, key: Ty, span: Span) -> Diagnostic {
        let allowed = [INT, types::STRING, types::VERTEX, types::EDGE];
        let message = format!("{} cannot be a map's key or a set's element", self.show(key));
        let allowed = self.show_all(allowed.into_iter());
        Diagnostic::error(message, span)
            .note(format!("the types that can are {allowed}, and tuples and structs of those"))
    }
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
