//! Random programs behave the same in every mode as in the interpreter without the optimiser.
//!
//! `GALRUN_FUZZ_CASES` sets how many programs run, and `GALRUN_FUZZ_SEED` which ones. A failure
//! prints a shrunk program: add it to `programs/` once it is fixed.

use std::cell::RefCell;
use std::path::Path;
use std::process::ExitCode;

use galrun_tests::generator::{FAILED_ITERATION, programs};
use galrun_tests::modes::{Mode, Run, Script};
use libtest_mimic::{Arguments, Failed, Trial};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

const DEFAULT_CASES: u32 = 200;
/// The position in [`modes`] of the one whose yield is counted.
const COUNTED_MODE: usize = 5;

fn main() -> ExitCode {
    let trials = vec![Trial::test("random_gal_programs_agree_in_every_mode", compare_modes)];
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn compare_modes() -> Result<(), Failed> {
    let seed: u64 = setting("GALRUN_FUZZ_SEED", 0);
    let mut runner = TestRunner::new(Config {
        cases: setting("GALRUN_FUZZ_CASES", DEFAULT_CASES),
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 2_000,
        ..Config::default()
    });
    // A crash in compiled code leaves no chance to print the program, so it is saved beforehand.
    let latest = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("differential-{seed}.gal"));
    println!("each program is written to {} before it runs", latest.display());

    let tally = RefCell::new(Yield::default());
    runner.run(&(programs(), 1..8u32, 8..100u32), |(tree, low, high)| {
        let script = Script::gal(tree.source());
        std::fs::write(&latest, &script.source)?;
        let is_parallel = script.source.contains("parallel for");
        let more_modes = if is_parallel { &other_thread_counts(low)[..] } else { &[] };
        let runs = script.run_in_all(&[&modes(low, high), more_modes].concat());
        let runs = runs.map_err(|problem| TestCaseError::fail(problem.to_string()))?;
        tally.borrow_mut().count(&runs[COUNTED_MODE]);
        tally.borrow_mut().have_a_parallel_loop += u32::from(is_parallel);
        Ok(())
    })?;
    tally.into_inner().report()
}

fn modes(low_threshold: u32, high_threshold: u32) -> [Mode; 6] {
    [
        Mode::REFERENCE,
        Mode::INTERPRETED,
        Mode::EAGER,
        Mode::EAGER_UNOPTIMIZED,
        Mode::tiered_at(low_threshold),
        Mode::tiered_at(high_threshold),
    ]
}

/// With [`modes`], these run each tier on 1, 2 and 7 threads.
fn other_thread_counts(threshold: u32) -> [Mode; 3] {
    [
        Mode { threads: 2, ..Mode::INTERPRETED },
        Mode { threads: 7, ..Mode::EAGER },
        Mode { threads: 2, ..Mode::tiered_at(threshold) },
    ]
}

fn setting<T: std::str::FromStr>(variable: &str, default: T) -> T {
    let Ok(text) = std::env::var(variable) else { return default };
    text.parse().unwrap_or_else(|_| panic!("{variable} is `{text}`, which is not a whole number"))
}

/// How many programs got how far.
#[derive(Default)]
struct Yield {
    programs: u32,
    failed: u32,
    compiled_a_function: u32,
    replaced_a_loop: u32,
    have_a_parallel_loop: u32,
    failed_in_a_parallel_loop: u32,
}

impl Yield {
    fn count(&mut self, tiered: &Run) {
        self.programs += 1;
        self.failed += u32::from(tiered.outcome.error.is_some());
        let error = tiered.outcome.error.as_deref().and_then(|error| error.lines().next());
        self.failed_in_a_parallel_loop +=
            u32::from(error.is_some_and(|message| message.contains(FAILED_ITERATION)));
        self.compiled_a_function += u32::from(tiered.outcome.stats.functions_compiled > 0);
        self.replaced_a_loop += u32::from(tiered.outcome.stats.loops_replaced > 0);
    }

    /// Fails if the programs have stopped reaching what they are meant to test.
    fn report(&self) -> Result<(), Failed> {
        let percent = |count: u32| 100 * u64::from(count) / u64::from(self.programs.max(1));
        let (failed, replaced) = (percent(self.failed), percent(self.replaced_a_loop));
        let parallel = percent(self.have_a_parallel_loop);
        println!(
            "{} programs: {}% finish, {failed}% end in a run-time error, \
             {}% compile a function, {replaced}% replace a loop, \
             {parallel}% have a parallel loop, {}% fail its assertion",
            self.programs,
            100 - failed,
            percent(self.compiled_a_function),
            percent(self.failed_in_a_parallel_loop),
        );
        let is_healthy = (1..50).contains(&failed)
            && replaced >= 25
            && parallel >= 33
            && self.failed_in_a_parallel_loop > 0;
        if is_healthy || self.programs < 100 { Ok(()) } else { Err("the yield is too low".into()) }
    }
}
