//! `--emit`: a program in one of the forms that it passes through.

use super::arguments::Form;
use crate::Program;
use crate::tiering::compiler::HOST;
use galrun_jit::{Jit, JitError, Listing};
use std::sync::Arc;

pub(super) fn listing(program: &Program, form: Form) -> Result<String, String> {
    match form {
        Form::Ir | Form::OptIr => Ok(program.module().to_string()),
        Form::Clif => compiled(program, Listing::Clif).map_err(|error| error.to_string()),
        Form::Asm => compiled(program, Listing::Assembly).map_err(|error| error.to_string()),
    }
}

fn compiled(program: &Program, listing: Listing) -> Result<String, JitError> {
    let module = program.module();
    let mut jit = Jit::new(module, Arc::default(), HOST)?;
    let listed = |id| Ok(format!("; {id} {:?}\n{}\n", module[id].name, jit.list(id, listing)?));
    module.function_ids().map(listed).collect()
}
