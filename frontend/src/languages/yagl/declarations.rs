//! Translates types, variables, node literals and functions.
//!
//! ```text
//! Node n = {int pop: 5};      is      Node n = __with_attribute(__new_node(), 5, <column of pop>);
//! ```

use super::sizes::literal_int;
use super::translate::{Translator, no_main};
use super::types::{ARRAY_OF_T, NAMES, NODE, element_of};
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::syntax::{Declaration, ExprKind, Function, Item, Name, Param, Stmt, TypeExpr};
use crate::types::{BOOL, Bindings, ERROR, INT, STRING, VOID};
use foldhash::HashMap;
use galrun_ir::{Mode, Op, Span, Ty, Type};

#[derive(Clone, Copy)]
pub struct WrittenType<'a> {
    pub ty: TypeExpr<'a>,
    length: Option<Tree<'a>>,
}

/// The brackets of an array's type, and what is between them.
type Brackets<'a> = Option<(Span, Option<Tree<'a>>)>;

pub enum Initialiser<'a> {
    Nothing,
    Value(Tree<'a>),
    /// `Node n("name");`
    Name(Tree<'a>),
    Attributes(Vec<Attribute<'a>>),
}

pub struct Attribute<'a> {
    pub ty: TypeExpr<'a>,
    pub name: Name<'a>,
    pub value: Tree<'a>,
}

/// The attributes whose columns are in the prelude.
const BUILT_IN_ATTRIBUTES: [(&str, Ty); 2] = [("visited", BOOL), ("curr_dist", INT)];

impl<'a> Translator<'a, '_> {
    pub fn written_type(&mut self, word: Name<'a>, brackets: Brackets<'a>) -> WrittenType<'a> {
        let named = NAMES.simple.iter().find(|(name, _)| *name == word.text);
        let ty = TypeExpr { ty: named.map_or(ERROR, |(_, ty)| ty), span: word.span };
        self.with_brackets(WrittenType { ty, length: None }, brackets)
    }

    fn with_brackets(
        &mut self,
        written: WrittenType<'a>,
        brackets: Brackets<'a>,
    ) -> WrittenType<'a> {
        let Some((brackets, length)) = brackets else { return written };
        let element = written.ty;
        let fault = match length.and_then(literal_int) {
            _ if element.ty == VOID => Some("an array cannot hold `void`"),
            _ if element_of(element.ty).is_some() => Some("an array has one dimension"),
            Some(..0) => Some("an array's length cannot be negative"),
            _ => None,
        };
        let ty = match fault {
            Some(fault) => {
                self.errors.push(Diagnostic::error(fault, brackets));
                ERROR
            }
            None => {
                Bindings::from_arguments([element.ty].into_iter()).apply(self.arena, ARRAY_OF_T)
            }
        };
        WrittenType { ty: TypeExpr { ty, ..element }, length: length.filter(|_| fault.is_none()) }
    }

    pub fn declare(
        &mut self,
        written: WrittenType<'a>,
        name: Name<'a>,
        brackets: Brackets<'a>,
        initialiser: Initialiser<'a>,
    ) -> Stmt<'a> {
        let WrittenType { ty, length } = self.with_brackets(written, brackets);
        self.literal_lengths.declare(name, length);
        let value = match initialiser {
            _ if ty.ty == NODE => Some(self.node_value(initialiser, name.span)),
            Initialiser::Nothing => length.map(|length| self.new_array(ty.ty, length)),
            Initialiser::Value(value) => Some(value),
            Initialiser::Name(_) | Initialiser::Attributes(_) => Some(
                self.fail(
                    Diagnostic::error("only a `Node` is made from a name or attributes", name.span)
                        .label_at(ty.span, format!("this is `{}`", NAMES.show(ty.ty))),
                ),
            ),
        };
        Stmt::Declare(self.slice(&[Declaration { name, ty, value }]))
    }

    fn new_array(&self, array: Ty<'a>, length: Tree<'a>) -> Tree<'a> {
        let zero = self.constant(Op::Zero, element_of(array).unwrap_or(ERROR), length.span);
        let arguments = [zero, self.expect(length, INT, "an array's length")];
        self.library("__new_array", "an array", &arguments, length.span)
    }

    fn node_value(&mut self, initialiser: Initialiser<'a>, span: Span) -> Tree<'a> {
        let node = self.library("__new_node", "Node", &[], span);
        match initialiser {
            Initialiser::Nothing => node,
            Initialiser::Name(name) => self.with_name(node, name),
            Initialiser::Value(value) => {
                self.if_type(value, STRING, self.with_name(node, value), value)
            }
            Initialiser::Attributes(attributes) => {
                self.reject_repeated(&attributes);
                attributes.iter().fold(node, |node, attribute| self.with_attribute(node, attribute))
            }
        }
    }

    fn with_name(&self, node: Tree<'a>, name: Tree<'a>) -> Tree<'a> {
        let arguments = [node, self.expect(name, STRING, "a node's name")];
        self.library("__with_name", "Node", &arguments, name.span)
    }

    fn with_attribute(&mut self, node: Tree<'a>, attribute: &Attribute<'a>) -> Tree<'a> {
        let &Attribute { ty, name, value } = attribute;
        if let Err(error) = check_attribute_type(name.text, ty) {
            return self.fail(error);
        }
        let column = self.column(name);
        let column_type = TypeExpr { ty: self.arena.alloc(Type::Map(NODE, ty.ty)), ..ty };
        self.attribute_columns.push(Declaration { name: column, ty: column_type, value: None });
        let value = self.expect(value, ty.ty, "this attribute's value");
        let function = match name.text {
            "name" if ty.ty == STRING => return self.with_name(node, value),
            "name" => "__with_typed_name",
            _ => "__with_attribute",
        };
        let column = self.expr(ExprKind::Variable(column.text), name.span);
        let stored = self.library(function, name.text, &[node, value, column], name.span);
        // Declaring the column has reported a second type already.
        let cases = [(column_type.ty, stored), (crate::types::UNKNOWN, node)];
        self.by_type(column, &cases, "", name.span)
    }

    fn reject_repeated(&mut self, attributes: &[Attribute<'a>]) {
        let mut seen = HashMap::default();
        for Attribute { name, .. } in attributes {
            if let Some(first) = seen.insert(name.text, name.span) {
                let message = format!("this node has the attribute `{}` twice", name.text);
                let error = Diagnostic::error(message, name.span);
                self.errors.push(error.label_at(first, "first given here"));
            }
        }
    }

    /// The hidden global that maps each node to this attribute of it.
    pub fn column(&self, attribute: Name<'a>) -> Name<'a> {
        Name { text: self.arena.alloc_str(&format!("__attribute_{}", attribute.text)), ..attribute }
    }

    pub fn param(
        &mut self,
        written: WrittenType<'a>,
        name: Name<'a>,
        brackets: Brackets<'a>,
    ) -> Param<'a> {
        let WrittenType { ty, length } = self.with_brackets(written, brackets);
        self.literal_lengths.declare(name, length);
        Param::new(name, ty, Mode::Read)
    }

    /// `f(void)`
    pub fn no_params(&mut self, WrittenType { ty, .. }: WrittenType<'a>) -> Vec<Param<'a>> {
        if ty.ty != VOID {
            self.errors.push(Diagnostic::error("this parameter needs a name", ty.span));
        }
        Vec::new()
    }

    pub fn function_header(
        &mut self,
        result: WrittenType<'a>,
        name: Name<'a>,
        params: &[Param<'a>],
    ) -> Function<'a> {
        if name.text == "main" {
            self.errors.push(no_main("defined", name.span));
        }
        self.is_in_function = true;
        Function { name, params: self.slice(params), result: result.ty, body: None }
    }

    /// The body stays a block, so that its variables may hide the parameters.
    pub fn function(&mut self, header: Function<'a>, body: Stmt<'a>) -> Item<'a> {
        self.is_in_function = false;
        self.literal_lengths.forget_from(header.name.span.start);
        Item::Function(self.arena.alloc(Function { body: Some(self.slice(&[body])), ..header }))
    }

    pub fn import(&self, line: Name<'a>) -> Item<'a> {
        Item::Include { path: line.text["import".len()..].trim_start(), span: line.span }
    }
}

fn check_attribute_type(name: &str, written: TypeExpr) -> Result<(), Diagnostic> {
    let message = match BUILT_IN_ATTRIBUTES.iter().find(|(own, _)| *own == name) {
        Some((_, ty)) if *ty != written.ty => {
            format!("every node has `{name}`, and its type is `{}`", NAMES.show(ty))
        }
        _ if written.ty == VOID => "an attribute cannot have the type `void`".to_owned(),
        _ => return Ok(()),
    };
    Err(Diagnostic::error(message, written.span))
}
