//! The part of a parallel loop that several threads run together.
//!
//! Each takes the next chunk until none is left. The calling thread is one of them. When a
//! chunk fails, the threads on later ones are cancelled, and those on earlier ones go on. Neither
//! taking a chunk nor handing in its partial values takes a lock that the threads share.

use super::cost_model::WorkerTiming;
use super::reduction::{Grain, Reduction};
use super::{Carries, Execution, Failed, ParallelLoop};
use crate::object::{SOLE_REFERENCE, SOLE_REFERENCE_IN_PARALLEL};
use crate::{Context, Word};
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{InterruptFlag, catch};
use galrun_graph::pool::{InOrder, WorkerPool};
use galrun_ir::Loc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

/// How many chunks' partial containers may wait for an earlier one, for each thread.
const LEAD: usize = 2;

struct Team<'t> {
    execution: &'t Execution<'t>,
    /// The operands, with each reduction's seed in its place.
    seeds: Vec<Word>,
    /// Whether any reduction has a partial value for each chunk.
    is_ordered: bool,
    /// How far beyond the last combined chunk a thread may go.
    lead: usize,
    /// The chunks before this one ran before the team began.
    first_chunk: u64,
    next_chunk: AtomicU64,
    /// The earliest chunk that has failed, or the number of chunks.
    end: AtomicU64,
    members: Vec<Member>,
    /// Each chunk's operands, if the loop `is_ordered`. Whoever combines them owns their objects.
    partials: InOrder<Vec<Word>, Totals>,
    /// Why the chunk at `end` has failed.
    failure: Mutex<Option<(Failure, Vec<Loc>)>>,
}

/// One thread, as the others see it. It writes `chunk` often, so it shares no cache line.
#[repr(align(128))]
struct Member {
    interrupt_flag: Arc<InterruptFlag>,
    /// The chunk that it took last.
    chunk: AtomicU64,
    /// A helper's operands once it has finished, for those of [`Grain::Thread`].
    operands: OnceLock<Vec<Word>>,
}

/// The chunks that have been combined so far.
struct Totals {
    /// The operands. Only those of [`Grain::Chunk`] change here.
    values: Vec<Word>,
    /// Each combined chunk's operands, for those of [`Grain::DeferredChunk`].
    deferred: Vec<Vec<Word>>,
}

/// A context on its way to its thread.
struct Helper<'h>(&'h mut Context<'static>);

// SAFETY: a helper's context, driver and objects are used by one thread at a time.
unsafe impl Send for Helper<'_> {}

