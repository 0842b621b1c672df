//! Range analysis: removes the bounds, overflow and division checks that cannot fail, the 32-bit
//! wraps that change nothing, and the branches that go only one way. It also turns a division by a
//! power of two into a shift or a mask, where the dividend is not negative.
//!
//! ```text
//! for (int i = 0; i < len(l); i++) { total += l[i]; }    // neither `l[i]` nor `i++` is checked
//! ```
//!
//! Each integer has an interval, and some values that it is known to be below. Both are narrowed
//! by the branches that dominate the place of the check.

use super::shapes::Shapes;
use crate::analysis::{Cfg, Definitions};
use crate::edit::Aliases;
use crate::{Arith, Block, Builtin, Check, Cond, Function, Inst, Op, Terminator, Type, Value};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;

/// No container is longer.
const LONGEST: i64 = 1 << 46;
/// No run gets through more steps of 1: at one a nanosecond they take 36 years.
const MOST_STEPS: i64 = 1 << 60;
/// How many values one proof may look at.
const EFFORT: usize = 32;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    // A 32-bit counter is seen to count only once its wrap is gone.
    if function.insts().any(|inst| inst.op == Op::Wrap32) {
        prove(arena, function);
    }
    for (block, taken) in prove(arena, function) {
        function[block].terminator = Terminator::Jump(function[block].terminator.targets()[taken]);
    }
}

/// Gives each block whose branch is decided, and the target that it takes.
fn prove<'a>(arena: &'a Bump, function: &mut Function<'a>) -> Vec<(Block, usize)> {
    let mut decided = Vec::new();
    let original = function.clone();
    let cfg = Cfg::new(&original);
    let mut prover = Prover {
        function: &original,
        cfg: &cfg,
        definitions: Definitions::new(&original),
        shapes: Shapes::new(&original, &cfg),
        facts: SecondaryMap::with_default(Fact { range: Range::ALL, below: [None; 2] }),
        narrowed: Vec::new(),
        lengths: SecondaryMap::with_capacity(original.types.len()),
        aliases: Aliases::default(),
    };
    for block in cfg.dominator_preorder() {
        prover.enter(block);
        let mut kept = Vec::new();
        for inst in original[block].insts {
            let Some(mut inst) = prover.visit(block, *inst) else { continue };
            if let Some((arith, constant)) = prover.as_bit_operation(&inst) {
                let operand = function.new_value(&Type::Int);
                kept.push(Inst::new(arena, Op::Int(constant), &[], &[operand], inst.loc));
                let op = Op::Arith(arith, Check::Proved);
                inst = Inst::new(arena, op, &[inst.args[0], operand], inst.results, inst.loc);
            }
            kept.push(inst);
        }
        function[block].insts = arena.alloc_slice_copy(&kept);
        decided.extend(prover.taken_target(block).map(|taken| (block, taken)));
    }
    prover.aliases.apply(arena, function);
    decided
}

/// An interval of ints, with both ends included.
#[derive(Clone, Copy)]
struct Range(i64, i64);

#[derive(Clone, Copy)]
struct Fact {
    range: Range,
    /// The latest values found to be greater.
    below: [Option<Value>; 2],
}

struct Prover<'p, 'a> {
    function: &'p Function<'a>,
    cfg: &'p Cfg,
    definitions: Definitions<'a>,
    shapes: Shapes,
    facts: SecondaryMap<Value, Fact>,
    /// What each narrowing replaced, and the block whose dominance it depends on.
    narrowed: Vec<(Block, Value, Fact)>,
    /// For each shape, a value that is its length.
    lengths: SecondaryMap<Value, Option<Value>>,
    aliases: Aliases,
}

