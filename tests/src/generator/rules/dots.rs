//! d.o.t.s.: nums that may be `null`, lists, dicts, and nodes that own their edges. An `int` is a
//! num that is whole.

use std::sync::OnceLock;

use galrun::Language;

use super::{LENGTH, common, control, library, maps, numbers, values};
use crate::generator::UNREACHABLE;
use crate::generator::dialect::{Dialect, Parameters};
use crate::generator::layout::Blocks;
use crate::generator::rule::{Rule, compound, library, rule, simple};
use crate::generator::spelling::Spelling;

pub static DOTS: Dialect = Dialect {
    language: Language::Dots,
    extension: "dots",
    rules,
    grammar: OnceLock::new(),
    basic_types: &["int", "float", "bool", "graph", "string", "vertex", "list<int>"],
    container_types: &[
        "list<float>",
        "list<string>",
        "list<vertex>",
        "list<list<int>>",
        "map<int, int>",
        "map<string, float>",
        "map<vertex, int>",
        "map<vertex, float>",
        "map<vertex, vertex>",
        "map<vertex, list<int>>",
        "map<int, map<vertex, int>>",
    ],
    key_types: &["int", "string", "vertex"],
    vertex_counts: &[0, 0, 0, 10, 10, 40],
    helpers: &[("all", "list<vertex> all = world.vertices;")],
    parameters: Parameters::Typed,
    function_header: "def RESULT NAME(PARAMETERS)",
    entries: &["BODY", "def null run() { BODY } run();"],
    spelling: Spelling {
        words: &[("int", "num"), ("float", "num"), ("vertex", "node")],
        container: |word, inside| format!("{}<{inside}>", word.replace("map", "dict")),
        calls: &[("print", r#"print($0, "\n")"#)],
        signs: &[],
    },
    blocks: Blocks::Braced,
};

fn rules() -> Vec<Rule> {
    [
        common(),
        numbers::beyond_32_bits(),
        numbers::shorthands(),
        numbers::floats(),
        numbers::doubles(),
        values::joined_strings(),
        control::jumps(),
        control::for_each_loops(),
        maps::with_subscripts(),
        library::on_floats(),
        library::exact_algorithms("map<vertex, int>", "map<vertex, float>", "map<vertex, vertex>"),
        library::measures("map<vertex, float>"),
        scalars(),
        containers(),
        nodes_and_graphs(),
        counted_edges(),
    ]
    .concat()
}

fn scalars() -> Vec<Rule> {
    vec![
        rule(1, "float", "divide(`int`, `int`)"),
        rule(1, "bool", "(`#float` `equality` null)"),
        rule(1, "string", "(`key string` + `float`)"),
        simple(1, "`@float` = null;"),
        simple(1, "`@vertex` = null;").risky(),
    ]
}

fn containers() -> Vec<Rule> {
    vec![
        rule(2, "list<int>", "range(mod(`int`, 4), mod(`int`, 12))"),
        rule(2, "bool", "(`T` in `#list<T>`)").costing(5),
        rule(1, "bool", "isEmpty(`list<T>`)"),
        rule(2, "bool", "(`T` `equality` `T`)").costing(10),
        rule(1, "bool", "(`#map<K, T>`[`key K`] == null)"),
        rule(3, "float", "`#map<K, float>`[`key K`]"),
        rule(1, "T", "`@list<T>`.dequeue()").risky(),
        simple(4, "if (len(`@list<T>`) < 16) { `0`.enqueue(`T`); }"),
        simple(3, "if (len(`@list<T>`) < 16) { `0`.push(`T`); }"),
        simple(2, "if (len(`@list<T>`) < 12) { `0` = `0` + [`T`, `T`]; }"),
        simple(4, "if (len(`@list<T>`) > 2) { `@T` = `0`.pop(); }"),
        simple(1, "if (!isEmpty(`#list<T>`)) { `@T` = `0`.peek(); }"),
        simple(2, "`@list<T>` = [`T`, `T`, `T`];"),
        // Adding to a long list that is shared makes a view.
        simple(
            2,
            "list<int> `own list<int>` = range(50); list<int> `own list<int>` = `0`; `1`.push(`int`); \
             list<int> `own list<int>` = `1` + [`int`]; `1`.enqueue(`int`); `0`.pop(); \
             print(`0`); print(`1`); print(`5`);",
        )
        .costing(100),
        simple(3, "`@map<K, T>`.remove(`key K`);"),
        simple(1, "`@map<K, T>` = {`key K`: `T`};"),
        simple(2, "if (!isEmpty(`#map<K, int>`)) { `@K` = `bound`(`0`); }").costing(10),
        simple(4, "if (len(`@map<vertex, list<T>>`[`#vertex`]) < 16) { `0`[`1`].enqueue(`T`); }"),
        rule(20, "fill list<T>", "$ = [`T`, `T`, `T`, `T`];"),
        library(r#"save(bfs(`graph`, `vertex`), "hops.json");"#).costing(1000),
    ]
}

fn nodes_and_graphs() -> Vec<Rule> {
    let edges = |side: &str| {
        let head = format!("vertex `own vertex` = `vertex`; for (`let vertex` in `0`.{side})");
        compound(4, &format!("{head} {{ float `let float` = `0`.{side}[`2`]; `body` }}")).looping(5)
    };
    vec![
        rule(2, "float", "`vertex`.out[`vertex`]"),
        rule(1, "int", "len(`vertex`.in)"),
        rule(1, "string", "`vertex`.value"),
        rule(2, "bool", "(`vertex` in `vertex`.out)"),
        rule(1, "bool", "(`vertex` in `graph`)"),
        rule(1, "graph", "(`graph` + `vertex`)").costing(LENGTH),
        rule(2, "any graph", "(`graph` - `vertex`)"),
        rule(2, "any graph", "(`vertex` + `vertex`)"),
        simple(3, "`#vertex` -->[mod(abs(`int`), 50)] `vertex`;").costing(5),
        simple(1, "`#vertex` -- `vertex`;").costing(5),
        simple(1, "`#vertex`.out[`vertex`] = `digit`;").costing(5),
        simple(2, "`#vertex`.out.remove(`vertex`);").costing(5),
        simple(2, "`@graph` = `vertex` + `0`;").costing(LENGTH),
        simple(1, "`@graph` -= `#vertex`; `0` += `1`;").costing(LENGTH),
        simple(1, "vertex `own vertex`(`string`); `0` --> `vertex`; `@vertex` = `0`;")
            .costing(100)
            .risky(),
        compound(3, "for (`let vertex` in `graph`) {`body`}").looping(1).over_vertices(),
        edges("out"),
        edges("in"),
        rule(3, "show vertex", "print($); print($.out);"),
    ]
}

/// `num_edges` keeps a tally as the graph and its nodes change, which must agree with a count.
fn counted_edges() -> Vec<Rule> {
    let template = format!(
        "graph `own graph` = `graph`; int `own int` = num_edges(`0`); `0` -= `vertex`; `body` \
         if (`bool`) {{ `0` = `vertex` + `0`; }} `2` = num_edges(`0`); for (`own vertex` in `0`) {{ \
         for (`own vertex` in `13`.out) {{ if (`15` in `0`) {{ `2` -= 1; }} }} }} \
         if (`2` != 0) {{ print(\"{UNREACHABLE}\"); }}"
    );
    vec![compound(4, &template).costing(200)]
}
