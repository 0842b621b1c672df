//! What a profile counts. Its times are checked in the benchmark.

use galrun::{CompileOptions, Program, RunOptions, Tier};
use serde_json::{Value, json};
use std::time::Duration;

/// Whether to optimise, the tier, and the threads.
const MODES: [(bool, Tier, usize); 5] = [
    (false, Tier::Interpret, 1),
    (true, Tier::Interpret, 3),
    (true, Tier::Eager, 3),
    (true, Tier::Tiered { threshold: Some(7) }, 1),
    (true, Tier::Tiered { threshold: None }, 2),
];

/// The JSON report of each mode.
fn reports(name: &str, source: &str, args: &[&str]) -> [Value; 5] {
    reports_within(None, name, source, args)
}

fn reports_within(
    timeout: Option<Duration>,
    name: &str,
    source: &str,
    args: &[&str],
) -> [Value; 5] {
    MODES.map(|(optimize, tier, threads)| {
        let (mut compile, mut options) = (CompileOptions::default(), RunOptions::default());
        (compile.profile, compile.verify, compile.optimize) = (true, true, optimize);
        (options.tier, options.threads) = (tier, threads.try_into().ok());
        options.timeout = timeout;
        options.args = args.iter().map(|&arg| arg.to_owned()).collect();
        let program = Program::from_source(name, source, &compile).unwrap();
        let profile = program.run(&options, &mut std::io::sink()).profile.unwrap();
        serde_json::from_str(&profile.to_json()).unwrap()
    })
}

/// Those members of each row of a list, ordered by line.
fn rows(report: &Value, list: &str, members: &[&str]) -> Value {
    let mut rows: Vec<_> = report[list].as_array().unwrap().iter().collect();
    rows.sort_by_key(|row| row["line"].as_u64());
    rows.iter()
        .map(|row| Value::from_iter(members.iter().map(|&member| row[member].clone())))
        .collect()
}

#[track_caller]
fn assert_rows(source: &str, list: &str, members: &[&str], expected: Value) {
    for (report, mode) in reports("test.gal", source, &[]).iter().zip(MODES) {
        assert_eq!(rows(report, list, members), expected, "{mode:?}");
    }
}

/// A grid of 20 by 10 has 370 edges, each a neighbour at both ends.
#[test]
fn trips_and_edges_are_exact() {
    let source = "int first_heavy(graph g, vertex u) {
            for (v, w in neighbors(g, u)) { if (w > 0) { return 1; } }
        }
        void main() { graph g = grid(20, 10, 1); int n;
            for (int round = 0; round < 3; round++) {
                for (u in g) {
                    for (v in neighbors(g, u)) { if (v < u) { continue; } n++; }
                }
            }
            parallel for (u in g) {
                for (v in in_neighbors(g, u)) { n += 1; }
                n += first_heavy(g, u);
            }
            for (e in edges(g)) { n += weight(e); }
            list<int> l = range(100);
            for (int i = 10; i < 100; i++) { if (l[i] == 50) { break; } }
            for (i in range(0)) { n++; }
            print(n);
        }";
    let expected = json!([
        [2, 200, 200],
        [5, 3, 2220],
        [6, 600, 2220],
        [7, 2220, 2220],
        [10, 200, 740],
        [11, 740, 740],
        [14, 370, 370],
        [16, 41, 0]
    ]);
    for report in reports("test.gal", source, &[]) {
        let mut loops = rows(&report, "loops", &["line", "trips", "edges"]);
        loops.as_array_mut().unwrap().retain(|row| row[1] != 0);
        assert_eq!(loops, expected);
    }
}

#[test]
fn a_loop_that_indexes_neighbours_scans_an_edge_on_each_trip() {
    let source = "void main() { graph g = grid(20, 10, 1); int n;
            for (u in g) { list<vertex> near = neighbors(g, u); n += len(near);
                for (v in near) { n++; break; }
                for (int i = 0; i < len(neighbors(g, u)); i++) { n += neighbors(g, u)[i] < u; }
            }
            print(n);
        }";
    assert_rows(
        source,
        "loops",
        &["line", "trips", "edges"],
        json!([[2, 200, 940], [3, 200, 200], [4, 740, 740]]),
    );
}