impl<'a> Prover<'_, 'a> {
    fn enter(&mut self, block: Block) {
        while let Some((_, value, fact)) = self.narrowed.pop_if(|n| !self.cfg.dominates(n.0, block))
        {
            self.facts[value] = fact;
        }
        for (index, &param) in self.function[block].params.iter().enumerate() {
            if block != Block::ENTRY && *self.function.ty(param) == Type::Int {
                self.facts[param] = self.merged(block, index, param);
            }
        }
        if let [edge] = self.cfg.predecessors(block)
            && let Terminator::Branch(condition, _) = self.function[edge.from].terminator
        {
            match self.definitions.of(condition).inst {
                Some(&Inst { op: Op::Compare(cond), args: &[a, b], .. }) => {
                    self.assume(block, if edge.index == 0 { cond } else { cond.negated() }, a, b);
                }
                _ if edge.index == 0 => self.exclude(block, condition, 0),
                _ => {}
            }
        }
    }

    fn taken_target(&self, block: Block) -> Option<usize> {
        let Terminator::Branch(condition, _) = self.function[block].terminator else { return None };
        let &Inst { op: Op::Compare(cond), args: &[a, b], .. } =
            self.definitions.of(condition).inst?
        else {
            return None;
        };
        let (a, b) = (self.facts[a].range, self.facts[b].range);
        [cond, cond.negated()].into_iter().position(|cond| a.surely(cond, b))
    }

    /// A loop's variable keeps the bound that it moves away from.
    fn merged(&self, block: Block, index: usize, param: Value) -> Fact {
        let (mut entering, mut steps) = (Vec::new(), Range(0, 0));
        let mut is_wrapped = true;
        for edge in self.cfg.predecessors(block) {
            let arg = edge.target(self.function).args[index];
            if self.cfg.dominates(block, edge.from) {
                steps = steps.union(self.steps_between(param, arg).unwrap_or(Range::ALL));
                is_wrapped &= self.definitions.op(arg) == Some(Op::Wrap32);
            } else {
                entering.push(self.facts[arg]);
            }
        }
        let start =
            entering.iter().map(|fact| fact.range).reduce(Range::union).unwrap_or(Range::ALL);
        let reach = |end: i64, step: i64, limit: i64| match step {
            -1..=1 => end.saturating_add(step * MOST_STEPS),
            _ => limit,
        };
        let range = Range(reach(start.0, steps.0, i64::MIN), reach(start.1, steps.1, i64::MAX));
        let range = if is_wrapped && steps.1 > 0 { start.union(Range::INT32) } else { range };
        let below = if let [only] = entering[..]
            && steps.1 == 0
        {
            only.below
        } else {
            [None; 2]
        };
        Fact { range, below }
    }

    /// If `value` is `start` plus some constants, a range that holds those and zero.
    fn steps_between(&self, start: Value, value: Value) -> Option<Range> {
        let (mut pending, mut seen, mut steps) = (vec![value], vec![start], Range(0, 0));
        while let Some(value) = pending.pop() {
            if seen.contains(&value) {
                continue;
            }
            seen.push(value);
            let definition = self.definitions.of(value);
            match definition.inst.map(|inst| (inst.op, inst.args)) {
                _ if seen.len() > EFFORT => return None,
                Some((Op::Arith(arith @ (Arith::Add | Arith::Sub), _), &[from, step])) => {
                    let step = arith.apply(0, self.definitions.int(step)?)?;
                    steps = steps.union(Range(step, step));
                    pending.push(from);
                }
                None if self.cfg.rank(definition.block)
                    > self.cfg.rank(self.definitions.of(start).block) =>
                {
                    let (block, index) = (definition.block, definition.index);
                    pending.extend(self.cfg.arguments(self.function, block, index));
                }
                _ => return None,
            }
        }
        Some(steps)
    }

    fn assume(&mut self, block: Block, cond: Cond, a: Value, b: Value) {
        let (of_a, of_b) = (self.facts[a], self.facts[b]);
        match cond {
            Cond::Gt | Cond::Ge => self.assume(block, cond.swapped(), b, a),
            Cond::Lt | Cond::Le => {
                let gap = i64::from(cond == Cond::Lt);
                let bound = if cond == Cond::Lt { Some(b) } else { of_b.below[0] };
                let below = if bound.is_some() { [bound, of_a.below[0]] } else { of_a.below };
                let range = Range(of_a.range.0, of_a.range.1.min(of_b.range.1.saturating_sub(gap)));
                self.narrow(block, a, Fact { range, below });
                let range = Range(of_b.range.0.max(of_a.range.0.saturating_add(gap)), of_b.range.1);
                self.narrow(block, b, Fact { range, ..of_b });
            }
            Cond::Ne if of_b.range.0 == of_b.range.1 => self.exclude(block, a, of_b.range.0),
            Cond::Eq | Cond::Ne => {}
        }
    }

    fn exclude(&mut self, block: Block, value: Value, excluded: i64) {
        let fact = self.facts[value];
        let lowest = fact.range.0.saturating_add((fact.range.0 == excluded).into());
        self.narrow(block, value, Fact { range: Range(lowest, fact.range.1), ..fact });
    }

    fn narrow(&mut self, block: Block, value: Value, fact: Fact) {
        let old = std::mem::replace(&mut self.facts[value], fact);
        self.narrowed.push((block, value, old));
    }

    /// The instruction as it stays, if it does.
    fn visit(&mut self, block: Block, mut inst: Inst<'a>) -> Option<Inst<'a>> {
        let mut fact = Fact { range: Range::ALL, below: [None; 2] };
        match (inst.op, inst.args) {
            (Op::Int(constant), _) => fact.range = Range(constant, constant),
            (op, _) if op.yields_flag() => fact.range = Range(0, 1),
            (Op::Wrap32, &[wide]) if Range::INT32.includes(self.facts[wide].range) => {
                self.facts[inst.results[0]] = self.facts[wide];
                self.aliases.set(inst.results[0], wide);
                return None;
            }
            (Op::IntUnary(_), _) => fact.range = Range(0, 64),
            (Op::Wrap32 | Op::HighHalf, _) => fact.range = Range::INT32,
            (Op::Len, &[container]) => {
                self.lengths[self.shapes.of(container)] = Some(inst.results[0]);
                fact.range = Range(0, LONGEST);
            }
            (Op::Arcs(_) | Op::Builtin(Builtin::NumVertices | Builtin::VertexPosition), _) => {
                fact.range = Range(0, u32::MAX.into());
            }
            (Op::Builtin(Builtin::NumEdges | Builtin::StringLength), _) => {
                fact.range = Range(0, LONGEST);
            }
            (Op::Builtin(Builtin::CharAt), _) => fact.range = Range(0, u32::from(char::MAX).into()),
            (Op::Arith(arith, _), &[a, b]) => {
                let (of_a, of_b) = (self.facts[a], self.facts[b]);
                let (range, can_fail) = of_a.range.apply(arith, of_b.range);
                fact.range = range;
                inst.op = if can_fail { inst.op } else { Op::Arith(arith, Check::Proved) };
                fact.below = match arith {
                    Arith::Sub if of_b.range.0 > 0 => [Some(a), of_a.below[0]],
                    Arith::Rem if of_b.range.0 >= 0 => [Some(b), None],
                    _ => fact.below,
                };
            }
            (Op::ListIndex, &[list, index]) => {
                let known = self.facts[index];
                let mut bounds = known.below.into_iter().flatten();
                let is_below = bounds.any(|bound| self.is_length_of(bound, list))
                    || known.range.1 < self.least_length(list);
                if known.range.0 >= 0 && is_below {
                    self.aliases.set(inst.results[0], index);
                    return None;
                }
                let range = Range(known.range.0.max(0), known.range.1.min(LONGEST));
                self.narrow(block, index, Fact { range, ..known });
            }
            (Op::CheckNotEmpty, &[list]) if self.least_length(list) > 0 => return None,
            _ => {}
        }
        inst.results.iter().take(1).for_each(|&result| self.facts[result] = fact);
        Some(inst)
    }

    /// The shift or the mask that divides a number that is not negative by a power of two.
    fn as_bit_operation(&self, inst: &Inst) -> Option<(Arith, i64)> {
        let Op::Arith(arith @ (Arith::Div | Arith::Rem), _) = inst.op else { return None };
        let divisor = self.definitions.int(inst.args[1]).filter(|it| it.count_ones() == 1)?;
        (divisor > 0 && self.facts[inst.args[0]].range.0 >= 0).then(|| match arith {
            Arith::Div => (Arith::ShiftRight, divisor.ilog2().into()),
            _ => (Arith::And, divisor - 1),
        })
    }

    fn is_length_of(&self, value: Value, list: Value) -> bool {
        let shape = self.shapes.of(list);
        let inst = |value, op| self.definitions.of(value).inst.filter(|inst| inst.op == op);
        inst(value, Op::Len).is_some_and(|len| self.shapes.of(len.args[0]) == shape)
            || inst(shape, Op::Builtin(Builtin::Repeat))
                .is_some_and(|repeat| repeat.args[1] == value)
    }

    /// A length's fact is narrowed only by tests that dominate this place.
    fn least_length(&self, list: Value) -> i64 {
        self.lengths[self.shapes.of(list)].map_or(0, |len| self.facts[len].range.0)
    }
}

