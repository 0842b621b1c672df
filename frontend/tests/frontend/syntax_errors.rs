//! What the lexer and the parser say about common slips.

use crate::with_errors;
use insta::assert_snapshot;

#[test]
fn missing_semicolons() {
    assert_snapshot!(with_errors(&[
        "int main() {\n    int a = 1\n    print(a);\n}",
        "int main() { return (1) }",
        "int limit = 3\nint main() {}",
        "int main() { for (int i = 0, i < 3, i++) {} }",
    ]));
}

#[test]
fn unbalanced_brackets() {
    assert_snapshot!(with_errors(&[
        "int main() {\n    if (1) {\n        print(1);\n}\n",
        "int main() {\n    print((1 + 2);\n}",
        "int main() {\n    edge e = |\"a\", 1, \"b\";\n}",
        "int main() { }\n}",
        "int one() {\n    return 1;\n\nint main() {}",
    ]));
}

#[test]
fn unclosed_text() {
    assert_snapshot!(with_errors(&[
        "int main() {\n    print(\"one);\n    print(\"two\");\n}",
        "int main() {\n    print('one);\n}",
        "int main() {} /* the end",
    ]));
}

#[test]
fn foreign_characters() {
    assert_snapshot!(with_errors(&[
        "int main() { print(“hi”); }",
        "#include <stdio.h>\nint x;",
        "int main() { int größe; }",
        "int main() { \u{7} }",
    ]));
}

#[test]
fn habits_from_other_languages() {
    assert_snapshot!(with_errors(&[
        "print(1);",
        "int main() { int a[10]; }",
        "int main() { list<int> a = {1, 2}; }",
        "int main() { string node; }",
        "int main() { print(l.len); }",
        "int main() { if (a | b) {} }",
        "int main() { if (1) print(1); print(2); else print(3); }",
        "int main() { bump(ref count); }",
    ]));
}

#[test]
fn literals_and_types() {
    assert_snapshot!(with_errors(&[r"
int main() {
    flaot x;
    vector<int> v;
    map<int> m;
    list<void> l;
    print(9223372036854775808, 1e999, 'a\qb', len(int));
    f = fopen('data');
    print(scan(f, edge, ' '));
}"]));
}
