//! Changes a list, a string or a graph while a view of it is live, and a view while its owner is.
//!
//! All modes share the runtime, so each rule checks for itself that the other side has not changed.

use crate::generator::UNREACHABLE;
use crate::generator::rule::{Rule, compound, rule, simple};

/// One more element, added while the list is still in use: an extension, if the list is long.
pub const LONGER: &str =
    "auto longer(auto l) { auto more = append(l, l[1]); return len(l) > 64 ? l : more; }";
/// Passes a growing path down a recursion, and takes a second branch on the way back.
pub const CLIMB: &str = "string climb(auto path, int depth) { \
    if (depth <= 0) { return to_string(path); } \
    string deep = climb(depth % 3 == 0 ? [path[depth]] + path : append(path, path[depth]), depth - 1); \
    return deep + to_string(append(path, path[0])[len(path) - 1:]); }";

pub fn rules() -> Vec<Rule> {
    [lists(), strings(), rows(), in_parallel()].concat()
}

/// Makes the change, which may hold a body. `2` is a string that remembers what `kept` showed before.
fn unchanged(kept: &str, change: &str) -> String {
    format!(
        "`2` = to_string({kept}); {change} \
         if (to_string({kept}) != `2`) {{ print('{UNREACHABLE}'); }}"
    )
}

/// Each way to make the view `1` from `0`, with each of them as the one that changes.
fn lists() -> Vec<Rule> {
    let views = [
        "`1` = `0`[`digit`:len(`0`) - `digit`];",
        "`1` = append(`0`, `T`);",
        "`1` = [`T`, `T`] + `0`;",
        "`0` = longer(`0`); `1` = append(`0`, `T`);",
        "`0` = longer(`0`); `1` = ([`T`] + `0`)[`digit`:];",
    ];
    let change = "if (`bool`) { X = append(X, `T`); } else if (`bool`) { X = [`T`] + X; } \
        else if (`bool`) { X[20] = `T`; } else if (`bool`) { X = X[1:]; } \
        else { X = X[:len(X) - 1] + [`T`]; } `body`";
    let mut rules = vec![
        rule(2, "long list<T>", "longer(`long list<T>`)"),
        rule(2, "list<T>", "inner(append(`#list<T>`, `T`), `digit` % 2, 1)"),
        rule(2, "list<T>", "prefix([`T`] + `#list<T>`, max(len(`1`), 1))"),
        simple(2, "print(climb(`long list<T>`, 2 * `digit`));").costing(200).serial(),
    ];
    for view in views {
        for (owner, viewer, changed, kept) in
            [("var", "let", "`0`", "`1`"), ("let", "var", "`1`", "`0`")]
        {
            let template = format!(
                "list<T> `{owner} list<T>`; list<T> `{viewer} list<T>`; string `own string`; \
                 `0` = `long list<T>`; {view} {} `show 0` `show 1`",
                unchanged(kept, &change.replace('X', changed))
            );
            rules.push(compound(1, &template).costing(100).serial());
        }
    }
    rules
}

/// A part of over 128 bytes is a view. Other rules expect short strings, so they see none of these.
fn strings() -> Vec<Rule> {
    let start = "string `own string`; string `own string`; string `own string`; \
        `0` = join(range(`digit`, 90), `bool` ? 'é' : ' '); \
        `1` = `bool` ? `0`[`digit`:len(`0`) - `digit` % 2] : trim(`0`[1:]);";
    // The view outlives its owner's variable, and turns full circle.
    let rotation = "`0` = `1`[:0]; for (`own int` in range(len(`1`))) { `1` = `1`[1:] + `1`[0]; }";
    let changes = [
        ("`1`", "`0` += `string`;"),
        ("`0`", "`1` += `string`; `1` = `1`[2:];"),
        ("`1` + '.'", rotation),
    ];
    let check = |(kept, change)| {
        let template = format!("{start} {} print(`0`, `1`, `1`[77]);", unchanged(kept, change));
        simple(1, &template).costing(300).serial()
    };
    changes.map(check).to_vec()
}

/// A row of over 32 neighbours is a view, in a graph that has not just been edited.
fn rows() -> Vec<Rule> {
    let start = "graph `own graph`; list<vertex> `own list`; string `own string`; \
        vertex `own vertex` = add_vertex(`0`, 'hub'); for (`own int` in range(40)) { \
        add_edge(`0`, 'hub', 'rim' + to_string(`5`)); add_edge(`0`, 'rim' + to_string(`5`), 'hub'); } \
        `0` = reverse(`0`); `1` = `bool` ? neighbors(`0`, `3`) : in_neighbors(`0`, `3`); \
        if (`bool`) { `1` = `1`[`digit` % 4:]; }";
    let of_graph = "if (`bool`) { remove_edge(`0`, `3`, `1`[`digit`]); remove_edge(`0`, `1`[3], `3`); } \
        else if (`bool`) { add_edge(`0`, `3`, `3`); } else { remove_vertex(`0`, `1`[`digit`]); }";
    let of_row = "if (`bool`) { `1`[`digit`] = `3`; } else { `1` = [`3`] + `1`[:35] + [`3`]; }";
    let both_rows = "(neighbors(`0`, `3`), in_neighbors(`0`, `3`))";
    let check = |(kept, change)| {
        let template = format!("{start} {} print(`1`, edges(`0`));", unchanged(kept, change));
        simple(1, &template).costing(300).serial()
    };
    [("`1`", of_graph), (both_rows, of_row)].map(check).to_vec()
}

/// Views that a parallel loop makes, of its own objects and of older ones, and that outlive it.
fn in_parallel() -> Vec<Rule> {
    let template = "list<int> `own list<int>` = `long list<int>`; \
        string `own string` = join(`0`, 'éé')[1:]; \
        list<list<int>> `own list` = repeat(`0`, 40); \
        list<string> `own list` = repeat(`2`, 40); \
        parallel for (`own int` in range(40)) { \
        `4`[`8`] = `8` % 3 == 0 ? `0`[`8` % 7:] : longer(longer(append(`0`, `8`)))[`8` % 2:]; \
        `6`[`8`] = (`8` % 2 == 0 ? `2` : `2` + to_string(`8`))[`8`:]; } \
        `0`[9] = -1; `2` += '.'; append(`4`[`digit`], 5); `6`[`digit`] += '.'; print(`0`, `2`, `4`, `6`);";
    vec![simple(1, template).costing(500).serial()]
}
