//! The rules for statements.
//!
//! Whatever grows a list, heap, string or graph first checks its size, and keys come from small
//! ranges. That bounds the trips of every loop, so every program terminates.

use super::rule::{Rule, rule};

/// About how long a list, or a map that is not keyed by vertex, can get.
pub const LENGTH: usize = 16;

pub fn rules(vertex_count: usize) -> Vec<Rule> {
    let simple = [scalars(), lists_and_heaps(), maps_and_sets(), graphs()];
    let compound = [branches(), counted_loops(), container_loops(vertex_count)];
    [simple.concat(), compound.concat(), first_contents()].concat()
}

fn simple(weight: usize, template: &str) -> Rule {
    rule(weight, "statement", template)
}

fn compound(weight: usize, template: &str) -> Rule {
    rule(weight, "compound", template)
}

fn scalars() -> Vec<Rule> {
    vec![
        simple(8, "T `var T` = `T`;"),
        simple(12, "`@T` = `T`;"),
        simple(2, "T `let T` = `@T`; `1` = `@T`; `3` = `0`;"),
        simple(10, "trace = (`int` % 1009 + trace * 31) % 1000003;").serial(),
        simple(4, "`@int` = `int`;"),
        simple(4, "`@int` `sign`= `int` % 100;"),
        simple(2, "`@int`++;"),
        simple(2, "`@int` `bound`= `int`;"),
        simple(3, "`@float` `arithmetic`= `float`;"),
        simple(2, "`@float` `bound`= `float`;"),
        simple(2, "if (len(`@string`) < 40) { `0` += `string`; }"),
        simple(3, "print(`int`, `float`, `string`);").costing(3).serial(),
        simple(5, "print(`T`);").costing(60).serial(),
        simple(2, "`@int` `arithmetic`= `int`;").risky(),
        simple(1, "`@int` *= 3;").risky(),
        simple(1, "assert(`int` != 7, `string`);").risky(),
        simple(1, "if (`int` == 9) { exit(`digit`); }").risky().serial(),
        rule(1, "jump", "if (`condition`) { break; }").serial(),
        rule(1, "jump", "if (`condition`) { continue; }"),
    ]
}

fn lists_and_heaps() -> Vec<Rule> {
    vec![
        simple(6, "if (len(`@list<T>`) < 16) { append(`0`, `T`); }"),
        simple(2, "if (len(`#list<T>`) < 16) { `@list<T>` = append(`0`, `T`); }"),
        simple(1, "if (len(`@list<int>`) < 16) { `0` = iadd(`int`, `0`); }"),
        simple(1, "if (len(`@list<int>`) > 1) { `0` = inext(`0`); }"),
        simple(2, "if (len(`@list<T>`) > 2) { `@T` = pop(`0`); }"),
        simple(2, "if (len(`@list<T>`) > 2) { `@T` = pop_back(`0`); }"),
        simple(2, "if (len(`@list<T>`) > 0) { append(`0`, pop(`0`)); }"),
        simple(1, "if (len(`#list<T>`) > 0) { `@T` = back(`0`); }"),
        simple(5, "if (len(`@list<T>`) > 0) { `0`[abs(`#int`) % len(`0`)] = `T`; }"),
        simple(1, "sort(`@list<K>`);").costing(10),
        simple(1, "if (`condition`) { clear(`@list<T>`); }").risky(),
        simple(2, "`@list<T>`[`int`] = `T`;").risky(),
        simple(8, "if (len(`@heap<T>`) < 40) { push(`0`, `T`, `int`); }"),
        simple(5, "if (len(`@heap<T>`) > 0) { `@float` = peek_priority(`0`); `@T` = pop(`0`); }"),
        simple(1, "if (len(`@heap<T>`) < 40) { push(`0`, `T`, `float`); }").risky(),
    ]
}

fn maps_and_sets() -> Vec<Rule> {
    vec![
        simple(10, "`@map<K, T>`[`key K`] = `T`;"),
        simple(5, "`@map<K, int>`[`key K`] `sign`= `int` % 100;"),
        simple(3, "`@map<K, int>`[`key K`] `bound`= `int`;"),
        simple(4, "`@map<K, float>`[`key K`] += `float`;"),
        simple(3, "`@map<K, float>`[`key K`] `bound`= `float`;"),
        simple(6, "add(`@map<K, set<vertex>>`[`key K`], `vertex`);"),
        simple(6, "`@map<K, map<vertex, int>>`[`key K`][`vertex`] += `digit`;"),
        simple(
            6,
            "if (len(get(`@map<vertex, list<T>>`, `#vertex`, `#list<T>`)) < 16) \
             { append(`0`[`1`], `T`); }",
        ),
        simple(3, "remove(`@map<K, T>`, `key K`);"),
        simple(1, "if (`condition`) { clear(`@map<K, T>`); }"),
        simple(10, "add(`@set<K>`, `key K`);"),
        simple(4, "remove(`@set<K>`, `key K`);"),
        simple(1, "if (`condition`) { clear(`@set<K>`); }"),
    ]
}

fn graphs() -> Vec<Rule> {
    vec![
        simple(
            3,
            "if (num_edges(`@graph`) < 3 * len(all)) \
             { add_edge(`0`, `vertex`, `vertex`, `int`); }",
        )
        .costing(10),
        simple(1, "remove_edge(`@graph`, `vertex`, `vertex`);").costing(10),
        simple(1, "for (n in neighbors(`@graph`, `#vertex`)) { remove_edge(`0`, `1`, n); }")
            .costing(40),
        simple(1, "{ vertex n = `vertex`; remove_vertex(`@graph`, n); add_vertex(`1`, n); }")
            .costing(100)
            .serial(),
        simple(1, "remove_vertex(`@graph`, `vertex`);").costing(100).risky(),
        simple(1, "`@vertex` = add_vertex(`@graph`, 'new' + `key string`);")
            .costing(10)
            .risky()
            .serial(),
    ]
}

