//! Explains why a call fits no function.

use super::body::{Body, Typed};
use super::call::{CallSite, Fit};
use super::declarations::plural;
use super::library::{Implementation, Overload};
use crate::Diagnostic;
use crate::syntax::{self, Name};
use crate::typed::ExprKind;
use crate::types;
use galrun_ir::{Origin, Ty};

impl<'a> Body<'a, '_> {
    pub fn unknown_function(&mut self, Name { text, span }: Name<'a>) -> Typed<'a> {
        if !self.has_room_for_errors() {
            return self.erroneous(span);
        }
        if let Some(prototype) = self.checker.prototypes.get(text) {
            let error = Diagnostic::error(format!("`{text}` is declared but never defined"), span);
            return self.fail(error.label_at(prototype.name.span, "this prototype has no body"));
        }
        let error = Diagnostic::error(format!("there is no function named `{text}`"), span);
        self.fail(match text {
            _ if let Some(help) = (self.rules.explain_call)(text) => error.help(help),
            _ if self.find_variable(text).is_some() => {
                error.note(format!("`{text}` is a variable"))
            }
            _ if let Some(help) = (self.rules.explain_name)(text) => error.help(help),
            _ if let Some(usual) = usual_name(text)
                && self.checker.function_names().any(|name| name == usual) =>
            {
                error.help(format!("did you mean `{usual}`?"))
            }
            _ => error.suggest(text, self.checker.function_names()),
        })
    }

    pub fn no_overload(
        &mut self,
        site: &CallSite<'a, '_>,
        overloads: &[Overload<'a>],
    ) -> Typed<'a> {
        let fits: Vec<_> =
            overloads.iter().filter_map(|each| self.fit(each, site.arguments)).collect();
        if fits.is_empty() {
            let error = self.wrong_count(site, overloads);
            return self.fail(self.with_call_help(error, site, overloads));
        }
        // The first argument usually shows which overload is meant.
        let accepts_first = |fit: &&Fit<'a>| {
            fits.len() == 1 || self.conversion_cost(site.arguments[0], fit.params[0]).is_some()
        };
        let likely: Vec<_> = fits.iter().filter(accepts_first).collect();
        let errors = match likely.as_slice() {
            [first, rest @ ..] if rest.iter().all(|other| other.params == first.params) => {
                self.wrong_arguments(site, first)
            }
            _ => Vec::new(),
        };
        if errors.is_empty() && !site.arguments.iter().any(|each| types::is_erroneous(each.ty)) {
            let given = self.checker.show_all(site.arguments.iter().map(|each| each.ty));
            let message = format!("`{}` cannot be called with {given}", site.name);
            let accepted = self.signatures(overloads);
            let error = Diagnostic::error(message, site.span).note(format!("it takes {accepted}"));
            self.fail(self.with_call_help(error, site, overloads));
        }
        for error in errors {
            // A wrong first argument suggests another language's function of this name.
            let is_about_first = error.span() == site.arguments[0].span;
            self.fail(if is_about_first {
                self.with_call_help(error, site, overloads)
            } else {
                error
            });
        }
        self.erroneous(site.span)
    }

    fn with_call_help(
        &self,
        error: Diagnostic,
        site: &CallSite<'a, '_>,
        overloads: &[Overload<'a>],
    ) -> Diagnostic {
        let is_library = overloads.iter().all(|each| self.user_function(each).is_none());
        let help = (self.rules.explain_call)(site.name).filter(|_| is_library);
        help.into_iter().fold(error, Diagnostic::help)
    }

    fn wrong_count(&self, site: &CallSite<'a, '_>, overloads: &[Overload<'a>]) -> Diagnostic {
        let mut counts: Vec<_> = overloads.iter().map(|overload| overload.params.len()).collect();
        counts.sort_unstable();
        counts.dedup();
        let last = plural(counts.pop().unwrap_or(0), "argument");
        let others: String = counts.iter().map(|count| format!("{count} or ")).collect();
        let given = site.arguments.len();
        let message = format!("`{}` takes {others}{last}, but is given {given}", site.name);
        let error = Diagnostic::error(message, site.span);
        match self.user_function(&overloads[0]) {
            Some(function) => error.label_at(function.name.span, "defined here"),
            None => error.note(format!("it takes {}", self.signatures(overloads))),
        }
    }

    fn wrong_arguments(&self, site: &CallSite<'a, '_>, fit: &Fit<'a>) -> Vec<Diagnostic> {
        let pairs = site.arguments.iter().zip(&fit.params).enumerate();
        let wrong = pairs.filter(|(_, (value, ty))| self.conversion_cost(value, ty).is_none());
        let errors = wrong.map(|(index, (value, ty))| {
            let role = match site.arguments.len() {
                1 => format!("the argument of `{}`", site.name),
                _ => format!("argument {} of `{}`", index + 1, site.name),
            };
            let error = self.mismatch(value, ty, &role);
            match self.user_function(&fit.overload) {
                Some(function) => {
                    error.label_at(function.params[index].ty.span, "because of this type")
                }
                None => error,
            }
        });
        errors.collect()
    }

    pub fn not_changeable(&self, name: &str, value: Typed<'a>, wanted: Ty<'a>) -> Diagnostic {
        let needed = match value.kind {
            ExprKind::Read(_) => {
                format!("{} itself, not {}", self.show(wanted), self.show(value.ty))
            }
            _ => "a variable or an element of one".to_owned(),
        };
        Diagnostic::error(
            format!("`{name}` changes this argument, so it must be {needed}"),
            value.span,
        )
        .help(match value.kind {
            ExprKind::Read(_) => format!("put the value in a {} first", self.show(wanted)),
            _ => "put the value in a variable first".to_owned(),
        })
    }

    /// The signature fits, but the function does not work for these types.
    pub fn unusable(&mut self, site: &CallSite<'a, '_>, cause: &str) -> Typed<'a> {
        if self.pass.function.origin == Origin::Library {
            return self.fail(Diagnostic::error(cause, site.span));
        }
        let given = self.checker.show_all(site.arguments.iter().map(|each| each.ty));
        let message = format!("`{}` cannot be used with {given}", site.name);
        self.fail(Diagnostic::error(message, site.span).note(cause))
    }

    fn signatures(&self, overloads: &[Overload<'a>]) -> String {
        let mut signatures = Vec::new();
        for overload in overloads {
            let names = &self.checker.rules.type_names;
            let params: Vec<_> = overload.params.iter().map(|(ty, _)| names.show(ty)).collect();
            let signature = format!("`({})`", params.join(", "));
            if !signatures.contains(&signature) {
                signatures.push(signature);
            }
        }
        galrun_text::join_with_or(signatures)
    }

    fn user_function(&self, overload: &Overload<'a>) -> Option<&'a syntax::Function<'a>> {
        let Implementation::Source(id) = overload.implementation else { return None };
        let definition = &self.checker.definitions[id.0];
        (definition.origin == Origin::User).then_some(definition.syntax)
    }
}

/// What the library calls a function that other languages know by this name.
fn usual_name(foreign: &str) -> Option<&'static str> {
    match foreign {
        "size" | "length" | "count" => Some("len"),
        "push_back" => Some("append"),
        "printf" | "println" => Some("print"),
        _ => None,
    }
}
