//! Strings, and the edges and nodes that are made of them.

use super::containers::slice_range;
use crate::Word;
use crate::abi::native::Call;
use crate::object::{List, Record, Slots, Str};
use crate::value::Value;
use crate::value::show::show;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{Grow, make_room, paced, polled};
use galrun_ir::Type;

pub(super) fn to_string(call: &mut Call, value: Word) -> Fallible<Str> {
    if *call.ty == Type::Int {
        return Str::new(call, itoa::Buffer::new().format(value as i64));
    }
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
    let left = string.characters().checked_sub(start as usize);
    let count = left.ok_or_else(|| outside(string, start))?.min(count.max(0) as usize);
    string.slice(call, start as usize..start as usize + count)
}

pub(super) fn char_to_string(call: &mut Call, code: i64) -> Fallible<Str> {
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    let character = character.ok_or_else(|| Failure::error(format!("{code} is no character")))?;
    Str::new(call, character.encode_utf8(&mut [0; 4]))
}

pub(super) fn slice_string(call: &mut Call, string: Str, start: i64, end: i64) -> Fallible<Str> {
    string.slice(call, slice_range(start, end, string.characters())?)
}

pub(super) fn find(_: &mut Call, string: Str, part: Str) -> Fallible<i64> {
    let text = string.as_str();
    let is_ascii = string.characters() == text.len();
    let position = |byte| if is_ascii { byte } else { text[..byte].chars().count() };
    Ok(text.find(part.as_str()).map_or(-1, |byte| position(byte) as i64))
}

pub(super) fn split_words(call: &mut Call, string: Str) -> Fallible<List> {
    list_of_strings(call, string.as_str().split_whitespace())
}

pub(super) fn split(call: &mut Call, string: Str, separator: Str) -> Fallible<List> {
    if separator.as_str().is_empty() {
        let help = "`for (c in s)` walks the characters, and `split(s)` splits at white space";
        return Err(Failure::with_help("`split` needs a separator that is not empty", help));
    }
    list_of_strings(call, string.as_str().split(separator.as_str()))
}

pub(super) fn characters(call: &mut Call, string: Str) -> Fallible<List> {
    list_of_strings(call, string.as_str().split_inclusive(|_| true))
}

pub(super) fn list_of_strings<'t>(
    call: &mut Call,
    texts: impl Iterator<Item = &'t str>,
) -> Fallible<List> {
    let mut list = List::empty();
    for text in polled(texts) {
        let string = Str::new(call, text)?;
        list.push(call, Slots::Object, string.word())?;
    }
    Ok(list)
}

pub(super) fn join(call: &mut Call, strings: List, separator: Str) -> Fallible<Str> {
    // SAFETY: the list holds strings, and keeps them alive.
    let parts = || strings.iter().map(|word| unsafe { Str::from_word(word) });
    let separated = || parts().flat_map(|part| [separator, part]).skip(1);
    let len =
        paced(separated()).fold(0, |len: usize, part| len.saturating_add(part.as_str().len()));
    Str::joined(call, len, separated())
}

pub(super) fn replace(call: &mut Call, string: Str, old: Str, new: Str) -> Fallible<Str> {
    if old.as_str().is_empty() {
        return Err(Failure::error("`replace` cannot look for an empty string"));
    }
    let mut text = String::new();
    for (index, kept) in polled(string.as_str().split(old.as_str())).enumerate() {
        push_all(&mut text, [if index > 0 { new.as_str() } else { "" }, kept]);
    }
    Str::new(call, &text)
}

fn push_all(text: &mut String, parts: [&str; 2]) {
    parts.into_iter().for_each(|part| text.grow_by(part.len()).push_str(part));
}

pub(super) fn starts_with(_: &mut Call, string: Str, start: Str) -> Fallible<bool> {
    Ok(string.as_str().starts_with(start.as_str()))
}

pub(super) fn ends_with(_: &mut Call, string: Str, end: Str) -> Fallible<bool> {
    Ok(string.as_str().ends_with(end.as_str()))
}

pub(super) fn trim(call: &mut Call, string: Str) -> Fallible<Str> {
    string.trim(call)
}

pub(super) fn lower(call: &mut Call, string: Str) -> Fallible<Str> {
    recased(call, string, str::to_lowercase)
}

pub(super) fn upper(call: &mut Call, string: Str) -> Fallible<Str> {
    recased(call, string, str::to_uppercase)
}

/// It goes line by line, for the checkpoints. No letter's case depends on another line.
fn recased(call: &mut Call, string: Str, recase: fn(&str) -> String) -> Fallible<Str> {
    let mut text = String::new();
    for line in polled(string.as_str().split_inclusive('\n')) {
        make_room::<u8>(line.len());
        push_all(&mut text, [&recase(line), ""]);
    }
    Str::new(call, &text)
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
