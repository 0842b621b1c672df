//! GAL: containers, tuples and structs that nest, lambdas, `ref` parameters, graphs that change, and parallel loops.

mod aggregates;
mod arrays;
mod bits;
mod classic;
mod containers;
mod graphs;
mod lambdas;
mod parallel;
mod scratch;
mod slices;
mod strings;
mod views;

use std::sync::OnceLock;

use galrun::Language;

use super::{common, control, library, maps, numbers, values};
use crate::generator::dialect::{Dialect, Parameters};
use crate::generator::layout::Blocks;
use crate::generator::rule::{Rule, compound, library, rule, simple};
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
        "tuple<int, int>",
        "tuple<int, string>",
        "tuple<vertex, int>",
        "tuple<float, vertex, vertex>",
        "tuple<tuple<int, string>, list<int>, float>",
        "struct<One, string>",
        "struct<Arc, int, float>",
        "struct<Label, int, edge, vertex, string>",
        "struct<Bag, list<int>, map<int, int>, string>",
        "struct<Site, graph, set<int>>",
        "struct<Net, list<struct<Arc, int, float>>, tuple<int, string>, heap<int>>",
        "list<tuple<int, int>>",
        "list<tuple<int, string>>",
        "list<tuple<float, vertex, vertex>>",
        "list<tuple<tuple<int, string>, list<int>, float>>",
        "list<struct<Arc, int, float>>",
        "list<struct<Bag, list<int>, map<int, int>, string>>",
        "set<tuple<int, string>>",
        "set<struct<Label, int, edge, vertex, string>>",
        "set<struct<One, string>>",
        "map<tuple<int, int>, int>",
        "map<tuple<vertex, int>, float>",
        "map<tuple<int, string>, struct<Bag, list<int>, map<int, int>, string>>",
        "map<int, tuple<int, string>>",
        "map<int, struct<Arc, int, float>>",
        "map<vertex, struct<Arc, int, float>>",
        "map<vertex, tuple<tuple<int, string>, list<int>, float>>",
        "map<string, struct<Net, list<struct<Arc, int, float>>, tuple<int, string>, heap<int>>>",
        "heap<tuple<int, string>>",
        "heap<tuple<float, vertex, vertex>>",
        "heap<struct<Bag, list<int>, map<int, int>, string>>",
    ],
    key_types: &[
        "int",
        "string",
        "vertex",
        "edge",
        "tuple<int, int>",
        "tuple<int, string>",
        "tuple<vertex, int>",
        "struct<One, string>",
        "struct<Label, int, edge, vertex, string>",
    ],
    vertex_counts: &[0, 12, 12, 70, 300],
    helpers: &[
        ("all", "list<vertex> all = vertices(world);"),
        ("wide", WIDE),
        ("origin", "const auto origin = (3, 'o');"),
        ("prefix", slices::PREFIX),
        ("inner", slices::INNER),
        ("longer", views::LONGER),
        ("climb", views::CLIMB),
        ("fold", lambdas::FOLD),
        ("twice", lambdas::TWICE),
        ("spread", lambdas::SPREAD),
    ],
    parameters: Parameters::TypedOfEveryKind,
    function_header: "RESULT NAME(PARAMETERS)",
    entries: &["void main() { BODY }"],
    spelling: Spelling {
        words: &[("xor", "^")],
        container: |word, inside| match inside.split_once(',') {
            Some((name, _fields)) if word == "struct" => name.to_owned(),
            _ => (Spelling::PLAIN.container)(word, inside),
        },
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
        mathematics(),
        for_any_type(),
        bits::rules(),
        strings::rules(),
        containers::rules(),
        slices::rules(),
        views::rules(),
        arrays::rules(),
        scratch::rules(),
        aggregates::rules(),
        lambdas::rules(),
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
        rule(1, "int", "origin[0]"),
        compound(3, "int `let int` = 0; do { `0`++; `body` } while (`0` < `digit`);").looping(6),
        compound(1, "int `let int` = 0; do { `0`++; `body` } while (`0` < 80 && `bool`);")
            .looping(40),
    ]
}

/// Unlike the other languages, GAL may draw random numbers in a parallel loop.
fn mathematics() -> Vec<Rule> {
    vec![
        rule(2, "int", "random(`digit` + 1)"),
        rule(1, "float", "random()"),
        simple(1, "seed(`int`);"),
        rule(1, "float", "ceil(`float`)"),
        rule(1, "float", "round(`float`)"),
        rule(1, "float", "hypot(sin(`float`), atan2(`float`, PI))"),
        library(
            "float `own float` = `float`; print(cos(`0`), tan(`0`), asin(`0`), acos(`0`), atan(`0`), \
             log2(`0`), log10(`0`));",
        ),
    ]
}

fn for_any_type() -> Vec<Rule> {
    vec![
        rule(2, "T", "(`bool` ? `T` : `T`)"),
        rule(1, "float", "(`bool` ? `int` : `bool` ? `float` : `digit`)"),
        simple(2, "auto `var T` = `T`;"),
        simple(1, "const T `let T` = `T`;"),
    ]
}
