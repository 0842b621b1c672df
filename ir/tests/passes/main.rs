//! Text tests of the passes. Each `.ir` file beside this one holds a module, a line
//! `; run: PASS...`, and the module that those passes must make of it.

use bumpalo::Bump;
use galrun_ir::passes::{OPTIMIZING, Pass};
use galrun_ir::{Module, text, verify};
use std::collections::BTreeSet;
use std::path::Path;

struct Case {
    name: String,
    before: String,
    passes: Vec<String>,
    after: String,
}

fn cases() -> Vec<Case> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let case = |path: std::path::PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        let (before, rest) = text.split_once("\n; run: ").expect("a case has a `; run:` line");
        let (passes, after) = rest.split_once('\n').unwrap();
        Case {
            name: path.file_name().unwrap().to_string_lossy().into_owned(),
            before: before.to_owned(),
            passes: passes.split(' ').map(str::to_owned).collect(),
            after: after.to_owned(),
        }
    };
    paths.filter(|path| path.extension().is_some_and(|e| e == "ir")).map(case).collect()
}

fn pass(name: &str) -> &'static Pass {
    OPTIMIZING.iter().find(|pass| pass.name == name).expect("the pass exists")
}

fn parse<'a>(arena: &'a Bump, name: &str, text: &str) -> Module<'a> {
    let module = text::parse(arena, text).unwrap_or_else(|error| panic!("{name}: {error}"));
    verify(&module).unwrap_or_else(|error| panic!("{name}: {error}"));
    module
}

#[test]
fn each_case_gives_its_expected_module() {
    let mut wrong = String::new();
    for Case { name, before, passes, after } in cases() {
        let arena = Bump::new();
        let (mut actual, mut expected) =
            (parse(&arena, &name, &before), parse(&arena, &name, &after));
        for pass in passes.iter().map(|name| pass(name)) {
            pass.run_verified(&arena, &mut actual)
                .unwrap_or_else(|error| panic!("{name}: {error}"));
        }
        // So that a case can number its values and blocks as reads best.
        pass("tidy").run(&arena, &mut actual);
        if passes != ["tidy"] {
            pass("tidy").run(&arena, &mut expected);
        }
        if actual.to_string() != expected.to_string() {
            wrong += &format!("{name} gives\n{actual}\ninstead of\n{expected}\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn every_pass_has_a_case() {
    let tested: BTreeSet<_> = cases().into_iter().flat_map(|case| case.passes).collect();
    assert_eq!(tested, OPTIMIZING.iter().map(|pass| pass.name.to_owned()).collect());
}
