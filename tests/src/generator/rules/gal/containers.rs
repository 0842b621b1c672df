//! GAL's own rules for lists, heaps, maps and sets.

use crate::generator::rule::{Rule, compound, library, rule, simple};
use crate::generator::rules::LENGTH;
use crate::generator::rules::maps::SOME_VERTICES;

pub fn rules() -> Vec<Rule> {
    [lists(), heaps(), maps(), sets()].concat()
}

fn lists() -> Vec<Rule> {
    vec![
        rule(3, "list<T>", "[`T`, `T`, `T`]"),
        rule(2, "list<T>", "repeat(`T`, `digit`)"),
        rule(2, "list<int>", "range(`int` % 4, `int` % 12)"),
        rule(1, "int", "len(append(`list<T>`, `T`))"),
        rule(1, "int", "`bound`(append(`list<int>`, `int`))").costing(3),
        rule(2, "bool", "(`T` in `list<T>`)").costing(5),
        rule(1, "T", "[`T`, `T`][`digit` % 2]"),
        rule(1, "T", "pop(`@list<T>`)").risky(),
        simple(6, "if (len(`@list<T>`) < 16) { append(`0`, `T`); }"),
        simple(2, "if (len(`#list<T>`) < 16) { `@list<T>` = append(`0`, `T`); }"),
        simple(1, "if (len(`@list<int>`) < 16) { `0` = iadd(`int`, `0`); }"),
        simple(1, "if (len(`@list<int>`) > 1) { `0` = inext(`0`); }"),
        simple(2, "if (len(`@list<T>`) > 2) { `@T` = pop(`0`); }"),
        simple(2, "if (len(`@list<T>`) > 2) { `@T` = pop_back(`0`); }"),
        simple(1, "`@list<T>` = reverse(`0`);"),
        simple(2, "if (len(`@list<T>`) > 0) { append(`0`, pop(`0`)); }"),
        simple(1, "if (len(`#list<T>`) > 0) { `@T` = back(`0`); `@T` = peek(`0`); }"),
        simple(1, "sort(`@list<K>`);").costing(10),
        simple(1, "shuffle(`@list<T>`);").costing(LENGTH),
        rule(1, "list<T>", "shuffle(`list<T>`)").costing(LENGTH),
        rule(1, "list<float>", "sorted(`list<float>`)").costing(LENGTH),
        rule(1, "int", "lower_bound(sorted(`list<int>`), `int`)").costing(LENGTH),
        rule(1, "int", "find(`list<K>`, `K`)").costing(LENGTH),
        rule(1, "list<int>", "range(`digit`, `digit`, 2 * `digit` - 9)").costing(LENGTH),
        rule(1, "bool", "(`list<int>` <= `list<int>`)").costing(LENGTH),
        simple(1, "if (`bool`) { clear(`@list<T>`); }").risky(),
        simple(2, "if (len(`@list<T>`) > 0) { pop(`0`); `@T` = pop_back(`0`); }").risky(),
        compound(
            2,
            "list<T> `own list<T>` = `list<T>`; while (len(`0`) > 0) \
         { T `let T` = pop(`0`); `body` }",
        )
        .looping(LENGTH),
        rule(6, "fill list<T>", "for (`let int` in range(3 + `digit`)) { append($, `enter``T`); }"),
    ]
}

fn heaps() -> Vec<Rule> {
    vec![
        rule(1, "int", "len(`heap<T>`)"),
        library(
            "heap<int> `own heap<int>`; push(`0`, `int`, 2); print(peek(`0`), peek_priority(`0`));",
        ),
        rule(1, "T", "pop(`@heap<T>`)").risky(),
        simple(8, "if (len(`@heap<T>`) < 40) { push(`0`, `T`, `int`); }"),
        simple(1, "if (`bool`) { clear(`@heap<T>`); }").risky(),
        simple(6, "if (len(`@heap<T>`) > 0) { `@float` = peek_priority(`0`); `@T` = pop(`0`); }"),
        simple(2, "if (len(`#heap<T>`) > 0) { `@T` = peek(`0`); }"),
        simple(1, "if (len(`@heap<T>`) < 40) { push(`0`, `T`, `float`); }").risky(),
        rule(
            6,
            "fill heap<T>",
            "for (`let int` in range(`digit`)) { push($, `enter``T`, `0` * 5 % 7 - 3); }",
        ),
    ]
}

fn maps() -> Vec<Rule> {
    let keyed = |weight, template| compound(weight, template).looping(LENGTH).over_vertices();
    vec![
        rule(4, "T", "get(`map<K, T>`, `key K`, `T`)"),
        rule(3, "map<K, T>", "{`key K`: `T`, `key K`: `T`}"),
        simple(1, "if (`bool`) { `@map<K, T>` = {}; }"),
        rule(2, "list<K>", "top(`map<K, int>`, `digit`)").costing(50),
        rule(4, "map<vertex, T>", "vertex_map(`graph`, `T`)").costing(10),
        simple(3, "`@map<K, int>`[`key K`] `bound`= `int`;"),
        simple(3, "`@map<K, float>`[`key K`] `bound`= `float`;"),
        simple(6, "add(`@map<K, set<vertex>>`[`key K`], `vertex`);"),
        simple(
            6,
            "if (len(get(`@map<vertex, list<T>>`, `#vertex`, `#list<T>`)) < 16) \
             { append(`0`[`1`], `T`); }",
        ),
        simple(5, "remove(`@map<K, T>`, `key K`);"),
        simple(1, "if (`bool`) { clear(`@map<K, T>`); }"),
        keyed(6, "for (`let K`, `let T` in `map<K, T>`) {`body`}"),
        keyed(3, "for (`let K` in keys(`#map<K, T>`)) {`body`}").exposing("T", "`1`[`0`]"),
        keyed(1, "for (`let T` in values(`map<K, T>`)) {`body`}"),
        rule(12, "fill map<vertex, T>", "$ = vertex_map(world, `T`);"),
        library("print(top(bfs(`graph`, `vertex`), `digit`));").costing(1000),
    ]
}

fn sets() -> Vec<Rule> {
    vec![
        rule(2, "int", "len(`set<K>`)"),
        rule(1, "int", "len(to_set(`list<K>`))").costing(LENGTH),
        rule(3, "set<K>", "{`key K`, `key K`, `key K`}"),
        rule(1, "set<K>", "union(`set<K>`, `set<K>`)").over_vertices().costing(LENGTH),
        rule(1, "set<K>", "intersection(`set<K>`, `set<K>`)").over_vertices().costing(LENGTH),
        rule(1, "set<K>", "difference(`set<K>`, `set<K>`)").over_vertices().costing(LENGTH),
        rule(5, "bool", "(`key K` in `set<K>`)"),
        simple(10, "add(`@set<K>`, `key K`);"),
        simple(4, "remove(`@set<K>`, `key K`);"),
        simple(1, "if (`bool`) { clear(`@set<K>`); }"),
        compound(6, "for (`let K` in `set<K>`) {`body`}").looping(LENGTH).over_vertices(),
        rule(4, "fill set<K>", "add($, `key K`); add($, `key K`);"),
        rule(
            8,
            "fill set<vertex>",
            &format!("{SOME_VERTICES} {{ add($, all[`0` * 7 % len(all)]); }}"),
        ),
    ]
}
