//! Who calls whom.

use crate::{Effects, FuncId, Module};

/// The calls among the functions that the entry reaches.
pub struct CallGraph {
    /// Callees before their callers, cycles aside.
    pub bottom_up: Vec<FuncId>,
    pub callees: Vec<Vec<FuncId>>,
    pub callers: Vec<Vec<FuncId>>,
    /// Whether each function can call itself, directly or not.
    pub recursive: Vec<bool>,
    /// For each function, one that stands for all that it calls and is called by.
    pub cycles: Vec<FuncId>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let count = module.functions.len();
        let callees: Vec<_> = module.function_ids().map(|id| callees_of(module, id)).collect();
        let bottom_up = postorder(&callees, module.entry, &mut vec![false; count]);
        let mut callers = vec![Vec::new(); count];
        for &caller in &bottom_up {
            for callee in &callees[caller.index()] {
                callers[callee.index()].push(caller);
            }
        }
        // Kosaraju: each walk over the reversed calls finds one strong component.
        let mut recursive = vec![false; count];
        let mut cycles: Vec<_> = module.function_ids().collect();
        let mut seen = vec![false; count];
        for &id in bottom_up.iter().rev() {
            let component = postorder(&callers, id, &mut seen);
            let is_cycle = component.len() > 1 || callees[id.index()].contains(&id);
            for member in component {
                (recursive[member.index()], cycles[member.index()]) = (is_cycle, id);
            }
        }
        CallGraph { bottom_up, callees, callers, recursive, cycles }
    }

    /// What calling each function may do. The module has no variables or reference counts.
    pub fn effects(&self, module: &Module) -> Vec<Effects> {
        let mut effects = vec![Effects::FAILS; module.functions.len()];
        let mut pending: Vec<_> = self.bottom_up.iter().rev().copied().collect();
        while let Some(id) = pending.pop() {
            let own = module[id].insts().map(|inst| inst.op.effects_given(&effects));
            let all = own.fold(Effects::FAILS, Effects::union);
            if std::mem::replace(&mut effects[id.index()], all) != all {
                pending.extend(&self.callers[id.index()]);
            }
        }
        effects
    }

    /// Marks the functions that `edges` lead to from a recursive one, and those themselves.
    pub fn spread_from_recursion(&self, edges: &[Vec<FuncId>]) -> Vec<bool> {
        let mut seen = vec![false; edges.len()];
        for &id in self.bottom_up.iter().filter(|id| self.recursive[id.index()]) {
            postorder(edges, id, &mut seen);
        }
        seen
    }
}

fn callees_of(module: &Module, id: FuncId) -> Vec<FuncId> {
    let calls = module[id].insts().filter_map(|inst| inst.op.callee());
    let mut callees: Vec<_> = calls.collect();
    callees.sort_unstable();
    callees.dedup();
    callees
}

fn postorder(edges: &[Vec<FuncId>], start: FuncId, seen: &mut [bool]) -> Vec<FuncId> {
    let mut order = Vec::new();
    let mut stack = Vec::new();
    let mut visit = |id: FuncId, stack: &mut Vec<_>| {
        if !std::mem::replace(&mut seen[id.index()], true) {
            stack.push((id, edges[id.index()].iter()));
        }
    };
    visit(start, &mut stack);
    while let Some((id, remaining)) = stack.last_mut() {
        match remaining.next() {
            Some(&next) => visit(next, &mut stack),
            None => {
                order.push(*id);
                stack.pop();
            }
        }
    }
    order
}
