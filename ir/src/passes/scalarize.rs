//! Scalar replacement of aggregates: gives each leaf of a tuple or struct a value of its own, in
//! blocks, calls and results alike.
//!
//! ```text
//! t = load l, i;  d = field 1 t;  u = pack x, d;  m1, s = map.entry m, u
//! t0 = load l, i;  t1 = load 1 l, i;  u = pack x, t1;  m1, s = map.entry m, u
//! ```
//!
//! An instruction that needs a whole aggregate, as a key, a new element or a builtin's operand, gets
//! a `pack` of its own just before it. The optimiser may merge and move those, so the pass runs
//! again before reference counts are inserted.

use crate::analysis::Cfg;
use crate::edit::Aliases;
use crate::{
    Arith, Builtin, Check, Function, Inst, LeafIndex, Loc, Op, Terminator, Ty, Type, Value,
};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    if !function.types.values().chain(&function.results).any(|ty| ty.is_aggregate()) {
        return;
    }
    function.results = function.results.iter().flat_map(|ty| ty.leaf_types()).collect();
    let order = Cfg::new(function).order;
    let (leaves, aliases, insts) = Default::default();
    let mut splitter = Splitter { arena, function, leaves, aliases, insts, loc: Loc::NONE };
    for block in order {
        let mut data = splitter.function[block];
        data.params = splitter.define_all(data.params);
        data.insts.iter().for_each(|inst| splitter.inst(inst));
        data.insts = arena.alloc_slice_fill_iter(splitter.insts.drain(..));
        if let Terminator::Return(values) = &mut data.terminator {
            *values = splitter.split_all(values);
        }
        for target in data.terminator.targets_mut() {
            target.args = splitter.split_all(target.args);
        }
        splitter.function[block] = data;
    }
    splitter.aliases.apply(arena, splitter.function);
}

struct Splitter<'f, 'a> {
    arena: &'a Bump,
    function: &'f mut Function<'a>,
    /// The leaves of each aggregate whose definition has been passed.
    leaves: SecondaryMap<Value, Option<&'a [Value]>>,
    /// Maps each field that turns out to be one leaf to that leaf.
    aliases: Aliases,
    /// The current block's new instructions, and the place that the next one gets.
    insts: Vec<Inst<'a>>,
    loc: Loc,
}

