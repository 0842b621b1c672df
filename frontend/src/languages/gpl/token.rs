//! GPL's tokens. A graph literal's arrows are left to the grammar, so `a--b` can still subtract.

use crate::Diagnostic;
use crate::parsing::skip_block_comment;
use crate::source::SourceText;
use galrun_ir::Span;
use logos::Logos;

/// A token's text is found from its span.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+")]
    Int,
    /// No rule of the grammar has one.
    #[regex(r"[0-9]+\.[0-9]+")]
    Fraction,
    #[regex(r"'([^'\\\n]|\\[^\n])*'")]
    Char,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex("true|false")]
    Truth,
    #[token("/*", skip_block_comment)]
    Comment,

    #[regex("int|char|bool|boolean|string|node|edge|graph|void")]
    TypeWord,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("for")]
    For,
    #[token("while")]
    While,
    #[token("break")]
    Break,
    #[token("continue")]
    Continue,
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
    #[regex("[-+*/%]=")]
    Update,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[regex("[=!]=")]
    Equality,
    #[regex("<|[<>]=")]
    Relation,
    #[token(">")]
    Greater,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[regex("[*/%]")]
    Product,
    #[token("!")]
    Not,
}

/// Splits a file into tokens, up to its first error.
pub fn scan(source: SourceText) -> Result<Vec<(Token, Span)>, Diagnostic> {
    crate::parsing::scan(source, super::syntax_error::explain_bad_text)
}
