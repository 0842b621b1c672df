//! Draws programs until one fails a check, and shrinks that one.

use std::cell::RefCell;

use galrun::Language;
use galrun_tests::generator::{ARGUMENT, Dialect, Seed, programs, seeds};
use galrun_tests::modes::Script;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

/// A program, and what decides the modes that it runs in.
pub struct Case {
    pub dialect: &'static Dialect,
    pub source: String,
    pub seed: Seed,
}

pub struct Finding {
    /// After shrinking.
    pub case: Case,
    pub fault: String,
    /// How many programs passed before it.
    pub passed: u32,
}

impl Case {
    pub fn script(&self) -> Script {
        let script = Script::new(format!("random.{}", self.dialect.extension), &self.source);
        let verify = self.seed.child("verify").one_in(16);
        Script { args: vec![ARGUMENT.to_owned()], verify, ..script }
    }
}

/// Of ten programs, how many are in that language. Only GAL reaches parallel loops and most of the
/// containers.
pub fn share_of_ten(dialect: &Dialect) -> u32 {
    if dialect.language == Language::Gal { 6 } else { 1 }
}

/// The same language and `GALRUN_FUZZ_SEED` always give the same programs.
pub fn runner(dialect: &Dialect, cases: u32) -> TestRunner {
    let seed = Seed(setting("GALRUN_FUZZ_SEED", 0)).child(dialect.language.name());
    TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed.0),
        failure_persistence: None,
        max_local_rejects: u32::MAX,
        max_shrink_iters: shrink_steps(),
        ..Config::default()
    })
}

pub fn search(
    dialect: &'static Dialect,
    cases: u32,
    check: impl FnMut(&Case) -> Result<(), String>,
) -> Option<Finding> {
    let state = RefCell::new((check, 0, false));
    let result = runner(dialect, cases).run(&(programs(dialect), seeds()), |(tree, seed)| {
        let (check, passed, has_failed) = &mut *state.borrow_mut();
        let result = check(&Case { dialect, source: tree.source(), seed });
        *has_failed |= result.is_err();
        *passed += u32::from(!*has_failed);
        result.map_err(TestCaseError::fail)
    });
    match result.err()? {
        TestError::Fail(fault, (tree, seed)) => {
            let case = Case { dialect, source: tree.source(), seed };
            Some(Finding { case, fault: fault.to_string(), passed: state.into_inner().1 })
        }
        TestError::Abort(reason) => panic!("no program could be drawn: {reason}"),
    }
}

pub fn shrink_steps() -> u32 {
    setting("GALRUN_FUZZ_SHRINK_STEPS", 500)
}

pub fn setting<T: std::str::FromStr>(variable: &str, default: T) -> T {
    let Ok(text) = std::env::var(variable) else { return default };
    text.parse().unwrap_or_else(|_| panic!("{variable} is `{text}`, which is not a whole number"))
}
