//! Reads GML: pairs of a key and a value, which is a number, a string or a list in brackets.

use html_escape::decode_html_entities_to_string;
use memchr::memchr;

use super::vertices::Vertices;
use super::{Cursor, Ends, direction_from_flag, end_named, ends_early, later_graph_note};
use crate::attributes::WeightAttribute;
use crate::edges::{Direction, Edges, expected};
use crate::error::excerpt;
use crate::labels::Labels;
use crate::limits::{MAX_NESTING, too_deep};
use crate::options::Options;
use crate::{Contents, FileError};

pub(crate) fn read(cursor: Cursor<'_>, options: &Options) -> Result<Contents, FileError> {
    let mut pairs = Pairs { cursor, key: String::new(), value: String::new(), depth: 0, line: 1 };
    let mut graph = Graph {
        direction: None,
        vertices: Vertices::new(options),
        labels: Labels::default(),
        ends: Ends::default(),
        attribute: WeightAttribute::new(options),
        edges: Edges::new(options),
    };
    graph.read_file(&mut pairs).map_err(|error| error.or_at_line(pairs.line))?;
    let Graph { direction, vertices, labels, attribute, mut edges, .. } = graph;
    vertices.require_listed()?;
    attribute.note_missing(&mut edges);
    let names = vertices.finish(&mut edges);
    // GML is undirected by default, but only a stated direction makes `directed` double an edge.
    let default = options.directed.is_none().then_some(Direction::Undirected);
    let mut contents = edges.finish(names, direction.or(default));
    labels.apply(&mut contents);
    attribute.report(&mut contents)?;
    Ok(contents)
}

struct Graph<'a> {
    direction: Option<Direction>,
    vertices: Vertices,
    labels: Labels,
    ends: Ends,
    attribute: WeightAttribute<'a>,
    edges: Edges<'a>,
}

impl Graph<'_> {
    fn read_file(&mut self, pairs: &mut Pairs<'_>) -> Result<(), FileError> {
        let mut has_graph = false;
        while let Some(value) = pairs.next()? {
            if value == Value::Text || !pairs.is_key("graph") {
                pairs.skip(value)?;
            } else if std::mem::replace(&mut has_graph, true) {
                self.edges.notes.push(later_graph_note(pairs.line));
                break;
            } else {
                self.read_graph(pairs)?;
            }
        }
        if has_graph { Ok(()) } else { Err(FileError::new("the file has no `graph [ ... ]`")) }
    }

    fn read_graph(&mut self, pairs: &mut Pairs<'_>) -> Result<(), FileError> {
        while let Some(value) = pairs.next()? {
            match value {
                Value::List if pairs.is_key("edge") => self.read_edge(pairs)?,
                Value::List if pairs.is_key("node") => self.read_node(pairs)?,
                Value::Text if pairs.is_key("directed") => {
                    self.direction = Some(direction_from_flag(&pairs.value)?);
                }
                Value::Text if pairs.is_key("edge") || pairs.is_key("node") => {
                    return Err(expected("`[`", &pairs.value));
                }
                _ => pairs.skip(value)?,
            }
        }
        Ok(())
    }

    fn read_node(&mut self, pairs: &mut Pairs<'_>) -> Result<(), FileError> {
        let (line, position) = (pairs.line, self.vertices.listed_count());
        while let Some(value) = pairs.next()? {
            match value {
                Value::Text if pairs.is_key("id") && self.vertices.listed_count() == position => {
                    let index = self.vertices.mention(&pairs.value, line)?;
                    if !self.vertices.list(index) {
                        let id = excerpt(&pairs.value);
                        return Err(FileError::new(format!("two nodes have the id {id}")));
                    }
                }
                Value::Text if pairs.is_key("label") => {
                    self.labels.set(position as u32, &pairs.value)
                }
                _ => pairs.skip(value)?,
            }
        }
        if self.vertices.listed_count() == position {
            return Err(FileError::new("this node has no `id`").at_line(line));
        }
        Ok(())
    }

    fn read_edge(&mut self, pairs: &mut Pairs<'_>) -> Result<(), FileError> {
        let (line, options, mut direction) = (pairs.line, self.edges.options, None);
        while let Some(value) = pairs.next()? {
            if value == Value::List {
                self.attribute.offer(&pairs.key, "[...]", pairs.line);
                pairs.skip(value)?;
            } else if let Some(side) = end_named(&pairs.key, options) {
                self.ends.set(side, &pairs.key, &pairs.value);
            } else if pairs.is_key("directed") {
                direction = Some(direction_from_flag(&pairs.value)?);
            } else {
                self.attribute.offer(&pairs.key, &pairs.value, pairs.line);
            }
        }
        let ends = self.ends.take(options, &mut self.vertices, line)?;
        let weight = self.attribute.take(&mut self.edges)?;
        self.edges.push(ends, weight)?;
        direction.into_iter().for_each(|direction| self.edges.set_direction(direction));
        Ok(())
    }
}

struct Pairs<'a> {
    cursor: Cursor<'a>,
    key: String,
    /// The latest value, with its quotes removed and its entities decoded.
    value: String,
    depth: usize,
    /// The line of the latest key or bracket.
    line: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Text,
    /// The start of a list, whose pairs come next.
    List,
}

impl Pairs<'_> {
    /// Reads a key and the start of its value. Yields nothing at the end of a list or the file.
    fn next(&mut self) -> Result<Option<Value>, FileError> {
        let Some(first) = self.cursor.skip_blank()? else {
            return if self.depth == 0 { Ok(None) } else { Err(ends_early("a list")) };
        };
        self.line = self.cursor.line();
        if first == b']' && self.depth > 0 {
            self.cursor.advance(1);
            self.depth -= 1;
            return Ok(None);
        }
        let length = self.cursor.word_length(is_in_word)?;
        self.cursor.take(length.max(1)).clone_into(&mut self.key);
        if length == 0 || self.key.parse::<i64>().is_ok() {
            return Err(expected("a key", &self.key));
        }
        self.read_value().map(Some)
    }

    fn read_value(&mut self) -> Result<Value, FileError> {
        self.value.clear();
        match self.cursor.skip_blank()? {
            None | Some(b']') => {
                return Err(FileError::new(format!("{} has no value", excerpt(&self.key))));
            }
            Some(b'[') if self.depth == MAX_NESTING => return Err(too_deep()),
            Some(b'[') => {
                self.cursor.advance(1);
                self.depth += 1;
                return Ok(Value::List);
            }
            Some(b'"') => {
                let length = self.cursor.scan(|rest| memchr(b'"', &rest[1..]))?;
                let quoted = self.cursor.take(length.ok_or_else(|| ends_early("a string"))? + 2);
                decode_html_entities_to_string(&quoted[1..quoted.len() - 1], &mut self.value);
            }
            Some(_) => {
                let length = self.cursor.word_length(is_in_word)?;
                self.value.push_str(self.cursor.take(length));
            }
        }
        Ok(Value::Text)
    }

    fn is_key(&self, key: &str) -> bool {
        self.key.eq_ignore_ascii_case(key)
    }

    fn skip(&mut self, value: Value) -> Result<(), FileError> {
        let depth = self.depth;
        while value == Value::List && self.depth >= depth {
            self.next()?;
        }
        Ok(())
    }
}

fn is_in_word(byte: u8) -> bool {
    byte > b' ' && !matches!(byte, b'[' | b']' | b'"')
}
