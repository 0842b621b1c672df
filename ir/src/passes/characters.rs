//! Works on a character's code, where a string of one character is made only to be looked at.
//!
//! ```text
//! a[i] == b[j]    s[i] >= "0"    ord(s[i])    // no string is made
//! ```

use crate::analysis::{Definitions, use_counts};
use crate::edit::Aliases;
use crate::{Arith, Builtin, Check, Cond, Function, Inst, Op, Type, Value};
use bumpalo::Bump;

const MAKE: Op = Op::Builtin(Builtin::CharToString);

pub(super) fn run<'a>(arena: &'a Bump, function: &mut Function<'a>) {
    if !function.insts().any(|inst| inst.op == MAKE) {
        return;
    }
    let (definitions, mut aliases) = (Definitions::new(function), Aliases::default());
    let made_from = |string| Some(definitions.of(string).inst.filter(|it| it.op == MAKE)?.args[0]);
    let literal = |string| match definitions.op(string)? {
        Op::String(text) if text.chars().nth(1).is_none() => text.chars().next(),
        _ => None,
    };
    for block in function.block_ids() {
        let mut insts = Vec::new();
        for inst in function[block].insts {
            let mut emit = |op, args: &[Value]| {
                let result = function.new_value(&Type::Int);
                insts.push(Inst::new(arena, op, args, &[result], inst.loc));
                result
            };
            let is_character = |&it: &Value| made_from(it).is_some() || literal(it).is_some();
            let replacement = match (inst.op, inst.args) {
                (Op::StringEqual | Op::Builtin(Builtin::CompareStrings), pair @ &[a, b])
                    if pair.iter().all(is_character) =>
                {
                    let codes = [a, b].map(|string| {
                        let constant = literal(string).map_or(0, u32::from).into();
                        made_from(string).unwrap_or_else(|| emit(Op::Int(constant), &[]))
                    });
                    Some(match inst.op {
                        Op::StringEqual => emit(Op::Compare(Cond::Eq), &codes),
                        _ => {
                            let flags =
                                [Cond::Gt, Cond::Lt].map(|it| emit(Op::Compare(it), &codes));
                            emit(Op::Arith(Arith::Sub, Check::Proved), &flags)
                        }
                    })
                }
                (Op::Builtin(Builtin::StringLength), &[string]) => {
                    made_from(string).map(|_| emit(Op::Int(1), &[]))
                }
                (Op::Builtin(Builtin::CharAt), &[string, position]) => {
                    made_from(string).filter(|_| definitions.int(position) == Some(0))
                }
                _ => None,
            };
            match replacement {
                Some(replacement) => aliases.set(inst.results[0], replacement),
                None => insts.push(*inst),
            }
        }
        function[block].insts = arena.alloc_slice_copy(&insts);
    }
    aliases.apply(arena, function);

    // A code that comes from a string is a character's, so making its string cannot fail.
    let (definitions, uses) = (Definitions::new(function), use_counts(function));
    function.retain_insts(arena, |inst| {
        inst.op != MAKE
            || uses[inst.results[0]] > 0
            || definitions.op(inst.args[0]) != Some(Op::Builtin(Builtin::CharAt))
    });
}
