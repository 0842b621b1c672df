//! The command line.

mod arguments;
mod emit;
mod graph_files;
mod profile;
mod signals;

use crate::run::FAILED;
use crate::{CompileOptions, Outcome, Program, Rejection, RunOptions};
use arguments::{Arguments, Command, Form};
use clap::{CommandFactory, Parser};
use galrun_frontend::Color;
use galrun_runtime::{Buffering, Context, Fallible, Output, Pool};
use signals::Signals;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

const REJECTED: u8 = 2;

/// The whole of the `galrun` command. It is no part of the API.
pub fn command_line_main() -> ExitCode {
    let (signals, arguments) = (Signals::install(), Arguments::parse());
    let mut options = CompileOptions { language: arguments.lang, ..CompileOptions::default() };
    options.optimize = !arguments.no_opt && arguments.emit != Some(Form::Ir);
    options.profile = arguments.profile.is_some();
    options.safepoints = !arguments.no_safepoints;
    let status = match &arguments.command {
        Some(Command::Check { programs }) => check(programs, options),
        Some(Command::Info { graph, options }) => {
            file_command(&arguments, &signals, |cx| graph_files::info(cx, graph, options))
        }
        Some(Command::Convert { input, output, options }) => {
            file_command(&arguments, &signals, |cx| {
                graph_files::convert(cx, input, output, options)
            })
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "galrun", &mut script);
            finish(Ok(String::from_utf8_lossy(&script).into_owned()))
        }
        None => run(&arguments, &signals, &options),
    };
    signals::end_if_interrupted();
    ExitCode::from(status)
}

fn check(programs: &[PathBuf], mut options: CompileOptions) -> u8 {
    options.optimize = false;
    let rejected = programs
        .iter()
        .filter(|path| reported(Program::from_file(path, &options)).is_none())
        .count();
    if rejected == 0 { 0 } else { REJECTED }
}

fn run(arguments: &Arguments, signals: &Signals, options: &CompileOptions) -> u8 {
    let (compiled, args) = match (&arguments.program[..], &arguments.statements[..]) {
        ([path, args @ ..], _) => (Program::from_file(path, options), args),
        (_, [statements, args @ ..]) => {
            (compile_statements(&statements.to_string_lossy(), options), args)
        }
        ([], []) => return REJECTED,
    };
    let Some(program) = reported(compiled) else { return REJECTED };
    if let Some(form) = arguments.emit {
        return finish(emit::listing(&program, form));
    }
    let args = args.iter().map(|arg| arg.to_string_lossy().into_owned()).collect();
    let options = RunOptions {
        tier: arguments.tier(),
        args,
        perf_map: arguments.perf_map,
        ..RunOptions::default()
    };
    let mut stdout = io::stdout().lock();
    let buffering = if stdout.is_terminal() { Buffering::Lines } else { Buffering::Blocks };
    let mut show_note = show_note;
    let output = Output::new(&mut stdout, buffering, &mut show_note);
    let pool = pool(arguments.threads);
    let pool = if arguments.no_dispatcher { pool.without_dispatcher() } else { pool };
    let outcome = signals.watching(arguments.limits(), |watchdog| {
        program.run_with(&options, output, pool, watchdog, color())
    });
    let mut outcome = outcome.unwrap_or_else(|failure| Outcome::unplaced(*failure));
    let report = arguments.profile.as_ref().zip(outcome.profile.take());
    let status = conclude(outcome);
    let is_delivered = report.is_none_or(|(destination, profile)| destination.deliver(&profile));
    if is_delivered { status } else { status.max(FAILED) }
}

fn file_command(
    arguments: &Arguments,
    signals: &Signals,
    work: impl FnOnce(&mut Context) -> Fallible<String>,
) -> u8 {
    let (mut sink, mut show_note) = (io::sink(), show_note);
    let output = Output::new(&mut sink, Buffering::Blocks, &mut show_note);
    let mut cx = Context::new(&[], output, pool(arguments.threads));
    match signals.watching(arguments.limits(), |watchdog| cx.under(watchdog, work)).flatten() {
        Ok(text) => finish(Ok(text)),
        Err(failure) => conclude(Outcome::unplaced(*failure)),
    }
}

fn conclude(outcome: Outcome) -> u8 {
    outcome.error.inspect(|error| complain(error));
    outcome.status
}

fn compile_statements(statements: &str, options: &CompileOptions) -> Result<Program, Rejection> {
    Program::from_source(
        "-e",
        statements,
        &CompileOptions { is_statements: true, ..options.clone() },
    )
}

/// Shows the program's warnings or its errors.
fn reported(compiled: Result<Program, Rejection>) -> Option<Program> {
    complain(&match &compiled {
        Ok(program) => program.render_warnings(color()),
        Err(rejection) => rejection.render(color()),
    });
    compiled.ok()
}

/// Prints a command's text or its error, and returns the status.
fn finish(text: Result<String, String>) -> u8 {
    let written = text.and_then(|text| match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    });
    written.map_err(|message| complain(&format!("error: {message}\n"))).map_or(FAILED, |()| 0)
}

fn show_note(note: &str) {
    complain(&format!("note: {note}\n"));
}

/// If stderr cannot be written to, there is nowhere left to say so.
fn complain(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

fn pool(threads: Option<NonZeroUsize>) -> Pool {
    let pool = Pool::new(threads);
    if io::stderr().is_terminal() { pool.showing_progress() } else { pool }
}

fn color() -> Color {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    if io::stderr().is_terminal() && !is_refused { Color::Always } else { Color::Never }
}
