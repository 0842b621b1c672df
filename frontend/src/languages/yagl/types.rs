//! How YAGL's types are represented.
//!
//! `int` and `float` are the core's, and each operation narrows its result to 32 bits.

use crate::rules::TypeNames;
use crate::types::{BOOL, CHAR, FLOAT, INT, NARROW_INTS, STRING, T, UNKNOWN, VOID};
use galrun_ir::{Ty, Type};

/// The id plus one, or 0 for a node that was never set. Attributes are in maps keyed by it.
pub const NODE: Ty = &Type::Named("Node", INT);
/// `NULL` has no `src`.
pub const EDGE: Ty =
    &Type::Named("Edge", &Type::Record(&[("src", NODE), ("dest", NODE), ("attr", INT)]));
/// `prelude/graph_reading.gal` describes the fields.
pub const GRAPH: Ty = &Type::Named(
    "Graph",
    &Type::Record(&[
        ("nodes", &Type::List(NODE)),
        ("capacity", INT),
        ("rows", &Type::Map(NODE, INT)),
        ("targets", NARROW_INTS),
        ("weights", &Type::List(INT)),
        ("indexes", &Type::Map(NODE, &Type::Map(NODE, INT))),
        ("sources", &Type::Map(NODE, VOID)),
        ("edge_sources", NARROW_INTS),
        ("edge_targets", NARROW_INTS),
        ("shifts", INT),
        ("node_gaps", &Type::List(INT)),
        ("node_slots", &Type::Map(NODE, INT)),
        ("edge_gaps", &Type::List(INT)),
        ("edge_gap_count", INT),
        ("last_ends", &Type::Map(NODE, INT)),
        ("earlier_ends", &Type::List(INT)),
    ]),
);

/// `added` counts the calls of `add`.
macro_rules! array_of {
    ($element:expr) => {
        &Type::Named("Array", &Type::Record(&[("items", &Type::List($element)), ("added", INT)]))
    };
}

pub const ARRAY_OF_T: Ty = array_of!(T);
pub const ANY_ARRAY: Ty = array_of!(UNKNOWN);
pub const NODES: Ty = array_of!(NODE);
pub const INTS: Ty = array_of!(INT);
pub const FLOATS: Ty = array_of!(FLOAT);
pub const EDGES: Ty = array_of!(EDGE);

// No variable has one of these types: each converts to what its context wants.
pub const NULL: Ty = &Type::Named("NULL", INT);
/// What `?` yields: an edge, or its weight.
pub const QUERY: Ty = &Type::Named("Query", EDGE);
/// What `shortest_path` yields: its edges, or its nodes. With no path, there is no `start`.
pub const PATH: Ty =
    &Type::Named("Path", &Type::Record(&[("items", &Type::List(EDGE)), ("start", NODE)]));
/// What `shortest_paths` yields: ints, or floats.
pub const DISTANCES: Ty = &Type::Named("Distances", &Type::Record(&[("items", &Type::List(INT))]));

pub const NAMES: TypeNames = TypeNames {
    simple: &[
        ("int", INT),
        ("float", FLOAT),
        ("bool", BOOL),
        ("char", CHAR),
        ("void", VOID),
        ("String", STRING),
        ("Node", NODE),
        ("Edge", EDGE),
        ("Graph", GRAPH),
        ("Edge", QUERY),
        ("Edge[]", PATH),
        ("int[]", DISTANCES),
    ],
    list: "array",
    set: "set",
    map: "map",
    heap: "heap",
    compound: |names, ty| Some(format!("{}[]", names.show(element_of(ty)?))),
};

pub const IN_PRELUDE: &[(&str, Ty)] = &[
    ("Bool", BOOL),
    ("Char", CHAR),
    ("Node", NODE),
    ("Edge", EDGE),
    ("Graph", GRAPH),
    ("Array", ARRAY_OF_T),
    ("Null", NULL),
    ("Query", QUERY),
    ("Path", PATH),
    ("Distances", DISTANCES),
];

/// The type of an array's elements.
pub fn element_of(ty: Ty<'_>) -> Option<Ty<'_>> {
    match ty {
        Type::Named("Array", record) => record.field(0)?.element(),
        _ => None,
    }
}
