//! Numbers the vertices of a file that lists them, before or after its edges name them.

use crate::compression::ContentFlag;
use crate::edges::Edges;
use crate::error::excerpt;
use crate::id_table::IdTable;
use crate::ids::reorder;
use crate::options::Options;
use crate::{FileError, Names};
use galrun_graph::limits::Grow;

#[derive(Default)]
pub(super) struct Vertices {
    table: IdTable,
    scratch: Vec<u64>,
    /// The indices of the listed vertices, in the order of the file's list.
    listed: Vec<u32>,
    /// For each vertex, the line that first names it, or `LISTED`.
    first_lines: Vec<u64>,
    content: ContentFlag,
}

const LISTED: u64 = 0;

impl Vertices {
    pub fn new(options: &Options) -> Self {
        Self { content: options.content.clone(), ..Self::default() }
    }

    /// The index of an id that an edge names.
    #[inline]
    pub fn mention(&mut self, id: &str, line: u64) -> Result<u32, FileError> {
        let index = self.table.index_of(id, &mut self.scratch)?;
        if index as usize == self.first_lines.len() {
            if id.is_empty() {
                return Err(FileError::new("a vertex's id is empty").at_line(line));
            }
            self.content.set();
            self.first_lines.grow_by(1).push(line);
        }
        Ok(index)
    }

    /// Adds a vertex to the file's list. Returns false if it is there already.
    pub fn list(&mut self, index: u32) -> bool {
        let is_new = std::mem::replace(&mut self.first_lines[index as usize], LISTED) != LISTED;
        self.listed.grow_by(1).extend(is_new.then_some(index));
        is_new
    }

    pub fn len(&self) -> usize {
        self.first_lines.len()
    }

    pub fn listed_count(&self) -> usize {
        self.listed.len()
    }

    /// The index of each id that the list lacks, with the line that first names it.
    pub fn unlisted(&self) -> impl Iterator<Item = (u32, u64)> {
        (0..).zip(self.first_lines.iter().copied()).filter(|&(_, line)| line != LISTED)
    }

    pub fn spelling(&self, index: u32) -> String {
        self.table.spelling(index)
    }

    /// An error for the first id that the list lacks, if there is a list.
    pub fn require_listed(&self) -> Result<(), FileError> {
        let first = self.unlisted().next().filter(|_| !self.listed.is_empty());
        first.and_then(|(index, _)| self.unlisted_error(index)).map_or(Ok(()), Err)
    }

    pub fn unlisted_error(&self, index: u32) -> Option<FileError> {
        (!self.is_listed(index)).then(|| {
            let id = excerpt(&self.spelling(index));
            FileError::new(format!("an edge names {id}, which is not among the nodes"))
                .at_line(self.first_lines[index as usize])
        })
    }

    pub fn is_listed(&self, index: u32) -> bool {
        self.first_lines[index as usize] == LISTED
    }

    /// The names in the order of their indices, which is not vertex order.
    pub fn into_names(self) -> Names {
        self.table.into_names()
    }

    /// Treats the file as one with no list.
    pub fn forget_list(&mut self) {
        self.listed.clear();
    }

    /// Puts the names in vertex order, and renumbers the ends to match.
    pub fn finish(mut self, edges: &mut Edges<'_>) -> Names {
        let mut order = std::mem::take(&mut self.listed);
        let has_list = !order.is_empty();
        let unlisted = self.len() - order.len();
        order.grow_by(unlisted).extend(self.unlisted().map(|(index, _)| index));
        let mut names = self.table.into_names();
        if !has_list {
            order = names.sort_if_whole_numbers().unwrap_or(order);
        } else if !order.is_sorted() {
            names = names.select(&order);
        }
        if !order.is_sorted() {
            reorder(&mut edges.ends, &order, &edges.options.pool);
        }
        names
    }
}

pub(super) fn repeated_node_note(id: &str, line: u64) -> String {
    format!("line {line} lists the node {} again; nodes with one id are one vertex", excerpt(id))
}
