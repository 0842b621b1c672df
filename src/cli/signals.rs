//! What the command does about signals. The library installs no handler.

use super::complain;
use crate::Outcome;
use crate::run::{FAILED, INTERRUPTED};
use galrun_runtime::{Failure, Fallible, Limits, Watchdog};
use signal_hook::consts::{SIGINT, SIGXFSZ};
use signal_hook::{flag, low_level};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

/// Whether Ctrl-C has been pressed.
static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub(super) struct Signals {
    /// While nothing runs there is nothing to tidy up or to report, so Ctrl-C ends it at once.
    is_idle: Arc<AtomicBool>,
}

impl Signals {
    /// A signal whose handler cannot be installed keeps its usual effect.
    pub fn install() -> Signals {
        let is_idle = Arc::new(AtomicBool::new(true));
        if !is_ignored(SIGINT) {
            let (interrupt, is_idle) = (INTERRUPT.clone(), is_idle.clone());
            let on_interrupt = move || {
                interrupt.store(true, Ordering::SeqCst);
                if is_idle.load(Ordering::SeqCst) {
                    end_by_interrupt();
                }
            };
            // SAFETY: the handler uses only atomics and calls that are safe in a signal handler.
            _ = unsafe { low_level::register(SIGINT, on_interrupt) };
        }
        // With a handler, a write past the limit on a file's size fails like any other.
        _ = flag::register(SIGXFSZ, Arc::default());
        #[cfg(target_os = "linux")]
        exit_on_refused_allocation();
        Signals { is_idle }
    }

    /// Runs `work` with a watchdog that keeps the limits and heeds Ctrl-C.
    pub fn watching<T>(&self, limits: Limits, work: impl FnOnce(&Watchdog) -> T) -> Fallible<T> {
        let interrupt = Some(INTERRUPT.clone());
        let watchdog = Watchdog::start(Limits { interrupt, on_overdue: Some(exit_now), ..limits })?;
        self.is_idle.store(!watchdog.is_running(), Ordering::SeqCst);
        let result = work(&watchdog);
        self.is_idle.store(true, Ordering::SeqCst);
        Ok(result)
    }
}

/// Ends the process if Ctrl-C has been pressed, even where the run ended for another reason first.
pub(super) fn end_if_interrupted() {
    if INTERRUPT.load(Ordering::SeqCst) {
        end_by_interrupt();
    }
}

/// A shell goes on with its loop or script after a command that exits, whatever the status, and
/// stops only if the signal itself has ended the command. A signal handler may call this.
fn end_by_interrupt() -> ! {
    // SAFETY: the set is initialised before it is read, and no call allocates or takes a lock.
    unsafe {
        let mut signals = std::mem::zeroed();
        libc::sigemptyset(&mut signals);
        libc::sigaddset(&mut signals, SIGINT);
        libc::signal(SIGINT, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, std::ptr::null_mut());
        libc::raise(SIGINT);
    }
    // The first process of a container is immune to signals that have no handler.
    low_level::exit(INTERRUPTED.into())
}

fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Ends a run that cannot stop, such as one whose output nobody reads.
fn exit_now(reason: Failure) {
    let Outcome { status, error, .. } = Outcome::unplaced(reason);
    // Standard error may be the same full pipe, so the message gets a thread and a moment.
    _ = std::thread::Builder::new().spawn(move || error.inspect(|error| complain(error)));
    std::thread::sleep(std::time::Duration::from_millis(50));
    end_if_interrupted();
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
