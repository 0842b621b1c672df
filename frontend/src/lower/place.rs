//! Reads and changes variables and their elements.
//!
//! To change an element, each container on the way is moved out of its parent, so that it has
//! one owner and changes in place. For `a[i][j] = x`:
//!
//! ```text
//! a1 = unshare a;  s = list.index a1, i;  a2, row = take a1, s
//! row1 = unshare row;  t = list.index row1, j;  row2 = store row1, t, x
//! a = store a2, s, row2
//! ```

use super::Lowering;
use crate::typed::{MissingKey, Place, Variable};
use crate::types::INT;
use galrun_ir::{Block, Op, Span, Ty, Value};

/// A place whose subscripts have been evaluated.
pub struct Path {
    pub variable: Variable,
    steps: Vec<(Value, Span)>,
}

/// A place that is being changed. Its variable is out of date until the place is closed.
pub struct OpenPlace {
    variable: Variable,
    /// Each container on the way, outermost first, and the slot that leads on.
    slots: Vec<(Value, Value)>,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn path(&mut self, place: Place<'a>) -> Path {
        let steps = place.subscripts.iter().map(|each| (self.value(each.index), each.span));
        Path { variable: place.variable, steps: steps.collect() }
    }

    pub(super) fn read(&mut self, path: &Path) -> Value {
        let root = self.get(path.variable);
        path.steps.iter().fold(root, |container, (key, span)| self.element(container, *key, *span))
    }

    /// Reads the place, but goes to `missing` if a map on the way lacks its key.
    pub(super) fn probe(&mut self, path: &Path, missing: Block) -> Value {
        let root = self.get(path.variable);
        path.steps.iter().fold(root, |container, &(key, span)| {
            if self.builder.ty(container).key().is_some() {
                self.at(span);
                let is_present = self.builder.value(Op::MapHas, &[container, key], INT);
                self.continue_if(is_present, missing);
            }
            self.element(container, key, span)
        })
    }

    pub(super) fn element(&mut self, container: Value, key: Value, span: Span) -> Value {
        self.at(span);
        let slot = self.existing_slot(container, key);
        self.load(container, slot)
    }

    pub(super) fn write(&mut self, path: &Path, value: Value) {
        let place = self.open(path, MissingKey::StartsEmpty);
        self.close(place, value);
    }

    pub(super) fn open(&mut self, path: &Path, missing_key: MissingKey) -> OpenPlace {
        let mut place = OpenPlace { variable: path.variable, slots: Vec::new() };
        for &(key, span) in &path.steps {
            let container = self.take(&mut place);
            self.at(span);
            let container = self.unshare(container);
            let is_map = self.builder.ty(container).key().is_some();
            place.slots.push(match missing_key {
                MissingKey::StartsEmpty if is_map => self.entry(container, key),
                _ => (container, self.existing_slot(container, key)),
            });
        }
        place
    }

    /// Moves out what the place holds.
    pub(super) fn take(&mut self, place: &mut OpenPlace) -> Value {
        let Some((container, slot)) = place.slots.last_mut() else {
            return self.get(place.variable);
        };
        let element = self.element_type(*container);
        if !element.is_counted() {
            return self.load(*container, *slot);
        }
        let types = [self.builder.ty(*container), element];
        let results = self.builder.inst(Op::Take, &[*container, *slot], &types);
        *container = results[0];
        results[1]
    }

    /// Puts `value` in the place, and each container back in its parent.
    pub(super) fn close(&mut self, place: OpenPlace, value: Value) {
        let root = place.slots.iter().rev().fold(value, |element, &(container, slot)| {
            self.builder.value(Op::Store, &[container, slot, element], self.builder.ty(container))
        });
        self.set(place.variable, root);
    }

    pub(super) fn unshare(&mut self, container: Value) -> Value {
        self.builder.value(Op::Unshare, &[container], self.builder.ty(container))
    }

    /// The unshared `map` with `key` in it, and that key's slot.
    pub(super) fn entry(&mut self, map: Value, key: Value) -> (Value, Value) {
        let results = self.builder.inst(Op::MapEntry, &[map, key], &[self.builder.ty(map), INT]);
        (results[0], results[1])
    }

    pub(super) fn load(&mut self, container: Value, slot: Value) -> Value {
        self.builder.value(Op::Load, &[container, slot], self.element_type(container))
    }

    pub(super) fn element_type(&self, container: Value) -> Ty<'a> {
        self.builder.ty(container).element().expect("the checker has found a container")
    }

    fn existing_slot(&mut self, container: Value, key: Value) -> Value {
        let op =
            if self.builder.ty(container).key().is_some() { Op::MapFind } else { Op::ListIndex };
        self.builder.value(op, &[container, key], INT)
    }
}
