//! Branches, and loops that count.

use super::LENGTH;
use crate::generator::rule::{Rule, compound, rule, simple};

pub fn branches() -> Vec<Rule> {
    vec![
        compound(8, "if (`bool`) {`body`}"),
        compound(4, "if (`bool`) { `@T` = `T`; } else {`body`}"),
        compound(2, "bool `let bool` = `bool`; if (`0`) { `@int` = `int`; } if (!`0`) {`body`}"),
        simple(4, "if (`bool`) { `@int` = `1` `sign` `digit`; }"),
        simple(3, "if (`bool`) { `@T` = `#T`; } else { `@int` = `#int`; }"),
        simple(1, "if (`int` == 9) { exit(`digit`); }").risky().serial(),
    ]
}

pub fn while_loops() -> Vec<Rule> {
    let counting = |weight, start: &str, end: &str, step: &str| {
        let head = format!("int `let int` = {start}; while (`0` `below` {end})");
        compound(weight, &format!("{head} {{`body` `0` = `0` + {step}; }}"))
    };
    vec![
        counting(6, "`nudge`", "`digit`", "1").stepping_last(6),
        counting(4, "mod(`int`, 5)", "mod(`int`, 20)", "1").stepping_last(LENGTH),
        counting(3, "-3", "90", "`digit` + 1").stepping_last(40),
        compound(3, "int `let int` = 12; while (`0` > 0) { `0` = `0` - 1; `body` }").looping(12),
        compound(
            2,
            "int `let int` = 0; bool `own bool` = true; \
             while (`1`) { `0` = `0` + 1; `1` = `0` < 9 && (`0` < 3 || `bool`); `body` }",
        )
        .looping(9),
    ]
}

/// `break` and `continue`.
pub fn jumps() -> Vec<Rule> {
    vec![
        rule(1, "jump", "`break`"),
        rule(1, "jump", "`continue`"),
        rule(1, "break", "if (`bool`) { break; }"),
        rule(1, "continue", "if (`bool`) { continue; }"),
    ]
}

/// For ints that fail at 64 bits.
pub fn three_part_loops() -> Vec<Rule> {
    let counting = |weight, header: &str| {
        compound(weight, &format!("int `let int`; for ({header}) {{`body`}}"))
    };
    vec![
        counting(4, "`0` = `nudge`; `0` `below` `digit`; `0` += 1").looping(6),
        counting(2, "`0` = 30; `0` >= `nudge`; `0` -= `digit` + 1").looping(LENGTH),
        counting(1, "`0` = 9223372036854775800; `0` > 0; `0` += 1").looping(8).risky(),
        counting(1, "`0` = -9223372036854775800; `0` < 0; `0` -= 2").looping(8).risky(),
        counting(4, "`0` = 0; `0` < len(`#list<T>`) && `0` < 16; `0` += 1")
            .looping(LENGTH)
            .exposing("T", "`3`[`0`]"),
    ]
}

/// `for (x in c)`.
pub fn for_each_loops() -> Vec<Rule> {
    let indexing = |weight, start: &str, end: &str, index: &str| {
        compound(
            weight,
            &format!("for (`let int` in range({start}, len(`#list<T>`){end})) {{`body`}}"),
        )
        .looping(LENGTH)
        .exposing("T", &format!("`1`[`0`{index}]"))
    };
    vec![
        compound(5, "for (`let int` in range(0, `digit`)) {`body`}").looping(6),
        compound(4, "for (`let int` in range(mod(`int`, 5), mod(`int`, 20))) {`body`}")
            .looping(LENGTH),
        compound(2, "for (`let int` in range(0, 150)) {`body`}").looping(150),
        compound(8, "for (`let T` in `list<T>`) {`body`}").looping(LENGTH),
        compound(3, "for (`let vertex` in all) {`body`}").looping(1).over_vertices(),
        indexing(6, "0", "", ""),
        indexing(2, "1", "", " - 1"),
        indexing(2, "0", " - 1", " + 1"),
        indexing(2, "0", " + 1", "").risky(),
        indexing(2, "0", "", " + 1").risky(),
    ]
}
