//! The rules for expressions.
//!
//! Unless a rule is risky, it cannot fail, and its result is no more than a constant larger than
//! its operands. So values stay small however often a loop feeds them back.

use super::rule::{Rule, rule};

pub fn rules() -> Vec<Rule> {
    [tokens(), ints(), conditions(), floats(), names(), containers()].concat()
}

fn tokens() -> Vec<Rule> {
    let choices = [
        ("digit", "0 1 2 3 4 5 6 7 8 9"),
        ("divisor", "1 2 3 4 7 8 64 1000 -1 -2 -8 4294967296"),
        ("extreme", "9223372036854775807 9223372036854775800 (-9223372036854775807-1)"),
        ("extreme", "4611686018427387904 2147483647 2147483648 (-2147483649) 4294967296"),
        ("special", "0.0 -0.0 INF -INF (INF-INF) 1e308 5e-324 9007199254740993.0 0.1"),
        ("order", "< <= > >= == !="),
        ("equality", "== !="),
        ("sign", "+ -"),
        ("arithmetic", "+ - * / %"),
        ("bound", "min max"),
    ];
    let rules = |(kind, texts): (&'static str, &'static str)| {
        texts.split(' ').map(move |text| rule(1, kind, text))
    };
    choices.into_iter().flat_map(rules).collect()
}

fn ints() -> Vec<Rule> {
    vec![
        rule(10, "int", "`#int`"),
        rule(5, "int", "`digit`"),
        rule(1, "int", "(-`digit`)"),
        rule(5, "int", "(`int` `sign` `digit`)"),
        rule(5, "int", "((`int` `sign` `int`) % 1009)"),
        rule(3, "int", "(`int` * `int` % 1009)"),
        rule(2, "int", "(`int` / `divisor`)"),
        rule(2, "int", "(`int` % `divisor`)"),
        rule(1, "int", "(`int` / (`int` % 5 * 2 + 1))"),
        rule(1, "int", "(`extreme` / (abs(`int`) + 2) % 1009)"),
        rule(1, "int", "(-`int`)"),
        rule(1, "int", "abs(`int`)"),
        rule(2, "int", "`bound`(`int`, `int`)"),
        rule(2, "int", "`condition`"),
        rule(1, "int", "(`@int` = `int`)"),
        rule(3, "int", "len(`list<T>`)"),
        rule(2, "int", "len(`set<K>`)"),
        rule(2, "int", "len(`map<K, T>`)"),
        rule(1, "int", "len(`heap<T>`)"),
        rule(1, "int", "len(`string`)"),
        rule(1, "int", "len(append(`list<T>`, `T`))"),
        rule(1, "int", "(sum(`list<int>`) % 1009)").costing(3),
        rule(1, "int", "(sum(`map<K, int>`) % 1009)").costing(10),
        rule(1, "int", "`bound`(append(`list<int>`, `int`))").costing(3),
        rule(1, "int", "weight(`edge`)"),
        rule(1, "int", "degree(`graph`, `vertex`)"),
        rule(1, "int", "in_degree(`graph`, `vertex`)").costing(20),
        rule(1, "int", "num_edges(`graph`)"),
        rule(1, "int", "num_edges(subgraph(`graph`, `set<vertex>`))").costing(200),
        rule(1, "int", "random(`digit` + 1)").serial(),
        rule(1, "int", "`extreme`").risky(),
        rule(2, "int", "(`int` `arithmetic` `int`)").risky(),
        rule(1, "int", "(9223372036854775000 + `int` * 9 - 9223372036854775000)").risky(),
        rule(1, "int", "to_int(`float`)").risky(),
        rule(1, "key int", "(`int` % 12)"),
    ]
}

