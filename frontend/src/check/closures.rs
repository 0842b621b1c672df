//! Functions as arguments, by closure conversion.
//!
//! ```text
//! sort(l, x => rank[x]);        sort(l, closure(rank));       auto lambda(rank, x) { return rank[x]; }
//! ```
//!
//! A lambda becomes a function whose first parameters are the variables that it *captures*. What is
//! passed is a struct of those variables, whose type belongs to that lambda alone. The callee is
//! specialised for the type as for any other, so each call of its parameter is a direct call.
//!
//! A function's name stands for the lambda that calls it, which also picks among its overloads.

use super::DefinitionId;
use super::body::{Body, Typed};
use super::call::{CallSite, Fit};
use super::declarations::plural;
use super::library::Overload;
use crate::Diagnostic;
use crate::limits::with_stack;
use crate::syntax::{
    self, Expr, Function, Mutability, Name, Param, Pattern, Stmt, TypeExpr, function_param_name,
};
use crate::typed::{Access, Argument, Callee, ExprKind, FunctionId, Variable};
use crate::types::{self, ANY_FUNCTION, Bindings, FUNCTION, VOID};
use foldhash::HashMap;
use galrun_ir::{Aggregate, Mode, Span, Ty};

/// What a call stack calls a lambda.
pub const LAMBDA_NAME: &str = "<lambda>";

/// Every closure type that has been made.
#[derive(Default)]
pub struct Closures<'a> {
    /// By the lambda's place, its signature, and the types of what it captures.
    types: HashMap<(Span, Ty<'a>, Vec<Ty<'a>>), Ty<'a>>,
    by_name: HashMap<&'a str, Closure<'a>>,
}

#[derive(Clone, Copy)]
struct Closure<'a> {
    definition: DefinitionId,
    /// That of the parameter which it was made for. `auto` in it is left to each call.
    signature: Ty<'a>,
}

