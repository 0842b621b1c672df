//! Finds where blocks open and close, from the white space that starts each line.
//!
//! A block's indentation extends that of the block around it, character for character. So tabs
//! and spaces may mix only in ways that look the same at every tab width.

use crate::Diagnostic;
use galrun_ir::Span;

/// The indentation of each open block, outermost first. The top level has none.
pub struct Blocks {
    open: Vec<String>,
    has_tabs: bool,
}

/// How a line's depth differs from that of the line before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Opens,
    Closes(usize),
}

impl Blocks {
    pub fn new<'s>(mut margins: impl Iterator<Item = &'s str>) -> Self {
        Blocks { open: vec![String::new()], has_tabs: margins.any(|margin| margin.contains('\t')) }
    }

    pub fn depth(&self) -> usize {
        self.open.len() - 1
    }

    /// Moves on to a line that starts with `margin`, which lies at `span`.
    pub fn enter_line(&mut self, margin: &str, span: Span) -> Result<Change, Diagnostic> {
        let margin = self.significant(margin);
        let kept = self.open.partition_point(|block| margin.starts_with(block));
        let closed = self.open.len() - kept;
        if self.open[kept - 1] == margin {
            self.open.truncate(kept);
            return Ok(Change::Closes(closed));
        }
        if closed == 0 {
            self.open.push(margin);
            return Ok(Change::Opens);
        }
        if !self.open[kept].starts_with(&margin) {
            let message = "this line's indentation mixes tabs and spaces ambiguously";
            return Err(Diagnostic::error(message, span)
                .note("which block it belongs to depends on how wide a tab is")
                .help("indent with tabs only, or with spaces only"));
        }
        if self.open[kept].contains(' ') {
            return Err(Diagnostic::error("this line's indentation matches no open block", span));
        }
        // Several tabs at once open only one block, and the line is still inside it.
        self.open.truncate(kept);
        self.open.push(margin);
        Ok(Change::Closes(closed - 1))
    }

    /// Every kind of space is a space. Among tabs, a single one is a slip and no indentation.
    fn significant(&self, margin: &str) -> String {
        let visible =
            margin.chars().filter(|each| !matches!(each, '\u{200b}' | '\u{feff}' | '\x0C'));
        let margin: String = visible.map(|each| if each == '\t' { each } else { ' ' }).collect();
        match self.has_tabs && margin.matches(' ').count() == 1 {
            true => margin.replace(' ', ""),
            false => margin,
        }
    }
}
