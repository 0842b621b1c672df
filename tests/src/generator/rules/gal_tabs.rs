//! Tab GAL: inferred types, sets, paths, queues, and vertices and edges with fields. An `int` is a
//! num that is whole, a list is a path, and a heap is a queue.

use std::sync::OnceLock;

use galrun::Language;

use super::{LENGTH, common, control, library, numbers, values};
use crate::generator::dialect::{Dialect, Parameters};
use crate::generator::layout::Blocks;
use crate::generator::rule::{Rule, compound, library, rule, simple};
use crate::generator::spelling::Spelling;

pub static GAL_TABS: Dialect = Dialect {
    language: Language::GalTabs,
    extension: "gal",
    rules,
    grammar: OnceLock::new(),
    basic_types: &["int", "float", "bool", "graph", "string", "vertex", "edge", "list<int>"],
    container_types: &[
        "list<float>",
        "set<int>",
        "set<float>",
        "set<string>",
        "set<vertex>",
        "set<edge>",
        "heap<int>",
        "heap<string>",
        "heap<vertex>",
    ],
    key_types: &["int", "float", "string", "vertex", "edge"],
    vertex_counts: &[0, 0, 0, 10, 10, 40],
    helpers: &[("all", "set<vertex> all = world.V;")],
    parameters: Parameters::Untyped,
    function_header: "NAME(PARAMETERS)",
    entries: &["BODY", "main() { BODY }"],
    spelling: Spelling {
        words: &[("int", "num"), ("float", "num"), ("for", "foreach")],
        container: |word, _| word.replace("list", "path").replace("heap", "queue"),
        calls: &[("div", "to_int($0 / $1)"), ("range", "{$0..$1 - 1}")],
        signs: &[(" = ", " <- "), ("==", "="), ("&&", "and"), ("||", "or")],
    },
    blocks: Blocks::Indented("unused <- 0"),
};

fn rules() -> Vec<Rule> {
    [
        common(),
        numbers::shorthands(),
        numbers::nested_assignments(),
        numbers::floats(),
        numbers::doubles(),
        values::joined_strings(),
        control::for_each_loops(),
        library::on_floats(),
        library::exact_algorithms("list<int>", "list<float>", "list<int>"),
        library::measures("list<float>"),
        paths_and_queues(),
        sets(),
        graphs(),
    ]
    .concat()
}

fn paths_and_queues() -> Vec<Rule> {
    let room = "if (len(`@heap<T>`) < 16)";
    vec![
        rule(4, "list<T>", "(`T`, `T`, `T`)"),
        rule(2, "bool", "(`T` in `list<T>`)").costing(5),
        rule(2, "bool", "(`T` `equality` `T`)").costing(10),
        simple(5, "if (len(`@list<T>`) < 16) { `0` += `T`; }"),
        simple(2, "if (len(`@list<T>`) + len(`#list<T>`) < 16) { `0` = `1` + `0`; }"),
        rule(2, "int", "len(`heap<T>`)"),
        rule(2, "bool", "(`T` in `heap<T>`)"),
        rule(1, "T", "`#heap<T>`[`int`]").costing(10).risky(),
        rule(1, "T", "`@heap<T>`.pop()").risky(),
        simple(8, &format!("{room} {{ `0`.push(`T`, `int`); }}")),
        simple(3, &format!("{room} {{ `0`.enqueue(`T`); push(`0`, `T`); }}")),
        simple(6, "if (len(`@heap<T>`) > 0) { `@T` = `0`.pop(); }"),
        simple(4, "if (`#T` in `@heap<T>`) { `1`.change_priority(`0`, `int`); }"),
        compound(4, "for (`let T` in `heap<T>`) {`body`}").looping(LENGTH),
        rule(20, "fill heap<T>", "$.push(`T`, `digit`); $.push(`T`, `digit`); $.enqueue(`T`);"),
        library(r#"save(`list<int>`, "numbers.csv");"#),
    ]
}

fn sets() -> Vec<Rule> {
    vec![
        rule(1, "key float", "(`key int` / 4)"),
        rule(1, "key float", "`special`"),
        rule(1, "key edge", "`edge`"),
        rule(3, "set<K>", "{`key K`, `key K`}"),
        rule(2, "set<int>", "{`digit`..`digit`, `key int`}"),
        rule(4, "set<K>", "(`set<K>` `set operator` `set<K>`)").costing(10),
        rule(1, "set operator", "`ring`"),
        rule(1, "set operator", "/"),
        rule(2, "int", "len(`set<K>`)"),
        rule(1, "float", "sum(`set<float>`)").costing(5),
        rule(4, "bool", "(`key K` in `set<K>`)"),
        rule(1, "K", "`#set<K>`[`int`]").risky(),
        simple(8, "`@set<K>` += {`key K`};"),
        simple(5, "`@set<K>` -= {`key K`};"),
        simple(3, "if (len(`#set<K>`) > 0) { `@K` = `0`[mod(abs(`int`), len(`0`))]; }"),
        compound(8, "for (`let K` in `set<K>`) {`body`}").looping(LENGTH),
        rule(20, "fill set<K>", "$ = {`key K`, `key K`, `key K`};"),
    ]
}

fn graphs() -> Vec<Rule> {
    vec![
        rule(3, "edge", "(`digit`, `digit`)"),
        rule(2, "edge", "world.E[`digit`]"),
        rule(2, "vertex", "vertex_at(`graph`, `digit`)"),
        rule(2, "vertex", "vertex_at(`graph`, `#edge`.dest)"),
        rule(2, "int", "`vertex`.index"),
        rule(2, "int", "`vertex`.count"),
        rule(1, "int", "`#edge`.src"),
        rule(2, "float", "`#edge`.weight"),
        rule(1, "float", "`#edge`.flow"),
        rule(1, "bool", "(`edge` in `graph`.E)"),
        rule(1, "set<edge>", "in_edges(`graph`, `vertex`)").costing(10),
        simple(4, "`#vertex`.count = `int`;"),
        simple(2, "`#edge`.flow += `float`;"),
        simple(1, "`#edge`.weight = `digit`;"),
        simple(1, "`#vertex`.trail = `list<int>`; `@list<int>` = `vertex`.trail;"),
        simple(3, "`@graph`.E += {`edge`};").costing(5),
        simple(2, "`@graph`.E -= {`edge`};").costing(5),
        simple(1, "`@graph`.V -= {`#vertex`}; `0`.V += {`1`};").costing(100),
        simple(1, "`@graph`.V -= {`vertex`};").costing(100).risky(),
        simple(1, "vertex `own vertex`; `0`.index = `key int`; `@vertex` = `0`;").risky(),
        compound(5, "for (`let edge` in out_edges(`graph`, `vertex`)) {`body`}").looping(5),
        compound(3, "for (`let edge` in in_edges(`graph`, `digit`)) {`body`}").looping(5),
        compound(3, "for (`let vertex` in `graph`.V) {`body`}").looping(1).over_vertices(),
        rule(5, "show graph", "print($.E);"),
    ]
}
