//! The grammar's actions for types, and for what declares variables, parameters and structs.

use super::RULES;
use super::translate::Translator;
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::structs;
use crate::syntax::{
    Declaration, ExprKind, Name, Param, Stmt, Struct, TypeExpr, function_param_name,
};
use crate::types::{self, EDGE, ERROR, INT, NODE, STRING, UNKNOWN, VOID};
use galrun_ir::{Aggregate, Mode, Op, Span, Ty, Type};

/// The types that take arguments.
pub const CONTAINERS: [&str; 5] = ["list", "set", "map", "heap", "tuple"];

const TYPED_LISTS: &[(&str, Ty)] = &[
    ("ilist", &Type::List(INT)),
    ("slist", &Type::List(STRING)),
    ("elist", &Type::List(EDGE)),
    ("nlist", &Type::List(NODE)),
];

/// The type that one word names.
pub fn simple_type(word: &str) -> Option<Ty<'static>> {
    let mut named = RULES.type_names.simple.iter().chain(TYPED_LISTS);
    named.find(|(name, _)| *name == word).map(|(_, ty)| *ty)
}

impl<'a> Translator<'a, '_> {
    pub fn ty(&mut self, name: Name<'a>, arguments: &[TypeExpr<'a>], span: Span) -> TypeExpr<'a> {
        let ty = match (name.text, arguments) {
            ("list", []) => Type::List(UNKNOWN),
            ("list", [element]) => Type::List(self.element(element)),
            ("heap", [element]) => Type::Heap(self.element(element)),
            ("set", [key]) => Type::Map(self.element(key), VOID),
            ("map", [key, value]) => Type::Map(self.element(key), self.element(value)),
            ("tuple", [_, _, ..]) => {
                *Aggregate::tuple(self.arena, arguments.iter().map(|part| self.element(part)))
            }
            ("auto", []) => *UNKNOWN,
            (word, []) if let Some(ty) = self.struct_type(word) => *ty,
            (word, _) if let Some(pattern) = self.library_type(word) => {
                *types::Bindings::from_arguments(arguments.iter().map(|a| a.ty))
                    .apply(self.arena, pattern)
            }
            (word, []) if let Some(ty) = simple_type(word) => *ty,
            (word, []) if self.awaits_structs => structs::unresolved(word),
            _ => {
                let structs = self.structs.into_iter().flat_map(|all| all.keys().copied());
                let error = malformed_type(name, span, structs);
                self.errors.push(error);
                *ERROR
            }
        };
        if ty.is_aggregate()
            && let Some(excess) = types::excess(&ty)
        {
            self.errors.push(Diagnostic::error(format!("this type {excess}"), span));
            return TypeExpr { ty: ERROR, span };
        }
        TypeExpr { ty: self.arena.alloc(ty), span }
    }

    fn element(&mut self, element: &TypeExpr<'a>) -> Ty<'a> {
        if element.ty != VOID {
            return element.ty;
        }
        self.errors.push(Diagnostic::error("a container cannot hold `void`", element.span));
        ERROR
    }

    pub fn declarations(
        &mut self,
        ty: TypeExpr<'a>,
        variables: &[(Name<'a>, Option<Tree<'a>>)],
    ) -> &'a [Declaration<'a>] {
        for (name, _) in variables.iter().filter(|(_, value)| ty.ty == UNKNOWN && value.is_none()) {
            let message = format!("`{}` has no value to take its type from", name.text);
            self.errors
                .push(Diagnostic::error(message, name.span).help("give it one, or write its type"));
        }
        let declarations = variables.iter().map(|&(name, value)| Declaration { name, ty, value });
        self.arena.alloc_slice_fill_iter(declarations)
    }

    /// `list (a, edge, n)` is `list<edge> a = repeat(<the empty edge>, n)`.
    pub fn sized_list(
        &mut self,
        name: Name<'a>,
        element: TypeExpr<'a>,
        length: Tree<'a>,
    ) -> &'a [Declaration<'a>] {
        let element_type = self.element(&element);
        let zero = self.expr(ExprKind::Constant(Op::Zero, element_type), element.span);
        let arguments = [zero, self.expect(length, INT, "a list's length")];
        let value = self.library("repeat", "list", &arguments, length.span);
        let ty = TypeExpr { ty: self.arena.alloc(Type::List(element_type)), span: element.span };
        self.declarations(ty, &[(name, Some(value))])
    }

    pub fn constants(&mut self, declarations: &'a [Declaration<'a>]) -> Stmt<'a> {
        for Declaration { name, .. } in declarations.iter().filter(|each| each.value.is_none()) {
            let message = format!("the constant `{}` needs a value", name.text);
            self.errors.push(Diagnostic::error(message, name.span));
        }
        Stmt::DeclareConstants(declarations)
    }

    /// `float fee(vertex)`, which ends at `end`.
    pub fn function_param(
        &mut self,
        result: TypeExpr<'a>,
        name: Name<'a>,
        params: &[TypeExpr<'a>],
        end: u32,
    ) -> Param<'a> {
        let params: Vec<_> = match params {
            [only] if only.ty == VOID => Vec::new(),
            _ => params.iter().map(|param| self.element(param)).collect(),
        };
        let ty = types::function_type(self.arena, result.ty, &params);
        let name = Name { text: self.arena.alloc_str(&function_param_name(name.text)), ..name };
        Param::new(name, TypeExpr { ty, span: Span { start: result.span.start, end } }, Mode::Read)
    }

    pub fn struct_declaration(
        &mut self,
        name: Name<'a>,
        lines: &[(TypeExpr<'a>, Vec<Name<'a>>)],
    ) -> &'a Struct<'a> {
        let is_taken = simple_type(name.text).is_some()
            || ["auto", "set", "map", "heap"].contains(&name.text)
            || RULES.reserved_functions.contains(&name.text);
        if is_taken {
            let message = format!("`{}` is built in, so a struct cannot have that name", name.text);
            self.errors.push(Diagnostic::error(message, name.span).help("choose another name"));
        } else if lines.is_empty() {
            let message = format!("the struct `{}` needs at least one field", name.text);
            self.errors.push(Diagnostic::error(message, name.span));
        }
        let mut fields = Vec::new();
        for (written, names) in lines {
            let ty = TypeExpr { ty: self.field_type(*written), ..*written };
            fields.extend(names.iter().map(|&name| (name, ty)));
        }
        self.arena.alloc(Struct { name, fields: self.slice(&fields) })
    }

    fn field_type(&mut self, TypeExpr { ty, span }: TypeExpr<'a>) -> Ty<'a> {
        let message = if ty == VOID {
            "a field cannot have the type `void`".to_owned()
        } else if types::has_variables(ty) {
            "a field needs its whole type written out".to_owned()
        } else if let Some(key) = types::unfit_key(ty) {
            format!("`{}` cannot be a map's key or a set's element", RULES.type_names.show(key))
        } else {
            return ty;
        };
        self.errors.push(Diagnostic::error(message, span));
        ERROR
    }

    pub fn struct_type(&self, name: &str) -> Option<Ty<'a>> {
        self.structs?.get(name).copied().filter(|_| simple_type(name).is_none())
    }

    pub fn library_type(&self, word: &str) -> Option<Ty<'static>> {
        let generics = [("T", types::T), ("K", types::K)];
        self.library_types?
            .iter()
            .chain(&generics)
            .find(|(name, _)| *name == word)
            .map(|(_, ty)| *ty)
    }
}

fn malformed_type<'a>(
    name: Name,
    span: Span,
    structs: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let word = name.text;
    if word == "map" {
        Diagnostic::error("`map` needs the types of its keys and of its values", span)
            .help("write, for example, `map<string, int>`")
    } else if word == "tuple" {
        Diagnostic::error("`tuple` needs the types of at least two parts", span)
            .help("write, for example, `tuple<int, vertex>`")
    } else if CONTAINERS.contains(&word) {
        Diagnostic::error(format!("`{word}` needs exactly one type, that of its elements"), span)
            .help(format!("write, for example, `{word}<int>`"))
    } else if simple_type(word).is_some() {
        Diagnostic::error(format!("`{word}` takes no types in angle brackets"), span)
    } else {
        let simple = RULES.type_names.simple.iter().chain(TYPED_LISTS).map(|(name, _)| *name);
        let error = Diagnostic::error(format!("there is no type named `{word}`"), name.span);
        match word {
            _ if let Some(help) = super::foreign_names::explain_type(word) => error.help(help),
            _ => error.suggest(
                word,
                simple.chain(CONTAINERS).map(|name| -> &'a str { name }).chain(structs),
            ),
        }
    }
}
