//! Tells a file's format from its content and its extension.

use std::fmt;
use std::path::Path;

use super::FileError;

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
    /// XML other than GraphML.
    Xml,
}

/// Each format with the words that name it, as an extension or after `format=`.
const FORMAT_WORDS: [(Format, &[&str]); 12] = [
    (Format::EdgeList, &["edgelist", "edges", "el", "wel", "e", "txt", "snap", "konect"]),
    (Format::Csv, &["csv"]),
    (Format::Tsv, &["tsv", "tab"]),
    (Format::MatrixMarket, &["mtx", "matrixmarket"]),
    (Format::Dimacs, &["dimacs", "gr"]),
    (Format::Metis, &["metis", "graph"]),
    (Format::GraphMl, &["graphml"]),
    (Format::Gml, &["gml"]),
    (Format::Dot, &["dot", "gv"]),
    (Format::Pajek, &["pajek", "net", "paj"]),
    (Format::Json, &["json", "jsonl"]),
    (Format::Xml, &["xml", "gexf"]),
];

impl Format {
    /// `head` is the start of the file. Content outranks the extension.
    pub(super) fn recognize(path: &str, head: &str) -> Self {
        Self::from_content(head)
            .or_else(|| Self::from_word(Path::new(path).extension()?.to_str()?))
            .unwrap_or(Self::EdgeList)
    }

    pub(super) fn from_word(word: &str) -> Option<Self> {
        let word = word.to_ascii_lowercase().replace([' ', '-', '_'], "");
        FORMAT_WORDS.iter().find(|(_, words)| words.contains(&&*word)).map(|&(format, _)| format)
    }

    fn from_content(head: &str) -> Option<Self> {
        let lines = head.lines().map(str::trim).filter(|line| !line.is_empty()).take(200);
        let lines: Vec<String> = lines.map(str::to_ascii_lowercase).collect();
        if lines.first()?.trim_start_matches(['%', ' ']).starts_with("matrixmarket") {
            return Some(Self::MatrixMarket);
        }
        let is_comment = |line: &&str| line.starts_with(['#', '%']) || line.starts_with("//");
        let lines: Vec<&str> =
            lines.iter().map(String::as_str).filter(|line| !is_comment(line)).collect();
        Self::from_opening(&lines).or_else(|| {
            (0..lines.len().min(30)).find_map(|index| Self::from_keyword(&lines[index..]))
        })
    }

    /// Recognises what only the first line can show.
    fn from_opening(lines: &[&str]) -> Option<Self> {
        let first = lines.first()?;
        let xml_openings = ["<?xml", "<!--", "<!doctype", "<graphml", "<gexf", "<html"];
        if xml_openings.iter().any(|opening| first.starts_with(opening)) {
            let is_graphml = lines.iter().any(|line| line.contains("<graphml"));
            return Some(if is_graphml { Self::GraphMl } else { Self::Xml });
        }
        if let Some(rest) = first.strip_prefix(['{', '[']).map(str::trim_start)
            && (rest.is_empty() || rest.starts_with(['"', '{', '[', '}', ']']))
        {
            return Some(Self::Json);
        }
        let statement = lines.iter().find(|line| line.split_whitespace().next() != Some("c"))?;
        match statement.split_whitespace().collect::<Vec<_>>()[..] {
            ["p", "sp" | "edge" | "edges" | "col" | "max" | "min" | "tw", _, _] => {
                Some(Self::Dimacs)
            }
            _ => None,
        }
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
        if rest.contains('{') && !rest.ends_with("{}") && !rest.contains("{'")
            || next_line.starts_with('{')
        {
            return Some(Self::Dot);
        }
        let opening = if rest.is_empty() { next_line } else { rest.trim_start() };
        opening.starts_with('[').then_some(Self::Gml)
    }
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
            Self::Xml => "XML",
        })
    }
}

/// Refuses a file whose first bytes show that it is not plain text.
pub(super) fn refuse_binary(start: &[u8]) -> Result<(), FileError> {
    const DECOMPRESS: &str = "decompress it first, or pipe it in and load the path `-`";
    const EXPORT: &str = "unpack it, or save the edges as CSV";
    let (kind, help) = match start {
        [0x1f, 0x8b, ..] => ("compressed with gzip", DECOMPRESS),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("compressed with zstd", DECOMPRESS),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => ("compressed with bzip2", DECOMPRESS),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("compressed with xz", DECOMPRESS),
        [b'P', b'K', 3, 4, ..] => ("a zip archive or a spreadsheet", EXPORT),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel workbook", EXPORT),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("in UTF-32", "save it as UTF-8"),
        _ => return Ok(()),
    };
    Err(FileError::new(format!("the file is {kind}, which cannot be read")).with_help(help))
}
