//! One variable that a parallel loop reduces: its partial values, and how they combine.

use crate::object::{self, List, Map, Slots, Str};
use crate::value::Value;
use crate::{Context, NO_VERTEX, Word};
use galrun_graph::failure::Fallible;
use galrun_graph::limits::{Grow, paced, pieces};
use galrun_ir::{Role, Ty, Type};

#[derive(Clone, Copy)]
pub(super) struct Reduction<'t> {
    /// The variable's position among the loop's operands.
    pub operand: usize,
    pub role: Role,
    pub ty: Ty<'t>,
    /// The variable as it was before the loop, where that is to be had without a copy.
    pub original: Option<Word>,
}

/// How much of a reduction's work may go into one partial value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grain {
    /// All that a thread does, in any order.
    Thread,
    /// One batch of chunks, which is added to the variable as soon as those before it have been.
    Chunk,
    /// One batch, which is added only once the loop is over, because it holds counted objects.
    DeferredChunk,
}

impl<'t> Reduction<'t> {
    fn element(self) -> Ty<'t> {
        self.ty.element().unwrap_or(self.ty)
    }

    /// What its elements are found by: a map's key, and otherwise an index.
    pub fn key_type(self) -> Ty<'t> {
        self.ty.key().unwrap_or(&Type::Int)
    }

    /// Whether its result depends on where the chunks are cut, even on one thread.
    pub fn rounds(self) -> bool {
        self.role == Role::Sum && *self.element() == Type::Float
    }

    /// The element that changes no sum. Adding 0.0 would change -0.0.
    fn nothing(self) -> Word {
        if self.rounds() { (-0.0_f64).to_bits() } else { object::zero(self.element()) }
    }

    pub fn grain(self) -> Grain {
        // Aggregates can tie and yet differ, as by a zero's sign, and the earliest is to stay.
        let (key, may_tie) = (self.ty.key(), self.element().is_aggregate());
        if self.element().is_counted() || key.is_some_and(Type::is_counted) {
            Grain::DeferredChunk
        } else if self.rounds()
            || may_tie
            || self.role == Role::Append
            || key.is_some_and(|k| *k != Type::Vertex)
        {
            Grain::Chunk
        } else {
            Grain::Thread
        }
    }

    /// A map that is about to be copied leaves an original, which can serve as the seed. An older
    /// version does as well as the latest, since `min=` and `max=` only improve on it.
    ///
    /// # Safety
    /// `variable` is the live value of the variable, which is a container.
    pub unsafe fn keep_if_shared(&mut self, cx: &mut Context, variable: Word) {
        let is_extreme = matches!(self.role, Role::Min | Role::Max);
        // SAFETY: passed on from the caller.
        unsafe {
            if is_extreme && self.grain() == Grain::Thread && !cx.is_sole_reference(variable) {
                cx.retain(variable);
                self.original = Some(variable);
            }
        }
    }

    /// What a partial value starts from, for a loop of that many iterations. A partial value is
    /// then a copy of this, and changes nothing if it is combined untouched.
    ///
    /// # Safety
    /// `variable` is the live value of the variable.
    pub unsafe fn seed(self, cx: &mut Context, variable: Word, iterations: u64) -> Fallible<Word> {
        // SAFETY: passed on from the caller.
        unsafe {
            let is_extreme = matches!(self.role, Role::Min | Role::Max);
            let len = || List::from_word(variable).len();
            match self.ty {
                // A key that a partial value lacked would start from zero, and so clear every bit.
                _ if self.role == Role::And => self.copy(cx, variable),
                Type::List(element) if matches!(self.role, Role::Sum | Role::Or | Role::Xor) => {
                    Ok(List::repeat(cx, Slots::of(element), self.nothing(), len())?.word())
                }
                // A full map is the quicker to search, if the loop is long enough to pay for it.
                // Comparing with a none vertex fails, so that must be there to be found.
                Type::Map(key, value)
                    if is_extreme
                        && (**value == Type::Vertex
                            || **key == Type::Vertex && iterations >= len() as u64 / 16) =>
                {
                    let original = self.original.inspect(|&original| cx.retain(original));
                    original.map_or_else(|| self.copy(cx, variable), Ok)
                }
                Type::Map(..) => Ok(object::zero(self.ty)),
                _ if is_extreme => self.copy(cx, variable),
                Type::Float => Ok(self.nothing()),
                _ => Ok(object::zero(self.ty)),
            }
        }
    }

    /// A value that the caller owns, and that can be changed in place if it is a container.
    ///
    /// # Safety
    /// `value` is live, and has this type.
    pub unsafe fn copy(self, cx: &mut Context, value: Word) -> Fallible<Word> {
        // SAFETY: passed on from the caller.
        unsafe {
            Slots::of(self.ty).objects(value).for_each(|object| cx.retain(object));
            if self.ty.element().is_some() { cx.copy(value) } else { Ok(value) }
        }
    }

    /// Adds `partial` to `total`, and returns the new total. Takes over both.
    ///
    /// # Safety
    /// The caller owns both, and `total` can be changed in place if it is a container.
    pub unsafe fn combine(self, cx: &mut Context, total: Word, partial: Word) -> Fallible<Word> {
        // SAFETY: passed on from the caller. Each slot that is used comes from its container.
        unsafe {
            let combined = match *self.ty {
                Type::List(element) if self.role == Role::Append => {
                    let (mut total, slots) = (List::from_word(total), Slots::of(element));
                    total.extend(cx, slots, List::from_word(partial))?;
                    total.word()
                }
                Type::List(_) => {
                    for (index, value) in paced(List::from_word(partial).iter()).enumerate() {
                        self.combine_into(cx, total, index, index as Word, value)?;
                    }
                    total
                }
                Type::Map(..) => {
                    self.combine_maps(cx, Map::from_word(total), Map::from_word(partial))?
                }
                _ => self.combine_values(cx, 0, total, partial)?,
            };
            if self.ty.is_counted() {
                cx.release(partial);
            }
            Ok(combined)
        }
    }

    /// # Safety
    /// As for [`Reduction::combine`].
    unsafe fn combine_maps(self, cx: &mut Context, mut total: Map, partial: Map) -> Fallible<Word> {
        // SAFETY: passed on from the caller. Each slot that is used comes from its container.
        unsafe {
            let entries = match (total.full_len(), self.element(), self.role) {
                (Some(1..), Type::Float, Role::Sum) => merge_full(cx, total, partial, float_sum),
                (Some(1..), Type::Float, Role::Min) => merge_full(cx, total, partial, float_min),
                (Some(1..), Type::Float, _) => merge_full(cx, total, partial, float_max),
                (Some(1..), Type::Int, Role::Min) => merge_full(cx, total, partial, i64::min),
                (Some(1..), Type::Int, Role::Max) => merge_full(cx, total, partial, i64::max),
                _ => partial.entries(cx),
            };
            for (key, value) in paced(entries) {
                let len = total.len();
                let slot = total.entry(cx, self.ty, key)?;
                if self.role == Role::Union {
                    continue;
                } else if total.len() == len || self.role == Role::Sum {
                    self.combine_into(cx, total.word(), slot, key, value)?;
                } else {
                    let value = Reduction { ty: self.element(), ..self }.copy(cx, value)?;
                    Slots::of(self.element()).write(
                        List::from_word(total.word()).elements(),
                        slot,
                        value,
                    );
                }
            }
            Ok(total.word())
        }
    }

    /// # Safety
    /// The slot is in use, and `key` and `value` are live.
    #[inline(always)]
    unsafe fn combine_into(
        self,
        cx: &mut Context,
        container: Word,
        slot: usize,
        key: Word,
        value: Word,
    ) -> Fallible<()> {
        // SAFETY: passed on from the caller.
        unsafe {
            let (slots, elements) =
                (Slots::of(self.element()), List::from_word(container).elements());
            slots.write(
                elements,
                slot,
                self.combine_values(cx, key, slots.read(elements, slot), value)?,
            );
        }
        Ok(())
    }

    /// Takes over `total`, and borrows `value`.
    ///
    /// # Safety
    /// Both are live and have the element type, and `key` is their live key.
    #[inline(always)]
    unsafe fn combine_values(
        self,
        cx: &mut Context,
        key: Word,
        total: Word,
        value: Word,
    ) -> Fallible<Word> {
        let (ty, [old, new]) = (self.element(), [total, value].map(f64::from_bits));
        let is_better = match (self.role, ty) {
            (Role::And, _) => return Ok(total & value),
            (Role::Or, _) => return Ok(total | value),
            (Role::Xor, _) => return Ok(total ^ value),
            (Role::Sum, Type::Float) => return Ok(float_sum(old, new).to_bits()),
            (Role::Min, Type::Float) => return Ok(float_min(old, new).to_bits()),
            (_, Type::Float) => return Ok(float_max(old, new).to_bits()),
            (Role::Sum, Type::Int) => {
                let (sum, has_wrapped) = (total as i64).overflowing_add(value as i64);
                if has_wrapped {
                    // SAFETY: passed on from the caller.
                    unsafe {
                        cx.carry(self.operand, key, self.key_type(), (value as i64).signum())?
                    };
                }
                return Ok(sum as Word);
            }
            // SAFETY: what else is summed is a string.
            (Role::Sum, _) => unsafe {
                return Ok(Str::from_word(total)
                    .concat(cx, Str::from_word(value).as_str())?
                    .word());
            },
            (_, Type::Vertex) if total == NO_VERTEX.into() => false,
            (Role::Min, _) => Value::new(value, ty).order(Value::new(total, ty)).is_lt(),
            _ => Value::new(value, ty).order(Value::new(total, ty)).is_gt(),
        };
        if is_better && ty.is_counted() {
            // SAFETY: passed on from the caller.
            unsafe {
                Slots::of(ty).objects(value).for_each(|object| cx.retain(object));
                Slots::of(ty).objects(total).for_each(|object| cx.release(object));
            }
        }
        Ok(if is_better { value } else { total })
    }
}

