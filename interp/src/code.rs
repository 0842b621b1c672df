//! The register form that the interpreter runs.

use crate::registers::Registers;
use crate::tiering::{Analyses, Handover, Heat};
use galrun_ir::entity::SecondaryMap;
use galrun_ir::speculation::{Feedback, Site};
use galrun_ir::{Block, Cond, FloatUnary, FuncId, Inst, IntUnary, Loc, Ty};
use galrun_runtime::object::Slots;
use galrun_runtime::{Direction, Native, Word};
use std::cell::OnceCell;

/// A word of the frame.
pub(crate) type Register = u32;

/// The distance to a jump's target in bytes, from the instruction after the jump.
pub(crate) type Offset = i32;

/// One function.
pub(crate) struct Code<'m> {
    pub id: FuncId,
    pub instructions: Vec<Instruction>,
    /// Beside `instructions`.
    pub sites: Vec<InstructionSite<'m>>,
    /// The argument and result registers of calls and returns.
    pub operands: Vec<Register>,
    pub loops: Vec<LoopSite>,
    pub parallel_loops: Vec<&'m Inst<'m>>,
    /// The first instruction of each block.
    pub starts: SecondaryMap<Block, usize>,
    /// Present unless everything stays interpreted.
    pub feedback: Option<&'m Feedback>,
    /// By [`Site`], where a side exit goes on.
    pub resumptions: Vec<u32>,
    /// In words.
    pub frame_size: usize,
    pub registers: Registers,
    pub analyses: Analyses<'m>,
}

/// Where an instruction comes from, and how to run its general form.
#[derive(Clone, Copy)]
pub(crate) struct InstructionSite<'m> {
    pub loc: Loc,
    pub native: Option<Native>,
    pub ty: Ty<'m>,
    /// Unused ones are register 0.
    pub args: [Register; 4],
    pub results: [Register; 3],
    pub result_count: u8,
    /// If the feedback is to count the runs of its general form.
    pub observed: Option<Site>,
}

pub(crate) struct LoopSite {
    pub header: Block,
    pub heat: Heat,
    /// Worked out once the loop is hot.
    pub handover: OnceCell<Handover>,
}

/// A run of [`Code::operands`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operands {
    pub start: u32,
    pub count: u32,
}

/// Where an array of aggregates has one of their leaves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LeafPlace {
    pub slots: Slots,
    /// The aggregate's size.
    pub words: u8,
    /// In bytes.
    pub offset: u16,
}

impl LeafPlace {
    #[inline]
    pub fn address(self, array: *const u8, slot: Word) -> *mut u8 {
        let start = slot as usize * usize::from(self.words) * size_of::<Word>();
        array.wrapping_add(start + usize::from(self.offset)).cast_mut()
    }
}

