//! Runs a parallel loop.
//!
//! Its iterations are cut into chunks that depend only on how many there are. The calling thread
//! works through them alone while the loop looks short, and otherwise shares the rest with the
//! pool. Either way partial values are combined in the order of the chunks, so the result is the
//! same.

mod carries;
mod cost_model;
mod reduction;
mod schedule;
mod team;

pub(crate) use carries::Carries;
pub(crate) use cost_model::CostModel;

use crate::object::Graph;
use crate::run::recorder::Task;
use crate::{Context, Word};
use galrun_graph::Direction;
use galrun_graph::failure::Fallible;
use galrun_graph::limits;
use galrun_ir::{FuncId, Role, Ty, Type};
use reduction::{Grain, Reduction};
use schedule::Schedule;
use smallvec::SmallVec;
use std::ops::Range;
use std::time::{Duration, Instant};

/// A parallel loop of the program.
pub struct ParallelLoop<'l> {
    pub body: FuncId,
    pub roles: &'l [Role],
    /// The type of every operand, the bounds included.
    pub types: &'l [Ty<'l>],
    /// Whether the body, with all it calls, reads some graph's incoming edges.
    pub reads_incoming: bool,
    /// Calls a function in the tier that it has reached, by way of the context's driver.
    pub call: unsafe extern "C" fn(&mut Context, *mut Word, u32) -> bool,
    /// Makes a driver for another thread, which lasts as long as the run.
    pub new_driver: &'l dyn Fn() -> Fallible<*const ()>,
}

/// A copy of a loop's operands. Short loops run often, so it seldom allocates.
type Operands = SmallVec<[Word; 16]>;

/// The run is ending, and the context knows why.
struct Failed;

/// One execution of a loop, as every thread sees it.
struct Execution<'l> {
    body: FuncId,
    call: unsafe extern "C" fn(&mut Context, *mut Word, u32) -> bool,
    reductions: Vec<Reduction<'l>>,
    start: i64,
    iterations: u64,
    chunks: u64,
    task: Task,
}

