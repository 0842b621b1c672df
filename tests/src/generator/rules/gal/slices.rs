//! Slices of lists. One of over 32 elements is a view that shares its list's elements, so these rules,
//! and those in `views`, let a list grow well beyond `LENGTH`.

use crate::generator::rule::{Rule, compound, rule, simple};

/// The first `count` elements or characters, or all that there are.
pub const PREFIX: &str = "auto prefix(auto c, int count) { return c[:min(count, len(c))]; }";
/// Without that many at each end, as far as there are any.
pub const INNER: &str = "auto inner(auto c, int front, int back) { \
    int start = min(front, len(c)); return c[start:max(start, len(c) - back)]; }";

pub fn rules() -> Vec<Rule> {
    let list_and_view = "list<T> `var list<T>` = `long list<T>`; \
        list<T> `var list<T>` = `0`[`digit`:len(`0`) - `digit`];";
    vec![
        rule(2, "long list<T>", "transform(range(52), `param int` => `lambda T`)").costing(52),
        rule(1, "long list<T>", "repeat(`T`, 52)").costing(5),
        rule(3, "long list<int>", "range(`digit`, 61)").costing(5),
        rule(4, "fill list<T>", "$ = `long list<T>`;"),
        rule(1, "list<T>", "`long list<T>`[`digit`:33 + `digit`]"),
        rule(4, "list<T>", "`#list<T>`[min(`digit`, len(`0`)):]"),
        rule(2, "list<T>", "`#list<T>`[:max(len(`0`) - `digit`, 0)]"),
        rule(3, "list<T>", "inner(`list<T>`, `digit`, `digit`)"),
        rule(1, "list<T>", "prefix(`list<T>` + `list<T>`, 40)").costing(5),
        rule(1, "list<T>", "`list<T>`[`nudge`:`int`]").risky(),
        simple(3, list_and_view),
        compound(4, &format!("{list_and_view} `body` `show 0` `show 2`")).costing(40).serial(),
        simple(3, "if (len(`@list<T>`) > 2) { `0` = `0`[1:]; }"),
        simple(2, "if (len(`@list<T>`) > 2) { `0` = `0`[:len(`0`) - 1]; }"),
        simple(3, "if (len(`@list<T>`) > 30 && len(`0`) < 56) { append(`0`, `T`); }"),
        simple(1, "if (len(`@list<T>`) < 28) { `0` += `0`; }").costing(5),
        simple(2, "if (len(`@list<T>`) < 40) { `0` += prefix(`list<T>`, 16); }").costing(5),
        simple(1, "if (len(`@list<T>`) > 3) { `0` = `0`[3:] + `0`[:3]; }").costing(5),
    ]
}
