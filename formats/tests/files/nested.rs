//! GraphML, GML, DOT and JSON.

use super::*;

fn graphml(keys: &str, body: &str) -> String {
    format!("<graphml>{keys}\n<graph edgedefault='directed'>\n{body}\n</graph></graphml>")
}

#[test]
fn graphml_nodes_set_the_order_wherever_they_stand() {
    let body =
        "<edge source='1' target='a&amp;&#229;'/><node id='9'/><node id='a&amp;å'/><node id='1'/>";
    assert_graph(&graphml("", body), "", "directed [9 a&å 1] 1>a&å");
    assert_graph(&graphml("", "<edge source='10' target='9'/>"), "", "directed [9 10] 10>9");
    let unlisted = graphml("", "<node id='a'/><edge source='a' target='b'/>");
    assert_guesses(&unlisted, "a>b", "line 3 names `b`, which no node has");
}

#[test]
fn graphml_weights_come_from_keys_and_defaults() {
    let keys = "<key id='n' for='node' attr.name='weight'><default>9</default></key>\
        <key id='d0' for='edge' attr.name='Weight'><default>4</default></key>\
        <key id='d1' attr.name='km'/>";
    let body = "<edge source='a' target='b'><data key='d1'>7</data></edge>\
        <edge source='b' target='a'><data key='d0'> <![CDATA[2]]>&#46;5 </data><data key='d1'>8</data></edge>";
    assert_graph(&graphml(keys, body), "", "directed [a b] a>b=4 / b>a=2.5");
    assert_graph(&graphml(keys, body), "weight=km", "directed [a b] a>b=7 / b>a=8");
}

#[test]
fn graphml_nested_graphs_and_mixed_edges() {
    let nested = "<node id='a'><graph edgedefault='directed'><node id='b'/>\
        <edge source='a' target='b'/></graph><data key='x'><node/></data></node>";
    assert_graph(&graphml("", nested), "", "directed [a b] a>b");
    let mixed =
        graphml("", "<edge source='a' target='b' directed='false'/><edge source='b' target='c'/>");
    assert_guesses(&mixed, "a>b / b>c / b>a", "only some edges are directed");
    assert_graph(&mixed, "undirected", "undirected [a b c] a>b / b>c");
}

#[test]
fn faults_in_graphml() {
    for (body, expected) in [
        ("<edge source='a'/>", "line 3: this edge has no `target`"),
        ("<node/>", "line 3: this node has no `id`"),
        ("<hyperedge/>", "line 3: a hyperedge"),
        ("<Edge source='a' target='b'/>", "line 3: `<Edge>` cannot be read"),
        ("<node id='a'>", "line 4: this is not valid XML"),
    ] {
        assert_fails(graphml("", body), "", expected);
    }
    assert_fails("<graphml>\n<graph>\n<node id='a'/>", "", "line 3: the file ends inside");
}

#[test]
fn declared_entities_are_never_expanded() {
    let directory = tempfile::tempdir().unwrap();
    let secret = directory.path().join("secret.txt");
    std::fs::write(&secret, "42").unwrap();
    let external = format!("SYSTEM 'file://{}'", secret.display());
    for definition in [&*external, "'42'"] {
        let with =
            |body| format!("<!DOCTYPE graphml [<!ENTITY e {definition}>]>{}", graphml("", body));
        assert_fails(with("<node id='&e;'/>"), "", "line 3: this is not valid XML");
        let weight = "<edge source='a' target='b'><data key='weight'>&e;</data></edge>";
        assert_fails(with(weight), "", "the weight `&e;` is not a number");
        assert_graph(&with("<node id='a'><data key='x'>&e;</data></node>"), "", "directed [a] ");
    }
}

#[test]
fn gml_names_are_labels_or_else_ids() {
    let with = |first: &str, second: &str| {
        format!("graph [ node [ id 7 {first} ] node [ {second} id 3 ] edge [ source 3 target 7 ] ]")
    };
    assert_graph(&with("", ""), "", "undirected [7 3] 3>7");
    assert_graph(&with("label \"a\"", ""), "", "undirected [7 3] 3>7");
    assert_graph(&with("label \"a\"", "label \"a\""), "", "undirected [7 3] 3>7");
    let labelled = with("label \"&#197;s ]\"", "label \"B&oslash;\"");
    assert_graph(&labelled, "", "undirected [Ås ] Bø] Bø>Ås ]");
    assert_eq!(graph(labelled, "").decisions.name_attribute, Some("label"));
}

#[test]
fn gml_skips_what_it_does_not_need() {
    let content = "Creator \"x\"\n# note\ngraph[edge[source 1 target 2 graphics[weight 9 source 5]\
        weight 1.5E1]node[id 2 label \"b\" LabelGraphics[label \"x\"]]node[id 1 label \"a\"]directed 1]";
    assert_graph(content, "format=gml", "directed [b a] a>b=15");
    assert_graph("graph [ edge [ source 1 target 2 ] ]", "directed", "directed [1 2] 1>2");
}

