//! Errors, and how they are shown with their source lines.

use crate::Sources;
use crate::limits::MAX_ERRORS;
use crate::source::File;
use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use galrun_ir::Span;
use std::ops::Range;

/// An error in a program, found before or while it runs, or a warning about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    kind: Kind,
    /// The first is the error's own place.
    labels: Vec<(Span, String)>,
    footers: Vec<(Footer, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Warning,
    Error,
    SyntaxError,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Footer {
    Help,
    Note,
}

/// Whether rendered errors carry terminal colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Color {
    Never,
    Always,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>, span: Span) -> Self {
        let labels = vec![(span, String::new())];
        Diagnostic { message: message.into(), kind: Kind::Error, labels, footers: vec![] }
    }

    /// For what the language allows, but is very likely a mistake.
    pub(crate) fn into_warning(self) -> Self {
        Diagnostic { kind: Kind::Warning, ..self }
    }

    pub(crate) fn is_warning(&self) -> bool {
        self.kind == Kind::Warning
    }

    /// For an error after which the parser has skipped a part of the program.
    pub(crate) fn into_syntax_error(self) -> Self {
        Diagnostic { kind: Kind::SyntaxError, ..self }
    }

    pub(crate) fn is_syntax_error(&self) -> bool {
        self.kind == Kind::SyntaxError
    }

    /// Puts text beside the carets.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.labels[0].1 = text.into();
        self
    }

    /// Points at another place that bears on the error.
    pub fn label_at(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Offers a way out.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.footers.push((Footer::Help, text.into()));
        self
    }

    /// Adds background.
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.footers.push((Footer::Note, text.into()));
        self
    }

    /// Adds a "did you mean", if one of `known` is close to the name that was `written`.
    pub(crate) fn suggest<'n>(self, written: &str, known: impl Iterator<Item = &'n str>) -> Self {
        match galrun_text::closest_name(written, known.filter(|name| starts_alike(written, name))) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn span(&self) -> Span {
        self.labels[0].0
    }
}

/// Whether two names have one initial, or differ by nothing but one slip at their start. Others,
/// such as `insert` and `assert`, are alike only by chance.
fn starts_alike(first: &str, second: &str) -> bool {
    let ([a, a_rest @ ..], [b, b_rest @ ..]) = (first.as_bytes(), second.as_bytes()) else {
        return false;
    };
    let is_swap = matches!((a_rest, b_rest), ([c, x @ ..], [d, y @ ..]) if (a, c, x) == (d, b, y));
    a.eq_ignore_ascii_case(b)
        || is_swap
        || a_rest == b_rest
        || a_rest == second.as_bytes()
        || b_rest == first.as_bytes()
}

/// Sorts errors by position, and keeps one for each place.
pub(crate) fn in_reading_order(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| (error.span().start, error.span().end));
    errors.dedup_by_key(|error| error.span());
    errors.truncate(MAX_ERRORS);
    errors
}

impl Sources {
    /// The error with its source lines. The text ends with a newline.
    pub fn render(&self, diagnostic: &Diagnostic, color: Color) -> String {
        let mut marks_by_file: Vec<(&File, Vec<Mark>)> = Vec::new();
        for (index, (span, text)) in diagnostic.labels.iter().enumerate() {
            let Some(file) = self.file(*span) else { continue };
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let mark = Mark { range: marked_range(file, *span), kind, text };
            match marks_by_file.iter_mut().find(|(other, _)| std::ptr::eq(*other, file)) {
                Some((_, marks)) if is_too_far_along_the_line(file, &marks[0], &mark) => {}
                Some((_, marks)) => marks.push(mark),
                None => marks_by_file.push((file, vec![mark])),
            }
        }
        let footers = diagnostic.footers.iter().map(|(footer, text)| match footer {
            Footer::Help => Level::HELP.message(text),
            Footer::Note => Level::NOTE.message(text),
        });
        let group = if diagnostic.is_warning() { Level::WARNING } else { Level::ERROR }
            .primary_title(&diagnostic.message)
            .elements(marks_by_file.iter().map(|(file, marks)| snippet(file, marks)))
            .elements(footers);
        let renderer = match color {
            Color::Never => Renderer::plain(),
            Color::Always => Renderer::styled(),
        };
        renderer.render(&[group]) + "\n"
    }
}

/// The most bytes that one label underlines, or that lie between two labels of one line.
const WIDEST_MARK: usize = 100;

struct Mark<'d> {
    range: Range<usize>,
    kind: AnnotationKind,
    text: &'d str,
}

/// The start of `span`, as far as it fits one line of a terminal.
fn marked_range(file: &File, span: Span) -> Range<usize> {
    let Range { start, end } = file.range(span);
    let line_end = file.line_at(start).1.end;
    start..file.text.floor_char_boundary(end.min(line_end).min(start + WIDEST_MARK))
}

fn is_too_far_along_the_line(file: &File, first: &Mark, other: &Mark) -> bool {
    let (first, other) = (first.range.start, other.range.start);
    file.line_at(first).0 == file.line_at(other).0 && first.abs_diff(other) > WIDEST_MARK
}

fn snippet<'s>(file: &'s File, marks: &[Mark<'s>]) -> Snippet<'s, Annotation<'s>> {
    let starts = marks.iter().map(|mark| mark.range.start);
    let (first_line, Range { start, .. }) = file.line_at(starts.clone().min().unwrap_or(0));
    let end = file.line_at(starts.max().unwrap_or(0)).1.end;
    let annotations = marks.iter().map(|mark| {
        let annotation = mark.kind.span(mark.range.start - start..mark.range.end - start);
        annotation.label(Some(mark.text).filter(|text| !text.is_empty()))
    });
    Snippet::source(&file.text[start..end])
        .path(&file.name)
        .line_start(first_line)
        .annotations(annotations)
}
