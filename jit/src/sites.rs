//! What a slow path asks of the runtime.

use crate::engine::Bridge;
use galrun_ir::{Loc, Ty, Type};
use galrun_runtime::{Context, Native, Word};

/// What one slow path in compiled code asks the runtime to do. It outlives that code.
#[derive(Clone, Copy)]
pub(crate) struct SlowPathSite<'m> {
    /// `None` where a callee has already failed, and the site only adds its location.
    pub native: Option<Native>,
    pub ty: Ty<'m>,
    pub loc: Loc,
}

/// Runs the site that `cx.request` names, on the operands that follow it there.
///
/// # Safety
/// Compiled code has filled in the request.
pub(crate) unsafe extern "C" fn run_requested(cx: &mut Context) {
    let [site, a, b, c, d] = cx.request;
    // SAFETY: passed on from the caller.
    unsafe {
        let site = *std::ptr::with_exposed_provenance::<SlowPathSite>(site as usize);
        if site.native.is_none_or(|native| native(cx, site.ty, a, b, c, d)) {
            cx.unwind_through(site.loc);
        }
    }
}

/// The [`Native`] of a site that calls the function numbered `callee`.
///
/// # Safety
/// `driver` is the address of the driver's `call`, and `values` is the array that it takes.
pub(crate) unsafe extern "C" fn call_function(
    cx: &mut Context,
    _: &Type,
    driver: Word,
    values: Word,
    callee: Word,
    _: Word,
) -> bool {
    // SAFETY: passed on from the caller.
    unsafe {
        let driver = std::ptr::with_exposed_provenance::<()>(driver as usize);
        let values = std::ptr::with_exposed_provenance_mut(values as usize);
        std::mem::transmute::<*const (), Bridge>(driver)(cx, values, callee as u32)
    }
}
