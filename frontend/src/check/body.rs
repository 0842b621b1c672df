//! The state of one pass over a function's body: its variables, their scopes, and its errors.

use super::Checker;
use super::closures::LAMBDA_NAME;
use super::declarations::START_NAME;
use super::globals::GlobalArgument;
use super::library::HIDDEN_PREFIX;
use crate::Diagnostic;
use crate::limits::MAX_ERRORS;
use crate::rules::{GlobalScope, Rules};
use crate::syntax::{self, Mutability, Name, TypeExpr, function_param_name};
use crate::typed::{Access, Expr, ExprKind, Function, FunctionId, Place, Region, Variable};
use crate::types::{self, ERROR};
use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use galrun_ir::{Inlining, Op, Origin, Span, Ty};

pub type Typed<'a> = &'a Expr<'a>;

pub struct Body<'a, 'c> {
    pub checker: &'c mut Checker<'a>,
    pub arena: &'a Bump,
    /// The rules of the language that this function is written in.
    pub rules: &'static Rules,
    pub id: FunctionId,
    pub phase: Phase,
    pub pass: Pass<'a>,
    /// For each enclosing loop, whether something can end it early.
    pub loops: Vec<bool>,
    /// Whether each local may be changed.
    mutabilities: Vec<Mutability>,
    /// The variables in scope, outermost first.
    bindings: Vec<Binding<'a>>,
    visible: HashMap<&'a str, usize>,
    scope_start: usize,
    scope_depth: usize,
    /// Reported already, so that one slip is one error.
    pub unknown_names: HashSet<&'a str>,
    /// The subjects of `ByType` that have been looked at, by address.
    pub subject_types: HashMap<*const syntax::Expr<'a>, Ty<'a>>,
}

/// The phase of type inference, which decides what a pass does with an inference variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Refines it by what the whole program shows, in a pass that is always provisional.
    Global,
    /// Refines it by what this body shows.
    Refine,
    /// Also refines it by guesses, once nothing else does.
    Guess,
    /// Gives it the language's default type.
    Default,
}

/// What a pass over a body produces.
pub struct Pass<'a> {
    pub function: Function<'a>,
    pub errors: Vec<Diagnostic>,
    pub global_arguments: Vec<GlobalArgument>,
    pub progress: Progress,
}

#[derive(Default)]
pub struct Progress {
    /// The pass has relied on a type with inference variables, so it has to be repeated.
    pub is_provisional: bool,
    pub has_refined: bool,
    /// One such type is the result of another function.
    pub waits_for_another: bool,
    pub has_returned: bool,
    pub calls_faulty_function: bool,
}

#[derive(Clone, Copy)]
struct Binding<'a> {
    name: Name<'a>,
    variable: Variable,
    shadowed: Option<usize>,
}

