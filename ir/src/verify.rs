//! Checks that a module is well formed, in the blocks that can be reached:
//!
//! - Each value is defined once, and its definition dominates its uses.
//! - Jumps go to existing blocks other than the entry, and control flow is reducible.
//! - Operands, results, block arguments and returned values have the right number and types.
//! - Calls name existing functions, and the entry takes nothing and returns an integer.
//! - `passing`, once set, has an entry for each parameter.

use crate::analysis::Cfg;
use crate::{Block, Function, Inst, Module, Op, Probe, Role, Terminator, Ty, Type, Value};
use cranelift_entity::SecondaryMap;
use std::fmt;

/// What is wrong with a module, and where.
#[derive(Debug)]
pub struct VerifyError(pub(crate) String);

impl fmt::Display for VerifyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Finds the first fault in `module`.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    let entry = module.functions.get(module.entry);
    if entry.is_none_or(|entry| !entry.params().is_empty() || entry.results != [&Type::Int]) {
        return Err(VerifyError("the entry must take nothing and return an int".to_owned()));
    }
    for id in module.function_ids() {
        verify_function(module, &module[id])
            .map_err(|fault| VerifyError(format!("{id} `{}`: {fault}", module[id].name)))?;
    }
    Ok(())
}

fn verify_function<'a>(module: &Module<'a>, function: &Function<'a>) -> Result<(), String> {
    if !function.passing.is_empty() && function.passing.len() != function.params().len() {
        return Err("`passing` does not match the parameters".to_owned());
    }
    for target in function.blocks.values().flat_map(|block| block.terminator.targets()) {
        if target.block == Block::ENTRY || !function.blocks.is_valid(target.block) {
            return Err(format!("{} cannot be jumped to", target.block));
        }
    }
    let cfg = Cfg::new(function);
    let mut homes = SecondaryMap::with_capacity(function.types.len());
    for &block in &cfg.order {
        check_dominance(function, &cfg, block, &mut homes)
            .and_then(|()| check_types(module, function, block))
            .map_err(|fault| format!("{block}: {fault}"))?;
    }
    Ok(())
}

fn check_dominance(
    function: &Function,
    cfg: &Cfg,
    block: Block,
    homes: &mut SecondaryMap<Value, Option<Block>>,
) -> Result<(), String> {
    let mut step = |uses: &[Value], defines: &[Value]| {
        for &value in uses {
            if homes[value].is_none_or(|home| !cfg.dominates(home, block)) {
                return Err(format!("{value} is used where it may not be defined"));
            }
        }
        for &value in defines {
            if !function.types.is_valid(value) || homes[value].replace(block).is_some() {
                return Err(format!("{value} is defined twice or has no type"));
            }
        }
        Ok(())
    };
    let data = &function[block];
    step(&[], data.params)?;
    data.insts.iter().try_for_each(|inst| step(inst.args, inst.results))?;
    step(&data.terminator.uses().collect::<Vec<_>>(), &[])?;
    for target in data.terminator.targets() {
        if cfg.rank(target.block) <= cfg.rank(block) && !cfg.dominates(target.block, block) {
            return Err(format!("the loop at {} has a second way in", target.block));
        }
    }
    Ok(())
}

fn check_types<'a>(
    module: &Module<'a>,
    function: &Function<'a>,
    block: Block,
) -> Result<(), String> {
    let types = |values: &[Value]| values.iter().map(|&v| function.ty(v)).collect::<Vec<_>>();
    for inst in function[block].insts {
        let (args, results) = (types(inst.args), types(inst.results));
        if !is_well_typed(module, inst, &args, &results) {
            return Err(format!("{:?} cannot take {args:?} and yield {results:?}", inst.op));
        }
    }
    let terminator = &function[block].terminator;
    match *terminator {
        Terminator::Branch(condition, _) if *function.ty(condition) != Type::Int => {
            return Err(format!("the condition {condition} is not an int"));
        }
        Terminator::Return(values) if types(values) != function.results => {
            return Err("the returned values do not match the function's results".to_owned());
        }
        _ => {}
    }
    let mut targets = terminator.targets().iter();
    match targets.find(|target| types(target.args) != types(function[target.block].params)) {
        Some(target) => Err(format!("the arguments do not match {}'s parameters", target.block)),
        None => Ok(()),
    }
}

