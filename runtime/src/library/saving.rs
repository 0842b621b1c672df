//! Saving graphs and maps: their values as the plain data that `galrun_formats::save` writes.

use crate::abi::native::Call;
use crate::object::{Graph, List, Map, Str};
use crate::value::show::{quote_text, show};
use crate::value::{Parts, Value};
use crate::{Context, Word};
use foldhash::{HashMap, HashSet};
use galrun_formats::NameList;
use galrun_formats::save::{self, Datum, Entries, PlainGraph};
use galrun_graph::NO_VERTEX;
use galrun_graph::data::GraphData;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{Grow, collected, or_stop, polled, try_filled, try_with_capacity};
use galrun_ir::{Aggregate, Ty, Type};

pub(super) fn save_graph(call: &mut Call, graph: Graph, path: Str) -> Fallible<()> {
    write_graph(call, graph.data(), path.as_str())
}

pub(super) fn save_map(call: &mut Call, map: Map, path: Str) -> Fallible<()> {
    let Type::Map(key_type, value_type) = *call.ty else { unreachable!("the operand is a map") };
    let entries = Entries {
        key_column: if *key_type == Type::Vertex { "vertex" } else { "key" },
        is_set: *value_type == Type::Void,
        rows: rows(call, map, key_type, value_type),
    };
    save::save_map(entries, path.as_str())?.iter().try_for_each(|note| call.note(note))
}

pub(super) fn save_pairs(
    call: &mut Call,
    nodes: Map,
    ends: List,
    weights: List,
    path: Str,
) -> Fallible<()> {
    let (nodes, path) = (nodes.entries(call), path.as_str());
    let mut positions = HashMap::<Word, u32>::default();
    positions.grow_by(nodes.len()).extend(polled(&nodes).map(|&(key, _)| key).zip(0..));
    let ends = collected(ends.iter().map(|key| positions[&key]));
    let pairs = ends.as_chunks().0.iter().copied();
    let edges = collected(pairs.zip(weights.iter().map(f64::from_bits)));
    if edges.iter().any(|(_, weight)| weight.is_nan()) {
        return Err(Failure::error(format!("{path}: an edge's weight is not a number")));
    }
    // SAFETY: the map's values are strings.
    let names = collected(nodes.iter().map(|&(_, name)| unsafe { Str::from_word(name) }));
    let (names, renaming) = distinct_names(&collected(names.iter().map(Str::as_str)));
    let mut notes = save::save_graph(PlainGraph { names, edges, directed: true }, path)?;
    notes.extend(renaming.map(|example| {
        let example = quote_text(&example);
        format!("{path}: nodes with a repeated or empty name get their position, as in {example}")
    }));
    notes.iter().try_for_each(|note| call.note(note))
}

/// A file tells nodes apart only by name. Also returns the first name that is made up.
fn distinct_names(names: &[&str]) -> (NameList, Option<String>) {
    let (mut given, mut used) = (HashSet::<&str>::default(), HashSet::default());
    given.grow_by(names.len()).extend(polled(names).copied());
    used.grow_by(names.len());
    let (mut distinct, mut example) = (NameList::default(), None);
    for (position, &name) in names.iter().enumerate() {
        if !name.is_empty() && used.insert(name) {
            distinct.push(name);
            continue;
        }
        let mut made_up = format!("{name}_{position}");
        while given.contains(&*made_up) {
            made_up.push('_');
        }
        distinct.push(&made_up);
        example.get_or_insert(made_up);
    }
    (distinct, example)
}

pub(crate) fn write_graph(cx: &mut Context, graph: &GraphData, path: &str) -> Fallible<()> {
    let _progress = cx.pool.progress("save", 0);
    let mut positions = try_filled(0, graph.rows().map(|(_, slot)| slot + 1).max().unwrap_or(0))?;
    graph.rows().zip(0..).for_each(|((_, slot), position)| positions[slot] = position);
    let position = |end| positions[graph.slot(end).expect("a graph has the ends of its edges")];
    let mut edges = try_with_capacity(graph.edge_count())?;
    edges.extend(graph.each_edge().map(|(ends, weight)| (ends.map(position), weight)));
    let names = polled(graph.vertices()).map(|vertex| cx.names.spelling(vertex)).collect();
    let plain = PlainGraph { names, edges, directed: graph.is_directed() };
    save::save_graph(plain, path)?.iter().try_for_each(|note| cx.note(note))
}

fn rows(cx: &Context, map: Map, keys: Ty, values: Ty) -> impl Iterator<Item = (Datum, Datum)> {
    polled(map.entries(cx)).map(move |(key, value)| {
        (datum(cx, Value::new(key, keys)), datum(cx, Value::new(value, values)))
    })
}

/// What JSON has no form for is the text that `print` shows.
fn datum(cx: &Context, value: Value) -> Datum {
    match value.parts() {
        Parts::Nothing | Parts::Vertex(NO_VERTEX) => Datum::Missing,
        Parts::Int(number) => Datum::Int(number),
        Parts::Float(number) => Datum::Float(number),
        Parts::List(list, ty) => {
            Datum::List(collected(list.iter().map(|element| datum(cx, Value::new(element, ty)))))
        }
        Parts::Aggregate(aggregate) => aggregate_datum(cx, aggregate, &mut value.leaves()),
        Parts::Map(set, ty, values @ Type::Void) => {
            Datum::List(collected(rows(cx, set, ty, values).map(|(key, _)| key)))
        }
        Parts::Map(map, keys, values) => Datum::Map(collected(rows(cx, map, keys, values))),
        _ => {
            let mut text = String::new();
            or_stop(show(cx, &mut text, value));
            Datum::Text(text)
        }
    }
}

/// A tuple is a list, and a struct is a map from the names of its fields.
fn aggregate_datum(
    cx: &Context,
    aggregate: &Aggregate,
    leaves: &mut dyn Iterator<Item = Value>,
) -> Datum {
    let fields = aggregate.fields.iter().map(|&(name, ty)| match ty.as_aggregate() {
        Some(inner) => (name, aggregate_datum(cx, inner, leaves)),
        None => (name, datum(cx, leaves.next().expect("each field has its leaves"))),
    });
    match aggregate.is_tuple() {
        true => Datum::List(fields.map(|(_, value)| value).collect()),
        false => {
            Datum::Map(fields.map(|(name, value)| (Datum::Text(name.into()), value)).collect())
        }
    }
}
