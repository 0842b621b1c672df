//! Speculative loop-invariant code motion: moves guards, checks and rows ahead of their loops.
//!
//! ```text
//! for (j in range(n)) { d[i][j] min= x + d[k][j]; }    // both rows and all four checks come first
//! ```
//!
//! Whatever fails there leaves for the interpreter at the loop's header, so an error keeps its place,
//! and a check that the loop would never have reached does no harm.

mod counted_loops;
mod effects;

use super::objects::AliasClass;
use super::{Cause, Exit, Feedback, Form, Frequencies, Objects, exit_number, with_guards};
use crate::analysis::{Flow, Loop};
use crate::edit::Aliases;
use crate::{Arith, Block, Builtin, Check, Function, Inst, Loc, Motion, Op, Type, Value};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;
use effects::Effects;
use foldhash::HashMap;

/// From a larger loop, so much would stay live throughout that nothing is gained.
const LARGEST_LOOP: usize = 2000;
/// The fewest trips, on average, for which it pays to hoist.
const TRIPS_TO_HOIST: f64 = 1.5;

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
        hoister.hoist_by_counter();
        function[preheader].insts = arena.alloc_slice_copy(&hoister.hoisted);
    }
    aliases.apply(arena, function);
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

    /// Puts a new instruction that yields an int into the preheader, unless it is there.
    fn compute(&mut self, op: Op<'a>, args: &[Value], guard: (Cause, Form)) -> Option<Value> {
        if let (Op::Arith(arith, _), &[a, b]) = (op, args)
            && let Some(constant) =
                self.int(a).zip(self.int(b)).and_then(|(a, b)| arith.apply(a, b))
        {
            return self.compute(Op::Int(constant), &[], guard);
        }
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

    fn int(&self, value: Value) -> Option<i64> {
        if let Op::Int(constant) = self.definition(value)?.op { Some(constant) } else { None }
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
