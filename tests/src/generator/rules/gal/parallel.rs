//! GAL's rules for the headers and claims of parallel loops.

use crate::generator::UNREACHABLE;
use crate::generator::parallel::{DISTINCT_HEADER, REPEATING_HEADER};
use crate::generator::rule::{Rule, rule, simple};
use crate::generator::rules::LENGTH;

pub fn rules() -> Vec<Rule> {
    let others = vec![
        rule(1, "private", "T `var T` = `T`; int `var int` = `int`;"),
        rule(1, "failure", "assert(`int` % 4 != 1, 'in iteration ' + to_string(^));").risky(),
    ];
    [headers(), reductions(), sums_that_wrap(), own_slots(), others].concat()
}

fn headers() -> Vec<Rule> {
    let distinct = |weight, template| rule(weight, DISTINCT_HEADER, template);
    vec![
        distinct(2, "`let int` in range(`int` % 5, `int` % 20)").looping(LENGTH),
        distinct(4, "`let int` in range(-3, 130)").looping(133),
        distinct(2, "`let int` in range(1100)").looping(1100),
        distinct(6, "`let vertex` in vertices(`graph`)").looping(1).over_vertices(),
        distinct(2, "`let vertex` in `graph`").looping(1).over_vertices(),
        distinct(3, "`let K` in `set<K>`").looping(LENGTH).over_vertices(),
        distinct(4, "`let K`, `let T` in `map<K, T>`").looping(LENGTH).over_vertices(),
        rule(3, REPEATING_HEADER, "`let T` in `list<T>`").looping(LENGTH),
        rule(3, REPEATING_HEADER, "`let vertex` in all").looping(1).over_vertices(),
        rule(1, REPEATING_HEADER, "`let vertex`, `let float` in neighbors(`graph`, `vertex`)")
            .looping(5),
    ]
}

/// A body cannot check the size of what it reduces, so that is cut back after the loop.
fn reductions() -> Vec<Rule> {
    let others = vec![
        rule(1, "reduce int", "$++;"),
        rule(2, "reduce int", "$ += `wide` / `divisor`;").risky(),
        rule(3, "reduce float", "$ += 1.0 / (`int` + 0.1);"),
        rule(2, "reduce string", "$ += `key string`;"),
        rule(1, "reduce string", "$ min= `string`;"),
        rule(1, "reduce string", "$ max= `string`;"),
        rule(1, "after reduce string", "if (len($) > 40) { $ = to_string(len($)); }"),
        rule(1, "reduce set<K>", "add($, `key K`);"),
        rule(3, "reduce list<T>", "append($, `T`);"),
        rule(1, "reduce list<T>", "$ += `bool` ? [`T`] : [];"),
        rule(1, "reduce list<T>", "$ += prefix(`list<T>`, 2);"),
        rule(1, "before reduce list<T>", &fill_list()),
        rule(1, "after reduce list<T>", &format!("while (len($) > {LENGTH}) {{ pop($); }}")),
    ];
    let numeric = ["+=", "min=", "max="].into_iter().flat_map(|operator| {
        [("int", "`int` % 100"), ("float", "`float`")].into_iter().flat_map(move |(ty, operand)| {
            numeric_reductions(ty, &format!("{operator} {operand};"))
        })
    });
    let bitwise = ["|= 1 << `int` % 7 + 6;", "&= ~(`int` & 65);", "xor= `int` % 100;"]
        .into_iter()
        .flat_map(|change| numeric_reductions("int", change));
    numeric.chain(bitwise).chain(others).collect()
}

/// Sums whose partial values pass the ends of the ints, in a way that depends on how the
/// iterations are shared out.
fn sums_that_wrap() -> Vec<Rule> {
    const GREATEST: i64 = i64::MAX;
    let there_and_back = |sum: &str| {
        format!("{sum} += {GREATEST}; {sum}++; {sum} += `digit`; {sum} += -{GREATEST};")
    };
    let whole_loop = |declaration: &str, body: &str, shown: &str| {
        let header = "parallel for (turn in range(2 + 2 * `digit`))";
        let text = format!("if (true) {{ {declaration} {header} {{ {body} }} print({shown}); }}");
        simple(1, &text).costing(20).serial()
    };
    // The two keys differ and print alike. One sum overflows upwards, and the other downwards.
    let opposite_overflows = format!(
        r#"sums[|"a, 1, b", 2, "c"|] += {GREATEST}; sums[|"a", 1, "b, 2, c"|] += -{GREATEST};"#
    );
    let by_turns = |sum: &str| {
        format!(
            "if (turn % 2 == 0) {{ {sum} += {GREATEST}; }} \
             else {{ {sum}++; {sum} += -{GREATEST}; {sum} += -1; }}"
        )
    };
    vec![
        rule(2, "reduce int", &there_and_back("$")),
        rule(1, "reduce list<int>", &there_and_back("$[0]")),
        rule(
            2,
            "reduce map<K, int>",
            &format!("$[`key K`] += {GREATEST}; $[`0`]++; $[`0`] += -{GREATEST};"),
        ),
        whole_loop("int sums = `digit`;", &by_turns("sums"), "sums"),
        whole_loop("map<string, int> sums;", &by_turns("sums[to_string(turn / 4)]"), "sums"),
        whole_loop("map<edge, int> sums;", &opposite_overflows, &format!("\"{UNREACHABLE}\""))
            .risky(),
    ]
}

fn numeric_reductions(ty: &str, change: &str) -> [Rule; 4] {
    let list_kind = format!("reduce list<{ty}>");
    [
        rule(3, &format!("reduce {ty}"), &format!("$ {change}")),
        rule(3, &format!("reduce map<K, {ty}>"), &format!("$[`key K`] {change}")),
        rule(1, &list_kind, &format!("$[abs(`int`) % {LENGTH}] {change}")),
        rule(1, &list_kind, &format!("$[`int`] {change}")).risky(),
    ]
}

fn own_slots() -> Vec<Rule> {
    let skip_beyond_list = format!("if (^ < 0 || ^ >= {LENGTH}) {{ continue; }}");
    let drop_large_keys = "for (key in $) { if (abs(key) > 12) { remove($, key); } }";
    vec![
        rule(3, "K slot map<K, T>", "$[^] = `T`;").exposing("T", "$[^]"),
        rule(2, "K slot map<K, T>", "if (`bool`) { $[^] = `T`; }"),
        rule(1, "K slot map<K, T>", "`@T` = $[^];").exposing("T", "$[^]").risky(),
        rule(2, "K slot map<K, int>", "$[^] `sign`= `digit`; $[^] `bound`= `int`;"),
        rule(1, "after int slot map<int, T>", drop_large_keys),
        rule(3, "int slot list<T>", &format!("{skip_beyond_list} $[^] = `T`;"))
            .exposing("T", "$[^]"),
        rule(2, "int slot list<T>", &skip_beyond_list).exposing("T", "$[^]"),
        rule(1, "int slot list<T>", "$[^] = `T`;").risky(),
        rule(1, "before int slot list<T>", &fill_list()),
    ]
}

fn fill_list() -> String {
    format!("for (i in range(len($), {LENGTH})) {{ append($, `T`); }}")
}
