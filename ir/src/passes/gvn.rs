//! Global value numbering: reuses the results of dominating instructions, folds constants, and
//! settles branches whose condition is already known.
//!
//! ```text
//! if (d < dist[v]) { dist[v] = d; }    // the store uses the slot that the read found
//! ```

use super::shapes::Shapes;
use crate::analysis::{Cfg, Definitions};
use crate::edit::Aliases;
use crate::{
    Arith, Block, Builtin, Check, Cond, Function, Inst, Motion, Op, Terminator, Type, Value,
};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;
use foldhash::HashMap;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let cfg = Cfg::new(function);
    let definitions = Definitions::new(function);
    let mut gvn = Gvn {
        arena,
        cfg: &cfg,
        shapes: Shapes::new(function, &cfg),
        defined: function.types.keys().map(|v| (v, definitions.of(v).inst.copied())).collect(),
        aliases: Aliases::default(),
        available: HashMap::default(),
        conditions: HashMap::default(),
        block: Block::ENTRY,
    };
    for block in cfg.dominator_preorder() {
        gvn.enter(function, block);
        let insts = function[block].insts.iter();
        let kept: Vec<_> = insts.filter_map(|inst| gvn.visit(arena, function, inst)).collect();
        function[block].insts = arena.alloc_slice_copy(&kept);
        function[block].terminator = gvn.terminator(arena, function[block].terminator);
    }
}

/// An operation, its first operand and the others.
type Expression<'a> = (Op<'a>, Option<Value>, &'a [Value]);

struct Gvn<'c, 'a> {
    arena: &'a Bump,
    cfg: &'c Cfg,
    shapes: Shapes,
    /// The instruction that defines each value, as this pass has rewritten it.
    defined: SecondaryMap<Value, Option<Inst<'a>>>,
    aliases: Aliases,
    /// Entries count only where their block dominates. Blocks come in a preorder of the dominator
    /// tree, so one that no longer does can be overwritten.
    available: HashMap<Expression<'a>, (Block, &'a [Value])>,
    conditions: HashMap<Value, (Block, bool)>,
    block: Block,
}

/// What an instruction comes to.
enum Folded<'a> {
    Constant(Op<'a>),
    Same(Value),
}

