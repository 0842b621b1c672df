//! YAGL's tokens.

use super::BUILT_IN_FILES;
use super::syntax_error::{explain_bad_text, leading_underscore};
use crate::Diagnostic;
use crate::parsing::{Lexeme, Nesting, skip_block_comment};
use crate::source::SourceText;
use galrun_ir::Span;
use logos::Logos;

/// A token's text is found from its span. `<-` is two tokens, since `x<-1` compares.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0B\x0C\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+")]
    Int,
    #[regex(r"[0-9]+\.[0-9]*([eE][+-]?[0-9]+)?")]
    Float,
    #[regex(r"'([^\\\n]|\\[^\n]?)'")]
    Char,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[token("/*", skip_block_comment)]
    Comment,
    /// With its path. Before anything else, `import` is a name.
    #[regex(r#"import[ \t\u{a0}]+[^-+*=<>!&|?:;,()\[\]{}"\s][^;\s]*"#)]
    Import,

    #[regex("int|char|bool|float|void|String|Node|Edge|Graph")]
    TypeWord,
    #[regex("true|false")]
    Bool,
    #[token("NULL")]
    Null,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("while")]
    While,
    #[token("bfs")]
    Bfs,
    #[token("return")]
    Return,

    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("|")]
    Bar,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,

    #[token("=")]
    Assign,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[regex("[=!]=")]
    Equality,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[regex("[*/]")]
    Product,
    #[token("!")]
    Not,
    #[token("?")]
    Question,
    #[token("->")]
    Arrow,
    #[token("<->")]
    DoubleArrow,
    /// Not in the grammar: it is here so that an error can name it.
    #[regex(r"[-+*/<>]=|\+\+|//")]
    Foreign,

    /// The `[` round an arrow.
    OpenArrow,
    /// An `if` whose condition has no parentheses.
    BareIf,
}

/// Splits a file into tokens, up to its first error.
pub fn scan(source: SourceText) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let is_built_in = BUILT_IN_FILES.iter().any(|(_, text)| *text == source.text);
    let mut tokens = Vec::new();
    for (token, range) in Token::lexer(source.text).spanned() {
        let token = token.map_err(|()| explain_bad_text(source, range.start))?;
        let span = source.span(range);
        if source.slice(span).starts_with('_') && !is_built_in {
            return Err(leading_underscore(span));
        }
        tokens.push((token, span));
        if source.slice(span) == "//" {
            // The parser stops here, and the rest of the line need not be tokens.
            break;
        }
    }
    classify(&mut tokens);
    Ok(tokens)
}

/// Finds the tokens that what follows them sets apart.
fn classify(tokens: &mut [(Token, Span)]) {
    use Token::*;
    let mut open_brackets = Vec::new();
    for index in 0..tokens.len() {
        let is_arrow = match tokens[..=index] {
            [.., (DoubleArrow, _)]
            | [.., (OpenBracket, _), (Less, _)]
            | [.., (Less, _), (Minus, _), (CloseBracket, _)] => true,
            [.., (If, _), (next, _)] if next != OpenParen => {
                tokens[index - 1].0 = BareIf;
                false
            }
            _ => false,
        };
        if is_arrow
            && let Some(&open) = open_brackets.last()
            && let (bracket @ OpenBracket, _) = &mut tokens[open]
        {
            *bracket = OpenArrow;
        }
        match tokens[index].0.nesting() {
            Nesting::Opens => open_brackets.push(index),
            Nesting::Closes => _ = open_brackets.pop(),
            Nesting::Neither => {}
        }
    }
}
