//! `--max-memory`, and memory that the system does not have.

use super::{BOTH_TIERS, program};
use crate::Finished;

const FIRST: &str = "print('before');";
const OVER_THE_LIMIT: &str = "out of memory: the run needs more than its limit of 32 MiB";

/// Statements that take several hundred megabytes, each in another way, and then end.
const GREEDY: [&str; 10] = [
    "list<int> unread; for (i in range(50000000)) { append(unread, i); }",
    "string unread = 'ab'; for (i in range(28)) { unread += unread; }",
    "list<int> l = repeat(0, 3000000); for (i in range(50000000)) { append(l, i); } n = len(l);",
    "list<string> l; for (i in range(100000)) { append(l, pad + 'x'); } n = len(l);",
    "string s = 'ab'; for (i in range(28)) { s = s + s; } n = len(s);",
    "n = len(repeat(0, 50000000));",
    "n = num_edges(rmat(22, 16, 1));",
    "n = len(to_string(repeat(repeat(pad, 300), 300)));",
    "for (i in range(100000)) { add_vertex(g, to_string(i) + pad); } n = num_vertices(g);",
    "list<string> l; parallel for (i in range(100000)) { append(l, pad + 'x'); } n = len(l);",
];

fn greedy_runs(run: impl Fn(&crate::Folder, &[&str]) -> Finished, message: &str) {
    for (statement, tier) in GREEDY.into_iter().zip(BOTH_TIERS.into_iter().rev().cycle()) {
        let folder = program(&format!("{FIRST} string pad = to_string(range(1200));"), statement);
        let finished = run(&folder, &[tier, &["--threads", "2", "program.gal"]].concat());
        finished.assert_stopped(1, message, 3);
        assert_eq!(finished.stdout, "before\n", "{statement}");
    }
}

#[test]
fn the_limit_holds_in_loops_builtins_and_parallel_loops() {
    greedy_runs(
        |folder, args| folder.galrun(&[&["--max-memory", "32M"], args].concat()),
        OVER_THE_LIMIT,
    );
}

#[test]
fn the_limit_counts_nested_calls() {
    for tier in BOTH_TIERS {
        let source = "int dive(int n) { if (n == 0) { while (true) {} } return dive(n - 1) + n; }
            void main() { dive(1900000); }";
        let finished = crate::run(&[tier, &["--max-memory", "24M"]].concat(), source);
        finished.assert_stopped(1, "out of memory: the run needs more than its limit", 2);
    }
}

#[test]
fn running_out_between_the_chunks_of_a_parallel_loop_has_a_place() {
    // The iterations' parts are small, and the list that they are joined into is not.
    let statement = "parallel for (i in range(99)) { append(l, i); } n = len(l);";
    let folder = program("list<int> l = repeat(0, 3000000);", statement);
    let finished = folder.galrun(&["--max-memory", "32M", "--threads", "2", "program.gal"]);
    finished.assert_stopped(1, OVER_THE_LIMIT, 3);
}

#[test]
fn memory_that_is_freed_does_not_count() {
    let folder = program("", "for (i in range(100)) { n += len(repeat(i, 500000)); }");
    let finished = folder.galrun(&["--max-memory", "32M", "program.gal"]);
    assert_eq!(finished, Finished::printing("50000000\n"));
}

/// Each length is just past a size class or a huge page, where rounding up costs the most.
#[test]
fn rows_of_any_length_take_little_more_memory_than_they_hold() {
    const INTS: usize = 16 << 20;
    let limit = (8 * INTS * 115 / 100).to_string();
    for length in [520, 1030, 132_000, 200_000, 263_000, 525_000, 1_050_000, 2_100_000] {
        let rows = INTS / length;
        let fill = format!("for (i in range({rows})) {{ append(rows, repeat(i, {length})); }}");
        let folder = program("list<list<int>> rows;", &format!("{fill} n = len(rows);"));
        let finished = folder.galrun(&["--max-memory", &limit, "program.gal"]);
        assert_eq!(finished, Finished::printing(&format!("{rows}\n")), "{length}");
    }
}

#[test]
fn the_limit_holds_in_a_load() {
    let folder = program("", "load('big.mtx');");
    let header = "%%MatrixMarket matrix coordinate pattern general\n9000000 9000000 1\n1 2\n";
    std::fs::write(folder.0.path().join("big.mtx"), header).unwrap();
    folder.galrun(&["--max-memory", "32M", "program.gal"]).assert_stopped(1, OVER_THE_LIMIT, 3);
    let info = folder.galrun(&["info", "big.mtx", "--max-memory", "32M"]);
    assert!(info.status == 1 && info.stderr.contains(OVER_THE_LIMIT), "{info:?}");
}

#[test]
fn an_allocation_that_the_system_refuses_is_an_error() {
    greedy_runs(|folder, args| folder.limited("-v 300000", args), "out of memory");
}

#[test]
fn a_size_beyond_any_machine_is_an_error() {
    for (statement, message) in [
        ("n = len(repeat(0, 1000000000000));", "out of memory"),
        ("n = len(repeat('a', 9000000000000000000));", "out of memory"),
        (
            "list<int> l = range(-9000000000000000000, 9000000000000000000); print(l);",
            "out of memory",
        ),
        ("g = rmat(40, 16, 1);", "the scale must be from 0 to 30"),
        ("g = grid(4000000000, 4000000000, 1);", "the width must be from 0 to"),
        ("g = random_graph(1000000000, 1000000000000, 1);", "the number of edges must be"),
    ] {
        let finished = program(FIRST, statement).galrun(&["program.gal"]);
        finished.assert_stopped(1, message, 3);
        assert_eq!(finished.stdout, "before\n");
    }
}

/// Each partial value takes 2 MB, so one for each of the loop's 64 chunks would pass the limit.
#[test]
fn reductions_take_memory_for_each_thread_and_not_for_each_iteration() {
    let source = "void main() {
        list<float> sums = repeat(0.0, 250000);
        list<int> counts = repeat(0, 250000);
        parallel for (i in range(to_int(arg(1)))) { sums[i % 250000] += 1; counts[i % 250000] += 1; }
        print(sum(sums), sum(counts));
    }";
    let folder = crate::Folder::with(&[("program.gal", source)]);
    for iterations in ["1000", "10000000"] {
        let args = ["--max-memory", "64M", "--threads", "2", "program.gal", iterations];
        assert_eq!(
            folder.galrun(&args),
            Finished::printing(&format!("{iterations} {iterations}\n"))
        );
    }
}
