//! Matrix Market, DIMACS, METIS and Pajek.

use super::*;

fn matrix(kind: &str, body: &str) -> String {
    format!("%%MatrixMarket matrix {kind}\n{body}")
}

#[test]
fn symmetric_matrix_keeps_its_loop_once() {
    let content = matrix("coordinate pattern symmetric", "% note\n3 3 2\n1 1\n3 1\n");
    assert_graph(&content, "", "undirected [1 2 3] 1>1 / 3>1");
    assert_graph(&content, "directed", "directed [1 2 3] 1>1 / 3>1 / 1>3");
}

#[test]
fn matrix_banner_decides_direction_and_weights() {
    let general = matrix("coordinate real general", "2 2 2\n1 2 -.5\n\n2 1 0\n");
    assert_graph(&general, "", "directed [1 2] 1>2=-0.5 / 2>1=0");
    assert_graph(&general, "undirected, unweighted", "undirected [1 2] 1>2 / 2>1");
    let skew = matrix("Coordinate INTEGER skew-symmetric", "2 2 1\n2 1 7");
    assert_graph(&skew, "", "directed [1 2] 2>1=7 / 1>2=-7");
    assert_graph(&skew, "undirected", "undirected [1 2] 2>1=7");
    let complex = matrix("coordinate complex hermitian", "2 2 1\n2 1 1 2");
    assert_fails(&complex, "", "line 1: a complex number cannot be a weight");
    assert_graph(&complex, "unweighted", "undirected [1 2] 2>1");
}

#[test]
fn array_goes_down_the_columns_and_zero_is_no_edge() {
    let general = matrix("array real general", "2 2\n0\n3\n4\n5");
    assert_graph(&general, "", "directed [1 2] 2>1=3 / 1>2=4 / 2>2=5");
    assert_graph(&general, "unweighted", "directed [1 2] 2>1 / 1>2 / 2>2");
    let symmetric = matrix("array integer symmetric", "2 2\n1\n2\n3");
    assert_graph(&symmetric, "", "undirected [1 2] 1>1=1 / 2>1=2 / 2>2=3");
    let skew = matrix("array integer skew-symmetric", "3 3\n1\n0\n3");
    assert_graph(&skew, "", "directed [1 2 3] 2>1=1 / 1>2=-1 / 3>2=3 / 2>3=-3");
}

#[test]
fn faults_in_a_matrix() {
    for (body, expected) in [
        ("2 2 1\n0 1 5", "line 3: there is no vertex `0`: the ids run from 1 to 2"),
        ("2 2 1\n1 3 5", "line 3: there is no vertex `3`"),
        ("2 2 2\n1 2 5\n\n", "line 3: the file ends after 1 entries, but line 2 states 2"),
        ("2 2 1\n1 2 5\n2 1 5", "line 4: there are more entries than the 1"),
        ("2 2 1\n1 2", "line 3: expected a weight"),
        ("2 2 1\n1 2 nan", "line 3: the weight `nan` is not a number"),
        ("2 2 1\n1 2 3 4", "line 3: expected the end of the line"),
        ("2 3 0", "line 2: the matrix has 2 rows and 3 columns"),
        ("", "no size line"),
    ] {
        assert_fails(matrix("coordinate real general", body), "", expected);
    }
}

#[test]
fn dimacs_arcs_and_edges() {
    assert_graph("c roads\np sp 3 2\nc\na 1 2 4\na 2 1 9", "", "directed [1 2 3] 1>2=4 / 2>1=9");
    assert_graph("p edge 3 1\ne 3 1", "", "undirected [1 2 3] 3>1");
    assert_graph("p tw 2 1\n1 2", "", "undirected [1 2] 1>2");
    assert_graph("p max 2 1\nn 1 s\nn 2 t\na 1 2 8", "", "directed [1 2] 1>2=8");
    assert_graph("p min 2 1\na 1 2 0 8 3", "", "directed [1 2] 1>2=3");
}

#[test]
fn faults_in_dimacs() {
    assert_fails("p sp 2 1\na 0 1 4", "", "line 2: there is no vertex `0`");
    assert_fails(
        "p sp 2 2\na 1 2 4",
        "",
        "line 2: the file ends after 1 edges, but line 1 states 2",
    );
    assert_fails("p sp 2 2\na 1 2 4\na 2 1", "", "line 3: expected a weight");
    assert_fails("p sp 2 1\nx 1 2 4", "", "line 2: expected a line that starts with");
    assert_fails("a 1 2 4", "format=dimacs", "line 1: expected a problem line");
}

#[test]
fn metis_blank_line_is_a_vertex() {
    assert_graph("% note\n3 1\n\n3\n% more\n2\n\n\n", "format=metis", "undirected [1 2 3] 2>3");
    assert_graph("4 1\n2\n1", "format=metis", "undirected [1 2 3 4] 1>2");
}

