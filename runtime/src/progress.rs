//! A line on a terminal that shows how far long work has come.
//!
//! Whichever thread advances the work redraws the line when that is due, so there is no timer.
//! Of nested work, such as an algorithm inside a parallel loop, only the outermost shows.

use std::io::{self, Read, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

const FIRST_SHOWN_AFTER: Duration = Duration::from_secs(1);
const REDRAWN_AFTER: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 20;
const ERASE_REST_OF_LINE: &str = "\x1b[K";

/// The place where a run shows progress.
#[derive(Debug)]
pub(crate) struct ProgressLine {
    write: fn(&str),
    delay: Duration,
    is_taken: AtomicBool,
}

/// One piece of work. Dropping it clears the line. Without a line it does nothing.
pub(crate) struct Progress(Option<Tracked>);

struct Tracked {
    line: Arc<ProgressLine>,
    label: &'static str,
    total: u64,
    done: AtomicU64,
    started: Instant,
    last_drawn: Mutex<Option<Duration>>,
}

impl ProgressLine {
    pub fn on_stderr() -> ProgressLine {
        let write = |text: &str| _ = io::stderr().write_all(text.as_bytes());
        ProgressLine { write, delay: FIRST_SHOWN_AFTER, is_taken: AtomicBool::new(false) }
    }
}

impl Progress {
    pub fn start(line: Option<&Arc<ProgressLine>>, label: &'static str, total: u64) -> Self {
        Progress(line.filter(|line| !line.is_taken.swap(true, Relaxed)).map(|line| Tracked {
            line: line.clone(),
            label,
            total,
            done: AtomicU64::new(0),
            started: Instant::now(),
            last_drawn: Mutex::new(None),
        }))
    }

    /// Counts units as done, from any thread. On a terminal it reads the clock, so call it for a
    /// chunk and not for an item.
    #[inline]
    pub fn advance(&self, units: u64) {
        if let Some(tracked) = &self.0 {
            tracked.advance(units);
        }
    }
}

/// A reader whose bytes are the units of some work.
pub(crate) struct TrackedReader<R>(pub R, pub Progress);

impl<R: Read> Read for TrackedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.advance(count as u64))
    }
}

impl Tracked {
    fn advance(&self, units: u64) {
        self.done.fetch_add(units, Relaxed);
        let elapsed = self.started.elapsed();
        if elapsed >= self.line.delay
            && let Ok(mut last_drawn) = self.last_drawn.try_lock()
            && last_drawn.is_none_or(|last| elapsed >= last + REDRAWN_AFTER)
        {
            *last_drawn = Some(elapsed);
            let text = describe(self.label, self.done.load(Relaxed), self.total, elapsed);
            (self.line.write)(&format!("\r{text}{ERASE_REST_OF_LINE}"));
        }
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        if self.last_drawn.get_mut().unwrap_or_else(PoisonError::into_inner).is_some() {
            (self.line.write)(&format!("\r{ERASE_REST_OF_LINE}"));
        }
        self.line.is_taken.store(false, Relaxed);
    }
}

fn describe(label: &str, done: u64, total: u64, elapsed: Duration) -> String {
    let seconds = elapsed.as_secs();
    if total == 0 {
        return format!("{label} {seconds}s");
    }
    let share = done.min(total) as f64 / total as f64;
    let bar = "#".repeat((share * BAR_WIDTH as f64) as usize);
    format!("{label} [{bar:BAR_WIDTH$}] {}% {seconds}s", (share * 100.0) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::RefCell;

    thread_local!(static WRITTEN: RefCell<String> = RefCell::default());

    fn line_shown_after(delay: Duration) -> Arc<ProgressLine> {
        let write = |text: &str| WRITTEN.with_borrow_mut(|written| written.push_str(text));
        Arc::new(ProgressLine { write, delay, ..ProgressLine::on_stderr() })
    }

    #[test]
    fn only_the_outermost_work_shows_and_its_line_is_cleared() {
        let line = line_shown_after(Duration::ZERO);
        let outer = Progress::start(Some(&line), "outer", 4);
        Progress::start(Some(&line), "inner", 1).advance(1);
        outer.advance(1);
        drop(outer);
        let written = WRITTEN.take();
        assert!(written.starts_with("\router [#####               ] 25% "), "{written:?}");
        assert!(written.ends_with("s\x1b[K\r\x1b[K"), "{written:?}");
        Progress::start(Some(&line), "next", 0).advance(1);
        assert!(WRITTEN.take().starts_with("\rnext "));
    }

    #[test]
    fn short_work_writes_nothing() {
        Progress::start(Some(&line_shown_after(Duration::MAX)), "short", 2).advance(1);
        assert_eq!(WRITTEN.take(), "");
    }
}
