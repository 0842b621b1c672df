//! Rejects a literal index that an array's declaration rules out.

use crate::Diagnostic;
use crate::parsing::Tree;
use crate::syntax::{ExprKind, Name};
use crate::types::INT;
use foldhash::HashMap;
use galrun_ir::Op;

/// The variables in scope where the parser is, with the lengths that are written as numbers.
#[derive(Default)]
pub struct LiteralLengths<'a> {
    /// In source order.
    names: Vec<Name<'a>>,
    /// Those of each name, innermost last.
    lengths: HashMap<&'a str, Vec<Option<i64>>>,
}

impl<'a> LiteralLengths<'a> {
    pub fn declare(&mut self, name: Name<'a>, length: Option<Tree>) {
        self.names.push(name);
        self.lengths.entry(name.text).or_default().push(length.and_then(literal_int));
    }

    /// Ends the scope that starts at that offset.
    pub fn forget_from(&mut self, start: u32) {
        while let Some(name) = self.names.pop_if(|name| name.span.start >= start) {
            self.lengths.entry(name.text).or_default().pop();
        }
    }

    pub fn check_index(&self, array: Tree, index: Tree) -> Result<(), Diagnostic> {
        let Some(position) = literal_int(index) else { return Ok(()) };
        if position < 0 {
            return Err(Diagnostic::error("an array's index cannot be negative", index.span));
        }
        if let ExprKind::Variable(name) = array.kind
            && let Some(&Some(length)) = self.lengths.get(name).and_then(|all| all.last())
            && position >= length
        {
            let message = format!(
                "index {position} is out of range: `{name}` is declared with length {length}"
            );
            return Err(Diagnostic::error(message, index.span).note("indices count from 0"));
        }
        Ok(())
    }
}

pub fn literal_int(value: Tree) -> Option<i64> {
    match value.kind {
        ExprKind::Constant(Op::Int(number), ty) if ty == INT => Some(number),
        _ => None,
    }
}
