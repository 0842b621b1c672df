//! Modules, functions and blocks, and the numbers that name their parts.

use crate::{Builtin, Inst, Loc, Locations, Op, Origin, Role, Terminator, Ty};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use std::ops::{Index, IndexMut};

macro_rules! entity {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);
        entity_impl!($name, $prefix);
    };
}

entity!(
    /// An SSA value: a block's parameter or an instruction's result.
    Value, "v"
);
entity!(
    /// A basic block.
    Block, "b"
);
entity!(
    /// A function of the module.
    FuncId, "f"
);
entity!(
    /// A mutable variable, which exists only until the function is put into SSA form.
    Variable, "x"
);

impl Block {
    /// Its parameters are the function's, and nothing jumps to it.
    pub const ENTRY: Block = Block(0);
}

/// A whole program. It holds only slices of its arena, so threads can share it.
#[derive(Clone, Debug)]
pub struct Module<'a> {
    pub functions: PrimaryMap<FuncId, Function<'a>>,
    /// Takes nothing, and returns the exit status.
    pub entry: FuncId,
    pub locations: Locations<'a>,
}

/// A function. Cloning one shares its instructions.
#[derive(Clone, Debug)]
pub struct Function<'a> {
    /// As the source spells it. Specialisations of one function share it.
    pub name: &'a str,
    pub origin: Origin,
    pub inlining: Inlining,
    pub results: Vec<Ty<'a>>,
    /// How each parameter is passed. Empty until reference counts are inserted.
    pub passing: Vec<Passing>,
    pub blocks: PrimaryMap<Block, BlockData<'a>>,
    /// The type of each [`Value`].
    pub types: PrimaryMap<Value, Ty<'a>>,
}

/// When a function's body replaces the calls that can run more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inlining {
    IfSmall,
    /// Whatever its size, unless it is recursive. A lambda costs nothing by this.
    Always,
}

/// Who releases an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// The callee does.
    Owned,
    /// The caller does, after the call.
    Borrowed,
}

/// A block's contents, all in the arena. A pass changes a block by giving it new slices.
#[derive(Clone, Copy, Debug)]
pub struct BlockData<'a> {
    pub params: &'a [Value],
    pub insts: &'a [Inst<'a>],
    pub terminator: Terminator<'a>,
    /// For the header of a loop, the loop's source. Otherwise [`Loc::NONE`].
    pub loc: Loc,
}

impl<'a> Module<'a> {
    pub fn function_ids(&self) -> impl Iterator<Item = FuncId> + use<> {
        self.functions.keys()
    }

    /// For each function that is the body of a parallel loop, the roles of its operands.
    pub fn parallel_roles(&self) -> SecondaryMap<FuncId, Option<&'a [Role]>> {
        let mut roles = SecondaryMap::new();
        for inst in self.functions.values().flat_map(Function::insts) {
            if let Op::Parallel(body, own) = inst.op {
                roles[body] = Some(own);
            }
        }
        roles
    }
}

impl<'a> Function<'a> {
    pub fn params(&self) -> &'a [Value] {
        self[Block::ENTRY].params
    }

    pub fn ty(&self, value: Value) -> Ty<'a> {
        self.types[value]
    }

    pub fn new_value(&mut self, ty: Ty<'a>) -> Value {
        self.types.push(ty)
    }

    pub fn add_block(&mut self, data: BlockData<'a>) -> Block {
        self.blocks.push(data)
    }

    pub fn block_ids(&self) -> impl DoubleEndedIterator<Item = Block> + use<> {
        self.blocks.keys()
    }

    pub fn insts(&self) -> impl Iterator<Item = &'a Inst<'a>> {
        self.blocks.values().flat_map(|block| block.insts)
    }

    /// The number of instructions, terminators included.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len() + 1).sum()
    }

    /// [`Function::size`], counted over just `blocks`.
    pub fn size_of(&self, blocks: &[Block]) -> usize {
        blocks.iter().map(|&block| self[block].insts.len() + 1).sum()
    }
}

impl<'a> BlockData<'a> {
    /// A block with no parameters that only runs `terminator`.
    pub fn ending_in(terminator: Terminator<'a>) -> Self {
        BlockData { params: &[], insts: &[], terminator, loc: Loc::NONE }
    }

    pub fn ends_the_run(&self) -> bool {
        self.insts.iter().any(|inst| inst.op == Op::Builtin(Builtin::Fail))
    }

    /// Whether it ends the run, or is marked as seldom run.
    pub fn is_cold(&self) -> bool {
        self.ends_the_run() || self.insts.iter().any(|inst| inst.op == Op::Builtin(Builtin::Rare))
    }

    /// Every operand, in order, the terminator's last.
    pub fn uses(&self) -> impl Iterator<Item = Value> + use<'a> {
        let operands = self.insts.iter().flat_map(|inst| inst.args).copied();
        operands.chain(self.terminator.uses())
    }

    /// The parameters, then every result.
    pub fn definitions(&self) -> impl Iterator<Item = Value> + use<'a> {
        let results = self.insts.iter().flat_map(|inst| inst.results);
        self.params.iter().chain(results).copied()
    }
}

impl<'a> Index<FuncId> for Module<'a> {
    type Output = Function<'a>;

    fn index(&self, id: FuncId) -> &Function<'a> {
        &self.functions[id]
    }
}

impl<'a> Index<Block> for Function<'a> {
    type Output = BlockData<'a>;

    fn index(&self, block: Block) -> &BlockData<'a> {
        &self.blocks[block]
    }
}

impl<'a> IndexMut<Block> for Function<'a> {
    fn index_mut(&mut self, block: Block) -> &mut BlockData<'a> {
        &mut self.blocks[block]
    }
}
