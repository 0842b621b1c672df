//! One run reports the first syntax error of each function, and nothing that follows from it.

use crate::{compile_named, rejected, with_errors};
use bumpalo::Bump;
use insta::assert_snapshot;

#[test]
fn each_function_reports_its_first_error() {
    assert_snapshot!(with_errors(&["
struct Arc { int to = 0; }
int open_bracket(Arc a) {
    print((1 + 2);
    print(3 3);
}
int right() { return open_bracket(Arc(1)) + missing; }
int open_brace() {
    if (1) {
        return 1;
}
int bad_character() { return 1 @ 2; }
void main() {
    right()
}"]));
}

#[test]
fn the_other_languages_with_braces_recover_too() {
    for (name, source) in [
        ("a.gpl", "int f() { return 1 }\nint g() { return 2; }\nvoid main() { f(; }"),
        ("a.ygl", "int f() { return 1 }\nint g() { return 2; }\nvoid h() { f(; }"),
        ("a.dots", "def num f() { return 1 }\ndef num g() { return 2; }\ndef num h() { f(; }"),
    ] {
        let errors = compile_named(&Bump::new(), name, source).err().unwrap();
        let places: Vec<_> = errors.split("--> ").skip(1).map(|it| it.split(':').nth(1)).collect();
        assert_eq!(places, [Some("1"), Some("3")], "{errors}");
    }
}

#[test]
fn an_unclosed_string_is_one_error() {
    let errors = rejected(
        "void f() { print(\"a); }\nvoid g() { print(\"b\"); }\nvoid main() { print(\"c\"); }",
    );
    assert_eq!(errors.matches("error:").count(), 1, "{errors}");
}

#[test]
fn the_number_of_errors_is_capped() {
    for line in ["int f() { ( }\n", "int f() { ' }\n", "int f() {\n"] {
        assert_eq!(rejected(&line.repeat(20_000)).matches("error:").count(), 100, "{line}");
    }
}
