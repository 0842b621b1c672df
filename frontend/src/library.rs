//! The library functions that are written in GAL: those that every language shares, and the
//! *prelude* of the program's own language.
//!
//! A program calls few of them, so each is parsed only when its name is asked for. To be found,
//! an item starts at the beginning of a line, and no other line starts with a letter.
//!
//! Beyond GAL, this source may overload a name, use the generics `T` and `K` and the prelude's
//! types (`Queue<int>` gives `T`; `Table<K, T>` gives both), read a record's field as `r.name`,
//! and name a type with `Name(x)` or drop the name with `raw(x)`. `__id` calls the builtin with
//! that id. A global starts as zero, its name starts with `__`, and translations can use it too.
//! An operator whose operands fit no overload of its function `f` tries `f_fallback`.

use crate::Sources;
use crate::languages::gal;
use crate::parsing::Trees;
use crate::rules::{Prelude, Rules};
use crate::source::SourceText;
use crate::syntax::{Declaration, Function, Item, Stmt};
use bumpalo::Bump;

pub struct Library {
    /// The rules of the language that the function is written in.
    pub rules: &'static Rules,
    prelude: &'static Prelude,
    /// The name and the text of each function. A global has no name here.
    items: Vec<(Option<&'static str>, SourceText<'static>)>,
}

impl Library {
    pub fn new(sources: &mut Sources, prelude: &'static Prelude) -> Self {
        let mut items = Vec::new();
        for whole in [galrun_stdlib::SHARED, prelude.source] {
            let source = sources.add("<library>", whole);
            let line_starts = whole.match_indices('\n').map(|(at, _)| at + 1);
            let starts: Vec<_> =
                line_starts.filter(|at| whole[*at..].starts_with(char::is_alphabetic)).collect();
            let ends = starts.iter().skip(1).copied().chain([whole.len()]);
            items.extend(starts.iter().zip(ends).map(|(&start, end)| {
                let text = &whole[start..end];
                let head = text.find(['(', ';']).and_then(|at| text[..=at].strip_suffix('('));
                let name = head.and_then(|head| head.rsplit(' ').next());
                (name, SourceText { text, start: source.span(start..end).start })
            }));
        }
        Library { rules: &gal::RULES, prelude, items }
    }

    /// A name occurs once for each of its overloads.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.items.iter().filter_map(|(name, _)| *name)
    }

    /// Parses the overloads of `name`.
    pub fn parse<'a>(&self, arena: &'a Bump, name: &str) -> Vec<&'a Function<'a>> {
        let function =
            |item| if let Item::Function(function) = item { Some(function) } else { None };
        self.parse_items(arena, Some(name)).filter_map(function).collect()
    }

    pub fn globals<'a>(&self, arena: &'a Bump) -> Vec<Declaration<'a>> {
        let declared =
            |item| if let Item::Statement(Stmt::Declare(all)) = item { all } else { &[] };
        self.parse_items(arena, None).flat_map(declared).copied().collect()
    }

    fn parse_items<'a>(
        &self,
        arena: &'a Bump,
        name: Option<&str>,
    ) -> impl Iterator<Item = Item<'a>> {
        self.items.iter().filter(move |(own, _)| *own == name).map(|&(_, source)| {
            let mut errors = Vec::new();
            let parsed = gal::parse_library(
                Trees { arena, source, structs: None, errors: &mut errors },
                self.prelude.types,
            );
            match parsed.as_deref() {
                Ok(&[item]) if errors.is_empty() => item,
                _ => unreachable!(
                    "the library is tested to parse:\n{}\n{:?} {errors:?}",
                    source.text,
                    parsed.as_ref().err()
                ),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Language;

    #[test]
    fn every_function_parses_under_the_name_that_it_is_found_by() {
        for language in Language::ALL {
            let arena = Bump::new();
            let library =
                Library::new(&mut Sources::default(), &language.definition().rules.prelude);
            assert!(
                library.globals(&arena).iter().all(|global| global.name.text.starts_with("__"))
            );
            for name in library.names() {
                let overloads = library.parse(&arena, name);
                assert!(!overloads.is_empty() && overloads.iter().all(|f| f.name.text == name));
            }
        }
    }
}
