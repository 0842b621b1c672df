//! Reads GraphML. The nodes and edges of nested graphs belong to the outermost one.
//!
//! Only XML's own five entities and character references are expanded. A document type is passed
//! over unread, so nothing that it names is ever fetched.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use foldhash::HashMap;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::vertices::{Vertices, repeated_node_note};
use super::{
    Cursor, Ends, direction_from_flag, direction_from_word, end_named, ends_early, later_graph_note,
};
use crate::attributes::WeightAttribute;
use crate::edges::{Direction, Edges, expected};
use crate::error::excerpt;
use crate::limits::{MAX_NESTING, MAX_TOKEN_BYTES, token_too_long, too_deep};
use crate::options::Options;
use crate::{Contents, FileError};

pub(crate) fn read(cursor: Cursor<'_>, options: &Options) -> Result<Contents, FileError> {
    let mut reader = Reader::from_reader(Source { cursor, event_bytes: 0 });
    reader.config_mut().allow_dangling_amp = true;
    let mut document = Document::new(options);
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let source = reader.get_mut();
        source.event_bytes = 0;
        let line = source.cursor.line();
        match reader.read_event_into(&mut buffer).map_err(xml_error) {
            Ok(Event::Eof) => return document.finish(line.saturating_sub(1).max(1)),
            event => (event.and_then(|event| document.read_event(event, line)))
                .map_err(|error| error.or_at_line(line))?,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Element {
    Root,
    /// With the index in `keys`, if it is for edges.
    Key(Option<usize>),
    KeyDefault(usize),
    /// A `<graph>`, with its `edgedefault`.
    Graph(Option<Direction>),
    Node,
    Edge,
    /// An edge's `<data>`, with the index of its key in `keys`.
    EdgeData(usize),
    Other,
}

/// An attribute that edges may have.
struct Key {
    name: String,
    default: Option<(String, u64)>,
}

struct Document<'a> {
    open: Vec<Element>,
    has_graph: bool,
    later_graph_line: Option<u64>,
    direction: Option<Direction>,
    keys: Vec<Key>,
    key_indices: HashMap<String, usize>,
    /// The keys that have a default and may be the weight.
    weight_defaults: Vec<usize>,
    /// The text of the open `<data>` or `<default>`.
    text: String,
    ends: Ends,
    /// The line and the direction of the open edge.
    edge: (u64, Option<Direction>),
    has_repeated_node: bool,
    vertices: Vertices,
    attribute: WeightAttribute<'a>,
    edges: Edges<'a>,
}

impl<'a> Document<'a> {
    fn new(options: &'a Options) -> Self {
        Self {
            open: Vec::new(),
            has_graph: false,
            later_graph_line: None,
            direction: None,
            keys: Vec::new(),
            key_indices: HashMap::default(),
            weight_defaults: Vec::new(),
            text: String::new(),
            ends: Ends::default(),
            edge: (1, None),
            has_repeated_node: false,
            vertices: Vertices::new(options),
            attribute: WeightAttribute::new(options),
            edges: Edges::new(options),
        }
    }

    fn read_event(&mut self, event: Event<'_>, line: u64) -> Result<(), FileError> {
        let keeps_text =
            matches!(self.open.last(), Some(Element::EdgeData(_) | Element::KeyDefault(_)));
        match event {
            Event::Start(tag) => self.open_element(&tag, line)?,
            Event::Empty(tag) => {
                self.open_element(&tag, line)?;
                self.close_element(line)?;
            }
            Event::End(_) => self.close_element(line)?,
            Event::Text(text) if keeps_text => self.text.push_str(&text),
            Event::CData(text) if keeps_text => self.text.push_str(&text),
            Event::GeneralRef(name) if keeps_text => {
                let reference = format!("&{};", &*name);
                self.text.push_str(&unescape(&reference).unwrap_or(Cow::Borrowed(&reference)));
            }
            _ => {}
        }
        if self.text.len() > MAX_TOKEN_BYTES { Err(token_too_long()) } else { Ok(()) }
    }

    fn open_element(&mut self, tag: &BytesStart<'_>, line: u64) -> Result<(), FileError> {
        if self.open.len() == MAX_NESTING {
            return Err(too_deep());
        }
        let element = match (self.open.last().copied(), tag.local_name().into_inner()) {
            (None, "graphml") => Element::Root,
            (None, name) => return Err(not_graphml(name)),
            (Some(Element::Root), "key") => Element::Key(self.read_key(tag)?),
            (Some(Element::Key(Some(key))), "default") => Element::KeyDefault(key),
            (Some(Element::Root), "graph") if self.has_graph => {
                self.later_graph_line.get_or_insert(line);
                Element::Other
            }
            (Some(Element::Root | Element::Node), "graph") => self.read_graph(tag)?,
            (Some(Element::Graph(_)), "node") => self.read_node(tag, line)?,
            (Some(Element::Graph(direction)), "edge") => self.read_edge(tag, direction, line)?,
            (Some(Element::Edge), "data") => {
                let id = attribute(tag, "key")?.unwrap_or_default();
                Element::EdgeData(self.key_index(&id))
            }
            (Some(Element::Graph(_)), "hyperedge") => {
                return Err(FileError::new(
                    "a hyperedge cannot be read, since an edge has two ends",
                ));
            }
            (Some(Element::Other | Element::EdgeData(_) | Element::KeyDefault(_)), _) => {
                Element::Other
            }
            (_, name)
                if ["graph", "node", "edge"]
                    .iter()
                    .any(|known| name.eq_ignore_ascii_case(known)) =>
            {
                let tag = excerpt(&format!("<{name}>"));
                return Err(FileError::new(format!(
                    "{tag} cannot be read in this place or spelling"
                )));
            }
            _ => Element::Other,
        };
        self.open.push(element);
        Ok(())
    }

    fn close_element(&mut self, line: u64) -> Result<(), FileError> {
        match self.open.pop() {
            Some(Element::KeyDefault(key)) => {
                self.keys[key].default = Some((std::mem::take(&mut self.text), line));
                if self.attribute.is_wanted(&self.keys[key].name) && self.weight_defaults.len() < 2
                {
                    self.weight_defaults.push(key);
                }
            }
            Some(Element::EdgeData(key)) => {
                let (name, options) = (&self.keys[key].name, self.edges.options);
                match end_named(name, options) {
                    Some(side) if [&options.source, &options.target][side].is_some() => {
                        self.ends.set(side, name, self.text.trim());
                    }
                    _ => self.attribute.offer(name, &self.text, line),
                }
                self.text.clear();
            }
            Some(Element::Edge) => self.add_edge()?,
            _ => {}
        }
        Ok(())
    }

    fn read_key(&mut self, tag: &BytesStart<'_>) -> Result<Option<usize>, FileError> {
        if !matches!(attribute(tag, "for")?.as_deref(), None | Some("edge" | "all")) {
            return Ok(None);
        }
        let index = self.key_index(&attribute(tag, "id")?.unwrap_or_default());
        if let Some(name) = attribute(tag, "attr.name")? {
            self.keys[index].name = name.into_owned();
        }
        Ok(Some(index))
    }

    /// A key is named by its id until its declaration says otherwise.
    fn key_index(&mut self, id: &str) -> usize {
        self.key_indices.get(id).copied().unwrap_or_else(|| {
            self.key_indices.insert(id.to_owned(), self.keys.len());
            self.keys.push(Key { name: id.to_owned(), default: None });
            self.keys.len() - 1
        })
    }

    fn read_graph(&mut self, tag: &BytesStart<'_>) -> Result<Element, FileError> {
        let parse = |word: Cow<'_, str>| {
            direction_from_word(&word).ok_or_else(|| expected("`directed` or `undirected`", &word))
        };
        let direction = attribute(tag, "edgedefault")?.map(parse).transpose()?.or(self.direction);
        if !std::mem::replace(&mut self.has_graph, true) {
            self.direction = direction;
        }
        Ok(Element::Graph(direction))
    }

    fn read_node(&mut self, tag: &BytesStart<'_>, line: u64) -> Result<Element, FileError> {
        let id = attribute(tag, "id")?.ok_or_else(|| FileError::new("this node has no `id`"))?;
        let index = self.vertices.mention(&id, line)?;
        if !self.vertices.list(index) && !std::mem::replace(&mut self.has_repeated_node, true) {
            self.edges.notes.push(repeated_node_note(&id, line));
        }
        Ok(Element::Node)
    }

    fn read_edge(
        &mut self,
        tag: &BytesStart<'_>,
        mut direction: Option<Direction>,
        line: u64,
    ) -> Result<Element, FileError> {
        for &key in &self.weight_defaults {
            if let Key { name, default: Some((text, line)) } = &self.keys[key] {
                self.attribute.offer(name, text, *line);
            }
        }
        for attribute in attributes(tag) {
            let (name, value) = attribute?;
            match end_named(name, self.edges.options) {
                Some(side) => self.ends.set(side, name, &value),
                None if name == "directed" => direction = Some(direction_from_flag(&value)?),
                None => self.attribute.offer(name, &value, line),
            }
        }
        self.edge = (line, direction);
        Ok(Element::Edge)
    }

    fn add_edge(&mut self) -> Result<(), FileError> {
        let (line, direction) = self.edge;
        let ends = self.ends.take(self.edges.options, &mut self.vertices, line)?;
        let weight = self.attribute.take(&mut self.edges)?;
        self.edges.push(ends, weight)?;
        if let Some(direction) = direction.filter(|&own| Some(own) != self.direction) {
            self.edges.set_direction(direction);
        }
        Ok(())
    }

    fn finish(self, last_line: u64) -> Result<Contents, FileError> {
        if !self.open.is_empty() {
            return Err(ends_early("an element").at_line(last_line));
        }
        if !self.has_graph {
            return Err(FileError::new("the file has no `<graph>`"));
        }
        let Self { direction, vertices, attribute, mut edges, .. } = self;
        if let Some((index, line)) =
            vertices.unlisted().next().filter(|_| vertices.listed_count() > 0)
        {
            let id = excerpt(&vertices.spelling(index));
            edges
                .notes
                .push(format!("line {line} names {id}, which no node has; such ids are added"));
        }
        edges.notes.extend(self.later_graph_line.map(later_graph_note));
        attribute.note_missing(&mut edges);
        let names = vertices.finish(&mut edges);
        let mut contents = edges.finish(names, direction);
        attribute.report(&mut contents)?;
        Ok(contents)
    }
}

