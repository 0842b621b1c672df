//! The state of a run, which both tiers pass to everything they call.

use crate::Word;
use crate::library::OpenFile;
use crate::memory::Memory;
use crate::memory::stack::Reservation;
use crate::object::{Packed, SOLE_REFERENCE, SOLE_REFERENCE_IN_PARALLEL, Spares, Symbols};
use crate::parallel::{Carries, CostModel};
use crate::run::output::Output;
use crate::run::recorder::Recorder;
use crate::value::names::Names;
use foldhash::HashMap;
use galrun_graph::RandomStream;
use galrun_graph::algorithms::Level;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{InterruptFlag, Watchdog};
use galrun_graph::pool::Pool;
use galrun_ir::{FuncId, Loc};
use std::marker::PhantomPinned;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64};
use std::time::Instant;

/// One run. Dropping it frees every object that the run made.
///
/// Compiled code reads the leading fields, at the offsets in [`crate::abi::layout`].
#[repr(C)]
pub struct Context<'run> {
    /// The count of an object that has one reference. Objects below it are not counted.
    pub(crate) sole_reference: u64,
    /// Where a [`Native`](crate::Native) leaves its results.
    pub results: [Word; 3],
    /// Where a slow path of compiled code leaves its site and operands.
    pub request: [Word; 5],
    /// Where a `pack` puts its leaves, for the instruction that follows it.
    pub packed: *mut Word,
    /// The lowest address of the machine stack at which compiled code may make calls.
    pub(crate) compiled_stack_limit: usize,
    /// Whether `failure` is set.
    pub(crate) failed: bool,
    /// Points into `interrupt_flag`.
    pub(crate) interrupt_address: *const AtomicU8,
    /// The sampler reads it while the run borrows the context, which `_shared` makes known to rustc.
    /// Behind a pointer it would cost compiled code a load for each line.
    pub(crate) mark: AtomicU64,
    _shared: PhantomPinned,
    /// This thread's words in `recorder`, if there is one.
    pub(crate) probe_words: *const AtomicU64,
    /// The state of the generator by which guards fail at random, in tests.
    pub guard_noise: u64,
    /// For whoever drives the tiers, so that compiled code can call back into them.
    pub driver: *const (),

    pub(crate) interrupt_flag: Arc<InterruptFlag>,
    _packed_room: Vec<Packed>,
    failure: Option<Box<Failure>>,
    trace: Vec<Loc>,
    pub(crate) memory: Memory,
    pub(crate) spares: Spares,
    /// How many vertex maps and sets are in their dense form.
    pub(crate) dense_tables: i64,
    pub(crate) symbols: Arc<Symbols>,
    /// Shared with other threads only during a parallel loop, which makes no new name.
    pub(crate) names: Arc<Names>,
    /// The same as `names.count`, where compiled code can reach it.
    pub(crate) name_count: usize,
    pub(crate) pool: Arc<Pool>,
    pub(crate) args: Arc<[String]>,
    pub(crate) output: Output<'run>,
    pub(crate) files: Vec<OpenFile>,
    pub(crate) random: RandomStream,
    pub(crate) started: Instant,
    /// The lowest address of the machine stack at which the interpreter may be entered.
    pub(crate) stack_limit: usize,
    /// The machine stack, kept for its next use while this thread is not running on it.
    pub(crate) stack: Option<Reservation>,
    /// The contexts of the other threads of parallel loops.
    pub(crate) helpers: Vec<Context<'static>>,
    /// How often the int sums of the running parallel loop have wrapped.
    pub(crate) carries: Carries,
    /// By the body of each parallel loop.
    pub(crate) loop_costs: HashMap<FuncId, CostModel>,
    /// Where counts and timings go, if the run is profiled.
    pub(crate) recorder: Option<Arc<Recorder>>,
    /// The levels of the running breadth-first search, which go to the recorder when it ends.
    pub(crate) levels: Vec<Level>,
}

