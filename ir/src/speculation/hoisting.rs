//! Speculative loop-invariant code motion: moves guards, checks and rows ahead of their loops.
//!
//! ```text
//! for (j in range(n)) { d[i][j] min= x + d[k][j]; }    // both rows and all four checks come first
//! ```
//!
//! Whatever fails there leaves for the interpreter at the loop's header, so an error keeps its place,
//! and a check that the loop would never have reached does no harm.

use super::objects::AliasClass;
use super::{Cause, Counted, Exit, Feedback, Form, Frequencies, Objects, exit_number, with_guards};
use crate::analysis::{Flow, Loop};
use crate::edit::Aliases;
use crate::{Arith, Block, Builtin, Check, Function, Inst, Loc, Motion, Op, Type, Value, Yields};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;
use foldhash::{HashMap, HashSet};

/// From a larger loop, so much would stay live throughout that nothing is gained.
const LARGEST_LOOP: usize = 2000;
/// The fewest trips, on average, for which it pays to hoist, and to check both ends of a range.
const TRIPS_TO_HOIST: f64 = 1.5;
const TRIPS_TO_CHECK_RANGES: f64 = 3.0;
/// The most operations between a counter and an index.
const LONGEST_CHAIN: usize = 4;

pub(super) fn run<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    exits: &mut Vec<Exit<'a>>,
    frequencies: &Frequencies,
    feedback: &Feedback,
) {
    let flow = Flow::new(function);
    let objects = Objects::new(function, &flow.cfg, exits);
    let (mut aliases, mut moved) = Default::default();
    for each in &flow.loops.all {
        let preheader = flow.cfg.dominator(each.header);
        let &[template] = std::mem::take(&mut function[preheader].insts) else { continue };
        if function.size_of(&each.blocks) > LARGEST_LOOP
            || !frequencies.has_trips(each.header, TRIPS_TO_HOIST)
        {
            continue;
        }
        let mut hoister = Hoister {
            arena,
            effects: Effects::of(function, &flow, &objects, each),
            function,
            exits,
            flow: &flow,
            objects: &objects,
            frequencies,
            feedback,
            from: each,
            preheader,
            template,
            aliases: &mut aliases,
            moved: &mut moved,
            hoisted: Vec::new(),
            available: HashMap::default(),
        };
        flow.own_blocks(each).for_each(|block| hoister.hoist_from(block));
        hoister.check_ranges();
        function[preheader].insts = arena.alloc_slice_copy(&hoister.hoisted);
    }
    aliases.apply(arena, function);
}

/// What a loop does to containers.
#[derive(Default)]
struct Effects<'a> {
    /// Those whose slots it writes.
    stored: HashSet<AliasClass<'a>>,
    /// Those whose length, keys or fields it changes.
    reshaped: HashSet<AliasClass<'a>>,
    /// The outermost containers in which something may become shared.
    shared: HashSet<Value>,
}

impl<'a> Effects<'a> {
    fn of(function: &Function<'a>, flow: &Flow, objects: &Objects, within: &Loop) -> Self {
        let mut effects = Effects::default();
        let class = |value| objects.class(function, &flow.definitions, value);
        for inst in within.blocks.iter().flat_map(|&block| function[block].insts) {
            let may_share = match inst.op {
                Op::Store(_) | Op::Refill(_) | Op::Take(_) | Op::StoreShared(_) => {
                    effects.stored.insert(class(inst.args[0]));
                    continue;
                }
                Op::Unshare if inst.results.is_empty() => continue,
                Op::Retain | Op::Unshare | Op::Call(_) | Op::Parallel(..) | Op::Builtin(_) => true,
                _ => false,
            };
            let counted =
                inst.args.iter().filter(|&&arg| may_share && function.ty(arg).is_counted());
            effects.shared.extend(counted.map(|&arg| class(arg).0));
            let updates =
                matches!(inst.op, Op::Builtin(builtin) if builtin.declaration().updates());
            if updates || inst.op.properties().yields == Yields::Version {
                effects.stored.insert(class(inst.args[0]));
                effects.reshaped.insert(class(inst.args[0]));
            }
        }
        effects
    }
}

