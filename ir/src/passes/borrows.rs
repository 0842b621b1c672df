//! Decides which counted values hold a reference of their own, and which can rely on another.
//!
//! ```text
//! for (v in adjacent[u]) { ... }    // `adjacent[u]` is not counted while `adjacent` stays put
//! ```

use crate::analysis::{CallGraph, Cfg, Definitions, Liveness};
use crate::{Block, FuncId, Function, Inst, Module, Op, Passing, Role, Terminator, Type, Value};
use cranelift_entity::{PrimaryMap, SecondaryMap};

/// How each function takes each of its parameters.
pub(super) type Conventions = PrimaryMap<FuncId, Vec<Passing>>;

/// How a value stands to its object's reference count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hold {
    /// It has no count of its own, or is a constant that lives as long as the run.
    Uncounted,
    /// It must be released or handed on exactly once.
    Owned,
    /// The caller keeps it alive.
    Borrowed,
    /// It is an element of this owned value, which must outlive it unchanged.
    Inside(Value),
}

/// Sets [`Function::passing`]: a parameter is owned if the function may hand it on.
pub(super) fn infer_passing(module: &mut Module) {
    let calls = CallGraph::new(module);
    let mut passing: Conventions =
        module.functions.values().map(|f| vec![Passing::Borrowed; f.params().len()]).collect();
    // What a parallel loop only reads, it lends to every call of its body.
    let roles = module.parallel_roles();
    let mut definitions: PrimaryMap<FuncId, _> = module.function_ids().map(|_| None).collect();
    let mut pending: Vec<_> = calls.bottom_up.iter().rev().copied().collect();
    while let Some(id) = pending.pop() {
        let function = &module[id];
        let mut handed_on = SecondaryMap::<_, bool>::with_capacity(function.types.len());
        let definitions = definitions[id].get_or_insert_with(|| Definitions::new(function));
        for_each_use(function, definitions, &passing, |used| {
            handed_on[used.value] |= used.consumes
        });
        let modes = function.params().iter().enumerate().map(|(index, &param)| {
            let is_given = |roles| Role::of_operand(roles, index).is_reduction();
            let is_owned =
                roles[id].map_or(handed_on[param], is_given) && function.ty(param).is_counted();
            if is_owned { Passing::Owned } else { Passing::Borrowed }
        });
        let modes: Vec<_> = modes.collect();
        if modes != passing[id] {
            passing[id] = modes;
            pending.extend(&calls.callers[id]);
        }
    }
    for (function, passing) in module.functions.values_mut().zip(passing.values()) {
        function.passing.clone_from(passing);
    }
}

/// Each value that `inst` uses, and whether it takes over that reference. A `pack` uses nothing,
/// and its user uses the leaves in its place.
pub(super) fn operands<'a>(
    inst: &Inst<'a>,
    definitions: &Definitions<'a>,
    passing: &Conventions,
) -> impl Iterator<Item = (Value, bool)> {
    let args = if inst.op == Op::Pack { &[] } else { inst.args };
    args.iter().enumerate().flat_map(move |(operand, value)| {
        let consumes = match inst.op {
            Op::Call(callee) => passing[callee][operand] == Passing::Owned,
            op => op.consumes(operand),
        };
        let pack = definitions.of(*value).inst.filter(|source| source.op == Op::Pack);
        let values = pack.map_or(std::slice::from_ref(value), |pack| pack.args);
        values.iter().map(move |&value| (value, consumes))
    })
}

/// The hold of every value. The function's blocks are in reverse postorder.
pub(super) fn classify<'a>(
    function: &Function<'a>,
    cfg: &Cfg,
    definitions: &Definitions<'a>,
    passing: &Conventions,
) -> PrimaryMap<Value, Hold> {
    let counted = |value: Value| function.ty(value).is_counted();
    let is_element =
        |value| counted(value) && definitions.op(value).is_some_and(|op| op.yields_part());
    let liveness = Liveness::new(function, cfg, definitions, |v| is_element(v).then_some(v));
    let mut uses = SecondaryMap::<_, Vec<_>>::with_capacity(function.types.len());
    let mut handovers = SecondaryMap::<_, Vec<_>>::with_capacity(function.types.len());
    for_each_use(function, definitions, passing, |used| {
        if is_element(used.value) {
            uses[used.value].push(used.at);
        }
        if used.consumes && counted(used.value) {
            handovers[used.value].push(used.at);
        }
    });

    let mut holds: PrimaryMap<_, _> = (function.types.values())
        .map(|ty| if ty.is_counted() { Hold::Owned } else { Hold::Uncounted })
        .collect();
    for (param, passing) in function.params().iter().zip(&function.passing) {
        if *passing == Passing::Borrowed && counted(*param) {
            holds[*param] = Hold::Borrowed;
        }
    }
    for &block in &cfg.order {
        for (position, inst) in function[block].insts.iter().enumerate() {
            let &[value] = inst.results else { continue };
            // The ends of an edge are interned, like string constants.
            let is_end =
                matches!(inst.op, Op::Field(_)) && *function.ty(inst.args[0]) == Type::Edge;
            if inst.op.is_constant() || inst.op == Op::Pack || is_end {
                holds[value] = Hold::Uncounted;
            } else if is_element(value) {
                let is_live_at = |&(at, index): &Position| {
                    let is_defined =
                        if at == block { position < index } else { liveness.is_live_in(at, value) };
                    let targets = function[at].terminator.targets();
                    is_defined
                        && (uses[value].iter().any(|u| u.0 == at && u.1 >= index)
                            || targets.iter().any(|to| liveness.is_live_in(to.block, value)))
                };
                let inside = |owner: Value| {
                    let outlives = handovers[owner].iter().any(is_live_at);
                    if outlives { Hold::Owned } else { Hold::Inside(owner) }
                };
                holds[value] = match holds[inst.args[0]] {
                    Hold::Owned => inside(inst.args[0]),
                    Hold::Inside(owner) => inside(owner),
                    Hold::Borrowed | Hold::Uncounted => Hold::Borrowed,
                };
            }
        }
    }
    holds
}

/// A block, and the index of an instruction in it. The terminator follows the last.
type Position = (Block, usize);

struct Use {
    value: Value,
    at: Position,
    consumes: bool,
}

fn for_each_use<'a>(
    function: &Function<'a>,
    definitions: &Definitions<'a>,
    passing: &Conventions,
    mut visit: impl FnMut(Use),
) {
    for block in function.block_ids() {
        let data = &function[block];
        for (index, inst) in data.insts.iter().enumerate() {
            for (value, consumes) in operands(inst, definitions, passing) {
                visit(Use { value, at: (block, index), consumes });
            }
        }
        let condition = usize::from(matches!(data.terminator, Terminator::Branch(..)));
        for value in data.terminator.uses().skip(condition) {
            visit(Use { value, at: (block, data.insts.len()), consumes: true });
        }
    }
}
