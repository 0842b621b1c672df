//! Decides when code is compiled, and connects the interpreter with compiled code.

use crate::compiler::{Compiler, Job};
use crate::program::Program;
use crate::run::{Stats, Tier};
use galrun_interp::{Answer, Interpreter};
use galrun_ir::analysis::Region;
use galrun_ir::{Block, FuncId};
use galrun_runtime::object::Symbols;
use galrun_runtime::{Context, Word};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

/// Calls or trips before compiling starts. Compiling and interpreting both take time in
/// proportion to the code's size, so one count suits all sizes.
const DEFAULT_THRESHOLD: u32 = 1000;
/// Calls or trips between looks at a compilation that is under way.
const POLLING_INTERVAL: u32 = 64;

/// A function, and for a loop its header.
type JobKey = (FuncId, Option<Block>);

pub(crate) struct Tiers<'p> {
    program: &'p Program,
    tier: Tier,
    compiler: Compiler,
    jobs: RefCell<BTreeMap<JobKey, Arc<Job>>>,
    stats: Cell<Stats>,
    /// Why compiling first failed.
    trouble: OnceLock<String>,
}

impl<'p> Tiers<'p> {
    pub fn new(program: &'p Program, tier: Tier, symbols: Arc<Symbols>) -> Self {
        let compiler = Compiler::new(program, symbols, call_from_compiled_code);
        let (jobs, stats, trouble) = Default::default();
        Tiers { program, tier, compiler, jobs, stats, trouble }
    }

    /// Runs the program, and returns its status unless it failed.
    pub fn run(&self, cx: &mut Context) -> Option<u8> {
        let module = self.program.module();
        let compiler =
            (self.tier != Tier::Interpret).then_some(self as &dyn galrun_interp::Compiler);
        let ran = Interpreter::new(module, compiler).and_then(|interpreter| {
            cx.driver = (&raw const interpreter).cast();
            let mut status: Word = 0;
            // SAFETY: the entry takes nothing and returns one word, and the compiler outlives it.
            let call =
                |cx: &mut Context| unsafe { interpreter.call(cx, module.entry, &mut status) };
            Ok((!cx.on_large_stack(call)?).then_some(status as u8))
        });
        let warned = self.trouble.get().map_or(Ok(()), |cause| {
            cx.note(&format!(
                "no machine code could be made, so the program was interpreted: {cause}"
            ))
        });
        warned.and(ran).unwrap_or_else(|failure| {
            cx.fail(failure);
            None
        })
    }

    pub fn stats(&self) -> Stats {
        self.stats.get()
    }

    fn answer(&self, function: FuncId, region: Option<&Region>, size: usize) -> Answer {
        if size > galrun_jit::MAX_SIZE || self.trouble.get().is_some() {
            return Answer::Never;
        }
        let mut jobs = self.jobs.borrow_mut();
        let job =
            jobs.entry((function, region.map(|region| region.blocks[0]))).or_insert_with(|| {
                let job =
                    Arc::new(Job { function, region: region.cloned(), result: OnceLock::new() });
                match self.tier {
                    Tier::Tiered { threshold: None } => self.compiler.compile_in_background(&job),
                    _ => self.compiler.compile_now(&job),
                }
                job
            });
        match job.result.get() {
            None => Answer::Later(POLLING_INTERVAL),
            Some(Ok(code)) => {
                let mut stats = self.stats.get();
                stats.loops_replaced += u64::from(region.is_some());
                stats.functions_compiled += u64::from(region.is_none());
                self.stats.set(stats);
                Answer::Ready(*code)
            }
            Some(Err(cause)) => {
                self.trouble.get_or_init(|| cause.clone());
                Answer::Never
            }
        }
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
        self.answer(id, None, self.program.module()[id].size())
    }

    fn region(&self, id: FuncId, region: &Region) -> Answer {
        self.answer(id, Some(region), self.program.module()[id].size_of(&region.blocks))
    }
}

/// # Safety
/// As for [`galrun_jit::Bridge`], during [`Tiers::run`].
pub(crate) unsafe extern "C" fn call_from_compiled_code(
    cx: &mut Context,
    values: *mut Word,
    callee: u32,
) -> bool {
    // SAFETY: `run` points the driver at an interpreter that outlives all calls.
    unsafe { (*cx.driver.cast::<Interpreter>()).call(cx, FuncId(callee), values) }
}
