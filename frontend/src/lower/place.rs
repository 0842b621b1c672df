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
use super::parallel::OwnSlot;
use super::variants::Alias;
use crate::typed::{ExprKind, MissingKey, Place, Variable};
use crate::types::INT;
use galrun_ir::{Block, LeafIndex, Op, Span, Ty, Value};

/// A place whose subscripts have been evaluated.
#[derive(Clone)]
pub struct Path {
    pub variable: Variable,
    steps: Vec<(Step, Span)>,
    /// In a parallel loop, the subscript that the variable stands for already.
    own_slot: Option<(OwnSlot, Value, Span)>,
}

impl Path {
    pub fn element(variable: Variable, key: Value, span: Span) -> Path {
        Path { variable, steps: vec![(Step::Element(key), span)], own_slot: None }
    }

    pub fn first_key(&self) -> Option<Value> {
        if let Some(&(Step::Element(key), _)) = self.steps.first() { Some(key) } else { None }
    }

    pub fn is_whole(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    /// Its steps, from a root that the callee knows by that name.
    pub fn as_alias(&self, root: Variable) -> Alias {
        let field = |&(step, _): &_| if let Step::Field(index) = step { Some(index) } else { None };
        Alias { root, steps: self.steps.iter().map(field).collect() }
    }

    pub fn keys(&self) -> impl Iterator<Item = Value> {
        let key = |&(step, _): &_| if let Step::Element(key) = step { Some(key) } else { None };
        self.steps.iter().filter_map(key)
    }
}

/// A way from a value to a part of it.
#[derive(Clone, Copy)]
enum Step {
    /// A key or an index.
    Element(Value),
    Field(u32),
}

/// A place that is being changed. Its variable is out of date until the place is closed.
pub struct OpenPlace<'a> {
    variable: Variable,
    /// Each container on the way, outermost first, and the part of it that leads on.
    parts: Vec<(Value, Part<'a>)>,
}

/// Where an open place lies in a container, a record or an aggregate.
#[derive(Clone, Copy)]
enum Part<'a> {
    /// The element in that slot, or a field of it at any depth that starts at that leaf. The element's
    /// other fields are never touched.
    Slot {
        slot: Value,
        leaf: LeafIndex,
        ty: Ty<'a>,
    },
    Field(u32),
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn path(&mut self, place: Place<'a>) -> Path {
        let mut ty = self.program.type_of(self.source, place.variable);
        let steps = place.subscripts.iter().map(|each| {
            let (step, part) = match (ty.unnamed(), each.index.kind) {
                (whole, ExprKind::Constant(Op::Int(index))) if each.is_field => {
                    (Step::Field(index as u32), whole.field(index as u32))
                }
                (container, _) => (Step::Element(self.value(each.index)), container.element()),
            };
            ty = part.expect("the checker has found a container");
            (step, each.span)
        });
        let steps: Vec<_> = steps.collect();
        let mut path = self.path_of(place.variable);
        path.steps.extend(steps);
        if let Some((slot, key)) = self.own_slot(place.variable).zip(path.first_key()) {
            path.own_slot = Some((slot, key, path.steps.remove(0).1));
        }
        path
    }

    /// A parameter may stand for another variable, or for a part of one.
    fn path_of(&self, variable: Variable) -> Path {
        let (Some(alias), Variable::Local(index)) = (self.variant.alias(variable), variable) else {
            return Path { variable, steps: Vec::new(), own_slot: None };
        };
        let (params, all) = (self.builder.params(), self.variant.aliases.len());
        let mut keys = params[params.len() - self.variant.key_count(all)..]
            .iter()
            .skip(self.variant.key_count(index));
        let steps = alias.steps.iter().filter_map(|step| {
            let step = step.map(Step::Field).or_else(|| keys.next().copied().map(Step::Element))?;
            Some((step, self.source.name.span))
        });
        Path { variable: alias.root, steps: steps.collect(), own_slot: None }
    }

    /// Fails as the lookup would, if the path starts with an own slot that is not there.
    fn require_own_slot(&mut self, path: &Path) {
        if let Some((slot, key, span)) = path.own_slot {
            let (is_present, [missing, done]) =
                (self.builder.get(slot.is_present), [(); 2].map(|()| self.builder.block()));
            self.builder.branch(is_present, done, missing);
            self.builder.switch_to(missing);
            self.element(slot.container, key, span);
            self.fall_into(done);
        }
    }

    pub(super) fn read(&mut self, path: &Path) -> Value {
        self.require_own_slot(path);
        let root = self.get(path.variable);
        path.steps.iter().fold(root, |whole, &(step, span)| self.part(whole, step, span))
    }

