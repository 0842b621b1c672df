//! YAGL: 32-bit numbers, arrays, nodes that are references, and graphs that are values.

use std::sync::OnceLock;

use galrun::Language;

use super::library::shown;
use super::{common, library, lists, numbers, values};
use crate::generator::dialect::{Dialect, Parameters};
use crate::generator::layout::Blocks;
use crate::generator::rule::{OVERRIDING, Rule, compound, library, rule, simple, tokens};
use crate::generator::spelling::Spelling;

pub static YAGL: Dialect = Dialect {
    language: Language::Yagl,
    extension: "ygl",
    rules,
    grammar: OnceLock::new(),
    basic_types: &["int", "float", "bool", "char", "graph", "string", "vertex", "list<int>"],
    container_types: &["list<float>", "list<bool>", "list<char>", "list<string>", "list<vertex>"],
    key_types: &[],
    vertex_counts: &[0, 0, 0, 10, 10, 40],
    helpers: &[
        ("all", "list<vertex> all = world.nodes;"),
        ("mod", "int rest(int a, int b) { return a - a / b * b; }"),
        ("size", "vertex spare = {int size: 3};"),
        ("heat", "vertex warm = {float heat: 0.5};"),
        ("copy_graph_lib", "import stdgraph.ygl\n"),
        ("dfs", "import stdalgo.ygl\n"),
    ],
    parameters: Parameters::Typed,
    function_header: "RESULT NAME(PARAMETERS)",
    entries: &["BODY", "void run() { BODY } run();"],
    spelling: Spelling {
        words: &[("string", "String"), ("vertex", "Node"), ("edge", "Edge"), ("graph", "Graph")],
        container: |_, element| format!("{element}[]"),
        calls: &[("len", "$0.length"), ("mod", "rest($0, $1)")],
        signs: &[],
    },
    blocks: Blocks::Braced,
};

fn rules() -> Vec<Rule> {
    [
        common(),
        numbers::floats(),
        numbers::nested_assignments(),
        values::joined_strings(),
        lists::arrays(&["int", "float", "bool", "char", "string", "vertex"]),
        library::on_floats(),
        library::exact_algorithms("list<int>", "list<int>", "list<vertex>"),
        library::measures("list<float>"),
        scalars(),
        nodes(),
        graphs(),
        own_library(),
        tokens("letter", "'a' 'b' 'z' '0' '~'"),
    ]
    .concat()
}

fn scalars() -> Vec<Rule> {
    vec![
        // Ints wrap, so they may be of any size.
        rule(3, "int", "(`wide` `ring` `int`)"),
        rule(1, "int", "to_int(`char`)"),
        rule(1, "int", "to_int(`bool`)"),
        rule(3, "char", "`letter`"),
        rule(2, "char", "(`char` `ring` `char`)"),
        rule(1, "char", "`string`[`int` + `nudge`]").risky(),
        rule(1, "bool", "(`char` `order` `char`)"),
        simple(1, "`@list<T>`.add(`T`);").risky(),
        compound(2, "int `let int` = 2147483640; while (`0` > 0) {`body` `0` = `0` + 1; }")
            .stepping_last(8),
        compound(2, "int `let int` = -2147483640; while (`0` < 0) {`body` `0` = `0` - 1; }")
            .stepping_last(9),
        rule(OVERRIDING, "show float", "print(format($, 12));"),
    ]
}

fn nodes() -> Vec<Rule> {
    vec![
        rule(2, "int", "`vertex`.size"),
        rule(1, "int", "`vertex`.curr_dist"),
        rule(2, "float", "`vertex`.heat"),
        rule(1, "bool", "`vertex`.visited"),
        rule(1, "string", "`vertex`.name"),
        simple(3, "`#vertex`.size = `int`;"),
        simple(2, "`#vertex`.heat = `float`;"),
        simple(2, "`#vertex`.visited = `bool`;"),
        simple(1, "vertex `own vertex`(`string`); `@vertex` = `0`;").risky(),
        simple(1, "`@vertex` = NULL;").risky(),
        compound(4, "vertex `let vertex` = `vertex`; `0`.size = `digit`; `body` print(`0`.size);")
            .costing(3),
    ]
}

fn graphs() -> Vec<Rule> {
    let neighbours = "vertex `own vertex` = `vertex`; int `own int` = 0; \
        while (`2` < `#graph`.num_neighbors[`0`] && `2` < 9) \
        { vertex `let vertex` = `4`.neighbor[`0`, `2`]; int `let int` = `4`.weight[`0`, `7`]; \
        `body` `2` = `2` + 1; }";
    vec![
        rule(2, "vertex", "`graph`.node[`digit`]"),
        rule(2, "vertex", "`graph`.neighbor[`vertex`, `digit`]"),
        rule(1, "int", "`graph`.num_nodes"),
        rule(2, "int", "`graph`.num_neighbors[`vertex`]"),
        rule(2, "int", "mod(`graph`.weight[`vertex`, `vertex`], 1009)"),
        rule(1, "int", "`graph`.edges[`digit`].attr").costing(100).risky(),
        rule(1, "bool", "((`#graph`: (`vertex`) ? `vertex`) == NULL)"),
        rule(1, "bool", "(`graph` `equality` `graph`)").costing(100),
        rule(1, "graph", "reverse_edges(`graph`)").costing(300),
        simple(3, "`@graph`: (`vertex`) ->{mod(abs(`int`), 50)} (`vertex`);").costing(5),
        simple(1, "`@graph`: (`vertex`) [`digit`<->`digit`] (`vertex`) <- (`vertex`);").costing(10),
        simple(1, "vertex `own vertex` = `vertex`; `@graph` - `0`; `2` + `0`;").costing(100),
        simple(1, "`@graph` = `graph` - `vertex`;").costing(100).risky(),
        compound(6, neighbours).stepping_last(5),
        compound(3, "vertex `let vertex` = `vertex`; bfs (`#graph`; `0`; int `let int`) {`body`}")
            .stepping_last(1)
            .over_vertices(),
    ]
}

fn own_library() -> Vec<Rule> {
    let searches = "reset(`#graph`); dfs(`0`, `vertex`, 2); dfs_helper(`0`, `vertex`, 1); \
        print(get_first_node_at_depth(`0`, `vertex`, `vertex`, `digit`));";
    vec![
        library("printInt(`int`); printBool(`bool`); printFloat(`float`); printChar(`char`);"),
        library(
            "printString(`string`); printNode(`vertex`); \
         printGraph(`any graph`);",
        )
        .costing(1000),
        library(r#"printf("%d %f %g %s %c\n", `int`, `float`, `float`, `string`, `char`);"#),
        library(searches).costing(1000),
        library(
            "print_graph_lib(reverse_graph_lib(copy_graph_lib(`graph`))); \
         print(get_node_array(`graph`)[3]);",
        )
        .costing(1000),
        shown("list<vertex>", "shortest_path(`graph`, `vertex`, `vertex`)"),
        shown("list<vertex>", "find_all(`graph`, `vertex`, `digit`)"),
        shown("graph", "depth_first_search(`graph`, `vertex`, `vertex`)"),
    ]
}
