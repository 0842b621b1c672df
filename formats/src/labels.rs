//! The labels of GML and Pajek, which name the vertices if all have distinct ones.

use crate::{Contents, NameList, Names};
use galrun_graph::limits::{Grow, filled};

#[derive(Default)]
pub(crate) struct Labels {
    texts: NameList,
    /// The index of the vertex that each text is for.
    vertices: Vec<u32>,
}

impl Labels {
    /// Gives a vertex its label. An empty label counts as none.
    pub fn set(&mut self, vertex: u32, label: &str) {
        if !label.is_empty() {
            self.texts.push(label);
            self.vertices.grow_by(1).push(vertex);
        }
    }

    pub fn apply(self, contents: &mut Contents) {
        let count = contents.names.len();
        if count == 0 || self.texts.len() != count {
            return;
        }
        let mut by_vertex = filled("", count);
        for (&vertex, text) in self.vertices.iter().zip(self.texts.iter()) {
            by_vertex[vertex as usize] = text;
        }
        let names = NameList::from_iter(&by_vertex);
        if !by_vertex.contains(&"") && !names.has_repeats() {
            contents.names = Names::Text(names);
            contents.name_attribute = Some("label");
        }
    }
}