fn branches() -> Vec<Rule> {
    vec![
        compound(8, "if (`condition`) {`body`}"),
        compound(5, "if (`condition`) { `@T` = `T`; } else {`body`}"),
        compound(4, "{ T `let T` = `#T`; {`body`} print(`0`); }").costing(60).serial(),
        compound(3, "{ T `let T` = `@T`; {`body`} `1` = `0`; }"),
        compound(4, "if (len(`#list<T>`) > `digit`) {`body`}").exposing("T", "`0`[`1`]"),
        compound(3, "{ int `let int` = `int`; if (`0` >= 0 && `0` < len(`#list<T>`)) {`body`} }")
            .exposing("T", "`4`[`0`]"),
        compound(6, "{ K `let K` = `key K`; if (`0` in `#map<K, T>`) {`body`} }")
            .exposing("T", "`3`[`0`]"),
    ]
}

fn counted_loops() -> Vec<Rule> {
    let indexing =
        |weight, template| compound(weight, template).looping(LENGTH).exposing("T", "`1`[`0`]");
    vec![
        compound(5, "for (`let int` in range(`digit`)) {`body`}").looping(6),
        compound(4, "for (`let int` in range(`int` % 5, `int` % 20)) {`body`}").looping(LENGTH),
        compound(4, "for (int `let int` = -3; `0` <= 90; `0` += `digit` + 1) {`body`}").looping(40),
        compound(2, "for (`let int` in range(300)) {`body`}").looping(300),
        compound(3, "{ int `let int` = 12; while (`0` > 0) { `0`--; {`body`} } }").looping(12),
        compound(1, "for (int `let int` = 9223372036854775800; `0` > 0; `0`++) {`body`}")
            .looping(8)
            .risky(),
        indexing(6, "for (`let int` in range(len(`#list<T>`))) {`body`}"),
        indexing(4, "for (int `let int` = 0; `0` < len(`#list<T>`) && `0` < 16; `0`++) {`body`}")
            .exposing("T", "`2`[`0`]"),
        indexing(3, "for (int `let int` = len(`#list<T>`) - 1; `0` >= 0; `0`--) {`body`}"),
        indexing(3, "for (`let int` in range(1, len(`#list<T>`))) {`body`}")
            .exposing("T", "`1`[`0` - 1]"),
        indexing(3, "for (`let int` in range(0, len(`#list<T>`) - 1)) {`body`}")
            .exposing("T", "`1`[`0` + 1]"),
        indexing(3, "for (`let int` in range(0, len(`#list<T>`) + 1)) {`body`}").risky(),
        indexing(3, "for (`let int` in range(len(`#list<T>`))) {`body`}")
            .exposing("T", "`1`[`0` + 1]")
            .risky(),
    ]
}

fn container_loops(vertex_count: usize) -> Vec<Rule> {
    let keyed = |weight, template| compound(weight, template).looping(vertex_count.max(LENGTH));
    vec![
        compound(8, "for (`let T` in `list<T>`) {`body`}").looping(LENGTH),
        compound(3, "for (`let vertex` in neighbors(`graph`, `vertex`)) {`body`}").looping(5),
        compound(4, "for (`let vertex`, `let float` in neighbors(`graph`, `vertex`)) {`body`}")
            .looping(5),
        compound(2, "for (`let vertex`, `let float` in in_neighbors(`graph`, `vertex`)) {`body`}")
            .looping(20),
        keyed(8, "for (`let vertex` in `graph`) {`body`}"),
        keyed(6, "for (`let K` in `set<K>`) {`body`}"),
        keyed(6, "for (`let K`, `let T` in `map<K, T>`) {`body`}"),
        keyed(6, "for (`let K` in keys(`#map<K, T>`)) {`body`}").exposing("T", "`1`[`0`]"),
        keyed(1, "for (`let T` in values(`map<K, T>`)) {`body`}"),
        keyed(4, "for (`let vertex` in all) { if (`0` in `#map<vertex, T>`) {`body`} }")
            .exposing("T", "`2`[`0`]"),
    ]
}

/// Gives each global container something to hold, from a few keys to every vertex.
fn first_contents() -> Vec<Rule> {
    let some_vertices = "for (int i = 0; i < len(all); i += 1 + `digit` * `digit`)";
    vec![
        rule(1, "fill list<T>", "for (i in range(3 + `digit`)) { append(`@list<T>`, `T`); }"),
        rule(1, "fill list<int>", "`@list<int>` = range(-2, 3 + `digit`);"),
        rule(1, "fill heap<T>", "for (i in range(`digit`)) { push(`@heap<T>`, `T`, i * 5 % 7); }"),
        rule(1, "fill set<K>", "add(`@set<K>`, `key K`); add(`0`, `key K`);"),
        rule(2, "fill set<vertex>", &format!("{some_vertices} {{ add(`@set<vertex>`, all[i]); }}")),
        rule(1, "fill map<K, T>", "`@map<K, T>`[`key K`] = `T`; `0`[`key K`] = `T`;"),
        rule(1, "fill map<vertex, T>", "`@map<vertex, T>` = vertex_map(world, `T`);"),
        rule(
            1,
            "fill map<vertex, T>",
            &format!("{some_vertices} {{ `@map<vertex, T>`[all[i]] = `T`; }}"),
        ),
    ]
}
