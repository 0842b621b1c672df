//! All that the generator knows about one language.

use std::sync::OnceLock;

use galrun::Language;

use super::grammar::Grammar;
use super::layout::Blocks;
use super::rule::Rule;
use super::spelling::Spelling;

pub struct Dialect {
    pub language: Language,
    pub extension: &'static str,
    pub(super) rules: fn() -> Vec<Rule>,
    pub(super) grammar: OnceLock<Grammar>,
    /// The types that every program may use. A first value uses only earlier types.
    pub(super) basic_types: &'static [&'static str],
    /// Each program uses a few of these, so that its statements keep meeting the same variables.
    /// Tuples and structs are among them, each struct after those that it holds.
    pub(super) container_types: &'static [&'static str],
    /// What `K` stands for.
    pub(super) key_types: &'static [&'static str],
    /// The sizes of the graph `world`. Each is at least 10, or 0 for a program with no graph.
    pub(super) vertex_counts: &'static [usize],
    /// Names that rules may use, each with its definition, which is left out if none does.
    pub(super) helpers: &'static [(&'static str, &'static str)],
    pub(super) parameters: Parameters,
    /// With `RESULT`, `NAME` and `PARAMETERS`.
    pub(super) function_header: &'static str,
    /// The ways to run `BODY` as the program.
    pub(super) entries: &'static [&'static str],
    pub(super) spelling: Spelling,
    pub(super) blocks: Blocks,
}

/// How a function's parameters are declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parameters {
    Untyped,
    Typed,
    /// Some are `ref`, and some are functions.
    TypedOfEveryKind,
}

impl Dialect {
    pub(super) fn grammar(&self) -> &Grammar {
        self.grammar.get_or_init(|| {
            let types = [self.basic_types, self.container_types].concat();
            Grammar::new((self.rules)(), types, self.key_types)
        })
    }
}
