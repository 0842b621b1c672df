//! GAL's tokens, as far as they can be told apart without context.

use crate::parsing::{skip_block_comment, skip_past};
use crate::source::SourceText;
use galrun_ir::Span;
use logos::Logos;

/// A token's text is found from its span. Those without a pattern come from `classify`.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\x0B\x0C\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+|0[xX][0-9a-fA-F]+")]
    Int,
    #[regex(r"[0-9]*\.[0-9]+([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+")]
    Float,
    #[token("\"", |lexer| skip_past(lexer, "\""))]
    #[regex(r"'([^'\\\n]|\\[^\n])*'")]
    String,
    #[token("/*", skip_block_comment)]
    Comment,

    #[regex("int|string|node|edge|[isen]list")]
    TypeWord,
    #[token("list")]
    List,
    #[token("def")]
    Def,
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
    #[token("|")]
    Bar,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("::")]
    Cons,
    #[token(".")]
    Dot,

    #[token("=")]
    Assign,
    #[regex("([-+*/%&^]|<<)=")]
    Update,
    #[regex(r"\+\+|--")]
    Step,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("==.")]
    GraphEqual,
    #[regex("[=!]=")]
    Equality,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[regex("[<>]=")]
    OrEqual,
    #[regex(r"[-+]\.")]
    GraphSum,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[regex("[*/%]")]
    Product,
    #[token("!")]
    Not,
    #[token("&")]
    BitAnd,
    #[token("^")]
    BitXor,
    #[token("~")]
    BitNot,
    /// Also `>>`, which is two tokens until it is known not to end a type.
    #[token("<<")]
    Shift,
    #[token("?")]
    Question,
    #[token("=>")]
    Arrow,

    BitOr,
    Struct,
    Const,
    Do,
    /// The `auto` before a pattern in parentheses.
    AutoPattern,
    /// The `(` of a lambda's parameters.
    OpenLambda,
    /// The `{` of a set or map.
    OpenLiteral,
    Include,
    Ref,
    /// Before `for`.
    Parallel,
    In,
    /// The `for` of a loop whose header has `in`.
    ForEach,
    /// The `<` of a type.
    OpenAngle,
    CloseAngle,
    /// The `|` that ends an edge or node.
    CloseBar,
    /// `-9223372036854775808`
    LeastInt,
    /// A character at which no token starts. The grammar accepts it nowhere.
    Invalid,
}

pub type Spanned = (Token, Span);

/// Splits a file into tokens. After an invalid one it skips the rest of the line, or of the file if
/// that is an unclosed string or comment.
pub fn scan(source: SourceText) -> Vec<Spanned> {
    let mut tokens = Vec::with_capacity(source.text.len() / 4);
    let mut lexer = Token::lexer(source.text);
    while let Some(token) = lexer.next() {
        let range = lexer.span();
        let Ok(token) = token else {
            let rest = &source.text[range.start..];
            let end = range.start + rest.ceil_char_boundary(1);
            tokens.push((Token::Invalid, source.span(range.start..end)));
            let is_unclosed = rest.starts_with('"') || rest.starts_with("/*");
            let Some(line_end) = rest.find('\n').filter(|_| !is_unclosed) else { break };
            lexer = Token::lexer(source.text);
            lexer.bump(range.start + line_end);
            continue;
        };
        let is_dotted = matches!(token, Token::GraphSum | Token::GraphEqual);
        if is_dotted && lexer.remainder().starts_with(|next: char| next.is_ascii_digit()) {
            // In `x +.5` the point belongs to the number, which is never a graph.
            let point = range.end - 1;
            let operator = Token::lexer(&source.text[range.start..point]).flatten();
            tokens.extend(operator.map(|token| (token, source.span(range.start..point))));
            lexer = Token::lexer(source.text);
            lexer.bump(point);
        } else {
            tokens.push((token, source.span(range)));
        }
    }
    tokens
}
