//! Tests of `files::load` on files that the tests write themselves.

mod as_saved;
mod big;
mod columns;
mod errors;
mod every_format;
mod limits;
mod mutations;
mod names;
mod nested;
mod numbered;
mod soundness;

use galrun_formats::{FileError, GraphFile, load};

fn load_named(
    name: &str,
    content: impl AsRef<[u8]>,
    options: &str,
) -> Result<GraphFile, FileError> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(name);
    std::fs::write(&path, content).unwrap();
    load(path.to_str().unwrap(), options)
}

fn try_load(content: impl AsRef<[u8]>, options: &str) -> Result<GraphFile, FileError> {
    load_named("graph.txt", content, options)
}

#[track_caller]
fn graph(content: impl AsRef<[u8]>, options: &str) -> GraphFile {
    try_load(content, options).unwrap()
}

fn names(graph: &GraphFile) -> Vec<String> {
    (0..graph.names.len()).map(|index| graph.names.spelling(index)).collect()
}

/// The edges as `a>b=2.5 / b>c=1`.
fn edges(graph: &GraphFile) -> String {
    let show = |(index, ends): (usize, &[u32; 2])| {
        let [source, target] = ends.map(|end| graph.names.spelling(end as usize));
        let weight = graph.weights.as_ref().map(|weights| format!("={}", weights[index]));
        format!("{source}>{target}{}", weight.unwrap_or_default())
    };
    graph.edges.iter().enumerate().map(show).collect::<Vec<_>>().join(" / ")
}

/// The whole graph as `directed [a b c] a>b`.
fn describe(graph: &GraphFile) -> String {
    let direction = if graph.directed { "directed" } else { "undirected" };
    format!("{direction} [{}] {}", names(graph).join(" "), edges(graph))
}

/// Checks the whole graph, and that nothing is guessed.
#[track_caller]
fn assert_graph(content: &str, options: &str, expected: &str) {
    let shown = content.trim();
    let graph = try_load(content, options).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    assert_eq!((&*describe(&graph), &graph.notes[..]), (expected, &[][..]), "{shown:?}");
}

/// Checks the edges, and that nothing is guessed.
#[track_caller]
fn assert_reads(content: &str, options: &str, expected: &str) {
    let graph = try_load(content, options).unwrap_or_else(|error| panic!("{content:?}: {error}"));
    assert_eq!((&*edges(&graph), &graph.notes[..]), (expected, &[][..]), "{content:?}");
}

/// Checks the edges, and that a note holds `note`.
#[track_caller]
fn assert_guesses(content: &str, expected: &str, note: &str) {
    let graph = try_load(content, "").unwrap_or_else(|error| panic!("{content:?}: {error}"));
    assert_eq!(edges(&graph), expected, "{content:?}");
    assert!(graph.notes.iter().any(|found| found.contains(note)), "{content:?}: {:?}", graph.notes);
}

#[track_caller]
fn assert_fails(content: impl AsRef<[u8]>, options: &str, expected: &str) {
    match try_load(content, options) {
        Ok(graph) => panic!("expected {expected:?}, but read {}", edges(&graph)),
        Err(error) => assert!(error.to_string().contains(expected), "{error}"),
    }
}
