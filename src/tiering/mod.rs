//! Decides when code is compiled, for all the threads of a run.

pub(crate) mod compiler;
pub(crate) mod driver;
pub(crate) mod perf_map;

use crate::program::Program;
use crate::run::{RunOptions, Stats, Tier};
use crate::tiering::compiler::{Compiler, Job};
use crate::tiering::driver::Driver;
use crate::tiering::perf_map::PerfMap;
use galrun_interp::Answer;
use galrun_ir::analysis::Region;
use galrun_ir::entity::PrimaryMap;
use galrun_ir::speculation::{Exit, Feedback, Version};
use galrun_ir::{Block, FuncId, Module};
use galrun_runtime::object::Symbols;
use galrun_runtime::{Context, Fallible};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Calls or trips before compiling starts. Compiling and interpreting both take time in
/// proportion to the code's size, so one count suits all sizes.
const DEFAULT_THRESHOLD: u32 = 1000;
/// Calls or trips between looks at a compilation that is under way.
const POLLING_INTERVAL: u32 = 64;
/// A side exit is taken too often if this many come within [`EXIT_WINDOW`]. Each takes some 100 ns.
const EXITS_PER_WINDOW: u32 = 64;
const EXIT_WINDOW: Duration = Duration::from_micros(400);

/// The jobs by their function, and for an OSR job also by its loop's header. The last is current.
type Jobs = BTreeMap<(FuncId, Option<Block>), Vec<Arc<Job>>>;

pub(crate) struct Tiers<'p> {
    program: &'p Program,
    tier: Tier,
    compiler: Compiler,
    jobs: Mutex<Jobs>,
    feedback: PrimaryMap<FuncId, OnceLock<Arc<Feedback>>>,
    side_exits: AtomicU64,
    started: Instant,
    /// Why compiling first failed.
    trouble: OnceLock<String>,
}

impl<'p> Tiers<'p> {
    pub fn new(
        program: &'p Program,
        options: &RunOptions,
        symbols: Arc<Symbols>,
        perf_map: Option<PerfMap>,
    ) -> Self {
        Tiers {
            program,
            tier: options.tier,
            compiler: Compiler::new(program, symbols, perf_map, options.failing_guards.is_some()),
            jobs: Mutex::default(),
            feedback: program.module().function_ids().map(|_| OnceLock::new()).collect(),
            side_exits: AtomicU64::new(0),
            started: Instant::now(),
            trouble: OnceLock::new(),
        }
    }

    /// Runs the program, and returns its status unless it failed.
    pub fn run(&self, cx: &mut Context) -> Fallible<Option<u8>> {
        let ran = Driver::new(self).and_then(|driver| driver.run(cx));
        let warned = self.trouble.get().map_or(Ok(()), |cause| {
            cx.note(&format!(
                "no machine code could be made, so the program was interpreted: {cause}"
            ))
        });
        warned.and(ran)
    }

    pub fn module(&self) -> &'p Module<'p> {
        self.program.module()
    }

    /// The compiler that an interpreter asks for code, unless the run is only interpreted.
    pub fn as_compiler(&self) -> Option<&dyn galrun_interp::Compiler> {
        (self.tier != Tier::Interpret).then_some(self)
    }

    pub fn stats(&self) -> Stats {
        let mut stats = Stats { side_exits: self.side_exits.load(Relaxed), ..Stats::default() };
        for ((_, header), versions) in self.jobs().iter() {
            let is_used = versions.iter().any(|job| job.is_used());
            stats.loops_replaced += u64::from(is_used && header.is_some());
            stats.functions_compiled += u64::from(is_used && header.is_none());
        }
        stats
    }

    /// The jobs that have produced code, in the order in which they were compiled.
    pub fn finished_jobs(&self) -> Vec<Arc<Job>> {
        let mut jobs: Vec<_> = self
            .jobs()
            .values()
            .flatten()
            .filter(|job| job.timing.get().is_some())
            .cloned()
            .collect();
        jobs.sort_by_key(|job| job.timing.get().copied());
        jobs
    }

