//! Types that are not fully known: patterns with generics, inference variables, and the error type.
//!
//! All are spelled with [`Type::Generic`], so none of them may reach the IR.

use crate::limits::{MAX_NESTING, MAX_TYPE_PARTS};
use bumpalo::Bump;
use galrun_ir::{Aggregate, Ty, Type};

pub const VOID: Ty = &Type::Void;
pub const INT: Ty = &Type::Int;
pub const FLOAT: Ty = &Type::Float;
pub const STRING: Ty = &Type::String;
pub const VERTEX: Ty = &Type::Vertex;
pub const EDGE: Ty = &Type::Edge;
pub const NODE: Ty = &Type::Node;
pub const GRAPH: Ty = &Type::Graph;
pub const FILE: Ty = &Type::File;
/// 1 or 0, in the languages that tell it from an int.
pub const BOOL: Ty = &Type::Named("bool", INT);
/// A code point.
pub const CHAR: Ty = &Type::Named("char", INT);
/// Numbers below 2^32 in four bytes each, by way of the library's `__narrow` and `__widen`.
pub const NARROW_INTS: Ty = &Type::List(VERTEX);
pub const EDGES: Ty = &Type::List(EDGE);

/// The generics of the library's signatures.
pub const T: Ty = &Type::Generic(0);
pub const K: Ty = &Type::Generic(1);
/// An inference variable, such as the element type of `[]`.
pub const UNKNOWN: Ty = &Type::Generic(2);
/// The type of something about which nothing more should be reported. It fits everywhere.
pub const ERROR: Ty = &Type::Generic(3);

/// Starts the name of each type that stands for a function. No program can spell it.
pub const FUNCTION: &str = "function.";
/// The type of a lambda or a function's name, until it is known which parameter takes it.
pub const ANY_FUNCTION: Ty = &Type::Named(FUNCTION, UNKNOWN);

/// The type of a function parameter.
pub fn function_type<'a>(arena: &'a Bump, result: Ty<'a>, params: &[Ty<'a>]) -> Ty<'a> {
    let parts = std::iter::once(result).chain(params.iter().copied());
    arena.alloc(Type::Named(FUNCTION, Aggregate::tuple(arena, parts)))
}

/// The result and the parameters of a [`function_type`].
pub fn signature(ty: Ty<'_>) -> Option<(Ty<'_>, Vec<Ty<'_>>)> {
    let Type::Named(FUNCTION, parts) = ty else { return None };
    let mut parts = parts.parts();
    Some((parts.next()?, parts.collect()))
}

/// Whether it is the type of a function parameter, or of what is given for one.
pub fn is_function(ty: Ty) -> bool {
    match ty {
        Type::Named(name, _) | Type::Aggregate(Aggregate { name, .. }) => {
            name.starts_with(FUNCTION)
        }
        _ => false,
    }
}

/// What [`T`] and [`K`] stand for in one call.
#[derive(Clone, Copy)]
pub struct Bindings<'a>([Ty<'a>; 2]);

impl<'a> Bindings<'a> {
    pub const NONE: Self = Bindings([UNKNOWN; 2]);

    /// For `Name<T>` or `Name<K, T>`. What is not given stands for itself.
    pub fn from_arguments(mut arguments: impl DoubleEndedIterator<Item = Ty<'a>>) -> Self {
        Bindings([T, K].map(|generic| arguments.next_back().unwrap_or(generic)))
    }

    /// Binds the generics of `pattern` to the parts of `actual`. A generic that is bound already stays.
    pub fn bind(&mut self, arena: &'a Bump, pattern: Ty<'a>, actual: Ty<'a>) {
        match (*pattern, *actual) {
            (Type::Generic(index), _) => {
                if let Some(bound) = self.0.get_mut(usize::from(index)) {
                    *bound = merge(arena, bound, actual).unwrap_or(bound);
                }
            }
            _ if pattern.has_form_of(actual) => {
                pattern.parts().zip(actual.parts()).for_each(|(p, a)| self.bind(arena, p, a));
            }
            _ => {}
        }
    }

    pub fn apply(&self, arena: &'a Bump, pattern: Ty<'a>) -> Ty<'a> {
        replace_generics(arena, pattern, &|generic| match *generic {
            Type::Generic(index @ 0..2) => self.0[usize::from(index)],
            _ => generic,
        })
    }

    /// Whether a generic stands for the missing values of a set.
    pub fn has_void(&self) -> bool {
        self.0.contains(&VOID)
    }

    pub fn filled(self, arena: &'a Bump, filler: Ty<'a>) -> Self {
        Bindings(self.0.map(|ty| fill_variables(arena, ty, filler)))
    }
}

/// The type that both describe, with each one's inference variables filled from the other.
pub fn merge<'a>(arena: &'a Bump, first: Ty<'a>, second: Ty<'a>) -> Option<Ty<'a>> {
    if first == second {
        return Some(first);
    }
    merge_parts(arena, first, second)
}

fn merge_parts<'a>(arena: &'a Bump, first: Ty<'a>, second: Ty<'a>) -> Option<Ty<'a>> {
    if first == UNKNOWN || second == ERROR {
        return Some(second);
    } else if second == UNKNOWN || first == ERROR {
        return Some(first);
    }
    let pairs = first.has_form_of(second).then(|| first.parts().zip(second.parts()))?;
    let parts: Option<Vec<_>> = pairs.map(|(a, b)| merge_parts(arena, a, b)).collect();
    let mut parts = parts?.into_iter();
    Some(first.map_parts(arena, |part| parts.next().unwrap_or(part)))
}