/// The grid's 200 vertices have 740 neighbours in all.
#[test]
fn a_row_is_followed_into_variables_and_functions() {
    let source = "int walk(list<vertex> l) { int n;
            for (v in l) { n++; } return n; }
        int index(auto l) { int n;
            for (i in range(len(l))) { n += l[i] == l[0]; } return n + walk(l); }
        void main() { graph g = grid(20, 10, 1); int n = walk(vertices(g));
            for (u in g) { n += index(neighbors(g, u)); auto row = in_neighbors(g, u);
                for (v in row) { n++; }
                for (v in row[1:]) { n++; }
                parallel for (i in range(2)) {
                    for (v in row) { n++; } }
            }
            print(n);
        }";
    let expected = json!([
        [2, 200 + 740, 740],
        [4, 740, 740],
        [6, 200, 740 + 540 + 1480],
        [7, 740, 740],
        [8, 540, 540],
        [9, 400, 1480],
        [10, 1480, 1480]
    ]);
    assert_rows(source, "loops", &["line", "trips", "edges"], expected);
}

/// Each of the grid's 370 edges leads to a later vertex from just one of its ends.
#[test]
fn a_row_is_followed_through_the_library() {
    let source = "void main() { graph g = grid(20, 10, 1); int n;
            for (u in g) { auto later = filter(neighbors(g, u), v => v > u);
                for (v in later) { n++; } }
            for (u in g) { n += sum(transform(neighbors(g, u), v => degree(g, v))); }
            for (u in g) { n += any(neighbors(g, u), v => v != u); }
            for (u in g) { n += all(neighbors(g, u), v => v != u) + (u in neighbors(g, u)); }
            for (u in g) { n += find(neighbors(g, u), u); }
            for (u in g) { n += len(filter([u, u], v => v > u)); }
            print(n);
        }";
    let expected =
        json!([[2, 740 + 370], [3, 370], [4, 2 * 740], [5, 200], [6, 2 * 740], [7, 740], [8, 0]]);
    assert_rows(source, "loops", &["line", "edges"], expected);
}

/// From its first vertex a search reaches 4 vertices, which 5 edges leave.
#[test]
fn each_language_counts_the_edges_of_a_search() {
    let folder = tempfile::tempdir().unwrap();
    let graph = folder.path().join("graph.txt");
    std::fs::write(&graph, "1 2 1\n1 3 1\n2 4 1\n3 4 1\n4 1 1\n5 1 1\n").unwrap();
    for example in [
        "dijkstra.gal",
        "gal-tabs/bfs.gal",
        "dots/bfs.dots",
        "gpl/bfs.gpl",
        "yagl/bfs.ygl",
        "yagl/shortest_paths.ygl",
    ] {
        let path = format!("{}/../examples/{example}", env!("CARGO_MANIFEST_DIR"));
        let source = std::fs::read_to_string(&path).unwrap();
        for report in reports(&path, &source, &[graph.to_str().unwrap(), "directed", "1"]) {
            let edges = report["loops"].as_array().unwrap().iter().map(|row| row["edges"].as_u64());
            assert_eq!(
                (&report["status"], edges.max().flatten()),
                (&json!(0), Some(5)),
                "{example}"
            );
            assert_eq!(
                rows(&report, "builtins", &["name", "calls"]),
                json!([["load", 1]]),
                "{example}"
            );
        }
    }
}

#[test]
fn a_run_that_fails_has_a_profile() {
    let source = "void main() {\n for (i in range(5000)) { print(1 / (3000 - i)); } }";
    assert_rows(source, "loops", &["line", "trips"], json!([[2, 3001]]));
    assert!(reports("test.gal", source, &[]).iter().all(|report| report["status"] == 1));
}

