//! Tests of `files::save`.

mod archives;
mod destinations;
mod layouts;
mod pictures;
mod round_trips;
mod stopping;

use galrun_formats::FileError;
use galrun_formats::save::{PlainGraph, save_graph};

fn directed(names: &[&str], edges: &[([u32; 2], f64)]) -> PlainGraph {
    PlainGraph { names: names.iter().collect(), edges: edges.to_vec(), directed: true }
}

fn undirected(names: &[&str], edges: &[([u32; 2], f64)]) -> PlainGraph {
    PlainGraph { directed: false, ..directed(names, edges) }
}

/// Lets `save` write to a fresh path that ends in `extension`. Returns the text and the notes.
fn written(
    extension: &str,
    save: impl FnOnce(&str) -> Result<Vec<String>, FileError>,
) -> Result<(String, Vec<String>), FileError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("out.{extension}"));
    let notes = save(path.to_str().unwrap())?;
    Ok((std::fs::read_to_string(path).unwrap(), notes))
}

fn saved(graph: &PlainGraph, extension: &str) -> Result<(String, Vec<String>), FileError> {
    written(extension, |path| save_graph(graph.clone(), path))
}

#[track_caller]
fn text_of(graph: &PlainGraph, extension: &str) -> String {
    let (text, notes) = saved(graph, extension).unwrap();
    assert_eq!(notes, [""; 0]);
    text
}
