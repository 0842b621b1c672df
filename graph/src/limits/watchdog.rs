//! The thread that watches a run's clock, its memory and the user's request to stop.

use super::InterruptFlag;
use super::memory_budget::MemoryBudget;
use crate::failure::{Failure, Fallible};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(10);
/// A program can touch several megabytes in a millisecond.
const TICK_WITH_MEMORY_LIMIT: Duration = Duration::from_millis(2);
/// How long a run may take to stop before it is overdue.
const GRACE: Duration = Duration::from_secs(2);
const THREAD_STACK: usize = 128 << 10;

/// What ends a run early.
#[derive(Clone, Default)]
pub struct Limits {
    pub timeout: Option<Duration>,
    /// By how many bytes the process's resident memory may grow.
    pub max_memory: Option<u64>,
    /// Stops the run once it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// Called on the watchdog's thread if the run has been told to stop, and does not.
    pub on_overdue: Option<fn(Failure)>,
}

/// Holds one run to its limits, from when it is started until it is dropped.
pub struct Watchdog {
    run: Arc<Supervision>,
    /// Dropping it ends the thread, which nobody waits for.
    thread: Option<Sender<()>>,
}

/// What the threads of a run share with its watchdog.
#[derive(Default)]
pub(super) struct Supervision {
    pub budget: MemoryBudget,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// Why the run was first told to stop.
    reason: Option<Failure>,
    flags: Vec<Weak<InterruptFlag>>,
}

impl Watchdog {
    /// If the system gives no thread, only a run with no limit on time or memory may go on.
    pub fn start(limits: Limits) -> Fallible<Watchdog> {
        let budget = MemoryBudget::with_limit(limits.max_memory)?;
        let run = Arc::new(Supervision { budget, state: Mutex::default() });
        let is_needed = limits.timeout.is_some() || limits.max_memory.is_some();
        let own = WatchdogThread { run: run.clone(), limits, started: Instant::now() };
        own.check_clock_and_request();
        let (sender, ended) = channel();
        let thread = std::thread::Builder::new().name("galrun-watchdog".into());
        match thread.stack_size(THREAD_STACK).spawn(move || own.watch_until(&ended)) {
            Err(error) if is_needed => {
                Err(Failure::error(format!("cannot start a thread to keep the limits: {error}")))
            }
            spawned => Ok(Watchdog { run, thread: spawned.ok().map(|_| sender) }),
        }
    }

    /// Whether a thread looks at [`Limits::interrupt`].
    pub fn is_running(&self) -> bool {
        self.thread.is_some()
    }

    /// Runs `work` on this thread, so that this watchdog can stop it.
    pub fn run<T>(&self, work: impl FnOnce(&Arc<InterruptFlag>) -> Fallible<T>) -> Fallible<T> {
        let flag = InterruptFlag::new(&self.run);
        flag.enter(|| super::catch(|| work(&flag)))
    }
}

impl Supervision {
    pub fn enlist(&self, flag: &Arc<InterruptFlag>) {
        let mut state = self.lock();
        state.flags.push(Arc::downgrade(flag));
        if state.reason.is_some() {
            flag.stop();
        }
    }

    /// Tells every thread of the run to stop. The first reason is kept.
    pub fn stop(&self, reason: Failure) {
        let mut state = self.lock();
        state.reason.get_or_insert(reason);
        state.flags.iter().filter_map(Weak::upgrade).for_each(|flag| flag.stop());
    }

    pub fn reason(&self) -> Option<Failure> {
        self.lock().reason.clone()
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct WatchdogThread {
    run: Arc<Supervision>,
    limits: Limits,
    started: Instant,
}

impl WatchdogThread {
    fn watch_until(self, ended: &Receiver<()>) {
        let tick = if self.limits.max_memory.is_some() { TICK_WITH_MEMORY_LIMIT } else { TICK };
        // Counted in ticks, so that time for which the process is suspended does not count.
        let (mut stopping_for, mut last_resident) = (Duration::ZERO, 0);
        while ended.recv_timeout(tick) == Err(RecvTimeoutError::Timeout) {
            let Some(reason) = self.run.reason() else {
                self.check_clock_and_request();
                if let Err(failure) = self.run.budget.review(&mut last_resident) {
                    self.run.stop(*failure);
                }
                continue;
            };
            stopping_for += tick;
            if stopping_for >= GRACE {
                return self.limits.on_overdue.map_or((), |overdue| overdue(reason));
            }
        }
    }

    fn check_clock_and_request(&self) {
        let Limits { interrupt, timeout, .. } = &self.limits;
        if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            self.run.stop(Failure::Interrupted);
        } else if let Some(limit) = timeout.filter(|&limit| self.started.elapsed() >= limit) {
            self.run.stop(*Failure::with_help(
                format!("timed out: the run passed its time limit of {} s", limit.as_secs_f64()),
                "`--timeout` sets the limit",
            ));
        }
    }
}
