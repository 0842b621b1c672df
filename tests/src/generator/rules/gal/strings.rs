//! GAL's own rules for strings. What could make one much longer is cut back with `prefix`.

use crate::generator::rule::{Rule, compound, library, rule, simple};
use crate::generator::rules::LENGTH;

pub fn rules() -> Vec<Rule> {
    vec![
        rule(1, "string", r#"" Añ b`digit`  ß€ ""#),
        rule(1, "string", "(`string` + 'xé')[`digit` % 2]"),
        rule(1, "string", "`string`[`int`]").risky(),
        rule(1, "string", "inner(`string`, `digit` % 3, `digit` % 3)"),
        rule(1, "string", "`string`[`nudge`:]").risky(),
        rule(1, "string", "trim(`string`)"),
        rule(1, "string", "lower(`string`)"),
        rule(1, "string", "upper(`string`)"),
        rule(1, "string", "reverse(`string`)").costing(5),
        rule(1, "string", "prefix(replace(`string`, `key string`, `string`), 20)"),
        rule(1, "string", "prefix(join(`list<T>`, `string`), 20)").costing(LENGTH),
        rule(1, "int", "find(`string`, `string`)"),
        rule(1, "int", "ord((`string` + 'é')[0])"),
        rule(1, "string", "chr(mod(`int`, 0x300) + 0x21)"),
        simple(1, "(`@string`, _) = split(`string`);").risky(),
        rule(1, "bool", "(`string` in `string`)"),
        rule(1, "bool", "(starts_with(`string`, `string`) || ends_with(`0`, `1`))"),
        rule(2, "bool", "(`character` == `character`)"),
        rule(1, "bool", "(`character` <= `character`)"),
        rule(2, "character", "(`string` + 'xé')[`digit` % 2]"),
        rule(1, "character", "chr(0x78 + `digit` % 2)"),
        rule(1, "character", "'x'"),
        rule(1, "character", "'é'"),
        rule(1, "character", "'xé'"),
        rule(1, "list<string>", "split(`string`)"),
        rule(1, "list<string>", "split(`string`, `key string`)"),
        rule(1, "list<string>", "sorted(`string`)").costing(LENGTH),
        compound(2, "for (`let string` in `string`) {`body`}").looping(LENGTH),
        library(r#"write("text.txt", join(`list<string>`, '\n')); print(lines("text.txt"));"#)
            .costing(1000),
    ]
}
