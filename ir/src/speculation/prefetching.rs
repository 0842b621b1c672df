//! Finds the rows that a loop will need a few trips later, so that compiled code can prefetch them.
//!
//! ```text
//! u = pop(queue);  for (v in neighbors(g, u)) { ... }    // the queue tells which rows come next
//! ```
//!
//! The processor cannot look that far ahead by itself, since it mispredicts each row's end. A row takes
//! two steps: first the word that tells where it is, and some trips later the row.

use super::{Counted, Form, Speculated};
use crate::analysis::{Definitions, Loop};
use crate::{Builtin, Inst, Op, Type, Value};
use foldhash::{HashMap, HashSet};

/// The fewest trips, on average, for which looking ahead pays.
const FEWEST_TRIPS: f64 = 8.0;
/// The most containers for one loop, since a processor has few buffers for misses.
const MOST_LOOKUPS: usize = 4;

#[derive(Default)]
pub struct Prefetches {
    /// The values whose successors can be read ahead, each with the direction in which they lie.
    pub cursors: HashMap<Value, i64>,
    /// The cursor that is the key of each lookup, by the lookup's first result.
    pub lookups: HashMap<Value, Value>,
    /// The other rows that a loop walks, each with about how many elements it reads. Their later cache
    /// lines are asked for at once, and not after the header has come.
    pub rows: HashMap<Value, usize>,
}

impl Prefetches {
    /// `original` also knows the values from outside a region.
    pub(super) fn plan(unit: &Speculated, original: &Definitions) -> Prefetches {
        let mut plan = Prefetches::default();
        for each in &unit.flow.loops.all {
            let has_inner_loop = unit.flow.own_blocks(each).count() < each.blocks.len();
            if has_inner_loop && unit.frequencies.has_trips(each.header, FEWEST_TRIPS) {
                plan.add_loop(unit, original, each);
            } else if !has_inner_loop {
                plan.add_rows(unit, each);
            }
        }
        plan
    }

    fn add_rows(&mut self, unit: &Speculated, of: &Loop) {
        let Some(trips) = unit.frequencies.trips(of.header) else { return };
        let reads = of.blocks.iter().flat_map(|&block| unit.function[block].insts);
        for read in reads.filter(|inst| matches!(inst.op, Op::Load(_))) {
            let row = unit.objects.address(read.args[0]);
            if matches!(unit.flow.definitions.op(row), Some(Op::Load(_)))
                && matches!(unit.function.ty(row), Type::List(_))
                && !unit.flow.is_defined_in(of, row)
                && unit.flow.is_defined_in(of, read.args[1])
            {
                self.rows.insert(row, trips as usize);
            }
        }
    }

    fn add_loop(&mut self, unit: &Speculated, original: &Definitions, of: &Loop) {
        let counted = Counted::of(&unit.function, &unit.flow, of);
        // What each key or slot follows: a cursor, its step, and whether it ascends like a counter.
        let mut keys: HashMap<_, _> =
            HashMap::from_iter(counted.map(|it| (it.counter, (it.counter, it.step, true))));
        let (mut lookups, mut seen, mut has_row) = (Vec::new(), HashSet::default(), false);
        let blocks = unit.flow.own_blocks(of).filter(|&block| !unit.is_cold(block));
        for (inst, exit) in blocks.flat_map(|block| unit.insts_of(block)) {
            let Some(&result) = inst.results.last() else { continue };
            let is_guarded = exit.is_some_and(|exit| exit.form != Form::General);
            let key = inst.args.get(1).and_then(|key| keys.get(key)).copied();
            let is_dense = || unit.function.ty(inst.args[1]) == &Type::Vertex && is_guarded;
            let is_key_type = matches!(unit.function.ty(result), Type::Int | Type::Vertex);
            let walks =
                |(cursor, ..): (Value, i64, bool)| counted.is_some_and(|it| it.counter == cursor);
            match (inst.op, key) {
                (Op::ListIndex, Some(key)) => _ = keys.insert(result, key),
                (Op::MapFind | Op::MapEntry, Some(key)) if is_dense() => {
                    _ = keys.insert(result, key)
                }
                (Op::PopFront | Op::Builtin(Builtin::HeapPop), _) if is_key_type => {
                    keys.insert(result, (result, 1, false));
                }
                (Op::Load(_) | Op::ArcTarget, _)
                    if is_key_type
                        && let Some(index) =
                            inst.args.last().and_then(|it| keys.get(it)).copied()
                        && walks(index)
                        && has_bound(unit, inst) =>
                {
                    use Builtin::{FirstKeys, Range, Vertices};
                    let source = original.op(inst.args[0]);
                    let ascends = matches!(source, Some(Op::Builtin(Vertices | FirstKeys | Range)));
                    keys.insert(result, (result, index.1, ascends));
                }
                (Op::Load(_) | Op::Arcs(_) | Op::TotalArcs(_), Some((cursor, step, ascends))) => {
                    let is_list = matches!(unit.function.ty(result), Type::List(_) | Type::Map(..));
                    let is_direct = match (inst.op, unit.function.ty(inst.args[0])) {
                        (Op::Arcs(_), _) => is_guarded,
                        (_, Type::Map(key, _)) => **key == Type::Vertex,
                        _ => true,
                    };
                    let container = unit.objects.address(inst.args[0]);
                    if is_direct && (is_list || !ascends) && seen.insert((container, cursor)) {
                        let is_row = is_list || !matches!(inst.op, Op::Load(_));
                        has_row |= is_row;
                        lookups.push((!is_row, inst.results[0], cursor, step));
                    }
                }
                _ => {}
            }
        }
        lookups.sort_by_key(|lookup| lookup.0);
        for (_, lookup, cursor, step) in lookups.into_iter().take(MOST_LOOKUPS).filter(|_| has_row)
        {
            self.lookups.insert(lookup, cursor);
            self.cursors.insert(cursor, step);
        }
    }
}

/// Whether it is known where the list or the row ends that the instruction reads.
fn has_bound(unit: &Speculated, read: &Inst) -> bool {
    match read.op {
        Op::ArcTarget => unit.flow.definitions.of(read.args[1]).inst.is_some(),
        _ => matches!(unit.function.ty(read.args[0]), Type::List(_)),
    }
}
