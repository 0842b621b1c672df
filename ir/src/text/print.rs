//! Writes the text form.

use super::MNEMONICS;
use crate::{Block, Function, Inlining, Module, Op, Origin, Passing, Target, Terminator, Value};
use std::fmt::{self, Display, Formatter};

impl Display for Module<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "entry {}", self.entry)?;
        for id in self.function_ids() {
            let function = &self[id];
            let origin = if function.origin == Origin::Library { "library " } else { "" };
            let inlining = if function.inlining == Inlining::Always { "inline " } else { "" };
            write!(f, "\n{origin}{inlining}fn {id} {:?}", function.name)?;
            if !function.results.is_empty() {
                write!(f, " -> {}", commas(&function.results))?;
            }
            writeln!(f, " {{")?;
            function.block_ids().try_for_each(|block| write_block(f, function, block))?;
            writeln!(f, "}}")?;
        }
        Ok(())
    }
}

fn write_block(f: &mut Formatter<'_>, function: &Function, block: Block) -> fmt::Result {
    let data = &function[block];
    let typed = |value: &Value| format!("{value}: {}", function.ty(*value));
    let mut params: Vec<_> = data.params.iter().map(typed).collect();
    if block == Block::ENTRY {
        for (param, passing) in params.iter_mut().zip(&function.passing) {
            param.insert_str(0, if *passing == Passing::Owned { "owned " } else { "borrowed " });
        }
    }
    if params.is_empty() {
        writeln!(f, "{block}:")?;
    } else {
        writeln!(f, "{block}({}):", commas(&params))?;
    }
    for inst in data.insts {
        f.write_str("    ")?;
        if !inst.results.is_empty() {
            write!(f, "{} = ", commas(inst.results.iter().map(typed)))?;
        }
        let space = if inst.args.is_empty() { "" } else { " " };
        writeln!(f, "{}{space}{}", inst.op, commas(inst.args))?;
    }
    match data.terminator {
        Terminator::Jump(target) => writeln!(f, "    jump {target}"),
        Terminator::Branch(condition, [yes, no]) => {
            writeln!(f, "    branch {condition}, {yes}, {no}")
        }
        Terminator::Return([]) => writeln!(f, "    return"),
        Terminator::Return(values) => writeln!(f, "    return {}", commas(values)),
    }
}

impl Display for Op<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Op::Int(value) => write!(f, "int {value}"),
            Op::Float(bits) => write!(f, "float {:?}", f64::from_bits(bits)),
            Op::String(text) => write!(f, "string {text:?}"),
            Op::Field(index) => write!(f, "field {index}"),
            Op::TakeField(index) => write!(f, "take_field {index}"),
            Op::StoreField(index) => write!(f, "store_field {index}"),
            Op::Call(callee) => write!(f, "call {callee}"),
            Op::Parallel(body, roles) => write!(f, "parallel {body} {roles:?}"),
            Op::Builtin(builtin) => write!(f, "builtin {}", builtin.declaration().id),
            Op::Probe(probe) => write!(f, "probe {probe:?}"),
            Op::Guard(exit) => write!(f, "guard {exit}"),
            Op::Exit(exit) => write!(f, "exit {exit}"),
            Op::Get(variable) => write!(f, "get {variable}"),
            Op::Set(variable) => write!(f, "set {variable}"),
            mut op if let Some(leaf @ 1..) = op.leaf() => {
                op.leaf_mut().into_iter().for_each(|leaf| *leaf = 0);
                write!(f, "{op} {leaf}")
            }
            op => f.write_str(MNEMONICS.iter().find(|row| row.1 == op).ok_or(fmt::Error)?.0),
        }
    }
}

impl Display for Target<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.args {
            [] => write!(f, "{}", self.block),
            args => write!(f, "{}({})", self.block, commas(args)),
        }
    }
}

fn commas(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
