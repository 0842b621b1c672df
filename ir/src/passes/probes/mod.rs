//! Readies an optimised module for the profiler. It runs after every other pass, so the code that is
//! measured is the code that would have run.

mod marks;
mod tallies;

use crate::analysis::CallGraph;
use crate::{Builtin, FuncId, Inst, Loc, Locations, Module, Op, Origin, Span};
use crate::{Probes, Site, SiteKind, TASK_WORD, Tally};
use bumpalo::Bump;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use foldhash::HashMap;

/// `line_of` gives the same number for two spans exactly if they start on one line.
pub fn insert_probes<'a>(
    arena: &'a Bump,
    module: &mut Module<'a>,
    line_of: &dyn Fn(Span) -> u32,
) -> Probes {
    let calls = CallGraph::new(module);
    let mut loads = SecondaryMap::with_capacity(module.functions.len());
    for &id in calls.bottom_up.iter().filter(|&&id| module[id].origin == Origin::Library) {
        loads[id] = module[id].insts().any(|inst| is_load(inst, &loads));
    }
    let is_probed = probed_functions(module, &calls);
    let nowhere =
        Site { loc: Loc::NONE, kind: SiteKind::Plain, caller_word: 0, is_in_library: false };
    let first_counter = FIRST_CALLER_WORD + module.functions.len() as u32;
    let mut sites = Sites {
        locations: &module.locations,
        line_of,
        cycles: &calls.cycles,
        loads,
        current: module.entry,
        origin: Origin::User,
        by_loc: HashMap::default(),
        by_frames: HashMap::default(),
        words: HashMap::default(),
        probes: Probes { sites: vec![nowhere], counters: Vec::new(), first_counter },
    };
    for (id, function) in module.functions.iter_mut() {
        if is_probed[id] {
            (sites.current, sites.origin) = (id, function.origin);
            sites.by_loc.clear();
            tallies::run(arena, function, &mut sites);
            marks::run(arena, function, &mut sites);
        }
    }
    sites.probes
}

/// The user's functions, and those of the library that are given one, which they call or have inlined.
fn probed_functions(module: &Module, calls: &CallGraph) -> PrimaryMap<FuncId, bool> {
    let mut is_probed: PrimaryMap<_, _> =
        module.functions.values().map(|function| function.origin == Origin::User).collect();
    for &id in &calls.bottom_up {
        is_probed[id] = is_probed[id]
            || calls.callees[id].iter().any(|&callee| is_probed[callee])
            || module[id].insts().any(|inst| module.locations.frames(inst.loc).next().is_some());
    }
    is_probed
}

const FIRST_CALLER_WORD: u32 = TASK_WORD + 1;

/// The line, the loop and the function of each frame.
type Frames<'a> = Vec<(u32, Option<u32>, &'a str)>;

/// Numbers the sites and the counters.
struct Sites<'s, 'a> {
    locations: &'s Locations<'a>,
    line_of: &'s dyn Fn(Span) -> u32,
    cycles: &'s PrimaryMap<FuncId, FuncId>,
    /// By function, whether it is one of the library's that loads a graph file.
    loads: SecondaryMap<FuncId, bool>,
    current: FuncId,
    /// That of the current function.
    origin: Origin,
    by_loc: HashMap<(Loc, SiteKind), Option<u32>>,
    by_frames: HashMap<(u32, SiteKind, Frames<'a>), u32>,
    words: HashMap<(u32, Tally), u32>,
    probes: Probes,
}

impl Sites<'_, '_> {
    /// `None` if no source of the user's stands behind it. In a function of the library's it then has
    /// a site with no frames, which leads on to the call of that function.
    fn of(&mut self, inst: &Inst) -> Option<u32> {
        let kind = match inst.op {
            Op::Parallel(..) => SiteKind::Parallel,
            _ if is_load(inst, &self.loads) => SiteKind::Load,
            _ => SiteKind::Plain,
        };
        let caller_word = self.caller_word(self.current);
        let mut site = Site { loc: inst.loc, kind, caller_word, is_in_library: false };
        *self.by_loc.entry((inst.loc, kind)).or_insert_with(|| {
            let frames = self.locations.frames_of(site);
            let frames: Frames =
                frames.map(|it| ((self.line_of)(it.span), it.within, it.function)).collect();
            site.is_in_library = frames.is_empty();
            (!site.is_in_library || self.origin == Origin::Library).then(|| {
                *self.by_frames.entry((site.caller_word, kind, frames)).or_insert_with(|| {
                    self.probes.sites.push(site);
                    self.probes.sites.len() as u32 - 1
                })
            })
        })
    }

    fn caller_word(&self, function: FuncId) -> u32 {
        FIRST_CALLER_WORD + self.cycles[function].0
    }

    fn counter(&mut self, site: u32, tally: Tally) -> u32 {
        *self.words.entry((site, tally)).or_insert_with(|| {
            self.probes.counters.push((site, tally));
            self.probes.word_count() as u32 - 1
        })
    }
}

fn is_load(inst: &Inst, loads: &SecondaryMap<FuncId, bool>) -> bool {
    match inst.op {
        Op::Builtin(builtin) => matches!(builtin, Builtin::Load | Builtin::LoadPairs),
        Op::Call(callee) => loads[callee],
        _ => false,
    }
}
