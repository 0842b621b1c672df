//! Translates functions and statements to the shared syntax tree.

use super::assignments::SLOT;
use super::node::{Form, Node};
use super::{EDGE, RULES, VERTEX};
use crate::parsing::{Tree, Trees, wraps_trees};
use crate::syntax::{Declaration, ExprKind, Function, Item, Name, Param, Stmt, TypeExpr};
use crate::types::{ERROR, INT, UNKNOWN};
use foldhash::HashSet;
use galrun_ir::{Mode, Ty, Type};
use std::collections::BTreeMap;

pub struct Translator<'a, 'e> {
    trees: Trees<'a, 'e>,
    /// Those that the program defines, which hide the library's.
    pub functions: HashSet<&'a str>,
    /// The hidden global of each field that the program has named so far.
    pub columns: BTreeMap<&'a str, Name<'a>>,
}

wraps_trees!(Translator);

impl<'a, 'e> Translator<'a, 'e> {
    pub fn new(trees: Trees<'a, 'e>, functions: impl Iterator<Item = &'a str>) -> Self {
        Translator { trees, functions: functions.collect(), columns: BTreeMap::new() }
    }

    /// The program's own items, after what they need.
    pub fn program(&self, items: Vec<Item<'a>>) -> Vec<Item<'a>> {
        let columns = self.columns.values().map(|&name| {
            let ty = TypeExpr { ty: &Type::List(UNKNOWN), span: name.span };
            Item::HiddenGlobal(Declaration { name, ty, value: None })
        });
        let slot = self.declare(Name { text: SLOT, span: self.source.span(0..0) }, INT, None);
        columns.chain([Item::Statement(slot)]).chain(items).collect()
    }

    pub fn function(&mut self, name: Name<'a>, params: &[Name<'a>], body: &[Stmt<'a>]) -> Item<'a> {
        self.errors.extend(super::syntax_error::doubt_definition(name));
        let inferred = |span| TypeExpr { ty: UNKNOWN, span };
        let params = params.iter().map(|&name| Param::new(name, inferred(name.span), Mode::Read));
        let slot = self.declare(Name { text: SLOT, ..name }, INT, None);
        Item::Function(self.arena.alloc(Function {
            name,
            params: self.arena.alloc_slice_fill_iter(params),
            result: inferred(name.span),
            body: Some(self.slice(&[&[slot], body].concat())),
        }))
    }

    pub fn declaration(
        &mut self,
        word: Name<'a>,
        name: Name<'a>,
        value: Option<&'a Node<'a>>,
    ) -> Stmt<'a> {
        let named = RULES.type_names.simple.iter().find(|(own, _)| *own == word.text);
        let ty = named.map_or(ERROR, |(_, ty)| *ty);
        let value = match value {
            Some(value) => Some(self.whole_value(value)),
            None if ty == VERTEX => Some(self.library("__new_vertex", word.text, &[], name.span)),
            None if ty == EDGE => Some(self.library("__new_edge", word.text, &[], name.span)),
            None => None,
        };
        Stmt::Declare(self.slice(&[Declaration {
            name,
            ty: TypeExpr { ty, span: word.span },
            value,
        }]))
    }

    pub fn expression_statement(&mut self, node: &'a Node<'a>) -> Vec<Stmt<'a>> {
        // `a <- b <- 0` is `b <- 0` and then `a <- b`, so that both may be new.
        let (mut variables, mut last) = (Vec::new(), node.ungrouped());
        let mut value = last;
        while let Form::Assign(&Node { form: Form::Variable(name), .. }, assigned) = last.form {
            variables.push(name);
            (value, last) = (assigned, assigned.ungrouped());
        }
        if variables.is_empty() {
            return vec![self.effect(last)];
        }
        let mut value = self.whole_value(value);
        let assignments = variables.into_iter().rev().map(|name| {
            Stmt::AssignOrDeclare(name, std::mem::replace(&mut value, self.variable(name)))
        });
        assignments.collect()
    }

    pub fn if_statement(
        &mut self,
        condition: &'a Node<'a>,
        then: &'a [Stmt<'a>],
        otherwise: Option<Stmt<'a>>,
    ) -> Stmt<'a> {
        Stmt::If {
            condition: self.test(condition),
            then: self.arena.alloc(Stmt::Block(then)),
            otherwise: otherwise.map(|otherwise| &*self.arena.alloc(otherwise)),
        }
    }

    pub fn declare(&self, name: Name<'a>, ty: Ty<'a>, value: Option<Tree<'a>>) -> Stmt<'a> {
        Stmt::Declare(self.slice(&[Declaration {
            name,
            ty: TypeExpr { ty, span: name.span },
            value,
        }]))
    }

    pub fn variable(&self, name: Name<'a>) -> Tree<'a> {
        self.expr(ExprKind::Variable(name.text), name.span)
    }
}