impl Context<'_> {
    /// Runs the instruction whose operands are in `values`, and leaves its results there. Returns
    /// whether it failed.
    ///
    /// # Safety
    /// As for [`Compiled`](crate::Compiled).
    pub unsafe fn run_parallel(&mut self, parallel: &ParallelLoop, values: *mut Word) -> bool {
        // SAFETY: passed on from the caller.
        let values = unsafe { std::slice::from_raw_parts_mut(values, parallel.types.len()) };
        let outer_carries = std::mem::take(&mut self.carries);
        // SAFETY: passed on from the caller.
        let outcome = unsafe { self.execute(parallel, values) };
        let carries = std::mem::replace(&mut self.carries, outer_carries);
        // SAFETY: a loop that succeeds leaves all its carries to this thread.
        let outcome = outcome.and_then(|()| self.attempt(|cx| Ok(unsafe { carries.settle(cx) })));
        let changed =
            (0..values.len()).filter(|&at| Role::of_operand(parallel.roles, at) != Role::Read);
        for (result, operand) in changed.enumerate() {
            values[1 + result] = values[operand];
        }
        values[0] = matches!(outcome, Ok(true)).into();
        outcome.is_err()
    }

    /// # Safety
    /// `values` are the loop's operands.
    unsafe fn execute(
        &mut self,
        parallel: &ParallelLoop,
        values: &mut [Word],
    ) -> Result<(), Failed> {
        let cost = self.loop_costs.get(&parallel.body).copied().unwrap_or(CostModel::UNKNOWN);
        let mut reductions = Vec::new();
        for (operand, (value, &ty)) in values.iter_mut().zip(parallel.types).enumerate() {
            let role = Role::of_operand(parallel.roles, operand);
            let mut reduction = Reduction { operand, role, ty, original: None };
            if role != Role::Read && ty.element().is_some() {
                // SAFETY: the instruction consumes such an operand.
                unsafe {
                    reduction.keep_if_shared(self, *value);
                    *value = self.attempt(|cx| cx.unshare(*value))?;
                }
            }
            reductions.extend(role.is_reduction().then_some(reduction));
        }
        let execution =
            Execution::new(self, parallel, reductions, values[0] as i64..values[1] as i64);
        // SAFETY: passed on from the caller. Each original has been retained.
        unsafe {
            let cost = self.run_chunks(parallel, &execution, cost, values);
            self.end_task(execution.task);
            self.loop_costs.insert(parallel.body, cost?);
            execution
                .reductions
                .iter()
                .filter_map(|each| each.original)
                .for_each(|it| self.release(it));
        }
        Ok(())
    }

    /// Runs all chunks, alone or with other threads as `cost` suggests. Returns the updated model.
    ///
    /// # Safety
    /// `values` are the loop's operands, and its containers can be changed in place.
    unsafe fn run_chunks(
        &mut self,
        parallel: &ParallelLoop,
        execution: &Execution,
        mut cost: CostModel,
        values: &mut [Word],
    ) -> Result<CostModel, Failed> {
        let (mut done, started, mut spent) = (0, Instant::now(), Duration::ZERO);
        while done < execution.chunks {
            let (chunks, iterations) =
                (execution.chunks - done, execution.iterations - execution.offset_of(done));
            let is_long = cost.is_worth_sharing(iterations);
            if is_long
                && chunks > 1
                && let Some(pool) = self.pool.clone().threads()
            {
                // SAFETY: passed on from the caller.
                unsafe {
                    self.ready_graphs(parallel, values)?;
                    let started = Instant::now();
                    let threads = (pool.size() as u64).min(chunks);
                    let schedule = execution.schedule(done, threads, cost);
                    let timing = team::share(self, pool, parallel, execution, schedule, values)?;
                    return Ok(cost.after_sharing(iterations, &timing, started.elapsed()));
                }
            }
            // In steps, so that a long loop shows progress, and one that turns out long is noticed.
            let steps = match (is_long, done) {
                (true, _) => 32,
                (false, 0) => 8,
                (false, _) => 1,
            };
            let step = execution.chunks.div_ceil(steps).min(chunks);
            // SAFETY: passed on from the caller.
            unsafe { execution.run_alone(self, done..done + step, values)? };
            done += step;
            let before = std::mem::replace(&mut spent, started.elapsed());
            cost = cost.after_running_alone(execution.offset_of(done), spent, spent - before);
        }
        Ok(cost)
    }

    /// Builds what a graph makes on first use, which its readers cannot publish to each other.
    ///
    /// # Safety
    /// `values` are the loop's operands.
    unsafe fn ready_graphs(
        &mut self,
        parallel: &ParallelLoop,
        values: &[Word],
    ) -> Result<(), Failed> {
        let graphs = values.iter().zip(parallel.types).filter(|(_, ty)| ***ty == Type::Graph);
        for (&graph, _) in graphs.filter(|_| parallel.reads_incoming) {
            // SAFETY: passed on from the caller.
            let graph = unsafe { Graph::from_word(graph) };
            self.attempt(|cx| graph.adjacency(cx, Direction::In).map(drop))?;
        }
        Ok(())
    }

    fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Result<T, Failed> {
        limits::catch(|| work(self)).map_err(|failure| {
            self.fail(failure);
            Failed
        })
    }
}

impl<'l> Execution<'l> {
    fn new(
        cx: &Context,
        parallel: &ParallelLoop,
        reductions: Vec<Reduction<'l>>,
        Range { start, end }: Range<i64>,
    ) -> Self {
        let iterations = if end > start { end.abs_diff(start) } else { 0 };
        // A chunk's partial container can be as large as the whole, so then there are few. A float
        // sum is always cut in that way, so that no other variable can change its last digits.
        let has_few = reductions.iter().any(|each| {
            each.rounds()
                || each.grain() != Grain::Thread
                    && each.role != Role::Append
                    && each.ty.element().is_some()
        });
        let chunks = iterations.min(if has_few { 64 } else { (iterations / 64).clamp(64, 512) });
        Execution {
            body: parallel.body,
            call: parallel.call,
            reductions,
            start,
            iterations,
            chunks,
            task: cx.begin_task("parallel for", chunks),
        }
    }