pub fn fill_variables<'a>(arena: &'a Bump, ty: Ty<'a>, filler: Ty<'a>) -> Ty<'a> {
    replace_generics(arena, ty, &|generic| if generic == UNKNOWN { filler } else { generic })
}

fn replace_generics<'a>(
    arena: &'a Bump,
    ty: Ty<'a>,
    replacement: &impl Fn(Ty<'a>) -> Ty<'a>,
) -> Ty<'a> {
    match ty {
        Type::Generic(_) => replacement(ty),
        _ => ty.map_parts(arena, |part| replace_generics(arena, part, replacement)),
    }
}

/// The type and all its parts, at any depth.
pub fn all_parts(ty: Ty<'_>) -> impl Iterator<Item = Ty<'_>> {
    let (mut first, mut pending) = (Some(ty), Vec::new());
    std::iter::from_fn(move || {
        let next = first.take().or_else(|| pending.pop())?;
        pending.extend(next.parts());
        Some(next)
    })
}

/// The type, then its element type, and so on inwards.
pub fn layers(ty: Ty<'_>) -> impl Iterator<Item = Ty<'_>> {
    std::iter::successors(Some(ty), |ty| ty.element())
}

/// How the type is larger than a limit, if it is, as the end of a sentence about it.
pub fn excess(ty: Ty) -> Option<String> {
    ty.parts().next()?;
    let (mut pending, mut count) = (vec![(ty, 0)], 0);
    while let Some((part, depth)) = pending.pop() {
        count += 1;
        if depth > MAX_NESTING {
            return Some(format!("nests more than {MAX_NESTING} deep"));
        } else if part.leaf_count() > Aggregate::MAX_LEAVES && !is_function(part) {
            let most = Aggregate::MAX_LEAVES;
            return Some(format!(
                "has more than {most} fields, with those of the tuples and structs in it"
            ));
        } else if count > MAX_TYPE_PARTS {
            return Some(format!("is made of more than {MAX_TYPE_PARTS} types"));
        }
        let depth = depth + usize::from(!matches!(part, Type::Named(..) | Type::Record(_)));
        pending.extend(part.parts().map(|inner| (inner, depth)));
    }
    None
}

/// The tuple type that both are once ints in them widen to floats.
pub fn widened<'a>(arena: &'a Bump, first: Ty<'a>, second: Ty<'a>) -> Option<Ty<'a>> {
    match (first, second) {
        (Type::Int, Type::Float) | (Type::Float, Type::Int) => Some(FLOAT),
        (Type::Aggregate(tuple), _) if tuple.is_tuple() && first.has_form_of(second) => {
            let parts = first.parts().zip(second.parts()).map(|(a, b)| widened(arena, a, b));
            Some(Aggregate::tuple(arena, parts.collect::<Option<Vec<_>>>()?))
        }
        _ => merge(arena, first, second),
    }
}

pub fn contains(ty: Ty, part: Ty) -> bool {
    all_parts(ty).any(|own| own == part)
}

pub fn has_variables(ty: Ty) -> bool {
    contains(ty, UNKNOWN)
}

pub fn is_erroneous(ty: Ty) -> bool {
    contains(ty, ERROR)
}

/// Whether `<` applies.
pub fn is_ordered(ty: Ty) -> bool {
    matches!(ty, Type::Int | Type::Float | Type::String | Type::Vertex)
        || matches!(ty, Type::Aggregate(_) | Type::List(_)) && is_sortable(ty)
}

/// A named float may be a key, and is compared by its bits.
pub fn is_key(ty: Ty) -> bool {
    matches!(ty.unnamed(), Type::Int | Type::String | Type::Vertex | Type::Edge | Type::Generic(_))
        || matches!(ty, Type::Named(_, Type::Float))
        || ty.is_aggregate() && ty.parts().all(is_key)
}

/// A type inside this one that is a map's key or a set's element, though it cannot be.
pub fn unfit_key(ty: Ty<'_>) -> Option<Ty<'_>> {
    all_parts(ty).filter_map(|part| part.key()).find(|key| !is_key(key))
}

pub fn is_sortable(ty: Ty) -> bool {
    match ty {
        Type::List(inner) | Type::Named(_, inner) => is_sortable(inner),
        Type::Aggregate(_) => ty.parts().all(is_sortable),
        _ => is_ordered(ty) || matches!(ty, Type::Edge | Type::Generic(_)),
    }
}

/// How to get from a `found` to a `wanted`, by the conversions that every language has.
pub fn explain_conversion(found: Ty, wanted: Ty) -> Option<&'static str> {
    Some(match (found, wanted) {
        (Type::Float, Type::Int) => "`to_int` truncates a float",
        (Type::String, Type::Int) => "`to_int` reads a number from a string",
        (Type::String, Type::Float) => "`to_float` reads a number from a string",
        (Type::Int, Type::Float) => "`to_float` converts an int",
        (Type::Int | Type::Float, Type::String) => "`to_string` makes a string of a number",
        _ => return None,
    })
}
