//! The tokens of d.o.t.s., and advice for the mistakes that are common in it.

use crate::Diagnostic;
use crate::parsing::{self, Lexeme, Nesting, Stop};
use crate::source::SourceText;
use galrun_ir::Span;
use logos::{FilterResult, Lexer, Logos};

/// A token's text is found from its span. Those without a pattern depend on what precedes them.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0B\x0C\u{a0}\u{2000}-\u{200b}\u{202f}\u{3000}\u{feff}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Token {
    #[regex("[A-Za-z][A-Za-z0-9_]*")]
    Name,
    #[regex(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\]|\\[^\n])*"|'([^'\\\n]|\\[^\n])*'"#)]
    String,
    #[regex(r"[/\\]\*", skip_comment)]
    Comment,

    #[regex("INF|true|false", priority = 10)]
    Constant,
    #[token("null")]
    Null,
    #[regex("num|bool|string|graph|node", priority = 10)]
    TypeWord,
    #[token("list")]
    List,
    #[token("dict")]
    Dict,
    #[token("def")]
    Def,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("for")]
    For,
    #[token("in")]
    In,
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
    OpenBlock,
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
    #[regex("[-+]=")]
    Update,
    #[regex("-->?")]
    Arrow,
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
    #[regex("[<>]=")]
    OrEqual,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[regex("[*/%]")]
    Product,
    #[token("!")]
    Not,

    /// The `{` of a dict or a graph.
    OpenLiteral,
    /// The `[` after an arrow.
    OpenWeight,
}

/// Splits a file into tokens, up to its first error.
pub fn scan(source: SourceText) -> Result<Vec<(Token, Span)>, Diagnostic> {
    let mut tokens: Vec<(Token, Span)> = Vec::with_capacity(source.text.len() / 4);
    let mut open_brackets = Vec::new();
    for (token, range) in Token::lexer(source.text).spanned() {
        let Ok(token) = token else {
            return Err(parsing::runaway_string(source, &tokens)
                .unwrap_or_else(|| bad_character(source, range.start)));
        };
        // In `5--3` no node follows, so these are two signs.
        if let (Token::Number, Some(&(_, span))) = (token, tokens.last())
            && source.slice(span) == "--"
        {
            tokens.pop();
            let sign = |start| (Token::Minus, Span { start, end: start + 1 });
            tokens.extend([sign(span.start), sign(span.start + 1)]);
        }
        let previous = tokens.last().map(|(token, _)| *token);
        let token = in_context(token, previous, open_brackets.last().copied());
        match token.nesting() {
            Nesting::Opens => open_brackets.push(token),
            Nesting::Closes => _ = open_brackets.pop(),
            Nesting::Neither => {}
        }
        tokens.push((token, source.span(range)));
    }
    parsing::check_nesting(&tokens)?;
    Ok(tokens)
}

fn in_context(token: Token, previous: Option<Token>, open_bracket: Option<Token>) -> Token {
    use Token::*;
    match (token, previous) {
        (In, Some(Dot)) => Name,
        (OpenBracket, Some(Arrow)) => OpenWeight,
        (OpenBlock, Some(Assign | Update | Return | In | Equality | Plus | Minus)) => OpenLiteral,
        (OpenBlock, Some(Colon | Comma | OpenParen | OpenBracket | OpenLiteral))
            if open_bracket.is_some_and(|bracket| bracket != OpenBlock) =>
        {
            OpenLiteral
        }
        _ => token,
    }
}

fn skip_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let mut pairs = lexer.remainder().as_bytes().windows(2);
    let Some(end) = pairs.position(|pair| matches!(pair, b"*/" | b"*\\")) else {
        return FilterResult::Error(());
    };
    lexer.bump(end + 2);
    FilterResult::Skip
}

/// What a name that does not exist is likely meant to be.
pub fn explain_name(name: &str) -> Option<String> {
    let is_method = super::expression::METHODS.iter().any(|method| method.0 == name);
    is_method.then(|| format!("it is a method: write `x.{name}(...)`"))
}

fn bad_character(source: SourceText, offset: usize) -> Diagnostic {
    let error = parsing::bad_character(source, offset);
    match source.text.as_bytes()[offset] {
        b'_' => error.note("a name starts with a letter"),
        b'&' | b'|' => error.help("write `&&` for \"and\", and `||` for \"or\""),
        b'^' => error.help("write `pow(a, b)` for a power"),
        _ => error,
    }
}

impl Lexeme for Token {
    const SUMMARIES: &'static [(&'static str, &'static str)] = &[
        ("def", "a statement or a function"),
        ("if", "a statement"),
        ("number", "an expression"),
        ("type word", "a type"),
    ];

    fn nesting(self) -> Nesting {
        use Token::*;
        match self {
            OpenParen | OpenBracket | OpenWeight | OpenBlock | OpenLiteral => Nesting::Opens,
            CloseParen | CloseBracket | CloseBrace => Nesting::Closes,
            _ => Nesting::Neither,
        }
    }

    fn advice(stop: &Stop<Token>, found: Token, text: &str) -> Option<String> {
        let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic());
        let advice = match found {
            Token::Def => "functions do not nest, so a `}` may be missing before this one",
            Token::Else if stop.expects("if") => "an `else` comes right after the body of an `if`",
            Token::Product if text == "/" && stop.expects("if") => "a comment starts with `#`",
            Token::Assign if stop.expects("in") && !stop.expects("*") => {
                "count with `for i in range(a, b)`"
            }
            Token::Assign | Token::Plus
                if matches!(stop.previous_text(), "+" | "*" | "/" | "%") =>
            {
                "write it out, as in `x = x + 1`"
            }
            Token::OpenParen if stop.expects("name") && stop.open_bracket().is_none() => {
                "a function starts with `def`, its result's type and its name"
            }
            Token::Assign if !stop.expects("if") => "`=` is a statement, and `==` compares",
            Token::Arrow => "an edge is a statement of its own, or an entry of a graph",
            _ if is_word
                && stop.previous_text() == "("
                && stop.open_bracket().is_some()
                && found == Token::TypeWord =>
            {
                "a function starts with `def`, its result's type and its name"
            }
            _ if is_word && found != Token::Name && stop.expects("name") => {
                return Some(format!("`{text}` is a keyword, so it cannot be a name"));
            }
            _ if stop.expects("{") && !stop.expects("if") => "a body stands between `{` and `}`",
            _ if stop.expects("<") && !stop.expects("*") => {
                "name what it holds, as in `list<num>` or `dict<node, num>`"
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