fn attributes<'t>(
    tag: &'t BytesStart<'_>,
) -> impl Iterator<Item = Result<(&'t str, Cow<'t, str>), FileError>> {
    let mut attributes = tag.attributes();
    // The check for repeated names takes quadratic time.
    attributes.with_checks(false);
    attributes.map(|attribute| {
        let attribute = attribute.map_err(|error| xml_error(error.into()))?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(xml_error)?;
        Ok((attribute.key.into_inner(), value))
    })
}

fn attribute<'t>(tag: &'t BytesStart<'_>, wanted: &str) -> Result<Option<Cow<'t, str>>, FileError> {
    for attribute in attributes(tag) {
        let (name, value) = attribute?;
        if name == wanted {
            return Ok(Some(value));
        }
    }
    Ok(None)
}

fn not_graphml(root: &str) -> FileError {
    FileError::new(format!("the XML is not GraphML: its root is {}", excerpt(root)))
        .with_help("export the graph as GraphML, GML or CSV")
}

fn xml_error(error: quick_xml::Error) -> FileError {
    match &error {
        quick_xml::Error::Io(error) => FileError::from(&**error),
        quick_xml::Error::Escape(_) => FileError::from_library("XML", &error)
            .with_help("write `&` as `&amp;`; entities that a file declares are never expanded"),
        _ => FileError::from_library("XML", &error),
    }
}

/// Feeds the XML parser, and stops an event that grows without end.
struct Source<'a> {
    cursor: Cursor<'a>,
    event_bytes: usize,
}

impl BufRead for Source<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.cursor.rest().is_empty() {
            if self.event_bytes > MAX_TOKEN_BYTES {
                return Err(token_too_long().into());
            }
            self.cursor.extend()?;
        }
        Ok(self.cursor.rest())
    }

    #[inline]
    fn consume(&mut self, length: usize) {
        self.event_bytes += length;
        self.cursor.advance(length);
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
