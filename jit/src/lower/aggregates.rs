//! Tuples and structs in memory: as operands of the runtime, and as elements of containers.

use super::Lowering;
use crate::stubs;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::{Aggregate, Ty, Value};
use galrun_runtime::{layout, object};

impl<'m> Lowering<'_, '_, '_, 'm> {
    /// Lays out the result of a `pack` in the context's room for one, and gives that address. Only a
    /// call of the runtime needs it, so it is done there, and not where the `pack` stands.
    pub(super) fn packed(&mut self, aggregate: Value) -> clif::Value {
        let address = self.context_word(layout::PACKED);
        self.write_whole(address, aggregate);
        address
    }

    /// Writes a value of any type as an element.
    pub(super) fn write_whole(&mut self, address: clif::Value, value: Value) {
        let leaves = self.leaves(value);
        self.write_leaves(address, self.function.ty(value), &leaves);
    }

    /// The words of an int or an aggregate, as they lie in memory.
    pub(super) fn words(&mut self, value: Value) -> Vec<clif::Value> {
        let leaves = self.leaves(value);
        match self.function.ty(value).as_aggregate() {
            Some(aggregate) => self.words_of_leaves(aggregate, &leaves),
            None => leaves,
        }
    }

    fn leaves(&mut self, value: Value) -> Vec<clif::Value> {
        let pack =
            self.definitions.of(value).inst.filter(|_| self.function.ty(value).is_aggregate());
        self.values(pack.map_or(&[value][..], |pack| pack.args))
    }

    /// Writes what an element of that type starts as.
    pub(super) fn write_zero(&mut self, address: clif::Value, ty: Ty<'m>) {
        let leaves: Vec<_> =
            ty.leaf_types().map(|leaf| self.constant(leaf, object::zero(leaf))).collect();
        self.write_leaves(address, ty, &leaves);
    }

    fn write_leaves(&mut self, address: clif::Value, ty: Ty<'m>, values: &[clif::Value]) {
        let Some(aggregate) = ty.as_aggregate() else {
            return self.write_element(address, ty, values[0]);
        };
        let words = self.words_of_leaves(aggregate, values);
        stubs::store_all(self.builder, &words, address, 0);
    }

    /// Vertices go two to a word, which a key's hash can then read with no stall.
    fn words_of_leaves(
        &mut self,
        aggregate: &Aggregate,
        values: &[clif::Value],
    ) -> Vec<clif::Value> {
        let mut placed: Vec<_> =
            aggregate.leaves.iter().map(|leaf| leaf.offset).zip(values).collect();
        placed.sort_by_key(|&(offset, _)| offset);
        let mut words: Vec<clif::Value> = Vec::new();
        for (offset, &value) in placed {
            match words.get_mut(offset as usize / 8) {
                Some(low) => {
                    let high = self.builder.ins().ishl_imm_u(value, 32);
                    *low = self.builder.ins().bor(*low, high);
                }
                None => words.push(value),
            }
        }
        words
    }

    /// The address and the type of a leaf of the element at `address`.
    pub(super) fn leaf_address(
        &mut self,
        address: clif::Value,
        element: Ty<'m>,
        index: usize,
    ) -> (clif::Value, Ty<'m>) {
        match element.leaf(index) {
            leaf if leaf.offset == 0 => (address, leaf.ty),
            leaf => (self.builder.ins().iadd_imm_s(address, i64::from(leaf.offset)), leaf.ty),
        }
    }
}
