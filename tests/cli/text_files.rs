//! Text through files and the standard streams.

use super::{Finished, Folder};
use std::fs::{self, File};

fn with_input(statements: &str, input: &[u8]) -> Finished {
    let folder = Folder::with(&[]);
    let path = folder.0.path().join("input");
    fs::write(&path, input).unwrap();
    folder.command(&["-e", statements]).stdin(File::open(path).unwrap()).output().unwrap().into()
}

#[test]
fn a_dash_is_standard_input() {
    let read = r#"print(len(lines("-")), lines("-"));"#;
    assert_eq!(with_input(read, b"a\n\nb"), Finished::printing("3 []\n"));
    let scan = r#"file f = fopen("-"); print(scan(f, int, ' ') + scan(f, int, ' '), eof(f));"#;
    assert_eq!(with_input(scan, b"3 4\n"), Finished::printing("7 1\n"));
}

#[test]
fn lines_end_in_any_way() {
    for input in ["a\n\né\n", "a\r\n\r\né", "a\r\ré\r", "\u{feff}a\n\né"] {
        let finished = with_input(r#"print(lines("-"));"#, input.as_bytes());
        assert_eq!(finished, Finished::printing("[a; ; é]\n"), "{input:?}");
    }
}

#[test]
fn each_text_goes_to_its_stream() {
    let finished = with_input(r#"print(1); eprint(2, (3, "a")); write("-", "b"); print();"#, b"");
    let expected = Finished { stderr: "2 (3, a)\n".into(), ..Finished::printing("1\nb\n") };
    assert_eq!(finished, expected);
}

#[test]
fn write_replaces_a_file_or_names_the_cause() {
    let folder = Folder::with(&[("notes.txt", "old and longer")]);
    let finished =
        folder.galrun(&["-e", r#"write("notes.txt", 'é\n'); write("no/such.txt", "");"#]);
    assert_eq!(fs::read_to_string(folder.0.path().join("notes.txt")).unwrap(), "é\n");
    assert_eq!(finished.status, 1);
    assert!(finished.stderr.contains("no/such.txt"), "{finished:?}");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 1);
}

#[test]
fn tuples_and_structs_are_saved_as_json_arrays_and_objects() {
    let source = r#"struct Arc { int to; tuple<string, float> tag; }
        void main() { save({"a": Arc(1, ("x", 0.5))}, "arcs.json"); }"#;
    let folder = Folder::with(&[("save.gal", source)]);
    assert_eq!(folder.galrun(&["save.gal"]), Finished::printing(""));
    let saved = fs::read_to_string(folder.0.path().join("arcs.json")).unwrap();
    assert_eq!(saved.split_whitespace().collect::<String>(), r#"{"a":{"to":1,"tag":["x",0.5]}}"#);
}
