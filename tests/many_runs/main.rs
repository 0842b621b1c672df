//! An embedder's process does not grow from run to run. It has a process to itself, to be measured.

use galrun::{CompileOptions, Program, RunOptions, Tier};

const SOURCE: &str = "void main() {
    graph g = grid(4, 4, 1);
    list<string> names;
    for (u in g) { append(names, name(u) + arg(1)); }
    int total;
    if (arg_count() > 1) { parallel for (u in g) { total += degree(g, u); } }
    print(names[to_int(arg(1))], total);
}";

/// Each hundred runs have compiled, parallel, profiled and failing ones.
fn run_hundred() {
    for profile in [false, true] {
        let mut options = CompileOptions::default();
        options.profile = profile;
        let program = Program::from_source("test.gal", SOURCE, &options).unwrap();
        for number in 0..if profile { 10 } else { 90 } {
            let (mut options, fails) = (RunOptions::default(), number % 2 == 1);
            options.tier =
                if number < 2 { Tier::Tiered { threshold: Some(3) } } else { Tier::default() };
            options.args =
                vec![if fails { "99" } else { "0" }.to_owned(); 1 + usize::from(number % 9 == 8)];
            options.threads = 2.try_into().ok();
            assert_eq!(program.run(&options, &mut std::io::sink()).status, u8::from(fails));
        }
    }
}

/// The process's anonymous memory in KiB, its mappings and its open files.
fn footprint() -> [usize; 3] {
    let read = |name| std::fs::read_to_string(format!("/proc/self/{name}")).unwrap();
    let status = read("status");
    let memory = status.split_once("RssAnon:").unwrap().1.split_whitespace().next().unwrap();
    [
        memory.parse().unwrap(),
        read("maps").lines().count(),
        std::fs::read_dir("/proc/self/fd").unwrap().count(),
    ]
}

#[test]
fn ten_thousand_runs_leave_nothing_behind() {
    (0..10).for_each(|_| run_hundred());
    let before = footprint();
    (0..100).for_each(|_| run_hundred());
    let after = footprint();
    // A leak of 200 bytes a run, or of a mapping or a file in a hundred, would pass these margins.
    let is_steady = before
        .iter()
        .zip(after)
        .zip([2000, 80, 8])
        .all(|((before, after), margin)| after <= before + margin);
    assert!(is_steady, "{before:?} has become {after:?}");
}
