//! Hands work to rayon's threads in a way that suits many short pieces of it in a row.
//!
//! Waking a thread takes as long as a small parallel loop does. So a helper that has finished stays
//! alert for a moment in case more follows, and the caller never waits for one that has yet to start.

use rayon::ThreadPool;
use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a thread waits awake before it sleeps.
const ALERT: Duration = Duration::from_micros(500);

/// A pool of threads.
#[derive(Debug)]
pub struct WorkerPool {
    pub threads: ThreadPool,
    queue: Arc<JobQueue>,
}

/// How busy the threads are, for the profile.
#[derive(Debug, Default)]
pub struct Utilisation {
    helpers: AtomicUsize,
    /// The nanoseconds for which helpers have worked, and for which callers have waited for them.
    helped: AtomicU64,
    waited: AtomicU64,
}

#[derive(Debug, Default)]
struct JobQueue {
    state: Mutex<State>,
    /// Grows whenever a job is posted, and whenever a helper leaves one.
    posts: AtomicUsize,
    departures: AtomicUsize,
    departed: Condvar,
    utilisation: Utilisation,
}

#[derive(Debug, Default)]
struct State {
    jobs: Vec<Job>,
    /// The helpers that are sure to look at `jobs` again, and are not working on one.
    available: usize,
}

#[derive(Debug)]
struct Job {
    number: usize,
    help: Help,
    /// Those from 1 to this are free.
    slots: usize,
    working: usize,
    panic: Option<Box<dyn Any + Send>>,
}

/// Valid for as long as its job is in the queue.
#[derive(Clone, Copy, Debug)]
struct Help(*const (dyn Fn(usize) + Sync));

// SAFETY: the function is `Sync`.
unsafe impl Send for Help {}

impl WorkerPool {
    pub fn new(threads: ThreadPool) -> WorkerPool {
        WorkerPool { threads, queue: Arc::default() }
    }

    pub fn size(&self) -> usize {
        self.threads.current_num_threads()
    }

    pub fn utilisation(&self) -> &Utilisation {
        &self.queue.utilisation
    }

