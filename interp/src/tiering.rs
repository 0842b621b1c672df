//! When code is hot, and how a running loop moves to compiled code.

use crate::code::Register;
use crate::registers::Registers;
use galrun_ir::analysis::{Flow, Liveness, Region};
use galrun_ir::{Block, FuncId, Function, Value};
use galrun_runtime::Compiled;
use std::cell::Cell;

/// Whoever turns hot code into machine code. The interpreters of several threads share it.
pub trait Compiler: Sync {
    /// How many calls or trips make code hot. At least 1.
    fn threshold(&self) -> u32;

    /// Code that takes the function's arguments and leaves its results.
    fn function(&self, id: FuncId) -> Answer;

    /// Code that takes the region's inputs and leaves the outputs of one of its exits.
    fn region(&self, id: FuncId, region: &Region) -> Answer;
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

/// The registers that hold a compiled loop's inputs and outputs.
pub(crate) struct Handover {
    pub region: Region,
    pub inputs: Vec<Register>,
    /// For each exit, where its outputs go and the block that runs next.
    pub exits: Vec<(Vec<Register>, Block)>,
}

impl Handover {
    pub fn new(
        function: &Function,
        analyses: &Analyses,
        registers: &Registers,
        header: Block,
    ) -> Handover {
        let Analyses { flow, liveness } = analyses;
        let hot = flow.loops.headed_by(header).expect("only loop headers count trips");
        let region = Region::new(function, flow, liveness, hot);
        let locate = |values: &[Value]| values.iter().map(|&value| registers.of(value)).collect();
        let exits = region.exits.iter().map(|exit| {
            let next = exit.edge.target(function).block;
            (locate(&[function[next].params, &exit.live].concat()), next)
        });
        Handover { inputs: locate(&region.inputs), exits: exits.collect(), region }
    }
}