#[test]
fn faults_in_gml() {
    for (body, expected) in [
        ("node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: an edge names `2`"),
        ("node [ id 1 ]\nnode [ id 1 ] ]", "line 3: two nodes have the id `1`"),
        ("node [ label \"a\" ] ]", "line 2: this node has no `id`"),
        ("edge [ source 1 ] ]", "line 2: this edge has no `target`"),
        ("edge [ source 1 target ] ]", "line 2: `target` has no value"),
        ("node [ id 1 ]", "line 2: the file ends inside a list"),
        ("label \"open ]", "line 2: the file ends inside a string"),
    ] {
        assert_fails(format!("graph [\n{body}"), "", expected);
    }
}

#[test]
fn dot_chains_and_subgraphs() {
    assert_graph("digraph { a -> b -> c [weight=2] }", "", "directed [a b c] a>b=2 / b>c=2");
    assert_graph(
        "graph G { a -- {b c b}; d, e -- a }",
        "",
        "undirected [a b c d e] a>b / a>c / d>a / e>a",
    );
    assert_graph("digraph { {a -> b} -> c }", "", "directed [a b c] a>b / a>c / b>c");
    let reopened = "digraph { subgraph s { a } c -> subgraph s { b } }";
    assert_graph(reopened, "", "directed [a c b] c>a / c>b");
}

#[test]
fn dot_defaults_follow_their_scope() {
    let content =
        "digraph { a->b; edge [weight=2]; { edge [weight=3] b->c } c->d; node [weight=9] }";
    assert_graph(content, "", "directed [a b c d] a>b=1 / b>c=3 / c>d=2");
}

#[test]
fn strict_dot_has_one_edge_for_each_pair() {
    let content = "STRICT graph { a -- b [weight=2]; b -- a [weight=5]; a -- b; a -- a }";
    assert_graph(content, "", "undirected [a b] a>b=5 / a>a=1");
}

#[test]
fn dot_ids_and_comments() {
    let content = "/* top\n*/ digraph {\n# 1\n\"a\\\"\" + \"b\\\n\":p:n -> <<i>x</i>> // no\n\
        -1.5 -> \"node\" [label=\"]\"][weight=1e-3] rankdir=LR }";
    assert_graph(
        content,
        "",
        "directed [a\"b <i>x</i> -1.5 node] a\"b><i>x</i>=1 / -1.5>node=0.001",
    );
}

#[test]
fn dot_node_statements_are_a_list_only_if_they_name_all() {
    assert_graph("digraph { 3; 1; 2; 1->2 }", "", "directed [3 1 2] 1>2");
    assert_graph("digraph { 3 [shape=box]; 2->1 }", "", "directed [1 2 3] 2>1");
}

#[test]
fn faults_in_dot() {
    for (body, expected) in [
        ("a -- b }", "line 2: expected `->` in a `digraph`"),
        ("a -> }", "line 2: expected a node, but found `}`"),
        ("a -> b", "line 2: expected a statement or `}`, but the file ends"),
        ("a -> b [weight=2,5] }", "line 2: expected `=`"),
        ("a -> \"b }", "line 2: the file ends inside a string"),
        ("} a -> b", "line 2: expected the end of the file"),
    ] {
        assert_fails(format!("digraph {{\n{body}"), "", expected);
    }
}

fn node_link(nodes: &str, links: &str) -> String {
    format!(
        r#"{{"directed": true, "graph": {{"weight": 9}}, "nodes": [{nodes}], "links": [{links}]}}"#
    )
}

