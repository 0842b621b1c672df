//! The part of a parallel loop that several threads run together.
//!
//! Each takes batches of chunks until none is left. The calling thread is one of them, and can do it
//! all. When a batch fails, the threads on later ones are cancelled, and those on earlier ones go on.
//! Neither taking a batch nor handing in its partial values takes a lock that the threads share.

use super::cost_model::{TeamTiming, processor_time};
use super::reduction::{Grain, Reduction};
use super::schedule::Schedule;
use super::{Carries, Execution, Failed, ParallelLoop};
use crate::object::{SOLE_REFERENCE, SOLE_REFERENCE_IN_PARALLEL};
use crate::{Context, Word};
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{InterruptFlag, catch};
use galrun_graph::pool::{InOrder, WorkerPool};
use galrun_ir::Loc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// How many batches' partial containers may wait for an earlier one, for each thread.
const LEAD: usize = 2;

struct Team<'t> {
    execution: &'t Execution<'t>,
    /// The operands, with each reduction's seed in its place.
    seeds: Vec<Word>,
    /// Whether any reduction has a partial value for each batch.
    is_ordered: bool,
    /// How far beyond the last combined batch a thread may go.
    lead: usize,
    schedule: Schedule,
    /// The earliest batch that has failed, or the number of batches.
    end: AtomicUsize,
    members: Vec<Member>,
    /// Each batch's operands, if the loop `is_ordered`. Whoever combines them owns their objects.
    partials: InOrder<Vec<Word>, Totals>,
    /// Why the batch at `end` has failed.
    failure: Mutex<Option<(Failure, Vec<Loc>)>>,
}

/// One thread, as the others see it. It writes `batch` often, so it shares no cache line.
#[repr(align(128))]
struct Member {
    interrupt_flag: Arc<InterruptFlag>,
    /// The batch that it took last.
    batch: AtomicUsize,
    /// Once a helper has finished: its operands, for those of [`Grain::Thread`], and its time.
    outcome: OnceLock<(Vec<Word>, Duration)>,
}

/// The batches that have been combined so far.
struct Totals {
    /// The operands. Only those of [`Grain::Chunk`] change here.
    values: Vec<Word>,
    /// Each combined batch's operands, for those of [`Grain::DeferredChunk`].
    deferred: Vec<Vec<Word>>,
}

/// A context on its way to its thread.
struct Helper<'h>(&'h mut Context<'static>);

// SAFETY: a helper's context, driver and objects are used by one thread at a time.
unsafe impl Send for Helper<'_> {}

/// Runs the chunks of the schedule, and adds them to the variables in `values`.
///
/// # Safety
/// `values` are the loop's operands, and its containers can be changed in place.
pub(super) unsafe fn share(
    cx: &mut Context,
    pool: &WorkerPool,
    parallel: &ParallelLoop,
    execution: &Execution,
    schedule: Schedule,
    values: &mut [Word],
) -> Result<TeamTiming, Failed> {
    let count = schedule.threads;
    let mut helpers = cx.attempt(|cx| cx.acquire_helpers(count - 1, parallel.new_driver))?;
    let flags = std::iter::once(&cx.interrupt_flag)
        .chain(helpers.iter().map(|helper| &helper.interrupt_flag));
    let member = |interrupt_flag: &Arc<InterruptFlag>| Member {
        interrupt_flag: interrupt_flag.clone(),
        batch: AtomicUsize::new(0),
        outcome: OnceLock::new(),
    };
    let members = flags.take(count).map(member).collect();
    // SAFETY: passed on from the caller.
    let team = cx.attempt(|cx| unsafe { Team::new(cx, execution, schedule, members, values) })?;
    // What this thread calls from here on, a loop or a builtin, works alone.
    let outer_pool = std::mem::replace(&mut cx.pool, helpers[0].pool.clone());
    let earlier_carries = std::mem::take(&mut cx.carries);
    cx.sole_reference = SOLE_REFERENCE_IN_PARALLEL;
    let slots: Vec<_> = helpers.iter_mut().map(|helper| Mutex::new(Helper(helper))).collect();
    let help = |slot: usize| {
        let (member, helper) = (&team.members[slot], slots[slot - 1].lock());
        let helper = &mut helper.unwrap_or_else(PoisonError::into_inner).0;
        member.interrupt_flag.enter(|| helper.with_sampling(|helper| team.help(helper, slot)));
    };
    let (mut own, started) = (team.seeds.clone(), Instant::now());
    execution.of_grain(Grain::Thread).for_each(|each| own[each.operand] = values[each.operand]);
    let mark = cx.mark.load(Ordering::Relaxed);
    let work = || {
        let time = processor_time(|| team.work(cx, 0, &mut own));
        // The time for which it waits belongs to the others.
        cx.record_site(0);
        time
    };
    let own_time = pool.run(count - 1, &help, work);
    cx.mark.store(mark, Ordering::Relaxed);
    let helped = team.members.iter().filter_map(|member| Some(member.outcome.get()?.1)).sum();
    let timing = TeamTiming { own: own_time, helped, together: started.elapsed() };
    drop(slots);
    team.members.iter().for_each(|member| member.interrupt_flag.withdraw_cancel());
    (cx.sole_reference, cx.pool) = (SOLE_REFERENCE, outer_pool);
    let mut carries = vec![std::mem::replace(&mut cx.carries, earlier_carries)];
    carries.extend(helpers.iter_mut().map(|helper| std::mem::take(&mut helper.carries)));
    cx.release_helpers(helpers);
    // SAFETY: every thread is done.
    unsafe { team.finish(cx, own, carries, values) }.map(|()| timing)
}