/// Most mirror the IR instruction of the same name, with `to` for its result. Those that move an
/// element come in two widths: a `Vertex` one is for four-byte slots.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub(crate) enum Instruction {
    Move { to: Register, from: Register },
    Constant { to: Register, word: Word },

    Add { to: Register, a: Register, b: Register },
    AddImmediate { to: Register, a: Register, b: i32 },
    Sub { to: Register, a: Register, b: Register },
    Mul { to: Register, a: Register, b: Register },
    Div { to: Register, a: Register, b: Register },
    Rem { to: Register, a: Register, b: Register },
    And { to: Register, a: Register, b: Register },
    Or { to: Register, a: Register, b: Register },
    Xor { to: Register, a: Register, b: Register },
    ShiftLeft { to: Register, a: Register, b: Register },
    ShiftRight { to: Register, a: Register, b: Register },
    IntUnary { op: IntUnary, to: Register, a: Register },
    WrappingAdd { to: Register, has_wrapped: Register, a: Register, b: Register },
    Compare { cond: Cond, to: Register, a: Register, b: Register },
    Below { to: Register, a: Register, b: Register },
    FloatAdd { to: Register, a: Register, b: Register },
    FloatSub { to: Register, a: Register, b: Register },
    FloatMul { to: Register, a: Register, b: Register },
    FloatDiv { to: Register, a: Register, b: Register },
    FloatUnary { op: FloatUnary, to: Register, a: Register },
    FloatCompare { cond: Cond, to: Register, a: Register, b: Register },
    IntToFloat { to: Register, a: Register },
    Truncate { to: Register, a: Register },
    Wrap32 { to: Register, a: Register },
    HighHalf { to: Register, a: Register },
    Select { to: Register, condition: Register, yes: Register, no: Register },
    CheckVertex { vertex: Register },
    StringEqual { to: Register, a: Register, b: Register },
    /// Its site has the aggregate's type.
    Pack { to: Register, leaves: Operands },
    Field { to: Register, record: Register, index: u32 },
    TakeField { to: Register, field: Register, record: Register, index: u32 },
    StoreField { slots: Slots, to: Register, record: Register, field: Register, index: u32 },

    Len { to: Register, container: Register },
    ListIndex { to: Register, list: Register, index: Register },
    CheckNotEmpty { list: Register },
    /// These three are for vertex keys.
    MapHas { to: Register, map: Register, key: Register },
    MapFind { to: Register, map: Register, key: Register },
    MapEntry { to: Register, slot: Register, map: Register, key: Register },
    /// These are for other keys.
    OrderedHas { to: Register, map: Register, key: Register },
    OrderedGet { to: Register, map: Register, key: Register, fallback: Register },
    OrderedFind { to: Register, map: Register, key: Register },
    OrderedEntry { to: Register, slot: Register, map: Register, key: Register },
    FirstSlot { to: Register, map: Register },
    EndSlot { to: Register, map: Register },
    IsUsed { to: Register, map: Register, slot: Register },
    KeyAt { to: Register, map: Register, slot: Register },
    Unshare { to: Register, container: Register },
    Load { to: Register, container: Register, slot: Register },
    LoadVertex { to: Register, container: Register, slot: Register },
    Store { to: Register, container: Register, slot: Register, element: Register },
    StoreVertex { to: Register, container: Register, slot: Register, element: Register },
    StoreObject { to: Register, container: Register, slot: Register, element: Register },
    Take { slots: Slots, to: Register, element: Register, container: Register, slot: Register },
    /// These four are for a leaf of an aggregate. A store releases what is `Slots::Object`.
    KeyLeaf { leaf: LeafPlace, to: Register, map: Register, slot: Register },
    LoadLeaf { leaf: LeafPlace, to: Register, container: Register, slot: Register },
    StoreLeaf { leaf: LeafPlace, to: Register, container: Register, slot: Register, element: Register },
    TakeLeaf { leaf: LeafPlace, to: Register, element: Register, container: Register, slot: Register },
    Append { to: Register, list: Register, element: Register },
    AppendVertex { to: Register, list: Register, element: Register },
    AppendAggregate { slots: Slots, to: Register, list: Register, element: Register },
    PopFront { slots: Slots, to: Register, element: Register, list: Register },
    PopBack { slots: Slots, to: Register, element: Register, list: Register },
    Arcs { direction: Direction, graph: Register, vertex: Register, results: [Register; 3] },
    ArcTarget { to: Register, targets: Register, index: Register },
    ArcWeight { to: Register, weights: Register, index: Register },
    Deeper { to: Register, depth: Register },
    Poll,
    /// These three are probes.
    Mark { site: u32 },
    SetWord { word: u32, value: Word },
    AddToWord { word: u32, amount: Register },
    Retain { object: Register },
    Release { object: Register },
    /// Runs its site's general form.
    Native,

    /// `ListIndex`, then `Load`.
    ListGet { to: Register, slot: Register, list: Register, index: Register },
    /// `MapFind`, then `Load`.
    MapGet { to: Register, slot: Register, map: Register, key: Register },
    /// `ArcTarget`, then `ArcWeight`.
    Arc { target: Register, weight: Register, targets: Register, weights: Register, index: Register },
    /// Adds 1, which cannot overflow, then `JumpIfLess`.
    Step { counter: Register, limit: Register, offset: Offset },

    Jump { offset: Offset },
    JumpIf { condition: Register, offset: Offset },
    JumpUnless { condition: Register, offset: Offset },
    JumpIfEqual { a: Register, b: Register, offset: Offset },
    JumpUnlessEqual { a: Register, b: Register, offset: Offset },
    JumpIfLess { a: Register, b: Register, offset: Offset },
    JumpUnlessLess { a: Register, b: Register, offset: Offset },
    JumpIfFloatLess { a: Register, b: Register, offset: Offset },
    JumpUnlessFloatLess { a: Register, b: Register, offset: Offset },
    /// These two give feedback: that a block runs, and which form a vertex table's key needs.
    CountRun { block: Block },
    ObserveKey { site: Site, map: Register, key: Register },
    /// Counts a trip of one of [`Code::loops`], and enters its compiled form if there is one.
    Trip { index: u32 },
    Call { callee: FuncId, args: Operands, results: Operands },
    /// One of [`Code::parallel_loops`].
    Parallel { index: u32, args: Operands, results: Operands },
    Return { values: Operands },
}

impl Instruction {
    pub fn offset_mut(&mut self) -> Option<&mut Offset> {
        use Instruction::*;
        match self {
            Step { offset, .. }
            | Jump { offset }
            | JumpIf { offset, .. }
            | JumpUnless { offset, .. }
            | JumpIfEqual { offset, .. }
            | JumpUnlessEqual { offset, .. }
            | JumpIfLess { offset, .. }
            | JumpUnlessLess { offset, .. }
            | JumpIfFloatLess { offset, .. }
            | JumpUnlessFloatLess { offset, .. } => Some(offset),
            _ => None,
        }
    }
}

const _: () = assert!(size_of::<Instruction>() == 24);