impl Range {
    const ALL: Range = Range(i64::MIN, i64::MAX);
    const INT32: Range = Range(i32::MIN as i64, i32::MAX as i64);
    const SHIFT_COUNTS: Range = Range(0, 63);

    fn includes(self, other: Range) -> bool {
        self.0 <= other.0 && other.1 <= self.1
    }

    /// Whether the comparison holds for every pair from the two.
    fn surely(self, cond: Cond, other: Range) -> bool {
        match cond {
            Cond::Lt | Cond::Le => cond.holds(self.1, other.0),
            Cond::Gt | Cond::Ge => cond.holds(self.0, other.1),
            Cond::Eq | Cond::Ne => false,
        }
    }

    fn union(self, other: Range) -> Range {
        Range(self.0.min(other.0), self.1.max(other.1))
    }

    fn bitwise(self, arith: Arith, other: Range) -> Range {
        let tops = [self, other].map(|range| (range.0 >= 0).then_some(range.1));
        match (arith, tops) {
            (Arith::And, _) if let Some(top) = tops.into_iter().flatten().min() => Range(0, top),
            (_, [Some(a), Some(b)]) => {
                Range(0, i64::MAX >> (a | b | 1).leading_zeros().saturating_sub(1))
            }
            _ => Range::ALL,
        }
    }

