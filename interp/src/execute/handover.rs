//! Passes control in the middle of a function: into a compiled loop, and back by an exit.

use super::{Failed, Frame, Interpreter, LINK_WORDS};
use crate::code::Instruction;
use crate::tiering::{Answer, Handover, Heat};
use galrun_ir::speculation::{Cause, Exit};
use galrun_runtime::{Context, Word};

impl<'m> Interpreter<'m> {
    /// Runs the rest of a call that compiled code has left, and returns whether it failed.
    ///
    /// # Safety
    /// `values` holds what an [`Exit`] of a whole function leaves, and has room for its results.
    pub unsafe fn resume(&self, cx: &mut Context, values: *mut Word) -> bool {
        let top = self.top.get();
        if let Err(failure) = cx.check_stack().and_then(|()| self.check_room(top)) {
            cx.fail(failure);
            return true;
        }
        // SAFETY: passed on from the caller. The frame lies between `top` and the stack's end.
        unsafe {
            let id = exit_in(values).version.function;
            let mut frame = self.begin(cx, id, top.add(LINK_WORDS), None);
            frame.next = self.take_over(cx, frame, values, &self.functions[id].0);
            let outcome = self.dispatch(cx, frame, values);
            self.top.set(top);
            outcome.is_err()
        }
    }

    /// Counts a trip. Once the loop is compiled, runs it as far as an exit. Returns the instruction
    /// that follows.
    ///
    /// # Safety
    /// `frame` is at the header of that loop.
    #[inline]
    pub(super) unsafe fn trip(
        &self,
        cx: &mut Context,
        frame: Frame<'_, 'm>,
        index: u32,
    ) -> Result<*const Instruction, Failed> {
        let (code, site) = (frame.code, &frame.code.loops[index as usize]);
        let handover = || {
            let (function, flow) = (&self.module[code.id], &code.analyses.flow);
            site.handover
                .get_or_init(|| Handover::new(function, flow, &code.registers, site.header))
        };
        let ask = || self.compiler.map_or(Answer::Never, |c| c.region(code.id, &handover().region));
        let Some(compiled) = site.heat.count(ask).filter(|_| cx.has_stack_for_compiled_code())
        else {
            return Ok(frame.next);
        };
        code.feedback.iter().for_each(|feedback| feedback.count_handover(site.header));
        let values = frame.end();
        // SAFETY: the values all live in the frame at once, so they fit a frame's size.
        unsafe {
            self.top.set(values.add(code.frame_size));
            frame.gather(&handover().inputs, values);
            cx.record_tier(true);
            if compiled(cx, values) {
                // The compiled loop has added this frame's location.
                return Err(frame.unwind_callers(cx));
            }
            Ok(self.take_over(cx, frame, values, &site.heat))
        }
    }

    /// Puts an exit's live values into the frame, and returns the instruction at which it goes on.
    ///
    /// # Safety
    /// `values` holds what an exit leaves, of code for the frame's function that `heat` has given.
    #[inline]
    unsafe fn take_over(
        &self,
        cx: &Context,
        frame: Frame<'_, 'm>,
        values: *const Word,
        heat: &Heat,
    ) -> *const Instruction {
        // SAFETY: passed on from the caller.
        let (code, exit) = (frame.code, unsafe { exit_in(values) });
        for (index, &value) in exit.live.iter().enumerate() {
            // SAFETY: as above.
            frame.set(code.registers.of(value), unsafe { values.add(1 + index).read() });
        }
        cx.record_tier(false);
        let start = code.starts[exit.block];
        let position = match exit.cause {
            Cause::LoopEnd => return code.instructions.as_ptr().wrapping_add(start),
            Cause::Guard(site) => code.resumptions[site as usize] as usize,
            // Counting the trip would enter the same code again.
            _ => start + usize::from(matches!(code.instructions[start], Instruction::Trip { .. })),
        };
        cx.record_side_exit();
        code.feedback.iter().for_each(|feedback| feedback.note_exit(exit));
        if self.compiler.is_some_and(|compiler| compiler.side_exit(exit)) {
            heat.forget_code();
        }
        code.instructions.as_ptr().wrapping_add(position)
    }
}

/// # Safety
/// `values` holds what an exit leaves, and its code is alive.
#[inline]
unsafe fn exit_in<'e>(values: *const Word) -> &'e Exit<'e> {
    // SAFETY: passed on from the caller.
    unsafe { &*std::ptr::with_exposed_provenance(values.read() as usize) }
}
