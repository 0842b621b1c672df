//! Checks the examples against published figures for real graphs.

use std::path::PathBuf;

use galrun_tests::modes::Mode;
use galrun_tests::table::read_table;
use libtest_mimic::{Failed, Trial};

const GRAPHS: [&str; 2] = ["wiki-Vote.txt", "facebook_combined.txt"];

/// A label in an example's output, and the column of `figures.tsv` that holds its value.
pub type Figure = (&'static str, &'static str);

pub const BFS: &[Figure] = &[
    ("reached", "bfs_reached"),
    ("greatest depth", "bfs_max_depth"),
    ("sum of depths", "bfs_depth_sum"),
];

/// The graphs have no weights, so a distance is a depth.
pub const SHORTEST_PATHS: &[Figure] =
    &[("reached", "bfs_reached"), ("sum of distances", "bfs_depth_sum")];

const EXAMPLES: [(&str, &[Figure]); 4] = [
    ("bfs", BFS),
    ("dijkstra", SHORTEST_PATHS),
    ("union_find", &[("components", "wcc"), ("largest", "largest_wcc")]),
    ("tarjan", &[("components", "scc"), ("largest", "largest_scc")]),
];

pub fn trials() -> Vec<Trial> {
    let trials = |graph| EXAMPLES.map(|(example, figures)| trial(graph, example, figures));
    GRAPHS.into_iter().flat_map(trials).collect()
}

pub fn trial(graph: &'static str, example: &str, figures: &'static [Figure]) -> Trial {
    let example = example.to_owned();
    Trial::test(format!("{example}/{graph}"), move || check(graph, &example, figures))
        .with_ignored_flag(data_folder().is_none())
}

fn check(graph: &str, example: &str, figures: &[Figure]) -> Result<(), Failed> {
    let folder = data_folder().ok_or("GALRUN_TEST_DATA is not set")?;
    let table = read_table(&folder.join("figures.tsv"))?;
    let row =
        table.iter().find(|row| row["file"] == graph).ok_or("figures.tsv lacks this graph")?;
    let options = if row["directed"] == "True" { "directed" } else { "undirected" };
    let path = folder.join(graph);
    let script = crate::script(example, &[&path.to_string_lossy(), options, &row["bfs_source"]])?;

    let runs = script.run_in_all(&[
        Mode::tiered_at(1_000),
        Mode::DEFAULT,
        Mode::EAGER,
        Mode::INTERPRETED,
    ])?;
    let tiered = &runs[0];
    assert_eq!(tiered.outcome.error, None);
    for (label, column) in figures {
        let expected = format!("{label}: {}", row[*column]);
        assert!(
            tiered.stdout.lines().any(|line| line == expected),
            "{expected}\n{}",
            tiered.stdout
        );
    }
    let stats = &tiered.outcome.stats;
    assert!(stats.functions_compiled + stats.loops_replaced > 0, "nothing was compiled");
    Ok(())
}

fn data_folder() -> Option<PathBuf> {
    std::env::var_os("GALRUN_TEST_DATA").map(|folder| PathBuf::from(folder).join("real"))
}
