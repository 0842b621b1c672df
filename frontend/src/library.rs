//! The library functions that are written in GAL, which every language shares.
//!
//! A program calls few of them, so each is parsed only when its name is asked for. To be found,
//! a function starts at the beginning of a line, and no other line starts with a letter.

use super::translate::Translator;
use crate::Sources;
use crate::rules::Rules;
use crate::source::SourceText;
use crate::syntax::{Function, Item};
use bumpalo::Bump;
use galrun_ir::Origin;

const SOURCE: &str = concat!(
    include_str!("library/core.gal"),
    include_str!("library/edge_lists.gal"),
    include_str!("library/typed_lists.gal"),
);

pub struct Library {
    pub rules: &'static Rules,
    /// The name and the text of each function.
    functions: Vec<(&'static str, SourceText<'static>)>,
}

impl Library {
    pub fn new(sources: &mut Sources) -> Self {
        let source = sources.add("<library>", SOURCE);
        let line_starts = SOURCE.match_indices('\n').map(|(at, _)| at + 1);
        let starts: Vec<_> =
            line_starts.filter(|at| SOURCE[*at..].starts_with(char::is_alphabetic)).collect();
        let ends = starts.iter().skip(1).copied().chain([SOURCE.len()]);
        let functions = starts.iter().zip(ends).filter_map(|(&start, end)| {
            let text = &SOURCE[start..end];
            let (_, name) = text.split_once('(')?.0.rsplit_once(' ')?;
            Some((name, SourceText { text, start: source.span(start..end).start }))
        });
        Library { rules: &super::RULES, functions: functions.collect() }
    }

    /// A name occurs once for each of its overloads.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.functions.iter().map(|(name, _)| *name)
    }

    /// Parses the overloads of `name`.
    pub fn parse<'a>(&self, arena: &'a Bump, name: &str) -> Vec<&'a Function<'a>> {
        let overloads = self.functions.iter().filter(|(defined, _)| *defined == name);
        overloads.map(|(_, source)| parse_function(arena, *source)).collect()
    }
}

fn parse_function<'a>(arena: &'a Bump, source: SourceText<'a>) -> &'a Function<'a> {
    let mut errors = Vec::new();
    let translator = Translator { arena, source, origin: Origin::Library, errors: &mut errors };
    match super::parse_with(translator).as_deref() {
        Ok(&[Item::Function(function)]) if errors.is_empty() => function,
        _ => unreachable!("the library's source is tested to parse:\n{}", source.text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_parses_under_the_name_that_it_is_found_by() {
        let (arena, library) = (Bump::new(), Library::new(&mut Sources::default()));
        assert!(library.names().any(|name| name == "abs"));
        for name in library.names() {
            assert!(library.parse(&arena, name).iter().all(|function| function.name.text == name));
        }
    }
}
