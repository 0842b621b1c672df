//! Reads node-link JSON, as NetworkX, D3, Cytoscape and graphology write it, and bare lists of edges.
//!
//! The ends are numbered as ids. Only when the whole file is read does it show whether they are
//! positions in the list of nodes instead.

use super::json_events::{Event, Events};
use super::vertices::{Vertices, repeated_node_note};
use super::{Cursor, Ends, direction_from_flag, direction_from_word, end_named};
use crate::attributes::WeightAttribute;
use crate::edges::{Direction, Edges, expected};
use crate::options::Options;
use crate::{Contents, FileError, Names};
use galrun_graph::limits::Grow;

/// What names a node, the best first.
const ID_KEYS: [&str; 4] = ["id", "key", "name", "label"];
/// Objects whose members count as those of the object around them.
const GRAPH_WRAPPERS: [&str; 3] = ["graph", "elements", "options"];
const ITEM_WRAPPERS: [&str; 4] = ["data", "attributes", "metadata", "properties"];

const BY_ROWS: &str = "write each edge as an object with a `source` and a `target`, \
    as pandas does with `orient=\"records\"`";

pub(crate) fn read(cursor: Cursor<'_>, options: &Options) -> Result<Contents, FileError> {
    let mut parser = Parser {
        events: Events::new(cursor),
        direction: None,
        has_graph: false,
        has_edge_list: false,
        has_columns: false,
        key: String::new(),
        id: String::new(),
        id_rank: 0,
        ends: Ends::default(),
        edge_direction: None,
        nodes: Vec::new(),
        repeated_node: None,
        name_attribute: None,
        vertices: Vertices::new(options),
        attribute: WeightAttribute::new(options),
        edges: Edges::new(options),
    };
    parser.read_file().map_err(|error| error.or_at_line(parser.events.line()))?;
    parser.finish()
}

struct Parser<'a, 'c> {
    events: Events<'c>,
    direction: Option<Direction>,
    /// Whether there is a member that lists nodes or edges.
    has_graph: bool,
    has_edge_list: bool,
    /// Whether an outermost object's end is a list, as in a table saved by columns.
    has_columns: bool,
    key: String,
    /// The best id so far of the current node, and the place of its key in `ID_KEYS`.
    id: String,
    id_rank: usize,
    ends: Ends,
    edge_direction: Option<Direction>,
    /// The vertex at each position in the list of nodes.
    nodes: Vec<u32>,
    repeated_node: Option<String>,
    name_attribute: Option<&'static str>,
    vertices: Vertices,
    attribute: WeightAttribute<'a>,
    edges: Edges<'a>,
}

impl Parser<'_, '_> {
    fn read_file(&mut self) -> Result<(), FileError> {
        let empty = || FileError::new("the file holds no JSON value").at_line(1);
        let mut next = Some(self.events.next_item()?.ok_or_else(empty)?);
        while let Some(value) = next {
            let (line, had_graph) = (self.events.line(), self.has_graph);
            match value {
                _ if had_graph => return Err(expected("the end of the file", &self.events.text)),
                Event::Array => self.read_edges(value, true)?,
                Event::Object => {
                    self.read_graph_members()?;
                    if !self.has_graph {
                        self.add_lone_edge(line)?;
                    }
                }
                _ => return Err(expected("an object or an array", &self.events.text)),
            }
            next = self.events.next_item()?;
        }
        Ok(())
    }

    fn read_graph_members(&mut self) -> Result<(), FileError> {
        while let Some(value) = self.events.next_member(&mut self.key)? {
            let is_list = matches!(value, Event::Array | Event::Object);
            match &*self.key.to_ascii_lowercase() {
                "nodes" | "vertices" if is_list => self.read_nodes(value)?,
                "links" | "edges" if is_list => {
                    (self.has_graph, self.has_edge_list) = (true, true);
                    self.read_edges(value, false)?;
                }
                "elements" if value == Event::Array => {
                    (self.has_graph, self.has_edge_list) = (true, true);
                    self.read_edges(value, true)?;
                }
                "adjacency" if is_list => return Err(not_node_link()),
                "directed" if value == Event::Scalar => {
                    let direction = direction_from_flag(&self.events.text)?;
                    self.direction.get_or_insert(direction);
                }
                "type" if value == Event::Scalar => {
                    self.direction = self.direction.or(direction_from_word(&self.events.text));
                }
                key if value == Event::Object && GRAPH_WRAPPERS.contains(&key) => {
                    self.read_graph_members()?;
                }
                _ if self.has_graph => self.events.skip(value)?,
                key => {
                    self.has_columns |=
                        value == Event::Array && end_named(key, self.edges.options).is_some();
                    self.read_edge_member(value)?;
                }
            }
        }
        Ok(())
    }

