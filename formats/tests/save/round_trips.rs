//! What `save` writes, `load` reads back, unless `save` says otherwise.

use galrun_formats::load;
use galrun_formats::save::{PlainGraph, save_graph};
use proptest::prelude::*;
use proptest::sample::{Index, select};

const EXTENSIONS: &[&str] =
    &["txt", "csv", "tsv", "mtx", "graphml", "dot", "json", "el.gz", "json.zst"];

/// Names that look like headers, numbers, keywords, comments, escapes and formulas.
#[rustfmt::skip]
const AWKWARD_NAMES: &[&str] = &[
    "source", "target", "weight", "from", "to", "undirected", "true", "null", "nan", "inf", "-inf",
    "007", "7", "7.0", "+7", "-7", "-0", "1e3", "1,5", "18446744073709551616",
    "=1+2", "'=1+2", "''@a", "'", " =a", "\t=a", "-", "->", "--", "<", ">",
    "#", "# vertex \"a\"", "%", "% vertex \"a\"", "//", "/*", "```", "sep=;", "\"sep=,\"",
    "graph", "digraph {", "graph [", "node", "edge", "strict", "{", "{}", "{'weight': 2}", "[",
    "*vertices", "a\n*vertices 3", "p", "<?xml", "<b>", "&amp;", "]]>", "a:b", "%%MatrixMarket",
    "\\", "\\\\", "a\\\"", "\\n", "a\\\nb", "\"", "\"\"", "a\n\nb", "a\n#b", "\r\n", "\0", "",
    " ", "a ", "\u{a0}", "\u{feff}a", "\u{200b}", "\u{1a}", "\u{85}", "\u{2028}", "\u{ffff}",
    "source\ttarget", "from;to", "San José, CR", "東京", "🦀",
];

fn names() -> impl Strategy<Value = Vec<String>> {
    let awkward = prop_oneof![
        6 => select(AWKWARD_NAMES).prop_map(str::to_owned),
        2 => "[a-c0-2 \t,;|\"'#%=\\\\{}<>&.-]{1,4}",
        1 => "\\PC{1,5}",
    ];
    let lists = prop_oneof![
        4 => prop::collection::vec(awkward, 0..6),
        1 => prop::collection::vec("[0-9]{1,2}", 0..6),
        1 => (0..2u32, 0..6u32).prop_map(|(from, count)| {
            (from..from + count).map(|number| number.to_string()).collect()
        }),
    ];
    lists.prop_map(|mut names: Vec<String>| {
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        names
    })
}

fn graphs() -> impl Strategy<Value = PlainGraph> {
    const WEIGHTS: &[f64] =
        &[1.0, 0.0, -0.0, 1.234, 1234.0, -2.5, 1e16, 5e-324, f64::INFINITY, f64::NEG_INFINITY];
    let any_weight = any::<u64>().prop_map(f64::from_bits).prop_filter("NaN", |w| !w.is_nan());
    let weight = prop_oneof![3 => select(WEIGHTS), 1 => any_weight];
    let edges = prop::collection::vec((any::<[Index; 2]>(), weight), 0..8);
    (names(), edges, any::<bool>(), prop::bool::weighted(0.7)).prop_map(
        |(names, edges, directed, weighted)| {
            let edges = edges.into_iter().filter(|_| !names.is_empty()).map(|(ends, weight)| {
                (ends.map(|end| end.index(names.len()) as u32), if weighted { weight } else { 1.0 })
            });
            PlainGraph { edges: edges.collect(), names: names.iter().collect(), directed }
        },
    )
}

/// By ends, with repeated edges in their order, and weights as bits.
fn comparable_edges(graph: &PlainGraph) -> Vec<([&str; 2], u64)> {
    let comparable = |&(ends, weight): &([u32; 2], f64)| {
        let mut ends = ends.map(|end| graph.names.get(end as usize));
        if !graph.directed {
            ends.sort_unstable();
        }
        (ends, weight.to_bits())
    };
    let mut edges: Vec<_> = graph.edges.iter().map(comparable).collect();
    edges.sort_by_key(|&(ends, _)| ends);
    edges
}

fn reload(path: &str) -> PlainGraph {
    let file = load(path, "").unwrap();
    let weight = |edge: usize| file.weights.as_ref().map_or(1.0, |weights| weights[edge]);
    PlainGraph {
        names: (0..file.names.len()).map(|index| file.names.spelling(index)).collect(),
        edges: file.edges.iter().enumerate().map(|(edge, &ends)| (ends, weight(edge))).collect(),
        directed: file.directed,
    }
}

fn assert_round_trip(graph: &PlainGraph, path: &str) {
    let notes = match save_graph(graph.clone(), path) {
        Ok(notes) => notes.concat(),
        Err(error) => {
            let is_unprintable = |c: char| c.is_control() || c == '\u{ffff}';
            assert!(
                graph.names.iter().any(|name| name.is_empty() || name.contains(is_unprintable))
            );
            return assert!(error.to_string().contains("cannot hold") && !path.ends_with(".mtx"));
        }
    };
    assert!(notes.is_empty() || path.contains(".csv") || path.contains(".tsv"), "{notes}");
    let loaded = reload(path);
    assert_eq!(loaded.directed, graph.directed, "{path}");
    assert_eq!(comparable_edges(&loaded), comparable_edges(graph), "{path}");

    let names: Vec<&str> = loaded.names.iter().collect();
    let kept: Vec<&str> = graph.names.iter().filter(|name| names.contains(name)).collect();
    assert_eq!(names.len(), kept.len(), "{path}");
    assert_eq!(kept.len() < graph.names.len(), notes.contains("no edges"), "{path}: {notes}");
    assert_eq!(kept != names, notes.contains("the order of"), "{path}: {notes}");
}

proptest! {
    #[test]
    fn every_format_reads_back(graph in graphs()) {
        let folder = tempfile::tempdir().unwrap();
        for extension in EXTENSIONS {
            let path = folder.path().join(format!("graph.{extension}"));
            assert_round_trip(&graph, path.to_str().unwrap());
        }
    }
}

#[test]
fn every_awkward_name_reads_back_in_the_first_row() {
    let folder = tempfile::tempdir().unwrap();
    for extension in EXTENSIONS {
        let path = folder.path().join(format!("graph.{extension}"));
        for pair in AWKWARD_NAMES.windows(2) {
            for edge in [([0, 1], 1.0), ([0, 1], f64::INFINITY), ([1, 0], 2.0)] {
                assert_round_trip(&crate::directed(pair, &[edge]), path.to_str().unwrap());
            }
        }
    }
}

#[test]
fn a_graph_of_many_blocks_reads_back() {
    let names: Vec<String> = (0..120_000).rev().map(|number| format!("=v {number}")).collect();
    let edges = (0..100_000).map(|from| ([from, from + 1], f64::from(from) / 8.0)).collect();
    let graph = PlainGraph { names: names.iter().collect(), edges, directed: false };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.txt");
    save_graph(graph.clone(), path.to_str().unwrap()).unwrap();
    assert!(reload(path.to_str().unwrap()) == graph);
}
