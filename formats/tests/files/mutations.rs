//! No damage to a valid file makes the reader panic, or return a graph that breaks its promises.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::every_format::{SAMPLES, gzip, zstd};
use super::soundness::assert_sound;
use super::*;

const FILES: &[&str] = &[
    "1 2\n2 3\n3 1\n",
    "% sym weighted\n1\t2\t0.5\n2\t3\t1e3\n",
    "\u{feff}sep=;\r\nRoads\r\nFrom;To;Weight\r\nÅs;\"Bø; \"\"N\"\"\";1.234,5\r\n;;\r\n",
    ",a,b,km\n0,\"x\ny\",z,9\n1,z,w,1\n",
    "# source target\n\"a b\" c {'weight': 2}\nc d {}\n",
    "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n0\n2\n",
    "3 2 111 2\n1 1 1 2 5\n1 1 1 1 5 3 6\n1 1 1 2 6\n",
    "*Vertices 3 1\n1 a\n2 \"b\"\n3 c\n*Matrix\n0 1\n*Arcslist\n1 2 3\n",
    "digraph { edge [weight=-1e-3] a:p, <<b>> -> {c \"d\\\"\" + \"e\"} -> f // x\n}",
    "{\"nodes\": [{\"name\": [1, \"\\ud83d\\ude00\"]}, {}], \"edges\": [{\"data\": {\"from\": 0, \"to\": 1}}]}",
    "<!DOCTYPE g [<!ENTITY e 'x'>]><graphml><key id='weight'><default>&#50;</default></key><graph>\
     <node id='a'><graph><edge source='a' target='&lt;' directed='true'/></graph></node></graph></graphml>",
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
    "[",
    "]",
    "<",
    ">",
    "/",
    "*",
    "\\",
    "&",
    ":",
    "=",
    "+",
    "->",
    "--",
    "\u{1}",
    "\u{1a}",
    "NaN",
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
    "directed, whole",
    "format=metis",
];

fn mutated_file() -> impl Strategy<Value = Vec<u8>> {
    let insertion = prop_oneof![
        6 => select(INSERTIONS).prop_map(|text| text.as_bytes().to_vec()),
        1 => prop::collection::vec(any::<u8>(), 0..3),
    ];
    let removal = prop_oneof![8 => 0..3usize, 1 => 0..80usize];
    let edits = prop::collection::vec((any::<Index>(), removal, insertion), 1..6);
    let files = FILES.iter().copied().chain(SAMPLES.map(|(_, content, _)| content));
    let packing = prop_oneof![18 => Just(<[u8]>::to_vec as Packing), 2 => select(&[gzip, zstd] as &[Packing])];
    (select(files.collect::<Vec<_>>()), packing, edits).prop_map(|(file, pack, edits)| {
        let mut bytes = pack(file.as_bytes());
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), inserted);
        }
        bytes
    })
}

type Packing = fn(&[u8]) -> Vec<u8>;

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_file_gives_a_sound_graph_or_an_error(bytes in mutated_file()) {
        for options in OPTIONS {
            assert_sound(try_load(&bytes, options));
        }
    }
}
