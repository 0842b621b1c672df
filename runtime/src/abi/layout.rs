//! Where compiled code finds the fields of the context and of objects, in bytes.
//!
//! Every object starts with its 64-bit count. Fields are 64 bits unless they say otherwise, and
//! are described where they are declared.

use crate::Context;
use crate::object::{
    ArcsView, GraphObject, ListObject, OrderedTableObject, StringObject, Substring,
    VertexTableObject,
};
use galrun_graph::data::Span;
use std::mem::offset_of;

macro_rules! offsets {
    ($($(#[$doc:meta])* $name:ident = $ty:ty, $($field:ident).+;)*) => {
        $($(#[$doc])* pub const $name: i32 = offset_of!($ty, $($field).+) as i32;)*
    };
}

offsets! {
    SOLE_REFERENCE = Context, sole_reference;
    RESULTS = Context, results;
    REQUEST = Context, request;
    PACKED = Context, packed;
    STACK_LIMIT = Context, compiled_stack_limit;
    /// 8 bits.
    FAILED = Context, failed;
    /// The address of 8 bits.
    INTERRUPT_FLAG = Context, interrupt_address;
    /// Twice the current site, plus one in compiled code.
    MARK = Context, mark;
    PROBE_WORDS = Context, probe_words;
    GUARD_NOISE = Context, guard_noise;

    /// The length of any list, map or heap.
    LEN = ListObject, len;
    /// The address of the elements of any list or map.
    ELEMENTS = ListObject, elements;
    LIST_LIMIT = ListObject, limit;

    /// In bytes.
    STRING_LEN = StringObject, len;
    STRING_CHARACTERS = StringObject, characters;
    SUBSTRING_OWNER = Substring, owner;
    SUBSTRING_START = Substring, start;

    TABLE_FULL = VertexTableObject, full;
    TABLE_SPAN = VertexTableObject, span;
    TABLE_BITMAP = VertexTableObject, bitmap;
    TABLE_LOGGED = VertexTableObject, logged;
    /// 32 bits.
    TABLE_POSITIONS = VertexTableObject, positions;
    /// 32 bits.
    TABLE_ROOM = VertexTableObject, bound;

    ORDERED_KEYS = OrderedTableObject, keys;
    ORDERED_HASHES = OrderedTableObject, hashes;
    ORDERED_INDEX = OrderedTableObject, index;
    ORDERED_SPAN = OrderedTableObject, extent.span;
    /// 32 bits for each dimension.
    ORDERED_BOUNDS = OrderedTableObject, extent.bounds;
    ORDERED_BASE = OrderedTableObject, base;
    ORDERED_CONSECUTIVE = OrderedTableObject, consecutive;
    /// 32 bits.
    ORDERED_CAPACITY = OrderedTableObject, capacity;
    /// 32 bits.
    ORDERED_FIRST = OrderedTableObject, first;
    /// 32 bits.
    ORDERED_END = OrderedTableObject, end;

    GRAPH_VERTEX_COUNT = GraphObject, vertex_count;
    GRAPH_EDGE_COUNT = GraphObject, edge_count;
    GRAPH_LISTED = GraphObject, listed;
    /// The start of the view of outgoing edges, to which the `VIEW_` offsets are added.
    GRAPH_OUTGOING = GraphObject, outgoing;
    /// The start of the view of incoming edges.
    GRAPH_INCOMING = GraphObject, incoming;
    VIEW_DIRECT = ArcsView, direct;
    VIEW_GAPLESS = ArcsView, gapless;
    VIEW_SPANS = ArcsView, spans;
    VIEW_TARGETS = ArcsView, targets;
    VIEW_WEIGHTS = ArcsView, weights;
    VIEW_WEIGHT_MASK = ArcsView, weight_mask;
    /// 32 bits, unsigned.
    SPAN_START = Span, start;
    /// 32 bits, signed.
    SPAN_COUNT = Span, count;
}

/// How many vertex names the run has interned.
pub const NAME_COUNT: i32 = offset_of!(Context, name_count) as i32;
pub const SPAN_SIZE: usize = size_of::<Span>();
pub const RECORD_FIELDS: i32 = crate::object::FIELDS_OFFSET as i32;
/// The array of 32-bit keys that follows a vertex table's header.
pub const TABLE_KEYS: i32 = size_of::<VertexTableObject>() as i32;
pub const STRING_BYTES: i32 = size_of::<StringObject>() as i32;
