//! YAGL: its lexer, its grammar, its translation, and the prelude that holds its graphs.

mod chains;
mod declarations;
mod literals;
mod members;
mod printf;
mod sizes;
mod statements;
mod syntax_error;
mod token;
mod translate;
mod types;

lalrpop_util::lalrpop_mod!(grammar, "/languages/yagl/grammar.rs");

use crate::Diagnostic;
use crate::languages::Definition;
use crate::parsing::{self, Trees};
use crate::rules::{
    Conversion, Costs, Entry, GlobalScope, Overloading, PartPassing, Prelude, Rules,
};
use crate::syntax::Item;
use crate::types::{FLOAT, INT, STRING};
use translate::Translator;
use types::{DISTANCES, EDGE, EDGES, FLOATS, INTS, NODE, NODES, NULL, PATH, QUERY};

pub static DEFINITION: Definition = Definition {
    name: "yagl",
    claims: |extension, _| matches!(extension, "ygl" | "yagl"),
    rules: &RULES,
    built_in_files: BUILT_IN_FILES,
    parse,
};

static RULES: Rules = Rules {
    type_names: types::NAMES,
    explain_name: syntax_error::explain_name,
    explain_call: |_| None,
    spell_declaration: None,
    explain_mismatch: crate::types::explain_conversion,
    explain_field: |_, _| None,
    lints: &[],
    constants: &[],
    conversions: &[
        Conversion { from: NULL, to: EDGE, function: "__null_edge" },
        Conversion { from: NULL, to: NODE, function: "__null_node" },
        Conversion { from: QUERY, to: EDGE, function: "__found_edge" },
        Conversion { from: QUERY, to: INT, function: "__found_weight" },
        Conversion { from: PATH, to: EDGES, function: "__path_edges" },
        Conversion { from: PATH, to: NODES, function: "__path_nodes" },
        Conversion { from: DISTANCES, to: INTS, function: "__distances_as_ints" },
        Conversion { from: DISTANCES, to: FLOATS, function: "__distances_as_floats" },
    ],
    reserved_functions: &[
        "print",
        "printf",
        "printInt",
        "printBool",
        "printFloat",
        "printChar",
        "printString",
        "printNode",
        "printGraph",
    ],
    overloading: Overloading::Forbidden,
    arithmetic_types: &[INT, FLOAT, STRING],
    strings_have_elements: false,
    index_conversion: None,
    is_passed_by_reference: |_| false,
    part_passing: PartPassing::Reference,
    filler: INT,
    global_scope: GlobalScope::AllFunctions,
    entry: Entry::Nothing,
    success_results: None,
    costs: Costs {
        edge: types::EDGE,
        element_readers: &["__edge_in"],
        neighbor_lists: &[],
        neighbor_readers: &["__neighbor"],
        scanners: &["__search_on", "__search_all"],
        searches: &[],
        counts_library_loops: false,
        has_parallel_loops: false,
    },
    prelude: Prelude { source: PRELUDE, types: types::IN_PRELUDE, prefix: "yagl_" },
};

const PRELUDE: &str = concat!(
    include_str!("prelude/operators.gal"),
    include_str!("prelude/arrays.gal"),
    include_str!("prelude/nodes.gal"),
    include_str!("prelude/graph_reading.gal"),
    include_str!("prelude/graph_changing.gal"),
    include_str!("prelude/graph_removing.gal"),
    include_str!("prelude/gaps.gal"),
    include_str!("prelude/saving.gal"),
    include_str!("prelude/searches.gal"),
    include_str!("prelude/printing.gal"),
    include_str!("prelude/shared_library.gal"),
    include_str!("prelude/algorithms.gal"),
);

const BUILT_IN_FILES: &[(&str, &str)] = &[
    ("stdgraph.ygl", include_str!("imports/stdgraph.ygl")),
    ("stdalgo.ygl", include_str!("imports/stdalgo.ygl")),
];

fn parse<'a>(trees: Trees<'a, '_>) -> Result<Vec<Item<'a>>, Diagnostic> {
    let source = trees.source;
    let tokens = token::scan(source)?;
    parsing::check_nesting(&tokens)?;
    let mut translator = Translator::new(trees);
    let (mut items, errors) = parsing::parse_recovering(source, &tokens, |tokens| {
        let input = tokens.iter().map(|(token, span)| (span.start, *token, span.end));
        let parsed = grammar::FileParser::new().parse(&mut translator, input);
        parsed.map_err(|error| parsing::explain(source, tokens, error))
    });
    translator.trees.errors.extend(errors);
    translator.reject_unnegated_limits();
    items.extend(translator.attribute_columns.into_iter().map(Item::HiddenGlobal));
    Ok(items)
}
