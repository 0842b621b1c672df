//! Turns a program's struct declarations into types.
//!
//! Structs come in any order and in any file, and a type holds the types inside it. So a program that
//! declares any is parsed twice: once to find them, and once more with their types known.

use crate::Diagnostic;
use crate::limits::with_stack;
use crate::syntax::{Function, Name, Struct};
use crate::types::{self, ERROR};
use bumpalo::Bump;
use foldhash::HashMap;
use galrun_ir::{Aggregate, Ty, Type};

/// Each struct's type, by its name.
pub type Structs<'a> = HashMap<&'a str, Ty<'a>>;

/// What the first parse makes of a name that may be a struct's.
pub fn unresolved(name: &str) -> Type<'_> {
    Type::Named(name, ERROR)
}

pub fn resolve<'a>(
    arena: &'a Bump,
    declarations: &[&'a Struct<'a>],
    functions: &[&'a Function<'a>],
    errors: &mut Vec<Diagnostic>,
) -> Structs<'a> {
    let (declared, types) = Default::default();
    let mut resolver = Resolver { arena, declared, types, errors };
    for &declaration in declarations {
        let Name { text, span } = declaration.name;
        let first = *resolver.declared.entry(text).or_insert(declaration);
        if !std::ptr::eq(first, declaration) {
            let error = Diagnostic::error(format!("the struct `{text}` is declared twice"), span);
            resolver.errors.push(error.label_at(first.name.span, "first declared here"));
        }
    }
    for Name { text, span } in functions.iter().map(|function| function.name) {
        if let Some(rival) = resolver.declared.get(text) {
            let error =
                Diagnostic::error(format!("`{text}` is both a struct and a function"), span);
            let error = error.label_at(rival.name.span, "the struct is declared here");
            resolver
                .errors
                .push(error.note(format!("`{text}(...)` makes the struct from its fields")));
        }
    }
    declarations.iter().for_each(|each| _ = resolver.named(each.name.text, each.name));
    resolver.types.into_iter().map(|(name, ty)| (name, ty.unwrap_or(ERROR))).collect()
}

struct Resolver<'a, 'e> {
    arena: &'a Bump,
    declared: HashMap<&'a str, &'a Struct<'a>>,
    /// `None` while the struct's fields are being resolved.
    types: HashMap<&'a str, Option<Ty<'a>>>,
    errors: &'e mut Vec<Diagnostic>,
}

impl<'a> Resolver<'a, '_> {
    /// The struct of that name, which `field` needs. The second parse reports a name that is none.
    fn named(&mut self, name: &'a str, field: Name) -> Ty<'a> {
        let Some(&declaration) = self.declared.get(name) else { return ERROR };
        match self.types.get(name) {
            Some(Some(ty)) => ty,
            Some(None) => self.fail(
                Diagnostic::error(format!("the struct `{name}` holds itself"), field.span)
                    .label("through this field")
                    .help(format!(
                        "keep every `{name}` in one list, and refer to one by its index"
                    )),
            ),
            None => {
                self.types.insert(name, None);
                let ty = with_stack(|| self.build(declaration));
                self.types.insert(name, Some(ty));
                ty
            }
        }
    }

    fn build(&mut self, &Struct { name, fields }: &Struct<'a>) -> Ty<'a> {
        let (mut resolved, mut places) = (Vec::new(), HashMap::default());
        for &(field, written) in fields.iter().take(Aggregate::MAX_LEAVES + 1) {
            if let Some(first) = places.insert(field.text, field.span) {
                let message = format!("`{}` has two fields named `{}`", name.text, field.text);
                self.fail(Diagnostic::error(message, field.span).label_at(first, "the first"));
            }
            resolved.push((field.text, self.replace_names(written.ty, field)));
        }
        let ty = Aggregate::of_fields(self.arena, name.text, &resolved);
        match types::excess(ty) {
            Some(excess) => {
                self.fail(Diagnostic::error(format!("`{}` {excess}", name.text), name.span))
            }
            None => ty,
        }
    }

    fn replace_names(&mut self, ty: Ty<'a>, field: Name) -> Ty<'a> {
        match *ty {
            Type::Named(name, _) => self.named(name, field),
            _ => with_stack(|| ty.map_parts(self.arena, |part| self.replace_names(part, field))),
        }
    }

    fn fail(&mut self, error: Diagnostic) -> Ty<'a> {
        self.errors.push(error);
        ERROR
    }
}
