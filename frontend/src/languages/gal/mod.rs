//! GAL: its lexer, its grammar and its rules.

mod classify;
mod declarations;
mod foreign_names;
mod foreign_syntax;
mod slips;
pub mod statements;
mod syntax_error;
mod token;
mod translate;

lalrpop_util::lalrpop_mod!(grammar, "/languages/gal/grammar.rs");

use crate::Diagnostic;
use crate::languages::Definition;
use crate::parsing::{self, Trees};
use crate::rules::{
    Conversion, Costs, Entry, GlobalScope, Overloading, PartPassing, Prelude, Rules, TypeNames,
};
use crate::syntax::Item;
use crate::types::{EDGE, EDGES, FILE, FLOAT, GRAPH, INT, NODE, STRING, UNKNOWN, VERTEX, VOID};
use galrun_ir::{Op, Ty, Type};
use translate::Translator;

pub static DEFINITION: Definition =
    Definition { name: "gal", claims: |_, _| false, rules: &RULES, built_in_files: &[], parse };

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
        compound: |_, _| None,
    },
    explain_name: foreign_names::explain_variable,
    explain_call: foreign_names::explain_function,
    spell_declaration: Some(|name, ty| match ty {
        Some(ty) => format!("{ty} {name};"),
        None => format!("auto {name} = ...;"),
    }),
    explain_mismatch,
    explain_field: foreign_names::explain_field,
    lints: crate::lints::ALL,
    constants: &[
        ("true", Op::Int(1), INT),
        ("false", Op::Int(0), INT),
        ("INF", Op::Float(f64::INFINITY.to_bits()), FLOAT),
        ("PI", Op::Float(std::f64::consts::PI.to_bits()), FLOAT),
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
    overloading: Overloading::Forbidden,
    arithmetic_types: &[INT, FLOAT, STRING, &Type::List(UNKNOWN)],
    strings_have_elements: true,
    index_conversion: None,
    is_passed_by_reference: |_| false,
    part_passing: PartPassing::Reference,
    filler: INT,
    global_scope: GlobalScope::AllFunctions,
    entry: Entry::Main,
    success_results: Some(&[0, 1]),
    costs: Costs {
        edge: EDGE,
        element_readers: &["epeek"],
        neighbor_lists: &[],
        neighbor_readers: &[],
        scanners: &[],
        searches: &["__contains"],
        counts_library_loops: true,
        has_parallel_loops: true,
    },
    prelude: Prelude { source: "", types: &[], prefix: "" },
};

fn explain_mismatch(found: Ty, wanted: Ty) -> Option<&'static str> {
    Some(match (found, wanted) {
        (Type::Vertex, Type::String) => "`name(v)` gives a vertex's name",
        (Type::Int | Type::Float, Type::String) => "`to_string` makes a string of any value",
        (Type::String | Type::Int, Type::Vertex) => {
            "`find_vertex(g, name)` gives the vertex of a name"
        }
        (Type::Map(_, Type::Void), Type::List(_)) => {
            "a list is written `[1, 2]`, and `keys(s)` lists a set"
        }
        (Type::List(_), Type::Map(_, Type::Void)) => {
            "a set is written `{1, 2}`, and `to_set(l)` makes one of a list"
        }
        (Type::Map(_, Type::Void), Type::Aggregate(_)) => {
            "braces make a set: a tuple is written `(1, 2)`, and a struct `Arc(1, 2)`"
        }
        (Type::List(_), Type::String) => "`join(l, separator)` makes one string of a list",
        (Type::List(Type::Edge), Type::Graph) => "`to_graph` makes a graph of a list of edges",
        (Type::Graph, Type::List(Type::Edge)) => "`edges(g)` lists a graph's edges",
        _ => return crate::types::explain_conversion(found, wanted),
    })
}

/// Parses one file of a program.
fn parse<'a>(trees: Trees<'a, '_>) -> Result<Vec<Item<'a>>, Diagnostic> {
    let source = trees.source;
    let mut translator = Translator { trees, library_types: None, awaits_structs: false };
    let (items, errors) = parsing::parse_recovering(source, &token::scan(source), |tokens| {
        parse_tokens(&mut translator, tokens)
    });
    let mut errors = errors.into_iter();
    let first = errors.next().map(|error| super::gal_tabs::doubt_language(source, error));
    translator.errors.extend(first.into_iter().chain(errors));
    Ok(items)
}

/// Parses library source, which may also use `types`.
pub fn parse_library<'a>(
    trees: Trees<'a, '_>,
    types: &'static [(&'static str, Ty<'static>)],
) -> Result<Vec<Item<'a>>, Diagnostic> {
    let tokens = token::scan(trees.source);
    parse_tokens(
        &mut Translator { trees, library_types: Some(types), awaits_structs: false },
        &tokens,
    )
}

fn parse_tokens<'a>(
    translator: &mut Translator<'a, '_>,
    tokens: &[token::Spanned],
) -> Result<Vec<Item<'a>>, Diagnostic> {
    let source = translator.source;
    let tokens = classify::classify(source, tokens, translator.library_types.unwrap_or_default())?;
    translator.awaits_structs |= translator.structs.is_none()
        && tokens.iter().any(|(token, _)| *token == token::Token::Struct);
    translator.errors.extend(slips::ignored_escapes(source, &tokens));
    let input = tokens.iter().map(|(token, span)| (span.start, *token, span.end));
    grammar::FileParser::new()
        .parse(translator, input)
        .map_err(|error| parsing::explain(source, &tokens, error))
}