    pub fn is_waiting_for_code(&self) -> bool {
        self.compiler.is_awaited()
    }

    fn answer(&self, function: FuncId, region: Option<&Region>, size: usize) -> Answer {
        if size > galrun_jit::MAX_SIZE || self.trouble.get().is_some() {
            return Answer::Never;
        }
        let mut jobs = self.jobs();
        let header = region.map(|region| region.blocks[0]);
        let first = || vec![self.submit(Version { function, header, number: 0 }, region)];
        let versions = jobs.entry((function, header)).or_insert_with(first);
        let job = &versions[versions.len() - 1];
        match job.result.get() {
            None => Answer::Later(POLLING_INTERVAL),
            Some(Ok(None)) => Answer::Never,
            Some(Ok(Some(code))) => {
                job.is_used.store(true, Relaxed);
                Answer::Ready(*code)
            }
            Some(Err(cause)) => {
                self.trouble.get_or_init(|| cause.clone());
                Answer::Never
            }
        }
    }

    fn submit(&self, version: Version, region: Option<&Region>) -> Arc<Job> {
        let (result, timing, is_used) = Default::default();
        let (region, feedback) = (region.cloned(), self.feedback_of(version.function).clone());
        let job = Arc::new(Job { version, region, feedback, result, timing, is_used });
        match self.tier {
            Tier::Tiered { threshold: None } => self.compiler.compile_in_background(&job),
            _ => self.compiler.compile_now(&job),
        }
        job
    }

    fn feedback_of(&self, id: FuncId) -> &Arc<Feedback> {
        self.feedback[id].get_or_init(|| Arc::new(Feedback::new(&self.module()[id])))
    }

    /// Counts an exit. Once it is found too frequent, it stays so. With a fixed threshold the clock
    /// has no say, so that the run repeats.
    fn is_too_frequent(&self, exit: &Exit) -> bool {
        let taken = exit.taken.load(Relaxed).saturating_add(1);
        exit.taken.store(taken, Relaxed);
        if let Tier::Tiered { threshold: Some(threshold) } = self.tier {
            return taken > threshold.max(EXITS_PER_WINDOW / 4);
        } else if taken != 1 && taken != EXITS_PER_WINDOW {
            return taken > EXITS_PER_WINDOW;
        }
        let now = self.started.elapsed().as_nanos() as u64;
        let elapsed = Duration::from_nanos(now.saturating_sub(exit.since.swap(now, Relaxed)));
        if taken == EXITS_PER_WINDOW && elapsed > EXIT_WINDOW {
            exit.taken.store(0, Relaxed);
        }
        false
    }

    fn jobs(&self) -> MutexGuard<'_, Jobs> {
        self.jobs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl galrun_interp::Compiler for Tiers<'_> {
    fn threshold(&self) -> u32 {
        match self.tier {
            Tier::Tiered { threshold } => threshold.unwrap_or(DEFAULT_THRESHOLD).max(1),
            _ => 1,
        }
    }

    fn function(&self, id: FuncId) -> Answer {
        self.answer(id, None, self.module()[id].size())
    }

    fn region(&self, id: FuncId, region: &Region) -> Answer {
        self.answer(id, Some(region), self.module()[id].size_of(&region.blocks))
    }

    fn feedback(&self, id: FuncId) -> &Feedback {
        self.feedback_of(id)
    }

    fn side_exit(&self, exit: &Exit) -> bool {
        self.side_exits.fetch_add(1, Relaxed);
        if !self.is_too_frequent(exit) {
            return false;
        }
        let Version { function, header, number } = exit.version;
        self.feedback_of(function).rule_out(exit);
        // Compiled callers never ask for code, so the next version is begun here.
        if let Some(versions) = self.jobs().get_mut(&(function, header))
            && let [.., current] = &versions[..]
            && current.version == exit.version
        {
            let next = Version { number: number + 1, ..exit.version };
            versions.push(self.submit(next, current.region.as_ref()));
        }
        true
    }
}
