//! Translates a program's top level and its functions, and checks that names are declared first.

use super::NUM;
use super::loops::EdgeLoop;
use super::scopes::{Scopes, Variable};
use super::tree;
use crate::Diagnostic;
use crate::limits::MAX_ERRORS;
use crate::parsing::{Tree, Trees};
use crate::syntax::{Declaration, ExprKind, Function, Item, Name, Stmt};
use crate::types::VOID;
use foldhash::HashMap;
use galrun_ir::{Op, Span, Ty};

pub struct Translator<'a, 'e> {
    pub trees: Trees<'a, 'e>,
    pub scopes: Scopes<'a>,
    /// Where each of the program's functions is first defined.
    pub functions: HashMap<&'a str, Span>,
    /// The result type of the function being translated.
    pub result: Option<Ty<'a>>,
    /// A use of a node's `in`. Without one, no predecessors need be kept.
    pub use_of_predecessors: Option<Span>,
    /// The enclosing loops over a node's edges, outermost first.
    pub edge_loops: Vec<EdgeLoop<'a>>,
    /// How many calls have been translated that may change a variable, or vary from run to run.
    pub calls_with_effects: usize,
}

pub fn translate<'a>(trees: Trees<'a, '_>, items: &[tree::Item<'a>]) -> Vec<Item<'a>> {
    let functions = items.iter().rev().filter_map(|item| match item {
        tree::Item::Function(function) => Some((function.name.text, function.name.span)),
        tree::Item::Statement(_) => None,
    });
    let earlier_errors = trees.errors.len();
    let mut translator = Translator {
        trees,
        scopes: Scopes::default(),
        functions: functions.collect(),
        result: None,
        use_of_predecessors: None,
        edge_loops: Vec::new(),
        calls_with_effects: 0,
    };
    let translated = translator.program(items);
    if !translator.scopes.has_escapes() {
        return translated;
    }
    // A variable is found to escape only after its declaration has been translated.
    translator.trees.errors.truncate(earlier_errors);
    translator.program(items)
}

impl<'a> Translator<'a, '_> {
    fn program(&mut self, items: &[tree::Item<'a>]) -> Vec<Item<'a>> {
        let mut functions = Vec::new();
        let statements = self.in_scope(&[], |this| {
            let mut statements = Vec::new();
            for item in items {
                match item {
                    tree::Item::Function(function) => functions.push(this.function(function)),
                    tree::Item::Statement(each) => this.statement(each, &mut statements),
                }
            }
            statements
        });
        let setup = self
            .use_of_predecessors
            .map(|span| Stmt::Expr(self.trees.library("__keep_predecessors", "in", &[], span)));
        setup.into_iter().chain(statements).map(Item::Statement).chain(functions).collect()
    }

    fn function(&mut self, function: &tree::Function<'a>) -> Item<'a> {
        let tree::Function { name, params, result, body } = *function;
        let variables: Vec<_> =
            params.iter().map(|p| Variable { name: p.name, ty: p.ty }).collect();
        self.result = Some(result.ty);
        let mut body = self.in_scope(&variables, |this| this.statements(body));
        self.result = None;
        body.push(Stmt::Return(self.unset(result.ty, name.span), name.span));
        let body = Some(self.trees.slice(&body));
        Item::Function(self.trees.arena.alloc(Function { name, params, result, body }))
    }

    /// The statements of a scope that starts with `variables`.
    pub fn in_scope(
        &mut self,
        variables: &[Variable<'a>],
        translate: impl FnOnce(&mut Self) -> Vec<Stmt<'a>>,
    ) -> Vec<Stmt<'a>> {
        self.scopes.open();
        variables.iter().for_each(|variable| self.declare(*variable));
        let statements = translate(self);
        let escaped = self.scopes.close().into_iter();
        let declared =
            escaped.map(|each| self.declaration(each, self.unset(each.ty.ty, each.name.span)));
        declared.chain(statements).collect()
    }

    pub fn declare(&mut self, variable: Variable<'a>) {
        self.trees.errors.extend(self.scopes.declare(variable).err());
    }

    pub fn declaration(&self, variable: Variable<'a>, value: Option<Tree<'a>>) -> Stmt<'a> {
        let Variable { name, ty } = variable;
        Stmt::Declare(self.trees.slice(&[Declaration { name, ty, value }]))
    }

    /// `null` if the type has it, and else what is empty.
    pub fn unset(&self, ty: Ty<'a>, span: Span) -> Option<Tree<'a>> {
        let op = if ty == NUM { Op::Float(f64::NAN.to_bits()) } else { Op::Zero };
        (ty != VOID).then(|| self.trees.constant(op, ty, span))
    }

    pub fn variable(&mut self, Name { text, span }: Name<'a>) -> Tree<'a> {
        if self.scopes.resolve(text) {
            return self.trees.expr(ExprKind::Variable(text), span);
        }
        let error = Diagnostic::error(format!("there is no variable named `{text}` here"), span);
        let error = if self.functions.contains_key(text) {
            error.help(format!("`{text}` is a function: call it as `{text}(...)`"))
        } else if self.trees.errors.len() < MAX_ERRORS {
            error.suggest(text, self.scopes.visible_names().chain(["INF", "true", "false", "null"]))
        } else {
            error
        };
        self.trees.fail(error.note("a variable is declared before it is used"))
    }

    /// Whether `name` means a function of the program's own. That must not be defined later.
    pub fn resolve_function(&mut self, Name { text, span }: Name<'a>) -> bool {
        let Some(&definition) = self.functions.get(text) else { return false };
        if definition.start > span.start {
            let error = Diagnostic::error(format!("`{text}` is used before it is defined"), span);
            self.trees
                .errors
                .push(error.label_at(definition, "defined here").help("move its definition up"));
        }
        true
    }
}
