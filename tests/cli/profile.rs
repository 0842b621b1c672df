//! `--profile` and `--perf-map`.

use crate::{FAILING, Folder, SQUARES, run};
use std::fs;
use std::process::Stdio;

#[test]
fn the_table_follows_the_output_or_the_error() {
    let finished = run(&["--profile"], SQUARES);
    assert_eq!((finished.status, &*finished.stdout), (0, "332833500\n"));
    assert!(finished.stderr.starts_with("\nProfile: parse "), "{finished:?}");
    assert!(
        finished
            .stderr
            .lines()
            .any(|row| row.contains(" 1,000 ") && row.contains("program.gal:5  for")),
        "{finished:?}"
    );

    let (failed, plain) = (run(&["--profile"], FAILING), run(&[], FAILING));
    assert_eq!((failed.status, &failed.stdout), (1, &plain.stdout));
    assert!(failed.stderr.starts_with(&(plain.stderr + "\nProfile: ")), "{failed:?}");
}

#[test]
fn the_table_fits_a_screen_and_holds_no_control_characters() {
    let step = |n| {
        format!(
            "void step{n}(graph g, list<int> l) {{ for (i in range(200)) {{ list<int> c = l; c[0] = i in l; \
             auto hops = bfs(g, vertices(g)[c[0]]); }} }} // \x1b[2J {}\n",
            "long ".repeat(50)
        )
    };
    let calls: String = (0..20).map(|n| format!("step{n}(grid(9, 9, 1), range(500));")).collect();
    let source = (0..20).map(step).collect::<String>() + &format!("void main() {{ {calls} }}");
    let table = run(&["--profile"], &source).stderr;
    assert!(
        table.contains("Hint for program.gal:") && table.contains("Frontiers of bfs"),
        "{table}"
    );
    assert!(table.lines().count() <= 45, "{table}");
    assert!(
        table.lines().all(|line| line.chars().count() <= 100 && !line.contains(char::is_control)),
        "{table}"
    );
}

#[test]
fn the_table_and_the_page_show_hidden_costs_and_a_loop_that_could_be_parallel() {
    let source = "void main() { int n;
        for (i in range(2500)) { n += len(to_string(1000000 + i)); }
        for (i in range(1 << 50)) { for (j in range(9)) { n ^= i + j; } }
        print(n); }";
    let folder = Folder::with(&[("program.gal", source)]);
    let galrun = |flag| folder.galrun(&[flag, "--threads=2", "--timeout=1", "program.gal"]);
    let table = galrun("--profile").stderr;
    let mut rows = table.lines().skip_while(|row| !row.starts_with("allocations  runtime calls"));
    let row = rows.find(|row| row.contains("program.gal:2"));
    assert!(row.is_some_and(|row| row.trim_start().starts_with("2,500 ")), "{table}");
    assert!(table.contains("Hint for program.gal:3: This loop spends"), "{table}");

    galrun("--profile=a.html");
    let page = fs::read_to_string(folder.0.path().join("a.html")).unwrap();
    for part in ["<th>allocations</th><th>runtime calls</th>", "<td>2,500</td>", "`parallel for`"] {
        assert!(page.contains(part), "{page}");
    }
}

#[test]
fn a_report_goes_to_the_file_that_is_named() {
    let folder = Folder::with(&[("program.gal", SQUARES)]);
    for (name, start) in [("a.json", "{\n  \"version\": 1,"), ("b.HTML", "<!DOCTYPE html>")] {
        let finished = folder.galrun(&[&format!("--profile={name}"), "program.gal"]);
        assert_eq!((finished.status, &*finished.stderr), (0, ""));
        assert!(fs::read_to_string(folder.0.path().join(name)).unwrap().starts_with(start));
    }
    run(&["--profile=report.txt"], SQUARES).assert_rejected(".html or .json");
    run(&["--profile=absent/report.html"], SQUARES).assert_rejected("no folder absent");
}

/// The program prints the kernel's own account of its process, as the last thing that it does.
#[test]
fn peak_memory_is_that_of_the_whole_process() {
    let source = r#"void main() {
        print(len(repeat(0, to_int(arg(1)))));
        file status = fopen("/proc/self/status");
        while (!eof(status)) { print(scan(status, string, '\n')); }
    }"#;
    let folder = Folder::with(&[("program.gal", source)]);
    for length in ["1", "5000000"] {
        let stdout = folder.galrun(&["--interp", "--profile=a.json", "program.gal", length]).stdout;
        let figure = stdout.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
        let peak = figure.parse::<u64>().unwrap() << 10;
        let report = fs::read_to_string(folder.0.path().join("a.json")).unwrap();
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let reported = report["peak_memory"].as_u64().unwrap();
        assert!(reported.abs_diff(peak) < 2 << 20, "{reported} is not {peak}");
    }
}

#[test]
fn a_report_that_cannot_be_written_is_shown() {
    let folder = Folder::with(&[("program.gal", SQUARES)]);
    fs::create_dir(folder.0.path().join("taken.json")).unwrap();
    let finished = folder.galrun(&["--profile=taken.json", "program.gal"]);
    assert_eq!(finished.status, 1);
    assert!(
        finished.stderr.contains("Profile: ")
            && finished.stderr.contains("cannot write taken.json"),
        "{finished:?}"
    );
}

#[test]
fn the_perf_map_names_functions_and_loops() {
    let folder = Folder::with(&[("program.gal", SQUARES)]);
    let mut command =
        folder.command(&["--perf-map", "--no-opt", "--jit-threshold", "9", "program.gal"]);
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    assert!(child.wait().unwrap().success());
    let path = format!("/tmp/perf-{}.map", child.id());
    let map = fs::read_to_string(&path).unwrap();
    fs::remove_file(path).unwrap();
    let name = |line: &str| {
        let fields: Vec<_> = line.splitn(3, ' ').collect();
        assert!(
            fields[..2].iter().all(|number| u64::from_str_radix(number, 16).unwrap() > 0),
            "{line}"
        );
        fields[2].to_owned()
    };
    assert_eq!(
        map.lines().map(name).collect::<Vec<_>>(),
        ["main, loop at program.gal:5", "square"]
    );
}