/// Runs the chunks from `first` on, and adds them to the variables in `values`.
///
/// # Safety
/// `values` are the loop's operands, and its containers can be changed in place.
pub(super) unsafe fn share(
    cx: &mut Context,
    pool: &WorkerPool,
    parallel: &ParallelLoop,
    execution: &Execution,
    first: u64,
    values: &mut [Word],
) -> Result<WorkerTiming, Failed> {
    let count = (pool.size() as u64).min(execution.chunks - first);
    let mut helpers =
        cx.attempt(|cx| cx.acquire_helpers(count as usize - 1, parallel.new_driver))?;
    let flags = std::iter::once(&cx.interrupt_flag)
        .chain(helpers.iter().map(|helper| &helper.interrupt_flag));
    let member = |interrupt_flag: &Arc<InterruptFlag>| Member {
        interrupt_flag: interrupt_flag.clone(),
        chunk: AtomicU64::new(0),
        operands: OnceLock::new(),
    };
    let members = flags.take(count as usize).map(member).collect();
    // SAFETY: passed on from the caller.
    let team = cx.attempt(|cx| unsafe { Team::new(cx, execution, first, members, values) })?;
    // What this thread calls from here on, a loop or a builtin, works alone.
    let outer_pool = std::mem::replace(&mut cx.pool, helpers[0].pool.clone());
    let earlier_carries = std::mem::take(&mut cx.carries);
    cx.sole_reference = SOLE_REFERENCE_IN_PARALLEL;
    let slots: Vec<_> = helpers.iter_mut().map(|helper| Mutex::new(Helper(helper))).collect();
    let help = |slot: usize| {
        let (member, helper) = (&team.members[slot], slots[slot - 1].lock());
        let helper = &mut helper.unwrap_or_else(PoisonError::into_inner).0;
        member.interrupt_flag.enter(|| helper.with_sampling(|helper| team.help(helper, member)));
    };
    let (mut own, started) = (team.seeds.clone(), Instant::now());
    execution.of_grain(Grain::Thread).for_each(|each| own[each.operand] = values[each.operand]);
    let mark = cx.mark.load(Ordering::Relaxed);
    let work = || {
        let iterations = team.work(cx, &team.members[0], &mut own);
        // The time for which it waits belongs to the others.
        cx.record_site(0);
        (iterations, started.elapsed())
    };
    let (iterations, working) = pool.run(count as usize - 1, &help, work);
    cx.mark.store(mark, Ordering::Relaxed);
    let timing = WorkerTiming { iterations, working, together: started.elapsed() };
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
        first: u64,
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
        let ordered_chunks = if is_ordered { execution.chunks - first } else { 0 };
        Ok(Team {
            execution,
            seeds,
            is_ordered,
            lead: if is_bulky { LEAD * members.len() } else { usize::MAX },
            first_chunk: first,
            next_chunk: AtomicU64::new(first),
            end: AtomicU64::new(execution.chunks),
            members,
            partials: InOrder::new(ordered_chunks as usize, totals),
            failure: Mutex::new(None),
        })
    }

    fn help(&self, cx: &mut Context, member: &Member) {
        // A thread that wakes too late, or gets no memory, leaves the work to the others.
        if self.next_chunk.load(Ordering::Relaxed) >= self.end.load(Ordering::Relaxed) {
            return;
        }
        _ = cx.on_large_stack(|cx| -> Fallible<()> {
            let mut own = self.seeds.clone();
            for each in self.execution.of_grain(Grain::Thread) {
                // SAFETY: the seeds outlive the threads.
                own[each.operand] = catch(|| unsafe { each.copy(cx, own[each.operand]) })?;
            }
            self.work(cx, member, &mut own);
            member.operands.get_or_init(|| own);
            Ok(())
        });
    }

    /// Returns how many iterations it has run.
    fn work(&self, cx: &mut Context, member: &Member, own: &mut [Word]) -> u64 {
        let mut iterations = 0;
        loop {
            let chunk = self.next_chunk.fetch_add(1, Ordering::Relaxed);
            // Either this thread sees a new end, or the one that sets it sees this chunk.
            member.chunk.store(chunk, Ordering::SeqCst);
            let is_wanted = || chunk < self.end.load(Ordering::SeqCst);
            self.partials.wait_until_within(self.lead, self.position_of(chunk), is_wanted);
            if !is_wanted() {
                return iterations;
            }
            iterations += self.execution.offset_of(chunk + 1) - self.execution.offset_of(chunk);
            if self.run_chunk(cx, chunk, own).is_err() {
                self.fail_at(chunk, cx.take_failure());
                return iterations;
            }
        }
    }

    /// Ends the loop at `chunk`, unless an earlier one has failed.
    fn fail_at(&self, chunk: u64, failure: Option<(Failure, Vec<Loc>)>) {
        let mut earliest = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        if chunk < self.end.fetch_min(chunk, Ordering::SeqCst) {
            *earliest = failure;
            let is_later = |other: &&Member| other.chunk.load(Ordering::SeqCst) > chunk;
            self.members.iter().filter(is_later).for_each(|other| other.interrupt_flag.cancel());
            self.partials.wake_waiters();
        }
    }

    /// The chunk's position among those that the team runs.
    fn position_of(&self, chunk: u64) -> usize {
        (chunk - self.first_chunk) as usize
    }

    fn run_chunk(&self, cx: &mut Context, chunk: u64, own: &mut [Word]) -> Result<(), Failed> {
        // SAFETY: the seeds and the operands that are read outlive the threads.
        unsafe {
            for each in
                self.execution.reductions.iter().filter(|each| each.grain() != Grain::Thread)
            {
                own[each.operand] = cx.attempt(|cx| each.copy(cx, self.seeds[each.operand]))?;
            }
            self.execution.run_body(cx, chunk..chunk + 1, own)?;
        }
        if !self.is_ordered {
            return Ok(());
        }
        self.partials.deliver(self.position_of(chunk), own.to_vec(), |totals, partials| {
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
        let by_thread = self.members.iter().filter_map(|member| member.operands.get());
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
