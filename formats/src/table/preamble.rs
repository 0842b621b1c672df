//! What the lines above the first row declare: Excel's `sep=`, and KONECT's and SNAP's comments.

use super::Separator;
use super::rows::{Position, is_code_fence};

pub(super) struct Preamble<'a> {
    /// Just after the `sep=` line, if there is one.
    pub start: Position,
    pub separator: Option<Separator>,
    /// The leading comments with their line numbers, without their marks.
    pub comments: Vec<(u64, &'a str)>,
    pub konect_kind: Option<KonectKind>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum KonectKind {
    Directed,
    Undirected,
    Bipartite,
}

impl<'a> Preamble<'a> {
    pub fn read(head: &'a str) -> Self {
        let mut preamble =
            Self { start: Position::START, separator: None, comments: vec![], konect_kind: None };
        let mut offset = 0;
        for (line, text) in (1..).zip(head.split_inclusive('\n')) {
            offset += text.len();
            if let Some(separator) = declared_separator(text) {
                preamble.separator = Some(separator);
                preamble.start = Position { offset, line: line + 1 };
            } else if let Some(comment) = text.trim().strip_prefix(['#', '%']) {
                preamble.comments.push((line, comment));
                preamble.konect_kind = preamble.konect_kind.or_else(|| konect_kind(text));
            } else if !text.trim().is_empty() && !is_code_fence(text) {
                break;
            }
        }
        preamble
    }

    /// Only KONECT's first line sets the direction. Free text that disagrees earns a note.
    pub fn is_directed(&self, notes: &mut Vec<String>) -> bool {
        if let Some(kind) = self.konect_kind {
            return kind != KonectKind::Undirected;
        }
        let says_undirected =
            |(_, text): &&(u64, &str)| text.to_ascii_lowercase().contains("undirected");
        notes.extend(
            self.comments.iter().find(says_undirected).map(|&(line, _)| undirected_note(line)),
        );
        true
    }
}

pub(super) fn undirected_note(line: u64) -> String {
    format!(
        "line {line} says \"undirected\", but the edges are read as directed; \
         `directed` or `undirected` settles it"
    )
}

/// A spreadsheet that saves the line again may quote it, and pad it with separators.
fn declared_separator(line: &str) -> Option<Separator> {
    let (key, value) = line.trim_start_matches([' ', '"']).split_at_checked(4)?;
    let (character, rest) = value.split_at_checked(1)?;
    let is_declaration = key.eq_ignore_ascii_case("sep=")
        && rest.trim_matches(['"', ',', ';', ' ', '\t', '\n']).is_empty();
    is_declaration.then(|| Separator::from_word(character))?
}

fn konect_kind(line: &str) -> Option<KonectKind> {
    let words: Vec<&str> = line.strip_prefix('%')?.split_whitespace().collect();
    match words[..] {
        ["asym"] | ["asym", _] => Some(KonectKind::Directed),
        ["sym"] | ["sym", _] => Some(KonectKind::Undirected),
        ["bip"] | ["bip", _] => Some(KonectKind::Bipartite),
        _ => None,
    }
}
