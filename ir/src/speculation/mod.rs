//! Specialises a function, or one loop of it, for what the interpreter has seen.
//!
//! A slow path that was seldom taken becomes a *guard*, whose failure takes a *side exit*: compiled
//! code hands the live values to the interpreter, which goes on from the same instruction. So does a
//! branch that was never taken. With no slow path to rejoin it, a loop's containers stay where they
//! are, and their checks and rows can be hoisted.
//!
//! ```text
//! l1 = unshare l;  l2 = append l1, x      guard 0 l, x;  unshare l;  guard 1 l, x;  l2 = append l, x
//! ```
//!
//! The result is for the JIT alone. Its blocks and values keep their numbers.

mod counted;
mod exits;
mod feedback;
mod guards;
mod headers;
mod hoisting;
mod objects;
mod prefetching;
mod vectors;

pub use counted::Counted;
pub use exits::{Cause, Exit, Version};
pub use feedback::{Feedback, Form, Site};
pub use headers::{Field, Headers};
pub use objects::Objects;
pub use prefetching::Prefetches;
pub use vectors::{Access, LANES, Step, VectorLoop};

use crate::analysis::{Definitions, Flow, Region};
use crate::{Block, Builtin, Function, Inst, Op, Value};
use bumpalo::Bump;
use cranelift_entity::{EntitySet, SecondaryMap};
use foldhash::HashMap;

/// What to compile.
#[derive(Clone, Copy)]
pub struct Unit<'u> {
    pub version: Version,
    /// The loop, for on-stack replacement (OSR). Otherwise it is the whole function.
    pub region: Option<&'u Region>,
    pub feedback: &'u Feedback,
}

/// A unit with its guards. A region's inputs are the parameters, and it ends only by its exits.
pub struct Speculated<'a> {
    pub function: Function<'a>,
    pub flow: Flow<'a>,
    /// What [`Op::Guard`] and [`Op::Exit`] refer to.
    pub exits: Vec<Exit<'a>>,
    pub objects: Objects,
    /// By the header of each loop that has one.
    pub vector_loops: HashMap<Block, VectorLoop<'a>>,
    pub prefetches: Prefetches,
    /// The results of `vertices`, also those from outside a region.
    pub vertex_lists: EntitySet<Value>,
    frequencies: Frequencies,
}

pub fn speculate<'a>(arena: &'a Bump, original: &Function<'a>, unit: Unit) -> Speculated<'a> {
    let (mut function, mut exits, frequencies) = guards::insert(arena, original, unit);
    objects::merge_versions(arena, &mut function, &exits);
    hoisting::run(arena, &mut function, &mut exits, &frequencies, unit.feedback);
    let flow = Flow::new(&function);
    let objects = Objects::new(&function, &flow.cfg, &exits);
    let vector_loops = vectors::plan(arena, &mut function, &flow, &objects, &frequencies);
    let listings = original.insts().filter(|inst| inst.op == Op::Builtin(Builtin::Vertices));
    let (prefetches, mut vertex_lists) = (Prefetches::default(), EntitySet::new());
    vertex_lists.extend(listings.map(|it| it.results[0]));
    let unit = Speculated {
        function,
        flow,
        exits,
        objects,
        vector_loops,
        prefetches,
        vertex_lists,
        frequencies,
    };
    Speculated { prefetches: Prefetches::plan(&unit, &Definitions::new(original)), ..unit }
}

impl<'a> Speculated<'a> {
    /// The block's instructions, each with the exit of its guard if it has one.
    pub fn insts_of(
        &self,
        block: Block,
    ) -> impl Iterator<Item = (&'a Inst<'a>, Option<&Exit<'a>>)> {
        with_guards(self.function[block].insts)
            .map(|(inst, guard)| (inst, guard.map(|guard| &self.exits[exit_number(guard)])))
    }

    /// About what share of its loop's trips the block runs on.
    pub fn share_of_trips(&self, block: Block) -> f64 {
        let Some(around) = self.flow.loops.around(block) else { return 1.0 };
        match [block, around.header].map(|it| f64::from(self.frequencies.runs[it])) {
            _ if around.always_runs(&self.flow.cfg, block) => 1.0,
            [_, 0.0] => 0.25,
            [runs, trips] => (runs / trips).clamp(0.05, 0.9),
        }
    }

    /// Whether the block belongs out of line: it is a rare part of an innermost loop, or an error.
    pub fn is_cold(&self, block: Block) -> bool {
        let is_side_exit = |inst: &Inst| {
            matches!(inst.op, Op::Exit(_)) && self.exits[exit_number(inst)].cause != Cause::LoopEnd
        };
        let data = &self.function[block];
        data.is_cold()
            || data.insts.iter().any(is_side_exit)
            || self.flow.loops.around(block).is_some_and(|around| {
                self.frequencies.is_rare(block, around.header)
                    && !around.always_runs(&self.flow.cfg, block)
            })
    }
}

/// Pairs each instruction with the `guard` before it, if any.
fn with_guards<'a>(
    insts: &'a [Inst<'a>],
) -> impl Iterator<Item = (&'a Inst<'a>, Option<&'a Inst<'a>>)> {
    let mut insts = insts.iter();
    std::iter::from_fn(move || match insts.next()? {
        guard @ Inst { op: Op::Guard(_), .. } => Some((insts.next()?, Some(guard))),
        inst => Some((inst, None)),
    })
}

fn exit_number(inst: &Inst) -> usize {
    let (Op::Guard(number) | Op::Exit(number)) = inst.op else { unreachable!("it has no exit") };
    number as usize
}

/// How often the interpreter had run each block when compiling began.
#[derive(Default)]
struct Frequencies {
    runs: SecondaryMap<Block, u32>,
    /// For the header of a loop, about how often the loop was begun.
    entries: SecondaryMap<Block, u32>,
}

impl Frequencies {
    /// A block that runs on fewer than one trip in this many is rare.
    const RARE: u32 = 32;

    fn is_rare(&self, block: Block, header: Block) -> bool {
        (1..self.runs[header] / Self::RARE).contains(&self.runs[block])
    }

    /// Whether the block ran on half of the loop's trips, or on a fair share and twice for each entry.
    fn is_usual(&self, block: Block, header: Block) -> bool {
        let (runs, trips) = (self.runs[block], self.runs[header]);
        trips > 0 && (runs >= trips / 2 || runs >= trips / 8 && runs / 2 >= self.entries[header])
    }

    /// How many trips the loop made on average, if it was seen to end.
    fn trips(&self, header: Block) -> Option<f64> {
        let (runs, entries) = (self.runs[header], self.entries[header]);
        (runs > 0 && entries > 1).then(|| f64::from(runs) / f64::from(entries))
    }

    /// Whether the loop made that many trips on average. One that has not run is taken to be long.
    fn has_trips(&self, header: Block, trips: f64) -> bool {
        self.trips(header).is_none_or(|average| average >= trips)
    }
}
