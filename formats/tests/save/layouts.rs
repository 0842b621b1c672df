//! The text of each format, as other tools see it.

use galrun_formats::load;
use galrun_formats::save::{Datum, Entries, save_map};

use crate::{directed, saved, text_of, undirected, written};

#[test]
fn an_edge_list_has_comments_only_where_it_needs_them() {
    assert_eq!(text_of(&directed(&["1", "2"], &[([1, 0], 1.0)]), "el"), "2 1\n");
    assert_eq!(text_of(&directed(&["1", "2"], &[([0, 1], 0.1)]), "WEL"), "1 2 0.1\n");
    assert_eq!(
        text_of(&undirected(&["a b", "c", "d"], &[([0, 1], 2.0)]), "txt"),
        "# galrun: undirected, weighted\n\"a b\" c 2\n\
         # vertex \"a b\"\n# vertex \"c\"\n# vertex \"d\"\n"
    );
}

#[test]
fn a_csv_escapes_formulas_and_leaves_numbers_alone() {
    let names = ["=1+2", "-5", "@a,b", "+1.5e3", "'-x", "'tis"];
    let graph = directed(&names, &[([0, 1], -1.0), ([2, 3], 1.0), ([4, 5], 1e-9)]);
    assert_eq!(
        text_of(&graph, "csv"),
        "source,target,weight\n'=1+2,-5,-1\n\"'@a,b\",+1.5e3,1\n''-x,'tis,1e-9\n"
    );
}

#[test]
fn a_table_marks_undirected_edges_and_notes_what_it_drops() {
    let (text, notes) = saved(&undirected(&["a", "b", "c"], &[([0, 1], 1.0)]), "tsv").unwrap();
    assert_eq!(text, "source\ttarget\tweight\tundirected\na\tb\t1\ttrue\n");
    assert!(notes.concat().contains("does not keep the vertex `c`"), "{notes:?}");
}

#[test]
fn a_table_orders_its_rows_to_keep_the_vertex_order() {
    let graph =
        directed(&["a", "b", "c", "d", "e"], &[([0, 1], 1.0), ([0, 4], 1.0), ([2, 3], 1.0)]);
    assert_eq!(text_of(&graph, "csv"), "source,target,weight\na,b,1\nc,d,1\na,e,1\n");
}

#[test]
fn a_directed_row_far_below_undirected_ones_is_an_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let rows = "a,b,1,TRUE\n".repeat(2000);
    std::fs::write(&file, format!("source,target,weight,undirected\n{rows}b,c,1,false\n")).unwrap();
    assert_eq!(load(file.path().to_str().unwrap(), "").unwrap_err().line(), Some(2002));
}

#[test]
fn a_symmetric_matrix_lists_its_lower_triangle() {
    assert_eq!(
        text_of(&undirected(&["1", "2", "3"], &[([0, 2], 0.5), ([1, 1], 2.0)]), "mtx"),
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n3 1 0.5\n2 2 2\n"
    );
}

#[test]
fn names_stay_text_in_documents() {
    let graph = directed(&["7", "<\"&"], &[([0, 1], 2.5)]);
    assert!(text_of(&graph, "graphml").contains(r#"<node id="&lt;&quot;&amp;"/>"#));
    assert!(text_of(&graph, "dot").contains(r#""7" -> "<\"&" [weight="2.5""#));
    let edge = r#"{"source": "7", "target": "<\"&", "weight": 2.5}"#;
    assert!(text_of(&graph, "json").contains(edge));
}

#[test]
fn a_name_that_does_not_fit_is_refused() {
    let error = saved(&directed(&["bell\u{7}"], &[]), "graphml").unwrap_err();
    assert!(error.to_string().ends_with("GraphML cannot hold the name `bell\\u{7}`"), "{error}");
}

#[test]
fn maps_and_sets_are_tables_or_json() {
    let list = Datum::List(vec![Datum::Int(1), Datum::Missing]);
    let rows = [(Datum::Text("=a".into()), Datum::Float(f64::INFINITY)), (Datum::Int(-2), list)];
    let entries = |is_set| Entries { key_column: "key", is_set, rows: rows.iter().cloned() };
    let (map, set) = (|| entries(false), || entries(true));
    let save = |entries, extension| written(extension, |path| save_map(entries, path));

    assert_eq!(save(map(), "csv").unwrap().0, "key,value\n'=a,inf\n-2,\"[1, null]\"\n");
    assert_eq!(save(set(), "tsv").unwrap().0, "key\n'=a\n-2\n");
    assert_eq!(save(set(), "json").unwrap().0, "[\n  \"=a\",\n  -2\n]\n");
    let (text, notes) = save(map(), "json").unwrap();
    assert_eq!(text, "{\n  \"=a\": null,\n  \"-2\": [1, null]\n}\n");
    assert!(notes.concat().contains("written as `null`"), "{notes:?}");
    assert!(save(map(), "dot").unwrap_err().to_string().contains("not maps"));
}
