//! d.o.t.s.: its lexer, its grammar, its translation and its prelude.
//!
//! The grammar builds a tree of its own, because what an expression means depends on where it
//! stands: `d[k]` is a place on the left of `=`, and elsewhere a lookup that may yield `null`.

mod assignment;
mod expression;
mod loops;
mod scopes;
mod statement;
mod token;
mod translate;
mod tree;

lalrpop_util::lalrpop_mod!(grammar, "/languages/dots/grammar.rs");

use crate::Diagnostic;
use crate::languages::Definition;
use crate::parsing::{self, Trees};
use crate::rules::{
    Conversion, Costs, Entry, GlobalScope, Overloading, PartPassing, Prelude, Rules, TypeNames,
};
use crate::syntax::Item;
use crate::types::{BOOL, FLOAT, INT, K, STRING, T, VOID};
use galrun_ir::{Ty, Type};

/// NaN stands for `null`.
const NUM: Ty = &Type::Named("num", FLOAT);
/// Counts from 1 through the prelude's columns, and 0 stands for `null`.
const NODE: Ty = &Type::Named("node", INT);
/// A graph is only a set of nodes, since edges belong to their nodes.
const GRAPH: Ty = &Type::Named("graph", &Type::Map(NODE, VOID));
/// A node's `out` or `in` where it is only searched, counted or walked, and so need be no dict.
const EDGES: Ty = &Type::Named("dict<node, num>", INT);
/// `prelude/tallies.gal` describes the fields.
const TALLY: Ty = &Type::Named(
    "tally",
    &Type::Record(&[
        ("members", GRAPH),
        ("size", INT),
        ("edges", INT),
        ("inward", &Type::Map(NODE, INT)),
        ("steps", INT),
        ("credit", INT),
    ]),
);
/// The type of the literal, which converts to a num or a node.
const NULL: Ty = &Type::Named("null", INT);

pub static DEFINITION: Definition = Definition {
    name: "dots",
    claims: |extension, _| extension == "dots",
    rules: &RULES,
    parse,
    built_in_files: &[],
};

static RULES: Rules = Rules {
    type_names: TypeNames {
        simple: &[("null", VOID), ("_", T), ("_", K)],
        list: "list",
        set: "set",
        map: "dict",
        heap: "heap",
        compound: |_, _| None,
    },
    explain_name: token::explain_name,
    explain_call: |_| None,
    spell_declaration: None,
    explain_mismatch: |_, _| None,
    explain_field: |_, _| None,
    lints: &[],
    constants: &[],
    conversions: &[
        Conversion { from: NULL, to: NUM, function: "__null_num" },
        Conversion { from: NULL, to: NODE, function: "__null_node" },
        Conversion { from: NODE, to: GRAPH, function: "__graph_of" },
    ],
    reserved_functions: &[],
    overloading: Overloading::Forbidden,
    arithmetic_types: &[],
    strings_have_elements: false,
    index_conversion: Some(Conversion { from: NUM, to: INT, function: "__index" }),
    is_passed_by_reference: |_| false,
    part_passing: PartPassing::Reference,
    filler: INT,
    global_scope: GlobalScope::AllFunctions,
    entry: Entry::Nothing,
    success_results: None,
    costs: Costs {
        edge: VOID,
        element_readers: &[],
        neighbor_lists: &["__out", "__in"],
        neighbor_readers: &["__packed_node"],
        scanners: &[],
        searches: &["__is_in"],
        counts_library_loops: false,
        has_parallel_loops: false,
    },
    prelude: Prelude {
        source: concat!(
            include_str!("prelude/nums.gal"),
            include_str!("prelude/values.gal"),
            include_str!("prelude/containers.gal"),
            include_str!("prelude/nodes.gal"),
            include_str!("prelude/edges.gal"),
            include_str!("prelude/graphs.gal"),
            include_str!("prelude/tallies.gal"),
            include_str!("prelude/library.gal"),
            include_str!("prelude/algorithms.gal"),
            include_str!("prelude/saving.gal"),
        ),
        types: &[
            ("Num", NUM),
            ("Bool", BOOL),
            ("Node", NODE),
            ("Edges", EDGES),
            ("Graph", GRAPH),
            ("Tally", TALLY),
            ("Null", NULL),
        ],
        prefix: "dots_",
    },
};

const SIMPLE_TYPES: &[(&str, Ty)] = &[
    ("num", NUM),
    ("int", NUM),
    ("bool", BOOL),
    ("string", STRING),
    ("node", NODE),
    ("graph", GRAPH),
    ("Graph", GRAPH),
];

fn parse<'a>(mut trees: Trees<'a, '_>) -> Result<Vec<Item<'a>>, Diagnostic> {
    let source = trees.source;
    let tokens = token::scan(source)?;
    let (items, errors) = parsing::parse_recovering(source, &tokens, |tokens| {
        let input = tokens.iter().map(|(token, span)| (span.start, *token, span.end));
        let parsed = grammar::FileParser::new().parse(&mut trees, input);
        parsed.map_err(|error| parsing::explain(source, tokens, error))
    });
    trees.errors.extend(errors);
    Ok(translate::translate(trees, &items))
}
