//! What the command does about signals. The library installs no handler.

use super::complain;
use crate::Outcome;
use crate::run::{FAILED, INTERRUPTED};
use galrun_runtime::{Failure, Fallible, Limits, Watchdog};
use signal_hook::consts::{SIGINT, SIGXFSZ};
use signal_hook::{flag, low_level};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub(super) struct Signals {
    interrupt: Arc<AtomicBool>,
    /// While nothing runs there is nothing to tidy up or to report, so Ctrl-C exits at once.
    is_idle: Arc<AtomicBool>,
}

impl Signals {
    /// A signal whose handler cannot be installed keeps its usual effect.
    pub fn install() -> Signals {
        let (interrupt, is_idle) = (Arc::<AtomicBool>::default(), Arc::new(AtomicBool::new(true)));
        _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), is_idle.clone());
        _ = flag::register(SIGINT, interrupt.clone());
        // With a handler, a write past the limit on a file's size fails like any other.
        _ = flag::register(SIGXFSZ, Arc::default());
        #[cfg(target_os = "linux")]
        exit_on_refused_allocation();
        Signals { interrupt, is_idle }
    }

    /// Runs `work` with a watchdog that keeps the limits and heeds Ctrl-C.
    pub fn watching<T>(&self, limits: Limits, work: impl FnOnce(&Watchdog) -> T) -> Fallible<T> {
        let interrupt = Some(self.interrupt.clone());
        let watchdog = Watchdog::start(Limits { interrupt, on_overdue: Some(exit_now), ..limits })?;
        self.is_idle.store(!watchdog.is_running(), Ordering::SeqCst);
        let result = work(&watchdog);
        self.is_idle.store(true, Ordering::SeqCst);
        Ok(result)
    }
}

/// For a run that cannot stop, such as one whose output nobody reads.
fn exit_now(reason: Failure) {
    let Outcome { status, error, .. } = Outcome::unplaced(reason);
    // Standard error may be the same full pipe, so the message gets a thread and a moment.
    _ = std::thread::Builder::new().spawn(move || error.inspect(|error| complain(error)));
    std::thread::sleep(std::time::Duration::from_millis(50));
    low_level::exit(status.into());
}

/// The runtime reports a lack of memory itself. Where other code meets one, as the front end or
/// Cranelift may, Rust says so and aborts. This makes that an ordinary failure.
#[cfg(target_os = "linux")]
fn exit_on_refused_allocation() {
    let on_abort = || {
        if galrun_runtime::Allocator::has_refused() {
            let message = b"error: out of memory\n";
            // SAFETY: the pointer and the length are those of `message`.
            unsafe { libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len()) };
            low_level::exit(FAILED.into());
        }
    };
    // SAFETY: the handler reads an atomic, and calls only `write` and `_exit`.
    _ = unsafe { low_level::register(signal_hook::consts::SIGABRT, on_abort) };
}
