//! Reads a list that is known to equal a part of a longer one from that one.
//!
//! ```text
//! row = same_as_slice rows[u], all, start, count;  ...  row[i]       // all[start + i]
//! ```
//!
//! The rows of a graph are small objects that lie far apart, and their elements in one list do not.
//! A loop that only reads a row then never touches it.

use crate::edit::Aliases;
use crate::{Arith, Builtin, Check, Function, Inst, Op, Type, Value};
use bumpalo::Bump;
use foldhash::HashMap;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let is_hint = |inst: &Inst| inst.op == Op::Builtin(Builtin::SameAsSlice);
    let hints = function.insts().filter(|inst| is_hint(inst));
    let hints: HashMap<Value, &[Value]> = hints.map(|inst| (inst.results[0], inst.args)).collect();
    if hints.is_empty() {
        return;
    }
    let mut aliases = Aliases::default();
    for block in function.block_ids() {
        let mut insts = Vec::new();
        for inst in function[block].insts {
            match (inst.op, inst.args.first().and_then(|list| hints.get(list))) {
                _ if is_hint(inst) => aliases.set(inst.results[0], inst.args[0]),
                (Op::Len, Some(&&[_, _, _, count])) => aliases.set(inst.results[0], count),
                (Op::Load(0), Some(&&[_, all, start, _])) => {
                    let (add, slot) =
                        (Op::Arith(Arith::Add, Check::Proved), function.new_value(&Type::Int));
                    insts.push(Inst::new(arena, add, &[start, inst.args[1]], &[slot], inst.loc));
                    insts.push(Inst::new(arena, inst.op, &[all, slot], inst.results, inst.loc));
                }
                _ => insts.push(*inst),
            }
        }
        function[block].insts = arena.alloc_slice_copy(&insts);
    }
    aliases.apply(arena, function);
}
