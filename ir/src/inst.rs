//! The instruction set. `properties` says what each instruction may do.

use crate::{Arith, Check, Cond, FloatArith, FloatUnary, IntUnary};
use crate::{Block, Builtin, Effects, FuncId, Loc, Probe, Role, Ty, Type, Value, Variable};
use cranelift_entity::SecondaryMap;

/// One instruction.
#[derive(Clone, Copy, Debug)]
pub struct Inst<'a> {
    pub op: Op<'a>,
    pub args: &'a [Value],
    pub results: &'a [Value],
    /// Where an error in this instruction is reported.
    pub loc: Loc,
}

/// What an instruction does. Each is described as `operands -> results`.
///
/// Lists and maps keep their elements in *slots*. Finding a slot, which can fail, is apart from
/// using it, so `m[k] += x` looks `k` up once:
///
/// ```text
/// m1 = unshare m;  m2, slot = map.entry m1, k;  old = load m2, slot;  m3 = store m2, slot, new
/// ```
///
/// A slot stays valid through `unshare`, `store` and `take`. An instruction marked *in place*
/// needs a container that comes from `unshare` or from another such instruction, and that is
/// not used again afterwards.
///
/// Where the elements are aggregates, an instruction with a [`LeafIndex`] moves only a part of one:
/// as many leaves from that index on as its type has. After the pass `scalarize` that is one leaf.
/// The only aggregates left then come from a `pack` just before their one use, and both tiers hold
/// them as the address of their leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op<'a> {
    /// `-> int`
    Int(i64),
    /// `-> float`, given by its bits.
    Float(u64),
    /// `-> string`
    String(&'a str),
    /// `-> any type`: zero, empty, or the none vertex. Allocates nothing.
    Zero,

    /// `int, int -> int`
    Arith(Arith, Check),
    /// `int -> int`
    IntUnary(IntUnary),
    /// `int, int -> sum, int`: the sum wraps, and the second result is 1 if it did.
    WrappingAdd,
    /// `int, int -> int` or `vertex, vertex -> int`: 1 or 0.
    Compare(Cond),
    /// `int, int -> int`: 1 if the first is less, as unsigned numbers. It tests both ends of a range.
    Below,
    /// `float, float -> float`
    FloatArith(FloatArith),
    /// `float -> float`
    FloatUnary(FloatUnary),
    /// `float, float -> int`. Only `!=` holds for a NaN.
    FloatCompare(Cond),
    /// `int -> float`
    IntToFloat,
    /// `float -> int`: towards zero, the nearest int if it does not fit, and 0 for a NaN.
    Truncate,
    /// `int -> int`: the low 32 bits, as a signed number.
    Wrap32,
    /// `int -> int`: the high 32 bits, as a signed number.
    HighHalf,
    /// `int -> vertex` or `vertex -> int`, for a number below 2^32. It lets a list hold such numbers
    /// in half the room. The vertex is only stored and converted back.
    Reinterpret,
    /// `int, T, T -> T`: the first `T` if the condition is not zero. `T` is not counted.
    Select,
    /// `vertex ->`: fails on none.
    CheckVertex,
    /// `string, string -> int`
    StringEqual,
    /// `parts -> aggregate`: the leaves of all the operands, in order.
    Pack,
    /// `edge, node, record or aggregate -> field`, numbered as in [`Type::field`](crate::Type::field).
    Field(u32),
    /// `record -> record, field`, in place: as `take`, for a counted field.
    TakeField(u32),
    /// `record or aggregate, field -> the same`. For a record it is in place.
    StoreField(u32),

    /// `list, map or heap -> int`
    Len,
    /// `list, int -> slot`: fails if the index is out of range. A list's slot is its index, so
    /// an index that is known to be in range needs no such instruction.
    ListIndex,
    /// `list ->`: fails if the list is empty.
    CheckNotEmpty,
    /// `map, key -> int`. Fails if the key is the none vertex.
    MapHas,
    /// `map, key, number -> number`, for a map of ints or floats whose keys are not vertices: the
    /// value, or the last operand if the key is missing. With no branch in it, it can be reused and
    /// moved out of a loop.
    MapGet,
    /// `map, key -> slot`: fails if the key is missing.
    MapFind,
    /// `map, key -> map, slot`, in place: a missing key is added with a zero value. This is also
    /// how a set gains an element. Fails if the key is the none vertex.
    MapEntry,
    /// `map -> slot`. This and the next three walk a map whose keys are not vertices: its keys
    /// lie in insertion order from this slot on, with gaps where some were removed.
    FirstSlot,
    /// `map -> slot`: just beyond the last key.
    EndSlot,
    /// `map, slot -> int`, for a slot between those: not zero unless it is a gap.
    IsUsed,
    /// `map, slot -> key`, for a slot that is used.
    KeyAt(LeafIndex),
    /// `list, map or record -> the same`: a version that nothing else refers to, copied if need be.
    Unshare,
    /// `list, map or heap, slot -> element`. Of a heap only the first slot can be read.
    Load(LeafIndex),
    /// `list or map, slot, element -> list or map`, in place.
    Store(LeafIndex),
    /// `list or map, slot -> list or map, element`, in place: moves a counted element out, so
    /// that it can be changed without a copy. A `store` must fill the slot again.
    Take(LeafIndex),
    /// `store`, into a slot whose old element has moved out and is not released. Made by a pass.
    Refill(LeafIndex),
    /// `list or map, slot, element ->`: in a parallel loop's body, stores an element that is not
    /// counted into a [`Role::Shared`] operand. No other iteration uses that slot.
    StoreShared(LeafIndex),
    /// `list, element -> list`, in place.
    Append,
    /// `list -> list, element`, in place, on a list that is not empty. After `scalarize` an aggregate
    /// is no result, and its counted leaves have been taken.
    PopFront,
    /// Like `PopFront`, at the other end.
    PopBack,

    /// `graph, vertex -> count: int, targets: address, weights: address`: the vertex's edges.
    /// Fails if the graph lacks it.
    Arcs(Direction),
    /// `vertex map or graph -> int`: 1 if it holds every vertex that the run has interned, each in the
    /// slot of its own number. A vertex that is not none can then serve as a slot. For a graph it
    /// also readies the edges in that direction. Inserted by a pass.
    IsTotal(Direction),
    /// `arcs`, for a graph that is total and a vertex that is not none.
    TotalArcs(Direction),
    /// `graph, targets, int -> vertex`, for an index below the count. The graph is an operand
    /// to keep the addresses valid.
    ArcTarget,
    /// `graph, weights, int -> float`, likewise.
    ArcWeight,

    /// `arguments -> results`
    Call(FuncId),
    /// `start, end, operands -> int, the operands that are not only read`: calls the body on parts
    /// of the range, from several threads. The body takes the bounds of its part and the operands,
    /// and returns the reductions. The first result is 1 if the total of an int sum overflows.
    Parallel(FuncId, &'a [Role]),
    /// `arguments -> results`, as its [`Declaration`](crate::Declaration) says.
    Builtin(Builtin),
    /// `int -> int`: the call depth plus one. Fails past the limit. Inserted by a pass.
    Deeper,
    /// `->`: fails if this thread has been told to stop. Inserted by the last pass.
    Poll,
    /// A step that the profiler observes. Only a module that is to be profiled has any.
    Probe(Probe),
    /// `counted ->`. Inserted by a pass.
    Retain,
    /// `counted ->`. Inserted by a pass.
    Release,

    /// `live values ->`: the next instruction leaves by this exit instead of failing or taking a slow
    /// path. Only [`speculation`](crate::speculation) makes this and the next, for the JIT.
    Guard(u32),
    /// `live values ->`: leaves by this exit.
    Exit(u32),

    /// `-> T`: zero if the variable was never set. Removed by SSA construction.
    Get(Variable),
    /// `T ->`. Removed by SSA construction.
    Set(Variable),
}

/// The number of a leaf of a container's element or key. It is 0 unless that is an aggregate.
pub type LeafIndex = u16;

/// Which of a vertex's edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Out,
    In,
}

