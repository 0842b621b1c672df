//! Tuples and structs, and how a container lays them out.
//!
//! An aggregate is never an object. It stands for its *leaves*: the fields, at any depth, that are
//! not aggregates themselves. A variable holds each leaf as a value of its own, and a container holds
//! them side by side in the element's slot.

use crate::{Ty, Type};
use bumpalo::Bump;
use std::hash::{Hash, Hasher};

/// A tuple or a struct.
#[derive(Debug)]
pub struct Aggregate<'a> {
    /// Empty for a tuple.
    pub name: &'a str,
    /// A tuple's are all named [`Aggregate::UNNAMED`].
    pub fields: &'a [(&'a str, Ty<'a>)],
    /// The leaves, in the order of the fields.
    pub leaves: &'a [Leaf<'a>],
    pub layout: Layout,
}

/// A part of an aggregate that is one value.
#[derive(Clone, Copy, Debug)]
pub struct Leaf<'a> {
    pub ty: Ty<'a>,
    /// The distance from the start of the aggregate, in bytes.
    pub offset: u32,
}

/// An aggregate in memory: a word for each string, each edge, each other counted leaf and each number,
/// in that order, and then four bytes for each vertex. Zeros fill the last word. So these few counts
/// tell the runtime how to copy, free, hash and compare it.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub words: u32,
    pub strings: u32,
    pub edges: u32,
    /// The strings and the edges included.
    pub counted: u32,
}

/// The groups of a [`Layout`], in its order.
#[derive(Clone, Copy)]
enum Group {
    String,
    Edge,
    Counted,
    Number,
    Vertex,
}

impl<'a> Aggregate<'a> {
    /// The most leaves in an element of a container, or in an operand of a builtin.
    pub const MAX_LEAVES: usize = 200;
    pub const UNNAMED: &'static str = "_";

    pub fn of_fields(arena: &'a Bump, name: &'a str, fields: &[(&'a str, Ty<'a>)]) -> Ty<'a> {
        let types: Vec<_> = fields.iter().flat_map(|field| field.1.leaf_types()).collect();
        let mut counts = [0; 5];
        types.iter().for_each(|ty| counts[Group::of(ty) as usize] += 1);
        let mut next: [u32; 5] = std::array::from_fn(|at| 8 * counts[..at].iter().sum::<u32>());
        let leaves = arena.alloc_slice_fill_iter(types.into_iter().map(|ty| {
            let (group, size) = (Group::of(ty) as usize, if *ty == Type::Vertex { 4 } else { 8 });
            next[group] += size;
            Leaf { ty, offset: next[group] - size }
        }));
        let [strings, edges, other, ..] = counts;
        let words = next[Group::Vertex as usize].div_ceil(8);
        let layout = Layout { words, strings, edges, counted: strings + edges + other };
        let fields = arena.alloc_slice_copy(fields);
        arena.alloc(Type::Aggregate(arena.alloc(Aggregate { name, fields, leaves, layout })))
    }

    pub fn tuple(arena: &'a Bump, parts: impl IntoIterator<Item = Ty<'a>>) -> Ty<'a> {
        let fields: Vec<_> = parts.into_iter().map(|ty| (Aggregate::UNNAMED, ty)).collect();
        Aggregate::of_fields(arena, "", &fields)
    }

    pub fn is_tuple(&self) -> bool {
        self.name.is_empty()
    }

    /// The number of the field's first leaf.
    pub fn first_leaf(&self, field: u32) -> usize {
        self.fields[..field as usize].iter().map(|field| field.1.leaf_count()).sum()
    }
}

impl Group {
    fn of(ty: Ty) -> Group {
        match ty {
            Type::String => Group::String,
            Type::Edge => Group::Edge,
            Type::Vertex => Group::Vertex,
            _ if ty.is_counted() => Group::Counted,
            _ => Group::Number,
        }
    }
}

impl<'a> Type<'a> {
    pub fn as_aggregate(&self) -> Option<&'a Aggregate<'a>> {
        if let Type::Aggregate(aggregate) = self { Some(aggregate) } else { None }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Type::Aggregate(_))
    }

    /// Any other type than an aggregate is its own only leaf.
    pub fn leaf_count(&self) -> usize {
        self.as_aggregate().map_or(1, |aggregate| aggregate.leaves.len())
    }

    pub fn leaf(&'a self, index: usize) -> Leaf<'a> {
        self.as_aggregate().map_or(Leaf { ty: self, offset: 0 }, |whole| whole.leaves[index])
    }

    pub fn leaf_types(&'a self) -> impl ExactSizeIterator<Item = Ty<'a>> + Clone {
        (0..self.leaf_count()).map(|index| self.leaf(index).ty)
    }
}

/// The leaves and the layout follow from the fields.
impl PartialEq for Aggregate<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.name == other.name && self.fields == other.fields
    }
}

impl Eq for Aggregate<'_> {}

impl Hash for Aggregate<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.is_tuple() { self.fields.hash(state) } else { self.name.hash(state) }
    }
}
