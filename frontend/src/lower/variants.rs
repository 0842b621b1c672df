//! Parameters that are second names for other variables.
//!
//! ```text
//! f(a, a)       // both by reference: lowered as a variant of `f` with one parameter
//! ```
//!
//! A parameter passed by reference goes in as a value and comes out as a result, which is only
//! right while it is the callee's one name for that variable. Otherwise the callee is lowered
//! anew, with the parameter standing for the other name.

use crate::Diagnostic;
use crate::limits::MAX_VARIANTS;
use crate::typed::{Function, FunctionId, Variable};
use galrun_ir::{Mode, Origin};
use std::collections::BTreeSet;

/// A function, and for each parameter what it stands for, if anything.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variant {
    pub id: FunctionId,
    pub aliases: Vec<Option<Alias>>,
    /// The parameters that are given a vertex's neighbours, if the program is to be profiled.
    pub rows: Vec<usize>,
}

/// Another parameter or a global, or a part of one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Alias {
    pub root: Variable,
    /// Each is a field, or `None` for an element. The elements' keys are the variant's last
    /// parameters.
    pub steps: Vec<Option<u32>>,
}

impl Variant {
    pub fn plain(id: FunctionId, function: &Function) -> Variant {
        Variant { id, aliases: vec![None; function.params.len()], rows: Vec::new() }
    }

    /// Whether its last result is the number of edges that it has scanned. The library has no lines
    /// of its own to count them on.
    pub fn returns_edges(&self, function: &Function) -> bool {
        function.origin == Origin::Library && !self.rows.is_empty()
    }

    pub fn alias(&self, variable: Variable) -> Option<&Alias> {
        let Variable::Local(index) = variable else { return None };
        self.aliases.get(index)?.as_ref()
    }

    /// The variable that the lowering keeps this one in.
    pub fn resolve(&self, variable: Variable) -> Variable {
        self.alias(variable).map_or(variable, |alias| alias.root)
    }

    /// How many keys the aliases of that many first parameters have.
    pub fn key_count(&self, params: usize) -> usize {
        let aliases = self.aliases[..params].iter().flatten();
        aliases.flat_map(|alias| &alias.steps).filter(|step| step.is_none()).count()
    }

    /// The parameters that are passed, and then the globals.
    pub fn inputs(&self, function: &Function) -> Vec<Variable> {
        let own = (0..self.aliases.len()).filter(|&index| self.aliases[index].is_none());
        own.map(Variable::Local).chain(self.used_globals(function).map(Variable::Global)).collect()
    }

    pub fn used_globals(&self, function: &Function) -> impl Iterator<Item = usize> + use<> {
        let mut used: BTreeSet<_> = function.used_globals.iter().copied().collect();
        used.extend(self.aliases.iter().flatten().filter_map(|alias| as_global(alias.root)));
        used.into_iter()
    }

    /// The parameters that are handed back.
    pub fn changed_params(&self, function: &Function) -> BTreeSet<usize> {
        let local =
            |variable| if let Variable::Local(index) = variable { Some(index) } else { None };
        self.written(function).filter_map(local).collect()
    }

    /// The globals that are handed back.
    pub fn changed_globals(&self, function: &Function) -> BTreeSet<usize> {
        self.written(function)
            .filter_map(as_global)
            .chain(function.written_globals.iter().copied())
            .collect()
    }

    fn written(&self, function: &Function) -> impl Iterator<Item = Variable> {
        let updated = function.params.iter().enumerate().filter(|(_, mode)| **mode == Mode::Update);
        updated.map(|(index, _)| self.resolve(Variable::Local(index)))
    }
}

fn as_global(variable: Variable) -> Option<usize> {
    if let Variable::Global(index) = variable { Some(index) } else { None }
}

/// Recursion that shuffles its parameters can reach a number of variants that is exponential.
pub fn too_many(function: &Function) -> Diagnostic {
    let name = function.name.text;
    let message = format!("the parameters of `{name}` share variables in over {MAX_VARIANTS} ways");
    Diagnostic::error(message, function.name.span)
        .note("it is compiled anew for each way in which they name each other or its globals")
        .help("pass copies, or use a variable only as a parameter or only as a global")
}
