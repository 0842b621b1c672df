//! Decides which fields of containers' headers compiled code keeps in registers.
//!
//! ```text
//! for (v in neighbors(g, u)) { append(queue, v); total += rank[v]; }
//! ```
//!
//! `rank` is the same value throughout, so its fields are loaded *before* the loop. `queue` has a
//! new version on each trip, so its fields are *carried* along with it: through block parameters,
//! and through each instruction that changes it, whose slow path loads them anew. The header in
//! memory is always up to date, so any other use simply loads what it needs.

use super::{Flow, Loop, Loops};
use crate::{Block, Builtin, Direction, Function, Inst, Op, Ty, Type, Value, Yields};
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

/// The fields to keep in registers, for some blocks of a function.
#[derive(Default)]
pub struct Headers<'a> {
    /// The types of the maps whose keys are tested.
    tested: HashSet<Ty<'a>>,
    carried: HashMap<Value, Vec<Field>>,
    before_loops: HashMap<Block, Vec<(Value, Field)>>,
}

impl<'a> Headers<'a> {
    /// `blocks` are the whole function, or one loop with its header first.
    pub fn new(function: &Function<'a>, flow: &Flow, blocks: &[Block]) -> Self {
        let Flow { cfg, loops, definitions } = flow;
        let whole = loops.headed_by(blocks[0]);
        let insts = || blocks.iter().flat_map(|&block| function[block].insts);
        let tests = insts().filter(|inst| inst.op == Op::MapHas);
        let tested = tests.map(|inst| function.ty(inst.args[0])).collect();
        let mut headers = Headers { tested, ..Headers::default() };
        let mut pending = Vec::new();
        for &block in blocks.iter().rev() {
            let Some(around) = loops.around(block) else { continue };
            // A carried field takes a register even on the trips that do not use it.
            let is_worth_holding = |inst: &&Inst| {
                around.always_runs(cfg, block)
                    || inst.args.first().is_some_and(|&value| !flow.is_defined_in(around, value))
            };
            for inst in function[block].insts.iter().filter(is_worth_holding) {
                let fields = headers.hot_fields(function, inst).iter();
                pending.extend(fields.map(|&field| (inst.args[0], field, block)));
            }
        }
        let mut seen = HashSet::default();
        while let Some((value, field, user)) = pending.pop() {
            let Some(around) = loops.around(user) else { continue };
            let definition = definitions.of(value);
            if !loops.contains(around, definition.block) {
                let outermost = outermost_without(loops, around, definition.block, whole).header;
                if seen.insert((value, field, Some(outermost))) {
                    headers
                        .before_loops
                        .entry(cfg.dominator(outermost))
                        .or_default()
                        .push((value, field));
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

    /// Whether a lookup in a vertex map of this type should try the full prefix before the
    /// bitmap. Code that tests for keys expects some to be missing.
    pub fn expects_full(&self, map: Ty<'a>) -> bool {
        map.element() != Some(&Type::Void) && !self.tested.contains(map)
    }

    /// The fields of its first operand that an instruction's common case reads.
    fn hot_fields(&self, function: &Function<'a>, inst: &Inst) -> &'static [Field] {
        let Some(&container) = inst.args.first() else { return &[] };
        match (inst.op, function.ty(container)) {
            (Op::Len | Op::ListIndex | Op::CheckNotEmpty, Type::List(_)) => &[Field::Len],
            (Op::TotalArcs(Direction::Out), _) => &[Field::Spans, Field::Targets],
            (Op::Load(_) | Op::Store(_) | Op::StoreShared(_) | Op::Refill(_) | Op::Take(_), _) => {
                &[Field::Elements]
            }
            (Op::Append | Op::PopFront | Op::PopBack, _) => &[Field::Elements, Field::Len],
            (Op::MapHas | Op::MapFind | Op::MapEntry, ty @ Type::Map(Type::Vertex, _)) => {
                if self.expects_full(ty) { &[Field::Full] } else { &[Field::Span, Field::Bitmap] }
            }
            _ => &[],
        }
    }
}

/// Whether the first result's fields usually follow from the first operand's.
fn renews(op: Op) -> bool {
    match op {
        Op::Builtin(builtin) => builtin == Builtin::Remove,
        _ => op.properties().yields == Yields::Version,
    }
}

/// The outermost loop around `inner` that does not hold `block`, and is no larger than `whole`.
fn outermost_without<'l>(
    loops: &'l Loops,
    mut inner: &'l Loop,
    block: Block,
    whole: Option<&Loop>,
) -> &'l Loop {
    while let Some(outer) = inner.parent.map(|index| &loops.all[index])
        && whole.is_none_or(|whole| whole.header != inner.header)
        && !loops.contains(outer, block)
    {
        inner = outer;
    }
    inner
}