struct Hoister<'h, 'a> {
    arena: &'a Bump,
    function: &'h mut Function<'a>,
    exits: &'h mut Vec<Exit<'a>>,
    /// As things stood before any loop was changed.
    flow: &'h Flow<'a>,
    objects: &'h Objects,
    frequencies: &'h Frequencies,
    feedback: &'h Feedback,
    from: &'h Loop,
    preheader: Block,
    /// A guard that leaves at the loop's header.
    template: Inst<'a>,
    effects: Effects<'a>,
    aliases: &'h mut Aliases,
    /// The preheader and the instruction of each value that has been hoisted.
    moved: &'h mut SecondaryMap<Value, Option<(Block, Inst<'a>)>>,
    hoisted: Vec<Inst<'a>>,
    /// The results of what has been hoisted from this loop.
    available: HashMap<(Op<'a>, &'a [Value]), &'a [Value]>,
}

impl<'a> Hoister<'_, 'a> {
    fn hoist_from(&mut self, block: Block) {
        let is_usual = self.from.always_runs(&self.flow.cfg, block)
            || self.frequencies.is_usual(block, self.from.header);
        let mut kept = Vec::new();
        for (inst, guard) in with_guards(self.function[block].insts) {
            let inst = inst.map_args(self.arena, |value| self.aliases.resolve(value));
            let exit = guard.map(|guard| &self.exits[exit_number(guard)]);
            let guarded = exit.map(|exit| match exit.cause {
                Cause::Guard(site) => (Cause::HoistedGuard(site), exit.form),
                cause => (cause, exit.form),
            });
            let is_hoisted = match (inst.op, guarded) {
                (Op::Unshare, Some((cause, _))) => self.hoist_unshare(inst, cause, is_usual),
                _ if !inst.args.iter().all(|&arg| self.is_invariant(arg)) => false,
                _ => self.reuse(&inst) || is_usual && self.hoist(inst, guarded),
            };
            if !is_hoisted {
                kept.extend(guard.copied().into_iter().chain([inst]));
            }
        }
        self.function[block].insts = self.arena.alloc_slice_copy(&kept);
    }

    /// For an instruction whose operands are invariant. Returns whether it has moved.
    fn hoist(&mut self, inst: Inst<'a>, guarded: Option<(Cause, Form)>) -> bool {
        let checked = Some((Cause::HoistedCheck, Form::Guarded));
        let yields_changing = inst.results.iter().any(|&result| {
            self.function.ty(result).is_counted()
                && self.effects.reshaped.contains(&self.class(result))
        });
        match inst.op {
            _ if yields_changing => false,
            Op::Load(_) => self.hoist_load(inst),
            Op::MapHas | Op::MapFind | Op::Arcs(_) | Op::Builtin(Builtin::VertexPosition) => {
                guarded.is_some() && self.emit(inst, guarded)
            }
            // That the vertex is not none may depend on a branch.
            Op::TotalArcs(direction) => {
                let is_moved = self.emit(Inst { op: Op::Arcs(direction), ..inst }, checked);
                self.available.extend(is_moved.then_some(((inst.op, inst.args), inst.results)));
                is_moved
            }
            Op::Arith(Arith::Div | Arith::Rem, Check::Proved) | Op::Pack => false,
            Op::Arith(_, Check::Proved) => self.emit(inst, None),
            Op::Arith(..) | Op::ListIndex | Op::CheckVertex | Op::CheckNotEmpty | Op::Deeper => {
                self.emit(inst, guarded.or(checked))
            }
            op => op.properties().motion == Motion::Speculable && self.emit(inst, None),
        }
    }

    fn hoist_load(&mut self, load: Inst<'a>) -> bool {
        let [container, slot] = [load.args[0], load.args[1]];
        if self.effects.stored.contains(&self.class(container)) {
            return false;
        }
        // A slot that was proved may depend on a branch, so it gets a check of its own.
        let found = self.definition(slot).map(|inst| inst.op);
        let check = match (self.function.ty(container), self.function.ty(slot)) {
            _ if matches!(found, Some(Op::ListIndex | Op::MapFind | Op::MapEntry)) => {
                return self.emit(load, None);
            }
            (Type::List(_), _) => (Op::ListIndex, Form::Guarded),
            (_, Type::Vertex) => (Op::MapFind, Form::Full),
            _ => return false,
        };
        self.compute(check.0, load.args, (Cause::HoistedCheck, check.1)).is_some()
            && self.emit(load, None)
    }

    /// A guarded `refill` of a row that is shared puts a copy in its slot, and then starts the
    /// preheader again, since the same row may have been read under another subscript.
    fn hoist_unshare(&mut self, unshare: Inst<'a>, cause: Cause, is_usual: bool) -> bool {
        let object = self.aliases.resolve(self.objects.address(unshare.args[0]));
        let unshare = Inst { args: self.arena.alloc_slice_copy(&[object]), ..unshare };
        let root = self.class(object).0;
        if self.reuse(&unshare) {
            return true;
        }
        let form = match self.moved[object] {
            Some((home, Inst { op: Op::Load(leaf), args: &[parent, slot], .. }))
                if home == self.preheader && is_usual =>
            {
                let args = self.arena.alloc_slice_copy(&[parent, slot, object]);
                Inst { op: Op::Refill(leaf), args, ..unshare }
            }
            _ => unshare,
        };
        let is_moved = self.is_invariant(object)
            && !self.effects.shared.contains(&root)
            && self.emit(form, Some((cause, Form::Guarded)));
        match is_moved {
            true => _ = self.available.insert((Op::Unshare, unshare.args), &[]),
            // A row may be replaced only in a container that is known not to be shared.
            false => _ = self.effects.shared.insert(root),
        }
        is_moved
    }

    /// Checks each index that follows the counter at both its ends, instead of on every trip.
    fn check_ranges(&mut self) {
        let Some(mut counted) = Counted::of(self.function, self.flow, self.from) else { return };
        counted.end = self.aliases.resolve(counted.end);
        if !self.is_invariant(counted.end)
            || !self.frequencies.has_trips(self.from.header, TRIPS_TO_CHECK_RANGES)
            || !self.feedback.allows(self.from.header, Cause::HoistedRange)
        {
            return;
        }
        let (flow, from, mut proved) = (self.flow, self.from, HashSet::default());
        for block in flow.own_blocks(from).filter(|&block| from.always_runs(&flow.cfg, block)) {
            let mut kept = Vec::new();
            for (inst, guard) in with_guards(self.function[block].insts) {
                let is_checked = inst.op == Op::ListIndex
                    && guard.is_none()
                    && self.check_range(&counted, inst, &mut proved).is_some();
                if !is_checked {
                    kept.extend(guard.into_iter().chain([inst]));
                }
            }
            self.function[block].insts = self.arena.alloc_slice_copy(&kept);
        }
        for block in flow.own_blocks(from).filter(|_| !proved.is_empty()) {
            let insts = self.function[block].insts.iter().map(|&inst| match inst.op {
                Op::Arith(arith, _) if proved.contains(&inst.results[0]) => {
                    Inst { op: Op::Arith(arith, Check::Proved), ..inst }
                }
                _ => inst,
            });
            self.function[block].insts = self.arena.alloc_slice_fill_iter(insts);
        }
    }

    /// Adds to `proved` the operations that make the index. Each is monotonic in the counter, so it
    /// cannot overflow between two ends at which it does not.
    fn check_range(
        &mut self,
        counted: &Counted,
        lookup: &Inst<'a>,
        proved: &mut HashSet<Value>,
    ) -> Option<()> {
        let [list, index] = [0, 1].map(|at| self.aliases.resolve(lookup.args[at]));
        let chain = self.chain(counted.counter, index).filter(|_| self.is_invariant(list))?;
        let range = (Cause::HoistedRange, Form::Guarded);
        let first = self.function[self.preheader].terminator.targets()[0].args[counted.index];
        let mut last = counted.end;
        if !counted.is_inclusive() {
            let step = self.compute(Op::Int(counted.step), &[], range)?;
            last = self.compute(Op::Arith(Arith::Sub, Check::Checked), &[last, step], range)?;
        }
        for mut at in [self.aliases.resolve(first), last] {
            for &(inst, moving) in chain.iter().rev() {
                let Op::Arith(arith, _) = inst.op else { unreachable!("a chain is arithmetic") };
                let mut args = [0, 1].map(|side| self.aliases.resolve(inst.args[side]));
                args[moving] = at;
                at = self.compute(Op::Arith(arith, Check::Checked), &args, range)?;
            }
            self.compute(Op::ListIndex, &[list, at], range)?;
        }
        proved.extend(chain.iter().map(|(inst, _)| inst.results[0]));
        self.aliases.set(lookup.results[0], index);
        Some(())
    }

    /// The operations from `index` back to `counter`, each with its one operand that changes.
    fn chain(&self, counter: Value, mut index: Value) -> Option<Vec<(Inst<'a>, usize)>> {
        let mut chain = Vec::new();
        while index != counter {
            let inst = self.definition(index).filter(|inst| {
                matches!(inst.op, Op::Arith(Arith::Add | Arith::Sub | Arith::Mul, _))
                    && chain.len() < LONGEST_CHAIN
            })?;
            let args = [0, 1].map(|side| self.aliases.resolve(inst.args[side]));
            let moving = (0..2).find(|&side| self.is_invariant(args[1 - side]))?;
            chain.push((inst, moving));
            index = args[moving];
        }
        Some(chain)
    }

    /// Puts a new instruction that yields an int into the preheader, unless it is there.
    fn compute(&mut self, op: Op<'a>, args: &[Value], guard: (Cause, Form)) -> Option<Value> {
        let args = &*self.arena.alloc_slice_copy(args);
        if let Some(results) = self.available.get(&(op, args)) {
            return Some(results[0]);
        }
        let result = self.function.new_value(&Type::Int);
        let inst = Inst::new(self.arena, op, args, &[result], Loc::NONE);
        self.emit(inst, (!op.is_constant()).then_some(guard)).then_some(result)
    }

    /// Adds to the preheader, unless that guard has kept failing there.
    fn emit(&mut self, inst: Inst<'a>, guard: Option<(Cause, Form)>) -> bool {
        if let Some((cause, form)) = guard {
            if !self.feedback.allows(self.from.header, cause) {
                return false;
            }
            self.hoisted.push(Inst { op: Op::Guard(self.exits.len() as u32), ..self.template });
            self.exits.push(self.exits[exit_number(&self.template)].with(cause, form));
        }
        inst.results.iter().for_each(|&result| self.moved[result] = Some((self.preheader, inst)));
        self.available.insert((inst.op, inst.args), inst.results);
        self.hoisted.push(inst);
        true
    }

    /// Lets the same instruction stand for this one, if it has been hoisted.
    fn reuse(&mut self, inst: &Inst<'a>) -> bool {
        let Some(&earlier) = self.available.get(&(inst.op, inst.args)) else { return false };
        inst.results.iter().zip(earlier).for_each(|(&own, &other)| self.aliases.set(own, other));
        true
    }

    fn definition(&self, value: Value) -> Option<Inst<'a>> {
        self.moved[value].map(|(_, inst)| inst).or(self.flow.definitions.of(value).inst.copied())
    }

    /// Compiled code makes a constant anew at each use, wherever it is defined.
    fn is_invariant(&self, value: Value) -> bool {
        let home = self.moved[value].map_or(self.flow.definitions.of(value).block, |it| it.0);
        !self.flow.loops.contains(self.from, home)
            || self.definition(value).is_some_and(|inst| inst.op.is_constant())
    }

    fn class(&self, container: Value) -> AliasClass<'a> {
        self.objects.class(self.function, &self.flow.definitions, container)
    }
}
