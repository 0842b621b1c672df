//! The types of values. None carries a tag, and all but aggregates fit one 64-bit word.

use crate::Aggregate;
use bumpalo::Bump;
use std::fmt;

/// A type, compared by structure. Compound types live in the module's arena.
pub type Ty<'a> = &'a Type<'a>;

/// The shape of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type<'a> {
    /// No value: the result of a procedure, and the value type of a set.
    Void,
    /// A 64-bit integer. Conditions are integers too.
    Int,
    Float,
    /// A dense 32-bit number for a name, or none.
    Vertex,
    /// A file opened for scanning.
    File,
    /// The start of an array inside a graph, valid while that graph's value is live.
    Address,
    String,
    /// Fields: source (string), weight (int), destination (string).
    Edge,
    /// Fields: name (string), edges (list of edge).
    Node,
    Graph,
    List(Ty<'a>),
    /// Keys and values. A set is a map whose values are [`Type::Void`].
    Map(Ty<'a>, Ty<'a>),
    Heap(Ty<'a>),
    /// Named fields, at most [`Type::MAX_FIELDS`]. It is a value, like a list.
    Record(&'a [(&'a str, Ty<'a>)]),
    /// A tuple or a struct.
    Aggregate(&'a Aggregate<'a>),
    /// A type that the checker tells apart from the one that represents it, such as a language's
    /// `bool`. The [`Builder`](crate::Builder) erases it, so no value has this type.
    Named(&'a str, Ty<'a>),
    /// Stands for any type in a [`Declaration`](crate::Declaration). No value has this type.
    Generic(u8),
}

impl<'a> Type<'a> {
    pub const MAX_FIELDS: usize = 32;

    /// The type that represents this one, seen through any names.
    #[inline]
    pub fn unnamed(&self) -> &Type<'a> {
        let mut ty = self;
        while let Type::Named(_, inner) = ty {
            ty = inner;
        }
        ty
    }

    /// The types directly inside this one.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = Ty<'a>> + use<'a> {
        let (fields, inner) = match *self {
            Type::Record(fields) | Type::Aggregate(&Aggregate { fields, .. }) => (fields, None),
            Type::Named(_, inner) => (&[][..], Some(inner)),
            _ => (&[][..], self.element()),
        };
        self.key().into_iter().chain(inner).chain(fields.iter().map(|field| field.1))
    }

    /// Whether the two differ at most in their [`Type::parts`].
    pub fn has_form_of(&self, other: &Type) -> bool {
        match (*self, *other) {
            (Type::Named(name, _), Type::Named(other, _)) => name == other,
            (Type::Generic(index), Type::Generic(other)) => index == other,
            (Type::Record(a), Type::Record(b)) => a.iter().map(|f| f.0).eq(b.iter().map(|f| f.0)),
            (Type::Aggregate(a), Type::Aggregate(b)) => {
                a.name == b.name && a.fields.len() == b.fields.len()
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// This type with each of its [`Type::parts`] replaced, in order.
    pub fn map_parts(&'a self, arena: &'a Bump, mut map: impl FnMut(Ty<'a>) -> Ty<'a>) -> Ty<'a> {
        let mut is_changed = false;
        let mut map = |part: Ty<'a>| {
            let mapped = map(part);
            is_changed |= !std::ptr::eq(mapped, part);
            mapped
        };
        let mapped = match *self {
            Type::List(element) => Type::List(map(element)),
            Type::Heap(element) => Type::Heap(map(element)),
            Type::Map(key, value) => Type::Map(map(key), map(value)),
            Type::Named(name, inner) => Type::Named(name, map(inner)),
            Type::Record(fields) => Type::Record(
                arena.alloc_slice_fill_iter(fields.iter().map(|&(n, ty)| (n, map(ty)))),
            ),
            Type::Aggregate(&Aggregate { name, fields, .. }) => {
                let fields: Vec<_> = fields.iter().map(|&(name, ty)| (name, map(ty))).collect();
                return if is_changed { Aggregate::of_fields(arena, name, &fields) } else { self };
            }
            _ => return self,
        };
        if is_changed { arena.alloc(mapped) } else { self }
    }

    /// Without any [`Type::Named`], at any depth.
    pub fn erased(&'a self, arena: &'a Bump) -> Ty<'a> {
        self.unnamed().map_parts(arena, |part| part.erased(arena))
    }

    /// Whether values of this type point to an object with a reference count, or have a leaf that does.
    #[inline]
    pub fn is_counted(&self) -> bool {
        match self.unnamed() {
            Type::Void | Type::Int | Type::Float | Type::Vertex | Type::File | Type::Address => {
                false
            }
            Type::Aggregate(aggregate) => aggregate.layout.counted > 0,
            _ => true,
        }
    }

    /// Whether it is a short key of ints and vertices alone, which compiled code looks up by itself
    /// in a map in insertion order.
    pub fn is_plain_key(&self) -> bool {
        const MOST_WORDS: u32 = 4;
        let layout = self.as_aggregate().map(|aggregate| aggregate.layout);
        *self == Type::Int || layout.is_some_and(|it| it.counted == 0 && it.words <= MOST_WORDS)
    }

    /// What the slots of a list, map or heap hold.
    #[inline]
    pub fn element(&self) -> Option<Ty<'a>> {
        match *self {
            Type::List(element) | Type::Heap(element) | Type::Map(_, element) => Some(element),
            _ => None,
        }
    }

    /// The key type of a map or set.
    pub fn key(&self) -> Option<Ty<'a>> {
        match *self {
            Type::Map(key, _) => Some(key),
            _ => None,
        }
    }

    /// The type of a field of an edge, a node, a record or an aggregate.
    pub fn field(&self, index: u32) -> Option<Ty<'a>> {
        match (self, index) {
            (Type::Edge, 0 | 2) | (Type::Node, 0) => Some(&Type::String),
            (&Type::Record(fields) | &Type::Aggregate(&Aggregate { fields, .. }), _) => {
                fields.get(index as usize).map(|field| field.1)
            }
            (Type::Edge, 1) => Some(&Type::Int),
            (Type::Node, 1) => Some(&Type::List(&Type::Edge)),
            _ => None,
        }
    }

    /// Whether this is a pattern that several types match.
    pub fn is_generic(&self) -> bool {
        matches!(self, Type::Generic(_)) || self.element().is_some_and(Type::is_generic)
    }

    /// Matches `actual` against this pattern, recording what each generic stands for.
    pub fn matches<'b>(&self, actual: Ty<'b>, generics: &mut [Option<Ty<'b>>; 2]) -> bool {
        match (*self, *actual) {
            (Type::Generic(index), _) => {
                *generics[usize::from(index)].get_or_insert(actual) == actual
            }
            (Type::List(pattern), Type::List(element))
            | (Type::Heap(pattern), Type::Heap(element)) => pattern.matches(element, generics),
            (Type::Map(key_pattern, value_pattern), Type::Map(key, value)) => {
                key_pattern.matches(key, generics) && value_pattern.matches(value, generics)
            }
            (Type::List(_) | Type::Heap(_) | Type::Map(..), _) => false,
            _ => std::mem::discriminant(self) == std::mem::discriminant(actual),
        }
    }
}

impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Void => f.write_str("void"),
            Type::Int => f.write_str("int"),
            Type::Float => f.write_str("float"),
            Type::Vertex => f.write_str("vertex"),
            Type::File => f.write_str("file"),
            Type::Address => f.write_str("address"),
            Type::String => f.write_str("string"),
            Type::Edge => f.write_str("edge"),
            Type::Node => f.write_str("node"),
            Type::Graph => f.write_str("graph"),
            Type::List(element) => write!(f, "list<{element}>"),
            Type::Map(key, Type::Void) => write!(f, "set<{key}>"),
            Type::Map(key, value) => write!(f, "map<{key}, {value}>"),
            Type::Heap(element) => write!(f, "heap<{element}>"),
            Type::Record(fields) => write!(f, "record{}", Fields(fields)),
            Type::Aggregate(tuple) if tuple.is_tuple() => {
                let parts: Vec<_> = self.parts().map(Type::to_string).collect();
                write!(f, "tuple<{}>", parts.join(", "))
            }
            Type::Aggregate(named) => write!(f, "struct {}{}", named.name, Fields(named.fields)),
            Type::Named(name, _) => f.write_str(name),
            Type::Generic(0) => f.write_str("T"),
            Type::Generic(_) => f.write_str("K"),
        }
    }
}

struct Fields<'a>(&'a [(&'a str, Ty<'a>)]);

impl fmt::Display for Fields<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<_> = self.0.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
        write!(f, "<{}>", fields.join(", "))
    }
}
