//! The fields of containers' headers, in registers where [`Headers`] says so.
//!
//! [`Headers`]: galrun_ir::speculation::Headers

use super::Lowering;
use cranelift_codegen::ir as clif;
use galrun_ir::Value;
use galrun_ir::speculation::Field;
use galrun_runtime::layout;

impl Lowering<'_, '_, '_, '_> {
    /// A field of a container's header: from its register if it has one here, or else from memory.
    pub(super) fn field(&mut self, container: Value, field: Field) -> clif::Value {
        self.held_field(self.unit.objects.field(container, field), field).unwrap_or_else(|| {
            let pointer = self.value(container);
            self.load_field(pointer, field)
        })
    }

    pub(super) fn load_field(&mut self, pointer: clif::Value, field: Field) -> clif::Value {
        self.load_word(pointer, offset(field))
    }

    pub(super) fn load_fields(&mut self, fields: &[(Value, Field)]) {
        for &(container, field) in fields {
            let loaded = self.field(container, field);
            self.hold_field(container, field, loaded);
        }
    }

    /// `source`, unless `destination` has no value of its own, then the fields that it carries.
    pub(super) fn version(&mut self, source: Value, destination: Value) -> Vec<clif::Value> {
        let mut parts = Vec::from_iter(self.has_own_value(destination).then(|| self.value(source)));
        parts.extend(self.headers.carried(destination).iter().map(|&f| self.field(source, f)));
        parts
    }

    /// A container that a slow path has just returned, then the fields that it is to carry.
    pub(super) fn reloaded_version(
        &mut self,
        pointer: clif::Value,
        destination: Value,
    ) -> Vec<clif::Value> {
        let fields = self.headers.carried(destination).iter().map(|&f| self.load_field(pointer, f));
        std::iter::once(pointer).chain(fields).collect()
    }

    /// Replaces one field of a version, if `destination` carries it.
    pub(super) fn update(
        &self,
        version: &mut [clif::Value],
        destination: Value,
        field: Field,
        new: clif::Value,
    ) {
        if let Some(index) = self.headers.carried(destination).iter().position(|&f| f == field) {
            version[usize::from(self.has_own_value(destination)) + index] = new;
        }
    }

    /// Defines `value` and the fields that it carries, taking them from `parts`.
    pub(super) fn define_version(
        &mut self,
        value: Value,
        parts: &mut impl Iterator<Item = clif::Value>,
    ) {
        if self.has_own_value(value) {
            self.values[value] = parts.next();
        }
        for (&field, part) in self.headers.carried(value).iter().zip(parts) {
            self.hold_field(value, field, part);
        }
    }

    fn hold_field(&mut self, container: Value, field: Field, held: clif::Value) {
        self.fields.entry((container, field)).or_default().push((self.current, held));
    }

    /// Blocks are lowered in a preorder of the dominator tree, so what does not dominate this one
    /// is of no more use.
    fn held_field(&mut self, container: Value, field: Field) -> Option<clif::Value> {
        let held = self.fields.get_mut(&(container, field))?;
        while held.pop_if(|(since, _)| !self.cfg.dominates(*since, self.current)).is_some() {}
        held.last().map(|&(_, value)| value)
    }
}

pub(super) fn offset(field: Field) -> i32 {
    match field {
        Field::Elements => layout::ELEMENTS,
        Field::Len => layout::LEN,
        Field::Full => layout::TABLE_FULL,
        Field::Span => layout::TABLE_SPAN,
        Field::Bitmap => layout::TABLE_BITMAP,
        Field::Spans => layout::GRAPH_OUTGOING + layout::VIEW_SPANS,
        Field::Targets => layout::GRAPH_OUTGOING + layout::VIEW_TARGETS,
    }
}
