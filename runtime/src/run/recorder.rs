//! What a profiled run leaves for the profiler: each thread's words, and the times of long work.
//!
//! `galrun_ir::Probe` tells what the words mean. After those, each site has one for each [`Event`].

use crate::object::SOLE_REFERENCE;
use crate::{Context, Pool, Word};
use galrun_graph::algorithms::Level;
use galrun_graph::limits;
use galrun_graph::progress::Progress;
use galrun_ir::{Builtin, Probes, TASK_WORD};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicPtr, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Keeps two threads' words out of one cache line.
const PADDING: usize = 16;

type Words = Box<[AtomicU64]>;

/// What the runtime counts at the current site.
#[derive(Clone, Copy)]
pub enum Event {
    /// A container is copied.
    Copy,
    CopiedByte,
    Allocation,
    /// Either tier calls a [`Native`](crate::Native).
    RuntimeCall,
    /// Compiled code hands a loop or a call back to the interpreter.
    SideExit,
}

const EVENTS: usize = Event::SideExit as usize + 1;

/// The counters and timings of one profiled run, shared by its threads and its sampler.
pub struct Recorder {
    /// The threads that run the program's code, the main one first.
    threads: Mutex<Vec<Thread>>,
    first_event_word: usize,
    word_count: usize,
    /// For each site that lies wholly in the library, its `caller_word`.
    library_callers: Vec<Option<u32>>,
    pool: Arc<Pool>,
    tasks: Mutex<BTreeMap<(u32, &'static str), TaskRecord>>,
}

struct Thread {
    words: Words,
    /// Points to the `mark` of the thread's context during `with_sampling`, and is otherwise null.
    mark: AtomicPtr<AtomicU64>,
}

/// Where one thread is at the moment of a sample.
pub struct ThreadSample {
    /// The current site, and then those of the calls that led there. Empty while it waits.
    pub sites: Vec<u32>,
    pub is_compiled: bool,
    /// The long builtin that it is running.
    pub task: Option<&'static str>,
}

/// All calls of a long builtin at one site, or all runs of a parallel loop.
#[derive(Clone, Default)]
pub struct TaskRecord {
    pub calls: u64,
    pub time: Duration,
    /// The time spent working, summed over the threads.
    pub busy: Duration,
    /// The levels of the breadth-first search that took longest.
    pub levels: Vec<Level>,
    longest: Duration,
}

/// Long work that is under way. It shows progress, and is timed if the run is profiled.
pub(crate) struct Task {
    name: &'static str,
    pub progress: Progress,
    timing: Option<Timing>,
}

struct Timing {
    site: u32,
    started: Instant,
    /// `None` inside a parallel loop, where the other threads have work of their own.
    help: Option<[Duration; 2]>,
}

impl Recorder {
    /// Where each thread that runs the program's code is, the main one first.
    pub fn sample_threads(&self, probes: &Probes) -> Vec<ThreadSample> {
        let threads = lock(&self.threads);
        let sample = |thread: &Thread| {
            // SAFETY: `with_sampling` clears the pointer, under this lock, before the context moves.
            let mark = unsafe { thread.mark.load(Relaxed).as_ref() }?.load(Relaxed);
            // The calls that led to a parallel loop are the main thread's.
            let caller = |&site: &u32| {
                let word = probes.sites[site as usize].caller_word as usize;
                let callers = [thread, &threads[0]].map(|it| it.words[word].load(Relaxed) as u32);
                callers.into_iter().find(|&caller| caller != 0)
            };
            let current = Some((mark / 2) as u32).filter(|&site| site != 0);
            let task = thread.words[TASK_WORD as usize].load(Relaxed).checked_sub(1);
            Some(ThreadSample {
                sites: std::iter::successors(current, caller).collect(),
                is_compiled: mark % 2 == 1,
                task: task.and_then(|task| Builtin::ALL[task as usize].task_name()),
            })
        };
        threads.iter().filter_map(sample).collect()
    }

    /// A counter, over all threads.
    pub fn total(&self, word: usize) -> u64 {
        lock(&self.threads).iter().map(|it| it.words[word].load(Relaxed)).fold(0, u64::wrapping_add)
    }

    /// How often that happened at that site, over all threads.
    pub fn events(&self, site: u32, event: Event) -> u64 {
        self.total(self.event_word(site, event))
    }

    fn event_word(&self, site: u32, event: Event) -> usize {
        self.first_event_word + EVENTS * site as usize + event as usize
    }

    /// Takes the records of all long work, by site and name.
    pub fn take_tasks(&self) -> BTreeMap<(u32, &'static str), TaskRecord> {
        std::mem::take(&mut lock(&self.tasks))
    }

    pub fn thread_count(&self) -> usize {
        self.pool.size()
    }

    /// How many threads are at work, besides the main one.
    pub fn busy_helpers(&self) -> usize {
        self.pool.utilisation().map_or(0, |it| it.helpers())
    }

    /// The process's resident bytes without the pages of files, where the system tells.
    pub fn resident_memory(&self) -> Option<u64> {
        limits::resident()
    }

    /// The most bytes that have been resident since the process began, with the pages of files.
    pub fn peak_memory(&self) -> Option<u64> {
        limits::peak_resident()
    }

