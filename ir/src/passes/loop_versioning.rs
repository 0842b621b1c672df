//! Loop versioning: gives a loop a second version, without presence checks, for when its maps and
//! graphs are *total*. They then hold every vertex of the run, as is usual with one graph.
//!
//! ```text
//! if (total(dist) && total(g)) { the loop, where a vertex is its own slot } else { the loop }
//! ```
//!
//! A total map cannot gain a key, so it keeps its shape and its place in memory, and the only
//! lookup that can fail is that of the none vertex. This holds throughout a loop that makes no
//! new name and only stores into the map.

use super::duplicate::duplicate;
use super::shapes::Shapes;
use super::ssa;
use crate::analysis::{CallGraph, Cfg, Definitions, Loop, Loops};
use crate::edit::Aliases;
use crate::{
    Block, BlockData, Builtin, Direction, Effects, FuncId, Function, Inst, Loc, Module, Op, Role,
    Target, Terminator, Type, Value,
};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;
use foldhash::HashSet;

/// The most instructions that are copied.
const LARGEST_LOOP: usize = 600;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let effects = CallGraph::new(module).effects(module);
    let roles = module.parallel_roles();
    for (id, function) in module.functions.iter_mut() {
        if function.insts().any(|inst| is_lookup(function, inst)) && function.add_preheaders(arena)
        {
            version_loops(arena, function, &effects, roles[id].unwrap_or_default());
        }
    }
}

/// A loop to copy, and what the copy assumes.
struct Plan<'l> {
    original: &'l Loop,
    /// Each test, with the version of its map or graph that enters the loop.
    guards: Vec<(Op<'static>, Value)>,
    /// The first result of each lookup that the guards cover.
    covered: Vec<Value>,
}

fn version_loops<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    effects: &SecondaryMap<FuncId, Effects>,
    roles: &[Role],
) {
    let original = function.clone();
    let cfg = Cfg::new(&original);
    let loops = Loops::new(&cfg);
    let planner = Planner {
        function: &original,
        cfg: &cfg,
        loops: &loops,
        definitions: Definitions::new(&original),
        families: Shapes::if_total(&original, &cfg),
        effects,
        roles,
    };
    let (mut plans, mut is_taken) = (Vec::new(), vec![false; loops.all.len()]);
    for (index, candidate) in loops.all.iter().enumerate().rev() {
        is_taken[index] = candidate.parent.is_some_and(|parent| is_taken[parent]);
        if !is_taken[index]
            && let Some(plan) = planner.plan(candidate)
        {
            is_taken[index] = true;
            plans.push(plan);
        }
    }
    if plans.is_empty() {
        return;
    }
    let entrances: Vec<_> = plans
        .iter()
        .map(|plan| add_guards(arena, function, plan, cfg.dominator(plan.original.header)))
        .collect();
    let parts: Vec<_> = plans.iter().map(|plan| &plan.original.blocks[..]).collect();
    let copies = duplicate(arena, function, &parts);
    let (mut maps, mut slots) = Default::default();
    for (plan, otherwise) in plans.iter().zip(entrances) {
        let header = plan.original.header;
        function[otherwise].terminator.targets_mut()[0].block = copies[header].unwrap_or(header);
        for &block in &plan.original.blocks {
            drop_checks(arena, &mut function[block], &plan.covered, &mut maps, &mut slots);
        }
    }
    maps.apply(arena, function);
    index_by_vertex(arena, function, &slots);
    ssa::run(arena, function);
}

/// Puts the tests between the preheader and the loop. Returns the block that they fail to, which
/// also jumps to the loop for now.
fn add_guards<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    plan: &Plan,
    preheader: Block,
) -> Block {
    let enter = BlockData::ending_in(function[preheader].terminator);
    let (otherwise, mut next) = (function.add_block(enter), function.add_block(enter));
    for &(test, subject) in &plan.guards {
        let holds = function.new_value(&Type::Int);
        let insts =
            arena.alloc_slice_copy(&[Inst::new(arena, test, &[subject], &[holds], Loc::NONE)]);
        let branch = Terminator::Branch(holds, [Target::to(next), Target::to(otherwise)]);
        next = function.add_block(BlockData { insts, ..BlockData::ending_in(branch) });
    }
    function[preheader].terminator = Terminator::Jump(Target::to(next));
    otherwise
}

fn drop_checks<'a>(
    arena: &'a Bump,
    block: &mut BlockData<'a>,
    covered: &[Value],
    maps: &mut Aliases,
    slots: &mut Aliases,
) {
    let mut insts = Vec::new();
    for inst in block.insts {
        if inst.results.first().is_none_or(|result| !covered.contains(result)) {
            insts.push(*inst);
            continue;
        }
        insts.push(Inst { op: Op::CheckVertex, args: &inst.args[1..], results: &[], ..*inst });
        match inst.op {
            Op::Arcs(direction) => insts.push(Inst { op: Op::TotalArcs(direction), ..*inst }),
            Op::MapHas => insts.push(Inst { op: Op::Int(1), args: &[], ..*inst }),
            // `map.find` yields the slot, and `map.entry` the map and the slot.
            _ => {
                let (map, slot) = inst.results.split_at(inst.results.len() - 1);
                map.iter().for_each(|&new| maps.set(new, inst.args[0]));
                slots.set(slot[0], inst.args[1]);
                insts.push(Inst {
                    op: Op::Reinterpret,
                    args: &inst.args[1..],
                    results: slot,
                    ..*inst
                });
            }
        }
    }
    block.insts = arena.alloc_slice_copy(&insts);
}

