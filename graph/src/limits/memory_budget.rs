//! Whether a run may take more memory: by its own limit, and by what the system has left.
//!
//! Memory is measured and not counted, so that stacks, scratch arrays, names and machine code are
//! all in it at no cost to an allocation. A large allocation asks first. The watchdog notices the rest.

use super::interrupt_flag::with_current;
use super::system;
use crate::failure::{Failure, Fallible};
use galrun_text::format_bytes;
use memmap2::MmapMut;
use std::cell::Cell;
use std::sync::{Mutex, PoisonError};

/// When the run has a limit, a thread measures each time that it has asked for this many bytes.
const MEASURED_EVERY: usize = 1 << 20;
/// The system is asked about a block this large, and whenever the process has grown by as much.
const WORTH_ASKING: u64 = 32 << 20;
/// The address space that a run keeps for reporting that it has run out.
const SPARE: usize = 4 << 20;

thread_local!(static UNMEASURED: Cell<usize> = const { Cell::new(0) });

/// The memory that one run may take.
#[derive(Default)]
pub(super) struct MemoryBudget {
    limit: Option<u64>,
    /// What was resident when the run began, if there is a limit.
    base: u64,
    /// Untouched address space, which is given up so that running out of it can be reported.
    spare: Mutex<Option<MmapMut>>,
}

impl MemoryBudget {
    pub fn with_limit(limit: Option<u64>) -> Fallible<MemoryBudget> {
        let unknown = || Failure::error("cannot limit memory: this system does not report it");
        let base = limit.map_or(Ok(0), |_| system::resident().ok_or_else(unknown))?;
        Ok(MemoryBudget { limit, base, spare: Mutex::new(MmapMut::map_anon(SPARE).ok()) })
    }

    /// Fails if the run has taken too much. `last` is what was resident when the system was last
    /// asked, so a run that is not growing is never blamed for a shortage.
    pub fn review(&self, last: &mut u64) -> Fallible<()> {
        let Some(resident) = system::resident() else { return Ok(()) };
        self.within_limit(resident)?;
        *last = resident.min(*last);
        if resident - *last < WORTH_ASKING {
            return Ok(());
        }
        *last = resident;
        within_system(1)
    }

    fn admit(&self, bytes: usize) -> Fallible<()> {
        if self.limit.is_none() {
            return Ok(());
        }
        let unmeasured = UNMEASURED.get().saturating_add(bytes);
        UNMEASURED.set(if unmeasured < MEASURED_EVERY { unmeasured } else { 0 });
        let resident = (unmeasured >= MEASURED_EVERY).then(system::resident).flatten();
        resident.map_or(Ok(()), |resident| self.within_limit(resident.saturating_add(bytes as u64)))
    }

    fn within_limit(&self, resident: u64) -> Fallible<()> {
        match self.limit.filter(|&limit| resident.saturating_sub(self.base) > limit) {
            None => Ok(()),
            Some(limit) => Err(Failure::with_help(
                format!(
                    "out of memory: the run needs more than its limit of {}",
                    format_bytes(limit)
                ),
                "`--max-memory` sets the limit",
            )),
        }
    }
}

/// Fails unless this thread's run may take that many more bytes.
pub fn require_memory(bytes: usize) -> Fallible<()> {
    with_current(|flag| flag.run.budget.admit(bytes)).unwrap_or(Ok(()))?;
    if (bytes as u64) < WORTH_ASKING { Ok(()) } else { within_system(bytes as u64) }
}

/// Whether the system could give that many bytes, whatever the run's limit.
pub fn system_has_memory(bytes: u64) -> bool {
    within_system(bytes).is_ok()
        && usize::try_from(bytes).is_ok_and(|bytes| Vec::<u8>::new().try_reserve(bytes).is_ok())
}

/// Makes room for the error, after the system has refused an allocation.
pub(crate) fn release_spare() {
    with_current(|flag| {
        *flag.run.budget.spare.lock().unwrap_or_else(PoisonError::into_inner) = None;
    });
}

/// Linux grants more than it has and kills the process later, so its own figures are asked first.
fn within_system(bytes: u64) -> Fallible<()> {
    match system::available().filter(|&available| bytes > available) {
        None => Ok(()),
        Some(0) => Err(Failure::error("out of memory: the system has none left")),
        Some(available) => Err(Failure::error(format!(
            "out of memory: this needs {}, and the system has {} left",
            format_bytes(bytes),
            format_bytes(available)
        ))),
    }
}