#[test]
fn json_ends_are_ids_or_else_positions() {
    let nodes = r#"{"id": "b"}, {"id": "a"}"#;
    for link in [r#"{"source": "a", "target": "b"}"#, r#"{"target": 0, "source": 1}"#] {
        assert_graph(&node_link(nodes, link), "", "directed [b a] a>b");
        assert_graph(&node_link(nodes, link).replace("links", "edges"), "", "directed [b a] a>b");
    }
    let link = r#"{"source": 0, "target": 1}"#;
    assert_graph(&node_link(r#"{"id": 1}, {"id": 0}"#, link), "", "directed [1 0] 0>1");
    assert_guesses(&node_link(r#"{"id": 1}, {"id": 2}"#, link), "1>2", "read as positions");
    assert_graph(&node_link(r#"{"name": "x"}, {"name": "y"}"#, link), "", "directed [x y] x>y");
    assert_graph(&node_link("{}, {}", link), "", "directed [0 1] 0>1");
    assert_guesses(
        &node_link(r#"{"name": "x"}, {"name": "x"}"#, link),
        "0>1",
        "two nodes have one name",
    );
}

#[test]
fn json_as_other_tools_write_it() {
    for content in [
        r#"{"links": [{"source": "a", "target": "b", "weight": 2}], "nodes": ["a", "b"], "directed": true}"#,
        r#"{"directed": true, "nodes": [{"id": "a", "x": NaN}, {"y": -Infinity, "id": "b"}], "edges": [["a", "b", 2]]}"#,
        r#"{"directed": true, "elements": {"edges": [{"data": {"source": "a", "target": "b", "weight": "2"}}]}}"#,
        r#"{"graph": {"directed": true, "nodes": {"a": {}, "b": {}}, "edges": [{"from": "a", "to": "b", "weight": 2}]}}"#,
        r#"{"options": {"type": "directed"}, "edges": [{"source": "a", "target": "b", "attributes": {"weight": 2}}]}"#,
        r#"[{"source": {"id": "a", "x": [1]}, "target": "\u0062", "weight": 2e0}]"#,
    ] {
        assert_graph(content, "", "directed [a b] a>b=2");
    }
    assert_graph(
        "{\"src\": 2, \"dst\": 1}\n{\"src\": 1, \"dst\": 3}",
        "",
        "directed [1 2 3] 2>1 / 1>3",
    );
    let tuples = node_link(r#"{"id": [0, 1]}"#, r#"{"source": [0, 1], "target": [0, 1]}"#);
    assert_graph(&tuples, "", "directed [(0, 1)] (0, 1)>(0, 1)");
}

#[test]
fn json_as_people_type_it() {
    let content = "/* roads */ [ // one\n[1, /* to */ 2,], {\"from\": 2, \"to\": 3,},\n]";
    assert_graph(content, "", "directed [1 2 3] 1>2 / 2>3");
}

#[test]
fn json_that_states_no_direction() {
    let content = r#"{"edges": [{"source": "a", "target": "b"}]}"#;
    assert_guesses(content, "a>b", "no direction is stated");
    assert_graph(content, "directed", "directed [a b] a>b");
}

#[test]
fn faults_in_json() {
    for (link, expected) in [
        (
            r#"{"source": 0, "target": 2}"#,
            "line 2: an edge names `2`, which is not among the nodes",
        ),
        (r#"{"source": "a", "target": null}"#, "line 2: this edge has no `target`"),
        (r#"{"source": "a", "target": "b", "weight": NaN}"#, "line 2: the weight `NaN`"),
        (r#"{"source": "a" "target": "b"}"#, "line 2: this is not valid JSON"),
    ] {
        assert_fails(node_link(r#""a", "b""#, &format!("\n{link}")), "", expected);
    }
    assert_fails("{\"nodes\": [\n", "", "line 1: the file ends inside a value");
    assert_fails(r#"{"a": ["b"]}"#, "", "the JSON is not a graph");
}

#[test]
fn options_name_the_attributes_of_the_ends() {
    for content in [
        &graphml(
            "",
            "<edge source='x' target='y'><data key='u'>1</data><data key='v'>2</data></edge>",
        ),
        "graph [ directed 1 edge [ u 1 v 2 ] ]",
        r#"[{"u": 1, "v": 2}]"#,
    ] {
        assert_graph(content, "source=v, target=u, unweighted", "directed [1 2] 2>1");
    }
    assert_fails("digraph { a -> b }", "source=u", "DOT fixes the ends");
}

#[test]
fn what_is_left_unread_is_pointed_out() {
    for content in [
        "<graphml><graph edgedefault='directed'><edge source='a' target='b'/></graph>\n<graph/></graphml>",
        "graph [ edge [ source a target b ] ]\ngraph [ ]",
        "graph { a -- b }\ngraph { c }",
    ] {
        assert_guesses(content, "a>b", "another graph starts on line 2");
    }
    assert_guesses(r#"{"nodes": [1], "arcs": [[1, 1]]}"#, "", "no list named `links` or `edges`");
}

#[test]
fn json_elements_mix_nodes_and_edges() {
    let elements = r#"[{"data": {"id": "a", "weight": 70}}, {"data": {"id": "b"}},
        {"data": {"id": "ab", "source": "a", "target": "b"}}]"#;
    assert_reads(elements, "", "a>b");
    assert_reads(&format!(r#"{{"directed": true, "elements": {elements}}}"#), "", "a>b");
    assert_guesses(r#"[{"data": {"id": "e", "u": 1, "v": 2}}]"#, "", "so all are nodes");
}

#[test]
fn json_by_columns_is_refused() {
    assert_fails(r#"{"source": [1, 2], "target": [2, 3]}"#, "", "by columns");
    assert_fails(r#"{"source": {"0": "a"}, "target": {"0": "b"}}"#, "", "not a graph");
    assert_reads(r#"{"source": {"id": "a"}, "target": {"id": "b"}}"#, "", "a>b");
}

#[test]
fn empty_json_is_called_empty() {
    for content in ["", " \n", "// nothing yet\n"] {
        assert_fails(content, "format=json", "line 1: the file holds no JSON value");
    }
}
