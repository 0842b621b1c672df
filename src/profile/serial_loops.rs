//! Finds the plain loops that would be faster as a `parallel for`.

use super::data::{Place, Time};
use super::sampler::{Activity, Sample};
use super::summary::{LoopCounts, Summary};
use galrun_ir::{Deviations, Parallelism};
use galrun_runtime::TaskRecord;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// A loop needs this much time on one thread, and this share of the run.
const LEAST_TIME: Duration = Duration::from_millis(50);
const LEAST_SHARE: f64 = 0.1;
/// Each pass needs this many trips to share out, and this much time to repay waking the threads.
const LEAST_TRIPS: u64 = 8;
const SHORTEST_PASS: Duration = Duration::from_micros(500);
/// A built-in that keeps this many threads busy has little to gain.
const BUSY_THREADS: f64 = 1.5;

/// A loop that is worth making parallel.
pub(super) struct SerialLoop {
    pub place: Place,
    /// What it spends on one thread.
    pub time: Time,
    pub deviations: Deviations,
}

impl Summary<'_> {
    /// The costliest comes first. Time inside several such loops goes to the outermost.
    pub(super) fn serial_loops(
        &self,
        tasks: &BTreeMap<(u32, &str), TaskRecord>,
    ) -> Vec<SerialLoop> {
        let (mut stacks, mut excluded) = (Vec::new(), BTreeSet::new());
        for (sample, weight) in &self.sampler.weights {
            let frames = self.frames(sample).into_iter();
            let loops: Vec<_> = frames.flat_map(|frame| self.loops_from(frame.within)).collect();
            let is_parallel =
                |&id: &u32| self.locations.loops[id as usize].parallelism == Parallelism::Declared;
            match loops.iter().rposition(is_parallel) {
                Some(outermost) => excluded.extend(loops[..outermost].iter().copied()),
                None if uses_one_thread(sample, tasks) => stacks.push((loops, weight.time)),
                None => {}
            }
        }
        let mut totals = BTreeMap::<u32, Duration>::new();
        for (loops, time) in &stacks {
            loops.iter().for_each(|&id| *totals.entry(id).or_default() += *time);
        }
        totals.retain(|&id, &mut time| !excluded.contains(&id) && self.would_gain(id, time));
        let candidates: BTreeMap<_, _> =
            totals.keys().filter_map(|&id| Some((id, self.deviations(id)?))).collect();

        let mut as_outermost = BTreeMap::<u32, Duration>::new();
        for (loops, time) in &stacks {
            if let Some(&id) = loops.iter().rfind(|id| candidates.contains_key(id)) {
                *as_outermost.entry(id).or_default() += *time;
            }
        }
        let found = as_outermost.into_iter().filter(|&(_, time)| self.is_hot(time));
        let found = found.map(|(id, time)| SerialLoop {
            place: self.place(self.locations.loops[id as usize].header),
            time: Time(time),
            deviations: candidates[&id],
        });
        let mut found: Vec<_> = found.collect();
        found.sort_by_key(|each| Reverse(each.time));
        found
    }

    fn is_hot(&self, time: Duration) -> bool {
        time >= LEAST_TIME.max(self.sampler.elapsed.mul_f64(LEAST_SHARE))
    }

    fn would_gain(&self, id: u32, time: Duration) -> bool {
        let LoopCounts { entries, trips, .. } = self.loops[id as usize];
        self.sampler.recorder.thread_count() > 1
            && self.is_hot(time)
            && trips.checked_div(entries).is_some_and(|each| each >= LEAST_TRIPS)
            && time.div_f64(entries as f64) >= SHORTEST_PASS
    }

    /// `None` unless every instance of the loop would pass the race check.
    fn deviations(&self, id: u32) -> Option<Deviations> {
        let mut instances = self.locations.loops.iter().filter(|each| each.first == id);
        instances.try_fold(Deviations::default(), |all, each| match each.parallelism {
            Parallelism::Possible(own) => Some(Deviations {
                sums_floats: all.sums_floats || own.sums_floats,
                draws_random: all.draws_random || own.draws_random,
            }),
            Parallelism::Impossible | Parallelism::Declared => None,
        })
    }
}

fn uses_one_thread(sample: &Sample, tasks: &BTreeMap<(u32, &str), TaskRecord>) -> bool {
    match sample.activity {
        Activity::Interpreted | Activity::Compiled => true,
        Activity::Builtin(name) => {
            let task = sample.sites.first().and_then(|&site| tasks.get(&(site, name)));
            task.is_some_and(|task| task.busy < task.time.mul_f64(BUSY_THREADS))
        }
        Activity::Compiling => false,
    }
}
