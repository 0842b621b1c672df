//! Cuts a unit out of its function, leaves out what has never run, and inserts the guards.
//!
//! Each loop also gets a preheader that holds a lone `guard`, from which `hoisting` makes its own.

use super::{Cause, Exit, Form, Frequencies, Unit};
use crate::analysis::{Cfg, Edge, Flow, Liveness, Loop, Loops, Region};
use crate::{Block, BlockData, Function, Inst, Loc, Op, Target, Terminator, Value};
use bumpalo::Bump;
use cranelift_entity::EntitySet;
use std::collections::BTreeSet;

/// From this version of a unit on, every block is compiled.
const WHOLE_FROM_VERSION: u32 = 4;
/// From this version on nothing is speculated, which bounds the time spent on compiling again.
const GENERAL_FROM_VERSION: u32 = 10;
/// An exit with more live values takes longer to compile than the path that it replaces.
const MOST_LIVE: usize = 160;
/// In a larger function, only the loops are speculated.
const LARGEST_STRAIGHT: usize = 1500;
/// The most steps of arithmetic in a subscript that is seen to stay the same.
const LONGEST_SUBSCRIPT: u32 = 3;

pub(super) fn insert<'a>(
    arena: &'a Bump,
    original: &Function<'a>,
    unit: Unit,
) -> (Function<'a>, Vec<Exit<'a>>, Frequencies) {
    let flow = Flow::new(original);
    let whole = unit.region.and_then(|region| flow.loops.headed_by(region.blocks[0]));
    let is_inside = |value| whole.is_none_or(|whole| flow.is_defined_in(whole, value));
    let liveness =
        Liveness::new(original, &flow.cfg, &flow.definitions, |v| is_inside(v).then_some(v));
    let blocks = unit.region.map_or(&flow.cfg.order, |region| &region.blocks);
    let mut builder = Builder {
        arena,
        original,
        flow: &flow,
        liveness,
        unit,
        whole,
        is_small: original.size_of(blocks) <= LARGEST_STRAIGHT,
        function: original.clone(),
        exits: Vec::new(),
        frequencies: Frequencies::default(),
    };
    blocks.iter().for_each(|&block| builder.note_frequency(block));
    blocks.iter().for_each(|&block| builder.cut_edges(block));
    unit.region.into_iter().for_each(|region| builder.enter_at(region));
    let cfg = Cfg::new(&builder.function);
    for block in builder.function.block_ids().filter(|&block| !cfg.reaches(block)) {
        builder.function[block] = BlockData::ending_in(Terminator::Return(&[]));
    }
    for &block in blocks.iter().filter(|&&block| cfg.reaches(block)) {
        builder.guard_instructions(block);
    }
    builder.add_preheaders();
    (builder.function, builder.exits, builder.frequencies)
}

struct Builder<'b, 'a> {
    arena: &'a Bump,
    original: &'b Function<'a>,
    flow: &'b Flow<'a>,
    /// Of the values that are defined in the unit.
    liveness: Liveness,
    unit: Unit<'b>,
    /// The region's loop.
    whole: Option<&'b Loop>,
    is_small: bool,
    function: Function<'a>,
    exits: Vec<Exit<'a>>,
    frequencies: Frequencies,
}

