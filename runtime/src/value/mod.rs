//! Values of any type, taken apart by their static type: for showing and comparing them.

pub(crate) mod names;
pub(crate) mod show;

use crate::object::{Graph, List, Map, Record, Slots, Str, read_leaf};
use crate::{Context, Word};
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{checkpoint, paced, polled};
use galrun_graph::{NO_VERTEX, Vertex};
use galrun_ir::{Aggregate, Ty, Type};
use std::cmp::Ordering;

/// A borrowed value and its type.
#[derive(Clone, Copy)]
pub(crate) struct Value<'t> {
    word: Word,
    ty: Ty<'t>,
}

/// What a [`Value`] is.
pub(crate) enum Parts<'t> {
    /// The value of a set's key.
    Nothing,
    /// An int, or the number of an open file.
    Int(i64),
    Float(f64),
    Vertex(Vertex),
    String(Str),
    Edge(Record),
    /// The name and the list of edges.
    Node(Value<'t>, Value<'t>),
    Record(Record, &'t [(&'t str, Ty<'t>)]),
    /// Its contents are its [`Value::leaves`].
    Aggregate(&'t Aggregate<'t>),
    Graph(Graph),
    List(List, Ty<'t>),
    Heap(List, Ty<'t>),
    Map(Map, Ty<'t>, Ty<'t>),
}

impl<'t> Value<'t> {
    /// `word` is a live value of that type: an operand, or a part of one.
    #[inline]
    pub fn new(word: Word, ty: Ty<'t>) -> Self {
        Value { word, ty }
    }

    #[inline]
    pub fn parts(self) -> Parts<'t> {
        let word = self.word;
        // SAFETY: the verifier holds every operand to its static type.
        unsafe {
            match *self.ty {
                Type::Void | Type::Named(..) | Type::Generic(_) => Parts::Nothing,
                Type::Int | Type::File | Type::Address => Parts::Int(word as i64),
                Type::Float => Parts::Float(f64::from_bits(word)),
                Type::Vertex => Parts::Vertex(word as Vertex),
                Type::String => Parts::String(Str::from_word(word)),
                Type::Edge => Parts::Edge(Record::from_word(word)),
                Type::Node => Parts::Node(
                    Value::new(Record::from_word(word).field(0), &Type::String),
                    Value::new(Record::from_word(word).field(1), &Type::List(&Type::Edge)),
                ),
                Type::Record(fields) => Parts::Record(Record::from_word(word), fields),
                Type::Aggregate(aggregate) => Parts::Aggregate(aggregate),
                Type::Graph => Parts::Graph(Graph::from_word(word)),
                Type::List(element) => Parts::List(List::from_word(word), element),
                Type::Heap(item) => Parts::Heap(List::from_word(word), item),
                Type::Map(key, value) => Parts::Map(Map::from_word(word), key, value),
            }
        }
    }

    /// One of an aggregate's leaves. Any other value is its own only leaf.
    #[inline]
    pub fn leaf(self, index: usize) -> Value<'t> {
        let Some(aggregate) = self.ty.as_aggregate() else { return self };
        let leaf = aggregate.leaves[index];
        // SAFETY: the value is live, and has that type.
        Value::new(unsafe { read_leaf(self.word, leaf) }, leaf.ty)
    }

    pub fn leaves(self) -> impl Iterator<Item = Value<'t>> {
        (0..self.ty.leaf_count()).map(move |index| self.leaf(index))
    }

    /// Whether two values of one type have the same contents. Maps and sets ignore order.
    pub fn equals(self, cx: &Context, other: Value) -> bool {
        let equal = |a, b, ty| Value::new(a, ty).equals(cx, Value::new(b, ty));
        match (self.parts(), other.parts()) {
            (Parts::Float(a), Parts::Float(b)) => a == b,
            (Parts::String(a), Parts::String(b)) => a.equals(b),
            (Parts::Edge(a), Parts::Edge(b)) => a.edge_parts() == b.edge_parts(),
            (Parts::Node(name, edges), Parts::Node(other_name, other_edges)) => {
                name.equals(cx, other_name) && edges.equals(cx, other_edges)
            }
            (Parts::Record(a, fields), Parts::Record(b, _)) => a
                .fields()
                .iter()
                .zip(b.fields())
                .zip(fields)
                .all(|((&a, &b), field)| equal(a, b, field.1)),
            (Parts::Aggregate(_), _) => {
                self.leaves().zip(other.leaves()).all(|(a, b)| a.equals(cx, b))
            }
            (Parts::Graph(a), Parts::Graph(b)) => a == b || a.data().same_contents(b.data()),
            (Parts::List(a, ty), Parts::List(b, _)) => {
                a.len() == b.len() && polled(a.iter().zip(b.iter())).all(|(a, b)| equal(a, b, ty))
            }
            (Parts::Heap(a, ty), Parts::Heap(b, _)) => {
                let mut pairs =
                    a.heap_entries(Slots::of(ty)).into_iter().zip(b.heap_entries(Slots::of(ty)));
                a.len() == b.len() && pairs.all(|(a, b)| a.1 == b.1 && equal(a.0, b.0, ty))
            }
            (Parts::Map(a, _, Type::Int), Parts::Map(b, ..)) if a.word() == b.word() => true,
            (Parts::Map(a, _, ty), Parts::Map(b, ..))
                if let Some(len) = a.full_len().filter(|&len| b.full_len() == Some(len)) =>
            {
                paced(0..len).all(|slot| match (ty, a.value(slot), b.value(slot)) {
                    (Type::Float, a, b) => f64::from_bits(a) == f64::from_bits(b),
                    (Type::Int | Type::Vertex, a, b) => a == b,
                    (_, a, b) => equal(a, b, ty),
                })
            }
            (Parts::Map(a, _, ty), Parts::Map(b, ..)) => {
                let is_in_b = |(key, value)| matches!(b.find(key), Ok(Some(slot)) if equal(value, b.value(slot), ty));
                a.len() == b.len() && polled(a.entries(cx)).all(is_in_b)
            }
            _ => self.word == other.word,
        }
    }

    /// Fails unless [`Value::order`] can place this value.
    pub fn check_ordered(self) -> Fallible<()> {
        match self.parts() {
            Parts::Vertex(NO_VERTEX) => Err(Failure::none_vertex()),
            Parts::Int(_)
            | Parts::Float(_)
            | Parts::Vertex(_)
            | Parts::String(_)
            | Parts::Edge(_) => Ok(()),
            Parts::List(list, ty) => {
                polled(list.iter()).try_for_each(|e| Value::new(e, ty).check_ordered())
            }
            Parts::Aggregate(_) => self.leaves().try_for_each(Value::check_ordered),
            _ => Err(Failure::error(format!("values of type `{}` have no order", self.ty))),
        }
    }

    /// The order of `sort`: a NaN comes last, edges go by weight, and lists and aggregates by their
    /// parts.
    #[inline]
    pub fn order(self, other: Value) -> Ordering {
        match (self.parts(), other.parts()) {
            (Parts::Int(a), Parts::Int(b)) => a.cmp(&b),
            (Parts::Float(a), Parts::Float(b)) => order_floats(a, b),
            (Parts::String(a), Parts::String(b)) => a.as_str().cmp(b.as_str()),
            (Parts::Edge(a), Parts::Edge(b)) => a.edge_parts().1.cmp(&b.edge_parts().1),
            (Parts::List(a, ty), Parts::List(b, _)) => order_lists(a, b, ty),
            (Parts::Aggregate(_), _) => self.order_leaves(other),
            _ => self.word.cmp(&other.word),
        }
    }

    fn order_leaves(self, other: Value) -> Ordering {
        let mut orders = self.leaves().zip(other.leaves()).map(|(a, b)| a.order(b));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}

#[inline]
fn order_floats(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
}

fn order_lists(a: List, b: List, ty: Ty) -> Ordering {
    checkpoint();
    let mut orders =
        a.iter().zip(b.iter()).map(|(a, b)| Value::new(a, ty).order(Value::new(b, ty)));
    orders.find(|order| order.is_ne()).unwrap_or_else(|| a.len().cmp(&b.len()))
}
