//! Decides from a loop's earlier runs whether sharing it will pay. The result is the same either way.
//!
//! Sharing also loses when the other cores are busy, which no estimate foresees. So each loop keeps
//! a balance of what sharing has gained, and one that is in debt runs alone until the loss is a
//! small share of its time.

use std::time::Duration;

/// Less work than this is done before another thread could be of use.
const WORTH_SHARING: f64 = 100e-6;
/// What a run on one thread leaves of the overhead, so that one slow run does not rule out sharing.
const FADING: f64 = 0.97;
/// The share of a loop's time that attempts at sharing may lose.
const RISK: f64 = 0.03;
/// The most credit or debt, so that a loop soon follows a change in the machine's load.
const LARGEST_BALANCE: f64 = 20e-3;
/// What a helper's time counts for, since threads slow each other down and repeat some work.
const HELP_COUNTS: f64 = 0.75;
/// A batch this long costs under a hundredth of its time to take and to hand in.
const BATCH: f64 = 100e-6;

/// What a loop has cost, in seconds.
#[derive(Clone, Copy)]
pub(crate) struct CostModel {
    /// The time of one iteration.
    iteration: f64,
    /// What a shared run spends on making the partial values and on combining them.
    overhead: f64,
    /// The time that recent shared runs have saved, or lost if it is negative.
    balance: f64,
}

/// How the threads spent a shared run.
pub(super) struct TeamTiming {
    /// The processor time that the calling thread spent on iterations.
    pub own: Duration,
    /// The same for all the others.
    pub helped: Duration,
    /// From the first chunk until every thread had finished.
    pub together: Duration,
}

impl CostModel {
    /// A loop that has not run yet is taken to be long.
    pub const UNKNOWN: CostModel =
        CostModel { iteration: f64::INFINITY, overhead: 0.0, balance: 0.0 };

    /// Two threads save half the time at best, and the overhead must be below that.
    pub fn is_worth_sharing(self, iterations: u64) -> bool {
        let debt = (-self.balance).max(0.0);
        self.iteration * iterations as f64 > WORTH_SHARING + 2.5 * self.overhead + debt / RISK
    }

    /// How many chunks of that many iterations a thread should take at once.
    pub fn largest_batch(self, iterations: u64) -> u64 {
        ((BATCH / (self.iteration * iterations as f64)) as u64).max(1)
    }

    /// `step` is the time since the last update, and `time` is that of all the `iterations`.
    pub fn after_running_alone(self, iterations: u64, time: Duration, step: Duration) -> CostModel {
        let repaid = (self.balance + RISK * step.as_secs_f64()).min(0.0);
        CostModel {
            iteration: time.as_secs_f64() / iterations as f64,
            overhead: self.overhead * FADING,
            balance: self.balance.max(repaid),
        }
    }

    pub(super) fn after_sharing(
        self,
        iterations: u64,
        team: &TeamTiming,
        time: Duration,
    ) -> CostModel {
        let alone = team.own.as_secs_f64() + HELP_COUNTS * team.helped.as_secs_f64();
        let iteration = alone / iterations as f64;
        // A first run also starts the threads.
        if self.iteration.is_infinite() {
            return CostModel { iteration, ..self };
        }
        let balance = self.balance + alone - time.as_secs_f64();
        CostModel {
            iteration,
            overhead: time.saturating_sub(team.together).as_secs_f64(),
            balance: balance.clamp(-LARGEST_BALANCE, LARGEST_BALANCE),
        }
    }
}

/// Runs `work`, and gives the processor time that it took. Unlike the time on the clock, that does
/// not grow while the thread waits for a core.
pub(super) fn processor_time(work: impl FnOnce()) -> Duration {
    let now = || {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the call only writes `time`.
        unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    };
    let started = now();
    work();
    now().saturating_sub(started)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After a shared run of 1000 iterations, with times in microseconds.
    fn shared(cost: CostModel, times: [u64; 4]) -> CostModel {
        let [own, helped, together, whole] = times.map(Duration::from_micros);
        cost.after_sharing(1000, &TeamTiming { own, helped, together }, whole)
    }

    fn warm() -> CostModel {
        shared(CostModel::UNKNOWN, [1000, 1000, 1000, 9000])
    }

    fn alone(cost: CostModel, runs: usize) -> CostModel {
        let time = Duration::from_millis(2);
        (0..runs).fold(cost, |cost, _| cost.after_running_alone(1000, time, time))
    }

    #[test]
    fn waiting_for_a_thread_that_did_nothing_does_not_make_a_loop_look_long() {
        assert!(!shared(CostModel::UNKNOWN, [10, 0, 900, 900]).is_worth_sharing(1000));
        assert!(shared(CostModel::UNKNOWN, [10, 890, 900, 900]).is_worth_sharing(1000));
    }

    #[test]
    fn a_loop_that_sharing_slows_down_runs_alone_and_is_tried_again_later() {
        assert!(warm().is_worth_sharing(1000) && !warm().is_worth_sharing(10));
        let slowed = shared(warm(), [1000, 1000, 1000, 3000]);
        assert!(!slowed.is_worth_sharing(1000) && slowed.is_worth_sharing(100_000));
        assert!(alone(slowed, 100).is_worth_sharing(1000));
    }

    #[test]
    fn a_wait_for_a_busy_core_is_repaid_unless_earlier_gains_cover_it() {
        let stall = [2000, 0, 5000, 5000];
        // The loss of 3 ms is 3% of fifty runs.
        let stalled = shared(warm(), stall);
        assert!(!alone(stalled, 45).is_worth_sharing(1000));
        assert!(alone(stalled, 55).is_worth_sharing(1000));
        let proven = (0..10).fold(warm(), |cost, _| shared(cost, [1000; 4]));
        assert!(shared(proven, stall).is_worth_sharing(1000));
    }

    #[test]
    fn only_short_chunks_are_batched() {
        assert_eq!(CostModel::UNKNOWN.largest_batch(1), 1);
        assert_eq!([3, 1000].map(|size| alone(warm(), 1).largest_batch(size)), [16, 1]);
    }
}
