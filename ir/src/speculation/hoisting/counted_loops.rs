//! What a counted loop can settle from its counter's two ends: its subscripts, and its safepoint.

use super::Hoister;
use crate::speculation::{Cause, Counted, Form, with_guards};
use crate::{Arith, Check, Inst, Op, Value};
use foldhash::HashSet;

/// The fewest trips, on average, for which it pays to look at both ends.
const FEWEST_TRIPS: f64 = 3.0;
/// The most trips of an innermost loop between two safepoints.
const MOST_UNPOLLED: i64 = 1 << 16;
/// The most operations between a counter and an index.
const LONGEST_CHAIN: usize = 4;

impl<'a> Hoister<'_, 'a> {
    pub(super) fn hoist_by_counter(&mut self) {
        let Some(mut counted) = Counted::of(self.function, self.flow, self.from) else { return };
        counted.end = self.aliases.resolve(counted.end);
        if self.is_invariant(counted.end)
            && self.frequencies.has_trips(self.from.header, FEWEST_TRIPS)
        {
            self.check_ranges(&counted);
            self.hoist_poll(&counted);
        }
    }

    /// Takes the safepoint out of an innermost loop that calls nothing, and has been seen to be short.
    fn hoist_poll(&mut self, counted: &Counted) -> Option<()> {
        let (flow, from) = (self.flow, self.from);
        let is_short = self.frequencies.trips(from.header)? < MOST_UNPOLLED as f64 / 4.0;
        let poll = *self.function[from.header].insts.iter().find(|inst| inst.op == Op::Poll)?;
        let mut insts = from.blocks.iter().flat_map(|&block| self.function[block].insts);
        if !is_short
            || insts.any(|inst| inst.op.callee().is_some())
            || flow.own_blocks(from).count() < from.blocks.len()
        {
            return None;
        }
        // A sum that overflows if the loop is longer.
        let (guard, ends) = ((Cause::LongLoop, Form::Guarded), [counted.end, self.first(counted)]);
        let ends = if counted.step > 0 { ends } else { [ends[1], ends[0]] };
        let trips = self.compute(Op::Arith(Arith::Sub, Check::Checked), &ends, guard)?;
        let offset = self.compute(Op::Int(i64::MAX - MOST_UNPOLLED), &[], guard)?;
        self.compute(Op::Arith(Arith::Add, Check::Checked), &[trips, offset], guard)?;

        let rest = self.function[from.header].insts.iter().filter(|inst| inst.op != Op::Poll);
        self.function[from.header].insts =
            self.arena.alloc_slice_copy(&Vec::from_iter(rest.copied()));
        let outer = from.parent.map(|parent| self.function[flow.loops.all[parent].header].insts);
        if !outer.unwrap_or_default().iter().any(|inst| inst.op == Op::Poll) {
            self.hoisted.push(poll);
        }
        Some(())
    }

    fn first(&self, counted: &Counted) -> Value {
        self.aliases
            .resolve(self.function[self.preheader].terminator.targets()[0].args[counted.index])
    }

    /// Checks each index that follows the counter at both its ends, instead of on every trip.
    fn check_ranges(&mut self, counted: &Counted) {
        let (flow, from, mut proved) = (self.flow, self.from, HashSet::default());
        for block in flow.own_blocks(from) {
            let cause = match from.always_runs(&flow.cfg, block) {
                true => Cause::HoistedRange,
                false if self.frequencies.is_usual(block, from.header) => Cause::OptionalRange,
                false => continue,
            };
            let mut kept = Vec::new();
            for (inst, guard) in with_guards(self.function[block].insts) {
                let is_checked = inst.op == Op::ListIndex
                    && guard.is_none()
                    && self.check_range(counted, inst, cause, &mut proved).is_some();
                if !is_checked {
                    kept.extend(guard.into_iter().chain([inst]));
                }
            }
            self.function[block].insts = self.arena.alloc_slice_copy(&kept);
        }
        for block in flow.own_blocks(from).filter(|_| !proved.is_empty()) {
            let insts = self.function[block].insts.iter().map(|&inst| match inst.op {
                Op::Arith(arith, _) if proved.contains(&inst.results[0]) => {
                    Inst { op: Op::Arith(arith, Check::Proved), ..inst }
                }
                _ => inst,
            });
            self.function[block].insts = self.arena.alloc_slice_fill_iter(insts);
        }
    }

    /// Adds to `proved` the operations that make the index. Each is monotonic in the counter, so it
    /// cannot overflow between two ends at which it does not.
    fn check_range(
        &mut self,
        counted: &Counted,
        lookup: &Inst<'a>,
        cause: Cause,
        proved: &mut HashSet<Value>,
    ) -> Option<()> {
        let [list, index] = [0, 1].map(|at| self.aliases.resolve(lookup.args[at]));
        let chain = self.chain(counted.counter, index).filter(|_| self.is_invariant(list))?;
        let (range, first) = ((cause, Form::Guarded), self.first(counted));
        let mut last = counted.end;
        if !counted.is_inclusive() {
            let step = self.compute(Op::Int(counted.step), &[], range)?;
            last = self.compute(Op::Arith(Arith::Sub, Check::Checked), &[last, step], range)?;
        }
        // A list that has any index has 0.
        let is_implied = |&end: &Value| chain.is_empty() && self.int(end) == Some(0);
        let ends = [Some(first).filter(|it| !is_implied(it)), Some(last)];
        for mut at in ends.into_iter().flatten() {
            for &(inst, moving) in chain.iter().rev() {
                let Op::Arith(arith, _) = inst.op else { unreachable!("a chain is arithmetic") };
                let mut args = [0, 1].map(|side| self.aliases.resolve(inst.args[side]));
                args[moving] = at;
                at = self.compute(Op::Arith(arith, Check::Checked), &args, range)?;
            }
            self.compute(Op::ListIndex, &[list, at], range)?;
        }
        proved.extend(chain.iter().map(|(inst, _)| inst.results[0]));
        self.aliases.set(lookup.results[0], index);
        Some(())
    }

    /// The operations from `index` back to `counter`, each with its one operand that changes.
    fn chain(&self, counter: Value, mut index: Value) -> Option<Vec<(Inst<'a>, usize)>> {
        let mut chain = Vec::new();
        while index != counter {
            let inst = self.definition(index).filter(|inst| {
                matches!(inst.op, Op::Arith(Arith::Add | Arith::Sub | Arith::Mul, _))
                    && chain.len() < LONGEST_CHAIN
            })?;
            let args = [0, 1].map(|side| self.aliases.resolve(inst.args[side]));
            let moving = (0..2).find(|&side| self.is_invariant(args[1 - side]))?;
            chain.push((inst, moving));
            index = args[moving];
        }
        Some(chain)
    }
}
