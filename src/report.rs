//! A run-time error as text: its source line, then the call stack.

use crate::program::Program;
use galrun_frontend::{Color, Diagnostic};
use galrun_ir::{Loc, Location};
use std::fmt::Write;

/// A longer stack shows this many frames at each end.
const FRAMES_AT_EACH_END: usize = 10;

/// `trace` has a location for each frame of either tier, innermost first.
pub(crate) fn run_time_error(
    program: &Program,
    message: String,
    help: Option<String>,
    trace: &[Loc],
    color: Color,
) -> String {
    let locations = &program.module().locations;
    let frames: Vec<&Location> = trace.iter().flat_map(|&loc| locations.frames(loc)).collect();
    let Some(innermost) = frames.first() else { return format!("error: {message}\n") };
    let diagnostic =
        help.into_iter().fold(Diagnostic::error(message, innermost.span), Diagnostic::help);
    let mut text = program.sources.render(&diagnostic, color);

    let hidden = FRAMES_AT_EACH_END..frames.len().saturating_sub(FRAMES_AT_EACH_END);
    for (depth, frame) in frames.iter().enumerate() {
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
