//! GPL: arrays, strings and graphs that are passed by reference, and graphs that never change.

use std::sync::OnceLock;

use galrun::Language;

use super::library::shown;
use super::{common, control, library, lists, numbers};
use crate::generator::dialect::{Dialect, Parameters};
use crate::generator::layout::Blocks;
use crate::generator::rule::{OVERRIDING, Rule, compound, library, rule, simple, tokens};
use crate::generator::spelling::Spelling;

pub static GPL: Dialect = Dialect {
    language: Language::Gpl,
    extension: "gpl",
    rules,
    grammar: OnceLock::new(),
    basic_types: &["int", "bool", "char", "graph", "string", "vertex", "edge", "list<int>"],
    container_types: &[
        "list<bool>",
        "list<char>",
        "list<string>",
        "list<vertex>",
        "list<edge>",
        "list<list<int>>",
    ],
    key_types: &[],
    vertex_counts: &[0, 0, 0, 10, 10, 40],
    helpers: &[("all", "list<vertex> all = getAllNodes(world);")],
    parameters: Parameters::Typed,
    function_header: "RESULT NAME(PARAMETERS)",
    entries: &["void main() { BODY }"],
    spelling: Spelling {
        words: &[("vertex", "node")],
        container: |_, element| format!("{element}[]"),
        ..Spelling::PLAIN
    },
    blocks: Blocks::Braced,
};

fn rules() -> Vec<Rule> {
    [
        common(),
        numbers::beyond_32_bits(),
        numbers::shorthands(),
        numbers::nested_assignments(),
        control::jumps(),
        control::three_part_loops(),
        lists::arrays(&["int", "bool", "char", "string", "vertex", "edge"]),
        library::exact_algorithms("list<int>", "list<int>", "list<vertex>"),
        text_and_arrays(),
        graphs(),
        tokens("letter", "'a' 'b' 'z' '0' '~'"),
    ]
    .concat()
}

fn text_and_arrays() -> Vec<Rule> {
    let sort = |ty| simple(1, &format!("`@list<{ty}>`.sort();")).costing(10);
    let rules = vec![
        rule(3, "char", "`letter`"),
        rule(1, "char", r#""galrun".at(mod(abs(`int`), 6))"#),
        rule(1, "char", "`string`.at(`int`)").risky(),
        rule(1, "int", "(0 + (`char` - `char`))"),
        rule(1, "bool", "(`char` `order` `char`)"),
        rule(1, "bool", "`string`.empty()"),
        rule(1, "string", "`string`.substr(0, `digit`)"),
        rule(1, "string", "`string`.substr(`int`, `int`)").risky(),
        simple(2, "if (`@string`.len() < 40) { `0`.append(`key string`); `0`.append(`char`); }"),
        simple(1, "if (`@string`.len() < 20) { `0`.append(`#string`.substr(0, 20)); }"),
        simple(1, "`@int` /= `divisor`; `@int` %= `divisor`;"),
        simple(1, "`@int` *= `int`;").risky(),
        rule(20, "fill list<list<int>>", "int[3][`digit`] `own list<list<int>>`; $ = `1`;"),
    ];
    [rules, ["int", "char", "string", "edge"].map(sort).to_vec()].concat()
}

fn graphs() -> Vec<Rule> {
    let literal = "[a -(`int`)> b -- c; c :-(`digit`)> a d; d -(`int`)- b;]";
    let neighbours = |side: &str| {
        let list =
            format!("list<vertex> `own list<vertex>` = `graph`.get{side}Neighbours(`vertex`);");
        let each = "int `own int`; for (`3` = 0; `3` < `0`.len(); `3` += 1)";
        compound(4, &format!("{list} {each} {{ vertex `let vertex` = `0`[`3`]; `body` }}"))
            .looping(5)
    };
    vec![
        rule(3, "edge", "world.getAllEdges()[`digit`]"),
        rule(2, "edge", "`graph`.getAllEdges()[mod(abs(`int`), world.getEdgeCount())]"),
        rule(1, "edge", "world.getEdge(`edge`.getSrc(), `vertex`)").risky(),
        rule(1, "edge", "world.getEdge(`key string`, `key string`)").risky(),
        rule(2, "vertex", "`edge`.getSrc()"),
        rule(2, "vertex", "`edge`.getDst()"),
        rule(2, "vertex", "`graph`.getNode(`digit`)"),
        rule(1, "vertex", "`graph`.getNode(`key string`)").risky(),
        rule(3, "int", "`vertex`.getID()"),
        rule(2, "int", "`edge`.getWeight()"),
        rule(1, "int", "`graph`.getNodeCount()"),
        rule(1, "int", "`graph`.getWeight(`vertex`, `vertex`)").risky(),
        rule(1, "bool", "(`edge` `equality` `edge`)"),
        rule(1, "string", "to_string(`vertex`)"),
        rule(2, "list<vertex>", "`graph`.getOutNeighbours(`vertex`)"),
        rule(1, "list<vertex>", "`graph`.getInNeighbours(`vertex`)"),
        rule(3, "any graph", literal),
        simple(
            2,
            "edge `own edge` = `edge`; `@int` = `graph`.getWeight(`0`.getDst(), `0`.getSrc());",
        ),
        simple(1, "vertex `own vertex`; `@vertex` = `0`;").risky(),
        neighbours("Out"),
        neighbours("In"),
        shown("list<edge>", "`any graph`.getAllEdges()"),
        library(&format!(
            "graph `own graph` = {literal}; print(`0`.getEdge(`0`.c, `0`.d).getWeight());"
        )),
        library(r#"save(bfs(`graph`, `vertex`), "hops.csv");"#).costing(1000),
        rule(OVERRIDING, "show edge", "print($.getSrc()); print($.getWeight());"),
        rule(OVERRIDING, "show graph", "print($.getEdgeCount());"),
    ]
}
