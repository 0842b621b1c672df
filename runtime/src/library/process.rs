//! Output, arguments, the clock, and ending the run.

use crate::Word;
use crate::abi::native::Call;
use crate::object::Str;
use crate::value::Value;
use crate::value::show::show;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::catch;
use std::io::Write;

pub(super) fn write(call: &mut Call, value: Word) -> Fallible<()> {
    let mut pending = std::mem::take(&mut call.output.pending);
    let before = pending.len();
    let shown = catch(|| show(call, &mut pending, Value::new(value, call.ty)));
    if shown.is_err() {
        pending.truncate(before);
    }
    call.output.pending = pending;
    shown.and_then(|()| call.output.flush_if_due())
}

/// What has been printed comes first, so that both streams keep their order on a terminal. A
/// failure to write is ignored, since there is nowhere to report it.
pub(super) fn write_error(call: &mut Call, text: Str) -> Fallible<()> {
    call.pool.hide_progress();
    call.flush()?;
    _ = std::io::stderr().write_all(text.as_str().as_bytes());
    Ok(())
}

pub(super) fn fail(_: &mut Call, message: Str) -> Fallible<()> {
    Err(Failure::error(message.as_str()))
}

pub(super) fn rare(_: &mut Call) -> Fallible<()> {
    Ok(())
}

pub(super) fn carry(call: &mut Call, operand: i64, key: Word, amount: i64) -> Fallible<()> {
    let key_type = call.ty;
    // SAFETY: the lowering passes the key of the sum that has wrapped.
    unsafe { call.carry(operand as usize, key, key_type, amount.signum()) }
}

pub(super) fn arg(call: &mut Call, position: i64) -> Fallible<Str> {
    let index = usize::try_from(position).ok().and_then(|position| position.checked_sub(1));
    let Some(text) = index.and_then(|index| call.args.get(index)) else {
        return Err(Failure::with_help(
            format!("there is no argument {position}: the program was given {}", call.args.len()),
            "arguments follow the program's name on the command line, and count from 1",
        ));
    };
    Ok(call.symbols.intern(text))
}

pub(super) fn arg_count(call: &mut Call) -> Fallible<usize> {
    Ok(call.args.len())
}

pub(super) fn clock(call: &mut Call) -> Fallible<f64> {
    Ok(call.started.elapsed().as_secs_f64())
}

pub(super) fn exit(_: &mut Call, status: i64) -> Fallible<()> {
    Err(match u8::try_from(status) {
        Ok(status) => Box::new(Failure::Exit(status)),
        Err(_) => Failure::error(format!("an exit status must be from 0 to 255, not {status}")),
    })
}
