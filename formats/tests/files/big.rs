//! Files of many blocks, which are parsed in parallel.

use super::*;

/// At 40 bytes a row or more, enough for several batches.
const ROW_COUNT: usize = 120_000;
const FILLER: &str = "some words that make the row longer";

fn table(row: impl Fn(usize) -> String) -> String {
    std::iter::once("from,to,weight,remark\r\n".into()).chain((0..ROW_COUNT).map(row)).collect()
}

fn assert_round_trip(name: impl Fn(usize) -> String, remark: &str) {
    let ends = |row: usize| [name(row), name(row * 7919 % (row + 1))];
    let graph = graph(table(|row| format!("{},{row},{remark}\r\n", ends(row).join(","))), "");
    assert_eq!((graph.names.len(), graph.edges.len()), (ROW_COUNT, ROW_COUNT));
    for (row, (edge, weight)) in graph.edges.iter().zip(graph.weights.unwrap()).enumerate() {
        assert_eq!(edge.map(|end| graph.names.spelling(end as usize)), ends(row));
        assert_eq!(weight, row as f64);
    }
}

#[test]
fn ids_change_kind_far_into_the_file() {
    let name = |index: usize| match index {
        ..70_000 => (index * 3).to_string(),
        70_000..90_000 => (index << 32).to_string(),
        90_000..100_000 => format!("v{index}"),
        _ => format!("véry long {index}"),
    };
    assert_round_trip(name, FILLER);
}

#[test]
fn quoted_line_ends_cross_blocks() {
    assert_round_trip(|index| index.to_string(), "\"one\n1,2,3,looks like a row\n\"\"\n\"");
}

#[test]
fn first_error_wins_and_has_its_line() {
    let weight = |row| if row >= 100_000 { "x" } else { "1" };
    let content = table(|row| format!("{row},1,{},{FILLER}\r\n", weight(row)));
    assert_fails(content, "", "line 100002: the weight `x`");
}

#[test]
fn encoding_shows_only_at_the_end() {
    let mut content = table(|row| format!("{row},1,1,{FILLER}\n")).into_bytes();
    content.extend(b"\xc5s,1,1\n");
    assert_eq!(names(&graph(content, "")).last().unwrap(), "Ås");
}

#[test]
fn plain_rows_of_numbers() {
    let ends = |row: u64| [row * 2, row * 7919 % 1000 * 2];
    let rows = (0..1_100_000).map(ends).map(|[source, target]| format!("{source} {target}\n"));
    let graph = graph(rows.collect::<String>(), "");
    assert_eq!(graph.edges.len(), 1_100_000);
    assert!(
        (0..).zip(graph.edges).all(|(row, edge)| edge.map(|end| u64::from(end) * 2) == ends(row))
    );
}

#[test]
fn rows_that_come_by_source() {
    let source = |row: usize| ["a", "ab", "7", "a longer name"][row / 3 % 4];
    let target =
        |row: usize| if row.is_multiple_of(5) { row.to_string() } else { format!("target{row}") };
    let rows = (0..ROW_COUNT).map(|row| format!("{},{}\n", source(row), target(row)));
    let graph = graph(rows.collect::<String>(), "header=no");
    assert_eq!(graph.edges.len(), ROW_COUNT);
    for (row, edge) in graph.edges.iter().enumerate() {
        assert_eq!(edge.map(|end| graph.names.spelling(end as usize)), [source(row), &target(row)]);
    }
}
