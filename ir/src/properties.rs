//! What each instruction may do, stated once for all passes.
//!
//! The table has no wildcard and no default, so a new instruction does not compile until it has a
//! row, and its row must fill every column.

use crate::{Arith, Builtin, Check, Effects, FloatArith, FloatUnary, Mode, Op, Role};

/// One row of the table.
#[derive(Clone, Copy)]
pub struct Properties<'a> {
    /// What running it may do beyond computing its results.
    pub effects: Effects,
    consumes: Consumes<'a>,
    pub yields: Yields,
    pub motion: Motion,
    pub shape: Shape,
    pub cost: Cost,
}

/// The operands whose references the instruction takes over.
#[derive(Clone, Copy)]
enum Consumes<'a> {
    Nothing,
    First,
    /// The container and the element, but not the slot between them.
    FirstAndThird,
    All,
    /// The operands that a parallel loop does more than read.
    ByRole(&'a [Role]),
    /// The operands that the builtin does more than read.
    ByMode(Builtin),
}

/// What is known of the first result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yields {
    Anything,
    Constant,
    /// 1 or 0.
    Flag,
    /// A part of the first operand, with no reference of its own.
    Part,
    /// The next version of the first operand, which nothing else refers to.
    Version,
}

/// How freely the optimiser may merge and move the instruction. Each allows what those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Motion {
    /// It runs just as often as the source says, though the program could not tell otherwise:
    /// whoever times an algorithm may not use its result.
    Watched,
    /// It may be dropped if it has no effect and its results are unused.
    Pinned,
    /// One run can stand for another with the same operands.
    Reusable,
    /// It is cheap and safe even where it would not have run.
    Speculable,
}

/// How the instruction stands to its first operand's *shape*: the length, the keys and their slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Unrelated,
    /// It reads nothing of the operand but the shape.
    Reads,
    /// Its first result is a version of the operand with the same shape.
    Keeps,
}

/// How much of a line's time the profiler expects the instruction to take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cost {
    Free = 0,
    Cheap = 1,
    /// It is slow, or may wait for memory.
    Costly = 4,
}

