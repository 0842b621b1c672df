//! Runs each program under `LANGUAGE/TOPIC/` in every standard mode.
//!
//! To add a test, add a file. `galrun_tests::expectations` lists the comments that it can hold.

use std::path::Path;
use std::process::ExitCode;

use galrun_tests::expectations::{CommentStyle, Expectations};
use galrun_tests::modes::{Mode, Problem, Script};
use libtest_mimic::{Arguments, Failed, Trial};
use walkdir::WalkDir;

/// Other files are data for the programs.
const PROGRAM_EXTENSIONS: &[&str] = &["gal", "dots", "ygl", "yagl", "gpl"];

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs");
    let trials = WalkDir::new(&root)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.expect("the folder of programs is readable").into_path())
        .filter(|path| is_program(path))
        .filter_map(|path| trial(&root, &path))
        .collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|found| PROGRAM_EXTENSIONS.iter().any(|known| found == *known))
}

/// The test of one file, unless it is only included.
fn trial(root: &Path, path: &Path) -> Option<Trial> {
    let name = path.strip_prefix(root).expect("the walk stays below its root").with_extension("");
    let language = name.iter().next().expect("a file has a name").to_string_lossy();
    let style = CommentStyle::of_language(&language).expect("the top folder names a language");
    let mut script = Script::read(path).expect("a test program is readable");
    let expected = Expectations::parse(&script.source, style, path.parent().unwrap_or(root));
    script.args = expected.args.clone();
    (!expected.is_only_included)
        .then(|| Trial::test(name.display().to_string(), move || check(&script, &expected)))
}

fn check(script: &Script, expected: &Expectations) -> Result<(), Failed> {
    let mut modes = Mode::STANDARD.to_vec();
    modes.extend(expected.threshold.map(Mode::tiered_at));
    match script.agreed_run(&modes) {
        Ok(run) => Ok(expected.check_run(&run)?),
        Err(Problem::Rejected(errors)) => Ok(expected.check_rejection(&errors)?),
        Err(fault) => Err(fault.into()),
    }
}
