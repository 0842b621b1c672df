//! Writes a function one instruction at a time, with mutable variables in place of SSA's block
//! parameters. SSA construction is the first pass to run on the result.

use crate::{
    Block, BlockData, Function, Inlining, Inst, Loc, Op, Origin, Target, Terminator, Ty, Type,
    Value, Variable,
};
use bumpalo::Bump;
use cranelift_entity::PrimaryMap;

/// A function under construction.
///
/// There is always a current block. After a terminator it is a fresh, unreachable one, so code
/// that follows a `return` needs no special care. A value may be used wherever its definition
/// dominates. Anything that merges goes through a [`Variable`].
pub struct Builder<'a> {
    arena: &'a Bump,
    function: Function<'a>,
    variables: PrimaryMap<Variable, Ty<'a>>,
    current: Block,
    pending: Vec<Inst<'a>>,
    /// Given to the instructions that follow.
    pub loc: Loc,
}

impl<'a> Builder<'a> {
    pub fn new(
        arena: &'a Bump,
        name: &'a str,
        origin: Origin,
        params: &[Ty<'a>],
        results: &[Ty<'a>],
    ) -> Self {
        let mut function = Function {
            name,
            origin,
            inlining: Inlining::IfSmall,
            results: results.iter().map(|ty| ty.erased(arena)).collect(),
            passing: Vec::new(),
            blocks: PrimaryMap::new(),
            types: PrimaryMap::new(),
        };
        let entry = function.add_block(BlockData::ending_in(Terminator::Return(&[])));
        function[entry].params = arena
            .alloc_slice_fill_iter(params.iter().map(|ty| function.new_value(ty.erased(arena))));
        Builder {
            arena,
            function,
            variables: PrimaryMap::new(),
            current: entry,
            pending: Vec::new(),
            loc: Loc::NONE,
        }
    }

    pub fn params(&self) -> &'a [Value] {
        self.function.params()
    }

    pub fn ty(&self, value: Value) -> Ty<'a> {
        self.function.ty(value)
    }

    /// Adds an instruction with any number of results.
    pub fn inst(&mut self, op: Op<'a>, args: &[Value], results: &[Ty<'a>]) -> &'a [Value] {
        let values = results.iter().map(|ty| self.function.new_value(ty.erased(self.arena)));
        let results = self.arena.alloc_slice_fill_iter(values);
        let args = self.arena.alloc_slice_copy(args);
        self.pending.push(Inst { op, args, results, loc: self.loc });
        results
    }

    /// Adds an instruction with one result.
    pub fn value(&mut self, op: Op<'a>, args: &[Value], ty: Ty<'a>) -> Value {
        self.inst(op, args, &[ty])[0]
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.value(Op::Int(value), &[], &Type::Int)
    }

    pub fn variable(&mut self, ty: Ty<'a>) -> Variable {
        self.variables.push(ty)
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        self.value(Op::Get(variable), &[], self.variables[variable])
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        self.inst(Op::Set(variable), &[value], &[]);
    }

    /// A new block, which must get a terminator if anything reaches it.
    pub fn block(&mut self) -> Block {
        self.function.add_block(BlockData::ending_in(Terminator::Return(&[])))
    }

    /// A new block that heads the loop at the current location.
    pub fn loop_header(&mut self) -> Block {
        let block = self.block();
        self.function[block].loc = self.loc;
        block
    }

    /// Continues in `block`, which is still empty. The current block must be unreachable.
    pub fn switch_to(&mut self, block: Block) {
        self.pending.clear();
        self.current = block;
    }

    pub fn jump(&mut self, block: Block) {
        self.terminate(Terminator::Jump(Target::to(block)));
    }

    pub fn branch(&mut self, condition: Value, yes: Block, no: Block) {
        self.terminate(Terminator::Branch(condition, [Target::to(yes), Target::to(no)]));
    }

    pub fn ret(&mut self, values: &[Value]) {
        self.terminate(Terminator::Return(self.arena.alloc_slice_copy(values)));
    }

    /// The function. The current block must be unreachable.
    pub fn finish(self) -> Function<'a> {
        self.function
    }

    fn terminate(&mut self, terminator: Terminator<'a>) {
        let block = &mut self.function[self.current];
        block.insts = self.arena.alloc_slice_copy(&self.pending);
        block.terminator = terminator;
        let unreachable = self.block();
        self.switch_to(unreachable);
    }
}