impl<'a> Op<'a> {
    #[rustfmt::skip]
    #[inline]
    pub fn properties(&self) -> Properties<'a> {
        use {Consumes::*, Cost::*, Motion::*, Shape::*, Yields::*};
        const PURE: Effects = Effects::NONE;
        const FAILS: Effects = Effects::FAILS;
        const WORLD: Effects = Effects::WORLD;
        const ANY: Effects = Effects::ANY;
        let (effects, consumes, yields, motion, shape, cost) = match *self {
            Op::Int(_) | Op::Float(_) | Op::String(_)
                               => (PURE,  Nothing,       Constant, Reusable,   Unrelated, Free),
            // Equal operands do not make equal types here.
            Op::Zero           => (PURE,  Nothing,       Constant, Pinned,     Unrelated, Free),

            Op::Arith(Arith::And | Arith::Or | Arith::Xor, _) | Op::IntUnary(_)
                               => (PURE,  Nothing,       Anything, Speculable, Unrelated, Cheap),
            Op::Arith(arith, check) => {
                let effects = if check == Check::Checked { FAILS } else { PURE };
                let cost = if matches!(arith, Arith::Div | Arith::Rem) { Costly } else { Cheap };
                                  (effects, Nothing,     Anything, Reusable,   Unrelated, cost)
            }
            Op::WrappingAdd    => (PURE,  Nothing,       Anything, Reusable,   Unrelated, Cheap),
            Op::Compare(_) | Op::Below | Op::FloatCompare(_)
                               => (PURE,  Nothing,       Flag,     Speculable, Unrelated, Cheap),
            Op::FloatArith(FloatArith::Div) | Op::FloatUnary(FloatUnary::Sqrt)
                               => (PURE,  Nothing,       Anything, Speculable, Unrelated, Costly),
            Op::FloatArith(_) | Op::FloatUnary(_) | Op::IntToFloat | Op::Truncate | Op::HighHalf
            | Op::Select       => (PURE,  Nothing,       Anything, Speculable, Unrelated, Cheap),
            Op::Wrap32 | Op::Reinterpret
                               => (PURE,  Nothing,       Anything, Speculable, Unrelated, Free),
            Op::CheckVertex    => (FAILS, Nothing,       Anything, Reusable,   Unrelated, Free),
            Op::StringEqual    => (PURE,  Nothing,       Flag,     Reusable,   Unrelated, Costly),
            // Its user decides what becomes of the leaves.
            Op::Pack           => (PURE,  Nothing,       Anything, Speculable, Unrelated, Free),
            Op::Field(_)       => (PURE,  Nothing,       Part,     Speculable, Unrelated, Cheap),
            Op::TakeField(_)   => (PURE,  First,         Version,  Pinned,     Unrelated, Costly),
            Op::StoreField(_)  => (PURE,  All,           Version,  Pinned,     Unrelated, Costly),

            Op::Len            => (PURE,  Nothing,       Anything, Speculable, Reads,     Cheap),
            Op::ListIndex | Op::CheckNotEmpty
                               => (FAILS, Nothing,       Anything, Reusable,   Reads,     Free),
            Op::MapHas         => (FAILS, Nothing,       Flag,     Reusable,   Reads,     Costly),
            Op::MapGet         => (PURE,  Nothing,       Anything, Speculable, Unrelated, Costly),
            Op::MapFind        => (FAILS, Nothing,       Anything, Reusable,   Reads,     Costly),
            Op::MapEntry       => (FAILS, First,         Version,  Pinned,     Unrelated, Costly),
            Op::FirstSlot | Op::EndSlot
                               => (PURE,  Nothing,       Anything, Reusable,   Reads,     Costly),
            Op::IsUsed         => (PURE,  Nothing,       Anything, Reusable,   Unrelated, Cheap),
            Op::KeyAt(_)       => (PURE,  Nothing,       Part,     Reusable,   Unrelated, Cheap),
            Op::Unshare | Op::Take(_)
                               => (PURE,  First,         Version,  Pinned,     Keeps,     Costly),
            Op::Load(_)        => (PURE,  Nothing,       Part,     Reusable,   Unrelated, Costly),
            Op::Store(_) | Op::Refill(_)
                               => (PURE,  FirstAndThird, Version,  Pinned,     Keeps,     Costly),
            Op::StoreShared(_) => (WORLD, Nothing,       Anything, Pinned,     Unrelated, Costly),
            Op::Append         => (PURE,  All,           Version,  Pinned,     Unrelated, Costly),
            Op::PopFront | Op::PopBack
                               => (PURE,  First,         Version,  Pinned,     Unrelated, Costly),

            Op::Arcs(_)        => (FAILS, Nothing,       Anything, Reusable,   Unrelated, Costly),
            // It depends on how many names the run has interned.
            Op::IsTotal(_)     => (PURE,  Nothing,       Anything, Pinned,     Unrelated, Costly),
            Op::TotalArcs(_)   => (PURE,  Nothing,       Anything, Reusable,   Unrelated, Costly),
            Op::ArcTarget | Op::ArcWeight
                               => (PURE,  Nothing,       Anything, Reusable,   Unrelated, Free),

            // The callee's `Passing` tells what a call consumes.
            Op::Call(_)        => (ANY,   Nothing,       Anything, Pinned,     Unrelated, Costly),
            Op::Parallel(_, roles)
                               => (ANY,   ByRole(roles), Anything, Pinned,     Unrelated, Costly),
            Op::Builtin(builtin) => {
                let effects = builtin.declaration().effects;
                let cost = if builtin == Builtin::Rare { Free } else { Costly };
                                  (effects, ByMode(builtin), Anything, builtin.motion(), Unrelated, cost)
            }
            Op::Deeper         => (FAILS, Nothing,       Anything, Reusable,   Unrelated, Cheap),
            Op::Poll           => (WORLD, Nothing,       Anything, Pinned,     Unrelated, Free),
            Op::Probe(_)       => (PURE,  Nothing,       Anything, Watched,    Unrelated, Free),
            Op::Retain         => (ANY,   Nothing,       Anything, Pinned,     Unrelated, Free),
            Op::Release        => (ANY,   First,         Anything, Pinned,     Unrelated, Free),
            Op::Get(_) | Op::Set(_) | Op::Guard(_) | Op::Exit(_)
                               => (ANY,   Nothing,       Anything, Pinned,     Unrelated, Free),
        };
        Properties { effects, consumes, yields, motion, shape, cost }
    }

    pub fn effects(&self) -> Effects {
        self.properties().effects
    }

    /// Whether the instruction takes over its operand's reference. For a call, the callee's
    /// [`Passing`](crate::Passing) decides instead.
    pub fn consumes(&self, operand: usize) -> bool {
        match self.properties().consumes {
            Consumes::Nothing => false,
            Consumes::First => operand == 0,
            Consumes::FirstAndThird => operand != 1,
            Consumes::All => true,
            Consumes::ByRole(roles) => Role::of_operand(roles, operand) != Role::Read,
            Consumes::ByMode(builtin) => builtin.declaration().params[operand].1 != Mode::Read,
        }
    }

    pub fn is_constant(&self) -> bool {
        self.properties().yields == Yields::Constant
    }

    pub fn yields_flag(&self) -> bool {
        self.properties().yields == Yields::Flag
    }

    pub fn yields_part(&self) -> bool {
        self.properties().yields == Yields::Part
    }

    pub fn is_watched(&self) -> bool {
        self.properties().motion == Motion::Watched
    }

    pub fn reads_only_shape(&self) -> bool {
        self.properties().shape == Shape::Reads
    }

    pub fn keeps_shape(&self) -> bool {
        self.properties().shape == Shape::Keeps
    }
}

impl Builtin {
    /// It follows from the declaration, but for the few that only read a field of a graph.
    fn motion(self) -> Motion {
        let declaration = self.declaration();
        let only_reads = declaration.params.iter().all(|(_, mode)| *mode == Mode::Read);
        if self.task_name().is_some() {
            Motion::Watched
        } else if matches!(self, Builtin::NumVertices | Builtin::NumEdges | Builtin::IsDirected) {
            Motion::Speculable
        } else if declaration.effects.repeats() && only_reads {
            Motion::Reusable
        } else {
            Motion::Pinned
        }
    }
}
