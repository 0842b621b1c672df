//! Hot code really is compiled, and cold code is not.
//!
//! Functions that must stay calls are recursive, so that inlining cannot remove them.

use galrun::Stats;
use galrun_tests::modes::{Mode, Script};

/// With no threshold, compiling runs in the background and may not finish before a short run does.
const TIERED: Mode = Mode::tiered_at(1_000);

const FIBONACCI: &str = "
    int fibonacci(int n) {
        if (n < 2) { return n; }
        return fibonacci(n - 1) + fibonacci(n - 2);
    }
    void main() { print(fibonacci(25)); }";

const LONG_LOOP: &str = "
    void main() {
        int total;
        for (i in range(1000000)) { total += i % 10; }
        print(total);
    }";

/// Checks the output in `mode`, and returns what the engine did to get it.
fn stats_of(source: &str, mode: Mode, stdout: &str) -> Stats {
    let run = Script::gal(source).agreed_run(&[mode]).unwrap();
    assert_eq!((run.stdout.as_str(), run.outcome.error), (stdout, None));
    run.outcome.stats
}

#[test]
fn the_interpreter_never_compiles() {
    let stats = stats_of(LONG_LOOP, Mode::INTERPRETED, "4500000\n");
    assert_eq!((stats.functions_compiled, stats.loops_replaced), (0, 0));
}

#[test]
fn eager_mode_compiles_every_function_before_it_runs() {
    assert!(stats_of(FIBONACCI, Mode::EAGER, "75025\n").functions_compiled >= 2);
    assert_eq!(stats_of(LONG_LOOP, Mode::EAGER, "4500000\n").loops_replaced, 0);
}

#[test]
fn cold_code_stays_interpreted() {
    let source = "void main() { for (i in range(2)) { print(i); } }";
    let stats = stats_of(source, Mode::DEFAULT, "0\n1\n");
    assert_eq!((stats.functions_compiled, stats.loops_replaced), (0, 0));
}

#[test]
fn a_hot_function_is_compiled_and_its_cold_caller_is_not() {
    let stats = stats_of(FIBONACCI, TIERED, "75025\n");
    assert_eq!((stats.functions_compiled, stats.loops_replaced), (1, 0));
}

#[test]
fn the_threshold_decides_what_is_hot() {
    assert_eq!(stats_of(FIBONACCI, Mode::tiered_at(100_000_000), "75025\n").functions_compiled, 0);
}

#[test]
fn a_hot_loop_of_main_is_replaced() {
    assert!(stats_of(LONG_LOOP, TIERED, "4500000\n").loops_replaced >= 1);
}

#[test]
fn an_inner_loop_is_replaced_during_the_outer_loops_only_trip() {
    let source = r#"
        void main() {
            list<int> counts = [0, 0];
            string label = "done " + to_string(arg_count());
            float half;
            for (round in range(arg_count() + 1)) {
                for (i in range(200000)) { counts[i % 2]++; half += 0.5; }
                print(round, counts);
            }
            print(label, half);
        }"#;
    let stats = stats_of(source, TIERED, "0 [100000; 100000]\ndone 0 100000\n");
    assert!(stats.loops_replaced >= 1);
}

#[test]
fn a_loop_nest_can_be_entered_at_any_trip() {
    let source = "
        void main() {
            list<int> totals;
            for (a in range(3)) {
                append(totals, 0);
                for (b in [1, 2, 3]) {
                    list<int> before = totals;
                    for (int c = 0; c < 4; c++) { totals[a] += a + b * c; }
                    assert(before != totals, 'the copy changed too');
                }
            }
            print(totals);
        }";
    for threshold in 1..=30 {
        let stats = stats_of(source, Mode::tiered_at(threshold), "[36; 48; 60]\n");
        assert!(stats.loops_replaced + stats.functions_compiled >= 1, "threshold {threshold}");
    }
}

#[test]
fn calls_cross_the_tiers_both_ways() {
    // `main` is cold and calls the hot `countdown`, which calls the cold `rare` when compiled.
    let source = r#"
        string rare(ref list<int> log, float x, int again) {
            append(log, again);
            if (again > 0) { return rare(log, x, again - 1) + "!"; }
            return to_string(x);
        }
        string countdown(ref list<int> log, int n) {
            if (n == 0) { return rare(log, 1.5, 1); }
            return countdown(log, n - 1) + "";
        }
        void main() {
            list<int> log;
            print(countdown(log, 500), countdown(log, 0), log);
        }"#;
    let stats = stats_of(source, Mode::tiered_at(50), "1.5! 1.5! [1; 0; 1; 0]\n");
    assert!(stats.functions_compiled >= 1);
}

#[test]
fn an_error_unwinds_through_both_tiers() {
    let script = Script::gal(
        "int rare(int n) { if (n > 0) { return rare(n - 1) + 1; } return 1 / n; }
        int hot(int n) { if (n == 0) { return rare(2); } return hot(n - 1) + 1; }
        void main() { for (i in range(100)) { if (i == 99) { hot(10); } } }",
    );
    let runs = script.run_in_all(&[Mode::REFERENCE, Mode::tiered_at(5)]).unwrap();
    assert_eq!(runs[1].outcome.status, 1);
    assert!(runs[1].outcome.stats.loops_replaced >= 1);
}
