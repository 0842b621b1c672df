//! Checks the built-in algorithms against published answers, through the programs in this folder.
//!
//! The tests are ignored unless `GALRUN_TEST_DATA` names a folder that holds the LDBC Graphalytics
//! cases (`graphalytics/cases.tsv`) and real graphs with their figures (`real/figures.tsv`).

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use galrun_tests::modes::{Mode, Script};
use galrun_tests::table::{Row, read_table};
use libtest_mimic::{Arguments, Failed, Trial};

type Check = fn(&Path, &Row) -> Result<(), Failed>;

fn main() -> ExitCode {
    let mut trials = trials_for("graphalytics/cases.tsv", "expected_file", graphalytics_case);
    trials.extend(trials_for("real/figures.tsv", "file", real_graph));
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// One test for each row of a table, named by one of its columns.
fn trials_for(table: &str, column: &str, check: Check) -> Vec<Trial> {
    let Some(data) = std::env::var_os("GALRUN_TEST_DATA").map(PathBuf::from) else {
        let needs_data = || Err("GALRUN_TEST_DATA is not set".into());
        return vec![Trial::test(table, needs_data).with_ignored_flag(true)];
    };
    let trial = |row: Row| {
        let folder = data.join(table).with_file_name("");
        Trial::test(row[column].clone(), move || check(&folder, &row))
    };
    read_table(&data.join(table)).expect("the table is there").into_iter().map(trial).collect()
}

fn graphalytics_case(folder: &Path, case: &Row) -> Result<(), Failed> {
    let graph = folder.join(&case["graph"]).with_extension("e");
    let found =
        run("graphalytics.gal", &graph, case, &["algorithm", "source", "iterations", "damping"])?;
    let mut expected = pairs(&std::fs::read_to_string(folder.join(&case["expected_file"]))?);
    expected.retain(|_, value| !["9223372036854775807", "Infinity"].contains(&value.as_str()));
    assert_eq!(found.len(), expected.len());
    for (vertex, value) in &expected {
        let own = &found[vertex];
        let is_right = match case["match"].as_str() {
            "exact" => own == value,
            "equivalence" => {
                expected.iter().all(|(v, label)| (label == value) == (found[v] == *own))
            }
            _ => {
                (own.parse::<f64>()? - value.parse::<f64>()?).abs()
                    <= 1e-4 * value.parse::<f64>()?
            }
        };
        assert!(is_right, "vertex {vertex} has {own}, not {value}");
    }
    Ok(())
}

fn real_graph(folder: &Path, figures: &Row) -> Result<(), Failed> {
    let found = run("figures.gal", &folder.join(&figures["file"]), figures, &["bfs_source"])?;
    assert_eq!(found.len(), 9);
    for (column, value) in &found {
        assert_eq!(value, &figures[column], "{column}");
    }
    Ok(())
}

/// The program takes the graph, its load option, and some of the row's columns.
fn run(program: &str, graph: &Path, row: &Row, columns: &[&str]) -> Result<Row, Failed> {
    let mut script =
        Script::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("algorithms").join(program))?;
    let option =
        if row["directed"].eq_ignore_ascii_case("true") { "directed" } else { "undirected" };
    script.args = vec![graph.display().to_string(), option.to_owned()];
    script.args.extend(columns.iter().map(|&column| row[column].clone()));
    let run = script.agreed_run(&[Mode::REFERENCE, Mode::EAGER, Mode::INTERPRETED])?;
    assert_eq!(run.outcome.error, None);
    Ok(pairs(&run.stdout))
}

fn pairs(text: &str) -> HashMap<String, String> {
    let pair =
        |line: &str| line.split_once(' ').map(|(key, value)| (key.into(), value.trim().into()));
    text.lines().filter_map(pair).collect()
}
