//! What `save` compresses loads however well it compresses, and bombs that resemble it do not.

use std::fs;
use std::io::Write;

use galrun_formats::save::{MAX_NAME_BYTES, PlainGraph, save_graph};
use galrun_formats::{FileError, GraphFile, load};

use crate::directed;

const FORMATS: [&str; 7] = ["txt", "csv", "tsv", "mtx", "graphml", "dot", "json"];
/// Beyond the 64 MiB that any archive may expand to, and the share that its size earns it.
const EXPANDED_BYTES: usize = 96 << 20;
const REFUSAL: &str = "data expands to over 500 times its size";

fn archive_of(graph: &PlainGraph, extension: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("graph.{extension}"));
    save_graph(graph.clone(), path.to_str().unwrap()).unwrap();
    fs::read(path).unwrap()
}

fn load_bytes(bytes: &[u8], extension: &str) -> Result<GraphFile, FileError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("graph.{extension}"));
    fs::write(&path, bytes).unwrap();
    load(path.to_str().unwrap(), "")
}

#[track_caller]
fn assert_loads(graph: &PlainGraph, extension: &str) {
    let archive = archive_of(graph, extension);
    let loaded = load_bytes(&archive, extension).unwrap_or_else(|error| panic!("{error}"));
    let names = (0..loaded.names.len()).map(|index| loaded.names.spelling(index));
    assert!(names.eq(graph.names.iter()), "{extension}");
    assert!(loaded.edges.iter().eq(graph.edges.iter().map(|(ends, _)| ends)), "{extension}");
}

#[track_caller]
fn assert_refused(bytes: &[u8], extension: &str) {
    let error = load_bytes(bytes, extension).map(drop).unwrap_err();
    assert!(error.to_string().contains(REFUSAL), "{error}");
}

#[test]
fn repeated_edges_load_from_every_format() {
    let [source, target] = ["s", "t"].map(|letter| letter.repeat(4096));
    let graph = directed(&[&source, &target], &vec![([0, 1], 1.0); EXPANDED_BYTES / 8192]);
    // Matrix Market's rows hold numbers, so only its list of names grows long.
    for format in FORMATS.into_iter().filter(|&format| format != "mtx") {
        assert_loads(&graph, &format!("{format}.zst"));
    }
}

#[test]
fn long_lists_of_similar_vertices_load() {
    const NAME_BYTES: usize = 1 << 20;
    let name = |number| format!("{}{number}", "v".repeat(NAME_BYTES));
    let names: Vec<_> = (0..EXPANDED_BYTES / NAME_BYTES).map(name).collect();
    let graph = PlainGraph { names: names.iter().collect(), ..directed(&[], &[([0, 1], 1.0)]) };
    for extension in ["txt.zst", "mtx.zst", "dot.zst"] {
        assert_loads(&graph, extension);
    }
}

#[test]
fn a_saved_gzip_file_loads_at_the_best_ratio_that_gzip_has() {
    let name = "v".repeat(1 << 16);
    let graph = directed(&[&name], &vec![([0, 0], 1.0); 1280]);
    let expanded = 2 * name.len() * graph.edges.len();
    assert!(expanded > (64 << 20) + 500 * archive_of(&graph, "txt.gz").len());
    assert_loads(&graph, "txt.gz");
}

#[test]
fn saved_archives_that_are_joined_load_unless_they_are_a_bomb() {
    for extension in ["txt.gz", "txt.zst"] {
        let archive = archive_of(&directed(&["1", "2"], &[([0, 1], 1.0)]), extension);
        assert_eq!(load_bytes(&archive.repeat(3), extension).unwrap().edges, [[0, 1]; 3]);
        let cut = load_bytes(&archive[..archive.len() - 1], extension).unwrap_err();
        assert!(cut.to_string().contains("damaged or cut short"), "{cut}");
    }
    let name = "v".repeat(4096);
    let archive = archive_of(&directed(&[&name], &[([0, 0], 1.0); 1000]), "txt.zst");
    assert_refused(&archive.repeat(10_000), "txt.zst");
}

/// One frame of `start` and then `filler` over and over, with the header that `save` writes unless
/// it has a checksum.
fn long_frame(start: &str, filler: &str, has_checksum: bool) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), zstd::DEFAULT_COMPRESSION_LEVEL).unwrap();
    encoder.include_checksum(has_checksum).unwrap();
    encoder.write_all(start.as_bytes()).unwrap();
    (0..2 * EXPANDED_BYTES / filler.len())
        .for_each(|_| encoder.write_all(filler.as_bytes()).unwrap());
    encoder.finish().unwrap()
}

#[test]
fn a_frame_that_stops_giving_edges_is_refused() {
    let comment = format!("# {}\n", "x".repeat(1 << 16));
    assert_refused(&long_frame("1 2\n", &comment, false), "txt.zst");
    assert_refused(&long_frame("digraph { a -> b\n", &comment, false), "dot.zst");
}

#[test]
fn a_frame_of_edges_from_another_program_is_refused() {
    let row = format!("{0} {0}\n", "v".repeat(4096));
    assert_refused(&long_frame("", &row, true), "txt.zst");
}

#[test]
fn a_name_is_saved_only_if_its_rows_can_be_loaded() {
    let (longest, too_long) = ("v".repeat(MAX_NAME_BYTES), "\"".repeat(MAX_NAME_BYTES / 5));
    for extension in ["csv", "json"] {
        assert_loads(&directed(&[&longest], &[([0, 0], 1.0)]), extension);
    }
    for extension in FORMATS {
        for name in [&too_long, &format!("{longest}v")] {
            let error = crate::saved(&directed(&[name], &[]), extension).unwrap_err();
            assert!(error.to_string().contains("is too long to be loaded again"), "{error}");
        }
    }
}
