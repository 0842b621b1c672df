//! Internal to galrun: parsers, the type checker and the SSA builder.
//!
//! ```text
//! bytes ─ decode ─▶ text ─ a language's folder ─▶ syntax ─ check ─▶ typed ─ lower ─▶ IR
//! ```
//!
//! Only `languages` knows which language a program is written in. The
//! checker sees the shared syntax tree and a table of `Rules`.

#![forbid(unsafe_code)]

mod check;
mod decode;
mod diagnostic;
mod include;
mod intrinsic;
mod languages;
mod library;
mod limits;
mod lints;
mod lower;
mod parsing;
mod races;
mod rules;
mod source;
mod structs;
mod syntax;
mod typed;
mod types;

pub use diagnostic::{Color, Diagnostic};
pub use include::read_source;
pub use languages::{Language, UnknownLanguage};
pub use source::{Position, Sources};

use bumpalo::Bump;
use galrun_ir::Module;

/// A program's syntax tree, and the errors found so far. The tree lacks each function that has a
/// syntax error.
pub struct Parsed<'a> {
    arena: &'a Bump,
    program: Result<syntax::Program<'a>, Diagnostic>,
    errors: Vec<Diagnostic>,
}

/// Parses the program in `bytes`, whose includes are relative to the path `name`.
pub fn parse<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    name: &str,
    bytes: &[u8],
    language: Option<Language>,
) -> Parsed<'a> {
    let text = decode::decode(bytes);
    let language = language.unwrap_or_else(|| Language::detect(name.as_ref(), &text));
    let mut errors = Vec::new();
    let program = include::parse_program(arena, sources, language, name, &text, &mut errors);
    Parsed { arena, program, errors }
}

/// Parses GAL statements as the body of `main`. Errors show only what `bytes` hold.
pub fn parse_statements<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    name: &str,
    bytes: &[u8],
) -> Parsed<'a> {
    let text = decode::decode(bytes);
    let ((wrapped, header), mut errors) = (languages::gal::statements::wrap(&text), Vec::new());
    let program =
        include::parse_program(arena, sources, Language::Gal, name, &wrapped, &mut errors);
    sources.show_main_file_as(text, header);
    Parsed { arena, program, errors }
}

impl<'a> Parsed<'a> {
    /// Checks the program and builds its IR, with counts for the profiler if it `is_profiled`.
    ///
    /// The module still has variables, and no reference counts. Errors are in source order. Warnings
    /// are left in `sources`.
    pub fn lower(
        self,
        sources: &mut Sources,
        is_profiled: bool,
    ) -> Result<Module<'a>, Vec<Diagnostic>> {
        let Parsed { arena, program, mut errors } = self;
        let mut warnings: Vec<_> = errors.extract_if(.., |each| each.is_warning()).collect();
        // Any other error may only be about what the parser had to skip.
        let has_syntax_errors = errors.iter().any(Diagnostic::is_syntax_error);
        errors.retain(|each| each.is_syntax_error() == has_syntax_errors);
        match program {
            Ok(_) if has_syntax_errors => {}
            Ok(program) => {
                let library = library::Library::new(sources, &program.rules.prelude);
                let checked = check::check(arena, &program, library, &mut errors);
                if errors.is_empty() {
                    errors = races::check(&checked);
                }
                if errors.is_empty() && !program.rules.lints.is_empty() {
                    warnings.extend(lints::check(&checked, sources, program.rules.lints));
                }
                sources.warnings = diagnostic::in_reading_order(warnings);
                if errors.is_empty() {
                    return lower::lower(arena, &checked, is_profiled).map_err(|error| vec![error]);
                }
            }
            Err(fatal) => errors.push(fatal),
        }
        Err(diagnostic::in_reading_order(errors))
    }
}

/// Checks and lowers a program that is not profiled.
pub fn compile<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    name: &str,
    bytes: &[u8],
    language: Option<Language>,
) -> Result<Module<'a>, Vec<Diagnostic>> {
    parse(arena, sources, name, bytes, language).lower(sources, false)
}

/// The names of the library functions that `language` can call, some more than once.
pub fn library_functions(language: Language) -> Vec<&'static str> {
    let rules = language.definition().rules;
    let library = library::Library::new(&mut Sources::default(), &rules.prelude);
    check::callable_names(&library, rules).collect()
}