impl<'a> Body<'a, '_> {
    /// Checks one of a call's `count` arguments. It is a function if some overload takes one there.
    pub fn argument<'o>(
        &mut self,
        argument: &'a Expr<'a>,
        (index, count): (usize, usize),
        mut overloads: impl Iterator<Item = &'o Overload<'a>>,
    ) -> Typed<'a>
    where
        'a: 'o,
    {
        let is_function = match argument.kind {
            syntax::ExprKind::Lambda(..) => true,
            syntax::ExprKind::Variable(name) => {
                let takes_function = |each: &Overload| {
                    each.params.len() == count && types::is_function(each.params[index].0)
                };
                overloads.any(takes_function)
                    && (self.function_param(name).is_some()
                        || self.visible_overloads(name).iter().any(|group| !group.is_empty()))
            }
            _ => false,
        };
        match is_function {
            true => self.node(ExprKind::Function(argument), ANY_FUNCTION, argument.span),
            false => self.value(argument),
        }
    }

    pub fn function_param(&self, name: &str) -> Option<Variable> {
        self.find_variable(&function_param_name(name))
    }

    /// The arguments with a closure for each function among them, whose type becomes its parameter's.
    pub fn close_functions(
        &mut self,
        site: &CallSite<'a, '_>,
        fit: &mut Fit<'a>,
    ) -> Option<Vec<Typed<'a>>> {
        let mut arguments = site.arguments.to_vec();
        for (argument, param) in arguments.iter_mut().zip(&mut fit.params) {
            let ExprKind::Function(function) = argument.kind else { continue };
            if types::signature(param).is_none() {
                self.value(function);
                return None;
            }
            *argument = self.closure(function, param)?;
            *param = argument.ty;
        }
        Some(arguments)
    }

    fn closure(&mut self, function: &'a Expr<'a>, signature: Ty<'a>) -> Option<Typed<'a>> {
        let span = function.span;
        if let syntax::ExprKind::Variable(name) = function.kind
            && let Some(param) = self.function_param(name)
            && let own = self.signature_of(self.type_of(param))
            && types::merge(self.arena, signature, own) == Some(own)
        {
            // With no new lambda around it, a recursive function can pass it on to itself.
            return Some(self.mention(self.read_unnamed(param, span)));
        }
        let names = self.captured_names(function);
        let captured: Vec<_> = names.iter().map(|&text| self.read(Name { text, span })).collect();
        let key = (span, signature, captured.iter().map(|value| value.ty).collect::<Vec<_>>());
        let ty = match self.checker.closures.types.get(&key) {
            Some(ty) => ty,
            None => {
                let captures: Vec<_> = names.into_iter().zip(key.2.iter().copied()).collect();
                let ty = self.define_closure(function, signature, &captures)?;
                self.checker.closures.types.insert(key, ty);
                ty
            }
        };
        // Its errors are reported even if nothing calls it.
        let (_, params) = types::signature(signature)?;
        if let Some(id) = self.lambda_instance(ty, &params, span) {
            self.pass.function.accesses.push(Access::Call(id));
        }
        Some(self.node(ExprKind::Aggregate(self.arena.alloc_slice_copy(&captured)), ty, span))
    }

    /// The locals that a lambda or a function's name mentions, in order, each once.
    fn captured_names(&self, function: &'a Expr<'a>) -> Vec<&'a str> {
        let mut names = Vec::new();
        let is_name = matches!(function.kind, syntax::ExprKind::Variable(_));
        free_names(function, &mut Vec::new(), &mut |name, is_called| {
            // A bare name may be a function parameter that is passed on.
            let function = &*self.arena.alloc_str(&function_param_name(name));
            for name in [function].into_iter().chain((!is_called && !is_name).then_some(name)) {
                if matches!(self.find_variable(name), Some(Variable::Local(_)))
                    && !names.contains(&name)
                {
                    names.push(name);
                }
            }
        });
        names
    }

    /// Defines the function for a lambda, and gives the type of its closure.
    fn define_closure(
        &mut self,
        function: &'a Expr<'a>,
        signature: Ty<'a>,
        captures: &[(&'a str, Ty<'a>)],
    ) -> Option<Ty<'a>> {
        let (arena, span) = (self.arena, function.span);
        let (result, param_types) = types::signature(signature)?;
        let param = |text, ty| Param::new(Name { text, span }, TypeExpr { ty, span }, Mode::Read);
        let mut params: Vec<_> = captures
            .iter()
            .map(|&(name, ty)| Param { mutability: Mutability::Captured, ..param(name, ty) })
            .collect();
        let mut given = Vec::new();
        for (index, ty) in param_types.into_iter().enumerate() {
            let name = &*arena.alloc_str(&format!("<argument {index}>"));
            params.push(param(name, ty));
            given.push(&*arena.alloc(Expr { kind: syntax::ExprKind::Variable(name), span }));
        }
        let (mut body, value) = self.lambda_body(function, &given)?;
        body.push(if result == VOID { Stmt::Expr(value) } else { Stmt::Return(Some(value), span) });
        let syntax = arena.alloc(Function {
            name: Name { text: LAMBDA_NAME, span },
            params: arena.alloc_slice_copy(&params),
            result: TypeExpr { ty: result, span },
            body: Some(arena.alloc_slice_copy(&body)),
        });
        let definition = self.checker.define(syntax, self.pass.function.origin);
        let name = &*arena.alloc_str(&format!("{FUNCTION}{}", definition.0));
        self.checker.closures.by_name.insert(name, Closure { definition, signature });
        let fields: Vec<_> = captures.iter().map(|&(_, ty)| (Aggregate::UNNAMED, ty)).collect();
        Some(Aggregate::of_fields(arena, name, &fields))
    }

    /// What declares a lambda's parameters from the `given` arguments, and its value.
    fn lambda_body(
        &mut self,
        function: &'a Expr<'a>,
        given: &[&'a Expr<'a>],
    ) -> Option<(Vec<Stmt<'a>>, &'a Expr<'a>)> {
        let span = function.span;
        let unpack = |pattern, value| Stmt::Unpack(pattern, value, Mutability::Mutable);
        match (function.kind, given) {
            (syntax::ExprKind::Variable(text), _) => {
                let kind =
                    syntax::ExprKind::Call(Name { text, span }, self.arena.alloc_slice_copy(given));
                Some((Vec::new(), self.arena.alloc(Expr { kind, span })))
            }
            (syntax::ExprKind::Lambda(patterns, value), _) if patterns.len() == given.len() => {
                Some((
                    patterns.iter().zip(given).map(|(&it, &value)| unpack(it, value)).collect(),
                    value,
                ))
            }
            // As in a loop, several names take the parts of one tuple.
            (syntax::ExprKind::Lambda(patterns @ [first, .., last], value), &[whole]) => {
                let span = Span { start: first.span().start, end: last.span().end };
                Some((vec![unpack(Pattern::Parts(patterns, span), whole)], value))
            }
            _ => {
                let message = format!("this lambda must take {}", plural(given.len(), "argument"));
                self.fail(Diagnostic::error(message, span));
                None
            }
        }
    }

    /// Calls the function that was given for the parameter `function`.
    pub fn call_closure(&mut self, function: Variable, site: &CallSite<'a, '_>) -> Typed<'a> {
        let closure = self.mention(self.read_unnamed(function, site.span));
        let Some((result, mut params)) = types::signature(self.signature_of(closure.ty)) else {
            return self.erroneous(site.span);
        };
        if params.len() != site.arguments.len() {
            let (wanted, given) = (plural(params.len(), "argument"), site.arguments.len());
            let message = format!("`{}` takes {wanted}, but is given {given}", site.name);
            return self.fail(Diagnostic::error(message, site.span));
        }
        let mut values: Vec<_> = (0..closure.ty.as_aggregate().map_or(0, |it| it.fields.len()))
            .map(|position| self.part(closure, position, site.span))
            .collect();
        for (index, (&value, param)) in site.arguments.iter().zip(&mut params).enumerate() {
            let ty = self.settled_type(self.completed(param, value.ty));
            let role = || format!("argument {} of `{}`", index + 1, site.name);
            values.push(self.convert_or(value, ty, |body| body.mismatch(value, ty, &role())));
            *param = ty;
        }
        let Some(id) = self.lambda_instance(closure.ty, &params, site.span) else {
            let is_faulty = params.iter().chain([&closure.ty]).any(|ty| types::is_erroneous(ty));
            let result = if is_faulty {
                types::fill_variables(self.arena, result, types::ERROR)
            } else {
                result
            };
            return self.stand_in(result, site.span);
        };
        if !self.is_global_phase()
            && let Some(cause) = self.library_error(id)
        {
            return self.unusable(site, &cause);
        }
        self.pass.function.accesses.push(Access::Call(id));
        let arguments = self.arena.alloc_slice_fill_iter(values.into_iter().map(Argument::Value));
        let result = self.result_of(id);
        self.node(ExprKind::Call(Callee::Function(id), arguments), result, site.span)
    }

    /// The lambda's function for arguments of those types, once all that it takes is known.
    fn lambda_instance(
        &mut self,
        closure: Ty<'a>,
        params: &[Ty<'a>],
        call: Span,
    ) -> Option<FunctionId> {
        let definition = self.closure_of(closure)?.definition;
        let all: Vec<_> = closure.parts().chain(params.iter().copied()).collect();
        if all.iter().any(|ty| types::has_variables(ty)) {
            return None;
        }
        let id = self.checker.instance(definition, &all, Bindings::NONE, Some(call));
        if self.is_global_phase() {
            self.checker.visit_globally(id);
        }
        Some(id)
    }

    /// In a function that nothing calls, a function parameter still has its declared type.
    fn signature_of(&self, ty: Ty<'a>) -> Ty<'a> {
        self.closure_of(ty).map_or(ty, |closure| closure.signature)
    }

    fn closure_of(&self, ty: Ty) -> Option<Closure<'a>> {
        self.checker.closures.by_name.get(ty.as_aggregate()?.name).copied()
    }
}

/// Visits each name in `expr` that no lambda in it declares, and tells whether it is called there.
fn free_names<'a>(
    expr: &Expr<'a>,
    bound: &mut Vec<&'a str>,
    visit: &mut impl FnMut(&'a str, bool),
) {
    let outer = bound.len();
    match expr.kind {
        syntax::ExprKind::Variable(name) if !bound.contains(&name) => visit(name, false),
        syntax::ExprKind::Call(name, _) | syntax::ExprKind::CallOr(name, ..) => {
            visit(name.text, true)
        }
        syntax::ExprKind::Lambda(patterns, _) => {
            bound.extend(patterns.iter().flat_map(|it| it.variables()).map(|(name, _)| name.text));
        }
        _ => {}
    }
    for child in expr.children() {
        with_stack(|| free_names(child, bound, visit));
    }
    bound.truncate(outer);
}
