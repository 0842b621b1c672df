//! `galrun info` and `galrun convert`. Each returns its output, or its error.

use galrun_formats::{Decisions, TableDecisions};
use galrun_runtime::file_commands::{self, Summary};
use galrun_runtime::{Context, Fallible};
use std::fmt::Display;

type Row = (&'static str, String);

pub(super) fn info(cx: &mut Context, path: &str, options: &[String]) -> Fallible<String> {
    let summary = file_commands::summarize(cx, path, &options.join(","))?;
    let rows = decision_rows(&summary.decisions).into_iter().chain(graph_rows(summary));
    Ok(rows.map(|(label, value)| format!("{:<16}{value}\n", format!("{label}:"))).collect())
}

pub(super) fn convert(
    cx: &mut Context,
    input: &str,
    output: &str,
    options: &[String],
) -> Fallible<String> {
    file_commands::convert(cx, input, output, &options.join(","))?;
    Ok(String::new())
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
