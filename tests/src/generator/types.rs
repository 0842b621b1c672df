//! Takes apart the types of the rules' notation.
//!
//! They are GAL's, except that a struct carries its definition: `struct<Arc, int, float>` is `Arc`,
//! with the fields `int a` and `float b`.

use super::spelling::words;

/// A part of a tuple or struct.
pub struct Field<'t> {
    /// What follows the whole to name it: `[0]` or `.a`.
    pub selector: String,
    pub ty: &'t str,
}

/// Empty for any type but a tuple or struct.
pub fn fields(ty: &str) -> Vec<Field<'_>> {
    if ty.starts_with("tuple<") {
        let field = |(index, ty)| Field { selector: format!("[{index}]"), ty };
        parameters(ty).into_iter().enumerate().map(field).collect()
    } else if struct_name(ty).is_some() {
        let field = |(name, ty)| Field { selector: format!(".{name}"), ty };
        ('a'..).zip(parameters(ty).into_iter().skip(1)).map(field).collect()
    } else {
        Vec::new()
    }
}

pub fn struct_name(ty: &str) -> Option<&str> {
    ty.starts_with("struct<").then(|| parameters(ty)[0])
}

/// The types of a container's keys and elements, or of the fields of a tuple or struct.
pub fn parts(ty: &str) -> Vec<&str> {
    parameters(ty).split_off(usize::from(struct_name(ty).is_some()))
}

/// Whether the type is one of those, or holds one at any depth.
pub fn holds_any(ty: &str, names: &[&str]) -> bool {
    words(ty).any(|word| names.contains(&word))
}

/// The type with parameters that a kind or a hole ends with.
pub fn composite_in(kind: &str) -> Option<&str> {
    let start = outside_brackets(kind, &[' ', '#', '@', '&']).last().map_or(0, |at| at + 1);
    kind.ends_with('>').then(|| &kind[start..])
}

/// What stands between the outermost angle brackets.
fn parameters(ty: &str) -> Vec<&str> {
    let Some((_, inside)) = ty.strip_suffix('>').and_then(|ty| ty.split_once('<')) else {
        return Vec::new();
    };
    let mut start = 0;
    let ends = outside_brackets(inside, &[',']).chain([inside.len()]);
    ends.map(|end| inside[std::mem::replace(&mut start, end + 1)..end].trim()).collect()
}

/// The positions of those marks that no angle brackets enclose.
fn outside_brackets(text: &str, marks: &[char]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    text.char_indices().filter_map(move |(at, character)| {
        depth += i32::from(character == '<') - i32::from(character == '>');
        (depth == 0 && marks.contains(&character)).then_some(at)
    })
}
