//! Strings, and the edges and nodes that are made of them.

use crate::Word;
use crate::abi::native::Call;
use crate::object::{List, Record, Str};
use crate::value::Value;
use crate::value::show::show;
use galrun_graph::failure::{Failure, Fallible};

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
    Ok(string.characters())
}

pub(super) fn char_at(_: &mut Call, string: Str, position: i64) -> Fallible<u32> {
    let found = string.skip(position as usize).and_then(|rest| rest.chars().next());
    found.map(u32::from).ok_or_else(|| outside(string, position))
}

pub(super) fn substring(call: &mut Call, string: Str, start: i64, count: i64) -> Fallible<Str> {
    let rest = string.skip(start as usize).ok_or_else(|| outside(string, start))?;
    let end = rest.char_indices().nth(count.max(0) as usize).map_or(rest.len(), |(end, _)| end);
    Str::new(call, &rest[..end])
}

pub(super) fn char_to_string(call: &mut Call, code: i64) -> Fallible<Str> {
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    let character = character.ok_or_else(|| Failure::error(format!("{code} is no character")))?;
    Str::new(call, character.encode_utf8(&mut [0; 4]))
}

fn outside(string: Str, position: i64) -> Box<Failure> {
    let length = string.characters();
    Failure::error(format!("index {position} is out of range for a string of length {length}"))
}

pub(super) fn make_edge(call: &mut Call, from: Str, weight: i64, to: Str) -> Fallible<Record> {
    Record::edge(call, from, weight, to)
}

pub(super) fn make_node(call: &mut Call, name: Str, edges: List) -> Fallible<Record> {
    Record::node(call, name, edges)
}
