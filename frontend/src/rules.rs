//! What the checker must know about a language, as data.

use crate::types;
use galrun_ir::{Op, Ty, Type};

/// The differences between languages that their translations cannot remove.
pub struct Rules {
    pub type_names: TypeNames,
    /// Names that have a value unless a variable hides them.
    pub constants: &'static [(&'static str, Op<'static>, Ty<'static>)],
    /// The implicit conversions. Where there is a choice, an earlier one is preferred.
    pub conversions: &'static [Conversion],
    /// Functions that a program may not define.
    pub reserved_functions: &'static [&'static str],
    /// The results of `main` that mean success. Any other is the exit status.
    pub success_results: &'static [i64],
}

/// A library function that is called wherever a `from` is given and a `to` is wanted.
pub struct Conversion {
    pub from: Ty<'static>,
    pub to: Ty<'static>,
    pub function: &'static str,
}

/// What messages call each type.
pub struct TypeNames {
    /// Types with a name of their own. The first name of a type is the one shown.
    pub simple: &'static [(&'static str, Ty<'static>)],
    pub list: &'static str,
    pub set: &'static str,
    pub map: &'static str,
    pub heap: &'static str,
}

impl TypeNames {
    pub fn show(&self, ty: Ty) -> String {
        if let Some((name, _)) = self.simple.iter().find(|(_, named)| *named == ty) {
            return (*name).to_owned();
        }
        let is_open = |part: Ty| part == types::UNKNOWN || part == types::ERROR;
        match *ty {
            Type::List(element) if is_open(element) => self.list.to_owned(),
            Type::List(element) => format!("{}<{}>", self.list, self.show(element)),
            Type::Heap(element) => format!("{}<{}>", self.heap, self.show(element)),
            Type::Map(key, Type::Void) => format!("{}<{}>", self.set, self.show(key)),
            Type::Map(key, value) => {
                format!("{}<{}, {}>", self.map, self.show(key), self.show(value))
            }
            _ if is_open(ty) => "_".to_owned(),
            _ => ty.to_string(),
        }
    }
}