impl<'a> Builder<'_, 'a> {
    fn note_frequency(&mut self, block: Block) {
        let feedback = self.unit.feedback;
        self.frequencies.runs[block] = feedback.runs(block);
        if self.flow.loops.headed_by(block).is_some() {
            let before = feedback.runs(self.flow.cfg.dominator(block));
            self.frequencies.entries[block] = before.saturating_sub(feedback.handovers(block));
        }
    }

    fn speculates_in(&self, block: Block) -> bool {
        self.unit.version.number < GENERAL_FROM_VERSION
            && (self.is_small || self.flow.loops.depth(block) > 0)
    }

    /// Turns the edges that leave the region, or that were never taken, into exits.
    fn cut_edges(&mut self, from: Block) {
        let Terminator::Branch(_, targets) = self.original[from].terminator else { return };
        let (loops, runs) = (&self.flow.loops, targets.map(|it| self.frequencies.runs[it.block]));
        for (index, target) in targets.into_iter().enumerate() {
            let leaves = |of: &Loop| !loops.contains(of, target.block);
            // A loop that has not ended yet surely will, perhaps once in each call of a recursion.
            let is_unseen = runs[index] == 0
                && runs[1 - index] > 0
                && !loops.around(from).is_some_and(leaves)
                && self.unit.version.number < WHOLE_FROM_VERSION
                && self.speculates_in(from)
                && self.liveness.live_in(target.block).len() + target.args.len() <= MOST_LIVE;
            let cause = match self.whole.is_some_and(leaves) {
                true => Cause::LoopEnd,
                false if is_unseen => Cause::Unseen,
                false => continue,
            };
            let (number, state) = self.exit_along(target, loops.around(from), cause);
            let exit = Inst::new(self.arena, Op::Exit(number), &state, &[], Loc::NONE);
            let insts = self.arena.alloc_slice_copy(&[exit]);
            let data = BlockData { insts, ..BlockData::ending_in(Terminator::Return(&[])) };
            let block = self.function.add_block(data);
            *Edge { from, index }.target_mut(&mut self.function) = Target::to(block);
        }
    }

    /// Replaces the entry with one that takes the region's inputs, and makes its constants.
    fn enter_at(&mut self, region: &Region) {
        let header = region.blocks[0];
        let mut params = region.inputs.clone();
        let count = self.original[header].params.len();
        for param in &mut params[..count] {
            *param = self.function.new_value(self.original.ty(*param));
        }
        let mut seen = EntitySet::new();
        let used = region.blocks.iter().flat_map(|&block| self.original[block].uses());
        let outer = used.filter(|&value| !self.is_inside(value) && seen.insert(value));
        let definitions = outer.filter_map(|value| self.flow.definitions.of(value).inst.copied());
        let constants: Vec<_> = definitions.filter(|inst| inst.op.is_constant()).collect();
        let params = &*self.arena.alloc_slice_copy(&params);
        self.function[Block::ENTRY] = BlockData {
            params,
            insts: self.arena.alloc_slice_copy(&constants),
            terminator: Terminator::Jump(Target { block: header, args: &params[..count] }),
            loc: Loc::NONE,
        };
    }

    /// Scans the block backwards, so `live` is what the current instruction and all after it need.
    fn guard_instructions(&mut self, block: Block) {
        let data = self.original[block];
        let forms: Vec<_> = (0..data.insts.len()).map(|at| self.form(block, at)).collect();
        if !self.speculates_in(block) || forms.iter().all(|&form| form == Form::General) {
            return;
        }
        let needed = data.terminator.uses().chain(self.liveness.live_out(self.original, block));
        let mut live: BTreeSet<_> = needed.filter(|&value| self.is_inside(value)).collect();
        let mut reversed = Vec::new();
        for (position, inst) in data.insts.iter().enumerate().rev() {
            inst.results.iter().for_each(|result| _ = live.remove(result));
            live.extend(inst.args.iter().filter(|&&value| self.is_inside(value)));
            reversed.push(*inst);
            if forms[position] != Form::General && live.len() <= MOST_LIVE {
                let (state, levels) =
                    self.by_level(live.iter().copied(), self.flow.loops.around(block));
                let cause = Cause::Guard(self.unit.feedback.site(block, position));
                let number = self.add_exit(block, &state, &levels, cause);
                self.exits[number as usize].form = forms[position];
                reversed.push(Inst::new(self.arena, Op::Guard(number), &state, &[], inst.loc));
            }
        }
        self.function[block].insts = self.arena.alloc_slice_fill_iter(reversed.into_iter().rev());
    }

    fn form(&self, block: Block, position: usize) -> Form {
        let (inst, feedback) = (&self.original[block].insts[position], self.unit.feedback);
        let (narrowest, site) =
            (Form::narrowest(self.original, inst), feedback.site(block, position));
        let least = narrowest.max(feedback.floor(site));
        match inst.op == Op::Unshare && self.is_same_row_throughout(block, inst.args[0]) {
            // `hoisting` copies a shared row ahead of the loop.
            true => least,
            false => least.max(feedback.usual_form(site, self.frequencies.runs[block])),
        }
    }

    /// Whether `row` is read in the loop around `block`, by a subscript that stays the same.
    fn is_same_row_throughout(&self, block: Block, row: Value) -> bool {
        let definitions = &self.flow.definitions;
        let (Some(around), Some(&Inst { op: Op::Load(_), args: &[_, slot], .. })) =
            (self.flow.loops.around(block), definitions.of(row).inst)
        else {
            return false;
        };
        let subscript = match definitions.of(slot).inst {
            Some(&Inst { op: Op::ListIndex | Op::MapFind | Op::MapEntry, args, .. }) => args[1],
            _ => slot,
        };
        self.flow.is_defined_in(around, row) && self.stays(around, subscript, LONGEST_SUBSCRIPT)
    }

    /// Whether a value is from outside the loop, or is made from such in that many steps of arithmetic.
    fn stays(&self, around: &Loop, value: Value, steps: u32) -> bool {
        !self.flow.is_defined_in(around, value)
            || self.flow.definitions.of(value).inst.is_some_and(|inst| {
                let follows = |&arg: &Value| steps > 0 && self.stays(around, arg, steps - 1);
                (inst.op.is_constant() || matches!(inst.op, Op::Arith(..)))
                    && inst.args.iter().all(follows)
            })
    }

    fn add_preheaders(&mut self) {
        self.function.add_preheaders(self.arena);
        let cfg = Cfg::new(&self.function);
        for header in Loops::new(&cfg).all.iter().map(|each| each.header) {
            let preheader = cfg.dominator(header);
            self.frequencies.runs[preheader] = self.frequencies.runs[cfg.dominator(preheader)];
            let target = self.function[preheader].terminator.targets()[0];
            if self.speculates_in(header)
                && self.liveness.live_in(header).len() + target.args.len() <= MOST_LIVE
            {
                let loops = &self.flow.loops;
                let outer = loops.headed_by(header).and_then(|own| Some(&loops.all[own.parent?]));
                let (number, state) = self.exit_along(target, outer, Cause::HoistedCheck);
                let guard = Inst::new(self.arena, Op::Guard(number), &state, &[], Loc::NONE);
                self.function[preheader].insts = self.arena.alloc_slice_copy(&[guard]);
            }
        }
    }

    /// An exit that stands for a jump from within `around`, and the values that it hands over.
    fn exit_along(&mut self, to: Target, around: Option<&Loop>, cause: Cause) -> (u32, Vec<Value>) {
        let (kept, levels) = self.by_level(self.liveness.live_in(to.block).iter().copied(), around);
        let live = [&kept, self.original[to.block].params].concat();
        (self.add_exit(to.block, &live, &levels, cause), [&kept, to.args].concat())
    }

    fn add_exit(&mut self, block: Block, live: &[Value], levels: &[usize], cause: Cause) -> u32 {
        self.exits.push(Exit {
            version: self.unit.version,
            cause,
            form: Form::Guarded,
            block,
            live: self.arena.alloc_slice_copy(live),
            levels: self.arena.alloc_slice_copy(levels),
            taken: 0.into(),
            since: 0.into(),
        });
        self.exits.len() as u32 - 1
    }

    /// Orders values by the innermost of the loops from `around` outwards that defines them. Also
    /// gives the positions at which the deeper loops' values start.
    fn by_level(
        &self,
        values: impl Iterator<Item = Value>,
        around: Option<&Loop>,
    ) -> (Vec<Value>, Vec<usize>) {
        let level = |value| {
            let mut outwards =
                std::iter::successors(around, |inner| Some(&self.flow.loops.all[inner.parent?]));
            outwards.find(|each| self.flow.is_defined_in(each, value)).map_or(0, |each| each.depth)
        };
        let mut values: Vec<_> = values.map(|value| (level(value), value)).collect();
        values.sort_unstable();
        let depths = 1..=around.map_or(0, |around| around.depth);
        let mut levels: Vec<_> =
            depths.map(|depth| values.partition_point(|it| it.0 < depth)).collect();
        levels.dedup();
        (values.into_iter().map(|(_, value)| value).collect(), levels)
    }

    fn is_inside(&self, value: Value) -> bool {
        self.whole.is_none_or(|whole| self.flow.is_defined_in(whole, value))
    }
}
