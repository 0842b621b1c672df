//! Tuples and structs in memory: as operands of the runtime, and as elements of containers.

use super::Lowering;
use crate::stubs::TRUSTED;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use galrun_ir::{Ty, Type, Value};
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
        let ty = self.function.ty(value);
        let pack = self.definitions.of(value).inst.filter(|_| ty.is_aggregate());
        let leaves = self.values(pack.map_or(&[value][..], |pack| pack.args));
        self.write_leaves(address, ty, &leaves);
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
        // Vertices are written two to a word, which a key's hash can then read with no stall.
        let leaves = aggregate.leaves.iter().zip(values.iter().copied());
        let (vertices, others): (Vec<_>, Vec<_>) = leaves.partition(|it| *it.0.ty == Type::Vertex);
        for (leaf, value) in others {
            self.builder.ins().store(TRUSTED, value, address, leaf.offset as i32);
        }
        for pair in vertices.chunks(2) {
            let (leaf, mut word) = pair[0];
            if let Some(&(_, second)) = pair.get(1) {
                let high = self.builder.ins().ishl_imm_u(second, 32);
                word = self.builder.ins().bor(word, high);
            }
            self.builder.ins().store(TRUSTED, word, address, leaf.offset as i32);
        }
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
