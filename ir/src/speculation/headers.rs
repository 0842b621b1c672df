//! Decides which fields of containers' headers compiled code keeps in registers.
//!
//! ```text
//! for (v in neighbors(g, u)) { append(queue, v); total += rank[v]; }
//! ```
//!
//! What stays the same throughout is loaded *before* the loop: all of `rank`, and under a guard also the
//! address of `queue`'s elements. Its length is *carried* along with each new version: through block
//! parameters, and through each instruction that changes it. The header in memory is always up to
//! date, so any other use simply loads what it needs.

use super::{Form, Speculated};
use crate::analysis::{Flow, Loop, Loops};
use crate::{Block, Builtin, Direction, Function, Inst, Op, Type, Value, Yields};
use foldhash::{HashMap, HashSet};

/// A field of a container's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    /// The address of the slots.
    Elements,
    /// A list's length.
    Len,
    /// A vertex map's bound, below which every vertex is a key.
    Full,
    /// Of a vertex map or set: how many vertices its bitmap covers.
    Span,
    Bitmap,
    /// Of a graph's outgoing edges: where each vertex's are, and the array that holds them.
    Spans,
    Targets,
}

/// The fields to keep in registers, each under the version that [`Objects::field`] gives.
///
/// [`Objects::field`]: super::Objects::field
#[derive(Default)]
pub struct Headers {
    carried: HashMap<Value, Vec<Field>>,
    before_loops: HashMap<Block, Vec<(Value, Field)>>,
}

impl Headers {
    pub fn new(unit: &Speculated) -> Self {
        let Speculated { function, flow, objects, .. } = unit;
        let Flow { cfg, loops, definitions } = flow;
        let (mut headers, mut pending) = (Headers::default(), Vec::new());
        for &block in cfg.order.iter().rev().filter(|&&block| !unit.is_cold(block)) {
            let Some(around) = loops.around(block) else { continue };
            for (inst, exit) in unit.insts_of(block) {
                let form = exit.map_or(Form::General, |exit| exit.form);
                // A carried field takes a register even on the trips that do not use it.
                let is_worth_holding = |&&field: &&Field| {
                    around.always_runs(cfg, block)
                        || !flow.is_defined_in(around, objects.field(inst.args[0], field))
                };
                let fields = hot_fields(function, inst, form).iter().filter(is_worth_holding);
                pending.extend(fields.map(|&field| (inst.args[0], field, block)));
            }
        }
        let mut seen = HashSet::default();
        while let Some((value, field, user)) = pending.pop() {
            let Some(around) = loops.around(user) else { continue };
            let value = objects.field(value, field);
            let definition = definitions.of(value);
            if !loops.contains(around, definition.block) {
                let outermost = outermost_without(loops, around, definition.block).header;
                if seen.insert((value, field, Some(outermost))) {
                    let preheader = cfg.dominator(outermost);
                    headers.before_loops.entry(preheader).or_default().push((value, field));
                }
            } else if loops.depth(definition.block) == around.depth
                && definition.inst.is_none_or(|inst| definition.index == 0 && renews(inst.op))
                && seen.insert((value, field, None))
            {
                headers.carried.entry(value).or_default().push(field);
                let edges = cfg.predecessors(definition.block).iter();
                let inner = edges.filter(|edge| loops.contains(around, edge.from));
                match definition.inst {
                    Some(inst) => pending.push((inst.args[0], field, definition.block)),
                    None => pending.extend(inner.map(|edge| {
                        (edge.target(function).args[definition.index], field, edge.from)
                    })),
                }
            }
        }
        headers
    }

    /// The fields that go with a block's parameter, or with a container's new version.
    pub fn carried(&self, value: Value) -> &[Field] {
        self.carried.get(&value).map_or(&[], Vec::as_slice)
    }

    /// What to load at the end of a block, for the loops whose headers it immediately dominates.
    pub fn at_end_of(&self, block: Block) -> &[(Value, Field)] {
        self.before_loops.get(&block).map_or(&[], Vec::as_slice)
    }
}

/// The fields of its first operand that an instruction's common case reads.
fn hot_fields(function: &Function, inst: &Inst, form: Form) -> &'static [Field] {
    let Some(&container) = inst.args.first() else { return &[] };
    match (inst.op, function.ty(container)) {
        (Op::Len | Op::ListIndex | Op::CheckNotEmpty, Type::List(_)) => &[Field::Len],
        (Op::TotalArcs(Direction::Out), _) => &[Field::Spans, Field::Targets],
        (Op::Load(_) | Op::Store(_) | Op::StoreShared(_) | Op::Refill(_) | Op::Take(_), _) => {
            &[Field::Elements]
        }
        (Op::Append | Op::PopFront | Op::PopBack, _) => &[Field::Elements, Field::Len],
        (Op::MapHas | Op::MapFind | Op::MapEntry, Type::Map(Type::Vertex, _)) => match form {
            Form::Full => &[Field::Full],
            Form::Guarded => &[Field::Span, Field::Bitmap],
            Form::General => &[],
        },
        _ => &[],
    }
}

/// Whether the first result's fields usually follow from the first operand's.
fn renews(op: Op) -> bool {
    match op {
        Op::Builtin(builtin) => builtin == Builtin::Remove,
        _ => op.properties().yields == Yields::Version,
    }
}

/// The outermost loop around `inner` that does not hold `block`.
fn outermost_without<'l>(loops: &'l Loops, mut inner: &'l Loop, block: Block) -> &'l Loop {
    while let Some(outer) = inner.parent.map(|index| &loops.all[index])
        && !loops.contains(outer, block)
    {
        inner = outer;
    }
    inner
}