impl<'a> Splitter<'_, 'a> {
    fn inst(&mut self, inst: &Inst<'a>) {
        let is_aggregate = |&value: &Value| self.function.ty(value).is_aggregate();
        let yields_aggregate = inst.results.iter().any(is_aggregate);
        if !yields_aggregate && !inst.args.iter().any(is_aggregate) {
            return self.insts.push(*inst);
        }
        self.loc = inst.loc;
        match (inst.op, inst.args, inst.results) {
            (Op::Pack, parts, &[whole]) => self.leaves[whole] = Some(self.split_all(parts)),
            (Op::Field(index), &[whole], &[field]) => {
                let leaves = &self.split_all(inst.args)[self.leaves_of_field(whole, index)];
                match self.function.ty(field).is_aggregate() {
                    true => self.leaves[field] = Some(leaves),
                    false => self.aliases.set(field, leaves[0]),
                }
            }
            (Op::StoreField(index), &[old, field], &[new]) => {
                let leaves = self.arena.alloc_slice_copy(self.split_all(&[old]));
                leaves[self.leaves_of_field(old, index)].copy_from_slice(self.split_all(&[field]));
                self.leaves[new] = Some(leaves);
            }
            (Op::Zero, _, results) => {
                for &leaf in self.define_all(results) {
                    self.insts.push(self.function.zero_inst(self.arena, leaf));
                }
            }
            (Op::Call(_) | Op::Parallel(..), args, results) => {
                let (args, results) = (self.split_all(args), self.define_all(results));
                self.insts.push(Inst { args, results, ..*inst });
            }
            (Op::Load(_) | Op::KeyAt(_), args, &[part]) => self.load(inst.op, args, part),
            (Op::Take(first), &[old, slot], &[new, part]) => {
                let taken = self.take(first, old, slot, part);
                self.aliases.set(new, taken);
            }
            (Op::Store(first), &[mut container, slot, part], &[new]) => {
                // Last first, so that each store is next to the `take` of its leaf.
                for (index, &leaf) in self.split_all(&[part]).iter().enumerate().rev() {
                    let store = Op::Store(first + index as LeafIndex);
                    container = self.value(store, &[container, slot, leaf], self.function.ty(new));
                }
                self.aliases.set(new, container);
            }
            (Op::StoreShared(first), &[container, slot, part], _) => {
                for (index, &leaf) in (first..).zip(self.split_all(&[part])) {
                    self.emit(Op::StoreShared(index), &[container, slot, leaf], &[]);
                }
            }
            (Op::PopFront | Op::PopBack, &[list], &[new, element]) => {
                let slot = self.end_slot(inst.op, list);
                let emptied = self.take(0, list, slot, element);
                self.emit(inst.op, &[emptied], &[new]);
            }
            (Op::Builtin(Builtin::HeapPeek | Builtin::HeapPop), &[heap], [new @ .., item]) => {
                self.value(Op::Builtin(Builtin::PeekPriority), &[heap], &Type::Float);
                let first = self.value(Op::Int(0), &[], &Type::Int);
                self.load(Op::Load(0), &[heap, first], *item);
                if !new.is_empty() {
                    self.emit(Op::Builtin(Builtin::HeapDrop), &[heap], new);
                }
            }
            (op, args, results) => {
                assert!(!yields_aggregate, "`{op}` cannot yield an aggregate");
                let args: Vec<_> = args.iter().map(|&arg| self.packed(arg)).collect();
                self.emit(op, &args, results);
            }
        }
    }

    /// Reads each leaf of `part` with `op`, whose leaf is the first.
    fn load(&mut self, mut op: Op<'a>, args: &[Value], part: Value) {
        for &leaf in self.define_all(&[part]) {
            self.emit(op, args, &[leaf]);
            op.leaf_mut().into_iter().for_each(|index| *index += 1);
        }
    }

    /// Moves the counted leaves of `part` out of the slot, and reads the others. Gives the
    /// container's new version.
    fn take(&mut self, first: LeafIndex, mut container: Value, slot: Value, part: Value) -> Value {
        for (index, &leaf) in (first..).zip(self.define_all(&[part])) {
            if self.function.ty(leaf).is_counted() {
                let next = self.function.new_value(self.function.ty(container));
                self.emit(Op::Take(index), &[container, slot], &[next, leaf]);
                container = next;
            } else {
                self.emit(Op::Load(index), &[container, slot], &[leaf]);
            }
        }
        container
    }

    /// The slot that `pop` is about to remove.
    fn end_slot(&mut self, pop: Op, list: Value) -> Value {
        if pop == Op::PopFront {
            return self.value(Op::Int(0), &[], &Type::Int);
        }
        let operands =
            [self.value(Op::Len, &[list], &Type::Int), self.value(Op::Int(1), &[], &Type::Int)];
        self.value(Op::Arith(Arith::Sub, Check::Proved), &operands, &Type::Int)
    }

    /// The value itself, or for an aggregate a new `pack` of its leaves.
    fn packed(&mut self, value: Value) -> Value {
        match self.leaves[value] {
            Some(leaves) => self.value(Op::Pack, leaves, self.function.ty(value)),
            None => value,
        }
    }

    fn leaves_of_field(&self, whole: Value, index: u32) -> std::ops::Range<usize> {
        let aggregate = self.function.ty(whole).as_aggregate().expect("records hold no aggregates");
        aggregate.first_leaf(index)..aggregate.first_leaf(index + 1)
    }

    /// Gives each aggregate among these new leaves, and returns them in its place.
    fn define_all(&mut self, values: &[Value]) -> &'a [Value] {
        for &value in values {
            let ty = self.function.ty(value);
            if ty.is_aggregate() {
                let leaves = ty.leaf_types().map(|ty| self.function.new_value(ty));
                self.leaves[value] = Some(self.arena.alloc_slice_fill_iter(leaves));
            }
        }
        self.split_all(values)
    }

    /// The values, with each aggregate's leaves in its place.
    fn split_all(&self, values: &[Value]) -> &'a [Value] {
        let leaves =
            values.iter().flat_map(|it| self.leaves[*it].unwrap_or(std::slice::from_ref(it)));
        self.arena.alloc_slice_copy(&leaves.copied().collect::<Vec<_>>())
    }

    fn value(&mut self, op: Op<'a>, args: &[Value], ty: Ty<'a>) -> Value {
        let result = self.function.new_value(ty);
        self.emit(op, args, &[result]);
        result
    }

    fn emit(&mut self, op: Op<'a>, args: &[Value], results: &[Value]) {
        self.insts.push(Inst::new(self.arena, op, args, results, self.loc));
    }
}
