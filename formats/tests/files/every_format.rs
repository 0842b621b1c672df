//! What holds for all formats alike: options, encodings, compression, and files of many blocks.

use std::io::Write;

use galrun_formats::Format;

use super::*;

/// An undirected path of 2 edges, `1>2=2.5 / 2>3=4`, with the line of the first weight.
pub const SAMPLES: [(Format, &str, u64); 9] = [
    (Format::EdgeList, "% sym\n1 2 2.5\n2 3 4\n", 2),
    (
        Format::MatrixMarket,
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 2 2.5\n2 3 4\n",
        3,
    ),
    (Format::Dimacs, "c é\np edge 3 2\ne 1 2 2.5\ne 2 3 4\n", 3),
    (Format::Metis, "3 2 1\n2 2.5\n1 2.5 3 4\n2 4\n", 2),
    (Format::Pajek, "*Vertices 3\n1 \"1\"\n*Edges\n1 2 2.5\n2 3 4 c Red\n", 4),
    (
        Format::GraphMl,
        "<?xml version=\"1.0\"?>\n<graphml><key id=\"w\" for=\"edge\" attr.name=\"weight\"/>\n\
         <graph edgedefault=\"undirected\"><node id=\"1\"/><node id=\"2\"/><node id=\"3\"/>\n\
         <edge source=\"1\" target=\"2\"><data key=\"w\">2.5</data></edge><!-- é -->\n\
         <edge source=\"2\" target=\"3\"><data key=\"w\">4</data></edge></graph></graphml>\n",
        4,
    ),
    (
        Format::Gml,
        "graph [ directed 0\nnode [ id 1 label \"é\" ] node [ id 2 ] node [ id 3 ]\n\
         edge [ source 1 target 2 weight 2.5 ]\nedge [ source 2 target 3 weight 4 ] ]\n",
        3,
    ),
    (
        Format::Dot,
        "strict graph G { /* é */\n1 -- 2 [weight=2.5];\n\"2\" -- subgraph s { 3 } [weight=4] }\n",
        2,
    ),
    (
        Format::Json,
        "{\"directed\": false, \"nodes\": [{\"id\": 1, \"é\": NaN}, {\"id\": 2}, {\"id\": \"3\"}],\n\
         \"links\": [{\"source\": 1, \"target\": 2, \"weight\": 2.5},\n[2, 3, 4]]}\n",
        2,
    ),
];
const PATH: &str = "undirected [1 2 3] 1>2=2.5 / 2>3=4";

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

#[test]
fn content_tells_the_format() {
    for (format, content, _) in SAMPLES {
        assert_graph(content, "", PATH);
        assert_eq!(graph(content, "").decisions.format, format);
        assert_graph(content, &format!("format={format}"), PATH);
    }
}

#[test]
fn options_apply_to_every_format() {
    for (format, content, line) in SAMPLES {
        assert_graph(content, "unweighted", "undirected [1 2 3] 1>2 / 2>3");
        assert_fails(
            content,
            "whole",
            &format!("line {line}: the weight 2.5 is not a whole number"),
        );
        assert_fails(content, "weight=kms", "`kms`");
        assert!(graph(content, "simple").simple);
        let directed = graph(content, "directed");
        assert!(directed.directed);
        assert_eq!(directed.edges.len(), if format == Format::EdgeList { 2 } else { 4 });
    }
}

#[test]
fn weight_is_an_attribute_by_name() {
    for content in [
        "<graphml><graph edgedefault='directed'><edge source='a' target='b'><data key='km'>9</data></edge></graph></graphml>",
        "graph [ directed 1 edge [ source a target b km 9 ] ]",
        "digraph { a -> b [km=9] }",
        r#"[{"source": "a", "target": "b", "km": 9}]"#,
    ] {
        assert_guesses(content, "a>b", "`km` is not read as the weight");
        assert_graph(content, "weight=KM", "directed [a b] a>b=9");
        assert_eq!(graph(content, "weight=KM").decisions.weight_attribute.unwrap(), "km");
        assert_fails(content, "weight=kms", "no edge has the attribute `kms`; they have `km`");
        assert_fails(content.replace('9', "\"far\""), "weight=km", "is not a number");
    }
}

#[test]
fn files_as_people_save_them() {
    for (format, content, _) in SAMPLES {
        let utf16 =
            format!("\u{feff}{content}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let texts = [
            format!("\u{feff}{content}"),
            format!("\n \n{content}\n\n\u{1a}"),
            content.replace('\n', "\r\n"),
            content.replace('\n', " \r"),
            content.trim_end().to_owned(),
            format!("```text\n{content}```"),
        ];
        let windows = content.chars().map(|character| character as u8).collect();
        for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, windows]) {
            let graph = try_load(&bytes, "").unwrap_or_else(|error| panic!("{format}: {error}"));
            assert_eq!(describe(&graph), PATH, "{format}");
        }
    }
}

#[test]
fn declared_encoding_needs_no_guess() {
    let xml = b"<?xml version='1.0' encoding='windows-1251'?><graphml><graph><node id='\xdf'/></graph></graphml>";
    for (content, name) in [(&xml[..], "Я"), (b"graph { charset=latin1; \xe5 }", "å")] {
        let graph = graph(content, "");
        assert_eq!((names(&graph), graph.notes), (vec![name.to_owned()], vec![]));
    }
}

#[test]
fn compressed_files_of_several_members() {
    for (_, content, _) in SAMPLES {
        let (start, end) = content.as_bytes().split_at(9);
        for (name, compress) in [("gzip", gzip as fn(&[u8]) -> Vec<u8>), ("zstd", zstd)] {
            let bytes = [compress(start), compress(end)].concat();
            let graph = graph(&bytes, "");
            assert_eq!((&*describe(&graph), graph.decisions.compression), (PATH, Some(name)));
            assert_fails(&bytes[..bytes.len() - 3], "", "data is damaged or cut short");
        }
    }
    let triangle = load_named("k3.graph.gz", gzip(b"3 3\n2 3\n1 3\n1 2\n"), "").unwrap();
    assert_eq!(triangle.decisions.format, Format::Metis);
}

#[test]
fn compressed_vertex_file_beside_compressed_edges() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("g.v.zst"), zstd(b"3\n2\n1\n")).unwrap();
    std::fs::write(directory.path().join("g.e.zst"), zstd(b"1 2\n")).unwrap();
    let graph = load(directory.path().join("g.e.zst").to_str().unwrap(), "").unwrap();
    assert_eq!(describe(&graph), "directed [3 2 1] 1>2");
}

/// The first block ends at each byte of the sample in turn.
#[test]
fn tokens_cross_blocks() {
    const BLOCK_BYTES: usize = 128 << 10;
    for (format, content, line) in &SAMPLES[5..] {
        let content = content.replace('\n', "\r\n");
        let padding = format!("#{}\n", " ".repeat(BLOCK_BYTES - 2));
        for cut in 1..=content.len() {
            let padded = format!("#{}{content}", &padding[cut + 1..]);
            assert_graph(&padded, &format!("format={format}"), PATH);
            if cut == content.len() / 2 {
                assert_fails(
                    padded,
                    &format!("format={format}, whole"),
                    &format!("line {}:", line + 1),
                );
            }
        }
    }
}
