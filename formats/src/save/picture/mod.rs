//! Draws a small graph as SVG: `placement` finds where the vertices go, and `drawing` fits the
//! edges and their weights between them.

mod drawing;
mod geometry;
mod placement;

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::documents::{XML_DECLARATION, escape_xml, is_xml_character};
use super::{Number, PlainGraph};
use crate::FileError;
use drawing::{Drawing, Stroke};
use geometry::{Point, Rectangle};

/// The most vertices that a picture shows.
pub const MAX_PICTURE_VERTICES: usize = 300;
/// The most edges that a picture shows.
pub const MAX_PICTURE_EDGES: usize = 1500;

/// A longer name is cut short. Its tooltip has all of it.
const MAX_LABEL_CHARACTERS: usize = 48;
const NAME_FONT_SIZE: f64 = 14.0;
const WEIGHT_FONT_SIZE: f64 = 12.0;
const MARGIN: f64 = 20.0;
const EDGE_COLOR: &str = "#6b7785";

pub(super) fn refuse_large(graph: &PlainGraph) -> Result<(), FileError> {
    let (vertices, edges) = (graph.names.len(), graph.edges.len());
    if vertices <= MAX_PICTURE_VERTICES && edges <= MAX_PICTURE_EDGES {
        return Ok(());
    }
    Err(FileError::new(format!(
        "the graph is too large to draw: it has {vertices} vertices and {edges} edges, and a \
         picture shows at most {MAX_PICTURE_VERTICES} vertices and {MAX_PICTURE_EDGES} edges"
    ))
    .with_help("draw a `subgraph`, or save as .graphml for a viewer of large graphs"))
}

pub(super) fn write(out: &mut dyn Write, graph: &PlainGraph) -> io::Result<()> {
    let labels: Vec<String> = graph.names.iter().map(name_label).collect();
    let weighted = graph.is_weighted();
    let weights = graph.edges.iter().filter(|_| weighted).map(|&(_, weight)| weight_label(weight));
    let weights: Vec<String> = weights.collect();
    let vertex_size =
        |label: &String| Point::new((text_width(label, NAME_FONT_SIZE) + 16.0).max(30.0), 30.0);
    let weight_size = |label: &String| Point::new(text_width(label, WEIGHT_FONT_SIZE) + 4.0, 14.0);
    let drawing = Drawing::new(
        &labels.iter().map(vertex_size).collect::<Vec<_>>(),
        &graph.edges.iter().map(|&(ends, _)| ends.map(|end| end as usize)).collect::<Vec<_>>(),
        &weights.iter().map(weight_size).collect::<Vec<_>>(),
    );

    write_opening(out, drawing.bounds().grown(MARGIN))?;
    for stroke in &drawing.strokes {
        write_stroke(out, stroke, graph)?;
    }
    let style =
        format!(r##"rx="3" fill="#fff"/><text font-size="{WEIGHT_FONT_SIZE}" fill="#9a3412""##);
    for ((label, &place), &(_, weight)) in weights.iter().zip(&drawing.weights).zip(&graph.edges) {
        write_label(out, place, &style, label, &Number(weight).to_string())?;
    }
    let style = r##"rx="15" fill="#e3eefc" stroke="#2b5c9e"/><text fill="#111""##;
    for ((label, &place), name) in labels.iter().zip(&drawing.vertices).zip(graph.names.iter()) {
        write_label(out, place, style, label, &visible(name))?;
    }
    writeln!(out, "</svg>")
}

fn write_opening(out: &mut dyn Write, bounds: Rectangle) -> io::Result<()> {
    let (Point { x, y }, Point { x: width, y: height }) = (bounds.corner(), bounds.size);
    let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
    writeln!(out, "{XML_DECLARATION}")?;
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" {size}"#)?;
    write!(out, r#" viewBox="{x:.0} {y:.0} {width:.0} {height:.0}" text-anchor="middle""#)?;
    write!(out, r#" font-family="Helvetica, Arial, 'DejaVu Sans', sans-serif""#)?;
    writeln!(out, r#" font-size="{NAME_FONT_SIZE}">"#)?;
    writeln!(out, r##"<rect x="{x:.0}" y="{y:.0}" {size} fill="#fff"/>"##)
}

fn write_stroke(out: &mut dyn Write, stroke: &Stroke, graph: &PlainGraph) -> io::Result<()> {
    let [start, first, second, end] = stroke.0;
    write!(out, r#"<path d="M{start} C{first} {second} {end}""#)?;
    writeln!(out, r#" fill="none" stroke="{EDGE_COLOR}" stroke-width="1.3"/>"#)?;
    if graph.directed {
        let [tip, left, right] = stroke.arrowhead();
        writeln!(out, r#"<polygon points="{tip} {left} {right}" fill="{EDGE_COLOR}"/>"#)?;
    }
    Ok(())
}

/// A box with `label` in it. `style` ends the box's element and starts the text's.
fn write_label(
    out: &mut dyn Write,
    place: Rectangle,
    style: &str,
    label: &str,
    whole: &str,
) -> io::Result<()> {
    let tooltip = if label == whole {
        String::new()
    } else {
        format!("<title>{}</title>", escape_xml(whole))
    };
    let (corner, size, center) = (place.corner(), place.size, place.center);
    write!(out, r#"<g>{tooltip}<rect x="{:.1}" y="{:.1}""#, corner.x, corner.y)?;
    write!(out, r#" width="{:.1}" height="{:.1}" {style}"#, size.x, size.y)?;
    let (x, baseline) = (center.x, center.y + 4.5);
    writeln!(out, r#" x="{x:.1}" y="{baseline:.1}">{}</text></g>"#, escape_xml(label))
}

fn name_label(name: &str) -> String {
    let label = visible(name);
    match label.char_indices().nth(MAX_LABEL_CHARACTERS) {
        Some((end, _)) => format!("{}\u{2026}", &label[..end]),
        None => label,
    }
}

/// `name`, with escapes for the characters that cannot be shown.
fn visible(name: &str) -> String {
    let show = |character: char| match character.is_control() || !is_xml_character(character) {
        true => character.escape_default().to_string(),
        false => character.into(),
    };
    name.chars().map(show).collect()
}

/// Whole numbers in full, and others to six digits.
fn weight_label(weight: f64) -> String {
    let rounded = format!("{weight:.5e}").parse().unwrap_or(weight);
    Number(if weight.fract() == 0.0 && weight.abs() < 1e16 { weight } else { rounded }).to_string()
}

/// A generous guess, since the viewer picks the font.
fn text_width(text: &str, font_size: f64) -> f64 {
    let broad = text.chars().filter(|&c| c.is_uppercase() || "mw@%&".contains(c)).count();
    (0.62 * text.width() as f64 + 0.25 * broad as f64) * font_size
}
