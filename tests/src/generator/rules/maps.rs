//! Maps, which d.o.t.s. calls dicts.

use super::LENGTH;
use crate::generator::rule::{Rule, compound, rule, simple};

/// The head of a loop that visits from a few of the vertices to all.
pub const SOME_VERTICES: &str = "for (`let int` in range(0, div(len(all), (1 + `digit`))))";

pub fn with_subscripts() -> Vec<Rule> {
    let keyed = |weight, template| compound(weight, template).looping(LENGTH).over_vertices();
    let some = format!("{SOME_VERTICES} {{ $[all[mod(`0` * 7, len(all))]] = `enter``T`; }}");
    vec![
        rule(2, "int", "len(`map<K, T>`)"),
        rule(1, "int", "mod(sum(`map<K, int>`), 1009)").costing(10),
        rule(2, "float", "sum(`map<K, float>`)").costing(10),
        rule(5, "bool", "(`key K` in `map<K, T>`)"),
        rule(2, "T", "`#map<K, T>`[`key K`]").risky(),
        simple(12, "`@map<K, T>`[`key K`] = `T`;"),
        simple(6, "`@map<K, int>`[`key K`] `sign`= mod(`int`, 100);"),
        simple(5, "`@map<K, float>`[`key K`] += `float`;"),
        simple(6, "`@map<K, map<vertex, int>>`[`key K`][`vertex`] += `digit`;"),
        simple(4, "K `own K` = `key K`; if (`0` in `#map<K, T>`) { `@T` = `3`[`0`]; }"),
        compound(6, "K `let K` = `key K`; if (`0` in `#map<K, T>`) {`body`}")
            .exposing("T", "`3`[`0`]"),
        keyed(8, "for (`let K` in `#map<K, T>`) {`body`}").exposing("T", "`1`[`0`]"),
        keyed(4, "for (`let vertex` in all) { if (`0` in `#map<vertex, T>`) {`body`} }")
            .exposing("T", "`2`[`0`]"),
        keyed(6, "for (`let vertex` in all) { `@T` = `#map<vertex, T>`[`0`]; `body` }").risky(),
        rule(6, "fill map<K, T>", "$[`key K`] = `T`; $[`key K`] = `T`; $[`key K`] = `T`;"),
        rule(6, "fill map<vertex, T>", &some),
    ]
}
