//! Drops each result of a function that is always one of its parameters, unchanged. The callers use
//! their argument instead.
//!
//! ```text
//! void push(ref Network net, int i) { net.arcs[i].room -= 1; }    // `net.leaving` only passes through
//! ```
//!
//! Every leaf of a `ref` struct is a parameter and a result. Without this, those that a function only
//! reads would seem new after each call, so nothing read from them could be reused or hoisted.

use crate::analysis::{CallGraph, Cfg};
use crate::edit::Aliases;
use crate::{FuncId, Function, Inst, Module, Op, Terminator, Value};
use bumpalo::Bump;
use cranelift_entity::{EntitySet, SecondaryMap};
use std::collections::VecDeque;

/// Where a value comes from. The analysis is optimistic, so that it sees through recursion.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Source {
    /// No path that defines the value has been found yet.
    #[default]
    Unreached,
    Param(usize),
    Other,
}

/// The source of each result of each function.
type Summaries = SecondaryMap<FuncId, Vec<Source>>;

pub(super) fn run<'a>(arena: &'a Bump, module: &mut Module<'a>) {
    let summaries = summarize(module);
    for (id, function) in module.functions.iter_mut() {
        rewrite(arena, function, &summaries[id], &summaries);
    }
}

fn summarize(module: &Module) -> Summaries {
    let (calls, parallel_roles) = (CallGraph::new(module), module.parallel_roles());
    // The runtime calls a parallel loop's body, and expects all its results.
    let is_candidate = |id: FuncId| parallel_roles[id].is_none() && !module[id].params().is_empty();
    let mut summaries = Summaries::new();
    for (id, function) in module.functions.iter() {
        let source = if is_candidate(id) { Source::Unreached } else { Source::Other };
        summaries[id] = vec![source; function.results.len()];
    }
    let mut pending: VecDeque<_> = calls.bottom_up.iter().copied().collect();
    let mut is_pending = EntitySet::new();
    is_pending.extend(pending.iter().copied());
    while let Some(id) = pending.pop_front() {
        is_pending.remove(id);
        if summaries[id].iter().all(|&source| source == Source::Other) {
            continue;
        }
        let found = result_sources(&module[id], &summaries);
        if found != summaries[id] {
            summaries[id] = found;
            pending.extend(calls.callers[id].iter().filter(|&&caller| is_pending.insert(caller)));
        }
    }
    summaries
}

fn result_sources(function: &Function, summaries: &Summaries) -> Vec<Source> {
    let mut sources: SecondaryMap<Value, Source> = SecondaryMap::new();
    let mut results = vec![Source::Unreached; function.results.len()];
    for (index, &param) in function.params().iter().enumerate() {
        sources[param] = Source::Param(index);
    }
    let cfg = Cfg::new(function);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for &block in &cfg.order {
            for inst in function[block].insts {
                for (index, &result) in inst.results.iter().enumerate() {
                    sources[result] = match inst.op {
                        Op::Call(callee) => match summaries[callee][index] {
                            Source::Param(param) => sources[inst.args[param]],
                            source => source,
                        },
                        _ => Source::Other,
                    };
                }
            }
            if let Terminator::Return(values) = function[block].terminator {
                results.iter_mut().zip(values).for_each(|(it, &value)| _ = it.meet(sources[value]));
            }
            for target in function[block].terminator.targets() {
                let goes_back = cfg.rank(target.block) <= cfg.rank(block);
                for (&param, &arg) in function[target.block].params.iter().zip(target.args) {
                    let source = sources[arg];
                    has_changed |= sources[param].meet(source) && goes_back;
                }
            }
        }
    }
    results
}

fn rewrite<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    own: &[Source],
    summaries: &Summaries,
) {
    let forwards = |inst: &Inst| matches!(inst.op, Op::Call(callee) if summaries[callee].iter().any(Source::is_param));
    let mut aliases = Aliases::default();
    function.results = kept(&function.results, own);
    for block in function.blocks.values_mut() {
        if let Terminator::Return(values) = &mut block.terminator {
            *values = arena.alloc_slice_copy(&kept(values, own));
        }
        if !block.insts.iter().any(forwards) {
            continue;
        }
        block.insts = arena.alloc_slice_fill_iter(block.insts.iter().map(|&inst| {
            let Op::Call(callee) = inst.op else { return inst };
            for (&result, source) in inst.results.iter().zip(&summaries[callee]) {
                if let Source::Param(param) = *source {
                    aliases.set(result, inst.args[param]);
                }
            }
            Inst {
                results: arena.alloc_slice_copy(&kept(inst.results, &summaries[callee])),
                ..inst
            }
        }));
    }
    aliases.apply(arena, function);
}

/// The items that stand for results which are not forwarded.
fn kept<T: Copy>(items: &[T], sources: &[Source]) -> Vec<T> {
    let pairs = items.iter().zip(sources);
    pairs.filter(|(_, source)| !source.is_param()).map(|(&item, _)| item).collect()
}

impl Source {
    fn is_param(&self) -> bool {
        matches!(self, Source::Param(_))
    }

    /// Takes in one more way to define the value, and returns whether that changed anything.
    fn meet(&mut self, other: Source) -> bool {
        let met = match (*self, other) {
            (Source::Unreached, source) | (source, Source::Unreached) => source,
            (own, other) if own == other => own,
            _ => Source::Other,
        };
        std::mem::replace(self, met) != met
    }
}
