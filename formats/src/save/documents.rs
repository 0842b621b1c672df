//! Writes the formats that list vertices and then edges: GraphML, DOT and node-link JSON.

use std::io::{self, Write};

use super::{Number, PlainGraph};
use crate::conventions::json_string;

pub(super) const XML_DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

pub(super) fn write_graphml(out: &mut dyn Write, graph: &PlainGraph) -> io::Result<()> {
    let weighted = graph.is_weighted();
    writeln!(out, "{XML_DECLARATION}")?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    if weighted {
        writeln!(out, r#"  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>"#)?;
    }
    let direction = if graph.directed { "directed" } else { "undirected" };
    writeln!(out, r#"  <graph edgedefault="{direction}">"#)?;
    let names = graph.spell_names(escape_xml);
    names.iter().try_for_each(|name| writeln!(out, r#"    <node id="{name}"/>"#))?;
    for ([from, to], weight) in graph.named_edges(&names) {
        write!(out, r#"    <edge source="{from}" target="{to}""#)?;
        match infinity_word(weight) {
            _ if !weighted => writeln!(out, "/>")?,
            Some(word) => writeln!(out, r#"><data key="weight">{word}</data></edge>"#)?,
            None => writeln!(out, r#"><data key="weight">{weight}</data></edge>"#)?,
        }
    }
    writeln!(out, "  </graph>\n</graphml>")
}

pub(super) fn write_dot(out: &mut dyn Write, graph: &PlainGraph) -> io::Result<()> {
    let weighted = graph.is_weighted();
    let (keyword, arrow) = if graph.directed { ("digraph", "->") } else { ("graph", "--") };
    writeln!(out, "{keyword} {{")?;
    let names = graph.spell_names(|name| name.replace('\\', r"\\").replace('"', "\\\""));
    names.iter().try_for_each(|name| writeln!(out, r#"  "{name}";"#))?;
    for ([from, to], weight) in graph.named_edges(&names) {
        write!(out, r#"  "{from}" {arrow} "{to}""#)?;
        if weighted {
            write!(out, r#" [weight="{weight}", label="{weight}"]"#)?;
        }
        writeln!(out, ";")?;
    }
    writeln!(out, "}}")
}

pub(super) fn write_json(out: &mut dyn Write, graph: &PlainGraph) -> io::Result<()> {
    let (directed, multigraph) = (graph.directed, graph.has_repeats());
    let weighted = graph.is_weighted();
    writeln!(out, "{{\n  \"directed\": {directed},\n  \"multigraph\": {multigraph},")?;
    write!(out, "  \"graph\": {{}},\n  \"nodes\": [")?;
    let names = graph.spell_names(json_string);
    write_json_lines(out, "    ", names.iter(), |out, name| write!(out, r#"{{"id": {name}}}"#))?;
    write!(out, "  ],\n  \"edges\": [")?;
    write_json_lines(out, "    ", graph.named_edges(&names), |out, ([from, to], weight)| {
        write!(out, r#"{{"source": {from}, "target": {to}"#)?;
        match infinity_word(weight) {
            _ if !weighted => write!(out, "}}"),
            Some(word) => write!(out, r#", "weight": "{word}"}}"#),
            // JSON readers take `-0` for the integer 0.
            None if weight.0 == 0.0 => write!(out, r#", "weight": {:?}}}"#, weight.0),
            None => write!(out, r#", "weight": {weight}}}"#),
        }
    })?;
    writeln!(out, "  ]\n}}")
}

/// Writes what stands between JSON's brackets, with each item on a line of its own.
pub(super) fn write_json_lines<T>(
    out: &mut dyn Write,
    indent: &str,
    items: impl Iterator<Item = T>,
    write_item: impl Fn(&mut dyn Write, T) -> io::Result<()>,
) -> io::Result<()> {
    for (index, item) in items.enumerate() {
        write!(out, "{}\n{indent}", if index > 0 { "," } else { "" })?;
        write_item(out, item)?;
    }
    writeln!(out)
}

/// Escapes text or an attribute. A parser turns bare line ends and tabs in attributes to spaces.
pub(super) fn escape_xml(text: &str) -> String {
    let escaped = quick_xml::escape::escape(text);
    escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}

/// Whether XML can hold the character, even as an escape.
pub(super) fn is_xml_character(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// The spelling that Java, JavaScript and Python all parse.
fn infinity_word(Number(weight): Number) -> Option<&'static str> {
    weight.is_infinite().then_some(if weight > 0.0 { "Infinity" } else { "-Infinity" })
}
