//! The JIT as a service for one run: started on first use, and called at once or through a thread.

use crate::program::{Code, Program};
use crate::tiering::driver;
use crate::tiering::perf_map::PerfMap;
use galrun_ir::analysis::Region;
use galrun_ir::speculation::{Feedback, Unit, Version};
use galrun_jit::{Host, Jit, JitError};
use galrun_runtime::Compiled;
use galrun_runtime::object::Symbols;
use self_cell::self_cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub(crate) const HOST: Host =
    Host { call: driver::call, resume: driver::resume, run_parallel: driver::run_parallel };

/// The compiler's thread has a large stack, since Cranelift recurses over large functions.
const THREAD_STACK: usize = 64 << 20;

/// A function to be compiled once, or one loop of it for on-stack replacement (OSR).
pub(crate) struct Job {
    pub version: Version,
    pub region: Option<Region>,
    pub feedback: Arc<Feedback>,
    /// The code, or `None` if it is too large to compile, or why no code at all can be made.
    pub result: OnceLock<Result<Option<Compiled>, String>>,
    /// When compiling started, and how long it took.
    pub timing: OnceLock<(Instant, Duration)>,
    /// Whether some thread has been given the code.
    pub is_used: AtomicBool,
}

/// Compiles the jobs of one run. Compiled code lives as long as this does.
pub(crate) struct Compiler {
    shared: Arc<Shared>,
    /// The way to the background thread, or `None` if no thread could be started.
    queue: OnceLock<Option<Sender<Arc<Job>>>>,
    is_awaited: AtomicBool,
}

struct Shared {
    program: Program,
    perf_map: Option<PerfMap>,
    symbols: Arc<Symbols>,
    fails_guards: bool,
    jit: Mutex<Option<Result<OwnedJit, JitError>>>,
}

self_cell!(
    struct OwnedJit {
        owner: Arc<Code>,
        #[not_covariant]
        dependent: Jit,
    }
);

impl Job {
    pub fn is_used(&self) -> bool {
        self.is_used.load(Ordering::Relaxed)
    }

    /// The job's name in profiles, as in `visit` or `main, loop at walk.gal:7`.
    pub fn name(&self, program: &Program) -> String {
        let (module, function) = (program.module(), &program.module()[self.version.function]);
        let Some(region) = &self.region else { return function.name.to_owned() };
        match module.locations.frames(function[region.blocks[0]].loc).next() {
            Some(frame) => {
                let position = program.sources.position(frame.span);
                format!("{}, loop at {}:{}", frame.function, position.file, position.line)
            }
            None => format!("{}, a loop", function.name),
        }
    }
}

impl Compiler {
    pub fn new(
        program: &Program,
        symbols: Arc<Symbols>,
        perf_map: Option<PerfMap>,
        fails_guards: bool,
    ) -> Compiler {
        let shared = Shared {
            program: program.clone(),
            perf_map,
            symbols,
            fails_guards,
            jit: Mutex::new(None),
        };
        Compiler {
            shared: Arc::new(shared),
            queue: OnceLock::new(),
            is_awaited: AtomicBool::new(false),
        }
    }

    /// Returns once the job has its result.
    pub fn compile_now(&self, job: &Job) {
        self.is_awaited.store(true, Ordering::Relaxed);
        self.shared.compile(job);
        self.is_awaited.store(false, Ordering::Relaxed);
    }

    /// Whether a thread of the run is waiting for code.
    pub fn is_awaited(&self) -> bool {
        self.is_awaited.load(Ordering::Relaxed)
    }

    pub fn compile_in_background(&self, job: &Arc<Job>) {
        let queue = self.queue.get_or_init(|| self.start_thread());
        if queue.as_ref().is_none_or(|queue| queue.send(job.clone()).is_err()) {
            self.compile_now(job);
        }
    }

    /// Nobody waits for the thread. It ends when it finds the run gone.
    fn start_thread(&self) -> Option<Sender<Arc<Job>>> {
        let ((sender, jobs), shared) = (channel::<Arc<Job>>(), Arc::downgrade(&self.shared));
        let work = move || {
            while let Some((job, shared)) =
                jobs.recv().ok().and_then(|job| Some((job, shared.upgrade()?)))
            {
                shared.compile(&job);
            }
        };
        let thread = std::thread::Builder::new().name("galrun-jit".into()).stack_size(THREAD_STACK);
        thread.spawn(work).ok().map(|_| sender)
    }
}

impl Shared {
    fn compile(&self, job: &Job) {
        job.result.get_or_init(|| {
            let started = Instant::now();
            let mut jit = self.jit.lock().unwrap_or_else(PoisonError::into_inner);
            let jit =
                jit.get_or_insert_with(|| self.start()).as_mut().map_err(|e| e.to_string())?;
            let name = self
                .perf_map
                .as_ref()
                .map(|_| job.name(&self.program).replace(char::is_control, " "));
            let unit =
                Unit { version: job.version, region: job.region.as_ref(), feedback: &job.feedback };
            let compiled = jit.with_dependent_mut(|_, jit| jit.compile(unit, name.as_deref()));
            let Some(code) = compiled.map_err(|error| error.to_string())? else { return Ok(None) };
            job.timing.get_or_init(|| (started, started.elapsed()));
            // A name that `perf` lacks is no reason to stop the program.
            _ = self.perf_map.as_ref().zip(name).map(|(map, name)| map.add(code.body, &name));
            Ok(Some(code.entry))
        });
    }

    fn start(&self) -> Result<OwnedJit, JitError> {
        OwnedJit::try_new(self.program.code.clone(), |code| {
            Jit::new(code.borrow_dependent(), self.symbols.clone(), HOST)
                .map(|jit| jit.failing_guards(self.fails_guards))
        })
    }
}
