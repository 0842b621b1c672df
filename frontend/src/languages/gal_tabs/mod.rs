//! Tab GAL: its lexer, its grammar, and its prelude.

mod assignments;
mod calls;
mod detect;
mod expressions;
mod indentation;
mod lines;
mod loops;
mod node;
mod statements;
mod syntax_error;
mod token;

lalrpop_util::lalrpop_mod!(grammar, "/languages/gal_tabs/grammar.rs");

pub use detect::doubt_language;

use crate::Diagnostic;
use crate::languages::Definition;
use crate::parsing::{self, Trees};
use crate::rules::{
    Conversion, Costs, Entry, GlobalScope, Overloading, PartPassing, Prelude, Rules, TypeNames,
};
use crate::syntax::Item;
use crate::types::{BOOL, FLOAT, INT, NARROW_INTS, STRING, T, UNKNOWN, VOID};
use galrun_ir::{Op, Ty, Type};
use statements::Translator;
use token::Token;

pub static DEFINITION: Definition = Definition {
    name: "gal-tabs",
    claims: |extension, text| extension == "gal" && !detect::looks_like_c(text),
    rules: &RULES,
    built_in_files: &[],
    parse,
};

const VERTEX: Ty = &Type::Named("vertex", INT);
const EDGE: Ty = &Type::Named("edge", INT);
const PATH: Ty = &Type::Named("path", &Type::List(FLOAT));
const INTS: Ty = &Type::List(INT);

/// Each element lies under its key: see `prelude/equality.gal`.
macro_rules! set_of {
    ($element:expr) => {
        &Type::Named("set", &Type::Map(INT, $element))
    };
}

/// `prelude/queues.gal` says what the fields hold.
macro_rules! queue_of {
    ($element:expr) => {
        &Type::Named(
            "queue",
            &Type::Record(&[
                ("items", &Type::List($element)),
                ("lowest", FLOAT),
                ("arrivals", INT),
                ("heap", INTS),
                ("positions", INTS),
                ("priorities", &Type::List(FLOAT)),
                ("tickets", INTS),
                ("vacant", INTS),
                ("entries_by_key", &Type::Map(INT, &Type::Map(INT, VOID))),
            ]),
        )
    };
}

const ANY_SET: Ty = set_of!(UNKNOWN);
const ANY_SET_OF_SETS: Ty = set_of!(ANY_SET);
const EDGE_SET: Ty = set_of!(EDGE);
const ANY_QUEUE: Ty = queue_of!(UNKNOWN);

const GRAPH: Ty = &Type::Named(
    "graph",
    &Type::Record(&[
        ("V", set_of!(VERTEX)),
        ("E", EDGE_SET),
        // The edges of `E` again, under the key of each end.
        ("outgoing", &Type::Map(INT, &Type::List(EDGE))),
        ("incoming", &Type::Map(INT, &Type::List(EDGE))),
        // Shortcuts for a loaded graph: see `prelude/shortcuts.gal`.
        ("first_vertex", INT),
        ("edge_offsets", NARROW_INTS),
        ("first_edge", INT),
        ("targets", NARROW_INTS),
        // The index of each name in the file, unless all names are their own indices.
        ("indices", &Type::Map(STRING, INT)),
    ]),
);

static RULES: Rules = Rules {
    type_names: TypeNames {
        simple: &[
            ("num", FLOAT),
            ("bool", BOOL),
            ("string", STRING),
            ("vertex", VERTEX),
            ("edge", EDGE),
            ("path", PATH),
            ("graph", GRAPH),
            ("set", ANY_SET),
            ("queue", ANY_QUEUE),
            ("nothing", VOID),
        ],
        list: "set",
        set: "set",
        map: "set",
        heap: "queue",
        compound: container_name,
    },
    explain_name: parsing::explain_missing_jump,
    explain_call: |_| None,
    spell_declaration: None,
    explain_mismatch: syntax_error::explain_mismatch,
    explain_field: |_, _| None,
    lints: &[],
    constants: &[("INF", Op::Float(f64::INFINITY.to_bits()), FLOAT)],
    conversions: &[],
    reserved_functions: &[],
    overloading: Overloading::Forbidden,
    arithmetic_types: &[FLOAT],
    strings_have_elements: false,
    index_conversion: Some(Conversion { from: FLOAT, to: INT, function: "__whole_index" }),
    is_passed_by_reference: |ty| matches!(ty, Type::Named("set" | "path" | "queue" | "graph", _)),
    part_passing: PartPassing::Reference,
    filler: FLOAT,
    global_scope: GlobalScope::LaterFunctions,
    entry: Entry::MainIfDefined,
    success_results: None,
    costs: Costs {
        edge: EDGE,
        element_readers: &["__element_of", "__element_at", "__compacting_element_at"],
        neighbor_lists: &["tabs_out_edges", "tabs_in_edges"],
        neighbor_readers: &["__edge_at_step"],
        scanners: &[],
        searches: &["__is_in"],
        counts_library_loops: false,
        has_parallel_loops: false,
    },
    prelude: Prelude {
        source: concat!(
            include_str!("prelude/operators.gal"),
            include_str!("prelude/equality.gal"),
            include_str!("prelude/objects.gal"),
            include_str!("prelude/sets.gal"),
            include_str!("prelude/paths.gal"),
            include_str!("prelude/queues.gal"),
            include_str!("prelude/graphs.gal"),
            include_str!("prelude/loading.gal"),
            include_str!("prelude/shortcuts.gal"),
            include_str!("prelude/text.gal"),
            include_str!("prelude/library.gal"),
            include_str!("prelude/algorithms.gal"),
            include_str!("prelude/saving.gal"),
        ),
        types: &[
            ("Bool", BOOL),
            ("Vertex", VERTEX),
            ("Edge", EDGE),
            ("Path", PATH),
            ("Graph", GRAPH),
            ("Set", set_of!(T)),
            ("Queue", queue_of!(T)),
        ],
        prefix: "tabs_",
    },
};

/// As in "set of num".
fn container_name(names: &TypeNames, ty: Ty) -> Option<String> {
    let (name, element) = kind_and_element(ty)?;
    let mut layers = std::iter::successors(Some(ty), |ty| Some(kind_and_element(ty)?.1));
    Some(match element {
        Type::Generic(_) => name.to_owned(),
        // A container that is put into itself is inferred to nest without end.
        _ if layers.nth(8).is_some() => format!("{name} of ever deeper {name}s"),
        _ => format!("{name} of {}", names.show(element)),
    })
}

fn kind_and_element(ty: Ty<'_>) -> Option<(&str, Ty<'_>)> {
    match *ty {
        Type::Named(kind @ "set", elements) => Some((kind, elements.element()?)),
        Type::Named(kind @ "queue", record) => Some((kind, record.field(0)?.element()?)),
        _ => None,
    }
}

fn parse<'a>(trees: Trees<'a, '_>) -> Result<Vec<Item<'a>>, Diagnostic> {
    let source = trees.source;
    let tokens = lines::arrange(source, &token::scan(source)?)?;
    parsing::check_nesting(&tokens)?;
    let functions = tokens.iter().filter(|(token, _)| *token == Token::FunctionName);
    let mut translator = Translator::new(trees, functions.map(|(_, span)| source.slice(*span)));
    let input = tokens.iter().map(|(token, span)| (span.start, *token, span.end));
    let items = grammar::FileParser::new()
        .parse(&mut translator, input)
        .map_err(|error| parsing::explain(source, &tokens, error))?;
    Ok(translator.program(items))
}
