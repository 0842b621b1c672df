//! Variables of any type, strings and vertices. `all` lists the vertices of the graph `world`, and
//! every `graph` has them all.

use crate::generator::rule::{Rule, compound, rule, simple};

pub fn variables() -> Vec<Rule> {
    vec![
        rule(12, "T", "`#T`"),
        simple(6, "T `var T` = `T`;"),
        simple(10, "`@T` = `T`;"),
        simple(2, "T `own T` = `@T`; `1` = `@T`; `3` = `0`;"),
        simple(6, "print(`int`);").costing(3).serial(),
        simple(4, "T `own T` = `T`; `show 0`").costing(40).serial(),
        compound(3, "T `own T` = `@T`; `body` `show 0`").costing(40).serial(),
        compound(2, "T `own T` = `@T`; `body` `1` = `0`;"),
        rule(2, "fill T", "$ = `T`;"),
        rule(1, "show T", "print($);"),
    ]
}

pub fn strings_and_vertices() -> Vec<Rule> {
    vec![
        rule(3, "string", r#""s`digit`""#),
        rule(1, "string", r#""""#),
        rule(1, "string", r#""é`digit`""#),
        rule(2, "string", "`key string`"),
        rule(1, "key string", r#""`digit`""#),
        rule(2, "key string", "to_string(`key int`)"),
        rule(1, "int", "len(`string`)"),
        rule(1, "int", "to_int(`string`)").risky(),
        rule(2, "bool", "(`string` `order` `string`)"),
        rule(3, "vertex", "all[`digit`]"),
        rule(6, "vertex", "all[mod(abs(`int` * 37), len(all))]"),
        rule(1, "vertex", "find_vertex(`graph`, to_string(`digit`))"),
        rule(1, "key vertex", "`vertex`"),
        rule(1, "bool", "(`vertex` `equality` `vertex`)"),
        rule(4, "graph", "world"),
        rule(1, "int", "num_edges(`graph`)").costing(5),
    ]
}

/// `+` on strings, which only GPL lacks.
pub fn joined_strings() -> Vec<Rule> {
    vec![
        rule(2, "string", "(`key string` + `key string`)"),
        simple(2, "if (len(`@string`) < 40) { `0` = `0` + `key string`; }"),
    ]
}
