//! One run leaves nothing behind for the next.

use galrun_tests::modes::{Mode, Script};

#[test]
fn a_program_run_twice_starts_afresh() {
    let script = Script::gal(
        "list<int> history = [1];
        void main() {
            append(history, 2);
            print(history);
            print(random(), random(1000000), edges(rmat(3, 2, 1)));
        }",
    );
    let run = script.agreed_run(&[Mode::EAGER, Mode::EAGER, Mode::INTERPRETED]).unwrap();
    assert!(run.stdout.starts_with("[1; 2]\n"), "{}", run.stdout);
}

#[test]
fn vertex_order_belongs_to_one_run() {
    for (first, second) in [("x", "y"), ("y", "x")] {
        let script = Script::gal(format!(
            r#"void main() {{ print(vertices(to_graph([|"{first}", 1, "{second}"|]))); }}"#
        ));
        let run = script.agreed_run(&Mode::STANDARD).unwrap();
        assert_eq!(run.stdout, format!("[{first}; {second}]\n"));
    }
}
