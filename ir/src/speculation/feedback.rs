//! What the interpreter has seen of one function, and what its side exits have taught.
//!
//! All threads of a run share it. They may lose each other's counts, which only guide the compiler.

use super::{Cause, Exit};
use crate::{Block, Builtin, Function, Inst, Op, Type};
use cranelift_entity::PrimaryMap;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering::Relaxed};

/// Fewer misses than this are what any container makes as it grows.
const FEW_MISSES: u32 = 16;
/// A guard pays only if it fails on less than one run in this many.
const RUNS_FOR_A_MISS: u32 = 24;

/// How much of an instruction's work compiled code does by itself. Each covers those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// For a vertex map: the key is in the prefix that has no gaps, and so is its own slot.
    Full,
    /// The common case. A container is not shared and has room, and a vertex table is dense.
    Guarded,
    /// Everything, with slow paths that rejoin.
    General,
}

/// An instruction's number within its function.
pub type Site = u32;

pub struct Feedback {
    blocks: PrimaryMap<Block, BlockFeedback>,
    sites: Vec<SiteFeedback>,
}

#[derive(Default)]
struct BlockFeedback {
    first_site: Site,
    runs: AtomicU32,
    /// For a loop's header: how often the interpreter handed the loop to compiled code.
    handovers: AtomicU32,
    /// For a loop's header: the [`Cause::setback`] of each kind of hoisted check that kept failing.
    setbacks: AtomicU8,
}

#[derive(Default)]
struct SiteFeedback {
    /// The runs that [`Form::Full`] does not cover, and those that [`Form::Guarded`] does not.
    misses: [AtomicU32; 2],
    /// From its first side exit on, the interpreter sees only the misses, and so stops counting.
    has_exited: AtomicBool,
    /// The least form that has not been found to keep failing.
    floor: AtomicU8,
    /// Whether its guard has kept failing ahead of its loop.
    is_pinned: AtomicBool,
}

impl Form {
    const ALL: [Form; 3] = [Form::Full, Form::Guarded, Form::General];

    /// The narrowest form that the instruction has.
    pub fn narrowest(function: &Function, inst: &Inst) -> Form {
        use Op::{MapEntry, MapFind, MapHas};
        match (inst.op, inst.args.first().map(|&first| function.ty(first))) {
            (MapFind | MapEntry, Some(Type::Map(Type::Vertex, value))) if **value != Type::Void => {
                Form::Full
            }
            (MapHas | MapFind | MapEntry, Some(Type::Map(Type::Vertex, _))) => Form::Guarded,
            (Op::Builtin(Builtin::Remove), Some(Type::Map(Type::Vertex, value)))
                if !value.is_counted() =>
            {
                Form::Guarded
            }
            (MapEntry, Some(Type::Map(key, _))) if key.is_plain_key() => Form::Guarded,
            (Op::Unshare | Op::Append | Op::Arcs(_) | Op::Builtin(Builtin::VertexPosition), _) => {
                Form::Guarded
            }
            _ => Form::General,
        }
    }
}

impl Cause {
    /// A bit for each kind of check that is made ahead of a loop.
    fn setback(self) -> u8 {
        match self {
            Cause::HoistedRange => 2,
            Cause::OptionalRange => 4,
            Cause::LongLoop => 8,
            _ => 1,
        }
    }
}

impl Feedback {
    pub fn new(function: &Function) -> Feedback {
        let mut count = 0;
        let blocks = function.blocks.values().map(|block| {
            let first_site = count;
            count += block.insts.len() as Site;
            BlockFeedback { first_site, ..Default::default() }
        });
        Feedback {
            blocks: blocks.collect(),
            sites: (0..count).map(|_| Default::default()).collect(),
        }
    }

    pub fn site(&self, block: Block, position: usize) -> Site {
        self.blocks[block].first_site + position as Site
    }

    pub fn site_count(&self) -> usize {
        self.sites.len()
    }

    #[inline]
    pub fn count_run(&self, block: Block) {
        increment(&self.blocks[block].runs);
    }

    #[inline]
    pub fn count_handover(&self, header: Block) {
        increment(&self.blocks[header].handovers);
    }

    /// Notes a run of an instruction that needed that form.
    #[inline]
    pub fn count_need(&self, site: Site, form: Form) {
        let site = &self.sites[site as usize];
        if !site.has_exited.load(Relaxed) {
            site.misses[..form as usize].iter().for_each(increment);
        }
    }

    #[inline]
    pub fn note_exit(&self, exit: &Exit) {
        if let Cause::Guard(site) = exit.cause {
            self.sites[site as usize].has_exited.store(true, Relaxed);
        }
    }

    /// Makes sure that no later compilation has this exit, which is taken too often.
    pub fn rule_out(&self, exit: &Exit) {
        match exit.cause {
            // The interpreter has counted the block by now.
            Cause::LoopEnd | Cause::Unseen => {}
            Cause::Guard(site) => {
                self.sites[site as usize].floor.fetch_max(exit.form as u8 + 1, Relaxed);
            }
            Cause::HoistedGuard(site) => self.sites[site as usize].is_pinned.store(true, Relaxed),
            Cause::HoistedCheck | Cause::HoistedRange | Cause::OptionalRange | Cause::LongLoop => {
                self.blocks[exit.block].setbacks.fetch_or(exit.cause.setback(), Relaxed);
            }
        }
    }

    /// Whether an exit with that cause may be put ahead of the loop with that header.
    pub(super) fn allows(&self, header: Block, cause: Cause) -> bool {
        let setbacks = self.blocks[header].setbacks.load(Relaxed);
        match cause {
            Cause::HoistedGuard(site) => !self.sites[site as usize].is_pinned.load(Relaxed),
            _ => setbacks & cause.setback() == 0,
        }
    }

    pub(super) fn runs(&self, block: Block) -> u32 {
        self.blocks[block].runs.load(Relaxed)
    }

    pub(super) fn handovers(&self, header: Block) -> u32 {
        self.blocks[header].handovers.load(Relaxed)
    }

    /// The narrowest form whose guard has not kept failing.
    pub(super) fn floor(&self, site: Site) -> Form {
        Form::ALL[usize::from(self.sites[site as usize].floor.load(Relaxed))]
    }

    /// The narrowest form that covers nearly all of a site's `runs`.
    pub(super) fn usual_form(&self, site: Site, runs: u32) -> Form {
        let is_common = |misses: &&AtomicU32| {
            let misses = misses.load(Relaxed);
            misses > runs / 2 || misses >= FEW_MISSES.max(runs / RUNS_FOR_A_MISS)
        };
        match runs {
            0 => Form::Guarded,
            _ => Form::ALL[self.sites[site as usize].misses.iter().take_while(is_common).count()],
        }
    }
}

#[inline]
fn increment(counter: &AtomicU32) {
    counter.store(counter.load(Relaxed).saturating_add(1), Relaxed);
}
