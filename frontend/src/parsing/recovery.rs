//! Panic-mode error recovery, for the languages whose functions look like C's.
//!
//! A file that does not parse is cut before each function's header, and each piece is parsed alone.
//! So an error never spreads beyond its function, and no token is parsed more than four times.

use crate::Diagnostic;
use crate::limits::MAX_ERRORS;
use crate::source::SourceText;
use galrun_ir::Span;

/// How many tokens a function's header may have, and still be a place to resume at.
const LONGEST_HEADER: usize = 200;

/// Words that start a statement which otherwise looks like a header.
const STATEMENT_WORDS: [&str; 7] = ["else", "return", "do", "parallel", "if", "while", "for"];

/// The items that `parse` accepts, and the first syntax error of each function that it does not.
pub fn parse_recovering<T, Item>(
    source: SourceText,
    tokens: &[(T, Span)],
    mut parse: impl FnMut(&[(T, Span)]) -> Result<Vec<Item>, Diagnostic>,
) -> (Vec<Item>, Vec<Diagnostic>) {
    let first_error = match parse(tokens) {
        Ok(items) => return (items, Vec::new()),
        Err(error) => error,
    };
    let (mut items, mut errors) = (Vec::new(), Vec::new());
    let cuts = cuts(source, tokens);
    let mut pieces = cuts.windows(2).map(|ends| ends[0]..ends[1]).peekable();
    while let Some(piece) = pieces.next().filter(|_| errors.len() < MAX_ERRORS) {
        let parsed = parse(&tokens[piece.clone()]).or_else(|error| match pieces.peek() {
            // An error at the end of a piece is explained by the token that follows it.
            Some(next) => parse(&tokens[piece.start..next.end]).inspect(|_| _ = pieces.next()),
            None => Err(error),
        });
        match parsed {
            Ok(parsed) => items.extend(parsed),
            Err(error) => {
                errors.push(error);
                if tokens[piece].iter().any(|(_, span)| may_have_run_away(source.slice(*span))) {
                    break;
                }
            }
        }
    }
    if errors.is_empty() {
        errors.push(first_error);
    }
    (items, errors.into_iter().map(Diagnostic::into_syntax_error).collect())
}

/// After a string that lacks its closing quote, code and strings have changed places.
fn may_have_run_away(token: &str) -> bool {
    token.starts_with('"') && token.contains('\n')
}

/// The index at which each piece starts, and then the number of tokens.
///
/// Braces may be unbalanced, so a header at the start of a line counts at any depth.
fn cuts<T>(source: SourceText, tokens: &[(T, Span)]) -> Vec<usize> {
    let (mut cuts, mut depth) = (vec![0], 0usize);
    for (index, pair) in (1..).zip(tokens.windows(2)) {
        let previous = source.slice(pair[0].1);
        match previous {
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        let gap = source.slice(Span { start: pair[0].1.end, end: pair[1].1.start });
        let may_start_item = gap.ends_with('\n') && !matches!(previous, "," | "(" | "def")
            || depth == 0 && matches!(previous, "}" | ";");
        if may_start_item && starts_with_header(source, &tokens[index..]) {
            cuts.push(index);
            depth = 0;
        }
    }
    cuts.push(tokens.len());
    cuts
}

/// Whether the tokens start as `TYPE name(...) {` or as `struct Name {`.
pub fn starts_with_header<T>(source: SourceText, tokens: &[(T, Span)]) -> bool {
    let texts = tokens.iter().take(LONGEST_HEADER).map(|(_, span)| source.slice(*span));
    let is_word =
        |text: &str| text.starts_with(|first: char| first.is_alphanumeric() || first == '_');
    let is_type_part = |text: &&str| is_word(text) || matches!(*text, "<" | ">" | "," | "[" | "]");
    let head: Vec<_> = texts.clone().take_while(is_type_part).collect();
    let mut rest = texts.skip(head.len());
    match (head.as_slice(), rest.next()) {
        (["struct", _], Some("{")) => true,
        ([first, .., name], Some("(")) => {
            [first, name].iter().all(|word| is_word(word) && !STATEMENT_WORDS.contains(word))
                && rest.find(|text| matches!(*text, "{" | ";")) == Some("{")
        }
        _ => false,
    }
}
