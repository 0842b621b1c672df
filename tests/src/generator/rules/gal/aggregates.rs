//! Tuples and structs. A field of one in scope is a place like any other, so the rules for its own
//! type read and change it. These make the whole, take it apart, and order it.

use super::GAL;
use crate::generator::parallel::REPEATING_HEADER;
use crate::generator::rule::{Rule, compound, rule, simple};
use crate::generator::rules::LENGTH;
use crate::generator::types::{Field, fields, holds_any, struct_name};

pub fn rules() -> Vec<Rule> {
    let aggregates = GAL.container_types.iter().filter(|ty| !fields(ty).is_empty());
    let of_one_type = |&ty: &&'static str| {
        let all = [making(ty), widening(ty), unpacking(ty), in_containers(ty), ordering(ty)];
        all.concat().into_iter().map(move |rule| rule.only_with(ty))
    };
    aggregates.flat_map(of_one_type).chain(for_any_type()).collect()
}

fn for_any_type() -> Vec<Rule> {
    vec![
        rule(1, "T", "(`T`, `int`)[0]"),
        rule(1, "T", "(`string`, (`float`, `T`))[1][1]"),
        simple(4, "(`@T`, `@T`) = (`1`, `0`);"),
        simple(2, "(`@T`, (_, `@int`)) = (`T`, (`T`, `int`));"),
        simple(2, "auto (`var T`, `var T`) = (`#T`, `2`);"),
        simple(
            3,
            "if (len(`@list<T>`) > 2) { int `own int` = mod(abs(`int`), 3); \
             (`0`[`1`], `0`[2]) = (`0`[2], `0`[`1`]); }",
        ),
        // The later parts of a key have so few values that a map of such keys stays small.
        rule(1, "later key int", "mod(`int`, 2)"),
        rule(1, "later key string", "('k' + to_string(mod(`int`, 2)))"),
        rule(1, "later key string", "'k0'"),
        rule(1, "later key vertex", "all[`digit` % 2]"),
        rule(1, "later key edge", r#"|"a", `digit` % 2, "b"|"#),
    ]
}

fn making(ty: &str) -> Vec<Rule> {
    let mut rules = vec![rule(8, ty, &literal(ty, |_, part| format!("`{part}`")))];
    if GAL.key_types.contains(&ty) {
        let key =
            |index, part: &str| format!("`{}key {part}`", ["later ", ""][(index == 0) as usize]);
        rules.push(rule(1, &format!("key {ty}"), &literal(ty, key)));
    }
    if !holds_any(ty, &["vertex", "graph"]) {
        rules.push(simple(2, &format!("{ty} `var {ty}`;")));
    }
    let reads = fields(ty).into_iter().map(|it| rule(2, it.ty, &format!("`{ty}`{}", it.selector)));
    rules.into_iter().chain(reads).collect()
}

/// Ints where the fields are floats.
fn widening(ty: &str) -> Vec<Rule> {
    if fields(ty).iter().all(|field| field.ty != "float") {
        return Vec::new();
    }
    let narrow = literal(ty, |_, part| format!("`{}`", if part == "float" { "int" } else { part }));
    vec![
        simple(3, &format!("`@{ty}` = {narrow};")),
        simple(2, &format!("auto `own {ty}` = {narrow}; `@{ty}` = `0`;")),
        simple(2, &format!("if (len(`@list<{ty}>`) < 16) {{ append(`0`, {narrow}); }}")),
        rule(2, ty, &format!("(`bool` ? {narrow} : `{ty}`)")),
        rule(2, &format!("list<{ty}>"), &format!("[{narrow}, `{ty}`]")),
        rule(1, "bool", &format!("({narrow} `equality` `{ty}`)")).costing(10),
    ]
}

fn unpacking(ty: &str) -> Vec<Rule> {
    let pattern = |prefix: &str| each_field(ty, |_, part| format!("`{prefix}{part}`"));
    let mut rules = vec![
        simple(4, &format!("auto ({}) = `{ty}`;", pattern("var "))),
        simple(4, &format!("({}) = `{ty}`;", pattern("@"))),
        rule(
            2,
            "list<int>",
            &format!("transform(`list<{ty}>`, ({}) => `lambda int`)", pattern("param ")),
        )
        .costing(LENGTH),
    ];
    let names = pattern("let ");
    for header in [
        format!("{names} in `list<{ty}>`"),
        format!("{names} in `set<{ty}>`"),
        format!("({names}), `let T` in `#map<{ty}, T>`"),
        format!("`let K`, ({names}) in `#map<K, {ty}>`"),
    ] {
        let serial = compound(4, &format!("for ({header}) {{`body`}}"));
        let both = [serial, rule(2, REPEATING_HEADER, &header)];
        rules.extend(both.map(|rule| rule.looping(LENGTH).over_vertices()));
    }
    // A pattern has at least two parts.
    if fields(ty).len() > 1 { rules } else { Vec::new() }
}

/// Changes one field of an element, which for a map may not be there yet.
fn in_containers(ty: &str) -> Vec<Rule> {
    let of_field = |Field { selector, ty: part }| {
        let change = match part {
            "int" => "`sign`= `digit`".to_owned(),
            "float" => "`bound`= `float`".to_owned(),
            _ => format!("= `{part}`"),
        };
        let element = format!("`0`[mod(abs(`#int`), len(`0`))]{selector}");
        let keyed = [
            simple(3, &format!("`@map<K, {ty}>`[`key K`]{selector} {change};")),
            rule(1, &format!("K slot map<K, {ty}>"), &format!("$[^]{selector} {change};"))
                .exposing(ty, "$[^]"),
        ];
        // A new entry's other fields would be the none vertex, or a graph with no vertices.
        let keyed =
            keyed.map(|it| if holds_any(ty, &["vertex", "graph"]) { it.risky() } else { it });
        let listed = simple(3, &format!("if (len(`@list<{ty}>`) > 0) {{ {element} {change}; }}"));
        keyed.into_iter().chain([listed])
    };
    fields(ty).into_iter().flat_map(of_field).collect()
}

fn ordering(ty: &str) -> Vec<Rule> {
    if holds_any(ty, &["set", "map", "heap", "graph", "edge"]) {
        return Vec::new();
    }
    let list = format!("list<{ty}>");
    let mut rules = vec![
        rule(5, "bool", &format!("(`{ty}` `order` `{ty}`)")),
        rule(2, ty, &format!("`bound`(`{ty}`, `{ty}`)")),
        rule(1, ty, &format!("`bound`(append(`{list}`, `{ty}`))")).costing(LENGTH),
        rule(2, &list, &format!("sorted(`{list}`)")).costing(LENGTH),
        rule(2, "int", &format!("lower_bound(sorted(`{list}`), `{ty}`)")).costing(LENGTH),
        rule(1, "list<K>", &format!("top(`#map<K, {ty}>`, `digit`)")).costing(50),
        rule(1, "list<T>", &format!("sorted(`list<T>`, `param T` => `lambda {ty}`)"))
            .costing(LENGTH),
        simple(3, &format!("sort(`@{list}`);")).costing(LENGTH),
        simple(3, &format!("`@{ty}` `bound`= `{ty}`;")),
        simple(3, &format!("`@map<K, {ty}>`[`key K`] `bound`= `{ty}`;")),
    ];
    for bound in ["min", "max"] {
        let change = format!("{bound}= `{ty}`;");
        rules.extend([
            rule(1, &format!("reduce {ty}"), &format!("$ {change}")),
            rule(2, &format!("reduce map<K, {ty}>"), &format!("$[`key K`] {change}")),
            rule(1, &format!("reduce {list}"), &format!("$[abs(`int`) % {LENGTH}] {change}")),
        ]);
    }
    rules
}

/// A value of the type, given the text for a field from its position and its type.
fn literal(ty: &str, part: impl Fn(usize, &str) -> String) -> String {
    format!("{}({})", struct_name(ty).unwrap_or_default(), each_field(ty, part))
}

fn each_field(ty: &str, part: impl Fn(usize, &str) -> String) -> String {
    let parts = fields(ty).into_iter().enumerate().map(|(index, field)| part(index, field.ty));
    parts.collect::<Vec<_>>().join(", ")
}
