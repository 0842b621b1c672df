//! The languages, and what each one gives to the rest of the front end.

use crate::rules::Rules;
use crate::source::SourceText;
use crate::syntax::Item;
use crate::{Diagnostic, gal};
use bumpalo::Bump;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A language that galrun runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    Gal,
}

/// A name that is not one of [`Language::ALL`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownLanguage(String);

impl Language {
    pub const ALL: &[Language] = &[Language::Gal];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Language::Gal => "gal",
        }
    }

    /// The language of a file, from its extension and its text. GAL is the default.
    pub fn detect(_path: &Path, _text: &str) -> Language {
        Language::Gal
    }

    pub(crate) fn rules(self) -> &'static Rules {
        match self {
            Language::Gal => &gal::RULES,
        }
    }

    /// Parses one file. Errors that leave a tree worth checking go to `errors`.
    pub(crate) fn parse<'a>(
        self,
        arena: &'a Bump,
        source: SourceText<'a>,
        errors: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Item<'a>>, Diagnostic> {
        match self {
            Language::Gal => gal::parse(arena, source, errors),
        }
    }
}

impl FromStr for Language {
    type Err = UnknownLanguage;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let found = Language::ALL.iter().find(|language| language.name() == name);
        found.copied().ok_or_else(|| UnknownLanguage(name.to_owned()))
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for UnknownLanguage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Language::ALL.iter().map(|language| language.name()).collect();
        write!(f, "there is no language `{}` (known: {})", self.0, names.join(", "))
    }
}

impl std::error::Error for UnknownLanguage {}