impl<'run> Context<'run> {
    /// `args` are the program's own, without its name.
    pub fn new(args: &[String], output: Output<'run>, pool: Pool) -> Self {
        let interrupt_flag = InterruptFlag::without_watchdog();
        let mut packed_room = vec![Packed::uninit()];
        Context {
            sole_reference: SOLE_REFERENCE,
            results: [0; 3],
            request: [0; 5],
            packed: packed_room.as_mut_ptr().cast(),
            _packed_room: packed_room,
            compiled_stack_limit: 0,
            stack_limit: 0,
            failed: false,
            interrupt_address: interrupt_flag.address(),
            mark: AtomicU64::new(0),
            _shared: PhantomPinned,
            probe_words: std::ptr::null(),
            guard_noise: 0,
            driver: std::ptr::null(),
            interrupt_flag,
            failure: None,
            trace: Vec::new(),
            memory: Memory::new(),
            spares: Spares::default(),
            dense_tables: 0,
            symbols: Arc::default(),
            names: Arc::default(),
            name_count: 0,
            pool: Arc::new(pool),
            args: args.into(),
            output,
            files: Vec::new(),
            random: RandomStream::default(),
            started: Instant::now(),
            stack: None,
            helpers: Vec::new(),
            carries: Carries::default(),
            loop_costs: HashMap::default(),
            recorder: None,
            levels: Vec::new(),
        }
    }

    /// A context for another thread of this run's parallel loops.
    pub(crate) fn new_helper(&self, driver: *const ()) -> Context<'static> {
        let mut helper = Context::new(&[], Output::nowhere(), Pool::serial());
        (helper.sole_reference, helper.driver) = (SOLE_REFERENCE_IN_PARALLEL, driver);
        (helper.memory, helper.symbols, helper.args) =
            (self.memory.for_another_thread(), self.symbols.clone(), self.args.clone());
        helper.set_interrupt_flag(self.interrupt_flag.for_another_thread());
        self.recorder.iter().for_each(|recorder| helper.record_in(recorder));
        helper
    }

    /// Runs `work` on this thread, so that `watchdog` can stop it.
    pub fn under<T>(
        &mut self,
        watchdog: &Watchdog,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        watchdog.run(|interrupt_flag| {
            self.set_interrupt_flag(interrupt_flag.clone());
            work(self)
        })
    }

    fn set_interrupt_flag(&mut self, interrupt_flag: Arc<InterruptFlag>) {
        (self.interrupt_address, self.interrupt_flag) = (interrupt_flag.address(), interrupt_flag);
    }

    /// Whether this thread has been told to stop, so that its next safepoint fails.
    #[inline]
    pub fn is_stopping(&self) -> bool {
        self.interrupt_flag.is_raised()
    }

    /// Where both tiers intern their string constants.
    pub fn symbols(&self) -> &Arc<Symbols> {
        &self.symbols
    }

    /// Lets `intern` add to the run's vertex names.
    pub(crate) fn with_names<T>(
        &mut self,
        intern: impl FnOnce(&mut Names) -> Fallible<T>,
    ) -> Fallible<T> {
        let interned = intern(Arc::get_mut(&mut self.names).expect("no parallel loop is running"));
        self.name_count = self.names.count;
        interned
    }

    /// Starts to end the run. Each frame then adds its location and returns.
    #[cold]
    pub fn fail(&mut self, failure: Box<Failure>) {
        self.failed = true;
        self.failure.get_or_insert(failure);
    }

    /// Adds the place that a frame had reached to the failure's call stack.
    #[cold]
    pub fn unwind_through(&mut self, loc: Loc) {
        // With no memory left, the outer frames go unreported.
        if self.trace.try_reserve(1).is_ok() {
            self.trace.push(loc);
        }
    }

    /// The locations that the failure has passed so far.
    pub fn trace(&self) -> &[Loc] {
        &self.trace
    }

    /// The failure and its locations, innermost first.
    pub fn take_failure(&mut self) -> Option<(Failure, Vec<Loc>)> {
        self.failed = false;
        self.failure.take().map(|failure| (*failure, std::mem::take(&mut self.trace)))
    }

    /// Writes out what the program has printed.
    pub fn flush(&mut self) -> Fallible<()> {
        self.output.flush()
    }

    /// Tells the user something that is not the program's output.
    pub fn note(&mut self, text: &str) -> Fallible<()> {
        self.pool.hide_progress();
        self.output.note(text)
    }

    /// The number of objects that have not been freed.
    pub fn live_objects(&self) -> i64 {
        self.memory.live
    }
}
