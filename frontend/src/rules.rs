//! What the checker must know about a language, as data.

use crate::lints::Lint;
use crate::types;
use galrun_ir::{Op, Ty, Type};

/// The differences between languages that their translations cannot remove.
pub struct Rules {
    pub type_names: TypeNames,
    /// Help for a name that is neither a variable nor a function.
    pub explain_name: fn(&str) -> Option<String>,
    /// Help for a call that fits none of the library's functions. It comes before `explain_name`.
    pub explain_call: fn(&str) -> Option<&'static str>,
    /// How help spells a variable's declaration, from its name and its type if that is known.
    pub spell_declaration: Option<fn(&str, Option<&str>) -> String>,
    /// Help for a value of the first type where the second is wanted, or is its other operand.
    pub explain_mismatch: fn(Ty, Ty) -> Option<&'static str>,
    /// Help for a value of that type that lacks a field of that name.
    pub explain_field: fn(Ty, &str) -> Option<String>,
    pub lints: &'static [Lint],
    /// Names that have a value unless a variable hides them.
    pub constants: &'static [(&'static str, Op<'static>, Ty<'static>)],
    /// The implicit conversions. Where there is a choice, an earlier one is preferred.
    pub conversions: &'static [Conversion],
    /// Functions that a program may not define.
    pub reserved_functions: &'static [&'static str],
    pub overloading: Overloading,
    /// The types that the tree's own arithmetic applies to. A string or a list has only `+`.
    pub arithmetic_types: &'static [Ty<'static>],
    /// Whether a subscript or a loop takes a string's characters.
    pub strings_have_elements: bool,
    /// What turns another type into a list's index, and nowhere else into an int.
    pub index_conversion: Option<Conversion>,
    /// Whether a parameter of this type is a name for the caller's variable. Unlike a `ref` one,
    /// it takes any argument: a temporary gets a variable of its own, and two names for one variable
    /// stay that.
    pub is_passed_by_reference: fn(Ty) -> bool,
    pub part_passing: PartPassing,
    /// The type of what nothing decides, such as the elements of a container that stays empty.
    pub filler: Ty<'static>,
    pub global_scope: GlobalScope,
    pub entry: Entry,
    /// The results of `main` that mean success, where any other is the exit status. `None` if the
    /// result is ignored.
    pub success_results: Option<&'static [i64]>,
    pub prelude: Prelude,
    pub costs: Costs,
}

/// What the profiler counts, by the names of the library's functions.
pub struct Costs {
    /// A loop that takes these out of a container scans one on each trip.
    pub edge: Ty<'static>,
    /// The functions that take an element out of a container.
    pub element_readers: &'static [&'static str],
    /// The functions that give all of a vertex's neighbours or edges.
    pub neighbor_lists: &'static [&'static str],
    /// The functions that give one of a vertex's neighbours or edges.
    pub neighbor_readers: &'static [&'static str],
    /// They do a loop's scanning for it, and give the number of edges.
    pub scanners: &'static [&'static str],
    /// They search their second argument, which is slow if that is a list.
    pub searches: &'static [&'static str],
    /// Whether the library's loops scan edges when they are given a vertex's neighbours. A prelude's
    /// do not, since they only convert what the program's own loop goes on to scan.
    pub counts_library_loops: bool,
    /// Whether a loop can be written as a `parallel for`.
    pub has_parallel_loops: bool,
}

/// Whether a program's functions may share a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overloading {
    /// A program's function hides all of the library's that have its name.
    Forbidden,
    /// They may if their parameters' types differ. The library gets the calls that fit none.
    ByParameterTypes,
}

/// How an element or a field is passed by reference. The two differ only if the call can also reach
/// it under another name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PartPassing {
    /// The parameter is a name for it.
    Reference,
    /// The argument is copied in, and stored back afterwards.
    Copy,
}

/// Which functions see a top-level variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GlobalScope {
    AllFunctions,
    LaterFunctions,
}

/// What runs after the top-level statements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    Main,
    MainIfDefined,
    Nothing,
}

/// A language's own part of the [library](crate::library).
pub struct Prelude {
    /// The prelude's text, in GAL. It starts with a comment.
    pub source: &'static str,
    /// The language's types, by the names that `source` uses.
    pub types: &'static [(&'static str, Ty<'static>)],
    /// A program's call of `f` means the library's function of this prefix and `f`.
    pub prefix: &'static str,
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
    /// The spelling of any other type that needs one, given the names for its parts.
    pub compound: fn(&TypeNames, Ty) -> Option<String>,
}

impl TypeNames {
    pub fn show(&self, ty: Ty) -> String {
        if let Some((name, _)) = self.simple.iter().find(|(_, named)| *named == ty) {
            return (*name).to_owned();
        }
        if let Some(name) = (self.compound)(self, ty) {
            return name;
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
            _ if types::is_function(ty) => "function".to_owned(),
            Type::Aggregate(tuple) if tuple.is_tuple() => {
                let parts: Vec<_> = ty.parts().map(|part| self.show(part)).collect();
                format!("tuple<{}>", parts.join(", "))
            }
            Type::Aggregate(named) => named.name.to_owned(),
            _ if is_open(ty) => "_".to_owned(),
            _ => ty.to_string(),
        }
    }
}
