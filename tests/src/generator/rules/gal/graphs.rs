//! GAL's own rules for vertices and graphs.

use crate::generator::rule::{Rule, compound, library, rule, simple};

pub fn rules() -> Vec<Rule> {
    [reading(), changing(), loops()].concat()
}

fn reading() -> Vec<Rule> {
    let some = "set<vertex> `own set<vertex>`; add(`0`, `vertex`); add(`0`, `vertex`);";
    vec![
        rule(1, "int", "degree(`graph`, `vertex`)"),
        rule(1, "int", "position(`graph`, `vertex`)"),
        rule(1, "int", "in_degree(`graph`, `vertex`)").costing(20),
        rule(1, "float", "weight(`graph`, `vertex`, `vertex`)").risky(),
        rule(2, "bool", "(`vertex` `order` `vertex`)"),
        library(
            "for (`own vertex` in neighbors(world, all[0])) { print(weight(world, `0`, all[0])); }",
        ),
        rule(1, "bool", "has_edge(`graph`, `vertex`, `vertex`)"),
        rule(1, "bool", "(has_vertex(`graph`, `key string`) == (`vertex` in `graph`))"),
        rule(1, "bool", "is_directed(`graph`)"),
        rule(1, "string", "name(`vertex`)"),
        rule(2, "list<vertex>", "neighbors(`graph`, `vertex`)"),
        rule(1, "graph", "reverse(`graph`)").costing(200),
        rule(1, "graph", "undirected(`graph`)").costing(200),
        rule(1, "any graph", "to_graph(`list<edge>`)"),
        rule(5, "show graph", "print(edges($));"),
        rule(
            2,
            "fill graph",
            "for (`own vertex` in all) { add_vertex($, `0`); add_edge($, `0`, \
             all[degree(world, `0`) % 9]); }",
        ),
        library(&format!("{some} print(subgraph(`graph`, `0`), betweenness(`graph`, keys(`0`)));"))
            .costing(1000),
        library("print(in_neighbors(`graph`, `vertex`), edges(to_graph(`list<edge>`)));"),
    ]
}

fn changing() -> Vec<Rule> {
    vec![
        simple(
            3,
            "if (num_edges(`@graph`) < 3 * len(all)) { add_edge(`0`, `vertex`, `vertex`, \
             abs(`int`)); }",
        )
        .costing(10),
        simple(
            1,
            "if (num_edges(`@graph`) < 3 * len(all)) { add_edge(`0`, name(`vertex`), `vertex`); }",
        )
        .costing(10)
        .serial(),
        simple(1, "remove_edge(`@graph`, `vertex`, `vertex`);").costing(10),
        simple(
            1,
            "for (`own vertex`, `own float` in neighbors(`@graph`, `vertex`)) { \
             remove_edge(`2`, `0`, `vertex`); `@float` = `1`; }",
        )
        .costing(40),
        simple(
            1,
            "vertex `own vertex` = `vertex`; remove_vertex(`@graph`, `0`); \
         add_vertex(`2`, `0`);",
        )
        .costing(100)
        .serial(),
        library(
            "graph `own graph` = `graph`; \
             for (`own vertex`, `own float` in in_neighbors(`0`, `vertex`)) \
             { print(`3`); remove_edge(`0`, `2`, `vertex`); }",
        ),
        simple(1, "remove_vertex(`@graph`, `vertex`);").costing(100).risky(),
        simple(
            3,
            "graph `own graph`; `@vertex` = add_vertex(`0`, \
         'new' + `key string`);",
        )
        .risky()
        .serial(),
        simple(
            1,
            "`@vertex` = add_vertex(`@graph`, \
         'new' + `key string`);",
        )
        .costing(10)
        .risky()
        .serial(),
        simple(1, "vertex `own vertex`; `@vertex` = `0`;").risky(),
    ]
}

fn loops() -> Vec<Rule> {
    let arcs = |weight, names: &str, side: &str| {
        compound(weight, &format!("for ({names} in {side}(`graph`, `vertex`)) {{`body`}}"))
            .looping(5)
    };
    let all_arcs = "for (`let vertex` in `#graph`) \
        { for (`let vertex`, `let float` in neighbors(`1`, `0`)) {`body`} }";
    // The kernel of most graph algorithms, on a map that holds every vertex or nearly so.
    let relaxation = "map<vertex, int> `own map<vertex, int>` = vertex_map(`#graph`, `digit`); \
        if (`bool`) { remove(`0`, `vertex`); } for (`let vertex` in `1`) { \
        for (`own vertex` in neighbors(`1`, `6`)) { `0`[`8`] += get(`0`, `6`, 1) % 7; } `body` } \
        `show 0`";
    let thinning = "map<vertex, int> `own map<vertex, int>` = vertex_map(`graph`, `digit` + 1); \
        for (`let vertex` in all) { `0`[`3`] += 2; \
        if (`3` < all[`digit`]) { remove(`0`, `vertex`); } `body` } `show 0`";
    vec![
        compound(3, thinning).looping(1).over_vertices().serial(),
        arcs(3, "`let vertex`", "neighbors"),
        arcs(4, "`let vertex`, `let float`", "neighbors"),
        arcs(3, "`let vertex`, `let float`", "in_neighbors"),
        compound(5, "for (`let vertex` in `graph`) {`body`}").looping(1).over_vertices(),
        compound(4, all_arcs).looping(50).over_vertices(),
        compound(3, relaxation).looping(50).over_vertices().serial().exposing("int", "`0`[`6`]"),
    ]
}
