//! Explains why a parallel loop is rejected, and how to write it safely.

use super::uses::{Use, UseKind, Writer, has_distinct_elements, mention};
use crate::Diagnostic;
use crate::syntax::Name;
use crate::typed::{ForEach, Function, Program, Variable};
use crate::types;
use galrun_ir::{Effects, Role, Span, Ty, Type};

/// For a variable whose uses fit none of the three ways. At least one is no read.
pub fn race<'a>(
    program: &Program<'a>,
    function: &Function<'a>,
    variable: Variable,
    uses: &[Use],
    parallel: &ForEach,
) -> Diagnostic {
    let (name, ty) =
        (program.name_of(function, variable).text, program.type_of(function, variable));
    let is_safe_alone = |each: &&Use| each.is_own_slot && has_distinct_elements(parallel);
    let changes = || uses.iter().filter(|each| each.kind != UseKind::Read);
    if let Some(write) =
        changes().find(|each| matches!(each.kind, UseKind::Write(_)) && !is_safe_alone(each))
    {
        return unsafe_write(name, ty, write, uses, parallel);
    }
    let first = changes().find(is_safe_alone).or(changes().next()).unwrap_or(&uses[0]);
    let fits_first = |each: &Use| match first.kind {
        UseKind::Reduce(_) if each.kind == first.kind => true,
        _ => is_safe_alone(&first) && each.is_own_slot,
    };
    let other = uses.iter().find(|each| !fits_first(each));
    let other = other.or_else(|| uses.iter().find(|each| each.kind != first.kind)).unwrap_or(first);
    if other.kind == UseKind::Read {
        let message =
            format!("one iteration of this loop can read `{name}` while another changes it");
        let error = Diagnostic::error(message, other.span);
        let error = match (other.reader, variable) {
            (Some(reader), Variable::Global(global)) => {
                let error =
                    error.label(format!("`{}` reads it", program.function(reader).name.text));
                let inside = mention(program, reader, global, false).into_iter();
                inside.fold(error, |error, inside| error.label_at(inside, "the call leads here"))
            }
            _ => error.label("read here"),
        };
        return error.label_at(first.span, action(first)).help(format!(
            "read a copy that is made before the loop, such as `old_{name}`, or read `{name}` after the loop"
        ));
    }
    Diagnostic::error(
        format!("this loop changes `{name}` in two ways that cannot be combined"),
        other.span,
    )
    .label(action(other))
    .label_at(first.span, action(first))
    .help("change it in only one way, and use a second variable or a second loop for the other")
}

fn unsafe_write(name: &str, ty: Ty, write: &Use, uses: &[Use], parallel: &ForEach) -> Diagnostic {
    if write.has_subscript && ty.is_aggregate() {
        let message = format!("two iterations of this loop can write a part of `{name}` at once");
        return Diagnostic::error(message, write.span).label_at(parallel.header, format!("all iterations share `{name}`"))
.help(format!("keep that part in a variable of its own during the loop, and put it back in `{name}` afterwards"));
    }
    let own = parallel.first_name;
    let what =
        if write.has_subscript { format!("an element of `{name}`") } else { format!("`{name}`") };
    let mut error = Diagnostic::error(
        format!("two iterations of this loop can write {what} at once"),
        write.span,
    )
    .label(action(write));
    if let Some(other) = uses.iter().find(|each| each.span != write.span) {
        error = error.label_at(other.span, action(other));
    }
    let declare_inside = format!("declare `{name}` inside the loop");
    let (ownership, way_out) = match (write.has_subscript, has_distinct_elements(parallel)) {
        (true, true) => (
            format!("each iteration owns only `{name}[{own}]`"),
            format!("write only `{name}[{own}]`"),
        ),
        (true, false) => (
            format!("`{own}` can be the same in two iterations"),
            format!(
                "write only `{name}[{own}]`, in a loop over `vertices(g)`, a `range`, a set or a map"
            ),
        ),
        (false, _) => (format!("all iterations share `{name}`"), declare_inside),
    };
    let error = error.label_at(parallel.header, ownership);
    let cure = match (write.kind, reductions(name, ty, write)) {
        (UseKind::Write(Writer::Callee), _) => {
            "let the function take it by value, and return what it would have changed".to_owned()
        }
        (UseKind::Write(Writer::Operator), Some(forms)) => {
            format!("write {forms} as a statement, which is combined safely")
        }
        _ if ty.element().is_none() => return error.help(way_out),
        _ => format!(
            "`append` what each iteration finds to one list, and change `{name}` after the loop"
        ),
    };
    error.help(cure).help(format!("or {way_out}"))
}

/// The reductions that could replace this write, if the variable's type has any.
fn reductions(name: &str, ty: Ty, write: &Use) -> Option<String> {
    let (place, value) = match *ty {
        Type::Map(_, Type::Void) => return Some(format!("`add({name}, x)`")),
        Type::List(_) if !write.has_subscript => return Some(format!("`append({name}, x)`")),
        Type::List(element) | Type::Map(_, element) => (format!("{name}[key]"), element),
        _ => (name.to_owned(), ty),
    };
    let extremes = format!("`{place} min= x` or `{place} max= x`");
    match value {
        Type::Int | Type::Float => Some(format!("`{place} += x`, `{place} += -x`, {extremes}")),
        Type::String => Some(format!("`{place} += x`, {extremes}")),
        Type::Vertex => Some(extremes),
        Type::Aggregate(_) if types::is_ordered(value) => Some(extremes),
        _ => None,
    }
}

fn action(each: &Use) -> &'static str {
    match each.kind {
        UseKind::Read => "read here",
        UseKind::Write(Writer::Callee) => "passed by reference here",
        UseKind::Write(_) => "written here",
        UseKind::Reduce(Role::Sum) => "changed by `+=` here",
        UseKind::Reduce(Role::Min) => "changed by `min=` here",
        UseKind::Reduce(Role::Max) => "changed by `max=` here",
        UseKind::Reduce(Role::And) => "changed by `&=` here",
        UseKind::Reduce(Role::Or) => "changed by `|=` here",
        UseKind::Reduce(Role::Xor) => "changed by `^=` here",
        UseKind::Reduce(Role::Union) => "changed by `add` here",
        UseKind::Reduce(_) => "changed by `append` here",
    }
}

pub fn leaves(keyword: &str, span: Span, parallel: &ForEach) -> Diagnostic {
    Diagnostic::error(format!("`{keyword}` cannot leave a `parallel for`"), span)
        .label_at(parallel.header, "its iterations run in no particular order")
        .help("note what was found with `max=` or `append`, and go on with `continue`")
}

pub fn written_global(callee: Name, global: Name, span: Span) -> Diagnostic {
    let (function, variable) = (callee.text, global.text);
    Diagnostic::error(format!("`{function}` writes the global `{variable}`, so a `parallel for` cannot call it"), span)
        .label_at(global.span, "two iterations could write it at once")
        .help(format!("let `{function}` return its result, and combine that with `+=`, `min=` or `max=` in the loop"))
}

/// `cause` is the place inside a callee.
pub fn effect(effects: Effects, span: Span, cause: Option<Span>) -> Diagnostic {
    let error = match effects.includes(Effects::WORLD) {
        true => Diagnostic::error(
            "a `parallel for` cannot do input or output, or use `clock` or `exit`",
            span,
        )
        .help("do it before the loop, or collect results with `append` and do it afterwards"),
        false => Diagnostic::error("a `parallel for` cannot make a new vertex name", span)
            .help("make the vertices before the loop"),
    };
    cause.into_iter().fold(error, |error, cause| error.label_at(cause, "the call leads here"))
}
