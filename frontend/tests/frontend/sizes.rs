//! Large and deep programs, on a test thread's small stack.

use crate::{accepted, rejected};
use bumpalo::Bump;

const LONG: usize = 20_000;

fn in_main(body: &str) -> String {
    format!("int same(int x) {{ return x; }} int main() {{ int x; list<int> l; {body} }}")
}

/// Programs whose brackets nest `depth` deep, counting `main`'s own braces.
fn nested(depth: usize) -> [String; 5] {
    let wrap = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(depth - 1), close.repeat(depth - 1))
    };
    [
        format!("x = {};", wrap("(", "1", ")")),
        format!("x = {};", wrap("same(", "1", ")")),
        format!("list deep = {};", wrap("[", "1", "]")),
        wrap("{", "x++;", "}"),
        wrap("for (i in l) {", "x++;", "}"),
    ]
    .map(|body| in_main(&body))
}

#[test]
fn nesting_at_the_limit_is_accepted() {
    for source in nested(1000) {
        accepted(&Bump::new(), &source);
    }
}

#[test]
fn nesting_beyond_the_limit_is_rejected_briefly() {
    let deep_type =
        |word: &str| in_main(&format!("{}int{} t;", word.repeat(LONG), ">".repeat(LONG)));
    let types = [deep_type("list<"), deep_type("heap<")];
    let inferred = in_main(&format!("x{};", ".repeat(1)".repeat(1002)));
    for source in nested(1001).into_iter().chain(nested(100_000)).chain(types).chain([inferred]) {
        let errors = rejected(&source);
        assert!(errors.contains("more than 1000 deep") && errors.len() < 1000, "{errors}");
    }
}

#[test]
fn chains_are_not_nesting() {
    for body in [
        format!("x = x{};", " + x".repeat(LONG)),
        format!("x = x{};", " && x || x".repeat(LONG)),
        format!("x = {}x;", "-".repeat(LONG)),
        format!("if ({}x) {{}}", "!".repeat(LONG)),
        format!("x = x{};", ".same()".repeat(LONG)),
        format!("{}1;", "x = ".repeat(LONG)),
        format!("if (x) {{}}{}", " else if (x == 1) { x++; }".repeat(LONG)),
        "l = append(l, x);\n".repeat(LONG),
    ] {
        accepted(&Bump::new(), &in_main(&body));
    }
}

#[test]
fn a_literal_holds_a_hundred_thousand_edges() {
    let source = in_main(&format!("elist g = [{}];", "|\"a\", 1, \"b\"|; ".repeat(100_000)));
    assert!(accepted(&Bump::new(), &source).functions[galrun_ir::FuncId(1)].size() > 100_000);
}

#[test]
fn an_error_on_a_huge_line_stays_small() {
    let errors = rejected(&in_main(&format!("string s = x{};", " + x".repeat(LONG))));
    assert!(errors.contains("must be `string`") && errors.len() < 1000, "{errors}");
}