fn conditions() -> Vec<Rule> {
    vec![
        rule(8, "condition", "(`int` `order` `int`)"),
        rule(5, "condition", "(`int` % (`digit` + 2) == 0)"),
        rule(3, "condition", "(`float` `order` `float`)"),
        rule(1, "condition", "(!(`float` `order` `int`))"),
        rule(1, "condition", "(`int` `order` `extreme`)"),
        rule(1, "condition", "(`string` `order` `string`)"),
        rule(2, "condition", "(`vertex` `order` `vertex`)"),
        rule(2, "condition", "(`T` `equality` `T`)").costing(10),
        rule(2, "condition", "(`int` && `int`)"),
        rule(2, "condition", "(`int` || `int`)"),
        rule(1, "condition", "(!`int`)"),
        rule(2, "condition", "(`T` in `list<T>`)").costing(5),
        rule(4, "condition", "(`key K` in `set<K>`)"),
        rule(4, "condition", "(`key K` in `map<K, T>`)"),
        rule(1, "condition", "has_edge(`graph`, `vertex`, `vertex`)"),
        rule(1, "condition", "(`list<edge>` ==. `list<edge>`)").costing(10),
    ]
}

fn floats() -> Vec<Rule> {
    vec![
        rule(6, "float", "`#float`"),
        rule(4, "float", "`digit`.25"),
        rule(2, "float", "(`special`)"),
        rule(3, "float", "to_float(`int`)"),
        rule(6, "float", "(`float` `arithmetic` `float`)"),
        rule(2, "float", "(`int` `arithmetic` `float`)"),
        rule(1, "float", "(-`float`)"),
        rule(2, "float", "`bound`(`float`, `float`)"),
        rule(1, "float", "abs(`float`)"),
        rule(1, "float", "sqrt(`float`)"),
        rule(1, "float", "floor(`float`)"),
        rule(1, "float", "pow(exp(`float`), log(`float`))"),
        rule(2, "float", "sum(`list<float>`)").costing(3),
        rule(2, "float", "sum(`map<K, float>`)").costing(10),
        rule(1, "float", "weight(`graph`, `vertex`, `vertex`)").risky(),
    ]
}

/// Strings, vertices and edges.
fn names() -> Vec<Rule> {
    vec![
        rule(3, "string", r#""s`digit`""#),
        rule(1, "string", r#""""#),
        rule(2, "string", "(`key string` + `key string`)"),
        rule(1, "string", "to_string(`float`)"),
        rule(1, "string", "name(`vertex`)"),
        rule(1, "string", "src(`edge`)"),
        rule(1, "string", "dest(`edge`)"),
        rule(1, "key string", r#""`digit`""#),
        rule(2, "key string", "to_string(`key int`)"),
        rule(3, "vertex", "all[`digit`]"),
        rule(6, "vertex", "all[abs(`int` * 37) % len(all)]"),
        rule(1, "vertex", "find_vertex(`graph`, to_string(`digit`))"),
        rule(1, "key vertex", "`vertex`"),
        rule(4, "edge", "|`string`, `int`, `string`|"),
        rule(1, "key edge", r#"|"a", `int` % 3, to_string(`int` % 3)|"#),
    ]
}

fn containers() -> Vec<Rule> {
    vec![
        rule(12, "T", "`#T`"),
        rule(4, "T", "get(`map<K, T>`, `key K`, `T`)"),
        rule(1, "T", "[`T`, `T`][`digit` % 2]"),
        rule(2, "T", "`#list<T>`[`int`]").risky(),
        rule(1, "T", "`#map<K, T>`[`key K`]").risky(),
        rule(1, "T", "pop(`@list<T>`)").risky(),
        rule(1, "T", "pop(`@heap<T>`)").risky(),
        rule(3, "list<T>", "[`T`, `T`, `T`]"),
        rule(2, "list<T>", "repeat(`T`, `digit`)"),
        rule(2, "list<int>", "range(`int` % 4, `int` % 12)"),
        rule(1, "list<int>", "irev(`list<int>`)").costing(5),
        rule(2, "list<vertex>", "neighbors(`graph`, `vertex`)"),
        rule(2, "list<K>", "top(`map<K, int>`, `digit`)").costing(50),
        rule(2, "list<edge>", "(`list<edge>` -. `edge`)").costing(5),
        rule(2, "list<edge>", "(`edge` +. `edge`)"),
        rule(4, "map<vertex, T>", "vertex_map(`graph`, `T`)").costing(10),
        rule(1, "graph", "reverse(`graph`)").costing(200),
        rule(1, "graph", "undirected(`graph`)").costing(200),
    ]
}