impl<'a, 'c> Body<'a, 'c> {
    pub fn check(checker: &'c mut Checker<'a>, id: FunctionId, phase: Phase) -> Pass<'a> {
        let instance = &checker.instances[id.0];
        let definition = &checker.definitions[instance.definition.0];
        let (syntax, origin, param_types) = (definition.syntax, definition.origin, instance.params);
        let function = Function {
            name: syntax.name,
            origin,
            inlining: if definition.is_lambda() { Inlining::Always } else { Inlining::IfSmall },
            params: syntax.params.iter().map(|param| param.mode).collect(),
            result: instance.result,
            locals: Vec::new(),
            local_names: Vec::new(),
            parallel_loops: Vec::new(),
            global_mentions: Vec::new(),
            body: &[],
            accesses: Vec::new(),
            used_globals: Default::default(),
            written_globals: Default::default(),
        };
        let progress = Progress { is_provisional: phase == Phase::Global, ..Progress::default() };
        let mut body = Body {
            arena: checker.arena,
            rules: if origin == Origin::User { checker.rules } else { checker.library.rules },
            checker,
            id,
            phase,
            pass: Pass { function, errors: Vec::new(), global_arguments: Vec::new(), progress },
            loops: Vec::new(),
            mutabilities: Vec::new(),
            bindings: Vec::new(),
            visible: HashMap::default(),
            scope_start: 0,
            scope_depth: 0,
            unknown_names: HashSet::default(),
            subject_types: HashMap::default(),
        };
        for (param, ty) in syntax.params.iter().zip(param_types) {
            let ty = if body.declared_type(param.ty) == ERROR { ERROR } else { ty };
            body.declare_local(param.name, ty, param.mutability);
        }
        body.pass.function.body = body.statements(syntax.body.unwrap_or_default());
        body.pass
    }

    /// Whether this is the code that declares and initialises the globals.
    pub fn is_start(&self) -> bool {
        self.pass.function.name.text == START_NAME
    }

    /// Whether a variable that is declared here is a global.
    pub fn is_top_level(&self) -> bool {
        self.is_start() && self.scope_depth == 0
    }

    pub fn in_scope<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer_start = std::mem::replace(&mut self.scope_start, self.bindings.len());
        self.scope_depth += 1;
        let checked = check(self);
        self.scope_depth -= 1;
        for binding in self.bindings.drain(self.scope_start..).rev() {
            match binding.shadowed {
                Some(outer) => self.visible.insert(binding.name.text, outer),
                None => self.visible.remove(binding.name.text),
            };
        }
        self.scope_start = outer_start;
        checked
    }

    pub fn declared_type(&mut self, written: TypeExpr<'a>) -> Ty<'a> {
        match self.checker.variable_type(written) {
            Ok(ty) => self.checker.instances[self.id.0].bindings.apply(self.arena, ty),
            Err(error) => self.fail(error).ty,
        }
    }

    pub fn declare_local(
        &mut self,
        name: Name<'a>,
        ty: Ty<'a>,
        mutability: Mutability,
    ) -> Variable {
        let variable = self.unnamed_local(name, ty, mutability);
        self.bind(name, variable)
    }

    /// A local that the program cannot mention. Its name is only for errors.
    pub fn unnamed_local(
        &mut self,
        name: Name<'a>,
        mut ty: Ty<'a>,
        mutability: Mutability,
    ) -> Variable {
        let index = self.pass.function.locals.len();
        if types::has_variables(ty) {
            let refined = self.checker.instances[self.id.0].refined_locals.get(&index);
            ty = refined.and_then(|refined| types::merge(self.arena, ty, refined)).unwrap_or(ty);
            match self.phase {
                Phase::Global | Phase::Refine | Phase::Guess => {
                    self.pass.progress.is_provisional |= types::has_variables(ty)
                }
                Phase::Default => ty = self.checker.settled_in(self.id, ty),
            }
        }
        let ty = self.with_fit_keys(ty, name.span);
        self.pass.function.locals.push(ty);
        self.pass.function.local_names.push(name);
        self.mutabilities.push(mutability);
        Variable::Local(index)
    }

    /// Brings the next global into the scope of the initialisers that follow it.
    pub fn declare_global(&mut self, name: Name<'a>, ty: Ty<'a>) -> Variable {
        let index = self.checker.global_indices[name.text];
        if self.is_global_phase() {
            self.refine(Place::whole(Variable::Global(index)), ty);
        } else if types::is_erroneous(ty) {
            self.checker.globals[index].ty = types::fill_variables(self.arena, ty, ERROR);
        } else {
            self.checker.globals[index].ty =
                self.with_fit_keys(self.checker.globals[index].ty, name.span);
        }
        self.bind(name, Variable::Global(index))
    }

    /// A variable's type, or an error if inference has given it keys that could not be written.
    fn with_fit_keys(&mut self, ty: Ty<'a>, name: Span) -> Ty<'a> {
        match types::unfit_key(ty) {
            Some(key) if !self.is_global_phase() => self.fail(self.checker.not_a_key(key, name)).ty,
            _ => ty,
        }
    }

    fn bind(&mut self, name: Name<'a>, variable: Variable) -> Variable {
        let shadowed = self.visible.insert(name.text, self.bindings.len());
        if let Some(first) = shadowed.filter(|index| *index >= self.scope_start) {
            self.fail(
                Diagnostic::error(format!("`{}` is declared twice", name.text), name.span)
                    .label_at(self.bindings[first].name.span, "first declared here"),
            );
        }
        self.bindings.push(Binding { name, variable, shadowed });
        variable
    }

    pub fn is_declared_here(&self, name: &str) -> bool {
        self.visible.get(name).is_some_and(|&index| index >= self.scope_start)
    }

    pub fn find_variable(&self, name: &str) -> Option<Variable> {
        let global =
            || self.checker.global_indices.get(name).filter(|index| self.sees_global(**index));
        let local = self.visible.get(name).map(|index| self.bindings[*index].variable);
        local.or_else(|| global().copied().map(Variable::Global))
    }

    /// Whether a global is visible without having been declared in this very body.
    fn sees_global(&self, index: usize) -> bool {
        let (global, function) = (self.checker.globals[index].name, &self.pass.function);
        let is_in_scope = self.rules.global_scope == GlobalScope::AllFunctions
            || global.span.start < function.name.span.start;
        global.text.starts_with(HIDDEN_PREFIX)
            || function.origin == Origin::User && !self.is_start() && is_in_scope
    }

    pub fn type_of(&self, variable: Variable) -> Ty<'a> {
        match variable {
            Variable::Local(index) => self.pass.function.locals[index],
            Variable::Global(index) => self.checker.globals[index].ty,
        }
    }

    /// The value of a variable or of a named constant.
    pub fn read(&mut self, name: Name<'a>) -> Typed<'a> {
        if let Some(variable) = self.find_variable(name.text) {
            let ty = self.type_of(variable);
            self.pass.function.accesses.push(Access::Mention(variable));
            self.note_mention(variable, name.span, false);
            return self.node(ExprKind::Read(Place::whole(variable)), ty, name.span);
        }
        match self.rules.constants.iter().find(|constant| constant.0 == name.text) {
            Some((_, op, ty)) => self.node(ExprKind::Constant(*op), ty, name.span),
            None if self.has_room_for_errors() && self.unknown_names.insert(name.text) => {
                self.fail(self.unknown_variable(name))
            }
            None => self.erroneous(name.span),
        }
    }

    /// Reports the target of an assignment if there is no such variable, with how to declare one.
    pub fn require_declared(&mut self, name: Name<'a>) {
        if let Some(spell) = self.rules.spell_declaration
            && self.find_variable(name.text).is_none()
            && self.rules.constants.iter().all(|constant| constant.0 != name.text)
            && self.has_room_for_errors()
            && self.unknown_names.insert(name.text)
        {
            let help = format!("to declare a new variable, write `{}`", spell(name.text, None));
            self.fail(self.unknown_variable(name).help(help));
        }
    }

    fn note_mention(&mut self, variable: Variable, span: Span, is_write: bool) {
        if let Variable::Global(global) = variable {
            self.pass.function.global_mentions.push((global, span, is_write));
        }
    }

    fn unknown_variable(&self, Name { text, span }: Name<'a>) -> Diagnostic {
        let error = Diagnostic::error(format!("there is no variable named `{text}` here"), span);
        if let Some(&global) = self.checker.global_indices.get(text) {
            let declared = self.checker.globals[global].name.span;
            let is_later = declared.start > span.start;
            let label = if is_later { "it is declared later" } else { "it has no value yet" };
            return error.label_at(declared, label);
        }
        let Function { local_names, locals, .. } = &self.pass.function;
        if let Some(spell) = self.rules.spell_declaration
            && let Some(ended) = local_names.iter().rposition(|name| name.text == text)
        {
            let declaration = spell(text, Some(&self.rules.type_names.show(locals[ended])));
            return error
                .label_at(local_names[ended].span, "this one lasts only to the end of its block")
                .help(format!("declare it before that block: `{declaration}`"));
        }
        if let Some(help) = (self.rules.explain_name)(text) {
            return error.help(help);
        }
        if self.checker.functions.contains_key(text)
            || self.visible.contains_key(&*function_param_name(text))
        {
            return error.help(format!("`{text}` is a function: call it as `{text}(...)`"));
        }
        let variables = self.visible.keys().chain(self.checker.global_indices.keys()).copied();
        let variables =
            variables.filter(|name| !name.starts_with(HIDDEN_PREFIX) && !name.contains(['(', '<']));
        error.suggest(text, variables.chain(self.rules.constants.iter().map(|each| each.0)))
    }

    /// Records that `place`, which is written at `span`, is changed.
    pub fn write(&mut self, place: Place<'a>, span: Span) {
        self.pass.function.accesses.push(Access::Write(place.variable));
        self.note_mention(place.variable, span, true);
        let name = match place.variable {
            Variable::Local(index) => self.pass.function.local_names[index],
            Variable::Global(index) => self.checker.globals[index].name,
        };
        let error = |noun: &str| {
            Diagnostic::error(format!("{noun} `{}` cannot be changed", name.text), span)
        };
        self.fail(match self.mutability(place.variable) {
            Mutability::Mutable => return,
            Mutability::Constant => {
                error("the constant").label_at(name.span, "declared `const` here")
            }
            Mutability::LoopVariable => error("the loop variable")
                .label_at(name.span, "the loop sets it")
                .help("copy it to a variable of your own, or change the container's element"),
            Mutability::Captured => error("inside a lambda,")
                .note("a lambda can only read the variables around it")
                .help("return the value, or write a loop"),
        });
    }

    pub fn mutability(&self, variable: Variable) -> Mutability {
        match variable {
            Variable::Local(index) => self.mutabilities[index],
            Variable::Global(_) if self.pass.function.name.text == LAMBDA_NAME => {
                Mutability::Captured
            }
            Variable::Global(index) => self.checker.globals[index].mutability,
        }
    }

    /// Runs `check`, and says which accesses it made.
    pub fn in_region<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Region) {
        let start = self.pass.function.accesses.len();
        let checked = check(self);
        (checked, Region { start, end: self.pass.function.accesses.len() })
    }

    pub fn node(&self, kind: ExprKind<'a>, ty: Ty<'a>, span: Span) -> Typed<'a> {
        self.arena.alloc(Expr { kind, ty, span })
    }

    /// Reports an error, and gives an expression to stand in its place.
    pub fn fail(&mut self, error: Diagnostic) -> Typed<'a> {
        let span = error.span();
        if self.has_room_for_errors() {
            self.pass.errors.push(error);
        }
        self.erroneous(span)
    }

    pub fn has_room_for_errors(&self) -> bool {
        self.pass.errors.len() < MAX_ERRORS
    }

    pub fn erroneous(&self, span: Span) -> Typed<'a> {
        self.node(ExprKind::Constant(Op::Zero), ERROR, span)
    }

    /// An expression of which only the type matters, since its tree is never lowered.
    pub fn stand_in(&self, ty: Ty<'a>, span: Span) -> Typed<'a> {
        self.node(ExprKind::Constant(Op::Int(0)), ty, span)
    }

    pub fn show(&self, ty: Ty) -> String {
        self.checker.show(ty)
    }
}