/// The ends of a path have one neighbour, and the others meet the one before them first.
#[test]
fn a_search_counts_its_open_loops_when_it_fails() {
    let source = |last: usize| {
        format!(
            "void visit(graph g, vertex u, ref set<vertex> seen) {{ add(seen, u);
                if (len(seen) == {last}) {{ exit(1); }}
                for (v in neighbors(g, u)) {{ if (!(v in seen)) {{ visit(g, v, seen); }} }}
            }}
            void main() {{ graph g = grid(3000, 1, 1); set<vertex> seen; visit(g, vertices(g)[0], seen); }}"
        )
    };
    assert_rows(&source(0), "loops", &["line", "edges"], json!([[3, 2 * 2999]]));
    for report in reports("test.gal", &source(2001), &[]) {
        // Only the innermost call's loop may lack its trips.
        let missing = 1 + 2 * 1999 - report["loops"][0]["edges"].as_u64().unwrap();
        assert!(missing <= 2, "{missing}");
    }
}

const WASTEFUL: &str = "int changed(list<int> l) {
        l[0] = 1;
        return l[0];
    }
    void main() { list<int> l = range(1000); int n;
        for (i in range(60)) { n += changed(l); }
        for (i in range(70)) { n += i in l; }
        graph g = grid(20, 10, 1); list<edge> all = edges(g);
        for (u in g) {
            for (e in all) { n += src(e) == name(u); }
        }
        print(n, l[0]);
    }";

#[test]
fn hidden_costs_are_counted_on_their_own_lines() {
    let members = ["line", "copies", "copied_bytes", "list_searches", "searched_length"];
    for report in reports("test.gal", WASTEFUL, &[]) {
        let mut lines = rows(&report, "lines", &members);
        lines.as_array_mut().unwrap().retain(|row| row[1] != 0 || row[3] != 0);
        assert_eq!(lines, json!([[2, 60, 480_000, 0, 0], [7, 0, 0, 70, 70_000]]));
    }
}

/// Each trip of the first loop makes one string, and each of the third one list.
#[test]
fn allocations_and_runtime_calls_are_counted_on_their_own_lines() {
    let source = "void main() { int n; list<int> one = [1];
            for (i in range(3000)) { n += len(to_string(1000000 + i)); }
            for (i in range(3000)) { n += i; }
            for (i in range(2000)) { n += len(repeat(one, 1 + i % 2)); }
            parallel for (i in range(1000)) {
                n += len(to_string(1000000 + i)); }
            print(n);
        }";
    for report in reports("test.gal", source, &[]) {
        let lines = rows(&report, "lines", &["line", "allocations", "runtime_calls"]);
        let of = |line: u64| {
            let row = lines.as_array().unwrap().iter().find(|row| row[0] == line);
            [1, 2].map(|column| row.map_or(0, |row| row[column].as_u64().unwrap()))
        };
        assert_eq!(of(3), [0, 0], "{lines}");
        for (line, trips) in [(2, 3000), (4, 2000), (6, 1000)] {
            let [allocations, calls] = of(line);
            assert!(allocations == trips && (trips..=3 * trips).contains(&calls), "{lines}");
        }
    }
}

#[test]
fn side_exits_are_counted_where_compiled_code_meets_a_new_branch() {
    let source = "void main() {
            for (i in range(500)) {
                if (i == 400) { print(i); }
            }
        }";
    let exits = reports("test.gal", source, &[]).map(|report| {
        let lines = report["lines"].as_array().unwrap().iter();
        lines.map(|row| row["side_exits"].as_u64().unwrap()).sum::<u64>()
    });
    assert_eq!(exits[..4], [0, 0, 0, 1]);
}

