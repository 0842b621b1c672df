//! The pool's loops, with and without the dispatcher.

use super::*;
use crate::Failure;
use crate::limits::{Limits, Watchdog, checkpoint};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Barrier, Mutex};
use std::time::Duration;

fn both_kinds(threads: usize) -> [Pool; 2] {
    [Pool::fine_grained(threads), Pool::fine_grained(threads).without_dispatcher()]
}

/// Runs `work` for each of `0..parts` in one kind of loop.
type Loop = fn(Workers, usize, &(dyn Fn(usize) + Sync));

const LOOPS: [Loop; 5] = [
    |workers, parts, work| workers.install(|| workers.for_each(0..parts, work)),
    |workers, parts, work| workers.for_each(0..parts, work),
    |workers, parts, work| _ = workers.fold(0..parts, || (), |(), part| work(part)),
    |workers, parts, work| workers.for_each_round(0..parts, work),
    |workers, parts, work| workers.reduce_in_order(0..parts, || (), |(), part| work(part), drop),
];

#[test]
fn results_keep_the_order_of_their_parts() {
    for threads in [1, 2, 7] {
        for pool in both_kinds(threads) {
            let (workers, expected) = (pool.workers(1000), Vec::from_iter(0..1000));
            assert_eq!(workers.count(), threads);
            let parts = workers.ranges(1000, 64);
            assert_eq!(workers.map(parts, Vec::from_iter).concat(), expected);
            let mut combined = Vec::new();
            workers.reduce_in_order(0..1000, || (), |(), part| part, |part| combined.push(part));
            assert_eq!(combined, expected);
        }
    }
}

#[test]
fn a_fold_has_at_most_one_state_for_each_thread() {
    for pool in both_kinds(3) {
        let (workers, add) = (pool.workers(1000), |sum: &mut usize, part| *sum += part);
        for sums in [workers.fold(0..1000, || 0, add), workers.fold_round(0..1000, || 0, add)] {
            assert!(sums.len() <= 3, "{sums:?}");
            assert_eq!(sums.iter().sum::<usize>(), 999 * 1000 / 2);
        }
    }
}

#[test]
fn small_work_starts_no_thread() {
    let pool = Pool::new(NonZeroUsize::new(4));
    assert_eq!(pool.workers(WORTH_SHARING - 1).join(|| 1, || 2), (1, 2));
    assert!(pool.started.get().is_none());
}

#[test]
fn every_thread_of_a_loop_stops_with_its_caller() {
    for (pool, run) in both_kinds(3).iter().flat_map(|pool| LOOPS.map(|run| (pool, run))) {
        let (barrier, begun) = (Barrier::new(3), AtomicUsize::new(0));
        let outcome = Watchdog::start(Limits::default()).unwrap().run(|flag| {
            run(pool.workers(1000), 1000, &|_| {
                begun.fetch_add(1, SeqCst);
                barrier.wait();
                flag.cancel();
                loop {
                    checkpoint();
                }
            });
            Ok(())
        });
        assert_eq!(outcome, Err(Failure::error("an earlier iteration has failed")));
        assert_eq!(begun.into_inner(), 3);
    }
}

#[test]
fn each_thread_at_work_counts_once() {
    for (pool, run) in both_kinds(3).iter().flat_map(|pool| LOOPS.map(|run| (pool, run))) {
        let (workers, barrier, seen) = (pool.workers(1000), Barrier::new(3), AtomicUsize::new(0));
        let utilisation = pool.utilisation().unwrap();
        let [helped_before, _] = utilisation.helped_and_waited();
        run(workers, 3, &|_| {
            barrier.wait();
            seen.fetch_max(utilisation.helpers(), SeqCst);
            barrier.wait();
        });
        assert_eq!((seen.into_inner(), utilisation.helpers()), (2, 0));
        assert!(utilisation.helped_and_waited()[0] > helped_before);
    }
}

#[test]
fn every_helper_comes_to_work_that_lasts() {
    for pool in both_kinds(4) {
        let (pool, barrier) = (pool.threads().unwrap(), Barrier::new(4));
        for round in 0..50 {
            let slots = Mutex::new(Vec::new());
            let help = |slot| {
                barrier.wait();
                slots.lock().unwrap().push(slot);
            };
            pool.dispatch(3, &help, || barrier.wait());
            let mut slots = slots.into_inner().unwrap();
            slots.sort_unstable();
            assert_eq!(slots, [1, 2, 3]);
            // Some rounds find the helpers spinning, some leaving, and some gone.
            std::thread::sleep(Duration::from_micros(250 * (round % 5)));
        }
    }
}

#[test]
fn a_helpers_panic_reaches_the_caller() {
    for pool in both_kinds(2) {
        let (pool, barrier) = (pool.threads().unwrap(), Barrier::new(2));
        let help = |_| {
            barrier.wait();
            panic::resume_unwind(Box::new(7));
        };
        let outcome =
            panic::catch_unwind(AssertUnwindSafe(|| pool.dispatch(1, &help, || barrier.wait())));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}

#[test]
fn a_job_inside_a_job_is_left_to_its_caller() {
    let pool = Pool::fine_grained(2);
    let pool = pool.threads().unwrap();
    assert_eq!(
        pool.dispatch(1, &|_| (), || pool.dispatch(1, &|_| panic!("it has no helper"), || 5)),
        5
    );
}

fn append(all: &mut Vec<usize>, part: usize) -> Result<(), usize> {
    all.push(part);
    if part == 3 { Err(part) } else { Ok(()) }
}

#[test]
fn nothing_is_combined_out_of_turn_or_after_a_failure() {
    let results = InOrder::new(6, Vec::new());
    let outcomes = [1, 3, 0, 4, 2, 5].map(|part| results.deliver(part, part, append));
    assert_eq!(outcomes, [Ok(()), Ok(()), Ok(()), Ok(()), Err(3), Ok(())]);
    assert_eq!(results.into_total(), [0, 1, 2, 3]);
}

#[test]
fn a_part_that_is_far_ahead_waits_until_it_is_near_or_unwanted() {
    let (results, steps) = (InOrder::new(9, Vec::new()), AtomicUsize::new(0));
    std::thread::scope(|scope| {
        let wait = |part| {
            results.wait_until_within(2, part, || steps.load(SeqCst) < 3);
            steps.load(SeqCst)
        };
        let [near, far] = [3, 8].map(|part| scope.spawn(move || wait(part)));
        for part in 0..2 {
            steps.fetch_add(1, SeqCst);
            results.deliver(part, part, append).unwrap();
        }
        assert_eq!(near.join().unwrap(), 2);
        steps.fetch_add(1, SeqCst);
        results.wake_waiters();
        assert_eq!(far.join().unwrap(), 3);
    });
}
