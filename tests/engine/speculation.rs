//! Compiled code leaves by a side exit when it meets something new, and does not keep doing so.

use galrun::Stats;
use galrun_tests::modes::{Mode, Script};

const TIERED: Mode = Mode::tiered_at(100);
/// An exit is ruled out once it has been taken as often as the threshold, and a loop has a few.
const MOST_EXITS: u64 = 1000;

fn stats_of(source: &str, mode: Mode, stdout: &str) -> Stats {
    let run = Script::gal(source).run_in_all(&[Mode::REFERENCE, mode]).unwrap().remove(1);
    assert_eq!((run.stdout.as_str(), run.outcome.error), (stdout, None));
    run.outcome.stats
}

#[test]
fn a_branch_that_turns_common_is_compiled_after_a_few_exits() {
    let source = r#"
        void main() {
            list<int> late;
            for (i in range(50000)) { if (i >= 20000) { append(late, i); } }
            print(len(late), back(late));
        }"#;
    let exits = stats_of(source, TIERED, "30000 49999\n").side_exits;
    assert!((1..MOST_EXITS).contains(&exits), "{exits}");
}

#[test]
fn a_guard_that_keeps_failing_is_replaced_by_its_slow_path() {
    let source = "
        void main() {
            list<int> counts = [0];
            list<list<int>> history = [[0], [0]];
            for (i in range(50000)) {
                counts[0]++;
                history[i % 2] = i < 20000 ? history[1 - i % 2] : counts;
            }
            print(history[0][0], history[1][0]);
        }";
    let exits = stats_of(source, TIERED, "49999 50000\n").side_exits;
    assert!((1..MOST_EXITS).contains(&exits), "{exits}");
}

#[test]
fn guards_fail_at_random_only_when_asked_to() {
    let source = "
        void main() {
            list<list<int>> table = [range(20), range(20)];
            for (round in range(300)) {
                for (j in range(20)) { table[round % 2][j] += 1; }
            }
            print(sum(table[0]), sum(table[1]));
        }";
    let [calm, failing] = [None, Some(1)].map(|failing_guards| {
        stats_of(source, Mode { failing_guards, ..TIERED }, "3190 3190\n").side_exits
    });
    assert!(calm < 5 && failing > 20, "{calm} and {failing}");
}

#[test]
fn a_hoisted_check_fails_on_its_own_trip_after_the_earlier_ones() {
    let script = Script::gal(
        "void main() {
            list<int> items = range(10);
            for (round in range(300)) {
                for (i in range(round < 299 ? 10 : 20)) {
                    items[i] += 1;
                    if (round == 299) { print(items[i]); }
                }
            }
        }",
    );
    let run = script.agreed_run(&[TIERED, Mode::REFERENCE, Mode::EAGER]).unwrap();
    assert_eq!(run.stdout, String::from_iter((300..310).map(|it| format!("{it}\n"))));
    assert!(run.outcome.error.unwrap().contains("test.gal:5:"));
}
