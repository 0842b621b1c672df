//! GPL: its lexer, its grammar, and its prelude.

mod globals;
mod graph_literal;
mod syntax_error;
mod token;
mod translate;

lalrpop_util::lalrpop_mod!(grammar, "/languages/gpl/grammar.rs");

use crate::Diagnostic;
use crate::languages::Definition;
use crate::parsing::{self, Trees};
use crate::rules::{
    Conversion, Costs, Entry, GlobalScope, Overloading, PartPassing, Prelude, Rules, TypeNames,
};
use crate::syntax::Item;
use crate::types::{BOOL, CHAR, INT, STRING, VOID};
use galrun_ir::{Ty, Type};
use translate::Translator;

pub static DEFINITION: Definition = Definition {
    name: "gpl",
    claims: |extension, _| extension == "gpl",
    rules: &RULES,
    built_in_files: &[],
    parse,
};

/// What arithmetic on two chars yields. It is a char, but `int digit = c - '0';` is allowed.
const COMPUTED_CHAR: Ty = &Type::Named("computed char", INT);

// `prelude/nodes_and_edges.gal` says how these two are packed.
const NODE: Ty = &Type::Named("node", INT);
const EDGE: Ty = &Type::Named("edge", INT);

/// No operation changes a graph, so each of its functions has its answer ready.
const GRAPH: Ty = &Type::Named(
    "graph",
    &Type::Record(&[
        // After the spare tag come those of its edges, up to just before `end_tag`.
        ("spare_tag", INT),
        ("first_tag", INT),
        ("end_tag", INT),
        ("ids", &Type::Map(STRING, INT)),
        // The edges that leave one node are adjacent, and sorted by the ranks of their targets.
        ("edges", &Type::List(EDGE)),
        // Beside each edge, its weight above the id of its source, or -1 if that does not fit.
        ("arcs", &Type::List(INT)),
        // These are indexed by a node's id.
        ("nodes", &Type::List(NODE)),
        ("ranks", &Type::List(INT)),
        ("successors", &Type::List(&Type::List(NODE))),
        ("predecessors", &Type::List(&Type::List(NODE))),
        // All the successors in one list, and for each node their start there above their number.
        ("targets", &Type::List(NODE)),
        ("rows", &Type::List(INT)),
    ]),
);

static RULES: Rules = Rules {
    type_names: TypeNames {
        simple: &[
            ("int", INT),
            ("char", CHAR),
            ("char", COMPUTED_CHAR),
            ("bool", BOOL),
            ("boolean", BOOL),
            ("string", STRING),
            ("node", NODE),
            ("edge", EDGE),
            ("graph", GRAPH),
            ("void", VOID),
        ],
        list: "array",
        set: "set",
        map: "map",
        heap: "heap",
        compound: |names, ty| match ty {
            Type::List(element) => Some(format!("{}[]", names.show(element))),
            _ => None,
        },
    },
    explain_name: |_| None,
    explain_call: |_| None,
    spell_declaration: None,
    explain_mismatch: crate::types::explain_conversion,
    explain_field: |_, _| None,
    lints: &[],
    constants: &[],
    conversions: &[
        Conversion { from: COMPUTED_CHAR, to: CHAR, function: "__computed_to_char" },
        Conversion { from: COMPUTED_CHAR, to: INT, function: "__computed_to_int" },
    ],
    reserved_functions: &[],
    overloading: Overloading::ByParameterTypes,
    arithmetic_types: &[INT, CHAR],
    strings_have_elements: false,
    index_conversion: None,
    is_passed_by_reference: |ty| {
        matches!(ty, Type::List(_)) || [STRING, GRAPH, NODE, EDGE].contains(&ty)
    },
    part_passing: PartPassing::Copy,
    filler: INT,
    global_scope: GlobalScope::AllFunctions,
    entry: Entry::Main,
    success_results: None,
    costs: Costs {
        edge: EDGE,
        element_readers: &[],
        neighbor_lists: &["gpl_getOutNeighbours", "gpl_getInNeighbours"],
        neighbor_readers: &[],
        scanners: &[],
        searches: &[],
        counts_library_loops: false,
        has_parallel_loops: false,
    },
    prelude: Prelude {
        source: concat!(
            include_str!("prelude/operators.gal"),
            include_str!("prelude/strings_and_arrays.gal"),
            include_str!("prelude/nodes_and_edges.gal"),
            include_str!("prelude/graphs.gal"),
            include_str!("prelude/graph_making.gal"),
            include_str!("prelude/library.gal"),
            include_str!("prelude/algorithms.gal"),
            include_str!("prelude/saving.gal"),
        ),
        types: &[
            ("Bool", BOOL),
            ("Char", CHAR),
            ("ComputedChar", COMPUTED_CHAR),
            ("Node", NODE),
            ("Edge", EDGE),
            ("Graph", GRAPH),
        ],
        prefix: "gpl_",
    },
};

fn parse<'a>(trees: Trees<'a, '_>) -> Result<Vec<Item<'a>>, Diagnostic> {
    let source = trees.source;
    let tokens = token::scan(source)?;
    parsing::check_nesting(&tokens)?;
    let mut translator = Translator { trees, mentions: Vec::new() };
    let (items, errors) = parsing::parse_recovering(source, &tokens, |tokens| {
        let input = tokens.iter().map(|(token, span)| (span.start, *token, span.end));
        let parsed = grammar::FileParser::new().parse(&mut translator, input);
        parsed.map_err(|error| parsing::explain(source, tokens, error))
    });
    translator.trees.errors.extend(errors);
    Ok(globals::in_order_of_need(items, &translator.mentions))
}
