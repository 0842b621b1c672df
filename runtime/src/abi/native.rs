//! The one calling convention by which both tiers call the runtime.

use crate::object::{Graph, List, Map, Record, Str, VertexTable};
use crate::{Context, Word};
use galrun_graph::Vertex;
use galrun_graph::failure::Fallible;
use galrun_graph::limits;
use galrun_ir::{Inst, Ty, Type};
use std::ops::{Deref, DerefMut};

/// A function of the runtime. It takes the context, the type of its generic operand (see
/// [`galrun_ir::Inst::generic_operand`]) and up to four operands, and leaves its results in
/// [`Context::results`]. It returns whether it failed, and never unwinds.
///
/// # Safety
/// The operands are live and have the types that the instruction takes, and the caller owns
/// those that it consumes.
pub type Native = unsafe extern "C" fn(&mut Context, &Type, Word, Word, Word, Word) -> bool;

/// Compiled code for a function or a loop. It reads its inputs from the array, and leaves its
/// outputs there. It returns whether it failed, and never unwinds.
///
/// # Safety
/// The inputs are as for [`Native`], and the array has room for the outputs.
pub type Compiled = unsafe extern "C" fn(&mut Context, *mut Word) -> bool;

/// Runs a `parallel` instruction. Otherwise as [`Compiled`].
pub type RunParallel = unsafe extern "C" fn(&mut Context, *mut Word, &Inst) -> bool;

/// The context, as one call to a [`Native`] sees it.
pub(crate) struct Call<'c, 'run> {
    cx: &'c mut Context<'run>,
    /// The type of the generic operand.
    pub ty: Ty<'c>,
}

impl<'run> Deref for Call<'_, 'run> {
    type Target = Context<'run>;

    #[inline]
    fn deref(&self) -> &Context<'run> {
        self.cx
    }
}

impl DerefMut for Call<'_, '_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.cx
    }
}

impl<'c, 'run> Call<'c, 'run> {
    /// Runs the body of a [`Native`], and then polls. A failure or a panic becomes its return value.
    #[inline]
    pub fn guard(
        cx: &'c mut Context<'run>,
        ty: Ty<'c>,
        body: impl FnOnce(&mut Call) -> Fallible<()>,
    ) -> bool {
        let mut call = Call { cx, ty };
        let outcome = limits::catch(|| body(&mut call)).and_then(|()| call.interrupt_flag.poll());
        if call.recorder.is_some() {
            call.record_call();
        }
        outcome.map_err(|failure| call.fail(failure)).is_err()
    }

    /// The element type of the generic operand, which is a container.
    #[inline]
    pub fn element_type(&self) -> Ty<'c> {
        self.ty.element().unwrap_or(&Type::Void)
    }

    /// The key type of the generic operand, which is a map.
    #[inline]
    pub fn key_type(&self) -> Ty<'c> {
        self.ty.key().unwrap_or(&Type::Void)
    }
}

/// A Rust type that stands for an operand.
pub(crate) trait FromWord {
    /// # Safety
    /// `word` is a value of the matching type that outlives the result.
    unsafe fn from_word(word: Word) -> Self;
}

/// A Rust type that stands for a result.
pub(crate) trait IntoWord {
    fn into_word(self) -> Word;
}

macro_rules! convert {
    ($($ty:ty: $word:ident => $from:expr, $value:ident => $into:expr;)*) => {$(
        impl FromWord for $ty {
            #[inline]
            unsafe fn from_word($word: Word) -> Self {
                $from
            }
        }

        impl IntoWord for $ty {
            #[inline]
            fn into_word(self) -> Word {
                let $value = self;
                $into
            }
        }
    )*};
}

convert! {
    Word: word => word, value => value;
    i64: word => word as i64, value => value as Word;
    f64: word => f64::from_bits(word), value => value.to_bits();
    Vertex: word => word as Vertex, value => value.into();
    // SAFETY: passed on from the caller, here and below.
    Str: word => unsafe { Str::from_word(word) }, value => value.word();
    // SAFETY: as above.
    List: word => unsafe { List::from_word(word) }, value => value.word();
    // SAFETY: as above.
    Map: word => unsafe { Map::from_word(word) }, value => value.word();
    // SAFETY: as above.
    VertexTable: word => unsafe { VertexTable::from_word(word) }, value => value.word();
    // SAFETY: as above.
    Graph: word => unsafe { Graph::from_word(word) }, value => value.word();
}

impl IntoWord for () {
    fn into_word(self) -> Word {
        0
    }
}

impl IntoWord for bool {
    fn into_word(self) -> Word {
        self.into()
    }
}

impl IntoWord for usize {
    fn into_word(self) -> Word {
        self as Word
    }
}

impl IntoWord for Record {
    fn into_word(self) -> Word {
        self.word()
    }
}

/// Wraps `function(call, operands...) -> Fallible<result>` as a [`Native`]. Each operand is
/// named by its mode. An `Update` one is passed by `&mut`, and becomes the first result.
macro_rules! native {
    ($function:path $(, $mode:ident)*) => {{
        unsafe extern "C" fn entry(
            cx: &mut $crate::Context,
            ty: &galrun_ir::Type,
            a: $crate::Word,
            b: $crate::Word,
            c: $crate::Word,
            d: $crate::Word,
        ) -> bool {
            $crate::abi::native::Call::guard(cx, ty, |call| {
                native!(@call $function, call, [a, b, c, d] $(, $mode)*);
                Ok(())
            })
        }
        entry as $crate::Native
    }};
    (@call $function:path, $call:ident, $words:expr, Update $(, $mode:ident)*) => {
        let _words = &mut $words.into_iter();
        let mut updated = native!(@next _words, Update);
        let result = $function($call, &mut updated $(, native!(@next _words, $mode))*)?;
        $call.results[0] = $crate::abi::native::IntoWord::into_word(updated);
        $call.results[1] = $crate::abi::native::IntoWord::into_word(result);
    };
    (@call $function:path, $call:ident, $words:expr $(, $mode:ident)*) => {
        let _words = &mut $words.into_iter();
        let result = $function($call $(, native!(@next _words, $mode))*)?;
        $call.results[0] = $crate::abi::native::IntoWord::into_word(result);
    };
    (@next $words:ident, $mode:ident) => {
        // SAFETY: the contract of `Native`.
        unsafe { $crate::abi::native::FromWord::from_word($words.next().unwrap_or(0)) }
    };
}
pub(crate) use native;
