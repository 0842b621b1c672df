//! What the targets of the five languages share.

use bumpalo::Bump;
use galrun_frontend::{Color, Language, Sources};
use galrun_ir::passes;

/// Panics unless `source` gives errors that can be shown, or IR that stays valid in every pass.
pub fn compile(language: Language, source: &[u8]) {
    let (arena, mut sources) = (Bump::new(), Sources::default());
    match galrun_frontend::compile(&arena, &mut sources, "fuzzed", source, Some(language)) {
        Ok(mut module) => {
            for pass in passes::OPTIMIZING {
                pass.run_verified(&arena, &mut module).unwrap_or_else(|error| panic!("{error}"));
            }
        }
        Err(errors) => {
            assert!(!errors.is_empty());
            errors.iter().for_each(|error| drop(sources.render(error, Color::Never)));
        }
    }
}
