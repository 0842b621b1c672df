//! Who calls whom.

use crate::{Effects, FuncId, Module};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};

/// For each function, the functions at the other end of its calls.
type Calls = SecondaryMap<FuncId, Vec<FuncId>>;

/// The calls among the functions that the entry reaches.
pub struct CallGraph {
    /// Callees before their callers, cycles aside.
    pub bottom_up: Vec<FuncId>,
    pub callees: Calls,
    pub callers: Calls,
    /// The functions that can call themselves, directly or not.
    pub recursive: EntitySet<FuncId>,
    /// For each function, one that stands for all that it calls and is called by.
    pub cycles: PrimaryMap<FuncId, FuncId>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let callees: Calls = module.function_ids().map(|id| (id, callees_of(module, id))).collect();
        let bottom_up = postorder(&callees, module.entry, &mut EntitySet::new());
        let mut callers = Calls::new();
        for &caller in &bottom_up {
            for &callee in &callees[caller] {
                callers[callee].push(caller);
            }
        }
        // Kosaraju: each walk over the reversed calls finds one strong component.
        let mut recursive = EntitySet::new();
        let mut cycles: PrimaryMap<_, _> = module.function_ids().collect();
        let mut seen = EntitySet::new();
        for &id in bottom_up.iter().rev() {
            let component = postorder(&callers, id, &mut seen);
            let is_cycle = component.len() > 1 || callees[id].contains(&id);
            component.iter().for_each(|&member| cycles[member] = id);
            recursive.extend(component.into_iter().filter(|_| is_cycle));
        }
        CallGraph { bottom_up, callees, callers, recursive, cycles }
    }

    /// What calling each function may do. The module has no variables or reference counts.
    pub fn effects(&self, module: &Module) -> SecondaryMap<FuncId, Effects> {
        let mut effects = SecondaryMap::with_default(Effects::FAILS);
        let mut pending: Vec<_> = self.bottom_up.iter().rev().copied().collect();
        while let Some(id) = pending.pop() {
            let own = module[id].insts().map(|inst| inst.op.effects_given(&effects));
            let all = own.fold(Effects::FAILS, Effects::union);
            if std::mem::replace(&mut effects[id], all) != all {
                pending.extend(&self.callers[id]);
            }
        }
        effects
    }

    /// The functions that `edges` lead to from a recursive one, and those themselves.
    pub fn spread_from_recursion(&self, edges: &Calls) -> EntitySet<FuncId> {
        let mut seen = EntitySet::new();
        for &id in self.bottom_up.iter().filter(|&&id| self.recursive.contains(id)) {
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

fn postorder(edges: &Calls, start: FuncId, seen: &mut EntitySet<FuncId>) -> Vec<FuncId> {
    let mut order = Vec::new();
    let mut stack = Vec::new();
    let mut visit = |id: FuncId, stack: &mut Vec<_>| {
        if seen.insert(id) {
            stack.push((id, edges[id].iter()));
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