impl<'t> Team<'t> {
    /// # Safety
    /// As for [`share`].
    unsafe fn new(
        cx: &mut Context,
        execution: &'t Execution,
        schedule: Schedule,
        members: Vec<Member>,
        values: &[Word],
    ) -> Fallible<Self> {
        let mut seeds = values.to_vec();
        for each in &execution.reductions {
            let share = if each.grain() == Grain::Thread { execution.iterations } else { 0 };
            // SAFETY: passed on from the caller.
            unsafe {
                seeds[each.operand] = each.seed(cx, values[each.operand], share)?;
                if each.ty.is_counted() && each.grain() != Grain::DeferredChunk {
                    cx.lend_to_threads(values[each.operand]);
                }
            }
        }
        let is_ordered = execution.reductions.iter().any(|each| each.grain() != Grain::Thread);
        let is_bulky =
            execution.reductions.iter().any(|each| each.rounds() && each.ty.is_counted());
        let totals = Totals { values: values.to_vec(), deferred: Vec::new() };
        let ordered_batches = if is_ordered { schedule.batches() } else { 0 };
        Ok(Team {
            execution,
            seeds,
            is_ordered,
            lead: if is_bulky { LEAD * members.len() } else { usize::MAX },
            end: AtomicUsize::new(schedule.batches()),
            schedule,
            members,
            partials: InOrder::new(ordered_batches, totals),
            failure: Mutex::new(None),
        })
    }

    fn help(&self, cx: &mut Context, thread: usize) {
        // A thread that wakes too late, or gets no memory, leaves the work to the others.
        if self.schedule.is_exhausted() {
            return;
        }
        _ = cx.on_large_stack(|cx| -> Fallible<()> {
            let mut own = self.seeds.clone();
            for each in self.execution.of_grain(Grain::Thread) {
                // SAFETY: the seeds outlive the threads.
                own[each.operand] = catch(|| unsafe { each.copy(cx, own[each.operand]) })?;
            }
            let time = processor_time(|| self.work(cx, thread, &mut own));
            self.members[thread].outcome.get_or_init(|| (own, time));
            Ok(())
        });
    }

    fn work(&self, cx: &mut Context, thread: usize, own: &mut [Word]) {
        // Either this thread sees a new end, or the one that sets it sees the batch that it has stored.
        let current = &self.members[thread].batch;
        for pass in self.schedule.passes(thread) {
            // A thread that may have been cancelled must not go back to batches that are wanted. The
            // calling thread only goes forwards, so it leaves none of them out.
            current.store(0, Ordering::SeqCst);
            if thread > 0 && self.end.load(Ordering::SeqCst) < self.schedule.batches() {
                return;
            }
            for batch in pass {
                current.store(batch, Ordering::SeqCst);
                let is_wanted = || batch < self.end.load(Ordering::SeqCst);
                self.partials.wait_until_within(self.lead, batch, is_wanted);
                if !is_wanted() {
                    return;
                }
                if self.run_batch(cx, batch, own).is_err() {
                    return self.fail_at(batch, cx.take_failure());
                }
            }
        }
    }

    /// Ends the loop at `batch`, unless an earlier one has failed.
    fn fail_at(&self, batch: usize, failure: Option<(Failure, Vec<Loc>)>) {
        let mut earliest = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        if batch < self.end.fetch_min(batch, Ordering::SeqCst) {
            *earliest = failure;
            let is_later = |other: &&Member| other.batch.load(Ordering::SeqCst) > batch;
            self.members.iter().filter(is_later).for_each(|other| other.interrupt_flag.cancel());
            self.partials.wake_waiters();
        }
    }

