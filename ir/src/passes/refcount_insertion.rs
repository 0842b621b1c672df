//! Inserts `retain` and `release`, as few as value semantics allow.
//!
//! The last use of a value moves it, and a value is released as soon as it is dead. So in
//! `l = append(l, x)` the list's count is 1, and `unshare` copies nothing.
//!
//! Nothing is released on the way out of an error: the run's heap is freed as a whole.

use super::borrows::{self, Conventions, Hold};
use crate::analysis::{Cfg, Definitions, Edge, Liveness, ValueSet};
use crate::{Block, Function, Inst, Loc, Module, Op, Terminator, Value};
use bumpalo::Bump;
use cranelift_entity::PrimaryMap;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    borrows::infer_passing(module);
    let passing: Conventions = module.functions.values().map(|f| f.passing.clone()).collect();
    for function in module.functions.values_mut() {
        let original = function.clone();
        let cfg = Cfg::new(&original);
        let definitions = Definitions::new(&original);
        let holds = borrows::classify(&original, &cfg, &definitions, &passing);
        let liveness = Liveness::new(&original, &cfg, &definitions, |v| owner(&holds, v));
        let counter =
            Counter { arena, original: &original, definitions, passing: &passing, holds, liveness };
        let mut live = ValueSet::new(&original);
        for &block in &cfg.order {
            function[block].insts = counter.count_block(block, &mut live);
            counter.count_edges(function, block);
        }
    }
}

/// The owned value that must be alive wherever `value` is used.
fn owner(holds: &PrimaryMap<Value, Hold>, value: Value) -> Option<Value> {
    match holds[value] {
        Hold::Owned => Some(value),
        Hold::Inside(owner) => Some(owner),
        Hold::Borrowed | Hold::Uncounted => None,
    }
}

struct Counter<'a, 'p> {
    arena: &'a Bump,
    original: &'p Function<'a>,
    definitions: Definitions<'a>,
    passing: &'p Conventions,
    holds: PrimaryMap<Value, Hold>,
    liveness: Liveness,
}

impl<'a> Counter<'a, '_> {
    /// Scans the block backwards, so `live` is what is needed after the current instruction.
    fn count_block(&self, block: Block, live: &mut ValueSet) -> &'a [Inst<'a>] {
        let data = &self.original[block];
        live.clear();
        for value in self.needed_at_end(block) {
            live.insert(value);
        }
        let mut reversed = Vec::new();
        if let Terminator::Return(values) = data.terminator {
            reversed.extend(self.transfer(block, values, &[]).into_iter().rev());
        }
        for inst in data.insts.iter().rev() {
            self.release_dead(inst.results, live, &mut reversed);
            let (consumed, read): (Vec<_>, Vec<_>) =
                borrows::operands(inst, &self.definitions, self.passing)
                    .partition(|operand| operand.1);
            for owner in read.iter().filter_map(|&(value, _)| owner(&self.holds, value)) {
                if live.insert(owner) {
                    reversed.push(self.inst(Op::Release, owner));
                }
            }
            if let &[element] = inst.results
                && inst.op.yields_part()
                && self.holds[element] == Hold::Owned
            {
                reversed.push(self.inst(Op::Retain, element));
            }
            reversed.push(*inst);
            for (value, _) in consumed {
                let is_moved = match self.holds[value] {
                    Hold::Uncounted => true,
                    Hold::Owned => live.insert(value),
                    Hold::Borrowed => false,
                    Hold::Inside(owner) => {
                        if live.insert(owner) {
                            reversed.push(self.inst(Op::Release, owner));
                        }
                        false
                    }
                };
                if !is_moved {
                    reversed.push(self.inst(Op::Retain, value));
                }
            }
        }
        self.release_dead(data.params, live, &mut reversed);
        self.drop_releases_if_ending(block, &mut reversed);
        self.arena.alloc_slice_fill_iter(reversed.into_iter().rev())
    }

    fn count_edges(&self, function: &mut Function<'a>, from: Block) {
        for (index, target) in self.original[from].terminator.targets().iter().enumerate() {
            let mut insts = self.transfer(from, target.args, self.liveness.live_in(target.block));
            self.drop_releases_if_ending(target.block, &mut insts);
            if !insts.is_empty() {
                function.insert_on_edge(self.arena, Edge { from, index }, &insts);
            }
        }
    }

    /// Releases just before the run ends would only keep their operands in registers.
    fn drop_releases_if_ending(&self, block: Block, insts: &mut Vec<Inst>) {
        if self.original[block].ends_the_run() {
            insts.retain(|inst| inst.op != Op::Release);
        }
    }

    /// What it takes to leave `block`, handing on `args` and keeping `kept`.
    fn transfer(&self, block: Block, args: &[Value], kept: &[Value]) -> Vec<Inst<'a>> {
        let leaving = self.needed_at_end(block).filter(|value| kept.binary_search(value).is_err());
        let mut leaving: Vec<_> = leaving.collect();
        leaving.sort_unstable();
        leaving.dedup();
        let mut insts = Vec::new();
        for &arg in args.iter().filter(|arg| self.holds[**arg] != Hold::Uncounted) {
            match leaving.binary_search(&arg) {
                Ok(moved) => drop(leaving.remove(moved)),
                Err(_) => insts.push(self.inst(Op::Retain, arg)),
            }
        }
        insts.extend(leaving.into_iter().map(|value| self.inst(Op::Release, value)));
        insts
    }

    fn needed_at_end(&self, block: Block) -> impl Iterator<Item = Value> {
        let passed = self.original[block].terminator.uses();
        let passed = passed.filter_map(|value| owner(&self.holds, value));
        passed.chain(self.liveness.live_out(self.original, block))
    }

    fn release_dead(&self, defined: &[Value], live: &ValueSet, reversed: &mut Vec<Inst<'a>>) {
        for &value in defined {
            if self.holds[value] == Hold::Owned && !live.contains(value) {
                reversed.push(self.inst(Op::Release, value));
            }
        }
    }

    fn inst(&self, op: Op<'a>, value: Value) -> Inst<'a> {
        Inst::new(self.arena, op, &[value], &[], Loc::NONE)
    }
}
