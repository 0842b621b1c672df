//! Looks up a plain key, one of ints and vertices alone, in the index of a table in insertion order.
//! It repeats the runtime's search: see [`galrun_runtime::object::OrderedTable`].

use super::Lowering;
use super::slow_paths::block_args;
use crate::stubs::{TRUSTED, word};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::{Inst, Type};
use galrun_runtime::layout;
use galrun_runtime::object::{
    HASH_MULTIPLIER, MAX_DIMENSIONS, UNHASHED, WORD_HASH_FACTOR, WORD_HASH_SEED,
};

/// The end of a search.
#[derive(Clone, Copy)]
pub(super) struct Lookup {
    /// The key's slot, or -1.
    pub slot: clif::Value,
    /// The address in the index that lists the slot or would list it, or 0 if the index has no place.
    pub listing: clif::Value,
    /// The key's hash, unless the index is direct.
    hash: Option<clif::Value>,
}

impl<'m> Lowering<'_, '_, '_, 'm> {
    /// Searches the first operand for the second, and ends each path with `finish`.
    pub(super) fn look_up(&mut self, inst: &Inst<'m>, finish: impl Fn(&mut Self, Lookup)) {
        let (table, words) = (self.value(inst.args[0]), self.words(inst.args[1]));
        if words.len() <= MAX_DIMENSIONS {
            let is_int = *self.function.ty(inst.args[1]) == Type::Int;
            let uncovered = self.block_like_current();
            let position = match is_int {
                true => self.int_position(table, words[0], uncovered),
                false => self.aggregate_position(table, &words, uncovered),
            };
            let (listing, slot) = self.listed_at(table, position);
            finish(self, Lookup { slot, listing, hash: None });
            self.builder.switch_to_block(uncovered);
        }
        let lookup = self.probe_by_hash(table, &words);
        finish(self, lookup);
    }

    /// What a new entry keeps as its hash.
    pub(super) fn stored_hash(&mut self, lookup: Lookup) -> clif::Value {
        lookup.hash.unwrap_or_else(|| self.builder.ins().iconst(I64, i64::from(UNHASHED)))
    }

    fn int_position(
        &mut self,
        table: clif::Value,
        key: clif::Value,
        uncovered: clif::Block,
    ) -> clif::Value {
        let span = self.load_word(table, layout::ORDERED_SPAN);
        let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, key, span);
        self.require(is_covered, uncovered);
        key
    }

    fn aggregate_position(
        &mut self,
        table: clif::Value,
        words: &[clif::Value],
        uncovered: clif::Block,
    ) -> clif::Value {
        let mut position = None;
        for (dimension, &word) in (0..).zip(words) {
            let bound =
                self.builder.ins().uload32(TRUSTED, table, layout::ORDERED_BOUNDS + 4 * dimension);
            let is_covered = self.builder.ins().icmp(IntCC::UnsignedLessThan, word, bound);
            self.require(is_covered, uncovered);
            position = Some(position.map_or(word, |outer| {
                let row = self.builder.ins().imul(outer, bound);
                self.builder.ins().iadd(row, word)
            }));
        }
        position.expect("a key has a word")
    }

    /// The address of a position in the index, and the slot there or -1.
    fn listed_at(
        &mut self,
        table: clif::Value,
        position: clif::Value,
    ) -> (clif::Value, clif::Value) {
        let index = self.load_word(table, layout::ORDERED_INDEX);
        let listing = self.index(index, position, 4);
        (listing, self.builder.ins().sload32(TRUSTED, listing, 0))
    }

    /// Linear probing, for a key that no direct index covers.
    fn probe_by_hash(&mut self, table: clif::Value, words: &[clif::Value]) -> Lookup {
        let hash = self.hash_of(words);
        let nothing = [-1, 0].map(|it| self.builder.ins().iconst(I64, it));
        let done = self.join_for(&nothing);
        let span = self.load_word(table, layout::ORDERED_SPAN);
        self.divert_if(span, done, &nothing);
        let capacity = self.builder.ins().uload32(TRUSTED, table, layout::ORDERED_CAPACITY);
        let is_constant = self.builder.ins().icmp_imm_u(IntCC::Equal, capacity, 0);
        self.divert_if(is_constant, done, &nothing);

        // The index has twice the capacity.
        let narrow = self.builder.ins().ireduce(I32, hash);
        let spread = self.builder.ins().imul_imm_u(narrow, i64::from(HASH_MULTIPLIER));
        let spread = self.builder.ins().uextend(I64, spread);
        let scaled = self.builder.ins().imul(spread, capacity);
        let home = self.builder.ins().ushr_imm_u(scaled, 31);
        let (probe, mismatch) = (self.join_for(&[home]), self.cold_block());
        self.jump(probe, &[home]);

        self.builder.switch_to_block(probe);
        let position = self.builder.block_params(probe)[0];
        let (listing, slot) = self.listed_at(table, position);
        let is_vacant = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, slot, 0);
        self.divert_if(is_vacant, done, &[slot, listing]);
        let difference = self.difference_from_key(table, slot, words);
        self.builder.ins().brif(difference, mismatch, &[], done, &block_args(&[slot, listing]));

        self.builder.switch_to_block(mismatch);
        let capacity = self.builder.ins().uload32(TRUSTED, table, layout::ORDERED_CAPACITY);
        let positions = self.builder.ins().iadd(capacity, capacity);
        let mask = self.builder.ins().iadd_imm_s(positions, -1);
        let next = self.builder.ins().iadd_imm_s(position, 1);
        let next = self.builder.ins().band(next, mask);
        self.jump(probe, &[next]);

        self.builder.switch_to_block(done);
        let found = self.builder.block_params(done);
        Lookup { slot: found[0], listing: found[1], hash: Some(hash) }
    }

    fn hash_of(&mut self, words: &[clif::Value]) -> clif::Value {
        let [mut state, factor] =
            [WORD_HASH_SEED, WORD_HASH_FACTOR].map(|it| self.builder.ins().iconst(I64, it as i64));
        for &word in words {
            let mixed = self.builder.ins().bxor(state, word);
            let low = self.builder.ins().imul(mixed, factor);
            let high = self.builder.ins().umulhi(mixed, factor);
            state = self.builder.ins().bxor(low, high);
        }
        let top = self.builder.ins().ushr_imm_u(state, 32);
        self.builder.ins().bor_imm_u(top, 1)
    }

    /// Zero if the key in `slot` has just these words.
    fn difference_from_key(
        &mut self,
        table: clif::Value,
        slot: clif::Value,
        words: &[clif::Value],
    ) -> clif::Value {
        let keys = self.load_word(table, layout::ORDERED_KEYS);
        let key = self.index(keys, slot, 8 * words.len());
        let mut difference = None;
        for (at, &wanted) in words.iter().enumerate() {
            let held = self.load_word(key, word(at));
            let own = self.builder.ins().bxor(held, wanted);
            difference = Some(difference.map_or(own, |others| self.builder.ins().bor(others, own)));
        }
        difference.expect("a key has a word")
    }
}
