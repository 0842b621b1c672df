//! The report as one page. It has no script, and refers to no other file.

use super::data::{File, Line, Report};
use super::tables::{self, Table};
use super::{pictures, units};
use html_escape::encode_safe as escaped;
use std::collections::HashMap;
use std::fmt::{self, Write};

const MOST_ROWS: [usize; 5] = [30; 5];
const MOST_LEVELS_IN_A_RUN: usize = 200;

const STYLE: &str = "
body { font: 14px/1.4 system-ui, sans-serif; color: #1c2127; background: #fff; margin: 24px auto; max-width: 1200px; padding: 0 16px }
h1 { font-size: 22px; margin-bottom: 4px }
h2 { font-size: 16px; margin: 28px 0 8px }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 1px 10px; text-align: right; white-space: pre }
th { border-bottom: 1px solid #c5cbd3 }
th:last-child, td:last-child { text-align: left; white-space: pre-wrap; overflow-wrap: anywhere }
td:last-child, .flame { font: 12px/1.5 ui-monospace, monospace }
.hint { background: #fff6d6; border-left: 4px solid #e0a800; padding: 6px 10px }
.flame { position: relative }
.flame a { position: absolute; height: 19px; box-sizing: border-box; border: solid #fff; border-width: 0 1px 1px 0; text-indent: 3px; overflow: hidden; white-space: nowrap; color: inherit; text-decoration: none }
.function { background: #f6b26b } .loop { background: #ffd966 } .line { background: #fff0c2 }
.builtin { background: #9fc5e8; fill: #9fc5e8 } .compiling { background: #b4a7d6; fill: #b4a7d6 }
.interpreted { background: #ea9999; fill: #ea9999 } .compiled { background: #93c47d; fill: #93c47d }
.threads { background: #76a5af; fill: #76a5af }
.key span { padding: 1px 8px; margin-right: 6px }
.timeline { display: grid; grid-template-columns: max-content 1fr; gap: 4px 12px; align-items: center }
.timeline svg { width: 100%; height: 32px; background: #f3f4f6; shape-rendering: crispEdges }
.axis { display: flex; justify-content: space-between }
.source { width: 100%; tab-size: 4 } .source td:last-child { width: 100% }
.source td:not(:last-child) { color: #5f6b7c; font-size: 12px }
:target { outline: 2px solid #2d72d2 }
";

pub(super) fn page(report: &Report) -> String {
    fmt::from_fn(|out| write_page(out, report)).to_string()
}

fn write_page(out: &mut impl Write, report: &Report) -> fmt::Result {
    let title = format!("Profile of {}", escaped(&report.program));
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">")?;
    let policy = "default-src 'none'; style-src 'unsafe-inline'";
    writeln!(out, "<meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">")?;
    writeln!(out, "<title>{title}</title><style>{STYLE}</style></head><body>\n<h1>{title}</h1>")?;
    writeln!(out, "<p>{}; exit status {}</p>", tables::overview(report), report.status)?;
    tables::caveat(report).into_iter().try_for_each(|caveat| writeln!(out, "<p>{caveat}</p>"))?;
    for hint in &report.hints {
        let (link, place) = (pictures::link(report, &hint.place), hint.place.to_string());
        writeln!(
            out,
            "<p class=\"hint\"><a{link}>{}</a>: {}</p>",
            escaped(&place),
            escaped(&hint.text)
        )?;
    }
    pictures::flame_graph(out, report)?;
    pictures::timeline(out, report)?;
    tables::tables(report, MOST_ROWS).iter().try_for_each(|table| write_table(out, table))?;
    for task in report.builtins.iter().filter(|task| !task.levels.is_empty()) {
        writeln!(out, "<p>{}</p>", escaped(&tables::levels(task, MOST_LEVELS_IN_A_RUN)))?;
    }
    for (number, file) in report.files.iter().enumerate() {
        write_source(out, report, number, file)?;
    }
    writeln!(out, "</body></html>")
}

fn write_table(out: &mut impl Write, table: &Table) -> fmt::Result {
    write!(out, "<h2>{}</h2>\n<table><tr>", table.title)?;
    table.headings.iter().try_for_each(|heading| write!(out, "<th>{heading}</th>"))?;
    for row in &table.rows {
        write!(out, "</tr>\n<tr>")?;
        row.iter().try_for_each(|cell| write!(out, "<td>{}</td>", escaped(cell)))?;
    }
    writeln!(out, "</tr></table>")?;
    if table.omitted > 0 { writeln!(out, "<p>and {} more</p>", table.omitted) } else { Ok(()) }
}

fn write_source(out: &mut impl Write, report: &Report, number: usize, file: &File) -> fmt::Result {
    let own = report.lines.iter().filter(|line| line.place.file == file.name);
    let lines: HashMap<usize, &Line> = own.map(|line| (line.place.line, line)).collect();
    let hottest = report.lines.iter().map(|line| line.cost.self_time).max().unwrap_or_default();
    let whole = report.sampled_time();
    writeln!(out, "<h2>{}</h2>\n<table class=\"source\">", escaped(&file.name))?;
    writeln!(out, "<tr><th>self</th><th>total</th><th>line</th><th></th></tr>")?;
    for (line, text) in (1..).zip(file.text.lines()) {
        write!(out, "<tr id=\"f{number}-{line}\"")?;
        match lines.get(&line).map(|line| &line.cost).filter(|cost| !cost.total_time.0.is_zero()) {
            Some(cost) => {
                let shade = 0.6 * cost.self_time.share_of(hottest);
                let [own, total] = [cost.self_time, cost.total_time]
                    .map(|time| units::percent(time.share_of(whole)));
                write!(
                    out,
                    " style=\"background:rgba(255,120,40,{shade:.2})\"><td>{own}</td><td>{total}</td>"
                )?;
            }
            None => write!(out, "><td></td><td></td>")?,
        }
        writeln!(out, "<td>{line}</td><td>{}</td></tr>", escaped(text))?;
    }
    writeln!(out, "</table>")
}