    /// Reads the place, but goes to `missing` if a map on the way lacks its key.
    pub(super) fn probe(&mut self, path: &Path, missing: Block) -> Value {
        if let Some((slot, ..)) =
            path.own_slot.filter(|own| self.builder.ty(own.0.container).key().is_some())
        {
            let is_present = self.builder.get(slot.is_present);
            self.continue_if(is_present, missing);
        }
        self.require_own_slot(path);
        let root = self.get(path.variable);
        path.steps.iter().fold(root, |whole, &(step, span)| {
            if let (Some(_), Step::Element(key)) = (self.builder.ty(whole).key(), step) {
                self.at(span);
                let is_present = self.builder.value(Op::MapHas, &[whole, key], INT);
                self.continue_if(is_present, missing);
            }
            self.part(whole, step, span)
        })
    }

    fn part(&mut self, whole: Value, step: Step, span: Span) -> Value {
        match step {
            Step::Element(key) => self.element(whole, key, span),
            Step::Field(index) => self.field(whole, index),
        }
    }

    pub(super) fn field(&mut self, record: Value, index: u32) -> Value {
        self.builder.value(Op::Field(index), &[record], self.field_type(record, index))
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

    pub(super) fn open(&mut self, path: &Path, missing_key: MissingKey) -> OpenPlace<'a> {
        if let Some((slot, ..)) = path.own_slot {
            if missing_key == MissingKey::Fails || self.builder.ty(slot.container).key().is_none() {
                self.require_own_slot(path);
            }
            let yes = self.builder.int(1);
            [slot.is_present, slot.is_written]
                .into_iter()
                .for_each(|flag| self.builder.set(flag, yes));
        }
        let mut place = OpenPlace { variable: path.variable, parts: Vec::new() };
        for &(step, span) in &path.steps {
            if let (Step::Field(index), Some((_, Part::Slot { leaf, ty, .. }))) =
                (step, place.parts.last_mut())
                && let Some(aggregate) = ty.as_aggregate()
            {
                *leaf += aggregate.first_leaf(index) as LeafIndex;
                *ty = aggregate.fields[index as usize].1;
                continue;
            }
            let whole = self.take(&mut place);
            self.at(span);
            let ty = self.builder.ty(whole);
            let whole = if ty.is_aggregate() { whole } else { self.unshare(whole) };
            let (whole, slot) = match (step, missing_key) {
                (Step::Field(index), _) => {
                    place.parts.push((whole, Part::Field(index)));
                    continue;
                }
                (Step::Element(key), MissingKey::StartsEmpty) if ty.key().is_some() => {
                    self.entry(whole, key)
                }
                (Step::Element(key), _) => (whole, self.existing_slot(whole, key)),
            };
            place.parts.push((whole, Part::Slot { slot, leaf: 0, ty: self.element_type(whole) }));
        }
        place
    }

    /// Moves out what the place holds.
    pub(super) fn take(&mut self, place: &mut OpenPlace<'a>) -> Value {
        let Some((whole, part)) = place.parts.last_mut() else {
            return self.get(place.variable);
        };
        let whole_type = self.builder.ty(*whole);
        let results = match *part {
            Part::Slot { slot, leaf, ty } if !ty.is_counted() => {
                return self.builder.value(Op::Load(leaf), &[*whole, slot], ty);
            }
            Part::Slot { slot, leaf, ty } => {
                self.builder.inst(Op::Take(leaf), &[*whole, slot], &[whole_type, ty])
            }
            Part::Field(index) => {
                // An aggregate's field is a value of its own, which this is the last use of.
                let ty = self.field_type(*whole, index);
                if !ty.is_counted() || whole_type.is_aggregate() {
                    return self.field(*whole, index);
                }
                self.builder.inst(Op::TakeField(index), &[*whole], &[whole_type, ty])
            }
        };
        *whole = results[0];
        results[1]
    }

    /// Puts `value` in the place, and each container back in its parent.
    pub(super) fn close(&mut self, place: OpenPlace<'a>, value: Value) {
        let root = place.parts.iter().rev().fold(value, |part, &(whole, position)| {
            let ty = self.builder.ty(whole);
            match position {
                Part::Slot { slot, leaf, .. } => {
                    self.builder.value(Op::Store(leaf), &[whole, slot, part], ty)
                }
                Part::Field(index) => self.builder.value(Op::StoreField(index), &[whole, part], ty),
            }
        });
        self.set(place.variable, root);
    }

    fn field_type(&self, whole: Value, index: u32) -> Ty<'a> {
        self.builder.ty(whole).field(index).expect("the checker has found the field")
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
        self.builder.value(Op::Load(0), &[container, slot], self.element_type(container))
    }

    pub(super) fn element_type(&self, container: Value) -> Ty<'a> {
        self.builder.ty(container).element().expect("the checker has found a container")
    }

    pub(super) fn existing_slot(&mut self, container: Value, key: Value) -> Value {
        let op =
            if self.builder.ty(container).key().is_some() { Op::MapFind } else { Op::ListIndex };
        self.builder.value(op, &[container, key], INT)
    }
}
