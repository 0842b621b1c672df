//! Tells a file's format from its content and its extension.

use std::fmt;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use crate::FileError;
use crate::compression::{compression_of, split_extension};
use crate::numbered::{dimacs, metis};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    EdgeList,
    Csv,
    Tsv,
    MatrixMarket,
    Dimacs,
    Metis,
    GraphMl,
    Gml,
    Dot,
    Pajek,
    Json,
}

/// Each format with the words that name it, as an extension or after `format=`.
const FORMAT_WORDS: [(Format, &[&str]); 11] = [
    (Format::EdgeList, &["edgelist", "edges", "el", "wel", "e", "txt", "snap", "konect"]),
    (Format::Csv, &["csv"]),
    (Format::Tsv, &["tsv", "tab"]),
    (Format::MatrixMarket, &["mtx", "mm", "matrixmarket"]),
    (Format::Dimacs, &["dimacs", "gr", "col", "clq"]),
    (Format::Metis, &["metis", "graph"]),
    (Format::GraphMl, &["graphml", "xml"]),
    (Format::Gml, &["gml"]),
    (Format::Dot, &["dot", "gv", "graphviz"]),
    (Format::Pajek, &["pajek", "net", "paj"]),
    (Format::Json, &["json", "jsonl", "ndjson", "nodelink", "cyjs"]),
];

impl Format {
    /// `head` is the start of the file. Content outranks the extension.
    pub(crate) fn recognize(path: &str, head: &str) -> Self {
        let extension = Path::new(split_extension(path).0).extension();
        let named = extension.and_then(|extension| Self::from_word(extension.to_str()?));
        Self::from_content(head).or(named.filter(|&named| named != Self::EdgeList)).unwrap_or_else(
            || {
                if metis::resembles(head) { Self::Metis } else { Self::EdgeList }
            },
        )
    }

    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::EdgeList | Self::Csv | Self::Tsv)
    }

    pub(crate) fn from_word(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase().replace([' ', '-', '_'], "");
        FORMAT_WORDS.iter().find(|(_, words)| words.contains(&&*word)).map(|&(format, _)| format)
    }

    fn from_content(head: &str) -> Option<Self> {
        let lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
        let is_banner = |line: &str| {
            let word = line.trim_start_matches(['%', ' ']).get(..12);
            line.starts_with('%')
                && word.is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket"))
        };
        if lines.clone().take(10).any(is_banner) {
            return Some(Self::MatrixMarket);
        }
        let is_comment =
            |line: &&str| ["#", "%", "//", "```"].iter().any(|mark| line.starts_with(mark));
        let statements = lines.filter(|line| !is_comment(line));
        if statements.clone().find(|line| !is_dimacs_comment(line)).is_some_and(is_problem_line) {
            return Some(Self::Dimacs);
        }
        let lines: Vec<String> = statements.take(200).map(str::to_ascii_lowercase).collect();
        let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
        Self::from_opening(&lines).or_else(|| {
            (0..lines.len().min(30)).find_map(|index| Self::from_keyword(&lines[index..]))
        })
    }

    /// Recognises what only the first line can show.
    fn from_opening(lines: &[&str]) -> Option<Self> {
        let first = lines.first()?;
        let xml_openings = ["<?xml", "<!--", "<!doctype", "<graphml", "<gexf", "<html"];
        let root = first.strip_prefix('<').and_then(|tag| tag.split([' ', '>']).next());
        if xml_openings.iter().any(|opening| first.starts_with(opening))
            || root.is_some_and(|root| root.ends_with(":graphml"))
        {
            return Some(Self::GraphMl);
        }
        if first.starts_with("/*") {
            let text = lines.join("\n");
            let is_json = text.split_once("*/")?.1.trim_start().starts_with(['{', '[']);
            return Some(if is_json { Self::Json } else { Self::Dot });
        }
        let rest = first.strip_prefix(['{', '['])?.trim_start();
        (rest.is_empty() || rest.starts_with(['"', '{', '[', '}', ']'])).then_some(Self::Json)
    }

    /// Recognises a keyword at the start of `lines`, which free text may precede.
    fn from_keyword(lines: &[&str]) -> Option<Self> {
        let line = lines[0].strip_prefix("strict ").unwrap_or(lines[0]);
        if line.starts_with("*vertices") || line.starts_with("*network") {
            return Some(Self::Pajek);
        }
        let rest = line.strip_prefix("digraph").or_else(|| line.strip_prefix("graph"))?;
        if rest.starts_with(|next: char| !next.is_whitespace() && !"{[\"".contains(next)) {
            return None;
        }
        let next_line = lines.get(1).copied().unwrap_or_default();
        let opening = if rest.is_empty() { next_line } else { rest.trim_start() };
        if opening.starts_with('[') {
            return Some(Self::Gml);
        }
        // NetworkX writes an edge from a vertex named `graph` as `graph b {}`.
        let is_edge = rest.ends_with("{}") && lines.len() > 1 || rest.contains("{'");
        (rest.contains('{') && !is_edge || next_line.starts_with('{')).then_some(Self::Dot)
    }
}