#[test]
fn metis_weights_loops_and_direction() {
    assert_graph("2 1 1\n2 5\n1 5", "format=metis", "undirected [1 2] 1>2=5");
    assert_graph("2 1 111 2\n9 9 9 2 5\n9 9 9 1 5", "format=metis", "undirected [1 2] 1>2=5");
    assert_graph("2 2\n1 2\n1", "format=metis", "undirected [1 2] 1>1 / 1>2");
    assert_graph("2 1\n2\n1", "format=metis, directed", "directed [1 2] 1>2 / 2>1");
    assert_graph("2 1\n2\n\n", "format=metis, directed", "directed [1 2] 1>2");
}

#[test]
fn metis_is_told_from_an_edge_list() {
    assert_graph("3 2\n2\n1 3\n2\n", "", "undirected [1 2 3] 1>2 / 2>3");
    let triangle = "3 3\n2 3\n1 3\n1 2\n";
    assert_eq!(graph(triangle, "").edges.len(), 4);
    assert_eq!(load_named("k3.GRAPH", triangle, "").unwrap().edges.len(), 3);
}

#[test]
fn faults_in_metis() {
    for (content, expected) in [
        ("3 1\n2\n\n1", "line 3: vertex 2 and those above it do not list the same edges"),
        ("2 1 1\n2 5\n1 6", "line 3: vertex 2 and those above"),
        ("3 2\n2\n1 3", "line 3: the file ends after 2 vertices, but line 1 states 3"),
        ("2 3\n2\n1", "the file has 1 edges, but line 1 states 3"),
        ("2 1\n2\n1\n1", "line 4: there are more vertices than the 2"),
        ("2 1\n0\n1", "line 2: there is no vertex `0`"),
        ("2 1 1\n2\n1 5", "line 2: expected a weight"),
        ("2 1 7", "line 1: expected a format"),
    ] {
        assert_fails(content, "format=metis", expected);
    }
}

#[test]
fn pajek_labels_name_the_vertices_only_if_all_are_distinct() {
    let with = |vertices: &str| format!("*Vertices 2\n{vertices}\n*Arcs\n2 1");
    assert_graph(&with("1 \"z z\" 0.1 0.2\n2 a"), "", "directed [z z a] a>z z");
    for vertices in ["1 a\n2 a", "1 a", "1 a\n1 b", "1 a\n2 \"\"", ""] {
        assert_graph(&with(vertices), "", "directed [1 2] 2>1");
    }
}

#[test]
fn pajek_sections() {
    let with = |sections: &str| format!("*Network n\n*vertices 3\n{sections}");
    assert_graph(&with("*Arcs\n*Edges\n1 2 4\n2 3 c Red"), "", "undirected [1 2 3] 1>2=4 / 2>3=1");
    assert_graph(&with("*Arcs :1 \"likes\"\n1 2 4 w 7"), "weight=w", "directed [1 2 3] 1>2=7");
    assert_graph(&with("*Arcslist\n1 2 3"), "", "directed [1 2 3] 1>2 / 1>3");
    assert_graph(&with("*Matrix\n0 2 0\n0 0 0\n3 0 0"), "", "directed [1 2 3] 1>2=2 / 3>1=3");
    assert_graph("*Vertices 3 1\n*Matrix\n0 5", "", "undirected [1 2 3] 1>3=5");
    assert_guesses(
        &with("*Edges\n1 2\n*Arcs\n2 3"),
        "1>2 / 2>3 / 2>1",
        "only some edges are directed",
    );
    assert_guesses(
        &with("*Edges\n1 2\n*Partition p\n*Vertices 3\n1"),
        "1>2",
        "the rest is not read",
    );
}

#[test]
fn faults_in_pajek() {
    for (sections, expected) in [
        ("*Arcs\n1 3", "line 3: there is no vertex `3`"),
        ("*Arcs\n1", "line 3: expected a vertex's number"),
        ("*Arcs\n1 2 n/a", "line 3: the weight `n/a` is not a number"),
        ("*Arks\n1 2", "line 2: expected a section"),
        ("1 \"open", "line 2: a quote opens here"),
        ("*Matrix\n0 1\n1", "line 4: the matrix ends after 3 values"),
    ] {
        assert_fails(format!("*Vertices 2\n{sections}"), "", expected);
    }
}

#[test]
fn a_pajek_label_may_hold_bare_quotes() {
    assert_reads("*Vertices 2\n1 \"J \"x\", y\" 0.1 0.2\n2 b\n*Arcs\n1 2", "", "J \"x\", y>b");
}