    /// Plans how `threads` share the chunks from `first` on.
    fn schedule(&self, first: u64, threads: u64, cost: CostModel) -> Schedule {
        let batch = cost.largest_batch(self.iterations / self.chunks);
        // With a queue for each thread, most partial values are combined only at the loop's end.
        // That suits a short loop, unless combining them costs more than a copy. It also rules out
        // containers of float sums, for which a thread waits until the earlier ones are combined.
        let is_cheap = |each: &Reduction| {
            each.grain() == Grain::Thread || each.role == Role::Append || !each.ty.is_counted()
        };
        let queues = if batch > 1 && self.reductions.iter().all(is_cheap) { threads } else { 1 };
        Schedule::new(first..self.chunks, threads, queues, if self.rounds() { 1 } else { batch })
    }

    /// Whether each chunk must have partial values of its own, even on one thread.
    fn rounds(&self) -> bool {
        self.reductions.iter().any(|each| each.rounds())
    }

    fn of_grain(&self, grain: Grain) -> impl Iterator<Item = &Reduction<'l>> {
        self.reductions.iter().filter(move |each| each.grain() == grain)
    }

    /// How many iterations come before that chunk.
    fn offset_of(&self, chunk: u64) -> u64 {
        // In two parts, since the product of the iterations and the chunk can overflow.
        self.iterations / self.chunks * chunk + self.iterations % self.chunks * chunk / self.chunks
    }

    /// Runs `chunks` on this thread, and adds them to the variables in `values`.
    ///
    /// # Safety
    /// `values` are the loop's operands.
    unsafe fn run_alone(
        &self,
        cx: &mut Context,
        chunks: Range<u64>,
        values: &mut [Word],
    ) -> Result<(), Failed> {
        let at_once = if self.rounds() { 1 } else { chunks.end - chunks.start };
        let mut own = Operands::from_slice(values);
        for first in chunks.step_by(at_once as usize) {
            // SAFETY: each variable has its reduction's type, and can be changed in place.
            unsafe {
                for each in self.reductions.iter().filter(|each| each.rounds()) {
                    own[each.operand] = cx.attempt(|cx| each.seed(cx, values[each.operand], 0))?;
                }
                self.run_body(cx, first..first + at_once, &mut own)?;
                for each in &self.reductions {
                    let (total, partial) = (values[each.operand], own[each.operand]);
                    values[each.operand] = match each.rounds() {
                        true => cx.attempt(|cx| each.combine(cx, total, partial))?,
                        false => partial,
                    };
                }
            }
        }
        Ok(())
    }

    /// Calls the body with `own` as its arguments, and puts its results back there.
    ///
    /// # Safety
    /// `own` are the loop's operands, with values that this thread owns for the reductions.
    unsafe fn run_body(
        &self,
        cx: &mut Context,
        chunks: Range<u64>,
        own: &mut [Word],
    ) -> Result<(), Failed> {
        [own[0], own[1]] = [chunks.start, chunks.end]
            .map(|c| (self.start as Word).wrapping_add(self.offset_of(c)));
        cx.attempt(|cx| cx.interrupt_flag.poll())?;
        let mut values = Operands::from_slice(own);
        // SAFETY: the body takes the operands, and has fewer results.
        if unsafe { (self.call)(cx, values.as_mut_ptr(), self.body.0) } {
            return Err(Failed);
        }
        self.reductions.iter().zip(values).for_each(|(each, result)| own[each.operand] = result);
        self.task.progress.advance(chunks.end - chunks.start);
        Ok(())
    }
}
