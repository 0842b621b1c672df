//! Frames and calls, within the interpreter and to compiled code.
//!
//! Interpreted calls do not use the machine stack. Each frame is a [`Link`] and then its
//! registers, in a reservation of their own.

mod dispatch;
mod handover;

use crate::code::{Code, Instruction, Operands, Register};
use crate::tiering::{Answer, Compiler, Heat};
use crate::translate::translate;
use galrun_ir::entity::PrimaryMap;
use galrun_ir::{FuncId, Module};
use galrun_runtime::stack::{self, Reservation};
use galrun_runtime::{Context, Fallible, RunParallel, Word};
use std::cell::{Cell, OnceCell};

/// Runs the functions of one module, for one thread of one run.
pub struct Interpreter<'m> {
    module: &'m Module<'m>,
    compiler: Option<&'m dyn Compiler>,
    run_parallel: RunParallel,
    functions: PrimaryMap<FuncId, (Heat, OnceCell<Code<'m>>)>,
    _stack: Reservation,
    /// Where a call from compiled code may put its frame.
    top: Cell<*mut Word>,
    /// No frame starts beyond this, which leaves room for the largest.
    limit: *mut Word,
}

/// Where a function has got to.
#[derive(Clone, Copy)]
struct Frame<'i, 'm> {
    code: &'i Code<'m>,
    /// The instruction after the one that is running.
    next: *const Instruction,
    registers: *mut Word,
}

/// The caller's frame, unless the call came from outside the interpreter.
type Link<'i, 'm> = Option<Frame<'i, 'm>>;

const LINK_WORDS: usize = size_of::<Link>() / size_of::<Word>();

/// The run is ending, and the context knows why.
struct Failed;

impl<'m> Interpreter<'m> {
    /// With no `compiler`, everything stays interpreted.
    pub fn new(
        module: &'m Module<'m>,
        compiler: Option<&'m dyn Compiler>,
        run_parallel: RunParallel,
    ) -> Fallible<Self> {
        let mut stack = Reservation::new()?;
        let range = stack.range();
        let largest = module.functions.values().map(|function| function.types.len()).max();
        let room = 4 * (largest.unwrap_or(0) + 2 * LINK_WORDS);
        let threshold = compiler.map_or(u32::MAX, Compiler::threshold);
        let functions = module.functions.values().map(|_| (Heat::new(threshold), OnceCell::new()));
        Ok(Interpreter {
            module,
            compiler,
            run_parallel,
            functions: functions.collect(),
            top: Cell::new(range.start.cast()),
            limit: range.end.cast::<Word>().wrapping_sub(room),
            _stack: stack,
        })
    }

    /// Calls a function in whichever tier it has reached, and returns whether it failed.
    ///
    /// # Safety
    /// As for [`galrun_runtime::Compiled`]. The module is verified and has its reference counts.
    pub unsafe fn call(&self, cx: &mut Context, id: FuncId, values: *mut Word) -> bool {
        // SAFETY: passed on from the caller. The frame lies between `top` and the stack's end.
        unsafe {
            if let Some(compiled) = self.count_call(cx, id) {
                return compiled(cx, values);
            }
            let top = self.top.get();
            if let Err(failure) = cx.check_stack().and_then(|()| self.check_room(top)) {
                cx.fail(failure);
                return true;
            }
            let registers = top.add(LINK_WORDS);
            registers.copy_from_nonoverlapping(values, self.module[id].params().len());
            let outcome = self.dispatch(cx, self.begin(cx, id, registers, None), values);
            self.top.set(top);
            outcome.is_err()
        }
    }

    #[inline]
    fn count_call(&self, cx: &Context, id: FuncId) -> Option<galrun_runtime::Compiled> {
        let ask = || self.compiler.map_or(Answer::Never, |compiler| compiler.function(id));
        self.functions[id].0.count(ask).filter(|_| cx.has_stack_for_compiled_code())
    }

    #[inline]
    fn check_room(&self, top: *mut Word) -> Fallible<()> {
        if top < self.limit { Ok(()) } else { Err(stack::exhausted()) }
    }