    /// Runs `own` on this thread. Meanwhile others call `help`, at most once with each number from 1
    /// to `helpers`. One that comes too late does not, so `own` must be able to do it all.
    pub fn run<T>(
        &self,
        helpers: usize,
        help: &(dyn Fn(usize) + Sync),
        own: impl FnOnce() -> T,
    ) -> T {
        // SAFETY: only the lifetime changes. `withdraw` runs before `help` ends, also on a panic.
        let help = Help(unsafe {
            std::mem::transmute::<*const (dyn Fn(usize) + Sync + '_), *const (dyn Fn(usize) + Sync)>(
                help,
            )
        });
        let mut state = self.queue.lock();
        let number = self.queue.posts.fetch_add(1, Ordering::Relaxed);
        state.jobs.push(Job { number, help, slots: helpers, working: 0, panic: None });
        let missing = helpers.saturating_sub(state.available);
        state.available += missing;
        drop(state);
        let result = panic::catch_unwind(AssertUnwindSafe(|| {
            for _ in 0..missing {
                let queue = self.queue.clone();
                self.threads.spawn(move || queue.serve());
            }
            own()
        }));
        let finished = Instant::now();
        let helpers_panic = self.queue.withdraw(number).panic;
        self.utilisation().wait_since(finished);
        let result = result.and_then(|result| helpers_panic.map_or(Ok(result), Err));
        result.unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

impl JobQueue {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes slots until no job has come for a while.
    fn serve(&self) {
        let (mut state, mut is_alert) = (self.lock(), true);
        loop {
            if let Some(job) = state.jobs.iter_mut().find(|job| job.slots > 0) {
                let (number, Help(help), slot) = (job.number, job.help, job.slots);
                (job.slots, job.working) = (slot - 1, job.working + 1);
                state.available -= 1;
                drop(state);
                // SAFETY: a job stays in the queue while someone works on it.
                let work = AssertUnwindSafe(|| unsafe { (*help)(slot) });
                let outcome = self.utilisation.help(1, || panic::catch_unwind(work));
                (state, is_alert) = (self.lock(), true);
                state.available += 1;
                let position = state.position_of(number);
                let job = &mut state.jobs[position];
                (job.working, job.panic) = (job.working - 1, job.panic.take().or(outcome.err()));
                self.departures.fetch_add(1, Ordering::Relaxed);
                self.departed.notify_all();
            } else if is_alert {
                (state, is_alert) = self.await_change(state, &self.posts);
            } else {
                state.available -= 1;
                return;
            }
        }
    }

    /// Closes a job, and waits for those who work on it.
    fn withdraw(&self, number: usize) -> Job {
        let (mut state, mut is_alert) = (self.lock(), true);
        loop {
            let position = state.position_of(number);
            state.jobs[position].slots = 0;
            if state.jobs[position].working == 0 {
                return state.jobs.swap_remove(position);
            } else if is_alert {
                (state, is_alert) = self.await_change(state, &self.departures);
            } else {
                state = self.departed.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
    }

    /// Lets go of the lock until the counter changes or [`ALERT`] is over, and tells which it was.
    /// It yields as it waits, in case there are more threads than cores.
    fn await_change(
        &self,
        state: MutexGuard<State>,
        counter: &AtomicUsize,
    ) -> (MutexGuard<'_, State>, bool) {
        let (seen, start) = (counter.load(Ordering::Relaxed), Instant::now());
        drop(state);
        while counter.load(Ordering::Relaxed) == seen && start.elapsed() < ALERT {
            std::thread::yield_now();
        }
        (self.lock(), counter.load(Ordering::Relaxed) != seen)
    }
}

impl Utilisation {
    /// Counts that many helpers as busy while `work` runs.
    pub fn help<T>(&self, helpers: usize, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        self.helpers.fetch_add(helpers, Ordering::Relaxed);
        let result = work();
        self.helpers.fetch_sub(helpers, Ordering::Relaxed);
        self.helped
            .fetch_add(started.elapsed().as_nanos() as u64 * helpers as u64, Ordering::Relaxed);
        result
    }

    pub fn wait_since(&self, start: Instant) {
        self.waited.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
    }

    pub fn helpers(&self) -> usize {
        self.helpers.load(Ordering::Relaxed)
    }

    pub fn helped_and_waited(&self) -> [Duration; 2] {
        [&self.helped, &self.waited]
            .map(|total| Duration::from_nanos(total.load(Ordering::Relaxed)))
    }
}

impl State {
    fn position_of(&self, number: usize) -> usize {
        self.jobs.iter().position(|job| job.number == number).expect("the job is on the queue")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    fn pool(threads: usize) -> WorkerPool {
        WorkerPool::new(rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
    }

    #[test]
    fn every_helper_comes_to_work_that_lasts() {
        let (pool, barrier) = (pool(4), Barrier::new(4));
        for round in 0..50 {
            let slots = Mutex::new(Vec::new());
            let help = |slot| {
                barrier.wait();
                slots.lock().unwrap().push(slot);
            };
            pool.run(3, &help, || barrier.wait());
            let mut slots = slots.into_inner().unwrap();
            slots.sort_unstable();
            assert_eq!(slots, [1, 2, 3]);
            // Some rounds find the helpers alert, some leaving, and some gone.
            std::thread::sleep(ALERT * (round % 5) / 2);
        }
    }

    #[test]
    fn a_helpers_panic_reaches_the_caller() {
        let (pool, barrier) = (pool(2), Barrier::new(2));
        let help = |_| {
            barrier.wait();
            panic::resume_unwind(Box::new(7));
        };
        let outcome =
            panic::catch_unwind(AssertUnwindSafe(|| pool.run(1, &help, || barrier.wait())));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}
