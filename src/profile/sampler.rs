//! The thread that looks at where the run's threads are, and charges the time since its last look there.

use super::data::{Slice, Time, Timeline};
use super::{Profile, rows};
use crate::program::Program;
use crate::tiering::Tiers;
use galrun_ir::Probes;
use galrun_runtime::{Recorder, ThreadSample};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

/// A run is sampled often while it is young, so that a short one has a profile too.
const SHORTEST_PAUSE: Duration = Duration::from_micros(100);
const LONGEST_PAUSE: Duration = Duration::from_millis(1);
const SAMPLES_PER_MEMORY_READING: u64 = 4;
const MOST_SLICES: usize = 512;

pub(crate) struct Sampler<'s> {
    pub(super) program: &'s Program,
    pub(super) probes: &'s Probes,
    pub(super) recorder: Arc<Recorder>,
    pub(super) started: Instant,
    /// The time from the start of the run to the last sample.
    pub(super) elapsed: Duration,
    pub(super) count: u64,
    pub(super) weights: BTreeMap<Sample, Weight>,
    /// The process's peak resident memory when the run ended.
    pub(super) peak_memory: Option<u64>,
    /// The most resident memory at any reading so far, without the pages of files, which a line
    /// merely happens to touch first.
    highest_reading: Option<u64>,
    pub(super) timeline: Timeline,
    /// What the first busy thread was last seen to do.
    latest: Activity,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sample {
    /// The current site, and then those of the calls that led there. None while compiling.
    pub sites: Vec<u32>,
    pub activity: Activity,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Activity {
    Interpreted,
    Compiled,
    Builtin(&'static str),
    /// The run waits for the compiler.
    Compiling,
}

#[derive(Default)]
pub(super) struct Weight {
    pub time: Duration,
    pub peak_memory_growth: u64,
}

impl<'s> Sampler<'s> {
    pub fn new(program: &'s Program, probes: &'s Probes, recorder: Arc<Recorder>) -> Self {
        Sampler {
            program,
            probes,
            peak_memory: None,
            highest_reading: recorder.resident_memory(),
            recorder,
            started: Instant::now(),
            elapsed: Duration::ZERO,
            count: 0,
            latest: Activity::Interpreted,
            weights: BTreeMap::new(),
            timeline: Timeline { step: Time(SHORTEST_PAUSE), slices: Vec::new() },
        }
    }

    /// If the system gives no thread, there are no samples.
    pub fn observe<T>(&mut self, tiers: &Tiers, run: impl FnOnce() -> T) -> T {
        let (sampler, (running, messages)) = (&mut *self, sync_channel::<()>(0));
        let sample_until_the_end = move || {
            let pause = |age: Duration| (age / 100).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
            sampler.started = Instant::now();
            while messages.recv_timeout(pause(sampler.elapsed))
                != Err(RecvTimeoutError::Disconnected)
            {
                sampler.sample(tiers);
            }
        };
        let (result, ended) = std::thread::scope(|scope| {
            let (running, thread) =
                (running, std::thread::Builder::new().name("galrun-sampler".into()));
            _ = thread.spawn_scoped(scope, sample_until_the_end);
            // The channel has no buffer, so sending waits for the sampler's thread to start.
            _ = running.send(());
            (run(), Instant::now())
        });
        // No line gets the last stretch, since it would always be the program's last.
        self.add_to_timeline(self.latest, (ended - self.started).saturating_sub(self.elapsed));
        self.peak_memory = self.recorder.peak_memory();
        result
    }

    pub fn finish(self, tiers: &Tiers, status: u8) -> Profile {
        Profile(Arc::new(rows::report(self, tiers, status)))
    }

    /// The threads that are at work share the time equally.
    fn sample(&mut self, tiers: &Tiers) {
        let (time, growth) = (self.started.elapsed() - self.elapsed, self.peak_memory_growth());
        let seen = match tiers.is_waiting_for_code() {
            true => vec![Sample { sites: Vec::new(), activity: Activity::Compiling }],
            false => {
                let samples = self.recorder.sample_threads(self.probes).into_iter();
                samples.filter(|it| !it.sites.is_empty()).map(Sample::of).collect()
            }
        };
        self.latest = seen.first().map_or(self.latest, |sample| sample.activity);
        let threads = seen.len() as u32;
        for sample in seen {
            let weight = self.weights.entry(sample).or_default();
            weight.time += time / threads;
            weight.peak_memory_growth += growth / u64::from(threads);
        }
        self.add_to_timeline(self.latest, time);
        self.count += 1;
    }

    fn peak_memory_growth(&mut self) -> u64 {
        let is_due = self.count.is_multiple_of(SAMPLES_PER_MEMORY_READING);
        let Some(peak) = self.highest_reading.as_mut().filter(|_| is_due) else { return 0 };
        let growth = self.recorder.resident_memory().unwrap_or(0).saturating_sub(*peak);
        *peak += growth;
        growth
    }

    /// Moves `elapsed` on by `time`.
    fn add_to_timeline(&mut self, activity: Activity, time: Duration) {
        let (Timeline { step, slices }, end) = (&mut self.timeline, self.elapsed + time);
        while end > step.0 * MOST_SLICES as u32 {
            (*slices, step.0) = (slices.chunks(2).map(merged).collect(), 2 * step.0);
        }
        let helpers = self.recorder.busy_helpers() as u32;
        while self.elapsed < end {
            let index = (self.elapsed.as_nanos() / step.0.as_nanos()) as usize;
            let part = end.min(step.0 * (index as u32 + 1)) - self.elapsed;
            slices.resize(index + 1, Slice::default());
            let slice = &mut slices[index];
            *match activity {
                Activity::Interpreted => &mut slice.interpreted,
                Activity::Compiled => &mut slice.compiled,
                Activity::Builtin(_) => &mut slice.builtin,
                Activity::Compiling => &mut slice.compiling,
            } += part;
            slice.other_threads += part * helpers;
            self.elapsed += part;
        }
    }
}

impl Sample {
    fn of(ThreadSample { sites, is_compiled, task }: ThreadSample) -> Sample {
        let activity = match task {
            Some(name) => Activity::Builtin(name),
            None if is_compiled => Activity::Compiled,
            None => Activity::Interpreted,
        };
        Sample { sites, activity }
    }
}

fn merged(slices: &[Slice]) -> Slice {
    let sum = |part: fn(&Slice) -> Time| Time(slices.iter().map(|slice| part(slice).0).sum());
    Slice {
        interpreted: sum(|slice| slice.interpreted),
        compiled: sum(|slice| slice.compiled),
        builtin: sum(|slice| slice.builtin),
        compiling: sum(|slice| slice.compiling),
        other_threads: sum(|slice| slice.other_threads),
    }
}
