//! Which variables are visible. Only the top level, a function and a `for` loop are scopes.
//!
//! The shared tree ends a variable with its block, which lets two branches each declare `x`. A
//! variable that is used after its block *escapes*, and is declared at the start of its scope:
//!
//! ```text
//! if c { num x = 1; } print(x);      is      num x; if c { x = 1; } print(x);
//! ```

use crate::Diagnostic;
use crate::syntax::{Name, TypeExpr};
use foldhash::{HashMap, HashSet};

#[derive(Default)]
pub struct Scopes<'a> {
    /// Outermost first.
    open: Vec<Scope<'a>>,
    /// Where the name of each declaration that escapes starts.
    escaping: HashSet<u32>,
}

#[derive(Default)]
struct Scope<'a> {
    visible: HashMap<&'a str, Variable<'a>>,
    /// The keys of `visible`, in the order of their declarations.
    order: Vec<&'a str>,
    /// The variables whose blocks have ended.
    ended: HashMap<&'a str, Vec<Variable<'a>>>,
    escaped: Vec<Variable<'a>>,
}

#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub name: Name<'a>,
    pub ty: TypeExpr<'a>,
}

/// How many variables were visible in the scope when a block began.
pub struct BlockStart(usize);

impl<'a> Scopes<'a> {
    pub fn open(&mut self) {
        self.open.push(Scope::default());
    }

    /// Gives the variables that must be declared at the scope's start.
    pub fn close(&mut self) -> Vec<Variable<'a>> {
        self.open.pop().map(|scope| scope.escaped).unwrap_or_default()
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn begin_block(&mut self) -> BlockStart {
        BlockStart(self.innermost().order.len())
    }

    pub fn end_block(&mut self, start: BlockStart) {
        let scope = self.innermost();
        for name in scope.order.drain(start.0..) {
            scope.ended.entry(name).or_default().extend(scope.visible.remove(name));
        }
    }

    pub fn declare(&mut self, variable: Variable<'a>) -> Result<(), Diagnostic> {
        let (Name { text, span }, scope) = (variable.name, self.innermost());
        if let Some(first) = scope.visible.get(text) {
            return Err(Diagnostic::error(format!("`{text}` is declared twice"), span)
                .label_at(first.name.span, "first declared here"));
        }
        scope.visible.insert(text, variable);
        scope.order.push(text);
        Ok(())
    }

    /// Whether there is a variable of this name. If its block has ended, it escapes.
    pub fn resolve(&mut self, name: &'a str) -> bool {
        if self.open.iter().rev().any(|scope| scope.visible.contains_key(name)) {
            return true;
        }
        for scope in self.open.iter_mut().rev() {
            let Some(declarations) = scope.ended.remove(name) else { continue };
            let Some(&last) = declarations.last() else { continue };
            let alike = declarations.iter().filter(|other| other.ty.ty == last.ty.ty);
            self.escaping.extend(alike.map(|other| other.name.span.start));
            scope.visible.insert(name, last);
            scope.escaped.push(last);
            return true;
        }
        false
    }

    /// Whether a use that has been resolved follows the block of this declaration.
    pub fn escapes(&self, declared: Name) -> bool {
        self.escaping.contains(&declared.span.start)
    }

    pub fn has_escapes(&self) -> bool {
        !self.escaping.is_empty()
    }

    pub fn visible_names(&self) -> impl Iterator<Item = &'a str> {
        self.open.iter().flat_map(|scope| scope.visible.keys().copied())
    }

    fn innermost(&mut self) -> &mut Scope<'a> {
        self.open.last_mut().expect("the top level is open")
    }
}
