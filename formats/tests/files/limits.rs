//! Input at a limit is read, and input beyond it is refused.

use galrun_formats::{MAX_LINE_BYTES, MAX_NESTING, MAX_TOKEN_BYTES};

use super::every_format::zstd;
use super::*;

/// The start and end of a document, how deep they nest, and what opens and closes one more level.
const NESTED: [(&str, &str, usize, &str, &str); 4] = [
    ("<graphml><graph>", "</graph></graphml>", 2, "<x>", "</x>"),
    ("graph [ ", "]", 1, "x [ ", "]"),
    ("digraph {", "}", 1, "{", "}"),
    ("{\"edges\": [], \"x\": ", "}", 1, "[", "]"),
];

#[test]
fn nesting() {
    for (start, end, outer, open, close) in NESTED {
        let with_depth = |depth: usize| {
            format!("{start}{}{}{end}", open.repeat(depth - outer), close.repeat(depth - outer))
        };
        assert!(graph(with_depth(MAX_NESTING), "").names.is_empty());
        assert_fails(with_depth(MAX_NESTING + 1), "", "line 1: the nesting is deeper than 200");
    }
}

#[test]
fn a_document_on_one_line_may_have_any_length() {
    let blank = " ".repeat(MAX_LINE_BYTES);
    assert_graph(&format!("[[1, 2], {blank} [2, 3]]"), "", "directed [1 2 3] 1>2 / 2>3");
}

#[test]
fn token_length() {
    let text = "x".repeat(MAX_TOKEN_BYTES + (1 << 20));
    for start in ["<graphml><!--", "graph [ label \"", "digraph { \"", "{\"nodes\": [\""] {
        assert_fails(
            format!("{start}{text}"),
            "",
            "line 1: a name, string, tag or comment is longer",
        );
    }
    let longest = &text[..MAX_TOKEN_BYTES - 2];
    assert!(graph(format!("graph [ label \"{longest}\" ]"), "").names.is_empty());
}

#[test]
fn header_that_claims_too_much() {
    const HUGE: &str = "4000000000000000";
    for (content, options) in [
        (format!("%%MatrixMarket matrix coordinate real general\n{HUGE} {HUGE} 1"), ""),
        (format!("%%MatrixMarket matrix coordinate real general\n2 2 {HUGE}"), ""),
        (format!("c\np sp {HUGE} 0"), ""),
        (format!("%\n2 {HUGE}"), "format=metis"),
        (format!("%\n*Vertices {HUGE}"), ""),
    ] {
        assert_fails(&content, options, "line 2: ");
        assert_fails(&content, options, "more than memory can hold");
    }
}

#[test]
fn compressed_file_that_expands_without_end() {
    let frame = zstd(format!("#{}\n", " ".repeat(1 << 20)).as_bytes());
    let bomb = [zstd(b"digraph {\n"), frame.repeat(100_000)].concat();
    assert_fails(bomb, "", "the zstd data expands to over 500 times its size");
}