    fn read_nodes(&mut self, list: Event) -> Result<(), FileError> {
        self.has_graph = true;
        if list == Event::Object {
            while let Some(value) = self.events.next_member(&mut self.id)? {
                self.add_node()?;
                self.events.skip(value)?;
            }
            return Ok(());
        }
        while let Some(node) = self.events.next_item()? {
            self.id_rank = ID_KEYS.len();
            if node == Event::Object {
                self.read_node_members()?;
            } else {
                self.offer_id(0, node)?;
            }
            match ID_KEYS.get(self.id_rank) {
                Some(&key) => self.name_attribute = Some(key).filter(|&key| key != "id"),
                None => self.id = self.nodes.len().to_string(),
            }
            self.add_node()?;
        }
        Ok(())
    }

    fn read_node_members(&mut self) -> Result<(), FileError> {
        while let Some(value) = self.events.next_member(&mut self.key)? {
            match ID_KEYS.iter().position(|key| self.key.eq_ignore_ascii_case(key)) {
                Some(rank) if rank < self.id_rank => self.offer_id(rank, value)?,
                None if value == Event::Object && self.key == "data" && self.id_rank > 0 => {
                    self.read_node_members()?;
                }
                _ => self.events.skip(value)?,
            }
        }
        Ok(())
    }

    fn offer_id(&mut self, rank: usize, value: Event) -> Result<(), FileError> {
        if self.events.read_id(value)? {
            self.id_rank = rank;
            std::mem::swap(&mut self.id, &mut self.events.text);
        }
        Ok(())
    }

    fn add_node(&mut self) -> Result<(), FileError> {
        let line = self.events.line();
        let index = self.vertices.mention(&self.id, line)?;
        if !self.vertices.list(index) && self.repeated_node.is_none() {
            self.repeated_node = Some(repeated_node_note(&self.id, line));
        }
        self.nodes.grow_by(1).push(index);
        Ok(())
    }

    /// Cytoscape's list of elements `has_nodes` among its edges.
    fn read_edges(&mut self, list: Event, has_nodes: bool) -> Result<(), FileError> {
        self.forget_edge();
        loop {
            let edge = match list {
                Event::Object => self.events.next_member(&mut self.key)?,
                _ => self.events.next_item()?,
            };
            let line = self.events.line();
            self.id_rank = ID_KEYS.len();
            match edge {
                None => return Ok(()),
                Some(Event::Object) => self.read_edge_members(false)?,
                Some(Event::Array) if list == Event::Array => self.read_edge_items()?,
                Some(_) => return Err(expected("an edge", &self.events.text)),
            }
            if has_nodes && self.id_rank == 0 && self.ends.ranks == [0; 2] {
                self.attribute.discard();
                self.add_node()?;
            } else {
                self.add_edge(line)?;
            }
        }
    }

    fn read_edge_members(&mut self, is_data: bool) -> Result<(), FileError> {
        while let Some(value) = self.events.next_member(&mut self.key)? {
            if self.key == "directed" && value == Event::Scalar {
                self.edge_direction = Some(direction_from_flag(&self.events.text)?);
            } else if is_data
                && self.key == "id"
                && self.edges.options.columns().all(|name| name != "id")
            {
                self.offer_id(0, value)?;
            } else {
                self.read_edge_member(value)?;
            }
        }
        Ok(())
    }

    fn read_edge_member(&mut self, value: Event) -> Result<(), FileError> {
        if let Some(side) = end_named(&self.key, self.edges.options) {
            if self.events.read_id(value)? {
                self.ends.set(side, &self.key, &self.events.text);
            }
        } else if value == Event::Object && ITEM_WRAPPERS.contains(&&*self.key) {
            let outer = std::mem::take(&mut self.ends);
            self.read_edge_members(self.key == "data")?;
            if outer.ranks != [0; 2] {
                self.ends = outer;
            }
        } else {
            let line = self.events.line();
            self.attribute.offer(&self.key, &self.events.text, line);
            self.events.skip(value)?;
        }
        Ok(())
    }

