//! GAL: containers that nest, `ref` parameters, graphs that change, and parallel loops.

mod classic;
mod containers;
mod graphs;
mod parallel;

use std::sync::OnceLock;

use galrun::Language;

use super::{common, control, library, maps, numbers, values};
use crate::generator::dialect::{Dialect, Parameters};
use crate::generator::layout::Blocks;
use crate::generator::rule::{Rule, library, rule, simple};
use crate::generator::spelling::Spelling;

/// A function with more parameters than there are registers. It is recursive, so it is not inlined.
const WIDE: &str = "int wide(int depth, int a, int b, int c, int d, int e, int f, int g, int h) { \
    if (depth > 0) { return wide(depth - 1, b, c, d, e, f, g, h, a); } return max(a, min(d, h)); }";

pub static GAL: Dialect = Dialect {
    language: Language::Gal,
    extension: "gal",
    rules,
    grammar: OnceLock::new(),
    basic_types: &["int", "float", "bool", "graph", "string", "vertex", "edge", "list<int>"],
    container_types: &[
        "list<float>",
        "list<string>",
        "list<vertex>",
        "list<edge>",
        "list<list<int>>",
        "list<set<vertex>>",
        "set<int>",
        "set<string>",
        "set<vertex>",
        "map<int, int>",
        "map<string, float>",
        "map<edge, string>",
        "map<vertex, int>",
        "map<vertex, float>",
        "map<vertex, vertex>",
        "map<vertex, list<int>>",
        "map<int, set<vertex>>",
        "map<int, map<vertex, int>>",
        "heap<int>",
        "heap<vertex>",
        "heap<list<int>>",
    ],
    key_types: &["int", "string", "vertex", "edge"],
    vertex_counts: &[0, 12, 12, 70, 300],
    helpers: &[("all", "list<vertex> all = vertices(world);"), ("wide", WIDE)],
    parameters: Parameters::TypedAndMaybeRef,
    function_header: "RESULT NAME(PARAMETERS)",
    entries: &["void main() { BODY }"],
    spelling: Spelling::PLAIN,
    blocks: Blocks::Braced,
};

fn rules() -> Vec<Rule> {
    [
        common(),
        numbers::beyond_32_bits(),
        numbers::shorthands(),
        numbers::nested_assignments(),
        numbers::floats(),
        numbers::doubles(),
        values::joined_strings(),
        control::jumps(),
        control::three_part_loops(),
        control::for_each_loops(),
        maps::with_subscripts(),
        library::on_floats(),
        library::exact_algorithms("map<vertex, int>", "map<vertex, float>", "map<vertex, vertex>"),
        library::measures("map<vertex, float>"),
        scalars(),
        containers::rules(),
        graphs::rules(),
        classic::rules(),
        parallel::rules(),
    ]
    .concat()
}

fn scalars() -> Vec<Rule> {
    let scanning = r#"save(vertex_map(world, `digit`), "digits.tsv");
        `own file` = fopen("digits.tsv");
        print(scan(`1`, string, '\n'), scan(`1`, int, ' '), scan(`1`, float, ' '), eof(`1`));"#;
    vec![
        rule(2, "int", "`bool`"),
        rule(1, "int", "wide(`digit`, `int`, 1, `digit`, `int`, 2, 3, `digit`, `#int`)")
            .costing(20),
        rule(1, "bool", "`int`"),
        rule(2, "bool", "(`T` `equality` `T`)").costing(10),
        simple(2, "`@int`++;"),
        simple(2, "`@int` `bound`= `int`;"),
        simple(3, "`@float` `arithmetic`= `float`;"),
        simple(2, "`@float` `bound`= `float`;"),
        simple(2, "if (len(`@string`) < 40) { `0` += `string`; }"),
        simple(2, "`@int` `arithmetic`= `int`;").risky(),
        simple(1, "assert(`int` != 7, `string`);").risky(),
        library(scanning).costing(1000),
    ]
}
