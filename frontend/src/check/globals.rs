//! Finds the globals that each function uses, directly or through its callees.

use super::Checker;
use super::instance::State;
use crate::Diagnostic;
use crate::typed::{Access, Function, FunctionId, Variable};
use galrun_ir::Span;

/// A global that is passed to a parameter which changes it.
pub struct GlobalArgument {
    pub global: usize,
    pub callee: FunctionId,
    pub span: Span,
}

impl Checker<'_> {
    pub(super) fn resolve_globals(&mut self) {
        let mut callers = vec![Vec::new(); self.instances.len()];
        let mut pending = Vec::new();
        for (index, instance) in self.instances.iter().enumerate() {
            for access in instance.pass().iter().flat_map(|pass| &pass.function.accesses) {
                match *access {
                    Access::Call(callee) => callers[callee.0].push(index),
                    _ => pending.push((index, *access)),
                }
            }
        }
        for callers in &mut callers {
            callers.dedup();
        }
        while let Some((index, access)) = pending.pop() {
            if let State::Checked(pass) = &mut self.instances[index].state
                && record(&mut pass.function, access)
            {
                pending.extend(callers[index].iter().map(|caller| (*caller, access)));
            }
        }
        self.reject_aliased_globals();
    }

    fn reject_aliased_globals(&mut self) {
        let passes = self.instances.iter().filter_map(|instance| instance.pass());
        for argument in passes.flat_map(|pass| &pass.global_arguments) {
            if let Some(callee) = self.instances[argument.callee.0].pass()
                && callee.function.used_globals.contains(&argument.global)
            {
                let (global, callee) = (self.globals[argument.global].name, callee.function.name);
                let message = format!(
                    "`{}` cannot be passed by reference to `{}`, which also uses it as a global",
                    global.text, callee.text
                );
                self.errors.push(
                    Diagnostic::error(message, argument.span)
                        .note("the function, with all it calls, would have two names for one variable")
                        .help("use only the parameter, or only the global"),
                );
            }
        }
    }
}

/// Whether the access is to a global, and is news for `function`.
fn record(function: &mut Function, access: Access) -> bool {
    match access {
        Access::Mention(Variable::Global(global)) => function.used_globals.insert(global),
        Access::Write(Variable::Global(global)) => function.written_globals.insert(global),
        _ => false,
    }
}
