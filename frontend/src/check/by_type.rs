//! Checks syntax that a translation can only settle once a type is known.
//!
//! ```text
//! x.length      is one thing for a string, and another for a node that has such a field
//! ```

use super::body::{Body, Typed};
use super::call::Usage;
use crate::Diagnostic;
use crate::syntax::Expr;
use crate::types;
use galrun_ir::{Span, Ty};

impl<'a> Body<'a, '_> {
    pub fn by_type(
        &mut self,
        subject: &Expr<'a>,
        cases: &[(Ty<'a>, &Expr<'a>)],
        complaint: &str,
        usage: Usage,
        span: Span,
    ) -> Typed<'a> {
        let ty = self.subject_type(subject);
        if self.is_global_phase() && types::has_variables(ty) {
            return self.stand_in(types::UNKNOWN, span);
        }
        let is_erroneous = types::is_erroneous(ty);
        let chosen = cases.iter().find(|(pattern, _)| {
            types::is_erroneous(pattern) == is_erroneous
                && types::merge(self.arena, pattern, ty).is_some()
        });
        if let Some((_, case)) = chosen {
            return self.expr(case, usage);
        }
        self.value(subject);
        if is_erroneous {
            return self.erroneous(span);
        }
        self.fail(Diagnostic::error(format!("a value of type {} {complaint}", self.show(ty)), span))
    }

    /// Checks `subject` and leaves no trace of it. The type is remembered, or else subjects inside
    /// subjects would take exponential time.
    fn subject_type(&mut self, subject: &Expr<'a>) -> Ty<'a> {
        if let Some(ty) = self.subject_types.get(&std::ptr::from_ref(subject)) {
            return ty;
        }
        let (accesses, errors) = (self.pass.function.accesses.len(), self.pass.errors.len());
        let (arguments, names) = (self.pass.global_arguments.len(), self.unknown_names.clone());
        let ty = self.value(subject).ty;
        self.pass.function.accesses.truncate(accesses);
        self.pass.errors.truncate(errors);
        self.pass.global_arguments.truncate(arguments);
        self.unknown_names = names;
        self.subject_types.insert(subject, ty);
        ty
    }
}