/// The line and the text of each such hint, in a run that only its time limit ends.
fn parallel_hints(threads: usize, source: &str) -> Vec<(u64, String)> {
    let (mut compile, mut options) = (CompileOptions::default(), RunOptions::default());
    (compile.profile, options.tier) = (true, Tier::Interpret);
    (options.threads, options.timeout) =
        (threads.try_into().ok(), Some(Duration::from_millis(500)));
    let program = Program::from_source("test.gal", source, &compile).unwrap();
    let profile = program.run(&options, &mut std::io::sink()).profile.unwrap();
    let report: Value = serde_json::from_str(&profile.to_json()).unwrap();
    let hints = report["hints"].as_array().unwrap().iter().filter(|it| it["kind"] == "parallel");
    hints
        .map(|it| (it["line"].as_u64().unwrap(), it["text"].as_str().unwrap().to_owned()))
        .collect()
}

const ENDLESS_SUM: &str = "int work(int i) { int n;
        for (j in range(1 << 50)) {
            for (k in range(9)) { n ^= i + j + k; } }
        return n; }";

#[test]
fn the_outermost_loop_without_a_race_is_hinted_at() {
    // `i` reaches 20 at once, and the call then never ends.
    let hints = |threads, header: &str, statement: &str| {
        let body = format!("{{ if (i == 20) {{ {statement} }} }}");
        let main = format!("void main() {{ int n; float x; {header} {body} print(n, x); }}");
        parallel_hints(threads, &format!("{ENDLESS_SUM}\n{main}"))
    };
    let plain = "for (i in range(99))";
    for (statement, expected) in [
        ("n += work(i);", (5, false, false)),
        ("x += work(i);", (5, true, false)),
        ("n += work(random(9));", (5, false, true)),
        ("n = n + work(i);", (2, false, false)),
        ("print(work(i));", (2, false, false)),
    ] {
        let found = hints(2, plain, statement).into_iter();
        let found =
            found.map(|(line, text)| (line, text.contains("float"), text.contains("random")));
        assert_eq!(found.collect::<Vec<_>>(), [expected], "{statement}");
    }
    assert_eq!(hints(2, "for (i in range(20, 22))", "n += work(i);")[0].0, 2, "too few trips");
    assert_eq!(hints(2, "parallel for (i in range(99))", "n += work(i);"), []);
    assert_eq!(hints(1, plain, "n += work(i);"), []);
}

/// Whether a loop has the time to be worth threads depends on the machine.
#[track_caller]
fn assert_hints_of_waste(source: &str, expected: Value) {
    for report in reports("test.gal", source, &[]) {
        let mut hints = rows(&report, "hints", &["line", "kind"]);
        hints.as_array_mut().unwrap().retain(|row| row[1] != "parallel");
        assert_eq!(hints, expected);
    }
}

#[test]
fn known_cures_are_hinted_at() {
    assert_hints_of_waste(WASTEFUL, json!([[2, "copy"], [7, "list-search"], [10, "edge-scan"]]));
    let cured = "void main() { list<int> l = range(1000); set<int> s; map<int, float> sums;
        for (i in range(500)) { l[i] = 1; add(s, i); }
        parallel for (i in range(5000)) { sums[i % 100] += i in s; }
        print(l, sums); }";
    assert_hints_of_waste(cured, json!([]));
}

#[test]
fn builtins_and_parallel_loops_are_listed_even_if_their_result_is_unused() {
    let source = "void main() { graph g = grid(3, 3, 1); int n;
        for (i in range(4)) { triangles(g); }
        for (i in range(2)) { parallel for (j in range(9)) { n += j; } }
        map<vertex, float> unused = pagerank(g); }";
    let expected = json!([["grid", 1], ["triangles", 4], ["parallel for", 2], ["pagerank", 1]]);
    assert_rows(source, "builtins", &["name", "calls"], expected);
}

#[test]
fn a_search_reports_its_levels() {
    let source = "void main() { graph g = grid(3, 3, 1);\n bfs(g, vertices(g)[0]); }";
    for report in reports("test.gal", source, &[]) {
        let levels = &rows(&report, "builtins", &["levels"])[1][0];
        let frontiers = levels.as_array().unwrap().iter().map(|level| level["frontier"].clone());
        assert_eq!(Value::from_iter(frontiers), json!([1, 2, 3, 2, 1]));
        assert_eq!(
            (&levels[0]["direction"], &levels[2]["direction"]),
            (&json!("top-down"), &json!("bottom-up"))
        );
    }
}

