//! `galrun info`, `galrun convert`, and `save` in a program.

use std::fs;

use crate::{Finished, Folder, TIER_FLAGS};

const ROADS: &str = "From;To;km\nÅs;Bø;2,5\nBø;Ås;4\nÅs;Bø;7\nMo;Mo;-1\n";

impl Folder {
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

impl Finished {
    #[track_caller]
    fn assert_failed(&self, mention: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (1, ""), "{self:?}");
        assert!(self.stderr.starts_with("error: ") && self.stderr.contains(mention), "{self:?}");
    }
}

#[test]
fn info_shows_the_decisions_and_the_counts() {
    let expected = "\
format:         CSV
encoding:       UTF-8
separator:      semicolon
header:         line 1
source:         column 1 (`From`)
target:         column 2 (`To`)
weight:         column 3 (`km`)
direction:      directed
vertices:       3
edges:          4
self-loops:     1
repeated edges: 1
isolated:       0
out-degrees:    1 to 2
in-degrees:     1 to 2
weights:        -1 to 7
";
    let folder = Folder::with(&[("roads.csv", ROADS)]);
    assert_eq!(folder.galrun(&["info", "roads.csv"]), Finished::printing(expected));
}

#[test]
fn options_come_as_one_argument_or_several() {
    let folder = Folder::with(&[("roads.csv", ROADS)]);
    let one = folder.galrun(&["info", "roads.csv", "undirected, simple"]);
    assert_eq!(one, folder.galrun(&["info", "roads.csv", "undirected", "simple"]));
    for line in ["edges:          1", "isolated:       1", "degrees:        0 to 1"] {
        assert!(one.stdout.lines().any(|printed| printed == line), "{one:?}");
    }
}

#[test]
fn convert_loads_and_saves() {
    let folder = Folder::with(&[("roads.csv", ROADS)]);
    let finished = folder.galrun(&["convert", "roads.csv", "out.tsv", "simple"]);
    assert_eq!((finished.status, finished.stdout.as_str()), (0, ""));
    assert!(finished.stderr.starts_with("note: out.tsv:") && finished.stderr.contains("`Mo`"));
    assert_eq!(folder.read("out.tsv"), "source\ttarget\tweight\nÅs\tBø\t2.5\nBø\tÅs\t4\n");

    assert_eq!(folder.galrun(&["convert", "roads.csv", "out.svg"]), Finished::printing(""));
    assert!(folder.read("out.svg").contains(">Ås</text>"));
}

#[test]
fn faults_in_files_fail_and_faults_in_usage_are_rejected() {
    let folder = Folder::with(&[("roads.csv", ROADS), ("bad.txt", "1 2\n3\n"), ("old.csv", "old")]);
    folder.galrun(&["info", "absent.csv"]).assert_failed("absent.csv: there is no such file");
    folder.galrun(&["info", "roads.csv", "undirectd"]).assert_failed("did you mean `undirected`");
    folder.galrun(&["convert", "bad.txt", "old.csv"]).assert_failed("bad.txt, line 2");
    folder.galrun(&["convert", "bad.txt", "out.png"]).assert_failed(".graphml");
    folder.galrun(&["convert", "roads.csv", "no/a.csv"]).assert_failed("no folder `no`");
    assert_eq!(folder.read("old.csv"), "old");
    folder.galrun(&["info"]).assert_rejected("GRAPH");
    folder.galrun(&["convert", "roads.csv"]).assert_rejected("OUT");
    assert!(folder.galrun(&["convert", "--help"]).stdout.contains("undirected"));
}

/// A limit on the size of files stands in for a full disk.
#[test]
#[cfg(unix)]
fn a_write_that_fails_midway_leaves_the_old_file_whole() {
    let folder = Folder::with(&[("big.txt", &"1 2\n".repeat(10_000)), ("old.csv", "old")]);
    let script = "ulimit -f 8; trap '' XFSZ; exec \"$0\" convert big.txt old.csv";
    let mut shell = std::process::Command::new("sh");
    shell.current_dir(folder.0.path()).args(["-c", script, env!("CARGO_BIN_EXE_galrun")]);
    let output = shell.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("old.csv: cannot write the file"));
    assert_eq!(folder.read("old.csv"), "old");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), 2);
}

#[test]
fn a_program_saves_graphs_maps_and_sets_in_every_tier() {
    let source = r#"
void main() {
    graph whole = grid(40, 40, 1);
    set<vertex> few;
    for (name in ["1599", "1598", "3"]) { add(few, find_vertex(whole, name)); }
    graph part = subgraph(whole, few);
    save(part, "part.txt");
    print(load("part.txt") == part);
    save(few, "few.json");
    save(vertex_map(part, 0.5), "halves.csv");
    map<string, list<int>> lists;
    append(lists["=a"], 7);
    save(lists, "lists.json");
}"#;
    for flags in TIER_FLAGS {
        let folder = Folder::with(&[("program.gal", source)]);
        assert_eq!(folder.galrun(&[flags, &["program.gal"]].concat()), Finished::printing("1\n"));
        assert_eq!(folder.read("few.json"), "[\n  \"3\",\n  \"1598\",\n  \"1599\"\n]\n");
        assert_eq!(folder.read("halves.csv"), "vertex,value\n3,0.5\n1598,0.5\n1599,0.5\n");
        assert_eq!(folder.read("lists.json"), "{\n  \"=a\": [7]\n}\n");
    }
}
