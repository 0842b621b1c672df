//! Arithmetic and comparisons. A `wide` is an int of any size, unlike an `int`.

use crate::generator::rule::{Rule, rule, simple, tokens};

pub fn ints() -> Vec<Rule> {
    let rules = vec![
        rule(8, "int", "`#int`"),
        rule(5, "int", "`digit`"),
        rule(1, "int", "(-`digit`)"),
        rule(5, "int", "(`int` `sign` `digit`)"),
        rule(2, "int", "(`digit` `sign` `int`)"),
        rule(5, "int", "mod((`int` `sign` `int`), 1009)"),
        rule(3, "int", "mod(`int` * `int`, 1009)"),
        rule(2, "int", "div(`int`, `divisor`)"),
        rule(2, "int", "mod(`int`, `divisor`)"),
        rule(1, "int", "div(`int`, (mod(`int`, 5) * 2 + 1))"),
        rule(1, "int", "mod(div(`wide`, (abs(`int`) + 2)), 1009)"),
        rule(1, "int", "mod(div(`wide`, (`digit` + 2)), 1009)"),
        rule(1, "int", "(-`int`)"),
        rule(1, "int", "abs(`int`)"),
        rule(2, "int", "`bound`(`int`, `int`)"),
        rule(1, "int", "random(`digit` + 1)").serial(),
        rule(1, "int", "`wide`").risky(),
        rule(2, "int", "(`int` `ring` `int`)").risky(),
        rule(2, "int", "mod((`extreme` `ring` mod(`int`, (`digit` + 1))), 1009)").risky(),
        rule(1, "int", "mod((`wide` `ring` `wide`), 1009)").risky(),
        rule(1, "int", "mod(div(`wide`, (mod(abs(`int`), 4) + `nudge`)), 1009)").risky(),
        rule(1, "int", "mod(`int`, mod(`int`, 7))").risky(),
        rule(1, "wide", "`extreme`"),
        rule(2, "wide", "(`extreme` * arg_count())"),
        rule(1, "key int", "mod(`int`, 12)"),
        rule(1, "fill int", "$ = `digit`;"),
        rule(3, "fill int", "$ = `digit` * `digit` - `digit` * arg_count();"),
        simple(4, "`@int` = `int`;"),
        simple(8, "trace = mod((mod(`int`, 1009) + trace * 31), 1000003);").serial(),
    ];
    let words = [
        tokens("digit", "0 1 2 3 4 5 6 7 8 9"),
        tokens("nudge", "(-2) (-1) 0 0 1 2"),
        tokens("divisor", "1 2 3 4 7 8 64 1000 (-1) (-2) (-8) 2147483647"),
        tokens("extreme", "2147483647 2147483640 (-2147483647-1) 65536"),
        tokens("sign", "+ -"),
        tokens("ring", "+ - *"),
        tokens("bound", "min max"),
    ];
    [rules, words.concat(), late_failures()].concat()
}

/// Loops whose arithmetic goes wrong only once they are hot at every threshold.
fn late_failures() -> Vec<Rule> {
    let expressions = [
        "((`limit` - 70) + `0`)",
        "((70 - `limit`) - `0`)",
        "(`0` * div(`limit`, 70))",
        "(div(`limit`, (-70)) * `0`)",
        "div((-`limit` - 1), (`0` `sign` 71))",
        "mod(`int`, (70 - `0`))",
    ];
    let counting = |expression: &str| {
        let step = format!("`@int` = mod({expression}, 1009); `0` = `0` + 1;");
        let template = format!("int `own int` = 0; while (`0` < 73 + `nudge`) {{ {step} }}");
        simple(3, &template).costing(20).risky()
    };
    let limits = [
        rule(1, "greatest", "2147483647"),
        rule(1, "limit", "`greatest`"),
        rule(1, "limit", "(`greatest` * arg_count())"),
    ];
    [&expressions.map(counting)[..], &limits].concat()
}

