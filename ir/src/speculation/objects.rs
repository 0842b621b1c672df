//! Which versions of a container are one object, now that no slow path can move it.

use super::{Exit, Field, Form, exit_number, with_guards};
use crate::analysis::{Cfg, Definitions};
use crate::edit::Aliases;
use crate::passes::dead_code::{alias_constant_params, remove_params};
use crate::{Builtin, Function, Inst, Op, Ty, Value};
use bumpalo::Bump;

/// For each version of a container, the earliest one at the same address, and the earliest in which
/// each field of the header that can change has the same value.
pub struct Objects {
    addresses: Aliases,
    fields: [Aliases; CHANGING.len()],
}

const CHANGING: [Field; 3] = [Field::Elements, Field::Len, Field::Full];

/// The containers that may be one object: those of one type within one outermost container.
/// Whatever is changed in place has no other reference, so nothing else can be the same.
pub(super) type AliasClass<'a> = (Value, Ty<'a>);

impl Objects {
    pub(super) fn new(function: &Function, cfg: &Cfg, exits: &[Exit]) -> Objects {
        let insts = cfg.order.iter().flat_map(|&block| with_guards(function[block].insts));
        let versions: Vec<_> = insts
            .filter_map(|(inst, guard)| {
                let form = guard.map_or(Form::General, |guard| exits[exit_number(guard)].form);
                Some((inst, changed_in_place(inst.op, form)?))
            })
            .filter(|(inst, _)| !inst.results.is_empty())
            .collect();
        let keeping = |field: Option<Field>| {
            let mut aliases = Aliases::default();
            for (inst, changed) in &versions {
                if field.is_none_or(|field| !changed.contains(&field)) {
                    aliases.set(inst.results[0], inst.args[0]);
                }
            }
            alias_constant_params(function, cfg, &mut aliases);
            aliases
        };
        Objects { addresses: keeping(None), fields: CHANGING.map(|field| keeping(Some(field))) }
    }

    pub fn address(&self, value: Value) -> Value {
        self.addresses.resolve(value)
    }

    pub fn field(&self, container: Value, field: Field) -> Value {
        let changing = CHANGING.iter().position(|&it| it == field);
        changing.map_or(&self.addresses, |index| &self.fields[index]).resolve(container)
    }

    pub(super) fn class<'a>(
        &self,
        function: &Function<'a>,
        definitions: &Definitions,
        container: Value,
    ) -> AliasClass<'a> {
        let mut root = self.address(container);
        // The first result of a `take` is a version, and so has been resolved.
        while let Some(inst) = definitions.of(root).inst
            && (inst.op.yields_part() || matches!(inst.op, Op::Take(_) | Op::TakeField(_)))
        {
            root = self.address(inst.args[0]);
        }
        (root, function.ty(container))
    }
}

/// If the first result is the first operand at the same address, the fields that may differ.
fn changed_in_place(op: Op, form: Form) -> Option<&'static [Field]> {
    match (op, form) {
        (Op::Store(_) | Op::Refill(_) | Op::Take(_) | Op::StoreField(_) | Op::TakeField(_), _) => {
            Some(&[])
        }
        (Op::PopFront, _) => Some(&[Field::Elements, Field::Len]),
        (Op::PopBack, _) | (Op::Append, Form::Guarded) => Some(&[Field::Len]),
        (Op::MapEntry | Op::Builtin(Builtin::Remove), Form::Guarded) => {
            Some(&[Field::Len, Field::Full])
        }
        _ => None,
    }
}

/// Lets one value stand for the versions that a guard leaves unchanged, and drops the stores that
/// put a row back where it still is.
pub(super) fn merge_versions<'a>(arena: &'a Bump, function: &mut Function<'a>, exits: &[Exit]) {
    let cfg = Cfg::new(function);
    let mut aliases = Aliases::default();
    for &block in &cfg.order {
        let insts = arena.alloc_slice_copy(function[block].insts);
        for position in 1..insts.len() {
            let Op::Guard(number) = insts[position - 1].op else { continue };
            let inst = &mut insts[position];
            match (inst.op, exits[number as usize].form) {
                (Op::Unshare, _) => {}
                (Op::MapEntry, Form::Full) => inst.op = Op::MapFind,
                _ => continue,
            }
            aliases.set(inst.results[0], inst.args[0]);
            inst.results = &inst.results[1..];
        }
        function[block].insts = insts;
    }
    alias_constant_params(function, &cfg, &mut aliases);
    aliases.apply(arena, function);
    remove_params(arena, function, &cfg, |param| aliases.resolve(*param) == *param);

    let (objects, definitions) = (Objects::new(function, &cfg, exits), Definitions::new(function));
    let is_needless = |inst: &Inst| {
        let (Op::Refill(leaf), &[container, slot, row]) = (inst.op, inst.args) else {
            return false;
        };
        let source = definitions.of(objects.address(row)).inst;
        source.is_some_and(|load| load.op == Op::Load(leaf) && load.args == [container, slot])
    };
    function.retain_insts(arena, |inst| !is_needless(inst));
}
