//! Decides when code is compiled, for all the threads of a run.

pub(crate) mod compiler;
pub(crate) mod driver;
pub(crate) mod perf_map;

use crate::program::Program;
use crate::run::{Stats, Tier};
use crate::tiering::compiler::{Compiler, Job};
use crate::tiering::driver::Driver;
use crate::tiering::perf_map::PerfMap;
use galrun_interp::Answer;
use galrun_ir::analysis::Region;
use galrun_ir::{Block, FuncId, Module};
use galrun_runtime::object::Symbols;
use galrun_runtime::{Context, Fallible};
use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Calls or trips before compiling starts. Compiling and interpreting both take time in
/// proportion to the code's size, so one count suits all sizes.
const DEFAULT_THRESHOLD: u32 = 1000;
/// Calls or trips between looks at a compilation that is under way.
const POLLING_INTERVAL: u32 = 64;

/// The jobs by their function, and for an OSR job also by its loop's header.
type Jobs = BTreeMap<(FuncId, Option<Block>), Arc<Job>>;

pub(crate) struct Tiers<'p> {
    program: &'p Program,
    tier: Tier,
    compiler: Compiler,
    jobs: Mutex<Jobs>,
    /// Why compiling first failed.
    trouble: OnceLock<String>,
}

impl<'p> Tiers<'p> {
    pub fn new(
        program: &'p Program,
        tier: Tier,
        symbols: Arc<Symbols>,
        perf_map: Option<PerfMap>,
    ) -> Self {
        let (jobs, trouble) = Default::default();
        Tiers { program, tier, compiler: Compiler::new(program, symbols, perf_map), jobs, trouble }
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
        let mut stats = Stats::default();
        for job in self.jobs().values().filter(|job| job.is_used()) {
            stats.loops_replaced += u64::from(job.region.is_some());
            stats.functions_compiled += u64::from(job.region.is_none());
        }
        stats
    }

    /// The jobs that have produced code, in the order in which they were compiled.
    pub fn finished_jobs(&self) -> Vec<Arc<Job>> {
        let mut jobs: Vec<_> =
            self.jobs().values().filter(|job| job.timing.get().is_some()).cloned().collect();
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
        let job =
            jobs.entry((function, region.map(|region| region.blocks[0]))).or_insert_with(|| {
                let (result, timing, is_used) = Default::default();
                let job =
                    Arc::new(Job { function, region: region.cloned(), result, timing, is_used });
                match self.tier {
                    Tier::Tiered { threshold: None } => self.compiler.compile_in_background(&job),
                    _ => self.compiler.compile_now(&job),
                }
                job
            });
        match job.result.get() {
            None => Answer::Later(POLLING_INTERVAL),
            Some(Ok(None)) => Answer::Never,
            Some(Ok(Some(code))) => {
                job.is_used.store(true, Ordering::Relaxed);
                Answer::Ready(*code)
            }
            Some(Err(cause)) => {
                self.trouble.get_or_init(|| cause.clone());
                Answer::Never
            }
        }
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
}