/// Elsewhere a slot stays an int, since it may meet one from the other version of its loop.
fn index_by_vertex<'a>(arena: &'a Bump, function: &mut Function<'a>, slots: &Aliases) {
    let is_affected =
        |inst: &Inst| inst.op.leaf().is_some() && slots.resolve(inst.args[1]) != inst.args[1];
    for block in function.blocks.values_mut().filter(|block| block.insts.iter().any(is_affected)) {
        block.insts = arena.alloc_slice_fill_iter(block.insts.iter().map(|inst| {
            if !is_affected(inst) {
                return *inst;
            }
            let args = arena.alloc_slice_copy(inst.args);
            args[1] = slots.resolve(args[1]);
            Inst { args, ..*inst }
        }));
    }
}

fn is_lookup(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::MapHas | Op::MapFind | Op::MapEntry => {
            matches!(function.ty(inst.args[0]), Type::Map(Type::Vertex, value) if **value != Type::Void)
        }
        op => matches!(op, Op::Arcs(_)),
    }
}

struct Planner<'p, 'a> {
    function: &'p Function<'a>,
    cfg: &'p Cfg,
    loops: &'p Loops,
    definitions: Definitions<'a>,
    /// Which values are versions of one variable, as a guide to guessing.
    families: Shapes,
    /// The effects of each function.
    effects: &'p SecondaryMap<FuncId, Effects>,
    /// Of the parameters, if the function is the body of a parallel loop.
    roles: &'p [Role],
}

impl<'p> Planner<'p, '_> {
    /// `None` also where the loops inside would do better each on its own.
    fn plan(&self, original: &'p Loop) -> Option<Plan<'p>> {
        let insts = || {
            original.blocks.iter().flat_map(|&b| self.function[b].insts.iter().map(move |i| (b, i)))
        };
        let makes_names = |(_, inst): (Block, &Inst)| {
            inst.op.effects_given(self.effects).includes(Effects::NAMES)
        };
        if self.function.size_of(&original.blocks) > LARGEST_LOOP || insts().any(makes_names) {
            return None;
        }
        let lookups: Vec<_> = insts().filter(|(_, inst)| is_lookup(self.function, inst)).collect();
        let mut plan = Plan { original, guards: Vec::new(), covered: Vec::new() };
        for &(block, lookup) in
            lookups.iter().filter(|(_, lookup)| !self.expects_gaps(lookup, &lookups))
        {
            let Some(sources) = self.sources(original, lookup.args[0]) else {
                let inner =
                    self.loops.around(block).filter(|inner| inner.header != original.header);
                if inner.is_some_and(|inner| self.sources(inner, lookup.args[0]).is_some()) {
                    return None;
                }
                continue;
            };
            if !sources.iter().any(|&source| self.is_nearly_empty(source)) {
                let direction =
                    if let Op::Arcs(direction) = lookup.op { direction } else { Direction::Out };
                for guard in sources.into_iter().map(|source| (Op::IsTotal(direction), source)) {
                    plan.guards.extend(Some(guard).filter(|guard| !plan.guards.contains(guard)));
                }
                plan.covered.push(lookup.results[0]);
            }
        }
        (!plan.guards.is_empty()).then_some(plan)
    }

    /// Whether the loop tests the map for keys, and it does not start out with all of them.
    fn expects_gaps(&self, lookup: &Inst, lookups: &[(Block, &Inst)]) -> bool {
        let family = self.families.of(lookup.args[0]);
        let operand = self.function.params().iter().position(|&param| param == family);
        match operand.map(|operand| Role::of_operand(self.roles, operand)) {
            // A partial sum starts empty.
            Some(Role::Sum | Role::Or | Role::Xor) => return true,
            // The tests of these come from the loop's translation, and say nothing of the map.
            Some(Role::Shared | Role::Min | Role::Max) => return false,
            _ => {}
        }
        let tests =
            |other: &Inst| other.op == Op::MapHas && self.families.of(other.args[0]) == family;
        self.definitions.op(family) != Some(Op::Builtin(Builtin::VertexMap))
            && lookups.iter().any(|(_, other)| tests(other))
    }

    /// Values from before the loop such that `container` is total if they all are.
    fn sources(&self, entered: &Loop, container: Value) -> Option<Vec<Value>> {
        let (mut pending, mut seen, mut sources) =
            (vec![container], HashSet::default(), Vec::new());
        while let Some(value) = pending.pop() {
            let definition = self.definitions.of(value);
            match definition.inst {
                _ if !seen.insert(value) => {}
                _ if !self.loops.contains(entered, definition.block) => sources.push(value),
                Some(inst) if definition.index == 0 && keeps_total(inst.op) => {
                    pending.push(inst.args[0])
                }
                Some(_) => return None,
                None => {
                    let (block, index) = (definition.block, definition.index);
                    pending.extend(self.cfg.arguments(self.function, block, index));
                }
            }
        }
        Some(sources)
    }

    /// Whether it is empty but for what straight-line code has put in.
    fn is_nearly_empty(&self, mut container: Value) -> bool {
        loop {
            let definition = self.definitions.of(container);
            container = match (definition.inst, self.cfg.predecessors(definition.block)) {
                (Some(inst), _) if matches!(inst.op, Op::Unshare | Op::MapEntry | Op::Store(_)) => {
                    inst.args[0]
                }
                (Some(inst), _) => return inst.op == Op::Zero,
                (None, [edge]) => edge.target(self.function).args[definition.index],
                (None, _) => return false,
            };
        }
    }
}

/// Whether the first result is total if the first operand is.
fn keeps_total(op: Op) -> bool {
    op.keeps_shape() || matches!(op, Op::MapEntry | Op::Builtin(Builtin::VertexMap))
}
