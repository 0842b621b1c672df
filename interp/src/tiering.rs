//! When code is hot, and how a running loop moves to compiled code and back.

use crate::code::Register;
use crate::registers::Registers;
use galrun_ir::analysis::{Flow, Liveness, Region};
use galrun_ir::speculation::{Exit, Feedback};
use galrun_ir::{Block, FuncId, Function};
use galrun_runtime::Compiled;
use std::cell::Cell;

/// Whoever turns hot code into machine code. The interpreters of several threads share it.
pub trait Compiler: Sync {
    /// How many calls or trips make code hot. At least 1.
    fn threshold(&self) -> u32;

    /// Code that takes the function's arguments and leaves its results.
    fn function(&self, id: FuncId) -> Answer;

    /// Code that takes the region's inputs and leaves by an [`Exit`].
    fn region(&self, id: FuncId, region: &Region) -> Answer;

    /// Where the interpreter notes what it sees of a function.
    fn feedback(&self, id: FuncId) -> &Feedback;

    /// Hears of a side exit. Returns whether the code that took it is to be replaced.
    fn side_exit(&self, exit: &Exit) -> bool;
}

/// What a [`Compiler`] has for a function or a loop.
#[derive(Clone, Copy)]
pub enum Answer {
    Ready(Compiled),
    /// Ask again after this many more calls or trips.
    Later(u32),
    Never,
}

/// Counts the calls of a function or the trips of a loop.
pub(crate) struct Heat {
    until_hot: Cell<u32>,
    compiled: Cell<Option<Compiled>>,
}

impl Heat {
    pub fn new(threshold: u32) -> Heat {
        Heat { until_hot: Cell::new(threshold), compiled: Cell::new(None) }
    }

    /// Counts one, and gives the compiled code if there is any by now.
    #[inline]
    pub fn count(&self, ask: impl FnOnce() -> Answer) -> Option<Compiled> {
        if self.until_hot.get() > 1 {
            self.until_hot.set(self.until_hot.get() - 1);
        } else if self.compiled.get().is_none() {
            self.update(ask);
        }
        self.compiled.get()
    }

    /// Makes the next count ask for the code again.
    pub fn forget_code(&self) {
        self.compiled.set(None);
        self.until_hot.set(1);
    }

    #[cold]
    #[inline(never)]
    fn update(&self, ask: impl FnOnce() -> Answer) {
        match ask() {
            Answer::Ready(code) => self.compiled.set(Some(code)),
            Answer::Later(count) => self.until_hot.set(count),
            Answer::Never => self.until_hot.set(u32::MAX),
        }
    }
}

/// The analyses of a function that both translation and loop replacement need.
pub(crate) struct Analyses<'m> {
    pub flow: Flow<'m>,
    pub liveness: Liveness,
}

impl<'m> Analyses<'m> {
    pub fn new(function: &Function<'m>) -> Self {
        let flow = Flow::new(function);
        Analyses { liveness: Liveness::new(function, &flow.cfg, &flow.definitions, Some), flow }
    }
}

/// A hot loop, and the registers that hold its inputs.
pub(crate) struct Handover {
    pub region: Region,
    pub inputs: Vec<Register>,
}

impl Handover {
    pub fn new(function: &Function, flow: &Flow, registers: &Registers, header: Block) -> Handover {
        let hot = flow.loops.headed_by(header).expect("only loop headers count trips");
        let region = Region::new(function, flow, hot);
        Handover { inputs: region.inputs.iter().map(|&it| registers.of(it)).collect(), region }
    }
}
