//! Decides from a loop's earlier runs whether sharing it will pay. The result is the same either way.

use std::time::Duration;

/// Less work than this is done before another thread could be of use.
const WORTH_SHARING: f64 = 100e-6;
/// What a run on one thread leaves of the overhead, so that one slow run does not rule out sharing.
const FADING: f64 = 0.97;

/// What a loop has cost, in seconds.
#[derive(Clone, Copy)]
pub(crate) struct CostModel {
    /// The time of one iteration.
    iteration: f64,
    /// What a shared run spends on making the partial values and on combining them.
    overhead: f64,
}

/// How the calling thread spent a shared run.
#[derive(Default)]
pub(super) struct WorkerTiming {
    pub iterations: u64,
    /// The time that it spent on its own `iterations`.
    pub working: Duration,
    /// From its first chunk until every thread had finished.
    pub together: Duration,
}

impl CostModel {
    /// A loop that has not run yet is taken to be long.
    pub const UNKNOWN: CostModel = CostModel { iteration: f64::INFINITY, overhead: 0.0 };

    /// Two threads save half the time at best, and the overhead must be well below that.
    pub fn is_worth_sharing(self, iterations: u64) -> bool {
        self.iteration * iterations as f64 > WORTH_SHARING + 4.0 * self.overhead
    }

    pub fn after_running_alone(self, iterations: u64, time: Duration) -> CostModel {
        CostModel {
            iteration: time.as_secs_f64() / iterations as f64,
            overhead: self.overhead * FADING,
        }
    }

    pub(super) fn after_sharing(
        self,
        iterations: u64,
        own: &WorkerTiming,
        time: Duration,
    ) -> CostModel {
        let each = |time: Duration, count: u64| time.as_secs_f64() / count.max(1) as f64;
        // This thread may have had only the cheap iterations. If it had them all, it then waited
        // only for the others to wake, which says nothing about the loop.
        let together = if own.iterations < iterations { own.together } else { own.working };
        let iteration = each(own.working, own.iterations).max(each(together, iterations));
        // A first run also starts the threads.
        let is_first = self.iteration.is_infinite();
        let overhead = if is_first { Duration::ZERO } else { time.saturating_sub(own.together) };
        CostModel { iteration, overhead: overhead.as_secs_f64() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waiting_for_a_thread_that_did_nothing_does_not_make_a_loop_look_long() {
        let [working, together] = [10, 900].map(Duration::from_micros);
        let after = |iterations| {
            let timing = WorkerTiming { iterations, working, together };
            CostModel::UNKNOWN.after_sharing(1000, &timing, together)
        };
        assert!(!after(1000).is_worth_sharing(1000));
        assert!(after(999).is_worth_sharing(1000));
    }

    #[test]
    fn a_loop_that_sharing_slows_down_runs_alone_and_is_tried_again_later() {
        let millisecond = Duration::from_millis(1);
        let timing = WorkerTiming { iterations: 500, working: millisecond, together: millisecond };
        let warm = CostModel::UNKNOWN.after_sharing(1000, &timing, 9 * millisecond);
        assert!(warm.is_worth_sharing(1000) && !warm.is_worth_sharing(10));

        let slowed = warm.after_sharing(1000, &timing, 3 * millisecond);
        assert!(!slowed.is_worth_sharing(1000) && slowed.is_worth_sharing(10_000));
        let later =
            (0..100).fold(slowed, |cost, _| cost.after_running_alone(1000, 2 * millisecond));
        assert!(later.is_worth_sharing(1000));
    }
}
