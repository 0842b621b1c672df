//! What is too large to compile. It stays in the interpreter, though the loops inside it need not.

use galrun_ir::Function;

/// The most IR instructions in a function or a loop that is compiled.
pub const MAX_SIZE: usize = 250_000;

/// The most parameters of a function or a block, and operands or results of an instruction.
///
/// Cranelift panics beyond 65,535 bytes of arguments on the stack, and beyond 65,535 parameters of
/// a block, where a container takes up to eight.
const MAX_WIDTH: usize = 8000;

/// Whether Cranelift can take the function.
pub(crate) fn is_narrow_enough(function: &Function) -> bool {
    let fits = |count: usize| count <= MAX_WIDTH;
    fits(function.results.len())
        && function.blocks.values().all(|block| {
            fits(block.params.len())
                && block.insts.iter().all(|inst| fits(inst.args.len().max(inst.results.len())))
        })
}
