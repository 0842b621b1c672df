//! What cannot be read is refused with its place and its cause.

use galrun_formats::MAX_LINE_BYTES;

use super::*;

#[test]
fn missing_end() {
    assert_fails("1 2\n3\n4 5", "", "graph.txt, line 2: `3` has no target in column 2");
    assert_fails("a\nb c\nc d", "", "line 1: `a` has no target");
    assert_fails("a -> b", "", "line 1: `->` is an arrow");
    assert_fails("3\n1 2\n2 3", "", "line 1: `3` has no target");
    assert_fails("a b,c\r\r\"d\re\",f\r,g", "", "line 5: `,g` has no source");
    assert_fails("1\t2\t3\n1\t\t3", "", "line 2");
}

#[test]
fn bad_weight() {
    for weight in ["n/a", "NaN", "1e999", "1.2.3", "5km", "--1"] {
        let expected = format!("line 2: the weight `{weight}` is not a number");
        assert_fails(format!("1 2 0.5\n2 3 {weight}"), "", &expected);
    }
    assert_fails("1 2 n/a\n2 3 0.5", "", "line 1: the weight");
    assert_fails("a b n/a\nb c 0.5", "", "line 1: the weight");
    assert_fails("1 2 0.5\n2 3", "", "line 2: `2 3` has no weight");
}

#[test]
fn extra_fields() {
    assert_fails("1 2\n2 3 0.5", "", "line 2: `2 3 0.5` has 3 fields, but line 1 has 2");
    assert_fails("from,to,weight\na,b,2,5", "", "line 2: `a,b,2,5` has 4 fields");
    assert_fails("from,to,weight\n1,2,2,5\n2,3,1,5\n3,1,0,5", "", "line 2");
    assert_fails("Oslo Bern\nNew York Oslo", "unweighted", "line 2");
}

#[test]
fn broken_quotes() {
    assert_fails("a,b\nb,\"c\nc,d", "", "line 2: a quote opens here and is never closed");
    assert_fails("a,b\nb,\"c\nc,\"d\"\n", "", "line 2: a quote opens here");
}

#[test]
fn unknown_column_lists_the_columns() {
    let error = try_load("a,b,km\nx,y,9", "weight=kms").unwrap_err();
    assert!(error.to_string().ends_with("no column `kms`; the columns are `a`, `b` and `km`"));
    assert_eq!(error.help(), Some("did you mean `km`?"));
    assert_fails("1 2 3", "weight=4", "no column `4`");
    assert_fails("1 2 3", "source=0", "no column `0`");
    assert_fails("1 2 3", "source=1, target=1", "both the source and the target");
}

#[test]
fn bad_options() {
    let error = try_load("1 2", "undirectd").unwrap_err();
    assert!(error.to_string().contains("the options are directed, undirected, simple"));
    assert_eq!(error.help(), Some("did you mean `undirected`?"));
    for options in ["directed,undirected", "unweighted,weight=3", "header=yes,header=no"] {
        assert_fails("1 2", options, "contradict");
    }
    for options in ["header=maybe", "separator=ab", "encoding=klingon", "format=x", "weight="] {
        assert_fails("1 2", options, &format!("`{options}` is not valid"));
    }
}

#[test]
fn bad_bytes() {
    assert_fails(b"\xc3\xa5 \xc3\xb8\nb \xff", "", "line 2: the text is not valid UTF-8");
    assert_fails(b"1 2\n3 4\n5 \0 6\n7 8\n9 10\n", "", "line 3: the file is not text");
}

#[test]
fn other_formats_are_not_misread() {
    assert_fails(",a,b\na,0,1\nb,1,0", "", "adjacency matrix");
    assert_fails("<?xml version='1.0'?>\n<gexf/>", "", "line 2: the XML is not GraphML");
    assert_fails(b"BZh91AY&SY", "", "bzip2");
    assert_eq!(edges(&load_named("g.graph", "2 1", "format=edgelist").unwrap()), "2>1");
    assert_reads("graph theory\ntheory graph", "", "graph>theory / theory>graph");
}

#[test]
fn missing_file() {
    assert_eq!(
        load("no/such.csv", "").unwrap_err().to_string(),
        "no/such.csv: there is no such file"
    );
}

#[test]
fn line_length_limit() {
    let with_comment_of =
        |length: usize| format!("{}#{}\n", "1 2\n".repeat(50), "x".repeat(length - 1));
    assert_eq!(graph(with_comment_of(MAX_LINE_BYTES), "").edges.len(), 50);
    assert_fails(
        with_comment_of(MAX_LINE_BYTES + 1),
        "",
        "line 51: the line is longer than 16 MiB",
    );
}
