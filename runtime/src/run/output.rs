//! The program's output, and notes for the person who runs it.

use galrun_graph::failure::{Failure, Fallible};
use std::io::{self, Write};

const BUFFER: usize = 32 << 10;

/// When printed text leaves the buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Buffering {
    /// At the end of each line, as a person at a terminal expects.
    Lines,
    Blocks,
}

/// Where a run's text goes.
pub struct Output<'run> {
    pub(crate) pending: String,
    buffering: Buffering,
    sink: &'run mut dyn Write,
    notes: &'run mut dyn FnMut(&str),
}

impl<'run> Output<'run> {
    /// `notes` gets each remark that is not the program's own, such as a guess about a file.
    pub fn new(
        sink: &'run mut dyn Write,
        buffering: Buffering,
        notes: &'run mut dyn FnMut(&str),
    ) -> Self {
        Output { pending: String::new(), buffering, sink, notes }
    }

    /// The output of a thread that may not print. Both boxes that it leaks are empty.
    pub(crate) fn nowhere() -> Output<'static> {
        Output::new(
            Box::leak(Box::new(io::sink())),
            Buffering::Blocks,
            Box::leak(Box::new(|_: &str| {})),
        )
    }

    /// Writes `pending` out if the buffering calls for it. It is called after text is added.
    pub(crate) fn flush_if_due(&mut self) -> Fallible<()> {
        let ends_line = self.buffering == Buffering::Lines && self.pending.ends_with('\n');
        if ends_line || self.pending.len() >= BUFFER { self.flush() } else { Ok(()) }
    }

    pub(crate) fn flush(&mut self) -> Fallible<()> {
        let written = self.sink.write_all(self.pending.as_bytes());
        self.pending.clear();
        written.and_then(|()| self.sink.flush()).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Box::new(Failure::OutputClosed),
            _ => Failure::error(format!("cannot write the output: {error}")),
        })
    }

    pub(crate) fn note(&mut self, text: &str) -> Fallible<()> {
        self.flush()?;
        (self.notes)(text);
        Ok(())
    }
}