#[test]
fn compiled_code_has_its_time_and_cost() {
    let source = "int twice(int n) { return 2 * n; }
        void main() { int n; for (i in range(100)) { n += twice(i); } print(n); }";
    let [_, interpreted, _, tiered, _] = reports("test.gal", source, &[]);
    assert_eq!(rows(&interpreted, "loops", &["compiled_at", "compile_cost"]), json!([[null, 0.0]]));
    assert_eq!(
        rows(&tiered, "compilations", &["name", "used"]),
        json!([["main, loop at test.gal:2", true]])
    );
    let inlined = tiered["functions"].as_array().unwrap().iter().find(|row| row["name"] == "twice");
    for row in [&tiered["loops"][0], inlined.unwrap()] {
        assert_eq!(row["compile_cost"], tiered["compilations"][0]["time"]);
        assert!(row["compiled_at"].as_f64() >= row["compile_cost"].as_f64());
    }
}

/// The names and lines of each stack that was seen in a run that never ends.
fn stacks_of_endless(source: &str) -> [Vec<Value>; 5] {
    reports_within(Some(Duration::from_millis(500)), "test.gal", source, &[]).map(|report| {
        let names = |stack: &Value| {
            let frames = stack["frames"].as_array().unwrap().iter();
            let mut names: Vec<_> =
                frames.map(|it| it.get("name").unwrap_or(&it["line"]).clone()).collect();
            names.dedup();
            Value::from(names)
        };
        report["stacks"].as_array().unwrap().iter().map(names).collect()
    })
}

#[test]
fn a_stack_leads_through_calls_loops_and_recursion() {
    let source = "void dive(int n) { if (n > 0) { dive(n - 1); dive(n - 1); }
            while (true) {} }
        void main() {
            for (i in range(2)) { dive(40); } }";
    for stacks in stacks_of_endless(source) {
        assert!(stacks.contains(&json!(["main", 4, "dive", 2])), "{stacks:?}");
    }
}

#[test]
fn a_stack_leads_through_a_library_function_to_its_argument() {
    let source = "int dive(int n) { if (n > 0) { dive(n - 1); dive(n - 1); }
            while (true) {} }
        void main() {
            for (i in range(2)) { sorted([9, 40], dive); } }";
    for stacks in stacks_of_endless(source) {
        assert!(stacks.contains(&json!(["main", 4, "<lambda>", "dive", 2])), "{stacks:?}");
    }
}

#[test]
fn every_thread_of_a_parallel_loop_is_sampled() {
    let source = "void first() { while (true) {} }
        void second() { while (true) {} }
        void both() {
            parallel for (i in range(2)) { if (i == 0) { first(); } else { second(); } } }
        void main() { both(); }";
    for (stacks, (_, _, threads)) in stacks_of_endless(source).iter().zip(MODES) {
        assert!(stacks.contains(&json!(["main", "both", 4, "first", 1])), "{stacks:?}");
        assert_eq!(
            stacks.contains(&json!(["main", "both", 4, "second", 2])),
            threads > 1,
            "{stacks:?}"
        );
    }
}

#[test]
fn the_schema_is_documented() {
    fn check(value: &Value, page: &str) {
        for (name, member) in value.as_object().into_iter().flatten() {
            assert!(page.contains(&format!("`{name}`")), "`{name}` is not documented");
            check(member, page);
        }
        value.as_array().into_iter().flatten().for_each(|item| check(item, page));
    }
    let source = WASTEFUL.replace("print(", "print(bfs(g, vertices(g)[0]), ");
    for report in reports("test.gal", &source, &[]) {
        assert_eq!(report["version"], 1);
        check(&report, include_str!("../../docs/profiler.md"));
    }
}