    /// The range of a shift's result, given that the shift has not failed.
    fn shifted(self, arith: Arith, counts: Range) -> Range {
        let [least, most] = [counts.0, counts.1].map(|count| count.clamp(0, 63));
        match arith {
            Arith::ShiftRight => {
                Range((self.0 >> least).min(self.0 >> most), (self.1 >> least).max(self.1 >> most))
            }
            _ if self.0 >= 0 && self.1 <= i64::MAX >> most => {
                Range(self.0 << least, self.1 << most)
            }
            _ => Range::ALL,
        }
    }

    /// The range of the result, and whether the operation can fail.
    fn apply(self, arith: Arith, other: Range) -> (Range, bool) {
        let wide = |a: i64, b: i64| match arith {
            Arith::Add => i128::from(a) + i128::from(b),
            Arith::Sub => i128::from(a) - i128::from(b),
            _ => i128::from(a) * i128::from(b),
        };
        match arith {
            Arith::Div | Arith::Rem if other.0 < 0 => (Range::ALL, other.1 >= -1),
            Arith::Div => (Range(self.0.min(0), self.1.max(0)), other.0 == 0),
            Arith::Rem => {
                let largest = other.1.max(1) - 1;
                (Range(if self.0 >= 0 { 0 } else { -largest }, largest), other.0 == 0)
            }
            Arith::And | Arith::Or | Arith::Xor => (self.bitwise(arith, other), false),
            Arith::ShiftLeft | Arith::ShiftRight => {
                (self.shifted(arith, other), !Range::SHIFT_COUNTS.includes(other))
            }
            Arith::Add | Arith::Sub | Arith::Mul => {
                let mut corners =
                    [(self.0, other.0), (self.0, other.1), (self.1, other.0), (self.1, other.1)]
                        .map(|(a, b)| wide(a, b));
                corners.sort_unstable();
                let ends = [corners[0], corners[3]];
                let [lowest, highest] =
                    ends.map(|end| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64);
                (Range(lowest, highest), ends != [lowest.into(), highest.into()])
            }
        }
    }
}
