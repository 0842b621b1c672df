//! `galrun info` and `galrun convert`. Each returns its output, or its error.

use super::{pool, show_note};
use galrun_runtime::file_commands::{self, Summary};
use galrun_runtime::files::{Decisions, TableDecisions};
use galrun_runtime::{Buffering, Context, Failure, Fallible, Output};
use std::fmt::Display;
use std::num::NonZeroUsize;

type Row = (&'static str, String);

pub(super) fn info(
    path: &str,
    options: &[String],
    threads: Option<NonZeroUsize>,
) -> Result<String, String> {
    let summary = in_context(threads, |cx| file_commands::summarize(cx, path, &options.join(",")))?;
    let rows = decision_rows(&summary.decisions).into_iter().chain(graph_rows(summary));
    Ok(rows.map(|(label, value)| format!("{:<16}{value}\n", format!("{label}:"))).collect())
}

pub(super) fn convert(
    input: &str,
    output: &str,
    options: &[String],
    threads: Option<NonZeroUsize>,
) -> Result<String, String> {
    in_context(threads, |cx| file_commands::convert(cx, input, output, &options.join(",")))?;
    Ok(String::new())
}

fn in_context<T>(
    threads: Option<NonZeroUsize>,
    work: impl FnOnce(&mut Context) -> Fallible<T>,
) -> Result<T, String> {
    let (mut sink, mut show_note) = (std::io::sink(), show_note);
    let output = Output::new(&mut sink, Buffering::Blocks, &mut show_note);
    work(&mut Context::new(&[], output, pool(threads))).map_err(|failure| match *failure {
        Failure::Error { message, help: Some(help) } => format!("{message}\n  = help: {help}"),
        Failure::Error { message, help: None } => message,
        Failure::Exit(_) | Failure::OutputClosed => unreachable!("no program runs"),
    })
}

fn decision_rows(decisions: &Decisions) -> Vec<Row> {
    let mut rows =
        vec![("format", decisions.format.to_string()), ("encoding", decisions.encoding.into())];
    rows.extend(decisions.compression.map(|name| ("compression", name.into())));
    rows.extend(decisions.name_attribute.map(|name| ("names", format!("attribute `{name}`"))));
    rows.extend(
        decisions.weight_attribute.iter().map(|name| ("weight", format!("attribute `{name}`"))),
    );
    if let Some(TableDecisions { separator, header_line, source, target, weight }) =
        &decisions.table
    {
        rows.extend([
            ("separator", separator.to_string()),
            ("header", or_none(header_line.map(|line| format!("line {line}")))),
            ("source", source.to_string()),
            ("target", target.to_string()),
            ("weight", or_none(weight.as_ref())),
        ]);
    }
    rows
}

fn graph_rows(summary: Summary) -> Vec<Row> {
    let mut rows = vec![
        ("direction", if summary.directed { "directed" } else { "undirected" }.into()),
        ("vertices", summary.vertices.to_string()),
        ("edges", summary.edges.to_string()),
        ("self-loops", summary.self_loops.to_string()),
        ("repeated edges", summary.repeats.to_string()),
        ("isolated", summary.isolated.to_string()),
    ];
    if summary.directed {
        rows.push(("out-degrees", range(summary.degrees)));
        rows.push(("in-degrees", range(summary.in_degrees)));
    } else {
        rows.push(("degrees", range(summary.degrees)));
    }
    rows.push(("weights", range(summary.weights)));
    rows
}

fn range(extremes: Option<[impl Display; 2]>) -> String {
    or_none(extremes.map(|[least, greatest]| format!("{least} to {greatest}")))
}

fn or_none(value: Option<impl Display>) -> String {
    value.map_or_else(|| "none".into(), |value| value.to_string())
}
