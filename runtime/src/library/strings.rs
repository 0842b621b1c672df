//! Strings, and the edges and nodes that are made of them.

use crate::Word;
use crate::failure::Fallible;
use crate::native::Call;
use crate::object::{List, Record, Str};
use crate::show::show;
use crate::value::Value;

pub(super) fn to_string(call: &mut Call, value: Word) -> Fallible<Str> {
    let mut text = String::new();
    show(call, &mut text, Value::new(value, call.ty))?;
    Str::new(call, &text)
}

pub(super) fn concat(call: &mut Call, head: Str, tail: Str) -> Fallible<Str> {
    head.concat(call, tail.as_str())
}

pub(super) fn compare_strings(_: &mut Call, a: Str, b: Str) -> Fallible<i64> {
    Ok(a.as_str().cmp(b.as_str()) as i64)
}

pub(super) fn string_length(_: &mut Call, string: Str) -> Fallible<usize> {
    Ok(string.as_str().chars().count())
}

pub(super) fn make_edge(call: &mut Call, from: Str, weight: i64, to: Str) -> Fallible<Record> {
    Record::edge(call, from, weight, to)
}

pub(super) fn make_node(call: &mut Call, name: Str, edges: List) -> Fallible<Record> {
    Record::node(call, name, edges)
}
