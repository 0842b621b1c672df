//! A line on a terminal that shows how far long work has come.
//!
//! Of nested work, such as an algorithm inside a parallel loop, only the outermost shows. If that
//! does not know its size, the parts inside it fill the bar in turn.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::{Duration, Instant};

const FIRST_SHOWN_AFTER: Duration = Duration::from_secs(1);
const REDRAWN_AFTER: Duration = Duration::from_millis(100);
const BAR_WIDTH: usize = 20;
const ERASE_REST_OF_LINE: &str = "\x1b[K";

/// The place where a run shows progress.
#[derive(Debug)]
pub(crate) struct ProgressLine {
    write: fn(&str),
    shown: Mutex<Option<Shown>>,
    done: AtomicU64,
    /// Starts the thread that draws, which ends when it finds the line gone.
    painter: Once,
}

#[derive(Debug)]
struct Shown {
    label: &'static str,
    /// The units of work, or 0 if that is unknown.
    total: u64,
    /// When the work began, or `None` once the line is hidden.
    started: Option<Instant>,
    is_drawn: bool,
}

/// One piece of work. Dropping it clears the line. Without a line it does nothing.
pub struct Progress(Option<(Arc<ProgressLine>, Claim)>);

enum Claim {
    Line,
    Bar,
}

impl ProgressLine {
    pub(crate) fn on_stderr() -> ProgressLine {
        let write = |text: &str| _ = io::stderr().write_all(text.as_bytes());
        ProgressLine {
            write,
            shown: Mutex::default(),
            done: AtomicU64::new(0),
            painter: Once::new(),
        }
    }

    /// Clears the line for the rest of the current work, which needs the terminal itself.
    pub(crate) fn hide(&self) {
        if let Some(shown) = &mut *self.lock() {
            shown.started = None;
            if std::mem::take(&mut shown.is_drawn) {
                (self.write)(&format!("\r{ERASE_REST_OF_LINE}"));
            }
        }
    }

    fn claim(self: &Arc<Self>, label: &'static str, total: u64) -> Option<Claim> {
        self.painter.call_once(|| self.start_painter());
        let claim = match &mut *self.lock() {
            Some(outer) if outer.total > 0 || total == 0 => return None,
            Some(outer) => {
                outer.total = total;
                Claim::Bar
            }
            vacant => {
                *vacant =
                    Some(Shown { label, total, started: Some(Instant::now()), is_drawn: false });
                Claim::Line
            }
        };
        self.done.store(0, Relaxed);
        Some(claim)
    }

    /// If the system gives no thread, nothing is shown.
    fn start_painter(self: &Arc<Self>) {
        let line = Arc::downgrade(self);
        _ = std::thread::Builder::new().name("galrun-progress".into()).spawn(move || {
            while line.upgrade().map(|line| line.draw(Instant::now())).is_some() {
                std::thread::sleep(REDRAWN_AFTER);
            }
        });
    }

    fn draw(&self, now: Instant) {
        if let Some(shown) = &mut *self.lock()
            && let Some(elapsed) = shown.started.map(|started| now - started)
            && elapsed >= FIRST_SHOWN_AFTER
        {
            shown.is_drawn = true;
            let text = describe(shown.label, self.done.load(Relaxed), shown.total, elapsed);
            (self.write)(&format!("\r{text}{ERASE_REST_OF_LINE}"));
        }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Shown>> {
        self.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress {
    pub(crate) fn start(line: Option<&Arc<ProgressLine>>, label: &'static str, total: u64) -> Self {
        Progress(line.and_then(|line| Some((line.clone(), line.claim(label, total)?))))
    }

    /// Counts units as done, from any thread. Call it for a chunk and not for an item.
    #[inline]
    pub fn advance(&self, units: u64) {
        if let Some((line, _)) = &self.0 {
            line.done.fetch_add(units, Relaxed);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        match &self.0 {
            Some((line, Claim::Line)) => {
                line.hide();
                *line.lock() = None;
            }
            Some((line, Claim::Bar)) => line.lock().iter_mut().for_each(|shown| shown.total = 0),
            None => {}
        }
    }
}

/// A reader whose bytes are the units of some work.
pub struct TrackedReader<R>(pub R, pub Progress);

impl<R: Read> Read for TrackedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.advance(count as u64))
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

    /// The test does the drawing.
    fn line() -> Arc<ProgressLine> {
        let write = |text: &str| WRITTEN.with_borrow_mut(|written| written.push_str(text));
        let line = ProgressLine { write, ..ProgressLine::on_stderr() };
        line.painter.call_once(|| ());
        Arc::new(line)
    }

    fn drawn_after(line: &ProgressLine, milliseconds: u64) -> String {
        let started = line.lock().as_ref().and_then(|shown| shown.started);
        line.draw(started.unwrap_or_else(Instant::now) + Duration::from_millis(milliseconds));
        WRITTEN.take()
    }

    #[test]
    fn only_the_outermost_work_shows_and_its_line_is_cleared() {
        let line = line();
        let outer = Progress::start(Some(&line), "outer", 4);
        Progress::start(Some(&line), "inner", 1).advance(1);
        outer.advance(1);
        assert_eq!(drawn_after(&line, 2000), "\router [#####               ] 25% 2s\x1b[K");
        drop(outer);
        assert_eq!(drawn_after(&line, 2000), "\r\x1b[K");
    }

    #[test]
    fn parts_fill_the_bar_of_work_of_unknown_size() {
        let line = line();
        let _whole = Progress::start(Some(&line), "load", 0);
        let part = Progress::start(Some(&line), "read", 2);
        part.advance(1);
        assert_eq!(drawn_after(&line, 1000), "\rload [##########          ] 50% 1s\x1b[K");
        drop(part);
        assert_eq!(drawn_after(&line, 3000), "\rload 3s\x1b[K");
        line.hide();
        assert_eq!(drawn_after(&line, 4000), "\r\x1b[K");
    }

    #[test]
    fn short_work_writes_nothing() {
        let line = line();
        let short = Progress::start(Some(&line), "short", 2);
        assert_eq!(drawn_after(&line, 999), "");
        drop(short);
        assert_eq!(WRITTEN.take(), "");
    }
}
