//! Calls of the library functions that several languages have.

use crate::generator::rule::{Rule, library, rule, tokens};

pub fn in_every_language() -> Vec<Rule> {
    let rules = vec![
        library("seed(`digit`); print(random(100)); print(to_int(arg(1)) + arg_count());"),
        library("print(num_vertices(`any graph`));"),
        library("print(triangles(`any graph`));"),
        library(r#"save(`graph`, "g.`format`"); print(num_edges(load("g.`1`")));"#).costing(1000),
        rule(3, "any graph", "`graph`"),
        rule(1, "any graph", "grid(`digit` + 1, 3, `digit`)"),
        rule(1, "any graph", "rmat(4, 2, `digit`)"),
        rule(1, "any graph", "random_graph(20, `digit`, `digit`)"),
    ];
    [rules, tokens("format", "csv gml json graphml dot net txt.zst mtx.gz")].concat()
}

pub fn on_floats() -> Vec<Rule> {
    vec![
        library(
            r#"print(format(`float`, `digit`)); print(to_float("`digit`.5")); print(random());"#,
        ),
        library(
            "print(sqrt(`float`)); print(floor(`float`)); print(pow(exp(`float`), log(`float`)));",
        ),
    ]
}

/// The algorithms whose results are whole or are vertices, given the type of each.
pub fn exact_algorithms(hops: &str, distances: &str, labels: &str) -> Vec<Rule> {
    vec![
        shown(hops, "bfs(`graph`, `vertex`)"),
        shown(distances, "shortest_paths(`graph`, `vertex`)"),
        shown(labels, "components(`any graph`)"),
        shown(labels, "communities(`any graph`, `digit`)"),
    ]
}

/// The algorithms that give each vertex a float, in a result of that type.
pub fn measures(ty: &str) -> Vec<Rule> {
    let calls = [
        "pagerank(`any graph`)",
        "pagerank(`any graph`, 0.`digit`, `digit`)",
        "clustering(`any graph`)",
        "betweenness(`any graph`)",
    ];
    calls.map(|call| shown(ty, call)).to_vec()
}

/// Prints the result of a call that may take time in proportion to a graph.
pub fn shown(ty: &str, call: &str) -> Rule {
    library(&format!("{ty} `own {ty}` = {call}; `show 0`")).costing(1000)
}
