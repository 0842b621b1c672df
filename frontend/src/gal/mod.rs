//! GAL: its lexer, its grammar, and the library that is written in it.

mod classify;
mod library;
mod syntax_error;
mod token;
mod translate;

lalrpop_util::lalrpop_mod!(grammar, "/gal/grammar.rs");

use crate::Diagnostic;
use crate::rules::{Conversion, Rules, TypeNames};
use crate::source::SourceText;
use crate::syntax::Item;
use crate::types::{EDGE, EDGES, FILE, FLOAT, GRAPH, INT, NODE, STRING, VERTEX, VOID};
use bumpalo::Bump;
use galrun_ir::{Op, Origin};
use translate::Translator;

pub use library::Library;

pub static RULES: Rules = Rules {
    type_names: TypeNames {
        simple: &[
            ("int", INT),
            ("bool", INT),
            ("float", FLOAT),
            ("string", STRING),
            ("vertex", VERTEX),
            ("edge", EDGE),
            ("node", NODE),
            ("graph", GRAPH),
            ("file", FILE),
            ("void", VOID),
        ],
        list: "list",
        set: "set",
        map: "map",
        heap: "heap",
    },
    constants: &[
        ("true", Op::Int(1), INT),
        ("false", Op::Int(0), INT),
        ("INF", Op::Float(f64::INFINITY.to_bits()), FLOAT),
    ],
    conversions: &[
        Conversion { from: INT, to: FLOAT, function: "to_float" },
        Conversion { from: EDGES, to: NODE, function: "__node_of_edges" },
        Conversion { from: NODE, to: EDGES, function: "__node_edges" },
    ],
    reserved_functions: &[
        "fopen",
        "print",
        "scan",
        "len",
        "src",
        "dest",
        "print_int",
        "print_str",
        "print_endline",
    ],
    success_results: &[0, 1],
};

/// Parses one file of a program.
pub fn parse<'a>(
    arena: &'a Bump,
    source: SourceText<'a>,
    errors: &mut Vec<Diagnostic>,
) -> Result<Vec<Item<'a>>, Diagnostic> {
    parse_with(Translator { arena, source, origin: Origin::User, errors })
}

fn parse_with<'a>(mut translator: Translator<'a, '_>) -> Result<Vec<Item<'a>>, Diagnostic> {
    let source = translator.source;
    let tokens = classify::classify(source, &token::scan(source)?)?;
    let input = tokens.iter().map(|(token, span)| (span.start, *token, span.end));
    grammar::FileParser::new()
        .parse(&mut translator, input)
        .map_err(|error| syntax_error::explain(source, &tokens, error))
}