impl<'a> Gvn<'_, 'a> {
    fn enter(&mut self, function: &Function, block: Block) {
        self.block = block;
        if let [edge] = self.cfg.predecessors(block)
            && let Terminator::Branch(condition, targets) = function[edge.from].terminator
        {
            self.conditions.insert(condition, (block, targets[0].block == block));
        }
    }

    /// The instruction as it stays, if it does.
    fn visit(
        &mut self,
        arena: &'a Bump,
        function: &Function<'a>,
        inst: &Inst<'a>,
    ) -> Option<Inst<'a>> {
        let mut inst = inst.map_args(arena, |value| self.aliases.resolve(value));
        if inst.op == Op::MapGet
            && let Some(&[slot]) = self.find(self.expression(Op::MapFind, &inst.args[..2]))
        {
            (inst.op, inst.args) = (Op::Load(0), arena.alloc_slice_copy(&[inst.args[0], slot]));
        }
        match self.fold(function, &inst) {
            Some(Folded::Same(value)) => return self.replace(&inst, &[value]),
            Some(Folded::Constant(op)) => (inst.op, inst.args) = (op, &[]),
            None => {}
        }
        if let (Op::Arith(Arith::Add | Arith::Mul, _), &[a, b]) = (inst.op, inst.args)
            && self.int(a).is_some()
        {
            inst.args = arena.alloc_slice_copy(&[b, a]);
        }
        if inst.op == Op::MapEntry
            && let Some(&[slot]) = self.find(self.expression(Op::MapFind, inst.args))
        {
            return self.replace(&inst, &[inst.args[0], slot]);
        }
        if can_reuse(function, &inst) {
            let expression = self.expression(inst.op, inst.args);
            match self.find(expression) {
                // Two structs may have the same leaves.
                Some(&[other]) if function.ty(other) != function.ty(inst.results[0]) => {}
                Some(earlier) => return self.replace(&inst, earlier),
                None => self.record(expression, inst.results),
            }
        }
        self.record_consequences(function, &inst);
        inst.results.iter().for_each(|&result| self.defined[result] = Some(inst));
        Some(inst)
    }

    fn record_consequences(&mut self, function: &Function, inst: &Inst<'a>) {
        let checked_vertex = match inst.op {
            Op::Arcs(_) | Op::MapHas | Op::MapFind | Op::MapEntry => Some(inst.args[1]),
            Op::ArcTarget => Some(inst.results[0]),
            Op::Load(_)
                if *function.ty(inst.args[0]) == Type::List(&Type::Vertex)
                    && self.lists_vertices(inst.args[0]) =>
            {
                Some(inst.results[0])
            }
            _ => None,
        };
        if let Some(vertex) = checked_vertex {
            self.record(self.expression(Op::CheckVertex, &[vertex]), &[]);
        }
        match (inst.op, inst.args, inst.results) {
            (Op::MapEntry, &[_, key], &[map, _]) => {
                self.record(self.expression(Op::MapFind, &[map, key]), &inst.results[1..]);
            }
            (Op::KeyAt(_), &[map, _], &[key])
                if function.ty(map).key() == Some(function.ty(key)) =>
            {
                self.record(self.expression(Op::MapFind, &[map, key]), &inst.args[1..]);
            }
            // A counted element is left to be loaded again, rather than kept alive by a count.
            (Op::Store(leaf), &[_, slot, element], &[container])
                if !function.ty(element).is_counted() =>
            {
                self.record(self.expression(Op::Load(leaf), &[container, slot]), &inst.args[2..]);
            }
            _ => {}
        }
    }

    fn fold(&self, function: &Function, inst: &Inst<'a>) -> Option<Folded<'a>> {
        let int = |value: i64| Some(Folded::Constant(Op::Int(value)));
        let float =
            |value: f64| (!value.is_nan()).then(|| Folded::Constant(Op::Float(value.to_bits())));
        match (inst.op, inst.args) {
            (Op::Arith(arith, _), &[a, b]) => match (arith, self.int(a), self.int(b)) {
                (_, Some(a), Some(b)) => int(arith.apply(a, b)?),
                (Arith::Add | Arith::Sub, _, Some(0)) | (Arith::Mul | Arith::Div, _, Some(1)) => {
                    Some(Folded::Same(a))
                }
                (Arith::Add, Some(0), _) | (Arith::Mul, Some(1), _) => Some(Folded::Same(b)),
                _ => None,
            },
            (Op::Compare(cond), &[a, b]) if a == b => int(cond.holds(0, 0).into()),
            (Op::Compare(cond), &[a, b]) => int(cond.holds(self.int(a)?, self.int(b)?).into()),
            (Op::FloatArith(arith), &[a, b]) => float(arith.apply(self.float(a)?, self.float(b)?)),
            (Op::FloatCompare(cond), &[a, b]) => {
                int(cond.holds(self.float(a)?, self.float(b)?).into())
            }
            (Op::FloatUnary(unary), &[a]) => float(unary.apply(self.float(a)?)),
            (Op::IntUnary(unary), &[a]) => int(unary.apply(self.int(a)?)),
            (Op::Truncate, &[a]) => int(self.float(a)? as i64),
            (Op::Wrap32, &[a]) => int((self.int(a)? as i32).into()),
            (Op::HighHalf, &[a]) => int(self.int(a)? >> 32),
            (Op::IntToFloat, &[a]) => float(self.int(a)? as f64),
            (Op::Select, &[condition, yes, no]) => {
                let is_flag =
                    (self.int(yes), self.int(no)) == (Some(1), Some(0)) && self.is_flag(condition);
                let chosen = self.truth(condition).map(|holds| if holds { yes } else { no });
                chosen
                    .or((yes == no).then_some(yes))
                    .or(is_flag.then_some(condition))
                    .map(Folded::Same)
            }
            (Op::MapHas, _) => self.find(self.expression(Op::MapFind, inst.args)).and(int(1)),
            // Unsharing changes no element.
            (Op::Load(_), &[container, slot]) if !function.ty(inst.results[0]).is_counted() => {
                let unshared = self.defined[container].filter(|d| d.op == Op::Unshare)?;
                Some(Folded::Same(
                    self.find(self.expression(inst.op, &[unshared.args[0], slot]))?[0],
                ))
            }
            _ => None,
        }
    }

    fn terminator(&self, arena: &'a Bump, terminator: Terminator<'a>) -> Terminator<'a> {
        let terminator = terminator.map_uses(arena, |value| self.aliases.resolve(value));
        let Terminator::Branch(mut condition, mut targets) = terminator else { return terminator };
        while let Some(Inst {
            op: Op::Compare(cond @ (Cond::Eq | Cond::Ne)), args: &[a, b], ..
        }) = self.defined[condition]
            && self.int(b) == Some(0)
        {
            condition = a;
            if cond == Cond::Eq {
                targets.reverse();
            }
        }
        match self.truth(condition) {
            Some(holds) => Terminator::Jump(targets[usize::from(!holds)]),
            None => Terminator::Branch(condition, targets),
        }
    }

    fn expression(&self, op: Op<'a>, args: &[Value]) -> Expression<'a> {
        let first = args.first().map(|&it| if op.reads_only_shape() { self.shape(it) } else { it });
        // Where a proved instruction has run, the checked one would not have failed.
        let op = if let Op::Arith(arith, _) = op { Op::Arith(arith, Check::Checked) } else { op };
        (op, first, self.arena.alloc_slice_copy(args.get(1..).unwrap_or_default()))
    }

    /// Sees through the `map.entry` instructions that this pass has found to change nothing.
    fn shape(&self, mut container: Value) -> Value {
        loop {
            let shape = self.shapes.of(container);
            container = self.aliases.resolve(shape);
            if container == shape {
                return shape;
            }
        }
    }

    fn find(&self, expression: Expression<'a>) -> Option<&'a [Value]> {
        let &(block, results) = self.available.get(&expression)?;
        self.cfg.dominates(block, self.block).then_some(results)
    }

    fn record(&mut self, expression: Expression<'a>, results: &'a [Value]) {
        if self.find(expression).is_none() {
            self.available.insert(expression, (self.block, results));
        }
    }

    fn replace(&mut self, inst: &Inst, replacements: &[Value]) -> Option<Inst<'a>> {
        inst.results.iter().zip(replacements).for_each(|(&old, &new)| self.aliases.set(old, new));
        None
    }

    fn truth(&self, condition: Value) -> Option<bool> {
        let tested =
            self.conditions.get(&condition).filter(|(at, _)| self.cfg.dominates(*at, self.block));
        self.int(condition).map(|constant| constant != 0).or(tested.map(|&(_, holds)| holds))
    }

    /// Whether the runtime made this list, of vertices that it knows or of other keys.
    fn lists_vertices(&self, list: Value) -> bool {
        use Builtin::{FirstKeys, InNeighbors, InTargets, Neighbors, OutTargets, Vertices};
        let op = self.defined[list].map(|inst| inst.op);
        matches!(
            op,
            Some(Op::Builtin(
                Vertices | Neighbors | InNeighbors | OutTargets | InTargets | FirstKeys
            ))
        )
    }

    fn is_flag(&self, value: Value) -> bool {
        self.defined[value].is_some_and(|inst| inst.op.yields_flag())
    }

    fn int(&self, value: Value) -> Option<i64> {
        if let Op::Int(constant) = self.defined[value]?.op { Some(constant) } else { None }
    }

    fn float(&self, value: Value) -> Option<f64> {
        if let Op::Float(bits) = self.defined[value]?.op {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }
}

/// Whether one run of the instruction can stand for another with the same operands. A builtin that
/// makes an object cannot, since its two results would then share that object.
pub(super) fn can_reuse(function: &Function, inst: &Inst) -> bool {
    let makes_object = |builtin| {
        !matches!(builtin, Builtin::Vertices | Builtin::Name)
            && inst.results.iter().any(|&result| function.ty(result).is_counted())
    };
    inst.op.properties().motion >= Motion::Reusable
        && !matches!(inst.op, Op::Builtin(builtin) if makes_object(builtin))
}
