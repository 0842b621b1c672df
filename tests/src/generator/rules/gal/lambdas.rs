//! Functions as arguments, to the library and to the helpers here. A program's own functions take
//! them too: see `function`.

use crate::generator::rule::{Rule, rule, simple};
use crate::generator::rules::LENGTH;

/// It recurs with a function for a parameter, on ever shorter slices.
pub const FOLD: &str = "auto fold(auto items, auto start, auto step(auto, auto)) { \
    if (len(items) == 0) { return start; } return fold(items[1:], step(start, items[0]), step); }";
/// Its lambda captures a function.
pub const TWICE: &str = "auto twice(auto x, auto f(auto)) { \
    return transform([x], y => f(f(y)))[0]; }";
pub const SPREAD: &str = "auto spread(auto items, auto f(auto)) { auto results = []; \
    parallel for (item in items) { append(results, f(item)); } return results; }";

pub fn rules() -> Vec<Rule> {
    let over_lists = [
        rule(2, "list<T>", "transform(`list<int>`, `param int` => `lambda T`)"),
        rule(1, "list<T>", "transform(`list<T>`, `param T` => `lambda T`)").serial(),
        rule(1, "list<int>", "transform(`list<T>`, `param T` => `lambda int`)"),
        rule(1, "list<float>", "transform(`list<int>`, (float `param float`) => `lambda float`)"),
        rule(1, "list<float>", "transform(`list<float>`, sqrt)"),
        rule(1, "bool", "any(`list<T>`, `param T` => `lambda bool`)"),
        rule(1, "bool", "all(`list<int>`, `param int` => `lambda bool`)"),
        rule(1, "list<T>", "spread(`list<T>`, `param T` => `lambda T`)"),
        rule(2, "list<T>", "filter(`list<T>`, `param T` => `lambda bool`)"),
        rule(2, "list<T>", "sorted(`list<T>`, `param T` => `lambda sort key`)"),
        rule(1, "T", "`best`(append(`list<T>`, `T`), `param T` => `lambda sort key`)"),
        rule(1, "T", "`best`(`list<T>`, `param T` => `lambda int`)").risky(),
        rule(1, "T", "fold(`list<T>`, `T`, (`param T`, `param T`) => `lambda T`)"),
        rule(1, "int", "fold(`list<int>`, `int`, `bound`)"),
        rule(1, "set<K>", "to_set(transform(`list<int>`, `param int` => `lambda key K`))"),
        simple(4, "sort(`&list<T>`, `param T` => `lambda sort key`);"),
    ];
    let over_keys = [
        rule(1, "int", "len(filter(`set<K>`, `param K` => `lambda bool`))"),
        rule(1, "list<K>", "prefix(sorted(`map<K, T>`, `param K` => `lambda sort key`), 16)"),
        rule(1, "vertex", "`best`(`graph`, `param vertex` => `lambda sort key`)"),
    ];
    let others = [
        rule(1, "T", "twice(`T`, `param T` => `lambda T`)").costing(2),
        rule(3, "sort key", "`int`"),
        rule(1, "sort key", "`float`"),
        rule(1, "sort key", "`string`"),
        rule(2, "sort key", "(mod(`int`, 3), `float`, `string`)"),
        rule(1, "best", "min_by"),
        rule(1, "best", "max_by"),
    ];
    let walks = over_lists.into_iter().chain(over_keys.map(Rule::over_vertices));
    walks.map(|rule| rule.costing(LENGTH)).chain(others).collect()
}
