//! Arithmetic, strings, sorting and containers behave as plain Rust models do. The tiers share a
//! front end and a runtime, so their agreement alone would not show that.

mod arithmetic;
mod bits;
mod containers;
mod driver;
mod sorting;
mod strings;

use galrun_tests::modes::{Mode, Run, Script};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// Each case is a whole program with many operations.
const DEFAULT_CASES: u32 = 3;

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for more cases, and for other ones.
fn check<S: Strategy>(cases: S, test: impl Fn(S::Value) -> Result<(), TestCaseError>) {
    let config = proptest::test_runner::contextualize_config(Config {
        cases: DEFAULT_CASES,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    });
    TestRunner::new(config).run(&cases, test).unwrap_or_else(|failure| panic!("{failure}"));
}

/// Runs GAL statements as one program with one argument. Each must print the line beside it.
fn check_prints(lines: impl Iterator<Item = (String, String)>) -> Result<(), TestCaseError> {
    let (statements, expected): (Vec<_>, Vec<_>) = lines.unzip();
    let source = format!("void main() {{\n{}\n}}", statements.join("\n"));
    let Run { stdout, outcome } = run("gal", &source, vec![String::new()])?;
    prop_assert_eq!(outcome.error, None);
    let mut printed = stdout.lines();
    for (statement, expected) in statements.iter().zip(&expected) {
        prop_assert_eq!(printed.next(), Some(expected.as_str()), "{}", statement);
    }
    Ok(())
}

fn run(extension: &str, source: &str, args: Vec<String>) -> Result<Run, TestCaseError> {
    let script =
        Script { args, verify: false, ..Script::new(format!("model.{extension}"), source) };
    let run = script.agreed_run(&[Mode::REFERENCE, Mode::INTERPRETED, Mode::EAGER]);
    run.map_err(|problem| TestCaseError::fail(format!("{problem}\n{source}")))
}
