//! Points out the costs whose cure is known. Waste goes by counts, so a small input shows it too.

use super::data::{Hint, Line, Place, Report};
use super::serial_loops::SerialLoop;
use super::units::{count, percent};
use galrun_text::format_bytes;
use std::cmp::Reverse;

/// Work that is repeated this often, on this many elements or words each time, earns a hint.
const MANY_TIMES: u64 = 50;
const MANY_ELEMENTS: u64 = 64;

/// A loop over a list of edges.
pub(super) struct EdgeListScan {
    pub place: Place,
    pub passes: u64,
    pub edges: u64,
}

/// The hints for a run, starting with the one that wastes the most work. Threads come last,
/// since it is better to avoid work than to share it.
pub(super) fn find(
    report: &Report,
    scans: &[EdgeListScan],
    serial_loops: &[SerialLoop],
) -> Vec<Hint> {
    let of_lines = report.lines.iter().flat_map(|line| [copying(line), searching(line)]);
    let mut hints: Vec<_> = of_lines.chain(scans.iter().map(scanning)).flatten().collect();
    hints.sort_by_key(|&(elements, _)| Reverse(elements));
    let threading = serial_loops.iter().map(|each| threading(report, each));
    hints.into_iter().map(|(_, hint)| hint).chain(threading).collect()
}

/// A hint, if the work is repeated often enough. `describe` takes the average number of elements.
fn hint(
    kind: &'static str,
    place: &Place,
    [times, elements]: [u64; 2],
    describe: impl FnOnce(String) -> String,
) -> Option<(u64, Hint)> {
    (times >= MANY_TIMES && elements / times >= MANY_ELEMENTS).then(|| {
        (elements, Hint { kind, place: place.clone(), text: describe(count(elements / times)) })
    })
}

fn copying(Line { place, hidden, .. }: &Line) -> Option<(u64, Hint)> {
    hint("copy", place, [hidden.copies, hidden.copied_bytes / 8], |_| {
        format!(
            "This line makes {} copies, {} in all, since the old value is still in use or is joined to \
             another. Change one container in place (in GAL, pass it by `ref`).",
            count(hidden.copies),
            format_bytes(hidden.copied_bytes)
        )
    })
}

fn searching(Line { place, hidden, .. }: &Line) -> Option<(u64, Hint)> {
    hint("list-search", place, [hidden.list_searches, hidden.searched_length], |length| {
        format!(
            "`in` goes through about {length} elements here, {} times. Keep them in a set, a map or a \
             dict, which finds one at once.",
            count(hidden.list_searches)
        )
    })
}

fn scanning(scan: &EdgeListScan) -> Option<(u64, Hint)> {
    hint("edge-scan", &scan.place, [scan.passes, scan.edges], |length| {
        format!(
            "This loop goes through a list of about {length} edges, {} times. If each pass looks for \
             one vertex's edges, loop over that vertex's neighbours in a graph instead.",
            count(scan.passes)
        )
    })
}

fn threading(report: &Report, SerialLoop { place, time, deviations }: &SerialLoop) -> Hint {
    let mut text = format!(
        "This loop spends {} of the time on one thread, and has no race. Write `parallel for` to share \
         it among {} threads.",
        percent(time.share_of(report.sampled_time())),
        report.threads
    );
    if deviations.sums_floats {
        text += " The last digits of its float sums may then change.";
    }
    if deviations.draws_random {
        text += " `random` will then give other numbers.";
    }
    Hint { kind: "parallel", place: place.clone(), text }
}
