//! Ids are kept as typed, and met in a stated order.

use galrun_formats::Names;

use super::*;

#[test]
fn whole_numbers_ascend() {
    let sparse = graph("912000111 7\n7 455000222", "");
    assert_eq!(sparse.names, Names::Numbers(vec![7, 455_000_222, 912_000_111]));
    assert_eq!(sparse.edges, [[2, 0], [0, 1]]);
    let dense = graph("70 3\n3 64", "");
    assert_eq!((dense.names, dense.edges), (Names::Numbers(vec![3, 64, 70]), vec![[2, 0], [0, 1]]));
}

#[test]
fn numbers_end_at_two_to_the_63() {
    let largest = graph("9223372036854775807 0", "");
    assert_eq!(largest.names, Names::Numbers(vec![0, (1 << 63) - 1]));
    let beyond = graph("18446744073709551617 9223372036854775808\n1 1", "");
    assert!(matches!(beyond.names, Names::Text(_)));
    assert_eq!(names(&beyond), ["1", "9223372036854775808", "18446744073709551617"]);
}

#[test]
fn other_spellings_of_numbers_stay_distinct_and_ascend() {
    let graph = graph("10 007\n7 -2\n-11 10", "");
    assert_eq!(names(&graph), ["-11", "-2", "007", "7", "10"]);
    assert_eq!(edges(&graph), "10>007 / 7>-2 / -11>10");
}

#[test]
fn text_follows_first_appearance() {
    let graph = graph("9 3\n3 seven77\neight888 9\nA a", "");
    assert_eq!(names(&graph), ["9", "3", "seven77", "eight888", "A", "a"]);
}

#[test]
fn suspicious_ids_are_pointed_out() {
    assert_guesses("1 2\n3 4\n4 NA", "1>2 / 3>4 / 4>NA", "`NA` is read as a vertex");
    assert_guesses("1,2.0\n2,3.0", "1>2.0 / 2>3.0", "`2` and `2.0` are different");
    assert_guesses("1 2;\n2 3;", "1>2; / 2>3;", "`2;` is read as an id");
    assert_guesses("# nothing\n", "", "no edges");
}

#[test]
fn vertex_file_sets_the_order_and_adds_lone_vertices() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("g.e");
    let read = || load(path.to_str().unwrap(), "").unwrap();
    std::fs::write(&path, "1 9 0.5\n").unwrap();
    assert!(read().notes[0].contains("there is no"));

    std::fs::write(path.with_extension("v"), "9\r\n4\r\n1\r\n").unwrap();
    assert_eq!((read().names, read().edges), (Names::Numbers(vec![9, 4, 1]), vec![[2, 0]]));
    assert!(read().notes.is_empty());

    std::fs::write(path.with_extension("v"), "9\n").unwrap();
    assert!(read().notes[0].contains("lacks 1 of the edges' ids, starting with `1`"));
}