/// Merges `partial` into the keys that `total` has, and returns its other entries.
///
/// # Safety
/// `total` is a full vertex map with a key, that can be changed in place, and both hold words that
/// are `T`s.
unsafe fn merge_full<T: Copy>(
    cx: &Context,
    total: Map,
    partial: Map,
    merge: impl Fn(T, T) -> T,
) -> Vec<(Word, Word)> {
    let mut others = Vec::new();
    // SAFETY: passed on from the caller. A full map's values are indexed by vertex.
    unsafe {
        let [totals, partials] =
            [total, partial].map(|map| List::from_word(map.word()).elements().cast::<T>());
        let totals = std::slice::from_raw_parts_mut(totals, total.len());
        // With no key to look at, this loop uses vector instructions.
        if partial.full_len() == Some(totals.len()) {
            let partials = std::slice::from_raw_parts(partials, totals.len());
            for piece in pieces(0..totals.len()) {
                let pairs = totals[piece.clone()].iter_mut().zip(&partials[piece]);
                pairs.for_each(|(total, &partial)| *total = merge(*total, partial));
            }
            return others;
        }
        partial.for_each_first(cx, usize::MAX, |key, slot| match totals.get_mut(key as usize) {
            Some(total) => *total = merge(*total, partials.add(slot).read()),
            None => others.grow_by(1).push((key, partial.value(slot))),
        });
    }
    others
}

fn float_sum(old: f64, new: f64) -> f64 {
    old + new
}

fn float_min(old: f64, new: f64) -> f64 {
    if new < old || old.is_nan() { new } else { old }
}

fn float_max(old: f64, new: f64) -> f64 {
    if new > old || old.is_nan() { new } else { old }
}
