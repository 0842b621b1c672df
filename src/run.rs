//! One run of a program, from its options to its outcome.

use crate::profile::{Profile, Sampler};
use crate::program::Program;
use crate::report;
use crate::tiering::Tiers;
use crate::tiering::perf_map::PerfMap;
use galrun_frontend::Color;
use galrun_runtime::{Buffering, Context, Failure, Limits, Output, Pool, Watchdog};
use std::io::Write;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub(crate) const FAILED: u8 = 1;
/// What a shell reports for a process that Ctrl-C has ended.
pub(crate) const INTERRUPTED: u8 = 130;

/// How a program is run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// When code is compiled.
    pub tier: Tier,
    /// What the program gets from `arg`.
    pub args: Vec<String>,
    /// How many threads share the work. By default, one for each core. Results do not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// How long the run may take before it ends with a run-time error.
    pub timeout: Option<Duration>,
    /// How many bytes the run may take before it ends with a run-time error.
    ///
    /// What is measured is the growth of the process's resident memory, so whatever other threads
    /// take during the run counts too.
    pub max_memory: Option<u64>,
    /// Setting this flag, from any thread or a signal handler, ends the run with status 130 and an
    /// error that tells where the program was. galrun never clears it.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Whether compiled code is named in `/tmp/perf-PID.map`, for Linux's `perf`.
    pub perf_map: bool,
    /// A seed from which the guards in compiled code fail at random, which is for testing galrun
    /// itself. Results do not depend on it.
    pub failing_guards: Option<u64>,
}

/// When code is compiled. A program's output and errors are the same in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tier {
    /// Nothing is compiled.
    Interpret,
    /// Each function is compiled before it first runs.
    Eager,
    /// Functions and loops once they are hot. This is the default, with no threshold.
    Tiered {
        /// The call or trip at which the run stops to compile. Without one, galrun weighs the
        /// code's size, and compiles on another thread while the interpreter goes on.
        threshold: Option<u32>,
    },
}

impl Default for Tier {
    fn default() -> Self {
        Tier::Tiered { threshold: None }
    }
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// 0 for success, 1 for a run-time error, 130 if it was interrupted, or what the program chose.
    pub status: u8,
    /// The run-time error, with its source line and call stack.
    pub error: Option<String>,
    /// Remarks that are not the program's output, such as a guess about a graph file.
    pub notes: Vec<String>,
    /// What the engine did.
    pub stats: Stats,
    /// Present if the program was compiled with [`profile`](crate::CompileOptions::profile), however
    /// the run ended.
    pub profile: Option<Profile>,
}

/// What the engine did during a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Functions that were called in their compiled form.
    pub functions_compiled: u64,
    /// Loops that went over to compiled code while their function was running, which is on-stack
    /// replacement (OSR).
    pub loops_replaced: u64,
    /// How often compiled code met a case that it was not made for, and left it to the interpreter.
    pub side_exits: u64,
    /// Objects whose reference count had not reached zero when `main` returned. Anything but 0 is
    /// a fault in galrun, though the memory is freed all the same.
    pub leaked_objects: u64,
}

impl Outcome {
    /// The outcome of a failure that has no place in any program.
    pub(crate) fn unplaced(failure: Failure) -> Outcome {
        let (status, error) = report::ending(failure, report::without_place);
        Outcome { status, error, notes: Vec::new(), stats: Stats::default(), profile: None }
    }
}

impl Program {
    /// Runs the program to its end, writing what it prints to `output`.
    pub fn run(&self, options: &RunOptions, output: &mut dyn Write) -> Outcome {
        let mut notes = Vec::new();
        let mut collect = |note: &str| notes.push(note.to_owned());
        let output = Output::new(output, Buffering::Blocks, &mut collect);
        let RunOptions { timeout, max_memory, interrupt, .. } = options.clone();
        let pool = Pool::new(options.threads);
        let outcome = Watchdog::start(Limits { timeout, max_memory, interrupt, on_overdue: None })
            .map(|watchdog| self.run_with(options, output, pool, &watchdog, Color::Never));
        Outcome { notes, ..outcome.unwrap_or_else(|failure| Outcome::unplaced(*failure)) }
    }

    /// Notes go to `output` as they arise, and not into the outcome.
    pub(crate) fn run_with<'r>(
        &self,
        options: &'r RunOptions,
        output: Output<'r>,
        pool: Pool,
        watchdog: &Watchdog,
        color: Color,
    ) -> Outcome {
        let mut cx = Context::new(&options.args, output, pool);
        cx.guard_noise = options.failing_guards.unwrap_or(0);
        let perf_map = options
            .perf_map
            .then(PerfMap::open)
            .and_then(|opened| opened.map_err(|trouble| cx.note(&trouble)).ok());
        let tiers = Tiers::new(self, options, cx.symbols().clone(), perf_map);
        let mut sampler = self
            .probes
            .as_ref()
            .map(|probes| Sampler::new(self, probes, cx.start_recording(probes)));
        let mut run = || cx.under(watchdog, |cx| cx.with_sampling(|cx| tiers.run(cx)));
        let ran = match &mut sampler {
            Some(sampler) => sampler.observe(&tiers, run),
            None => run(),
        };
        let returned = ran.unwrap_or_else(|failure| {
            cx.fail(failure);
            None
        });
        let mut stats = tiers.stats();
        if returned.is_some() && !cx.is_stopping() {
            stats.leaked_objects = cx.live_objects().unsigned_abs();
        }
        if let Err(failure) = cx.flush() {
            cx.fail(failure);
        }
        let failure = cx.take_failure();
        // The run's objects are freed first, since the error report may need their memory.
        drop(cx);
        let (status, error) = match failure {
            None => (returned.unwrap_or(0), None),
            Some((failure, trace)) => report::ending(failure, |message, help| {
                report::run_time_error(self, message, help, &trace, color)
            }),
        };
        let profile = sampler.map(|sampler| sampler.finish(&tiers, status));
        Outcome { status, error, notes: Vec::new(), stats, profile }
    }
}
