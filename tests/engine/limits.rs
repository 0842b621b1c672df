//! Each stated limit, at it and one beyond, and generated programs of a real size.

use galrun_tests::modes::{Mode, Problem, Run, Script};
use galrun_tests::rendered_error::RenderedError;

const CALL_DEPTH_LIMIT: usize = 2_000_000;
const NESTING_LIMIT: usize = 1_000;
const FIELD_LIMIT: usize = 200;

fn run(source: String) -> Result<Run, Problem> {
    Script::gal(source).agreed_run(&Mode::STANDARD)
}

fn assert_prints(source: String, stdout: &str) {
    let run = run(source).unwrap_or_else(|problem| panic!("{problem}"));
    assert_eq!((run.stdout.as_str(), run.outcome.error), (stdout, None));
}

fn assert_rejected(source: String, words: &str) {
    let Err(Problem::Rejected(errors)) = run(source) else { panic!("not rejected") };
    assert!(RenderedError::parse_all(&errors)[0].mentions(words), "{errors}");
}

/// A program whose calls nest `depth` deep below `main`.
fn nested_calls(depth: usize) -> String {
    format!(
        "int descend(int n) {{ if (n == 1) {{ return 1; }} return descend(n - 1) + 1; }}
        void main() {{ print('start'); print(descend({depth})); }}"
    )
}

#[test]
fn calls_nest_to_the_limit() {
    assert_prints(nested_calls(CALL_DEPTH_LIMIT), &format!("start\n{CALL_DEPTH_LIMIT}\n"));
}

#[test]
fn one_call_more_is_an_error_with_a_short_stack() {
    let run = run(nested_calls(CALL_DEPTH_LIMIT + 1)).unwrap();
    assert_eq!((run.stdout.as_str(), run.outcome.status), ("start\n", 1));
    let error = &RenderedError::parse_all(&run.outcome.error.unwrap())[0];
    assert_eq!(error.line, Some(1));
    assert!(error.stack.len() < 100);
    assert_eq!(error.stack.last().map(String::as_str), Some("main:2"));
}

/// Programs that print 1, in which each kind of bracket in turn nests `depth` deep.
fn nested_brackets(depth: usize) -> [String; 4] {
    // The body of `main` and the call of `print` are two of the levels.
    let nest = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(depth - 2), close.repeat(depth - 2))
    };
    [
        format!("print({});", nest("(", "1", ")")),
        format!("print({});", nest("abs(", "1", ")")),
        format!("list<int> l = [1, 1]; print({});", nest("l[", "1", "]")),
        nest("if (arg_count() == 0) {", "print(1);", "}"),
    ]
    .map(|body| format!("void main() {{ {body} }}"))
}

#[test]
fn brackets_nest_to_the_limit() {
    for source in nested_brackets(NESTING_LIMIT) {
        assert_prints(source, "1\n");
    }
}

#[test]
fn deeper_brackets_are_rejected() {
    for depth in [NESTING_LIMIT + 1, 100_000] {
        for source in nested_brackets(depth) {
            assert_rejected(source, "deep");
        }
    }
}

#[test]
fn a_long_sum_is_not_nesting() {
    let terms = " + one".repeat(10_000);
    assert_prints(format!("void main() {{ int one = 1; print(0{terms}); }}"), "10000\n");
}

#[test]
fn a_long_else_if_chain_is_not_nesting() {
    let chain: String = (0..2_000).map(|n| format!("if (x == {n}) print({n}); else\n")).collect();
    assert_prints(format!("void main() {{ int x = arg_count() + 1999; {chain}; }}"), "1999\n");
}

#[test]
fn a_literal_holds_many_edges() {
    let edges: Vec<_> = (0..5_000).map(|n| format!(r#"|"{n}", 1, "{}"|"#, n + 1)).collect();
    let source = format!("void main() {{ print(to_graph([{}])); }}", edges.join(";\n"));
    assert_prints(source, "graph(5001 vertices, 5000 edges)\n");
}

#[test]
fn names_and_argument_lists_have_no_limit() {
    let name = "n".repeat(10_000);
    assert_prints(format!("void main() {{ int {name} = 7; print({name}); }}"), "7\n");
    let ones = ["1"; 300];
    assert_prints(
        format!("void main() {{ print({}); }}", ones.join(",")),
        &(ones.join(" ") + "\n"),
    );
}

#[test]
fn a_program_needs_a_main() {
    assert_rejected("int helper() { return 1; }".to_owned(), "main");
}

/// A program with a struct that holds `count` ints, all but one of them in a tuple.
fn with_fields(count: usize) -> String {
    let parts = vec!["int"; count - 1].join(", ");
    format!(
        "struct Wide {{ tuple<{parts}> parts; int last; }}
        Wide changed(Wide wide) {{ wide.last = 7; return wide; }}
        void main() {{ Wide zeros; print({{changed(zeros): 1}}[changed(zeros)], [changed(zeros)][0].last); }}"
    )
}

#[test]
fn a_struct_has_fields_up_to_the_limit() {
    assert_prints(with_fields(FIELD_LIMIT), "1 7\n");
    assert_rejected(with_fields(FIELD_LIMIT + 1), "200");
}
