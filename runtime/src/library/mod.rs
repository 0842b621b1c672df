//! The builtins. Each is the function named by its id in [`galrun_ir::for_each_builtin`], and a
//! counted result comes with a reference of its own.

mod algorithms;
mod containers;
pub mod file_commands;
mod graph_making;
mod graphs;
mod numbers;
mod process;
mod random;
mod saving;
mod sorting;
mod strings;
mod text_files;

pub(crate) use graph_making::read_with_decisions;
pub(crate) use graphs::lacks_vertex;
pub(crate) use saving::write_graph;
pub(crate) use text_files::OpenFile;

use crate::abi::native::{Native, native};
use crate::{Context, Word};
use algorithms::*;
use containers::*;
use galrun_ir::{Builtin, Type};
use graph_making::*;
use graphs::*;
use numbers::*;
use process::*;
use random::*;
use saving::*;
use sorting::*;
use strings::*;
use text_files::*;

macro_rules! bind {
    ($(
        $(#[$doc:meta])*
        $variant:ident $id:ident [$($name:literal)?]
            ($($mode:ident $param:ident),*) -> $result:ident, $effects:ident;
    )*) => {
        pub(crate) fn native_for(builtin: Builtin) -> Native {
            match builtin {
                $(Builtin::$variant if builtin.task_name().is_some() => task::<{ Builtin::$variant as usize }>,)*
                _ => bare_native_for(builtin),
            }
        }

        fn bare_native_for(builtin: Builtin) -> Native {
            match builtin {
                $(Builtin::$variant => native!($id $(, $mode)*),)*
            }
        }
    };
}

galrun_ir::for_each_builtin!(bind);

/// The [`Native`] of the builtin with that number, which shows progress and is timed.
unsafe extern "C" fn task<const NUMBER: usize>(
    cx: &mut Context,
    ty: &Type,
    a: Word,
    b: Word,
    c: Word,
    d: Word,
) -> bool {
    // SAFETY: passed on from the caller.
    unsafe { run_task(cx, Builtin::ALL[NUMBER], ty, [a, b, c, d]) }
}

/// # Safety
/// As for [`Native`].
#[inline(never)]
unsafe fn run_task(cx: &mut Context, builtin: Builtin, ty: &Type, [a, b, c, d]: [Word; 4]) -> bool {
    // SAFETY: passed on from the caller.
    cx.as_task(builtin, |cx| unsafe { bare_native_for(builtin)(cx, ty, a, b, c, d) })
}
