//! The builtins. Each is the function named by its id in [`galrun_ir::for_each_builtin`], and a
//! counted result comes with a reference of its own.

mod algorithms;
mod containers;
mod graph_making;
mod graphs;
mod numbers;
mod process;
mod random;
mod saving;
mod scanning;
mod strings;

pub(crate) use graph_making::read_with_decisions;
pub(crate) use graphs::lacks_vertex;
pub(crate) use random::RandomStream;
pub(crate) use saving::write_graph;
pub(crate) use scanning::OpenFile;

use crate::native::{Native, native};
use algorithms::*;
use containers::*;
use galrun_ir::Builtin;
use graph_making::*;
use graphs::*;
use numbers::*;
use process::*;
use random::*;
use saving::*;
use scanning::*;
use strings::*;

macro_rules! bind {
    ($(
        $(#[$doc:meta])*
        $variant:ident $id:ident [$($name:literal)?]
            ($($mode:ident $param:ident),*) -> $result:ident, $effects:ident;
    )*) => {
        pub(crate) fn native_for(builtin: Builtin) -> Native {
            match builtin {
                $(Builtin::$variant => native!($id $(, $mode)*),)*
            }
        }
    };
}

galrun_ir::for_each_builtin!(bind);
