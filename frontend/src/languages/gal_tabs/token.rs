//! Tab GAL's tokens, as far as they can be told apart without context.

use crate::Diagnostic;
use crate::source::SourceText;
use galrun_ir::Span;
use logos::Logos;

/// A token's text is found from its span. Those without a pattern come from `lines`.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\x0B\x0C\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token {
    #[regex("[A-Za-z][A-Za-z0-9_]*")]
    Name,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex("true|false")]
    Truth,
    #[regex("num|bool|string|set|vertex|edge|graph|path|queue")]
    TypeWord,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("while")]
    While,
    #[token("foreach")]
    Foreach,
    #[token("in")]
    In,
    #[token("return")]
    Return,
    #[token("and")]
    And,
    #[token("or")]
    Or,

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
    #[token(".")]
    Dot,
    #[token("..")]
    Range,
    #[regex("<-|←")]
    Assign,
    #[regex("[-+*/%]=")]
    Update,
    #[token("=")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[regex("[<>]=?")]
    Order,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[regex("[*/%]")]
    Product,
    #[token("!")]
    Not,
    /// No rule takes it, so that the error can say what to write instead.
    #[regex(r"==|&&|\|\||//|/\*|\+\+|[;:]")]
    Foreign,
    #[token("\n")]
    EndOfLine,

    /// The name that starts a function's definition.
    FunctionName,
    Indent,
    Dedent,
}

pub type Spanned = (Token, Span);

/// Splits a file into tokens, up to its first error.
pub fn scan(source: SourceText) -> Result<Vec<Spanned>, Diagnostic> {
    crate::parsing::scan(source, super::syntax_error::explain_bad_text)
}
