//! Makes a block that ends the run leave its function, instead of seeming to go on.
//!
//! ```text
//! if (n == 0) { fail(...); }  use(n);    // now only `n != 0` leads to `use`
//! ```
//!
//! What follows a check can then rely on it, and the error's code is outside every loop.

use crate::{Builtin, Function, Inst, Op, Terminator};
use bumpalo::Bump;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    for block in function.block_ids() {
        let insts = function[block].insts;
        let Some(last) = insts.iter().position(|inst| inst.op == Op::Builtin(Builtin::Fail)) else {
            continue;
        };
        let (mut kept, mut returned) = (insts[..=last].to_vec(), Vec::new());
        for ty in function.results.clone() {
            let zero = function.new_value(ty);
            let results = arena.alloc_slice_copy(&[zero]);
            kept.push(Inst { op: Op::zero_of(ty), args: &[], results, ..insts[last] });
            returned.push(zero);
        }
        function[block].insts = arena.alloc_slice_copy(&kept);
        function[block].terminator = Terminator::Return(arena.alloc_slice_copy(&returned));
    }
}
