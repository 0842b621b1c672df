//! Parameters that a language passes by reference because of their type.
//!
//! Most are only read. Finding those that are written lets the rest be passed as plain values.

use super::Checker;
use super::body::{Body, Typed};
use super::instance::State;
use crate::syntax::Mutability;
use crate::typed::{Access, ExprKind, FunctionId, Place, Variable};
use crate::types;
use foldhash::{HashMap, HashSet};
use galrun_ir::{Mode, Origin, Ty};

impl<'a> Body<'a, '_> {
    /// The place that a parameter of type `ty` becomes a name for, if it does.
    pub fn referenced_place(&self, argument: Typed<'a>, ty: Ty<'a>) -> Option<Place<'a>> {
        let ExprKind::Read(place) = argument.kind else { return None };
        let is_by_reference = (self.rules.is_passed_by_reference)(ty)
            && types::merge(self.arena, argument.ty, ty).is_some()
            && self.mutability(place.variable) == Mutability::Mutable;
        is_by_reference.then_some(place)
    }
}

impl Checker<'_> {
    /// Gives each such parameter that is written the mode `Update`, and settles each `PassByReference`.
    pub(super) fn resolve_references(&mut self) {
        let (mut forwarders, mut pending) = (HashMap::<_, Vec<_>>::default(), Vec::new());
        for (index, instance) in self.instances.iter().enumerate() {
            let Some(pass) = instance.pass().filter(|pass| pass.function.origin == Origin::User)
            else {
                continue;
            };
            let as_param = |variable| {
                let Variable::Local(local) = variable else { return None };
                let is_by_reference =
                    (self.rules.is_passed_by_reference)(instance.params.get(local)?);
                is_by_reference.then_some((FunctionId(index), local))
            };
            for access in &pass.function.accesses {
                match *access {
                    Access::Write(variable) => pending.extend(as_param(variable)),
                    Access::PassByReference(variable, callee, param) => {
                        forwarders.entry((callee, param)).or_default().extend(as_param(variable));
                    }
                    Access::Mention(_) | Access::Call(_) | Access::Effect(..) => {}
                }
            }
        }
        let mut written = HashSet::default();
        while let Some(param) = pending.pop() {
            if written.insert(param) {
                pending.extend(forwarders.remove(&param).unwrap_or_default());
            }
        }
        for (index, instance) in self.instances.iter_mut().enumerate() {
            let State::Checked(pass) = &mut instance.state else { continue };
            for (param, mode) in pass.function.params.iter_mut().enumerate() {
                if written.contains(&(FunctionId(index), param)) {
                    *mode = Mode::Update;
                }
            }
            for access in &mut pass.function.accesses {
                if let Access::PassByReference(variable, callee, param) = *access {
                    let is_written = written.contains(&(callee, param));
                    *access = if is_written {
                        Access::Write(variable)
                    } else {
                        Access::Mention(variable)
                    };
                }
            }
        }
    }
}
