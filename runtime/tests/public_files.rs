//! Loads public graph files from the directory that `GALRUN_TEST_DATA` names.

use std::path::{Path, PathBuf};

use galrun_runtime::files::{GraphFile, load};
use libtest_mimic::{Arguments, Trial};

/// File, vertices, edges and total weight. The two SNAP graphs have published counts; the rest
/// are counted with awk.
const COUNTS: [(&str, usize, usize, Option<f64>); 8] = [
    ("real/wiki-Vote.txt", 7115, 103_689, None),
    ("real/facebook_combined.txt", 4039, 88_234, None),
    ("formats/alphabet.edgelist", 5, 4, Some(11.0)),
    ("formats/comments.edgelist", 10, 20, None),
    ("formats/hartford_drug.edgelist", 212, 337, None),
    ("formats/gap-4.el", 13, 256, None),
    ("formats/gap-4.wel", 13, 256, Some(32149.0)),
    ("formats/flights-airport.csv", 305, 5366, Some(7009728.0)),
];

fn main() {
    let mut trials = vec![
        trial("graphalytics", check_graphalytics),
        trial("other formats are refused", check_other_formats),
    ];
    trials.extend(COUNTS.map(|(file, vertices, edges, total_weight)| {
        trial(file, move |data| {
            let graph = load_without_guesses(&data.join(file));
            assert_eq!((graph.names.len(), graph.edges.len()), (vertices, edges));
            assert_eq!(graph.weights.map(|weights| weights.iter().sum()), total_weight);
        })
    }));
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
    assert!(graph.notes.is_empty(), "{:?}", graph.notes);
    graph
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

/// All but METIS show their format in their content, so they are copied to a neutral name.
fn check_other_formats(data: &Path) {
    let directory = tempfile::tempdir().unwrap();
    let copy = directory.path().join("graph.txt");
    let extensions = ["mtx", "gr", "gml", "graphml", "dot", "net", "json"];
    for path in files_with_extension(&data.join("formats"), &extensions) {
        std::fs::write(&copy, std::fs::read(&path).unwrap()).unwrap();
        let error = load(copy.to_str().unwrap(), "").unwrap_err().to_string();
        assert!(error.ends_with("files cannot be read"), "{path:?}: {error}");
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
