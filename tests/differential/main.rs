//! Random programs behave the same in every mode as in the interpreter without the optimiser.
//!
//! `docs/testing.md` says how to run more of them, and what to do with a failure.

mod comparison;
mod coverage;
mod reduction;
mod regression;
mod search;
mod tally;
mod worker;

use std::process::ExitCode;

use galrun_tests::generator::{DIALECTS, Dialect};
use libtest_mimic::{Arguments, Failed, Trial};

use search::{search, setting, share_of_ten};
use tally::Tally;
use worker::Worker;

/// Over all languages.
const DEFAULT_CASES: u32 = 1_000;

fn main() -> ExitCode {
    if let Some(status) = worker::serve_if_asked() {
        return status;
    }
    let mut trials = vec![Trial::test("every_instruction_is_generated", coverage::instructions)];
    for dialect in DIALECTS {
        let checks: [(&str, Check); 3] = [
            ("random_programs_agree_in_every_mode", compare_modes),
            ("every_library_function_is_called", coverage::library_functions),
            ("a_failure_shrinks_to_a_test_program", regression::check_shrinking),
        ];
        let trial = |(name, check): (&str, Check)| {
            Trial::test(format!("{name}::{}", dialect.language), move || check(dialect))
        };
        trials.extend(checks.map(trial));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

type Check = fn(&'static Dialect) -> Result<(), Failed>;

fn compare_modes(dialect: &'static Dialect) -> Result<(), Failed> {
    let cases = setting("GALRUN_FUZZ_CASES", DEFAULT_CASES) / 10 * share_of_ten(dialect);
    let (mut worker, mut tally) = (Worker::new(dialect)?, Tally::default());
    let finding = search(dialect, cases, |case| {
        tally.count(&worker.compare(case)?);
        Ok(())
    });
    let Some(finding) = finding else { return tally.report(dialect.language) };
    Err(regression::save(finding, &mut worker)?.into())
}
