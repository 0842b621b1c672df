//! No damage to a valid file makes the reader panic, or return a graph that breaks its promises.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;

const FILES: &[&str] = &[
    "1 2\n2 3\n3 1\n",
    "% sym weighted\n1\t2\t0.5\n2\t3\t1e3\n",
    "\u{feff}sep=;\r\nRoads\r\nFrom;To;Weight\r\nÅs;\"Bø; \"\"N\"\"\";1.234,5\r\n;;\r\n",
    ",a,b,km\n0,\"x\ny\",z,9\n1,z,w,1\n",
    "# source target\n\"a b\" c {'weight': 2}\nc d {}\n",
];
const INSERTIONS: &[&str] = &[
    "\"",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\r",
    "#",
    "%",
    "0",
    ".",
    "-",
    "é",
    "{",
    "}",
    "\u{feff}",
    "\u{a0}",
    "nan",
    "from",
    "to",
    "sep=",
    "99999999999999999999",
];
const OPTIONS: &[&str] = &[
    "",
    "header=yes",
    "header=no, unweighted",
    "weight=km",
    "source=3, weight=1",
    "target=18446744073709551615",
    "separator=space",
    "separator=#",
    "decimal=comma",
    "encoding=utf-16",
];

fn mutated_file() -> impl Strategy<Value = Vec<u8>> {
    let insertion = prop_oneof![
        6 => select(INSERTIONS).prop_map(|text| text.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 0..3),
    ];
    let removal = prop_oneof![8 => 0..3usize, 1 => 0..80usize];
    let edits = prop::collection::vec((any::<Index>(), removal, insertion), 1..6);
    (select(FILES), edits).prop_map(|(file, edits)| {
        let mut bytes = file.as_bytes().to_vec();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), inserted);
        }
        bytes
    })
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_file_gives_a_sound_graph_or_an_error(bytes in mutated_file()) {
        for options in OPTIONS {
            match try_load(&bytes, options) {
                Ok(graph) => assert_sound(&graph),
                Err(error) => prop_assert_eq!(error.to_string().lines().count(), 1),
            }
        }
    }
}

fn assert_sound(graph: &GraphFile) {
    let count = graph.names.len();
    assert_eq!(names(graph).into_iter().collect::<HashSet<_>>().len(), count);
    let used: HashSet<u32> = graph.edges.as_flattened().iter().copied().collect();
    assert_eq!(used, (0..count as u32).collect());
    if let Some(weights) = &graph.weights {
        assert_eq!(weights.len(), graph.edges.len());
        assert!(!weights.iter().any(|weight| weight.is_nan()));
    }
}