/// How a block ends.
#[derive(Clone, Copy, Debug)]
pub enum Terminator<'a> {
    Jump(Target<'a>),
    /// Goes to the first target if the integer is not zero, else to the second.
    Branch(Value, [Target<'a>; 2]),
    Return(&'a [Value]),
}

/// A block, and the values for its parameters.
#[derive(Clone, Copy, Debug)]
pub struct Target<'a> {
    pub block: Block,
    pub args: &'a [Value],
}

impl Inst<'_> {
    /// The operand whose type the runtime needs to know: the first that can have several types.
    pub fn generic_operand(&self) -> Option<Value> {
        let position = match self.op {
            Op::Builtin(builtin) => {
                builtin.declaration().params.iter().position(|(ty, _)| ty.is_generic())?
            }
            _ => 0,
        };
        self.args.get(position).copied()
    }
}

impl Op<'_> {
    /// Its effects, when those of each function are known.
    pub fn effects_given(&self, functions: &SecondaryMap<FuncId, Effects>) -> Effects {
        self.callee().map_or_else(|| self.effects(), |callee| functions[callee])
    }

    /// The function that it runs.
    pub fn callee(&self) -> Option<FuncId> {
        if let Op::Call(callee) | Op::Parallel(callee, _) = *self { Some(callee) } else { None }
    }

    /// The leaf that it moves, if it has one.
    pub fn leaf_mut(&mut self) -> Option<&mut LeafIndex> {
        match self {
            Op::KeyAt(leaf)
            | Op::Load(leaf)
            | Op::Store(leaf)
            | Op::Take(leaf)
            | Op::Refill(leaf)
            | Op::StoreShared(leaf) => Some(leaf),
            _ => None,
        }
    }

    pub fn leaf(mut self) -> Option<LeafIndex> {
        self.leaf_mut().copied()
    }

    /// The plainest constant for a type's zero.
    pub fn zero_of(ty: Ty) -> Self {
        match ty.unnamed() {
            Type::Int => Op::Int(0),
            Type::Float => Op::Float(0),
            _ => Op::Zero,
        }
    }
}

impl<'a> Terminator<'a> {
    pub fn targets(&self) -> &[Target<'a>] {
        match self {
            Terminator::Jump(target) => std::slice::from_ref(target),
            Terminator::Branch(_, targets) => targets,
            Terminator::Return(_) => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [Target<'a>] {
        match self {
            Terminator::Jump(target) => std::slice::from_mut(target),
            Terminator::Branch(_, targets) => targets,
            Terminator::Return(_) => &mut [],
        }
    }

    /// Every operand, block arguments included.
    pub fn uses(&self) -> impl Iterator<Item = Value> + use<'a> {
        let (condition, first, second) = match *self {
            Terminator::Jump(target) => (None, target.args, &[][..]),
            Terminator::Branch(condition, [yes, no]) => (Some(condition), yes.args, no.args),
            Terminator::Return(values) => (None, values, &[][..]),
        };
        condition.into_iter().chain(first.iter().chain(second).copied())
    }
}

impl Target<'_> {
    /// A jump that passes nothing.
    pub fn to(block: Block) -> Self {
        Target { block, args: &[] }
    }
}
