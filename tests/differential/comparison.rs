//! Runs one case in its modes, and checks that they agree and leave nothing allocated.

use std::alloc::System;
use std::sync::atomic::{AtomicUsize, Ordering};

use galrun_tests::generator::UNREACHABLE;
use galrun_tests::modes::{Mode, Run};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};

use crate::search::Case;
use crate::tally::Event;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// Caches and rayon's deferred frees can outlast a run, but only a leak grows this often in a row.
const REPEATS: usize = 12;
/// The most that any case has left live. Below it, growth is what the deferred frees do.
static MOST_LIVE: AtomicUsize = AtomicUsize::new(0);
/// The position of the tiered one among a case's modes.
const TIERED: usize = 2;

/// What the program did, or the fault. No other thread of this process may be at work.
pub fn compare(case: &Case) -> Result<Vec<Event>, String> {
    let (script, modes) = (case.script(), modes(case));
    let (mut events, mut kept) = (Vec::with_capacity(Event::ALL.len()), 0);
    for _ in 0..REPEATS {
        let before = live_allocations();
        let runs = script.run_in_all(&modes).map_err(|problem| problem.to_string())?;
        if runs[TIERED].stdout.contains(UNREACHABLE) {
            return Err(format!("every mode prints `{UNREACHABLE}`"));
        }
        events.clear();
        events.extend(Event::ALL.into_iter().filter(|event| occurs(*event, case, &runs[TIERED])));
        drop(runs);
        if live_allocations() > before {
            wait_for_other_threads();
        }
        let after = live_allocations();
        kept = after.saturating_sub(before);
        if MOST_LIVE.fetch_max(after, Ordering::Relaxed) >= after || kept == 0 {
            return Ok(events);
        }
    }
    Err(format!("{kept} allocations are live after its runs"))
}

/// Compiling to machine code is most of a case's cost, so not every case runs eagerly.
fn modes(case: &Case) -> Vec<Mode> {
    let varied = |label: &str, mode: Mode| {
        let seed = case.seed.child(label);
        let optimize = !seed.child("plain").one_in(8);
        let profile = case.seed.child("profiled").one_in(8);
        let failing_guards =
            seed.child("guards").one_in(2).then(|| seed.child("noise").below(1 << 30) as u64);
        Mode { optimize, profile, failing_guards, threads: *seed.pick(&[1, 2, 3, 7]), ..mode }
    };
    let mut modes = vec![
        Mode::REFERENCE,
        Mode { optimize: true, ..varied("interpreted", Mode::INTERPRETED) },
        varied("tiered", Mode::tiered_at(threshold(case))),
    ];
    modes.extend(case.seed.child("also eager").one_in(4).then(|| varied("eager", Mode::EAGER)));
    modes
}

/// From 1 to 64, with each doubling about as likely as the next.
pub fn threshold(case: &Case) -> u32 {
    let limit = 2 << case.seed.child("scale").below(6);
    1 + case.seed.child("threshold").below(limit) as u32
}

fn occurs(event: Event, case: &Case, tiered: &Run) -> bool {
    let (has_failed, stats) = (tiered.outcome.error.is_some(), tiered.outcome.stats);
    match event {
        Event::Finishes => !has_failed,
        Event::Fails => has_failed,
        Event::TiersUp => stats.functions_compiled + stats.loops_replaced > 0,
        Event::ReplacesALoop => stats.loops_replaced > 0,
        Event::ReplacesThreeLoops => stats.loops_replaced >= 3,
        Event::FailsAfterReplacing => has_failed && stats.loops_replaced > 0,
        Event::TakesASideExit => stats.side_exits > 0,
        Event::HasAParallelLoop => case.source.contains("parallel for"),
    }
}

fn live_allocations() -> usize {
    let stats = ALLOCATOR.stats();
    stats.allocations.saturating_sub(stats.deallocations)
}

/// A run does not wait for its pool's threads to end.
fn wait_for_other_threads() {
    while std::fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() > 1) {
        std::thread::sleep(std::time::Duration::from_micros(200));
    }
}
