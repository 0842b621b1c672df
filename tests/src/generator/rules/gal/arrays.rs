//! Counted loops over lists of numbers and their rows, which compiled code hoists checks from and runs
//! on vectors. Each rule is a block with names of its own.

use crate::generator::rule::{Rule, rule, simple, tokens};

pub fn rules() -> Vec<Rule> {
    let mut rules = Vec::new();
    for (ty, number) in [("int", "whole"), ("float", "real")] {
        let program = |seed: &str, range: &str| {
            format!(
                "if (true) {{ list<{ty}> xs = transform(range(16), n => to_{ty}(n * 7 % 11 - `digit`)); \
                 list<{ty}> ys = `second row`; list<list<{ty}>> rows = `rows`; auto saved = rows; \
                 {ty} total = {seed}; {ty} x = `{number} seed`; xs[`digit`] = {seed}; \
                 for (a in range(3)) {{ for (k in range(1, 3)) {{ `snapshot` \
                 {range} {{ `{number} step` `{number} step` }} }} }} \
                 print(xs, ys, rows, saved, total); }}"
            )
        };
        let seed = format!("`{number} seed`");
        rules.extend([
            simple(8, &program(&seed, "`safe range`")).costing(80).serial(),
            simple(2, &program(&format!("`{ty}`"), "`any range`")).costing(80).serial().risky(),
        ]);
        let (step, cell) = (format!("{number} step"), format!("`{number} term`"));
        let steps = [
            format!("`cell` = {cell};"),
            "`cell` += x;".to_owned(),
            format!("`cell` min= {cell};"),
            format!("`cell` max= {cell};"),
            format!("rows[a][j] = min(rows[a][j], {cell});"),
            format!("if ({cell} > {cell}) {{ xs[j] = x; }} else {{ xs[j] -= 1; }}"),
            format!("rows[k - 1][j] = {cell};"),
            "if (ys[j] > total) { total = ys[j]; x = j; }".to_owned(),
            format!("total += {cell};"),
            format!("total max= {cell};"),
            "if (`cell` > x) { total += 1; }".to_owned(),
            "if (`cell` == x) { break; }".to_owned(),
            "ys[j] = xs[j] > x;".to_owned(),
        ];
        rules.extend(steps.iter().map(|text| rule(2, &step, text)));
        rules.push(rule(12, &step, ""));
        let terms =
            ["x", "j", "`cell`", "`cell` - x", "`cell` + `read`", "x - `read`", "max(`cell`, x)"];
        rules.extend(terms.map(|text| rule(1, &format!("{number} term"), text)));
    }
    let alike = |kind, texts: &[&str]| texts.iter().map(|it| rule(1, kind, it)).collect::<Vec<_>>();
    rules.extend(
        [
            alike(
                "whole term",
                &["(`cell` ^ `read`) & 255", "`cell` * 3 % 17", "popcount(`cell`)"],
            ),
            alike("real term", &["`cell` * x", "`cell` / `read`", "sqrt(`cell`)", "-abs(`cell`)"]),
            tokens("whole seed", "0 1 2 -3"),
            tokens("real seed", "0.0 0.1 2.0 -3.5"),
            alike("second row", &["xs", "reverse(xs)"]),
            alike(
                "rows",
                &["[xs, ys, xs]", "repeat(ys, 3)", "[reverse(xs), reverse(ys), xs + ys]"],
            ),
            alike("snapshot", &["", "saved = rows;", "saved[0] = rows[a];", "ys = xs;"]),
            alike(
                "cell",
                &["xs[`subscript`]", "ys[j]", "rows[a][`subscript`]", "rows[k][j]", "xs[j]"],
            ),
            alike("read", &["`cell`", "rows[a][k + 3]", "xs[k + 4]", "ys[15 - j]"]),
            alike("subscript", &["j", "j + 1", "j - 1", "j + k", "j - k", "a + j", "4 + j"]),
            alike(
                "safe range",
                &[
                    "for (j in range(2, 12))",
                    "for (j in range(2, 3 + `digit`))",
                    "for (int j = 11; j > 1; j--)",
                    "for (int j = 11 - a; j >= 2; j--)",
                    "for (int j = k + 1; j <= 11; j++)",
                ],
            ),
            alike("any range", &["`safe range`", "for (j in range(3 - a, 12 + a + k))"]),
        ]
        .concat(),
    );
    rules
}
