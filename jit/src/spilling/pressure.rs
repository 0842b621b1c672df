//! Estimates how many registers a loop needs for its own values.

use super::Class;
use super::stretches::Stretches;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{Block, Function, Opcode, Value};
use cranelift_codegen::loop_analysis::Loop;

/// For each loop and [`Class`], the most of its values that are live at once, if its blocks ran one
/// after the other.
pub(super) fn estimate(func: &Function, stretches: &Stretches) -> SecondaryMap<Loop, [usize; 2]> {
    // Each value's loop, and the positions of its definition and its last use.
    let mut intervals = SecondaryMap::<Value, Option<(Loop, usize, usize)>>::new();
    let (mut ends, mut count) = (SecondaryMap::<Block, usize>::new(), 0);
    for &block in stretches.dominators.cfg_rpo() {
        let around = stretches.around[block];
        // Cold code needs its operands only as far as the branch to it.
        let branch = stretches.dominators.idom(block).filter(|_| func.layout.is_cold(block));
        let own = around.filter(|_| branch.is_none());
        for &param in func.dfg.block_params(block) {
            intervals[param] = own.map(|own| (own, count, count));
        }
        for inst in func.layout.block_insts(block) {
            count += 1;
            let position = branch.map_or(count, |branch| ends[branch]);
            for value in func.dfg.inst_values(inst) {
                if let Some((home, _, last)) = &mut intervals[value]
                    && (branch.is_some() || around == Some(*home))
                {
                    *last = position.max(*last);
                }
            }
            // Most constants and flags become part of another instruction.
            let is_constant = func.dfg.insts[inst].opcode() == Opcode::Iconst;
            for &result in func.dfg.inst_results(inst) {
                let own = own.filter(|_| !is_constant && func.dfg.value_type(result) != I8);
                intervals[result] = own.map(|own| (own, count, count));
            }
        }
        ends[block] = branch.map_or(count, |branch| ends[branch]);
    }
    let mut events = Vec::new();
    for (value, interval) in intervals.iter() {
        if let Some((home, first, last)) = interval.filter(|it| it.1 < it.2) {
            let class = Class::of(func.dfg.value_type(value)) as usize;
            events.extend([(home, class, first, true), (home, class, last, false)]);
        }
    }
    events.sort_unstable_by_key(|&(home, class, at, begins)| (home.as_u32(), class, at, begins));
    let (mut peaks, mut live) = (SecondaryMap::<Loop, [usize; 2]>::new(), 0);
    for (home, class, _, begins) in events {
        live = if begins { live + 1 } else { live - 1 };
        peaks[home][class] = peaks[home][class].max(live);
    }
    peaks
}