fn is_dimacs_comment(line: &str) -> bool {
    line.starts_with(['c', 'C'])
}

fn is_problem_line(line: &str) -> bool {
    let is_count = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let line = line.to_ascii_lowercase();
    matches!(line.split_whitespace().take(5).collect::<Vec<_>>()[..],
        ["p", problem, vertices, edges]
            if dimacs::PROBLEMS.contains(&problem) && is_count(vertices) && is_count(edges))
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::EdgeList => "edge list",
            Self::Csv => "CSV",
            Self::Tsv => "TSV",
            Self::MatrixMarket => "Matrix Market",
            Self::Dimacs => "DIMACS",
            Self::Metis => "METIS",
            Self::GraphMl => "GraphML",
            Self::Gml => "GML",
            Self::Dot => "DOT",
            Self::Pajek => "Pajek",
            Self::Json => "JSON",
        })
    }
}

/// An encoding other than UTF-8 that an XML declaration or DOT's `charset` names.
pub(crate) fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&start[..start.len().min(1024)]);
    let after_key = match start.trim_start().strip_prefix("<?xml") {
        Some(declaration) => declaration.split_once("?>")?.0.split_once("encoding")?.1,
        None => start.split_once("graph")?.1.split_once('{')?.1.split_once("charset")?.1,
    };
    let value = after_key.trim_start().strip_prefix('=')?.trim_start_matches([' ', '"', '\'']);
    let label =
        value.split(|next: char| !next.is_ascii_alphanumeric() && !"-_".contains(next)).next()?;
    let encoding = Encoding::for_label_no_replacement(label.as_bytes())?;
    (encoding != UTF_8 && encoding.is_ascii_compatible()).then_some(encoding)
}

/// Refuses the formats that are not read, but would pass for an edge list.
pub(crate) fn refuse_lookalike(path: &str) -> Result<(), FileError> {
    let extension = Path::new(split_extension(path).0).extension().unwrap_or_default();
    let Some(kind) = ["LGL", "TGF"].into_iter().find(|kind| extension.eq_ignore_ascii_case(kind))
    else {
        return Ok(());
    };
    Err(FileError::new(format!("the extension says {kind}, which cannot be read"))
        .with_help("save it as GraphML or CSV; if it holds one edge a row, add `format=edgelist`"))
}

/// Refuses a file whose first bytes show that it is not plain text.
pub(crate) fn refuse_binary(start: &[u8]) -> Result<(), FileError> {
    const DECOMPRESS: &str = "decompress it first, or pipe it in and load the path `-`";
    const EXPORT: &str = "unpack it, or save the edges as CSV";
    let (kind, help) = match start {
        _ if compression_of(start).is_some() => ("compressed twice", DECOMPRESS),
        _ if start.get(257..263).is_some_and(|mark| matches!(mark, b"ustar\0" | b"ustar "))
            && start[..257].contains(&0) =>
        {
            ("a tar archive", "unpack it, and load the file inside")
        }
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => ("compressed with bzip2", DECOMPRESS),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("compressed with xz", DECOMPRESS),
        [b'P', b'K', 3, 4, ..] => ("a zip archive or a spreadsheet", EXPORT),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel workbook", EXPORT),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("in UTF-32", "save it as UTF-8"),
        _ => return Ok(()),
    };
    Err(FileError::new(format!("the file is {kind}, which cannot be read")).with_help(help))
}
