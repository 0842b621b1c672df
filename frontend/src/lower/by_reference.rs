//! Works out how arguments that are passed by reference reach their callee.

use super::Lowering;
use super::call::Evaluated;
use super::place::Path;
use super::variants::Variant;
use crate::rules::PartPassing;
use crate::typed::{FunctionId, MissingKey, Variable};
use galrun_ir::Mode;

impl Lowering<'_, '_> {
    /// Two names for a variable matter only if the call writes it.
    pub(super) fn variant_for(&self, id: FunctionId, arguments: &[Evaluated]) -> Variant {
        let alias = |(index, argument): (usize, &Evaluated)| {
            let path = referenced_path(argument).filter(|path| {
                (path.is_whole() || self.program.part_passing == PartPassing::Reference)
                    && self.is_written_by(id, arguments, path.variable)
            })?;
            let is_global = matches!(path.variable, Variable::Global(_));
            let parts = aliases_of(arguments, path.variable).filter(|(_, it)| !it.is_whole());
            let whole = aliases_of(arguments, path.variable).find(|(_, it)| it.is_whole());
            let root = match whole {
                _ if self.is_used_by(id, path.variable) => path.variable,
                Some((first, _)) if first != index => Variable::Local(first),
                None if is_global && parts.count() > 1 => path.variable,
                _ => return None,
            };
            Some(path.as_alias(root))
        };
        Variant { id, aliases: arguments.iter().enumerate().map(alias).collect(), rows: Vec::new() }
    }

    /// Whether a part that is copied in must be stored back, even if its parameter is only read.
    pub(super) fn is_overwritten(
        &self,
        id: FunctionId,
        arguments: &[Evaluated],
        index: usize,
    ) -> bool {
        self.program.part_passing == PartPassing::Copy
            && referenced_path(&arguments[index]).is_some_and(|path| {
                !path.is_whole() && self.is_written_by(id, arguments, path.variable)
            })
    }

    /// A part that is passed by reference need not be copied if the callee has no other way to see
    /// its container.
    pub(super) fn move_if_unseen(&self, id: FunctionId, arguments: &mut [Evaluated], index: usize) {
        if let Some(path) = referenced_path(&arguments[index])
            && !self.is_used_by(id, path.variable)
            && aliases_of(arguments, path.variable).count() == 1
        {
            arguments[index] = Evaluated::Changed(path.clone(), MissingKey::Fails);
        }
    }

    /// The same if it sees only other parts at the same depth. They are all read first, and then
    /// this one's place is emptied, which leaves it shared only if one of them is the same part.
    pub(super) fn place_to_empty(
        &self,
        id: FunctionId,
        arguments: &[Evaluated],
        index: usize,
    ) -> Option<Path> {
        let path = referenced_path(&arguments[index]).filter(|path| !path.is_whole())?;
        let mut others = aliases_of(arguments, path.variable);
        (!self.is_used_by(id, path.variable) && others.all(|(_, it)| it.depth() == path.depth()))
            .then(|| path.clone())
    }

    /// Whether a call can change `variable`, as a global or through a parameter that refers to it.
    fn is_written_by(&self, id: FunctionId, arguments: &[Evaluated], variable: Variable) -> bool {
        let callee = self.program.function(id);
        matches!(variable, Variable::Global(global) if callee.written_globals.contains(&global))
            || aliases_of(arguments, variable)
                .any(|(index, _)| callee.params[index] == Mode::Update)
    }

    fn is_used_by(&self, id: FunctionId, variable: Variable) -> bool {
        let used = &self.program.function(id).used_globals;
        matches!(variable, Variable::Global(global) if used.contains(&global))
    }
}

pub(super) fn referenced_path(argument: &Evaluated) -> Option<&Path> {
    if let Evaluated::ByReference(path) = argument { Some(path) } else { None }
}

/// The arguments that refer to `variable`, as a whole or in part, with their positions.
fn aliases_of(arguments: &[Evaluated], variable: Variable) -> impl Iterator<Item = (usize, &Path)> {
    let paths =
        arguments.iter().enumerate().filter_map(|(index, it)| Some((index, referenced_path(it)?)));
    paths.filter(move |(_, path)| path.variable == variable)
}
