//! Turns variables into values and block parameters.
//!
//! ```text
//! b1:  v1 = get x0;  v2 = add v1, v9;  set x0 v2;  jump b1
//! b1(v1):            v2 = add v1, v9;              jump b1(v2)
//! ```
//!
//! A parameter is added only where the variable is live, since a dead one would keep an old
//! version of a container alive.

use crate::analysis::Cfg;
use crate::edit::{Aliases, concat};
use crate::{Block, Function, Op, Ty, Value, Variable};
use bumpalo::Bump;
use cranelift_entity::SecondaryMap;

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    let cfg = Cfg::new(function);
    let variables = usages(function, &cfg);
    if !variables.is_empty() {
        let merges = place_merges(&cfg, &variables);
        rename(arena, function, &cfg, &variables, &merges);
    }
}

type Usages<'a> = SecondaryMap<Variable, Usage<'a>>;
/// The variables that need a parameter in each block.
type Merges = SecondaryMap<Block, Vec<Variable>>;

#[derive(Clone, Default)]
struct Usage<'a> {
    ty: Option<Ty<'a>>,
    set_in: Vec<Block>,
    /// Blocks that read it before they set it.
    read_in: Vec<Block>,
}

fn usages<'a>(function: &Function<'a>, cfg: &Cfg) -> Usages<'a> {
    let mut variables = Usages::new();
    for &block in &cfg.order {
        for inst in function[block].insts {
            let (variable, value) = match inst.op {
                Op::Get(variable) => (variable, inst.results[0]),
                Op::Set(variable) => (variable, inst.args[0]),
                _ => continue,
            };

            let usage = &mut variables[variable];
            usage.ty = Some(function.ty(value));
            if usage.set_in.last() != Some(&block) {
                let is_read = matches!(inst.op, Op::Get(_));
                if is_read { &mut usage.read_in } else { &mut usage.set_in }.push(block);
            }
        }
    }
    variables
}

/// The iterated dominance frontier of each variable's assignments, where it is live.
fn place_merges(cfg: &Cfg, variables: &Usages) -> Merges {
    let frontiers = dominance_frontiers(cfg);
    let mut merges = Merges::new();
    // Each holds the last variable for which the block had that property.
    let (mut sets, mut live) = (SecondaryMap::new(), SecondaryMap::new());
    for (variable, usage) in variables.iter() {
        if let [only] = usage.set_in[..]
            && usage.read_in.iter().all(|&block| block != only && cfg.dominates(only, block))
        {
            continue;
        }
        usage.set_in.iter().for_each(|&block| sets[block] = Some(variable));
        let mut pending = usage.read_in.clone();
        while let Some(block) = pending.pop() {
            if Option::replace(&mut live[block], variable) != Some(variable) {
                let sources = cfg.predecessors(block).iter().map(|edge| edge.from);
                pending.extend(sources.filter(|&from| sets[from] != Some(variable)));
            }
        }
        pending.extend(&usage.set_in);
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                let merged = &mut merges[join];
                if live[join] == Some(variable) && merged.last() != Some(&variable) {
                    merged.push(variable);
                    pending.push(join);
                }
            }
        }
    }
    merges
}

fn dominance_frontiers(cfg: &Cfg) -> SecondaryMap<Block, Vec<Block>> {
    let mut frontiers = SecondaryMap::<_, Vec<_>>::new();
    for &join in &cfg.order {
        for edge in cfg.predecessors(join) {
            let mut block = edge.from;
            while block != cfg.dominator(join) && frontiers[block].last() != Some(&join) {
                frontiers[block].push(join);
                block = cfg.dominator(block);
            }
        }
    }
    frontiers
}

fn rename<'a>(
    arena: &'a Bump,
    function: &mut Function<'a>,
    cfg: &Cfg,
    variables: &Usages<'a>,
    merges: &Merges,
) {
    let mut versions = Versions { cfg, stacks: SecondaryMap::new(), unset: vec![] };
    let mut aliases = Aliases::default();
    let ty = |variable: Variable| variables[variable].ty.expect("a used variable has a type");
    for block in cfg.dominator_preorder() {
        let mut params = function[block].params.to_vec();
        for &variable in &merges[block] {
            let param = function.new_value(ty(variable));
            params.push(param);
            versions.set(variable, block, param);
        }
        function[block].params = arena.alloc_slice_copy(&params);

        for inst in function[block].insts {
            match inst.op {
                Op::Set(variable) => versions.set(variable, block, inst.args[0]),
                Op::Get(variable) => {
                    let value = versions.get(variable, block, || function.new_value(ty(variable)));
                    aliases.set(inst.results[0], value);
                }
                _ => {}
            }
        }

        let mut terminator = function[block].terminator;
        for target in terminator.targets_mut() {
            let passed = merges[target.block].iter().map(|&variable| {
                versions.get(variable, block, || function.new_value(ty(variable)))
            });
            target.args = concat(arena, target.args, &passed.collect::<Vec<_>>());
        }
        function[block].terminator = terminator;
    }
    function.retain_insts(arena, |inst| !matches!(inst.op, Op::Get(_) | Op::Set(_)));
    let zeros: Vec<_> = versions.unset.iter().map(|&v| function.zero_inst(arena, v)).collect();
    function[Block::ENTRY].insts = concat(arena, &zeros, function[Block::ENTRY].insts);
    aliases.apply(arena, function);
}

/// Each variable's assignments along the current path of the dominator tree.
struct Versions<'c> {
    cfg: &'c Cfg,
    stacks: SecondaryMap<Variable, Vec<(Block, Value)>>,
    /// The values that stand for variables read before any assignment.
    unset: Vec<Value>,
}

impl Versions<'_> {
    fn set(&mut self, variable: Variable, block: Block, value: Value) {
        self.stacks[variable].push((block, value));
    }

    fn get(
        &mut self,
        variable: Variable,
        block: Block,
        new_value: impl FnOnce() -> Value,
    ) -> Value {
        let stack = &mut self.stacks[variable];
        while stack.pop_if(|(home, _)| !self.cfg.dominates(*home, block)).is_some() {}
        if stack.is_empty() {
            let zero = new_value();
            self.unset.push(zero);
            stack.push((Block::ENTRY, zero));
        }
        stack[stack.len() - 1].1
    }
}
