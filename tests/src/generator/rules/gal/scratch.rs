//! Containers that are made anew or cleared on each trip of a loop, and so reuse their memory. Only the
//! optimiser makes scratch containers, so the reference runs without them.

use crate::generator::rule::{Rule, rule, simple};

pub fn rules() -> Vec<Rule> {
    let kinds = [
        ("set<vertex>", "all[n % len(all)]", "add(c, key);"),
        ("map<vertex, int>", "all[n % len(all)]", "c[key] += n;"),
        ("map<vertex, string>", "all[n % len(all)]", "c[key] += to_string(n);"),
        ("map<int, int>", "n * `stride` % 997", "c[key] += n;"),
        ("set<tuple<int, int>>", "(n % 7, n * `stride` % 13)", "add(c, key);"),
        ("map<string, list<int>>", "to_string(n % 41)", "append(c[key], n);"),
    ];
    let mut rules = Vec::new();
    for (ty, key, insertion) in kinds {
        // A test for the key must not vouch for it once the table has changed.
        let tested = format!(
            "if (key in c) {{ if (i % 2 == 0) {{ remove(c, key); }} {insertion} }} \
             else {{ {insertion} {insertion} }}"
        );
        for insertion in [insertion, &tested] {
            let trip = format!(
                "for (i in range(`size`)) {{ int n = i * `stride` + a; auto key = {key}; {insertion} `churn` }} \
                 for (k in c) {{ print(k); break; }} print(len(c), c);"
            );
            let start = "if (len(all) > 0)";
            let anew = format!("{start} {{ for (a in range(5)) {{ {ty} c; {trip} }} }}");
            let cleared =
                format!("{start} {{ {ty} c; for (a in range(5)) {{ clear(c); {trip} }} }}");
            rules.extend([anew, cleared].map(|text| simple(1, &text).costing(150).serial()));
        }
    }
    let texts = [
        ("size", &["a", "3 * a + 1", "(a % 2) * 40 + 2", "70 - 17 * a"][..]),
        ("stride", &["1", "7", "53"]),
        (
            "churn",
            &[
                "",
                "if (i % 3 == 1) { remove(c, key); }",
                "if (i % 2 == 1) { for (first in c) { remove(c, first); break; } }",
                "if (i == 2) { auto copy = c; remove(copy, key); print(copy); }",
            ],
        ),
    ];
    rules.extend(texts.iter().flat_map(|(kind, all)| all.iter().map(|text| rule(1, kind, text))));
    rules
}
