//! Files that the first release saved still load as the graphs that `save.gal` gave it.

use galrun_formats::{GraphFile, load};

const FORMATS: [&str; 7] = ["txt", "csv", "tsv", "mtx", "graphml", "dot", "json"];

const NAMES: [&str; 10] = [
    "source",
    "San José, CR",
    "say \"hi\"",
    "=1+2",
    "back\\slash",
    "# 007",
    "<a> & 'b'",
    "tab\there",
    "東京",
    "alone",
];

/// The ends, as indices into the names, and the weight.
type Edge = ([u32; 2], f64);

const EDGES: [Edge; 11] = [
    ([0, 1], 2.5),
    ([1, 2], -3.0),
    ([2, 3], 0.1),
    ([3, 4], 1e300),
    ([4, 5], 5e-324),
    ([5, 6], f64::INFINITY),
    ([6, 7], 0.0),
    ([7, 8], 1234.0),
    ([0, 1], 7.0),
    ([8, 8], 1.0),
    ([8, 0], f64::NEG_INFINITY),
];

fn load_saved(name: &str, options: &str) -> GraphFile {
    let path = format!("{}/tests/first_release/files/{name}", env!("CARGO_MANIFEST_DIR"));
    let graph = load(&path, options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(graph.notes, [""; 0]);
    graph
}

/// The edges in the order of their ends, where repeated ones keep theirs, with weights as bits.
fn comparable(edges: impl Iterator<Item = Edge>, directed: bool) -> Vec<([u32; 2], u64)> {
    let ordered =
        |[from, to]: [u32; 2]| if directed || from <= to { [from, to] } else { [to, from] };
    let mut edges: Vec<_> = edges.map(|(ends, weight)| (ordered(ends), weight.to_bits())).collect();
    edges.sort_by_key(|&(ends, _)| ends);
    edges
}

#[track_caller]
fn assert_holds(file: &str, options: &str, directed: bool, names: &[&str], edges: &[Edge]) {
    let graph = load_saved(file, options);
    assert_eq!(graph.directed, directed, "{file}");
    let loaded_names = (0..graph.names.len()).map(|index| graph.names.spelling(index));
    assert_eq!(loaded_names.collect::<Vec<_>>(), names, "{file}");
    let weight = |index: usize| graph.weights.as_ref().map_or(1.0, |weights| weights[index]);
    let loaded = graph.edges.iter().enumerate().map(|(index, &ends)| (ends, weight(index)));
    assert_eq!(comparable(loaded, directed), comparable(edges.iter().copied(), directed), "{file}");
}

/// CSV and TSV have no place for the last vertex, which has no edges.
fn names_in(format: &str) -> &'static [&'static str] {
    if matches!(format, "csv" | "tsv") { &NAMES[..9] } else { &NAMES }
}

#[test]
fn directed_graphs_load_plain_and_compressed() {
    for format in FORMATS {
        for compression in ["", ".gz", ".zst"] {
            let file = format!("directed.{format}{compression}");
            assert_holds(&file, "", true, names_in(format), &EDGES);
        }
    }
}

#[test]
fn undirected_graphs_load() {
    for format in FORMATS {
        assert_holds(&format!("undirected.{format}"), "", false, names_in(format), &EDGES);
    }
}

#[test]
fn unweighted_graphs_of_numbers_load() {
    for format in FORMATS {
        let edges = [([0, 1], 1.0), ([2, 1], 1.0)];
        assert_holds(&format!("numbered.{format}"), "", true, &["1", "2", "30"], &edges);
    }
}

#[test]
fn a_map_of_vertices_loads_as_edges_from_keys_to_values() {
    for file in ["map.csv", "map.tsv"] {
        let edges = [([0, 1], 1.0), ([1, 2], 1.0), ([2, 3], 1.0)];
        assert_holds(file, "header=yes", true, &NAMES[..4], &edges);
    }
}

#[test]
fn an_archive_that_expands_very_far_loads() {
    assert_holds("repeats.txt.zst", "", true, &[&"v".repeat(4096)], &vec![([0, 0], 1.0); 11_500]);
}