    /// Reads `[source, target]`, with a weight or an object of attributes after them.
    fn read_edge_items(&mut self) -> Result<(), FileError> {
        let options = self.edges.options;
        let mut keys = [
            options.source.as_deref().unwrap_or("source"),
            options.target.as_deref().unwrap_or("target"),
            "weight",
        ]
        .into_iter();
        while let Some(item) = self.events.next_item()? {
            let key =
                keys.next().ok_or_else(|| expected("at most three items", &self.events.text))?;
            let key = if key == "weight" && item == Event::Object { "attributes" } else { key };
            key.clone_into(&mut self.key);
            self.read_edge_member(item)?;
        }
        Ok(())
    }

    /// An outermost object with no lists is one edge, as in JSON Lines.
    fn add_lone_edge(&mut self, line: u64) -> Result<(), FileError> {
        if self.edges.ends.is_empty() && self.ends.ranks == [0; 2] {
            return Err(not_node_link().at_line(line));
        }
        self.edge_direction = self.direction.take();
        self.add_edge(line)
    }

    /// Drops what the graph's own members have put towards a lone edge.
    fn forget_edge(&mut self) {
        self.ends = Ends::default();
        self.edge_direction = None;
        if self.edges.ends.is_empty() {
            self.attribute = WeightAttribute::new(self.edges.options);
        }
    }

    fn add_edge(&mut self, line: u64) -> Result<(), FileError> {
        let ends = self.ends.take(self.edges.options, &mut self.vertices, line)?;
        let weight = self.attribute.take(&mut self.edges)?;
        self.edges.push(ends, weight)?;
        if let Some(direction) = self.edge_direction.take() {
            self.edges.set_direction(direction);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Contents, FileError> {
        if self.has_columns && !self.has_graph && self.edges.ends.len() == 1 {
            return Err(FileError::new("the JSON holds a table by columns").with_help(BY_ROWS));
        }
        let positions = self.ends_as_positions()?;
        let Self { vertices, attribute, mut edges, nodes, .. } = self;
        let names = match (positions, self.repeated_node) {
            (None, repeated_node) => {
                edges.notes.extend(repeated_node);
                vertices.finish(&mut edges)
            }
            (Some(positions), repeated_node) => {
                let ends = edges.ends.as_flattened_mut();
                ends.iter_mut().for_each(|end| *end = positions[*end as usize]);
                if repeated_node.is_none() {
                    vertices.into_names().select(&nodes)
                } else {
                    edges.notes.push("two nodes have one name, so positions name them all".into());
                    self.name_attribute = None;
                    Names::Numbers((0..nodes.len() as u64).collect())
                }
            }
        };
        if self.has_graph && !self.has_edge_list {
            edges
                .notes
                .push("there is no list named `links` or `edges`, so no edge is read".into());
        }
        if !self.has_graph && edges.ends.is_empty() && !nodes.is_empty() {
            edges.notes.push("no item has a `source` and a `target`, so all are nodes".into());
        }
        attribute.note_missing(&mut edges);
        // A bare list of edges is directed, like any other.
        let direction = self.direction.or((!self.has_graph).then_some(Direction::Directed));
        let mut contents = edges.finish(names, direction);
        contents.name_attribute = self.name_attribute;
        attribute.report(&mut contents)?;
        Ok(contents)
    }

    /// If some end is no node's id but all are positions, the position that each id spells.
    fn ends_as_positions(&mut self) -> Result<Option<Vec<u32>>, FileError> {
        let Err(unknown_id) = self.vertices.require_listed() else { return Ok(None) };
        let position = |index| {
            let position: u32 = self.vertices.spelling(index).parse().ok()?;
            ((position as usize) < self.nodes.len()).then_some(position)
        };
        let positions: Vec<_> = (0..self.vertices.len() as u32).map(position).collect();
        let ends = self.edges.ends.as_flattened();
        if let Some(&stray) = ends.iter().find(|&&end| positions[end as usize].is_none()) {
            return Err(self.vertices.unlisted_error(stray).unwrap_or(unknown_id));
        }
        if ends.iter().any(|&end| self.vertices.is_listed(end)) {
            let note = "some ends are not ids of nodes, so all are read as positions from 0";
            self.edges.notes.push(note.into());
        }
        Ok(Some(positions.into_iter().map(Option::unwrap_or_default).collect()))
    }
}

fn not_node_link() -> FileError {
    FileError::new("the JSON is not a graph with `nodes`, and `links` or `edges`")
        .with_help(BY_ROWS)
}
