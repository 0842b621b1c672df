//! The text form reads back what it writes, and the verifier finds each kind of fault.

use bumpalo::Bump;
use galrun_ir::{text, verify};

fn main_with(body: &str) -> String {
    format!("entry f0\n\nfn f0 \"main\" -> int {{\nb0:\n{body}\n}}\n")
}

fn fault(body: &str) -> String {
    let arena = Bump::new();
    match text::parse(&arena, &main_with(body)) {
        Ok(module) => verify(&module).expect_err("the module is faulty").to_string(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn awkward_constants_and_types_read_back() {
    let source = main_with(
        r#"    v0: int = int -9223372036854775808
    v1: float = float -inf
    v2: float = float 1e-300
    v3: string = string "a \"b\"; \\ \n\t\u{1} é"
    v4: map<string, list<set<edge>>> = zero
    v5: heap<node> = zero
    builtin write v4
    return v0"#,
    );
    let arena = Bump::new();
    let module = text::parse(&arena, &source).unwrap();
    verify(&module).unwrap();
    assert_eq!(module.to_string(), source);
}

#[test]
fn each_kind_of_fault_is_named() {
    let zero = "v0: int = int 0";
    let faults = [
        ("v0: int = frobnicate".to_owned(), "line 5: expected an instruction"),
        ("return v0".to_owned(), "v0 is used where it may not be defined"),
        (format!("{zero}\n{zero}\nreturn v0"), "v0 is defined twice"),
        (format!("{zero}\nv1: float = add v0, v0\nreturn v0"), "cannot take"),
        (format!("{zero}\nv1: list<float> = builtin repeat v0, v0\nreturn v0"), "cannot take"),
        (format!("{zero}\ncall f7\nreturn v0"), "cannot take"),
        (format!("{zero}\nreturn"), "do not match the function's results"),
        (format!("{zero}\njump b1(v0)\nb1:\nreturn v0"), "do not match b1's parameters"),
        ("jump b0".to_owned(), "b0 cannot be jumped to"),
        (format!("{zero}\nbranch v0, b1, b2\nb1:\njump b2\nb2:\njump b1"), "a second way in"),
        (
            format!("{zero}\nbranch v0, b1, b2\nb1:\nv1: int = int 1\njump b2\nb2:\nreturn v1"),
            "v1 is used where it may not be defined",
        ),
    ];
    for (body, expected) in faults {
        assert!(fault(&body).contains(expected), "{body}\ngives: {}", fault(&body));
    }
}
