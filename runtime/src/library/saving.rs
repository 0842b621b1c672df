//! Saving graphs and maps: their values as the plain data that `files::save` writes.

use crate::failure::{Failure, Fallible, try_filled, try_with_capacity};
use crate::files::NameList;
use crate::files::save::{self, Datum, Entries, PlainGraph};
use crate::graph::GraphData;
use crate::limits::{Grow, collected, make_room, polled};
use crate::names::NO_VERTEX;
use crate::native::Call;
use crate::object::{Graph, List, Map, Str};
use crate::show::{quote_text, show};
use crate::value::{Parts, Value};
use crate::{Context, Word};
use foldhash::{HashMap, HashSet};
use galrun_ir::{Ty, Type};

pub(super) fn save_graph(call: &mut Call, graph: Graph, path: Str) -> Fallible<()> {
    write_graph(call, graph.data(), path.as_str())
}

pub(super) fn save_map(call: &mut Call, map: Map, path: Str) -> Fallible<()> {
    let Type::Map(key_type, value_type) = *call.ty else { unreachable!("the operand is a map") };
    make_room::<[Word; 4]>(map.len());
    let (keys, values): (Vec<Word>, Vec<Word>) = map.entries(call).into_iter().unzip();
    let entries = Entries {
        key_column: if *key_type == Type::Vertex { "vertex" } else { "key" },
        keys: data(call, keys, key_type)?,
        values: (*value_type != Type::Void).then(|| data(call, values, value_type)).transpose()?,
    };
    save::save_map(&entries, path.as_str())?.iter().try_for_each(|note| call.note(note))
}

pub(super) fn save_pairs(
    call: &mut Call,
    nodes: Map,
    ends: List,
    weights: List,
    path: Str,
) -> Fallible<()> {
    let (nodes, path) = (nodes.entries(call), path.as_str());
    // For the tables of positions and of names.
    make_room::<[Word; 16]>(nodes.len());
    let positions: HashMap<Word, u32> = nodes.iter().map(|&(key, _)| key).zip(0..).collect();
    let ends = collected(ends.iter().map(|key| positions[&key]));
    let pairs = ends.as_chunks().0.iter().copied();
    let edges = collected(pairs.zip(weights.iter().map(f64::from_bits)));
    if edges.iter().any(|(_, weight)| weight.is_nan()) {
        return Err(Failure::error(format!("{path}: an edge's weight is not a number")));
    }
    // SAFETY: the map's values are strings.
    let names: Vec<Str> = nodes.iter().map(|&(_, name)| unsafe { Str::from_word(name) }).collect();
    let (names, renaming) = distinct_names(&names.iter().map(Str::as_str).collect::<Vec<_>>());
    let mut notes = save::save_graph(PlainGraph { names, edges, directed: true }, path)?;
    notes.extend(renaming.map(|example| {
        let example = quote_text(&example);
        format!("{path}: nodes with a repeated or empty name get their position, as in {example}")
    }));
    notes.iter().try_for_each(|note| call.note(note))
}

/// A file tells nodes apart only by name. Also returns the first name that is made up.
fn distinct_names(names: &[&str]) -> (NameList, Option<String>) {
    let given: HashSet<&str> = names.iter().copied().collect();
    let (mut used, mut distinct, mut example) = (HashSet::default(), NameList::default(), None);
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

fn data(cx: &Context, words: impl IntoIterator<Item = Word>, ty: Ty) -> Fallible<Vec<Datum>> {
    let mut all = Vec::new();
    for word in polled(words) {
        all.grow_by(1).push(datum(cx, Value::new(word, ty))?);
    }
    Ok(all)
}

/// What JSON has no form for is the text that `print` shows.
fn datum(cx: &Context, value: Value) -> Fallible<Datum> {
    Ok(match value.parts() {
        Parts::Vertex(NO_VERTEX) => Datum::Missing,
        Parts::Int(number) => Datum::Int(number),
        Parts::Float(number) => Datum::Float(number),
        Parts::List(list, ty) => Datum::List(data(cx, list.iter(), ty)?),
        Parts::Map(map, key_type, value_type) => {
            let (keys, values): (Vec<Word>, Vec<Word>) = map.entries(cx).into_iter().unzip();
            let keys = data(cx, keys, key_type)?;
            match value_type {
                Type::Void => Datum::List(keys),
                _ => Datum::Map(keys.into_iter().zip(data(cx, values, value_type)?).collect()),
            }
        }
        _ => {
            let mut text = String::new();
            show(cx, &mut text, value)?;
            Datum::Text(text)
        }
    })
}