pub fn beyond_32_bits() -> Vec<Rule> {
    let greatest = "9223372036854775807 9223372036854775800 4611686018427387904";
    let others = "(-9223372036854775807-1) (-9223372036854775800) 2147483648 9007199254740992";
    [
        tokens("extreme", greatest),
        tokens("extreme", others),
        tokens("divisor", "4294967296"),
        vec![rule(100, "greatest", "9223372036854775807")],
    ]
    .concat()
}

pub fn conditions() -> Vec<Rule> {
    let rules = vec![
        rule(8, "bool", "(`int` `order` `int`)"),
        rule(5, "bool", "(`#int` `order` `digit`)"),
        rule(5, "bool", "(mod(`int`, (`digit` + 2)) == 0)"),
        rule(1, "bool", "(`int` `order` `wide`)"),
        rule(2, "bool", "(`bool` && `bool`)"),
        rule(2, "bool", "(`bool` || `bool`)"),
        rule(1, "bool", "(!`bool`)"),
        rule(1, "bool", "true"),
        rule(1, "bool", "false"),
    ];
    [rules, tokens("order", "< > == !="), tokens("equality", "== !="), tokens("below", "<")]
        .concat()
}

/// The operators that only YAGL lacks.
pub fn shorthands() -> Vec<Rule> {
    let update = simple(6, "`@int` `sign`= mod(`int`, 100);");
    [vec![update], tokens("order", "<= >="), tokens("below", "<=")].concat()
}

/// Assignments that yield a value, which only d.o.t.s. lacks.
pub fn nested_assignments() -> Vec<Rule> {
    vec![rule(1, "int", "(`@int` = `int`)")]
}

pub fn floats() -> Vec<Rule> {
    let count = "if (`0` `order` `2`) { trace = trace + `digit` + 1; }";
    let comparisons = format!(
        "float `own float` = `odd float`; float `own float` = `float`; int `own int` = 0; \
         while (`4` < 70) {{ {count} {count} {count} `4` = `4` + 1; }}"
    );
    let rules = vec![
        rule(4, "float", "`digit`.25"),
        rule(2, "float", "`special`"),
        rule(3, "float", "to_float(`int`)"),
        rule(1, "float", "to_float(`wide`)"),
        rule(6, "float", "(`float` `arithmetic` `float`)"),
        rule(1, "float", "(-`float`)"),
        rule(2, "float", "`bound`(`float`, `float`)"),
        rule(1, "float", "abs(`float`)"),
        rule(1, "float", "sqrt(`float`)"),
        rule(1, "float", "floor(`float`)"),
        rule(1, "float", "pow(exp(`float`), log(`float`))"),
        rule(2, "float", "sum(`list<float>`)").costing(3),
        rule(1, "int", "to_int(`float`)").risky(),
        rule(1, "string", "to_string(`float`)"),
        rule(4, "bool", "(`float` `order` `float`)"),
        rule(2, "bool", "(!(`float` `order` `float`))"),
        rule(2, "fill float", "$ = `odd float`;"),
        rule(2, "float", "`odd float`"),
        rule(1, "odd float", "(`special` * to_float(arg_count()))"),
        rule(1, "odd float", "(0.0 / to_float(arg_count() - 1))"),
        simple(6, &comparisons).costing(20).serial(),
    ];
    let special = "0.0 (-0.0) (1.0/0.0) (-1.0/0.0) (0.0/0.0) 3.0e38 1.0e-45 16777217.0 0.1";
    [rules, tokens("special", special), tokens("arithmetic", "+ - * /")].concat()
}

/// For floats of 64 bits, which have a remainder too.
pub fn doubles() -> Vec<Rule> {
    let mixed = rule(2, "float", "(`int` `arithmetic` `float`)");
    [
        vec![mixed],
        tokens("special", "INF 1e308 5e-324 9007199254740993.0"),
        tokens("arithmetic", "%"),
    ]
    .concat()
}
