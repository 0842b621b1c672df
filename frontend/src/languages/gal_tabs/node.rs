//! An expression as it is written. What it means depends on where it stands: `v.f` is translated
//! in one way to be read and in another to be changed.

use crate::parsing::Tree;
use crate::syntax::Name;
use galrun_ir::Span;

pub struct Node<'a> {
    pub form: Form<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Form<'a> {
    Constant(Tree<'a>),
    Variable(Name<'a>),
    Field(&'a Node<'a>, Name<'a>),
    Element(&'a Node<'a>, &'a Node<'a>),
    Call(Name<'a>, &'a [&'a Node<'a>]),
    /// `x.f(a)`, with `x` as the first argument.
    Method(Name<'a>, &'a [&'a Node<'a>]),
    /// A group, an edge or a path.
    Parentheses(&'a [&'a Node<'a>]),
    Set(&'a [&'a Node<'a>]),
    /// Only in a set or path, or as what a loop runs over.
    Range(&'a Node<'a>, &'a Node<'a>),
    Negate(&'a Node<'a>),
    Not(&'a Node<'a>),
    Binary(&'a str, &'a Node<'a>, &'a Node<'a>),
    Assign(&'a Node<'a>, &'a Node<'a>),
    /// `+=` and its like.
    Update(&'a str, &'a Node<'a>, &'a Node<'a>),
}

impl<'a> Node<'a> {
    /// Without the parentheses that only group it.
    pub fn ungrouped(&'a self) -> &'a Node<'a> {
        let mut node = self;
        while let Form::Parentheses(&[inner]) = node.form
            && !inner.is_range()
        {
            node = inner;
        }
        node
    }

    pub fn is_range(&self) -> bool {
        matches!(self.form, Form::Range(..))
    }

    /// The two parts of `(a, b)`.
    pub fn as_pair(&'a self) -> Option<[&'a Node<'a>; 2]> {
        match self.ungrouped().form {
            Form::Parentheses(&[a, b]) if !a.is_range() && !b.is_range() => Some([a, b]),
            _ => None,
        }
    }

    /// The `G` and the `V` of `G.V`, or likewise for `G.E`.
    pub fn as_graph_part(&'a self) -> Option<(&'a Node<'a>, Name<'a>)> {
        match self.ungrouped().form {
            Form::Field(graph, part @ Name { text: "V" | "E", .. }) => Some((graph, part)),
            _ => None,
        }
    }

    /// Whether it is a variable or a chain of fields from one, which can be evaluated twice.
    pub fn is_named(&'a self) -> bool {
        let mut node = self.ungrouped();
        while let Form::Field(owner, _) = node.form {
            node = owner.ungrouped();
        }
        matches!(node.form, Form::Variable(_))
    }
}
