//! Tests for a key, in any table. A branch on one tells the lookups after it what it has found.
//!
//! ```text
//! if (word in counts) { total += counts[word]; }    // one search
//! ```

use super::Lowering;
use crate::stubs::word;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::speculation::Field;
use galrun_ir::{Block, Inst, Op, Value};
use galrun_runtime::layout;

/// The earliest version of a table with the same keys, and a key's leaves.
pub(super) type Query<'m> = (Value, &'m [Value]);

#[derive(Clone, Copy)]
pub(super) enum Presence {
    At(clif::Value),
    /// From a dense vertex table whose bitmap covers the key.
    Missing,
}

impl<'m> Lowering<'_, '_, '_, 'm> {
    /// Notes the lookups, since only they make it worth keeping a test's slot.
    pub(super) fn list_lookups(&mut self) {
        let lookups =
            self.function.insts().filter(|it| matches!(it.op, Op::MapFind | Op::MapEntry));
        self.tested_keys = lookups.map(|inst| (self.query(inst), Vec::new())).collect();
    }

    pub(super) fn has_key(&mut self, inst: &Inst<'m>) {
        let join = self.block_like_current();
        self.builder.append_block_param(join, I64);
        self.test_key(inst, |this, has, _| {
            let has = this.builder.ins().icmp_imm_s(IntCC::NotEqual, has, 0);
            let has = this.builder.ins().uextend(I64, has);
            this.jump(join, &[has]);
        });
        self.meet_at(join, inst.results);
    }

    /// Ends the current block by going to the first of `edges` if the key is there. They lead to
    /// `targets`, and the first is a block of its own if [`Lowering::passes_slot`] holds.
    pub(super) fn branch_on_key(
        &mut self,
        test: &Inst<'m>,
        targets: [Block; 2],
        [yes, no]: &[(clif::Block, Vec<clif::BlockArg>); 2],
    ) {
        let passed = self.passes_slot(test).then(|| self.builder.append_block_param(yes.0, I64));
        self.test_key(test, |this, has, slot| {
            let args = if passed.is_some() { &[slot.into()][..] } else { &yes.1 };
            this.builder.ins().brif(has, yes.0, args, no.0, &no.1);
        });
        let findings = match self.guard {
            Some(_) => [Some(Presence::At(self.value(test.args[1]))), Some(Presence::Missing)],
            None => [passed.map(Presence::At), None],
        };
        if let Some(known) = self.tested_keys.get_mut(&self.query(test)) {
            let sole = targets
                .into_iter()
                .zip(findings)
                .filter(|it| self.cfg.predecessors(it.0).len() == 1);
            known.extend(sole.filter_map(|(block, finding)| Some((block, finding?))));
        }
    }

    /// Whether the slot that a test finds is needed again. Under a guard it is the key itself.
    pub(super) fn passes_slot(&self, test: &Inst<'m>) -> bool {
        self.guard.is_none() && self.tested_keys.contains_key(&self.query(test))
    }

    pub(super) fn presence(&self, lookup: &Inst<'m>) -> Option<Presence> {
        /// Keeps compiling linear.
        const MOST_SEARCHED: usize = 8;
        let mut known = self.tested_keys.get(&self.query(lookup))?.iter().rev().take(MOST_SEARCHED);
        known.find(|it| self.cfg.dominates(it.0, self.current)).map(|it| it.1)
    }

    /// Under a guard, a vertex's slot must be the vertex, which a test with no guard does not promise.
    pub(super) fn known_slot(&self, lookup: &Inst<'m>) -> Option<clif::Value> {
        let Presence::At(slot) = self.presence(lookup)? else { return None };
        let key = self.values[lookup.args[1]];
        (self.guard.is_none() || !self.has_vertex_keys(lookup) || key == Some(slot)).then_some(slot)
    }

    /// Lowers `map.find` or `map.entry` for a key that is known to be in that slot.
    pub(super) fn reuse_slot(&mut self, lookup: &Inst<'m>, slot: clif::Value) {
        if let &[table, _] = lookup.results {
            let version = self.version(lookup.args[0], table);
            self.define_version(table, &mut version.into_iter());
        }
        self.define(lookup.results[lookup.results.len() - 1], slot);
    }

    /// Ends each path with `finish`. That gets a value that is not zero if the key is there, and its slot.
    fn test_key(&mut self, test: &Inst<'m>, finish: impl Fn(&mut Self, clif::Value, clif::Value)) {
        if self.has_vertex_keys(test) {
            self.test_vertex(test, finish);
        } else if self.function.ty(test.args[1]).is_plain_key() {
            self.test_plain_key(test, finish);
        } else {
            let has = self.call_general_form(test)[0];
            let slot = self.context_word(layout::RESULTS + word(1));
            finish(self, has, slot);
        }
    }

    fn query(&self, inst: &Inst<'m>) -> Query<'m> {
        let pack = self.definitions.of(inst.args[1]).inst.filter(|it| it.op == Op::Pack);
        let table = self.unit.objects.field(inst.args[0], Field::Len);
        (table, pack.map_or(&inst.args[1..2], |pack| pack.args))
    }
}
