//! Runs the programs in `examples/` in every tier, and checks their answers.
//!
//! The tests on real graphs are ignored unless `GALRUN_TEST_DATA` names a folder that holds
//! `real/figures.tsv` and the graphs that it describes.

mod languages;
mod real_graphs;
mod textbook;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use galrun_tests::modes::{Mode, Run, Script, output_difference};
use libtest_mimic::{Arguments, Failed, Trial};
use tempfile::TempDir;

/// What each example prints for [`scrambled_graph`] from vertex 4, as NetworkX 3.6.1 computes it.
const ANSWERS: &[(&str, &str)] = &[
    (
        "bfs",
        "start: 4\nreached: 194\ngreatest depth: 9\nsum of depths: 899\n\
         vertices at each depth: [1; 4; 10; 25; 48; 56; 28; 17; 4; 1]\n",
    ),
    (
        "dijkstra",
        "start: 4\nreached: 194\nsum of distances: 6966\nfarthest: 98 at 73\n\
         route: [4; 15; 48; 190; 50; 32; 125; 163; 149; 88; 98]\n",
    ),
    ("bellman_ford", "start: 4\nreached: 194\nsum of distances: 6966\nfarthest: 98 at 73\n"),
    ("pagerank", PAGERANK),
    ("union_find", "components: 3\nlargest: 209\n"),
    ("tarjan", "components: 58\nlargest: 153\n"),
    ("kcore", "deepest core: 3\nvertices in it: 178\n"),
    ("spanning_tree", "edges: 209\ntotal weight: 866\n"),
    ("closeness", "18: 0.221778\n121: 0.220669\n180: 0.219845\n81: 0.219572\n123: 0.215550\n"),
    // From NetworkX's list of all shortest paths, with each counted once for each choice among
    // repeated edges.
    ("brandes", "165: 4744.240\n190: 4322.352\n193: 4041.885\n123: 3564.435\n65: 2921.015\n"),
    ("parallel_pagerank", PAGERANK),
    (
        "parallel_bfs",
        "start: 4\nreached: 194\nvertices at each depth: [1; 4; 10; 25; 48; 56; 28; 17; 4; 1]\n",
    ),
    (
        "parallel_bellman_ford",
        "start: 4\nreached: 194\nsum of distances: 6966\ngreatest distance: 73\n",
    ),
];

const PAGERANK: &str = "174: 0.042288\n94: 0.040864\n165: 0.024335\n142: 0.017971\n23: 0.014021\n";

fn main() -> ExitCode {
    let mut trials = real_graphs::trials();
    trials.extend(languages::trials());
    trials.extend(textbook::trials());
    for &(example, answer) in ANSWERS {
        trials.push(Trial::test(format!("{example}/no_file"), move || runs_with_no_file(example)));
        trials.push(Trial::test(format!("{example}/known_answer"), move || {
            let run = run_on(example, &scrambled_graph())?;
            output_difference(answer, &run.stdout).map_or(Ok(()), |problem| Err(problem.into()))
        }));
    }
    trials.push(Trial::test("negative_weights", negative_weights));
    trials.push(Trial::test("every_example_has_an_answer", every_example_has_an_answer));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn runs_with_no_file(example: &str) -> Result<(), Failed> {
    let modes = [Mode::STANDARD.as_slice(), &[Mode::DEFAULT]].concat();
    let run = script(example, &[])?.agreed_run(&modes)?;
    assert_eq!((run.outcome.error, run.outcome.status), (None, 0));
    assert!(run.stdout.lines().count() >= 2, "{}", run.stdout);
    Ok(())
}

fn negative_weights() -> Result<(), Failed> {
    let short_cut = "4 5 1\n4 6 3\n6 5 -4\n";
    let error = |example, edges| run_on(example, edges).map(|run| run.outcome.error.unwrap());
    assert!(error("dijkstra", short_cut)?.contains("negative"));
    for example in ["bellman_ford", "parallel_bellman_ford"] {
        assert!(run_on(example, short_cut)?.stdout.contains("sum of distances: 2\n"));
        assert!(error(example, "4 5 1\n5 4 -2\n")?.contains("cycle"));
    }
    Ok(())
}

fn every_example_has_an_answer() -> Result<(), Failed> {
    for entry in std::fs::read_dir(examples_folder())? {
        let path = entry?.path();
        let mut names = ANSWERS.iter().map(|it| it.0).chain(textbook::CASES.iter().map(|it| it.0));
        let is_listed = names.any(|name| path.file_stem().is_some_and(|stem| stem == name));
        assert!(is_listed || path.is_dir(), "{} has no known answer", path.display());
    }
    Ok(())
}

/// A directed edge list with hubs, dead ends, repeats, a self-loop and three components.
fn scrambled_graph() -> String {
    let mut text = String::from("300 301 2\n301 300 5\n302 302 1\n");
    for i in 0..500 {
        let source = if i % 3 == 0 { i % 200 } else { (i * i + 3 * i) % 211 };
        writeln!(text, "{source} {} {}", (i * 37 + i / 7) % 199, 1 + i * i % 23).unwrap();
    }
    text
}

/// Runs an example on a directed edge list, from vertex 4.
fn run_on(example: &str, edge_list: &str) -> Result<Run, Failed> {
    let folder = TempDir::new()?;
    let path = folder.path().join("edges.txt");
    std::fs::write(&path, edge_list)?;
    let script = script(example, &[&path.to_string_lossy(), "directed", "4"])?;
    Ok(script.agreed_run(&Mode::STANDARD)?)
}

/// An example is named by its path in the folder. One in GAL needs no extension.
fn script(example: &str, args: &[&str]) -> Result<Script, Failed> {
    let path = examples_folder().join(example);
    let script = Script::read(&if path.is_file() { path } else { path.with_extension("gal") })?;
    Ok(Script { args: args.iter().map(|&arg| arg.to_owned()).collect(), ..script })
}

fn examples_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")
}