    /// # Safety
    /// `registers` holds the arguments, with room for a link before them.
    #[inline]
    unsafe fn begin<'i>(
        &'i self,
        cx: &Context,
        id: FuncId,
        registers: *mut Word,
        caller: Link<'i, 'm>,
    ) -> Frame<'i, 'm> {
        let translated = || translate(id, &self.module[id], cx.symbols(), self.compiler);
        let code = self.functions[id].1.get_or_init(translated);
        // SAFETY: passed on from the caller.
        unsafe { registers.sub(LINK_WORDS).cast::<Link>().write(caller) };
        Frame { code, next: code.instructions.as_ptr(), registers }
    }

    /// Runs a call instruction, and returns the frame that goes on: the callee's, or the same one
    /// if compiled code has already done the call.
    ///
    /// # Safety
    /// `frame` is running that instruction.
    #[inline]
    unsafe fn enter<'i>(
        &'i self,
        cx: &mut Context,
        frame: Frame<'i, 'm>,
        callee: FuncId,
        [args, results]: [Operands; 2],
    ) -> Result<Frame<'i, 'm>, Failed> {
        // SAFETY: passed on from the caller.
        unsafe {
            if let Some(compiled) = self.count_call(cx, callee) {
                return self
                    .call_out(cx, frame, [args, results], |cx, values| compiled(cx, values))
                    .map(|()| frame);
            }
            let values = self.pass_arguments(cx, frame, args)?;
            Ok(self.begin(cx, callee, values, Some(frame)))
        }
    }

    /// Calls something outside the interpreter that works like [`galrun_runtime::Compiled`].
    ///
    /// # Safety
    /// `frame` is running an instruction with these operands and results.
    #[inline]
    unsafe fn call_out(
        &self,
        cx: &mut Context,
        frame: Frame,
        [args, results]: [Operands; 2],
        callee: impl FnOnce(&mut Context, *mut Word) -> bool,
    ) -> Result<(), Failed> {
        // SAFETY: passed on from the caller.
        unsafe {
            let values = self.pass_arguments(cx, frame, args)?;
            self.top.set(values.add(args.count.max(results.count) as usize));
            if callee(cx, values) {
                return Err(frame.unwind(cx));
            }
            frame.scatter(frame.operands(results), values);
        }
        Ok(())
    }

    /// Copies the arguments beyond the frame, where a callee's registers would start.
    #[inline]
    fn pass_arguments(
        &self,
        cx: &mut Context,
        frame: Frame,
        args: Operands,
    ) -> Result<*mut Word, Failed> {
        let values = frame.end().wrapping_add(LINK_WORDS);
        self.check_room(values).map_err(|failure| frame.fail(cx, failure))?;
        // SAFETY: `check_room` vouches for the words beyond the frame.
        unsafe { frame.gather(frame.operands(args), values) };
        Ok(values)
    }
}

impl<'i, 'm> Frame<'i, 'm> {
    #[inline]
    fn end(self) -> *mut Word {
        self.registers.wrapping_add(self.code.frame_size)
    }

    #[inline]
    fn caller(self) -> Link<'i, 'm> {
        // SAFETY: `begin` put the link there.
        unsafe { self.registers.sub(LINK_WORDS).cast::<Link>().read() }
    }

    #[inline]
    fn site(self) -> &'i crate::code::InstructionSite<'m> {
        let bytes = self.next.addr() - self.code.instructions.as_ptr().addr();
        &self.code.sites[bytes / size_of::<Instruction>() - 1]
    }

    #[inline]
    fn operands(self, operands: Operands) -> &'i [Register] {
        &self.code.operands[operands.start as usize..][..operands.count as usize]
    }

    #[inline]
    fn get(self, register: Register) -> Word {
        debug_assert!((register as usize) < self.code.frame_size);
        // SAFETY: translation uses only the frame's registers.
        unsafe { self.registers.add(register as usize).read() }
    }

    #[inline]
    fn set(self, register: Register, word: Word) {
        debug_assert!((register as usize) < self.code.frame_size);
        // SAFETY: as above.
        unsafe { self.registers.add(register as usize).write(word) }
    }

    /// # Safety
    /// `values` has room for them.
    #[inline]
    unsafe fn gather(self, registers: &[Register], values: *mut Word) {
        for (index, &register) in registers.iter().enumerate() {
            // SAFETY: passed on from the caller.
            unsafe { values.add(index).write(self.get(register)) };
        }
    }

    /// # Safety
    /// `values` holds one for each.
    #[inline]
    unsafe fn scatter(self, registers: &[Register], values: *const Word) {
        for (index, &register) in registers.iter().enumerate() {
            // SAFETY: passed on from the caller.
            self.set(register, unsafe { values.add(index).read() });
        }
    }

    /// Runs the general form of the current instruction.
    ///
    /// # Safety
    /// Its operands are still in their registers.
    #[inline(always)]
    unsafe fn run_native(self, cx: &mut Context) -> Result<(), Failed> {
        let site = self.site();
        let native = site.native.expect("an instruction that needs its general form has one");
        let [a, b, c, d] = site.args.map(|register| self.get(register));
        // SAFETY: the verifier holds the operands to the instruction's types.
        if unsafe { native(cx, site.ty, a, b, c, d) } {
            return Err(self.unwind(cx));
        }
        for index in 0..usize::from(site.result_count).min(site.results.len()) {
            self.set(site.results[index], cx.results[index]);
        }
        Ok(())
    }

    #[cold]
    fn fail(self, cx: &mut Context, failure: Box<galrun_runtime::Failure>) -> Failed {
        cx.fail(failure);
        self.unwind(cx)
    }

    #[cold]
    fn unwind(self, cx: &mut Context) -> Failed {
        cx.unwind_through(self.site().loc);
        self.unwind_callers(cx)
    }

    #[cold]
    fn unwind_callers(self, cx: &mut Context) -> Failed {
        for caller in std::iter::successors(self.caller(), |frame| frame.caller()) {
            cx.unwind_through(caller.site().loc);
        }
        Failed
    }
}
