//! Tests of the front end alone. What programs compute is tested end to end, in `galrun-tests`.

mod errors;
mod habits;
mod includes;
mod lowering;
mod races;
mod recovery;
mod sizes;
mod syntax_errors;
mod warnings;

use bumpalo::Bump;
use galrun_frontend::{Color, Sources, compile};
use galrun_ir::Module;

/// The verified module, or the rendered errors.
fn compile_named<'a>(arena: &'a Bump, name: &str, source: &str) -> Result<Module<'a>, String> {
    let mut sources = Sources::default();
    let module = compile(arena, &mut sources, name, source.as_bytes(), None).map_err(|errors| {
        let rendered: Vec<_> =
            errors.iter().map(|each| sources.render(each, Color::Never)).collect();
        rendered.join("\n")
    })?;
    galrun_ir::verify(&module).unwrap_or_else(|error| panic!("{error}"));
    Ok(module)
}

#[track_caller]
fn accepted<'a>(arena: &'a Bump, source: &str) -> Module<'a> {
    compile_named(arena, "test.gal", source).unwrap_or_else(|errors| panic!("{errors}"))
}

#[track_caller]
fn rejected(source: &str) -> String {
    compile_named(&Bump::new(), "test.gal", source).expect_err("the program should be rejected")
}

/// Each program, followed by its errors.
#[track_caller]
fn with_errors(sources: &[&str]) -> String {
    let report = |source: &&str| {
        let source = source.trim_start_matches('\n');
        format!("----- SOURCE\n{source}\n\n----- ERRORS\n{}\n", rejected(source))
    };
    sources.iter().map(report).collect()
}
