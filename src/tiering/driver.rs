//! What each thread of a run needs in order to run code: its own interpreter, and the way back to
//! the tiers that all threads share.

use crate::tiering::Tiers;
use galrun_interp::Interpreter;
use galrun_ir::entity::{EntitySet, PrimaryMap};
use galrun_ir::{Direction, FuncId, Inst, Loc, Module, Op};
use galrun_runtime::{Context, Fallible, ParallelLoop, Word};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

/// What a context's `driver` points to.
pub(crate) struct Driver<'t> {
    tiers: &'t Tiers<'t>,
    interpreter: Interpreter<'t>,
    /// By function, whether it or anything that it calls reads incoming edges.
    reads_incoming: PrimaryMap<FuncId, OnceCell<bool>>,
    /// The drivers of the other threads, whose addresses stay valid until the run ends.
    others: RefCell<Vec<Rc<Driver<'t>>>>,
}

impl<'t> Driver<'t> {
    pub fn new(tiers: &'t Tiers<'t>) -> Fallible<Self> {
        let interpreter = Interpreter::new(tiers.module(), tiers.as_compiler(), run_parallel)?;
        let reads_incoming = tiers.module().function_ids().map(|_| OnceCell::new()).collect();
        Ok(Driver { tiers, interpreter, reads_incoming, others: RefCell::default() })
    }

    /// Runs the program, and returns its status unless it failed.
    pub fn run(&self, cx: &mut Context) -> Fallible<Option<u8>> {
        cx.driver = (&raw const *self).cast();
        let (entry, mut status) = (self.tiers.module().entry, 0);
        // SAFETY: the entry takes nothing and returns one word, and the tiers outlive the call.
        let has_failed = cx.on_large_stack(|cx| unsafe { call(cx, &mut status, entry.0) })?;
        Ok((!has_failed).then_some(status as u8))
    }

    fn for_another_thread(&self) -> Fallible<*const ()> {
        let other = Rc::new(Driver::new(self.tiers)?);
        self.others.borrow_mut().push(other.clone());
        Ok(Rc::as_ptr(&other).cast())
    }
}

/// Calls a function in whichever tier it has reached.
///
/// # Safety
/// As for [`galrun_jit::Bridge`], during [`Driver::run`].
pub(crate) unsafe extern "C" fn call(cx: &mut Context, values: *mut Word, callee: u32) -> bool {
    // SAFETY: the context's driver outlives all calls.
    unsafe { (*cx.driver.cast::<Driver>()).interpreter.call(cx, FuncId(callee), values) }
}

/// Lets the interpreter finish a call that compiled code has left.
///
/// # Safety
/// As for [`Interpreter::resume`], during [`Driver::run`].
pub(crate) unsafe extern "C" fn resume(cx: &mut Context, values: *mut Word) -> bool {
    // SAFETY: the context's driver outlives all calls.
    unsafe { (*cx.driver.cast::<Driver>()).interpreter.resume(cx, values) }
}

/// # Safety
/// As for [`galrun_runtime::RunParallel`], during [`Driver::run`].
pub(crate) unsafe extern "C" fn run_parallel(
    cx: &mut Context,
    values: *mut Word,
    inst: &Inst,
) -> bool {
    let Op::Parallel(body, roles) = inst.op else { unreachable!("not a parallel loop") };
    // SAFETY: the context's driver outlives all calls.
    let driver = unsafe { &*cx.driver.cast::<Driver>() };
    let module = driver.tiers.module();
    let types: Vec<_> = module[body].params().iter().map(|&param| module[body].ty(param)).collect();
    let reads_incoming = *driver.reads_incoming[body].get_or_init(|| reads_incoming(module, body));
    let new_driver = &|| driver.for_another_thread();
    // SAFETY: passed on from the caller.
    let has_failed = unsafe {
        cx.run_parallel(
            &ParallelLoop { body, roles, types: &types, reads_incoming, call, new_driver },
            values,
        )
    };
    // The body's frame stands for the loop's, and a failure between two chunks has none.
    if has_failed && cx.trace().iter().all(|&loc| module.locations.frames(loc).next().is_none()) {
        let locs = module[body].insts().map(|inst| inst.loc);
        let mut headers = module[body].blocks.values().map(|block| block.loc).chain(locs);
        headers.find(|&loc| loc != Loc::NONE).into_iter().for_each(|loc| cx.unwind_through(loc));
    }
    has_failed
}

fn reads_incoming(module: &Module, start: FuncId) -> bool {
    let (mut pending, mut seen) = (vec![start], EntitySet::new());
    while let Some(id) = pending.pop() {
        if seen.insert(id) {
            if module[id].insts().any(|inst| inst.op == Op::Arcs(Direction::In)) {
                return true;
            }
            pending.extend(module[id].insts().filter_map(|inst| inst.op.callee()));
        }
    }
    false
}
