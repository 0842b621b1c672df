//! Fills inference variables in the type of a variable from the way in which it is used.

use super::body::Body;
use crate::limits::{MAX_GROWING_TYPE_PARTS, MAX_TYPE_PARTS};
use crate::typed::{ExprKind, Place, Subscript, Variable};
use crate::types::{self, UNKNOWN};
use galrun_ir::{Op, Ty, Type};

impl<'a> Body<'a, '_> {
    /// Fills inference variables in the type of a place's variable, given that the place holds a `ty`.
    pub fn refine(&mut self, place: Place<'a>, ty: Ty<'a>) {
        let known = self.type_of(place.variable);
        if !self.pass.progress.is_provisional || !types::has_variables(known) {
            return;
        }
        let implied = self.with_part(known, place.subscripts, ty);
        let Some(refined) = self.more_detailed(known, implied) else { return };
        match place.variable {
            Variable::Local(index) => {
                self.pass.function.locals[index] = refined;
                let refined_locals = &mut self.checker.instances[self.id.0].refined_locals;
                let earlier = refined_locals.get(&index).copied();
                // Where passes disagree there is an error, which more of them would not mend.
                if earlier.is_some_and(|ty| types::merge(self.arena, ty, refined).is_none()) {
                    return;
                }
                refined_locals.insert(index, refined);
            }
            Variable::Global(index) => self.checker.globals[index].ty = refined,
        }
        self.pass.progress.has_refined = true;
    }

    /// `known` with inference variables filled from `other`, if that fills any.
    pub fn more_detailed(&self, known: Ty<'a>, other: Ty<'a>) -> Option<Ty<'a>> {
        let merged = types::merge(self.arena, known, other)?;
        let limit =
            if types::has_variables(merged) { MAX_GROWING_TYPE_PARTS } else { MAX_TYPE_PARTS };
        let is_sound = !types::is_erroneous(other) && types::all_parts(merged).nth(limit).is_none();
        (is_sound && merged != known).then_some(merged)
    }

    /// `whole`, with `part` as the type that `subscripts` lead to.
    fn with_part(&self, whole: Ty<'a>, subscripts: &[Subscript], part: Ty<'a>) -> Ty<'a> {
        let Some((first, rest)) = subscripts.split_first() else { return part };
        let (position, remaining) = match (whole, first.index.kind) {
            (Type::Named(..), _) => (0, subscripts),
            (Type::Record(_) | Type::Aggregate(_), ExprKind::Constant(Op::Int(field))) => {
                (field, rest)
            }
            (Type::Map(..), _) => (1, rest),
            (Type::List(_), _) => (0, rest),
            _ => return UNKNOWN,
        };
        let mut positions = 0..;
        whole.map_parts(self.arena, |own| match positions.next() == Some(position) {
            true => self.with_part(own, remaining, part),
            false => own,
        })
    }
}
