//! Values as text, the way `print` shows them.

use crate::object::Slots;
use crate::value::{Parts, Value};
use crate::{Context, Word};
use galrun_formats::on_one_line;
use galrun_graph::NO_VERTEX;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{Grow, checkpoint, polled};
use galrun_ir::{Aggregate, Ty};
use std::fmt::Write;

/// Appends `value` to `text`.
pub(crate) fn show(cx: &Context, text: &mut String, value: Value) -> Fallible<()> {
    match value.parts() {
        Parts::Nothing => {}
        Parts::Int(number) => text.push_str(itoa::Buffer::new().format(number)),
        Parts::Float(number) => show_float(text, number),
        Parts::Vertex(NO_VERTEX) => return Err(Failure::none_vertex()),
        Parts::Vertex(vertex) => text.push_str(&cx.names.spelling(vertex)),
        Parts::String(string) => text.grow_by(string.as_str().len()).push_str(string.as_str()),
        Parts::Edge(edge) => {
            let (from, weight, to) = edge.edge_parts();
            text.grow_by(from.as_str().len() + to.as_str().len() + 32);
            _ = write!(text, "|{}, {weight}, {}|", from.as_str(), to.as_str());
        }
        Parts::Node(name, edges) => show_node(cx, text, name, edges)?,
        Parts::Record(record, fields) => {
            let values =
                record.fields().iter().zip(fields).map(|(&word, f)| (Value::new(word, f.1), None));
            show_all(cx, text, ['(', ')'], values)?;
        }
        Parts::Aggregate(aggregate) => show_aggregate(cx, text, aggregate, &mut value.leaves())?,
        Parts::Graph(graph) => {
            let (vertices, edges) = (graph.data().vertex_count(), graph.data().edge_count());
            _ = write!(text, "graph({vertices} vertices, {edges} edges)");
        }
        Parts::List(list, ty) => {
            show_all(cx, text, ['[', ']'], list.iter().map(|word| (Value::new(word, ty), None)))?;
        }
        Parts::Heap(heap, ty) => {
            let entries = heap.heap_entries(Slots::of(ty)).into_iter().map(|(item, priority)| {
                (
                    Value::new(item, ty),
                    Some(Value::new(priority.to_bits(), &galrun_ir::Type::Float)),
                )
            });
            show_all(cx, text, ['{', '}'], entries)?;
        }
        Parts::Map(map, key_type, value_type) => {
            let entries = map.entries(cx).into_iter().map(|(key, value)| {
                let value = Value::new(value, value_type);
                (
                    Value::new(key, key_type),
                    (!matches!(value.parts(), Parts::Nothing)).then_some(value),
                )
            });
            show_all(cx, text, ['{', '}'], entries)?;
        }
    }
    Ok(())
}

/// A value for an error message: in quotes of code, and cut short if it is long.
pub(crate) fn quote(cx: &Context, word: Word, ty: Ty) -> String {
    let mut text = String::new();
    match show(cx, &mut text, Value::new(word, ty)) {
        Ok(()) => quote_text(&text),
        Err(_) => "none".to_owned(),
    }
}

/// Text as an error message quotes it.
pub(crate) fn quote_text(text: &str) -> String {
    format!("`{}`", on_one_line(text, 80))
}

/// The shortest form that reads back as the same float.
pub(crate) fn show_float(text: &mut String, number: f64) {
    if number.is_nan() {
        return text.push_str("nan");
    }
    _ = write!(text, "{number:?}");
    if text.ends_with(".0") {
        text.truncate(text.len() - 2);
    }
}

fn show_all<'t>(
    cx: &Context,
    text: &mut String,
    [open, close]: [char; 2],
    entries: impl Iterator<Item = (Value<'t>, Option<Value<'t>>)>,
) -> Fallible<()> {
    text.push(open);
    for (index, (key, value)) in entries.enumerate() {
        checkpoint();
        text.grow_by(64);
        text.push_str(if index > 0 { "; " } else { "" });
        show(cx, text, key)?;
        if let Some(value) = value {
            text.push_str(": ");
            show(cx, text, value)?;
        }
    }
    text.push(close);
    Ok(())
}

/// `(1, a)` or `Arc(to: 3, room: 1.5)`, from the next of `leaves`.
fn show_aggregate(
    cx: &Context,
    text: &mut String,
    aggregate: &Aggregate,
    leaves: &mut dyn Iterator<Item = Value>,
) -> Fallible<()> {
    text.grow_by(aggregate.name.len() + 64).push_str(aggregate.name);
    for (index, (name, ty)) in aggregate.fields.iter().enumerate() {
        text.grow_by(name.len() + 64).push_str(if index == 0 { "(" } else { ", " });
        if !aggregate.is_tuple() {
            _ = write!(text, "{name}: ");
        }
        match ty.as_aggregate() {
            Some(inner) => show_aggregate(cx, text, inner, leaves)?,
            None => show(cx, text, leaves.next().expect("each field has its leaves"))?,
        }
    }
    text.push(')');
    Ok(())
}

fn show_node(cx: &Context, text: &mut String, name: Value, edges: Value) -> Fallible<()> {
    text.push('|');
    show(cx, text, name)?;
    text.push(':');
    if let Parts::List(edges, ty) = edges.parts() {
        text.push_str(if edges.is_empty() { "" } else { " " });
        for edge in polled(edges.iter()) {
            if let Parts::Edge(edge) = Value::new(edge, ty).parts() {
                let (_, weight, to) = edge.edge_parts();
                text.grow_by(to.as_str().len() + 32);
                _ = write!(text, "({weight}, {})", to.as_str());
            }
        }
    }
    text.push('|');
    Ok(())
}
