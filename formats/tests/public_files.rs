//! Loads public graph files from the directory that `GALRUN_TEST_DATA` names.

use std::path::{Path, PathBuf};

use galrun_formats::{GraphFile, load};
use libtest_mimic::{Arguments, Trial};

/// File, vertices, edges and total weight.
type Counts = (&'static str, usize, usize, Option<f64>);

/// The two SNAP graphs have published counts. The other edge lists and the DIMACS file are counted
/// with awk, and the rest are as SciPy, igraph and Graphviz read them.
const DIRECTED: &[Counts] = &[
    ("real/wiki-Vote.txt", 7115, 103_689, None),
    ("real/facebook_combined.txt", 4039, 88_234, None),
    ("formats/alphabet.edgelist", 5, 4, Some(11.0)),
    ("formats/comments.edgelist", 10, 20, None),
    ("formats/hartford_drug.edgelist", 212, 337, None),
    ("formats/gap-4.el", 13, 256, None),
    ("formats/gap-4.wel", 13, 256, Some(32149.0)),
    ("formats/flights-airport.csv", 305, 5366, Some(7009728.0)),
    ("formats/gap-4.gr", 14, 256, Some(32149.0)),
    ("formats/gap-4.mtx", 14, 256, None),
    ("formats/gap-4w.mtx", 14, 256, Some(32149.0)),
    ("formats/GD01_b.mtx", 18, 37, None),
    ("formats/skew_int32.mtx", 6, 20, Some(0.0)),
    ("formats/default-attrs.graphml", 3, 2, None),
    ("formats/links.net", 4, 7, Some(3.0)),
    ("formats/pajek_arcslist.net", 18, 55, None),
    ("formats/Latin1.dot", 1, 0, None),
    ("formats/clust4.dot", 10, 13, None),
    ("formats/fsm.dot", 9, 14, None),
    ("formats/records.dot", 7, 7, None),
    ("formats/russian.dot", 11, 7, None),
    ("formats/world.dot", 48, 69, None),
];

/// As SciPy, igraph and Graphviz read them; METIS as NetworKit does, and JSON as NetworkX does.
const UNDIRECTED: &[Counts] = &[
    ("formats/chesapeake.mtx", 39, 170, None),
    ("formats/LFAT5.mtx", 14, 30, Some(25162977.822412398)),
    ("formats/full_symmetric.mtx", 4, 10, Some(155.65208268165588)),
    ("real/PGPgiantcompo.graph", 10680, 24316, None),
    ("real/polblogs.graph", 1490, 16715, None),
    ("formats/example.graph", 4, 2, None),
    ("formats/karate.graph", 34, 78, None),
    ("formats/tiny_01.graph", 7, 11, None),
    ("formats/tiny_02.graph", 7, 11, Some(27.0)),
    ("formats/tiny_03.graph", 7, 11, Some(27.0)),
    ("formats/tiny_04.graph", 7, 11, None),
    ("formats/namespace.graphml", 3, 2, None),
    ("formats/test.graphml", 6, 7, Some(8.1)),
    ("formats/whitespace.graphml", 5, 4, None),
    ("formats/football.gml", 115, 613, None),
    ("formats/karate.gml", 34, 78, None),
    ("formats/looptest1.gml", 9, 12, None),
    ("formats/weighted.gml", 2, 1, Some(-377.9)),
    ("formats/pajek1.net", 10, 9, None),
    ("formats/pajek_edgeslist.net", 3, 3, None),
    ("formats/utf8_with_bom.net", 10, 6, Some(6.0)),
    ("formats/ER.dot", 12, 12, None),
    ("formats/florentine-edges.json", 15, 20, None),
    ("formats/florentine-links.json", 15, 20, None),
];

/// The only files that leave something to a guess, with a part of their note.
const NOTES: [(&str, &str); 2] = [
    ("test.graphml", "`weight` is missing from 3 of 7 edges"),
    ("ER.dot", "`len` is not read as the weight"),
];

fn main() {
    let mut trials = vec![
        trial("graphalytics", check_graphalytics),
        trial("every file has counts", check_all_are_counted),
        trial("content tells the format", check_neutral_names),
    ];
    for &counts in DIRECTED.iter().chain(UNDIRECTED) {
        trials.push(trial(counts.0, move |data| check_counts(data, counts)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn trial(name: &str, check: impl FnOnce(&Path) + Send + 'static) -> Trial {
    let data = std::env::var_os("GALRUN_TEST_DATA").map(PathBuf::from);
    let is_ignored = data.is_none();
    let run = move || {
        check(&data.ok_or("GALRUN_TEST_DATA is not set")?);
        Ok(())
    };
    Trial::test(name, run).with_ignored_flag(is_ignored)
}

fn load_without_guesses(path: &Path) -> GraphFile {
    let graph = load(path.to_str().unwrap(), "").unwrap();
    let expected = NOTES.iter().filter(|(file, _)| path.ends_with(file)).map(|(_, note)| note);
    assert_eq!(graph.notes.len(), expected.clone().count(), "{:?}", graph.notes);
    expected.zip(&graph.notes).for_each(|(part, note)| assert!(note.contains(part), "{note}"));
    graph
}

fn check_counts(data: &Path, counts @ (file, vertices, edges, total_weight): Counts) {
    let graph = load_without_guesses(&data.join(file));
    assert_eq!((graph.names.len(), graph.edges.len()), (vertices, edges));
    assert_eq!(graph.directed, DIRECTED.contains(&counts));
    let rounded = |total: f64| format!("{total:.6}");
    let total = graph.weights.map(|weights| weights.iter().sum());
    assert_eq!(total.map(rounded), total_weight.map(rounded));
}

fn check_all_are_counted(data: &Path) {
    for entry in std::fs::read_dir(data.join("formats")).unwrap() {
        let path = entry.unwrap().path();
        assert!(
            DIRECTED.iter().chain(UNDIRECTED).any(|counts| path.ends_with(counts.0)),
            "{path:?}"
        );
    }
}

fn check_graphalytics(data: &Path) {
    for path in files_with_extension(&data.join("graphalytics"), &["e"]) {
        let graph = load_without_guesses(&path);
        let vertex_list = std::fs::read_to_string(path.with_extension("v")).unwrap();
        let names = (0..graph.names.len()).map(|index| graph.names.spelling(index));
        assert!(names.eq(vertex_list.lines()), "{path:?}");
        assert_eq!(graph.edges.len(), std::fs::read_to_string(&path).unwrap().lines().count());
    }
}

fn check_neutral_names(data: &Path) {
    let directory = tempfile::tempdir().unwrap();
    let copy = directory.path().join("graph.txt");
    for (file, ..) in DIRECTED.iter().chain(UNDIRECTED) {
        std::fs::write(&copy, std::fs::read(data.join(file)).unwrap()).unwrap();
        let [original, copied] = [&data.join(file), &copy].map(|path| {
            let graph = load(path.to_str().unwrap(), "").unwrap();
            (graph.names, graph.edges, graph.weights, graph.decisions)
        });
        assert!(original == copied, "{file}");
    }
}

fn files_with_extension(directory: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path());
    let is_wanted =
        |path: &PathBuf| extensions.iter().any(|&wanted| path.extension() == Some(wanted.as_ref()));
    let found: Vec<PathBuf> = paths.filter(is_wanted).collect();
    assert!(!found.is_empty());
    found
}
