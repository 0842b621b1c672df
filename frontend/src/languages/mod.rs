//! The languages, and what each one gives to the rest of the front end.

mod dots;
pub(crate) mod gal;
mod gal_tabs;
mod gpl;
mod yagl;

use crate::Diagnostic;
use crate::parsing::Trees;
use crate::rules::Rules;
use crate::syntax::Item;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A language that galrun runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    Gal,
    GalTabs,
    Dots,
    Yagl,
    Gpl,
}

/// What a language's folder provides.
pub(crate) struct Definition {
    pub name: &'static str,
    /// Whether a file with this lower-case extension and this text is surely in the language.
    pub claims: fn(&str, &str) -> bool,
    pub rules: &'static Rules,
    /// The name and text of each file that can be included without being on disk.
    pub built_in_files: &'static [(&'static str, &'static str)],
    /// Parses one file.
    pub parse: for<'a> fn(Trees<'a, '_>) -> Result<Vec<Item<'a>>, Diagnostic>,
}

/// A name that is not one of [`Language::ALL`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownLanguage(String);

impl Language {
    pub const ALL: &[Language] =
        &[Language::Gal, Language::GalTabs, Language::Dots, Language::Yagl, Language::Gpl];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The language of a file, from its extension and its text. GAL is the default.
    pub(crate) fn detect(path: &Path, text: &str) -> Language {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let mut languages = Language::ALL.iter().copied();
        languages
            .find(|language| (language.definition().claims)(&extension, text))
            .unwrap_or(Language::Gal)
    }

    pub(crate) fn definition(self) -> &'static Definition {
        match self {
            Language::Gal => &gal::DEFINITION,
            Language::GalTabs => &gal_tabs::DEFINITION,
            Language::Dots => &dots::DEFINITION,
            Language::Yagl => &yagl::DEFINITION,
            Language::Gpl => &gpl::DEFINITION,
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
        let names =
            galrun_text::join_with_and(Language::ALL.iter().map(|language| language.name()));
        write!(f, "there is no language `{}` (known: {names})", self.0)
    }
}

impl std::error::Error for UnknownLanguage {}
