//! Lists, which some languages call arrays or paths.

use super::LENGTH;
use crate::generator::rule::{OVERRIDING, Rule, compound, rule, simple};

pub fn indexing() -> Vec<Rule> {
    let upwards = "int `let int` = 0; while (`0` < len(`#list<T>`) && `0` < 20)";
    let rules = vec![
        rule(3, "int", "len(`list<T>`)"),
        rule(1, "int", "mod(sum(`list<int>`), 1009)").costing(3),
        rule(1, "int", "`bound`(`#list<int>`)").costing(3).risky(),
        rule(2, "T", "`#list<T>`[`int` + `nudge`]").risky(),
        simple(8, "if (len(`@list<T>`) > 0) { `0`[mod(abs(`#int`), len(`0`))] = `T`; }"),
        simple(4, "if (len(`#list<T>`) > 0) { `@T` = `0`[mod(abs(`int`), len(`0`))]; }"),
        // The two indices may be one, and the two lists too.
        simple(
            4,
            "if (len(`@list<T>`) > 2 && len(`@list<T>`) > 2) \
             { `0`[1] = `T`; `1`[mod(abs(`#int`), 3)] = `T`; `@T` = `0`[1]; }",
        ),
        simple(2, "`@list<T>`[`int` + `nudge`] = `T`;").risky(),
        compound(3, "if (len(`#list<T>`) > `digit`) {`body`}").exposing("T", "`0`[`1`]"),
        compound(3, "int `let int` = `int`; if (`0` > -1 && `0` < len(`#list<T>`)) {`body`}")
            .exposing("T", "`4`[`0`]"),
        compound(6, &format!("{upwards} {{`body` `0` = `0` + 1; }}"))
            .stepping_last(LENGTH)
            .exposing("T", "`2`[`0`]"),
        compound(3, "int `let int` = len(`#list<T>`); while (`0` > 0) { `0` = `0` - 1; `body` }")
            .looping(LENGTH)
            .exposing("T", "`1`[`0`]"),
    ];
    [rules, near_the_ends()].concat()
}

/// Subscripts that are just inside a list, or just outside.
fn near_the_ends() -> Vec<Rule> {
    let templates = [
        "int `own int` = `nudge`; while (`0` `below` len(`#list<T>`)) { `@T` = `4`[`0`]; \
         `0` = `0` + 1; }",
        "int `own int` = 0; while (`0` < len(`#list<T>`)) { `@T` = `2`[`0` + `nudge`]; \
         `0` = `0` + 1; }",
        "int `own int` = len(`#list<T>`) + `nudge`; while (`nudge` `below` `0`) \
         { `@T` = `1`[`0`]; `0` = `0` - 1; }",
        "if (`digit` `below` len(`#list<T>`)) { `@T` = `2`[`0` + `nudge`]; }",
        "if (len(`#list<T>`) > 0) { `@T` = `0`[mod(`int`, len(`0`))]; }",
    ];
    templates.map(|template| simple(4, template).costing(LENGTH).risky()).to_vec()
}

/// For the languages whose lists get a size when declared, and do not print.
pub fn arrays(elements: &[&str]) -> Vec<Rule> {
    let each = |statements: &str| format!("while (`0` < len($)) {{ {statements} `0` = `0` + 1; }}");
    let show = format!("int `own int` = 0; {}", each("T `own T` = $[`0`]; `show 2`"));
    let mut rules = vec![rule(OVERRIDING, "show list<T>", &show)];
    for ty in elements {
        let fill = format!(
            "int `let int` = 0; {ty}[`digit` + 2] `own list<{ty}>`; $ = `2`; {}",
            each(&format!("$[`0`] = `enter``{ty}`;"))
        );
        rules.push(rule(20, &format!("fill list<{ty}>"), &fill));
    }
    for ty in elements.iter().filter(|ty| !["vertex", "edge"].contains(ty)) {
        let resize = format!("{ty}[mod(abs(`int`), 9)] `own list<{ty}>`; `@list<{ty}>` = `1`;");
        rules.push(simple(3, &resize));
    }
    rules
}