    fn help(&self) -> [Duration; 2] {
        self.pool.utilisation().map(|it| it.helped_and_waited()).unwrap_or_default()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Context<'_> {
    /// Gives the run a recorder. It must be called before any code with those probes runs.
    pub fn start_recording(&mut self, probes: &Probes) -> Arc<Recorder> {
        let first_event_word = probes.word_count();
        let word_count = first_event_word + EVENTS * probes.sites.len() + PADDING;
        let (threads, tasks, pool) = (Mutex::default(), Mutex::default(), self.pool.clone());
        let library_callers = probes
            .sites
            .iter()
            .map(|site| site.is_in_library.then_some(site.caller_word))
            .collect();
        let recorder = Arc::new(Recorder {
            threads,
            first_event_word,
            word_count,
            library_callers,
            pool,
            tasks,
        });
        self.record_in(&recorder);
        recorder
    }

    pub(crate) fn record_in(&mut self, recorder: &Arc<Recorder>) {
        let words = (0..recorder.word_count).map(|_| AtomicU64::new(0)).collect();
        let mut threads = lock(&recorder.threads);
        threads.push(Thread { words, mark: AtomicPtr::default() });
        self.probe_words = threads[threads.len() - 1].words.as_ptr();
        self.recorder = Some(recorder.clone());
    }

    /// Lets the sampler see this thread while it does `work`.
    pub fn with_sampling<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        struct Registration(Arc<Recorder>, usize);
        impl Drop for Registration {
            fn drop(&mut self) {
                lock(&self.0.threads)[self.1].mark = AtomicPtr::default();
            }
        }
        let _registration = self.recorder.clone().and_then(|recorder| {
            self.record_site(0);
            let mut threads = lock(&recorder.threads);
            let own = threads.iter().position(|it| it.words.as_ptr() == self.probe_words)?;
            threads[own].mark = AtomicPtr::new(&raw mut self.mark);
            drop(threads);
            Some(Registration(recorder, own))
        });
        let result = work(self);
        self.record_allocations(self.site());
        result
    }

    /// # Safety
    /// The run is being recorded, and has that word.
    #[inline]
    pub unsafe fn probe_word(&self, word: usize) -> &AtomicU64 {
        // SAFETY: passed on from the caller. The recorder owns the words.
        unsafe { &*self.probe_words.add(word) }
    }

    fn site(&self) -> u32 {
        (self.mark.load(Relaxed) / 2) as u32
    }

    /// Tells the sampler which site the interpreter has reached.
    #[inline]
    pub fn record_site(&self, site: u32) {
        self.mark.store(2 * Word::from(site), Relaxed);
    }

    /// Tells the sampler that a loop goes on in the other tier.
    #[inline]
    pub fn record_tier(&self, is_compiled: bool) {
        self.mark.store(self.mark.load(Relaxed) & !1 | Word::from(is_compiled), Relaxed);
    }

    #[inline]
    pub(crate) fn record_copy(&self, bytes: impl FnOnce() -> usize) {
        if self.recorder.is_some() {
            self.record(self.site(), Event::Copy, 1);
            self.record(self.site(), Event::CopiedByte, bytes() as u64);
        }
    }

    /// Counts a side exit from compiled code at the current site, if the run is profiled.
    #[inline]
    pub fn record_side_exit(&self) {
        self.record(self.site(), Event::SideExit, 1);
    }

    /// Counts a call of the runtime that is ending, with what it has allocated.
    #[cold]
    #[inline(never)]
    pub(crate) fn record_call(&mut self) {
        self.record(self.site(), Event::RuntimeCall, 1);
        self.record_allocations(self.site());
    }

    fn record_allocations(&mut self, site: u32) {
        let count = std::mem::take(&mut self.memory.allocations);
        self.record(site, Event::Allocation, count);
    }

    /// What happens inside the library is charged to the program's call.
    fn record(&self, mut site: u32, event: Event, amount: u64) {
        let Some(recorder) = &self.recorder else { return };
        while let Some(word) = recorder.library_callers[site as usize] {
            // SAFETY: each function has its word.
            site = unsafe { self.probe_word(word as usize) }.load(Relaxed) as u32;
        }
        // SAFETY: each site has a word for each event.
        let word = unsafe { self.probe_word(recorder.event_word(site, event)) };
        word.store(word.load(Relaxed) + amount, Relaxed);
    }

    /// Starts to time long work and to show its progress. `total` is as for [`Pool::progress`].
    pub(crate) fn begin_task(&self, name: &'static str, total: u64) -> Task {
        let timing = self.recorder.as_ref().map(|recorder| Timing {
            site: self.site(),
            started: Instant::now(),
            help: (self.sole_reference == SOLE_REFERENCE).then(|| recorder.help()),
        });
        Task { name, progress: self.pool.progress(name, total), timing }
    }

    pub(crate) fn end_task(&mut self, task: Task) {
        let (Some(recorder), Some(timing)) = (&self.recorder, task.timing) else { return };
        let (time, [helped, waited]) = (timing.started.elapsed(), recorder.help());
        let mut tasks = lock(&recorder.tasks);
        let record = tasks.entry((timing.site, task.name)).or_default();
        (record.calls, record.time) = (record.calls + 1, record.time + time);
        record.busy += timing.help.map_or(time, |[helped_before, waited_before]| {
            (time + (helped - helped_before)).saturating_sub(waited - waited_before)
        });
        let levels = std::mem::take(&mut self.levels);
        if time >= record.longest {
            (record.longest, record.levels) = (time, levels);
        }
        drop(tasks);
        // A parallel loop combines its results outside any call of the runtime.
        self.record_allocations(timing.site);
    }

    /// Runs a builtin that has a [`Builtin::task_name`].
    pub(crate) fn as_task<T>(&mut self, builtin: Builtin, work: impl FnOnce(&mut Self) -> T) -> T {
        let show = |cx: &Self, task| {
            if cx.recorder.is_some() {
                // SAFETY: every recorded run has this word.
                unsafe { cx.probe_word(TASK_WORD as usize) }.store(task, Relaxed);
            }
        };
        let task = self.begin_task(builtin.task_name().unwrap_or_default(), 0);
        show(self, builtin as Word + 1);
        let result = work(self);
        show(self, 0);
        self.end_task(task);
        result
    }
}
