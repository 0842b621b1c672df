//! Drops the functions that the entry does not reach.

use crate::analysis::CallGraph;
use crate::{FuncId, Inst, Module, Op};
use bumpalo::Bump;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let mut used = CallGraph::new(module).bottom_up;
    if used.len() == module.functions.len() {
        return;
    }
    used.sort_unstable();
    let renumber = |id: FuncId| FuncId(used.partition_point(|&earlier| earlier < id) as u32);
    module.entry = renumber(module.entry);
    module.functions = used.iter().map(|&id| module[id].clone()).collect();
    for block in module.functions.values_mut().flat_map(|function| function.blocks.values_mut()) {
        block.insts = arena.alloc_slice_fill_iter(block.insts.iter().map(|inst| match inst.op {
            Op::Call(callee) => Inst { op: Op::Call(renumber(callee)), ..*inst },
            Op::Parallel(body, roles) => Inst { op: Op::Parallel(renumber(body), roles), ..*inst },
            _ => *inst,
        }));
    }
}