fn is_well_typed<'a>(
    module: &Module<'a>,
    inst: &Inst,
    args: &[Ty<'a>],
    results: &[Ty<'a>],
) -> bool {
    use Type::{Address, Float, Graph, Heap, Int, List, Map, String, Vertex};
    // Whether `part` is what the instruction's leaves of `whole` make up.
    let has_part = |whole: Ty<'a>, part: Ty<'a>| {
        let leaves = whole.leaf_types().skip(inst.op.leaf().map_or(0, usize::from));
        *whole != Type::Void && leaves.take(part.leaf_count()).eq(part.leaf_types())
    };
    let holds = |container: Ty<'a>, part| container.element().is_some_and(|it| has_part(it, part));
    match (inst.op, args, results) {
        (Op::Int(_), [], [Int])
        | (Op::Float(_), [], [Float])
        | (Op::String(_), [], [String])
        | (Op::Arith(..) | Op::Below, [Int, Int], [Int])
        | (Op::Compare(_), [Int, Int] | [Vertex, Vertex], [Int])
        | (Op::FloatArith(_), [Float, Float], [Float])
        | (Op::FloatUnary(_), [Float], [Float])
        | (Op::FloatCompare(_), [Float, Float], [Int])
        | (Op::IntToFloat, [Int], [Float])
        | (Op::Truncate, [Float], [Int])
        | (Op::Wrap32 | Op::HighHalf | Op::IntUnary(_), [Int], [Int])
        | (Op::Reinterpret, [Int], [Vertex])
        | (Op::Reinterpret, [Vertex], [Int])
        | (Op::WrappingAdd, [Int, Int], [Int, Int])
        | (Op::CheckVertex, [Vertex], [])
        | (Op::StringEqual, [String, String], [Int])
        | (Op::Len, [List(_) | Map(..) | Heap(_)], [Int])
        | (Op::ListIndex, [List(_), Int], [Int])
        | (Op::CheckNotEmpty, [List(_)], [])
        | (Op::IsTotal(_), [Graph | Map(Vertex, _)], [Int])
        | (Op::Arcs(_) | Op::TotalArcs(_), [Graph, Vertex], [Int, Address, Address])
        | (Op::ArcTarget, [Graph, Address, Int], [Vertex])
        | (Op::ArcWeight, [Graph, Address, Int], [Float])
        | (Op::Deeper, [Int], [Int])
        | (Op::Poll | Op::Probe(Probe::Mark(_) | Probe::Call { .. }), [], [])
        | (Op::Probe(Probe::Count(_) | Probe::Add(_)), [Int], [])
        | (Op::Set(_), [_], []) => true,
        (Op::Zero | Op::Get(_), [], [ty]) => **ty != Type::Void,
        (Op::Select, [Int, yes, no], [ty]) => yes == ty && no == ty && !ty.is_counted(),
        (Op::Pack, _, [whole @ Type::Aggregate(_)]) => {
            args.iter().flat_map(|part| part.leaf_types()).eq(whole.leaf_types())
        }
        (Op::Field(index), [record], [ty]) => record.field(index) == Some(ty),
        (Op::TakeField(index), [old @ Type::Record(_)], [new, field])
        | (Op::StoreField(index), [old @ (Type::Record(_) | Type::Aggregate(_)), field], [new]) => {
            old == new && old.field(index) == Some(field)
        }
        (Op::FirstSlot | Op::EndSlot, [Map(key, _)], [Int])
        | (Op::IsUsed, [Map(key, _), Int], [Int]) => **key != Vertex,
        (Op::KeyAt(_), [Map(key, _), Int], [result]) => **key != Vertex && has_part(key, result),
        (Op::MapHas | Op::MapFind, [map, key], [Int]) => map.key() == Some(key),
        (Op::MapGet, [Map(keys, value), key, fallback], [ty @ (Int | Float)]) => {
            keys == key && **key != Vertex && value == ty && fallback == ty
        }
        (Op::MapEntry, [map, key], [new, Int]) => map.key() == Some(key) && new == map,
        (Op::Unshare, [old @ (List(_) | Map(..) | Type::Record(_))], [new]) => old == new,
        (Op::Load(_) | Op::Store(_) | Op::Refill(_) | Op::Take(_), [container, Vertex, ..], _)
            if container.key() != Some(&Vertex) =>
        {
            false
        }
        (Op::Load(_), [container, Int | Vertex], [element]) => holds(container, element),
        (Op::Store(_) | Op::Refill(_), [old, Int | Vertex, element], [new])
        | (Op::Take(_), [old, Int | Vertex], [new, element]) => {
            old == new && !matches!(old, Heap(_)) && holds(old, element)
        }
        (Op::Append, [old @ List(held), element], [new])
        | (Op::PopFront | Op::PopBack, [old @ List(held)], [new, element]) => {
            old == new && held == element
        }
        (Op::PopFront | Op::PopBack, [old @ List(Type::Aggregate(_))], [new]) => old == new,
        (Op::StoreShared(_), [container, Int | Vertex, element], []) => {
            holds(container, element) && !element.is_counted()
        }
        (Op::Parallel(id, roles), [Int, Int, ..], [Int, changed @ ..]) => {
            let with = |wanted: fn(Role) -> bool| {
                (0..args.len())
                    .filter(move |&at| wanted(Role::of_operand(roles, at)))
                    .map(|at| &args[at])
            };
            with(|role| role != Role::Read).eq(changed)
                && module.functions.get(id).is_some_and(|body| {
                    takes(body, args) && with(Role::is_reduction).eq(&body.results)
                })
        }
        (Op::Retain | Op::Release, [ty], []) => ty.is_counted() && !ty.is_aggregate(),
        (Op::Call(id), ..) => module
            .functions
            .get(id)
            .is_some_and(|callee| takes(callee, args) && callee.results == results),
        (Op::Builtin(builtin), ..) => {
            let declaration = builtin.declaration();
            let params = declaration.params.iter().map(|(pattern, _)| *pattern);
            let patterns: Vec<_> = params.chain(declaration.results()).collect();
            let mut generics = [None; 2];
            args.len() == declaration.params.len()
                && args.len() + results.len() == patterns.len()
                && (patterns.iter().zip(args.iter().chain(results)))
                    .all(|(pattern, ty)| pattern.matches(ty, &mut generics))
        }
        _ => false,
    }
}

fn takes<'a>(function: &Function<'a>, args: &[Ty<'a>]) -> bool {
    function.params().iter().map(|&param| function.ty(param)).eq(args.iter().copied())
}
