//! The operators on an int's bits. `xor` stands for `^`, which marks a parallel loop's variable.

use crate::generator::rule::{Rule, rule, simple, tokens};

pub fn rules() -> Vec<Rule> {
    let rules = vec![
        rule(2, "int", "mod((`int` `bitwise` `int`), 1009)"),
        rule(1, "int", "mod((`wide` `bitwise` `wide`), 1009)"),
        rule(1, "int", "(`narrow int` `bitwise` `narrow int`)"),
        rule(1, "int", "(~`int`)"),
        rule(1, "int", "(`int` >> `count`)"),
        rule(1, "int", "mod((`wide` `shift` `count`), 1009)"),
        rule(1, "int", "mod((`narrow int` `shift` `narrow int`), 1009)").risky(),
        rule(1, "int", "mod((`int` `shift` `wild count`), 1009)").risky(),
        rule(1, "int", "popcount(`wide`)"),
        rule(1, "int", "trailing_zeros(`int`)"),
        rule(1, "wide", "(`int` << `count`)"),
        rule(2, "bool", "(`narrow int` `bitwise` `narrow int` `order` `digit`)"),
        rule(1, "bool", "(`narrow int` `shift` `count` `order` `narrow int`)"),
        rule(1, "count", "(`int` & 63)"),
        rule(1, "count", "popcount(`int` & 255)"),
        rule(1, "wild count", "`wide`"),
        rule(1, "wild count", "trailing_zeros(`int`)"),
        rule(2, "wild count", "((`int` & 3) + 61)"),
        // Range analysis knows the bounds of these.
        rule(3, "narrow int", "(`int` & `digit`)"),
        rule(1, "narrow int", "((`int` & 7) + `nudge`)"),
        rule(1, "narrow int", "(`wide` >> 61)"),
        rule(1, "narrow int", "((`int` & 3) << (`int` & 1))"),
        rule(1, "narrow int", "`digit`"),
        simple(2, "`@int` `bitwise`= `narrow int`;"),
        simple(1, "`@int` >>= `count`;"),
        simple(1, "`@int` <<= `count`; `0` %= 1009;"),
        simple(2, "if (len(`#list<T>`) > `digit`) { `@T` = `0`[`int` & `1`]; }"),
        simple(2, "if (len(`#list<T>`) > `digit`) { `@T` = `0`[`narrow int` `bitwise` `narrow int`]; }")
            .risky(),
        // The count leaves its range only once the loop is hot.
        simple(2, "for (`own int` in range(-6, 64 + `nudge`)) { `@int` = mod((`int` `shift` max(`0`, 0)), 1009); }")
            .costing(20)
            .risky(),
    ];
    let words = [
        tokens("bitwise", "& | xor"),
        tokens("shift", "<< >>"),
        tokens("count", "0 1 31 32 62 63"),
        tokens("wild count", "(-1) 64 4294967296"),
    ];
    [rules, words.concat()].concat()
}
