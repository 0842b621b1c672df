//! The instructions that the profiler observes.

use super::Lowering;
use crate::stubs::{TRUSTED, word};
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;
use galrun_ir::{Inst, Probe};
use galrun_runtime::layout;

impl Lowering<'_, '_, '_, '_> {
    pub(super) fn profile(&mut self, inst: &Inst, probe: Probe) {
        let (base, offset) = match probe {
            Probe::Mark(_) => (self.context(), layout::MARK),
            Probe::Call { word: index, .. } | Probe::Add(index) => {
                (self.context_word(layout::PROBE_WORDS), word(index as usize))
            }
            Probe::Count(_) => unreachable!("the `probes` pass gives each count its word"),
        };
        let value = match probe {
            Probe::Mark(site) => self.builder.ins().iconst(I64, 2 * i64::from(site) + 1),
            Probe::Call { site, .. } => self.builder.ins().iconst(I64, i64::from(site)),
            _ => {
                let (old, amount) = (self.load_word(base, offset), self.value(inst.args[0]));
                self.builder.ins().iadd(old, amount)
            }
        };
        self.builder.ins().store(TRUSTED, value, base, offset);
    }
}