    fn run_batch(&self, cx: &mut Context, batch: usize, own: &mut [Word]) -> Result<(), Failed> {
        // SAFETY: the seeds and the operands that are read outlive the threads.
        unsafe {
            for each in
                self.execution.reductions.iter().filter(|each| each.grain() != Grain::Thread)
            {
                own[each.operand] = cx.attempt(|cx| each.copy(cx, self.seeds[each.operand]))?;
            }
            self.execution.run_body(cx, self.schedule.chunks_of(batch), own)?;
        }
        if !self.is_ordered {
            return Ok(());
        }
        self.partials.deliver(batch, own.to_vec(), |totals, partials| {
            for each in self.execution.of_grain(Grain::Chunk) {
                let (total, partial) = (totals.values[each.operand], partials[each.operand]);
                // SAFETY: the one thread that is combining owns both.
                totals.values[each.operand] =
                    cx.attempt(|cx| unsafe { each.combine(cx, total, partial) })?;
            }
            totals.deferred.push(partials);
            Ok(())
        })
    }

    /// Puts the reduced variables in `values`. `own` are the calling thread's operands.
    ///
    /// # Safety
    /// Every thread is done, and `cx` has its usual refcount bias again.
    unsafe fn finish(
        self,
        cx: &mut Context,
        own: Vec<Word>,
        carries: Vec<Carries>,
        values: &mut [Word],
    ) -> Result<(), Failed> {
        let mut totals = self.partials.into_total();
        let failure = self.failure.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some((failure, trace)) = failure {
            cx.fail(Box::new(failure));
            trace.into_iter().for_each(|loc| cx.unwind_through(loc));
            return Err(Failed);
        }
        self.execution
            .of_grain(Grain::Thread)
            .for_each(|each| totals.values[each.operand] = own[each.operand]);
        let by_thread = self.members.iter().filter_map(|member| Some(&member.outcome.get()?.0));
        let partials_of = |each: &Reduction| -> Vec<Word> {
            match each.grain() {
                Grain::Thread => by_thread.clone().map(|own| own[each.operand]).collect(),
                Grain::Chunk => Vec::new(),
                Grain::DeferredChunk => {
                    totals.deferred.iter().map(|own| own[each.operand]).collect()
                }
            }
        };
        // SAFETY: passed on from the caller. Everything is promoted before anything is released,
        // since partial values may share objects.
        unsafe {
            for each in self.execution.reductions.iter().filter(|each| each.ty.is_counted()) {
                let lent = Some(totals.values[each.operand])
                    .filter(|_| each.grain() != Grain::DeferredChunk);
                let objects = partials_of(each).into_iter().chain(lent);
                cx.attempt(|cx| {
                    objects.for_each(|object| cx.promote(object));
                    Ok(())
                })?;
            }
            cx.attempt(|cx| {
                carries.iter().flat_map(Carries::maps).for_each(|map| cx.promote(map));
                carries.into_iter().try_for_each(|it| it.merge_into(cx, &self.execution.reductions))
            })?;
            for each in &self.execution.reductions {
                let combine = |cx: &mut Context| {
                    let start = totals.values[each.operand];
                    partials_of(each)
                        .into_iter()
                        .try_fold(start, |total, partial| each.combine(cx, total, partial))
                };
                values[each.operand] = cx.attempt(combine)?;
                if each.ty.is_counted() {
                    cx.release(self.seeds[each.operand]);
                }
            }
        }
        Ok(())
    }
}

impl Context<'_> {
    /// Takes the run's other contexts, at least `count` of them, ready for a loop.
    fn acquire_helpers(
        &mut self,
        count: usize,
        new_driver: &dyn Fn() -> Fallible<*const ()>,
    ) -> Fallible<Vec<Context<'static>>> {
        while self.helpers.len() < count {
            let helper = self.new_helper(new_driver()?);
            self.helpers.push(helper);
        }
        let mut helpers = std::mem::take(&mut self.helpers);
        // This thread frees most of what the others make, so its free blocks go round.
        helpers.rotate_left(1);
        self.memory.trade_free_blocks(&mut helpers[0].memory);
        for helper in &mut helpers {
            (helper.names, helper.name_count) = (self.names.clone(), self.name_count);
        }
        Ok(helpers)
    }

    fn release_helpers(&mut self, mut helpers: Vec<Context<'static>>) {
        for helper in &mut helpers {
            helper.names = Default::default();
            self.memory.live += std::mem::take(&mut helper.memory.live);
            self.dense_tables += std::mem::take(&mut helper.dense_tables);
        }
        self.helpers = helpers;
    }
}
