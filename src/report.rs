//! A run-time error as text: its source line, then the call stack.

use crate::program::Program;
use crate::run::{FAILED, INTERRUPTED};
use galrun_frontend::{Color, Diagnostic};
use galrun_ir::Loc;
use galrun_runtime::Failure;
use std::fmt::Write;

/// A longer stack shows this many frames at each end.
const FRAMES_AT_EACH_END: usize = 10;

/// The status that a failure ends a run with, and what `render` makes of its message and help.
pub(crate) fn ending(
    failure: Failure,
    render: impl FnOnce(String, Option<String>) -> String,
) -> (u8, Option<String>) {
    match failure {
        Failure::Exit(status) => (status, None),
        Failure::OutputClosed => (0, None),
        Failure::Interrupted => (INTERRUPTED, Some(render("interrupted".to_owned(), None))),
        Failure::Error { message, help } => (FAILED, Some(render(message, help))),
    }
}

pub(crate) fn without_place(message: String, help: Option<String>) -> String {
    let help = help.map(|help| format!("  = help: {help}\n"));
    format!("error: {message}\n{}", help.unwrap_or_default())
}

/// `trace` has a location for each frame of either tier, innermost first.
pub(crate) fn run_time_error(
    program: &Program,
    message: String,
    help: Option<String>,
    trace: &[Loc],
    color: Color,
) -> String {
    let locations = &program.module().locations;
    let frames = || trace.iter().flat_map(|&loc| locations.frames(loc));
    let Some(innermost) = frames().next() else { return without_place(message, help) };
    let diagnostic =
        help.into_iter().fold(Diagnostic::error(message, innermost.span), Diagnostic::help);
    let mut text = program.sources.render(&diagnostic, color);

    let hidden = FRAMES_AT_EACH_END..frames().count().saturating_sub(FRAMES_AT_EACH_END);
    for (depth, frame) in frames().enumerate() {
        if hidden.len() < 2 || !hidden.contains(&depth) {
            _ = writeln!(
                text,
                "  in {} at {}",
                frame.function,
                program.sources.position(frame.span)
            );
        } else if depth == hidden.start {
            _ = writeln!(text, "  ... {} more calls", hidden.len());
        }
    }
    text
}
