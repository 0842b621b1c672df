//! The page's flame graph and timeline.

use super::data::{Frame, Place, Report, Slice, Time};
use super::units::percent;
use html_escape::encode_safe as escaped;
use std::fmt::{self, Write};

/// The pictures' measures are in pixels.
const ROW_HEIGHT: usize = 19;
/// A box with less of the time could not be seen.
const NARROWEST: f64 = 0.0005;

/// The attribute that links to a line of the source.
pub(super) fn link(report: &Report, place: &Place) -> String {
    let file = report.files.iter().position(|file| file.name == place.file);
    file.map(|file| format!(" href=\"#f{file}-{}\"", place.line)).unwrap_or_default()
}

/// The stacks are sorted, so those that start alike lie side by side.
pub(super) fn flame_graph(out: &mut impl Write, report: &Report) -> fmt::Result {
    let depths = report.stacks.iter().map(|stack| stack.frames.len()).max().unwrap_or(0);
    let whole = report.sampled_time();
    writeln!(
        out,
        "<h2>Flame graph</h2>\n<div class=\"flame\" style=\"height:{}px\">",
        depths * ROW_HEIGHT
    )?;
    let mut pending = vec![(&report.stacks[..], 0, Time::default())];
    while let Some((stacks, depth, mut start)) = pending.pop() {
        for group in stacks.chunk_by(|a, b| a.frames.get(depth) == b.frames.get(depth)) {
            let time = Time(group.iter().map(|stack| stack.time.0).sum());
            if let Some(frame) =
                group[0].frames.get(depth).filter(|_| time.share_of(whole) >= NARROWEST)
            {
                let (class, label, link) = describe(report, frame);
                let [left, width] = [start, time].map(|time| 100.0 * time.share_of(whole));
                let (label, share, top) =
                    (escaped(&label), percent(width / 100.0), depth * ROW_HEIGHT);
                write!(
                    out,
                    "<a class=\"{class}\"{link} style=\"left:{left:.3}%;width:{width:.3}%;top:{top}px\""
                )?;
                writeln!(out, " title=\"{time}, {share}: {label}\">{label}</a>")?;
                pending.push((group, depth + 1, start));
            }
            start += time.0;
        }
    }
    writeln!(out, "</div>")
}

fn describe(report: &Report, frame: &Frame) -> (&'static str, String, String) {
    let quoted = |class, place: &Place| {
        let text: String = report.source_line(place).chars().take(120).collect();
        (class, format!("{}: {text}", place.line), link(report, place))
    };
    match frame {
        Frame::Function { name } => ("function", name.clone(), String::new()),
        Frame::Builtin { name } => ("builtin", (*name).to_owned(), String::new()),
        Frame::Loop(place) => quoted("loop", place),
        Frame::Line(place) => quoted("line", place),
    }
}

pub(super) fn timeline(out: &mut impl Write, report: &Report) -> fmt::Result {
    let (step, slices) = (report.timeline.step, &report.timeline.slices);
    let svg = format!("<svg viewBox=\"0 0 {} 1\" preserveAspectRatio=\"none\">", slices.len());
    write!(out, "<h2>Timeline</h2>\n<div class=\"timeline\"><span>main thread</span>{svg}")?;
    for (index, slice) in slices.iter().enumerate() {
        write_bar(out, index, step, &activities(slice))?;
    }
    if let others @ 1.. = report.threads as u32 - 1 {
        write!(out, "</svg>\n<span>other threads ({others})</span>{svg}")?;
        for (index, slice) in slices.iter().enumerate() {
            write_bar(out, index, Time(step.0 * others), &[("threads", slice.other_threads)])?;
        }
    }
    write!(out, "</svg>\n<span>compiler</span>{svg}")?;
    for job in &report.compilations {
        let (x, width) = (job.start.share_of(step), job.time.share_of(step).max(0.5));
        write!(out, "<rect class=\"compiling\" x=\"{x:.2}\" width=\"{width:.2}\" height=\"1\">")?;
        writeln!(out, "<title>{}: {}</title></rect>", job.time, escaped(&job.name))?;
    }
    let end = Time(step.0 * slices.len() as u32);
    writeln!(out, "</svg>\n<span></span><div class=\"axis\"><span>0</span><span class=\"key\">")?;
    for (class, _) in activities(&Slice::default()) {
        write!(out, "<span class=\"{class}\">{class}</span>")?;
    }
    writeln!(out, "</span><span>{end}</span></div></div>")
}

fn activities(slice: &Slice) -> [(&'static str, Time); 4] {
    let Slice { interpreted, compiled, builtin, compiling, .. } = *slice;
    [
        ("interpreted", interpreted),
        ("compiled", compiled),
        ("builtin", builtin),
        ("compiling", compiling),
    ]
}

/// Stacks the parts from the bottom up. `full` reaches the top.
fn write_bar(out: &mut impl Write, x: usize, full: Time, parts: &[(&str, Time)]) -> fmt::Result {
    let mut y = 1.0;
    for (class, time) in parts.iter().filter(|(_, time)| !time.0.is_zero()) {
        let height = time.share_of(full);
        y -= height;
        write!(
            out,
            "<rect class=\"{class}\" x=\"{x}\" y=\"{y:.2}\" width=\"1\" height=\"{height:.2}\"/>"
        )?;
    }
    Ok(())
}
