//! SVG pictures: what they show, and that no label hides another.

use galrun_formats::save::{MAX_PICTURE_EDGES, MAX_PICTURE_VERTICES, PlainGraph};
use proptest::prelude::*;

use crate::{directed, saved, text_of, undirected};

/// The left, top, width and height of each label's box.
fn label_boxes(svg: &str) -> Vec<[f64; 4]> {
    let attribute = |line: &str, name: &str| -> f64 {
        let (_, rest) = line.split_once(&format!(" {name}=\"")).unwrap();
        rest.split('"').next().unwrap().parse().unwrap()
    };
    let labels = svg.lines().filter(|line| line.starts_with("<g>"));
    labels.map(|line| ["x", "y", "width", "height"].map(|name| attribute(line, name))).collect()
}

fn assert_labels_are_apart(svg: &str) {
    let boxes = label_boxes(svg);
    for (index, a) in boxes.iter().enumerate() {
        for b in &boxes[..index] {
            let is_apart = |axis: usize| {
                a[axis] + a[axis + 2] <= b[axis] + 0.2 || b[axis] + b[axis + 2] <= a[axis] + 0.2
            };
            assert!(is_apart(0) || is_apart(1), "{a:?} meets {b:?}");
        }
    }
}

fn ring(vertices: usize, edges: usize) -> PlainGraph {
    let ends = |edge: usize| [edge, edge + 1 + edge / vertices].map(|end| (end % vertices) as u32);
    PlainGraph {
        names: (0..vertices).map(|vertex| vertex.to_string()).collect(),
        edges: (0..edges).map(|edge| (ends(edge), 1.0)).collect(),
        directed: true,
    }
}

#[test]
fn names_weights_and_directions_are_shown() {
    let (names, edges) = (["<b>&", "bell\u{7}"], [([0, 1], 2.5), ([1, 1], 1.0 / 3.0)]);
    let svg = text_of(&directed(&names, &edges), "svg");
    for label in ["&lt;b&gt;&amp;", "bell\\u{7}", "2.5", "0.333333"] {
        assert!(svg.contains(&format!(">{label}</text>")), "{label} is not in {svg}");
    }
    assert_eq!(svg.matches("<polygon").count(), 2);
    assert!(!text_of(&undirected(&names, &edges), "svg").contains("<polygon"));
}

#[test]
fn an_empty_graph_is_an_empty_picture() {
    let svg = text_of(&directed(&[], &[]), "svg");
    assert!(svg.contains(r#"width="40" height="40""#) && svg.ends_with("</svg>\n"), "{svg}");
}

#[test]
fn the_largest_graph_is_drawn_and_a_larger_one_refused() {
    let svg = text_of(&ring(MAX_PICTURE_VERTICES, MAX_PICTURE_EDGES), "svg");
    assert_eq!(label_boxes(&svg).len(), MAX_PICTURE_VERTICES);
    assert_labels_are_apart(&svg);
    for graph in [ring(MAX_PICTURE_VERTICES + 1, 0), ring(10, MAX_PICTURE_EDGES + 1)] {
        assert!(saved(&graph, "svg").unwrap_err().to_string().contains("too large to draw"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn no_label_of_a_small_graph_hides_another(
        names in prop::collection::vec("[a-zW]{1,14}", 12),
        edges in prop::collection::vec(([0..12u32, 0..12u32], 2..500), 0..24),
    ) {
        let edges = edges.into_iter().map(|(ends, weight)| (ends, f64::from(weight))).collect();
        let graph = PlainGraph { names: names.iter().collect(), edges, directed: true };
        let svg = text_of(&graph, "svg");
        prop_assert_eq!(label_boxes(&svg).len(), 12 + graph.edges.len());
        assert_labels_are_apart(&svg);
    }
}
