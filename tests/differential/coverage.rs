//! The generators reach every instruction, every builtin and every library function.

use std::collections::BTreeSet;

use bumpalo::Bump;
use galrun_frontend::Sources;
use galrun_ir::{Builtin, FuncId, Module, Op, Variable, passes, text};
use galrun_tests::generator::{DIALECTS, Dialect, programs};
use libtest_mimic::Failed;
use proptest::strategy::{Strategy, ValueTree};

use crate::search::{runner, share_of_ten};

/// Of each language. The search ends as soon as nothing is missing.
const MOST_PROGRAMS: usize = 5_000;
/// What two runs cannot be compared on. `clock` differs from run to run. `eprint`, by way of its
/// builtin, writes straight to the process's standard error, which no run captures.
const EXEMPT: [&str; 3] = ["clock", "eprint", "write_error"];

pub fn library_functions(dialect: &'static Dialect) -> Result<(), Failed> {
    let names = galrun_frontend::library_functions(dialect.language);
    let mut missing: BTreeSet<_> =
        names.into_iter().filter(|name| !EXEMPT.contains(name)).collect();
    for source in sources(dialect) {
        for head in source.split_inclusive('(').filter_map(|part| part.strip_suffix('(')) {
            let name =
                head.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_').next();
            missing.remove(name.unwrap_or_default());
        }
        if missing.is_empty() {
            return Ok(());
        }
    }
    Err(format!("no program calls {missing:?}").into())
}

pub fn instructions() -> Result<(), Failed> {
    // On a test's small stack, the front end would map a new one for each function.
    let search = std::thread::Builder::new().stack_size(64 << 20).spawn(find_instructions)?;
    search.join().map_err(|_| "compiling panicked")?
}

fn find_instructions() -> Result<(), Failed> {
    let with_immediates = [
        Op::Int(0),
        Op::Float(0),
        Op::String(""),
        Op::Field(0),
        Op::TakeField(0),
        Op::StoreField(0),
        Op::Call(FuncId(0)),
        Op::Parallel(FuncId(0), &[]),
        Op::Get(Variable(0)),
        Op::Set(Variable(0)),
    ];
    let builtins =
        Builtin::ALL.iter().filter(|builtin| !EXEMPT.contains(&builtin.declaration().id));
    let mut missing: BTreeSet<_> = (text::MNEMONICS.iter().map(|row| row.1).chain(with_immediates))
        .chain(builtins.map(|&builtin| Op::Builtin(builtin)))
        .map(name)
        .collect();
    let mut streams = DIALECTS.map(|dialect| sources(dialect).map(move |source| (dialect, source)));
    let turns = |index| std::iter::repeat_n(index, share_of_ten(DIALECTS[index]) as usize);
    for turn in (0..streams.len()).flat_map(turns).cycle() {
        let Some((dialect, source)) = streams[turn].next() else { break };
        let (arena, language) = (Bump::new(), Some(dialect.language));
        let compiled = galrun_frontend::compile(
            &arena,
            &mut Sources::default(),
            "",
            source.as_bytes(),
            language,
        );
        let mut module = compiled.map_err(|_| format!("this is rejected:\n{source}"))?;
        strike_off(&mut missing, &module);
        let by_passes = [Builtin::HeapDrop, Builtin::Appended, Builtin::Scratch]
            .map(|it| name(Op::Builtin(it)));
        if missing.iter().any(|name| !name.starts_with("builtin") || by_passes.contains(name)) {
            passes::OPTIMIZING.iter().for_each(|pass| pass.run(&arena, &mut module));
            strike_off(&mut missing, &module);
        }
        if missing.is_empty() {
            return Ok(());
        }
    }
    Err(format!("no program has {missing:?}").into())
}

fn sources(dialect: &'static Dialect) -> impl Iterator<Item = String> {
    let (strategy, mut runner) = (programs(dialect), runner(dialect, 0));
    let draw = move || Some(strategy.new_tree(&mut runner).ok()?.current().source());
    std::iter::from_fn(draw).take(MOST_PROGRAMS)
}

fn strike_off(missing: &mut BTreeSet<String>, module: &Module) {
    let insts = module.functions.values().flat_map(|function| function.insts());
    for op in insts.map(|inst| inst.op).collect::<std::collections::HashSet<_>>() {
        missing.remove(&name(op));
    }
}

/// Its text form, without any immediate operand but a builtin's id.
fn name(op: Op) -> String {
    let words = if let Op::Builtin(_) = op { 2 } else { 1 };
    op.to_string().split(' ').take(words).collect::<Vec<_>>().join(" ")
}
