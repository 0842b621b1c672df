//! The instructions that write to the profiler's words.

use super::Lowering;
use crate::stubs::{TRUSTED, word};
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;
use galrun_ir::{Inst, Probe, SITE_WORD};
use galrun_runtime::layout;

impl Lowering<'_, '_, '_, '_> {
    pub(super) fn profile(&mut self, inst: &Inst, probe: Probe) {
        let words = self.context_word(layout::PROBE_WORDS);
        let (index, value) = match probe {
            Probe::Mark(site) => {
                (SITE_WORD, self.builder.ins().iconst(I64, 2 * i64::from(site) + 1))
            }
            Probe::Call { word, site } => (word, self.builder.ins().iconst(I64, i64::from(site))),
            Probe::Add(index) => {
                let (old, amount) =
                    (self.load_word(words, word(index as usize)), self.value(inst.args[0]));
                (index, self.builder.ins().iadd(old, amount))
            }
            Probe::Count(_) => unreachable!("the `probes` pass gives each count its word"),
        };
        self.builder.ins().store(TRUSTED, value, words, word(index as usize));
    }
}
