//! Reads DOT: chains of edges, subgraphs as ends, default attributes, and `strict`.

use std::ops::Range;

use foldhash::HashMap;

use super::dot_tokens::{Token, Tokens};
use super::vertices::Vertices;
use super::{Cursor, later_graph_note};
use crate::attributes::WeightAttribute;
use crate::edges::{Direction, Edges};
use crate::limits::{MAX_NESTING, admit_counts, too_deep};
use crate::options::Options;
use crate::{Contents, FileError};
use galrun_graph::limits::{Grow, polled};

pub(crate) fn read(cursor: Cursor<'_>, options: &Options) -> Result<Contents, FileError> {
    let mut parser = Parser {
        tokens: Tokens::new(cursor),
        direction: Direction::Undirected,
        strict_edges: None,
        vertices: Vertices::new(options),
        mentions: Vec::new(),
        operands: Vec::new(),
        subgraphs: HashMap::default(),
        name: String::new(),
        value: String::new(),
        attribute: WeightAttribute::new(options),
        edges: Edges::new(options),
    };
    parser.read_file().map_err(|error| error.or_at_line(parser.tokens.line))?;
    let Parser { direction, mut vertices, attribute, mut edges, .. } = parser;
    // Node statements for a few vertices only say how to draw them.
    if vertices.listed_count() < vertices.len() {
        vertices.forget_list();
    }
    let names = vertices.finish(&mut edges);
    let mut contents = edges.finish(names, Some(direction));
    attribute.report(&mut contents)?;
    Ok(contents)
}

struct Parser<'a, 'c> {
    tokens: Tokens<'c>,
    direction: Direction,
    /// In a `strict` graph, the index of the one edge between each two ends.
    strict_edges: Option<HashMap<[u32; 2], usize>>,
    vertices: Vertices,
    /// The vertices that the unfinished statements name, so a subgraph's are one stretch.
    mentions: Vec<u32>,
    /// The stretches of `mentions` that the arrows of the unfinished statements join.
    operands: Vec<Range<usize>>,
    /// The named subgraphs, which a later statement may open again.
    subgraphs: HashMap<String, Subgraph>,
    /// Buffers for an id and an attribute's value.
    name: String,
    value: String,
    attribute: WeightAttribute<'a>,
    edges: Edges<'a>,
}

#[derive(Default)]
struct Subgraph {
    members: Vec<u32>,
    default_weight: Option<f64>,
}

#[derive(Clone, Copy)]
struct Scope {
    depth: usize,
    default_weight: Option<f64>,
}

impl Parser<'_, '_> {
    fn read_file(&mut self) -> Result<(), FileError> {
        let tokens = &mut self.tokens;
        tokens.advance()?;
        if tokens.is_keyword("strict") {
            self.strict_edges = Some(HashMap::default());
            tokens.advance()?;
        }
        if tokens.is_keyword("digraph") {
            self.direction = Direction::Directed;
        } else if !tokens.is_keyword("graph") {
            return Err(tokens.unexpected("`graph` or `digraph`"));
        }
        tokens.advance()?;
        if tokens.is_id() {
            tokens.advance()?;
        }
        self.read_body(Scope { depth: 0, default_weight: None })?;
        self.tokens.accept(b';')?;
        if ["strict", "graph", "digraph"].iter().any(|keyword| self.tokens.is_keyword(keyword)) {
            self.edges.notes.push(later_graph_note(self.tokens.line));
        } else if self.tokens.token != Token::End {
            return Err(self.tokens.unexpected("the end of the file"));
        }
        Ok(())
    }

    /// Reads statements in braces, and returns the scope as they leave it.
    fn read_body(&mut self, mut scope: Scope) -> Result<Scope, FileError> {
        if scope.depth == MAX_NESTING {
            return Err(too_deep());
        }
        if !self.tokens.accept(b'{')? {
            return Err(self.tokens.unexpected("`{`"));
        }
        while !self.tokens.accept(b'}')? {
            if self.tokens.is_keyword("edge") {
                self.tokens.advance()?;
                scope.default_weight = self.read_weight()?.or(scope.default_weight);
            } else if self.tokens.is_keyword("node") || self.tokens.is_keyword("graph") {
                self.tokens.advance()?;
                self.read_attributes(|_, _| {})?;
            } else if !self.tokens.accept(b';')? {
                self.read_statement(scope)?;
            }
            if scope.depth == 0 {
                self.mentions.clear();
            }
        }
        Ok(scope)
    }

    fn read_statement(&mut self, scope: Scope) -> Result<(), FileError> {
        let (first_operand, start) = (self.operands.len(), self.mentions.len());
        let starts_with_node = !self.is_at_subgraph();
        if starts_with_node {
            let line = self.tokens.line;
            self.tokens.take_id(&mut self.name, "a statement or `}`")?;
            if self.tokens.accept(b'=')? {
                return self.tokens.take_id(&mut self.value, "a value");
            }
            self.read_nodes(line)?;
        } else {
            self.read_subgraph(scope)?;
        }
        if matches!(self.tokens.token, Token::Arrow(_)) {
            self.operands.push(start..self.mentions.len());
            return self.read_edges(first_operand, scope);
        }
        if starts_with_node {
            for &vertex in &self.mentions[start..] {
                self.vertices.list(vertex);
            }
        }
        self.read_attributes(|_, _| {})
    }

    /// Reads from the first arrow of a statement to its end.
    fn read_edges(&mut self, first_operand: usize, scope: Scope) -> Result<(), FileError> {
        while let Token::Arrow(direction) = self.tokens.token {
            if direction != self.direction {
                return Err(self.tokens.unexpected(match self.direction {
                    Direction::Directed => "`->` in a `digraph`",
                    Direction::Undirected => "`--` in a `graph`",
                }));
            }
            self.tokens.advance()?;
            let (start, line) = (self.mentions.len(), self.tokens.line);
            if self.is_at_subgraph() {
                self.read_subgraph(scope)?;
            } else {
                self.tokens.take_id(&mut self.name, "a node")?;
                self.read_nodes(line)?;
            }
            self.operands.push(start..self.mentions.len());
        }
        let weight = self.read_weight()?;
        for index in first_operand + 1..self.operands.len() {
            let [sources, targets] = [index - 1, index].map(|index| self.operands[index].clone());
            self.join(sources, targets, weight, scope)?;
        }
        self.operands.truncate(first_operand);
        Ok(())
    }

    /// Reads the rest of `a:port, b, c`, whose first id is in `name`.
    fn read_nodes(&mut self, line: u64) -> Result<(), FileError> {
        loop {
            self.mentions.grow_by(1).push(self.vertices.mention(&self.name, line)?);
            while self.tokens.accept(b':')? {
                self.tokens.take_id(&mut self.value, "a port")?;
            }
            if !self.tokens.accept(b',')? {
                return Ok(());
            }
            self.tokens.take_id(&mut self.name, "a node")?;
        }
    }

    fn is_at_subgraph(&self) -> bool {
        self.tokens.token == Token::Mark(b'{') || self.tokens.is_keyword("subgraph")
    }

    /// Leaves the subgraph's vertices at the end of `mentions`, each once.
    fn read_subgraph(&mut self, outer: Scope) -> Result<(), FileError> {
        let is_target = self.operands.last().is_some_and(|last| last.end == self.mentions.len());
        let (start, mut name) = (self.mentions.len(), None);
        if self.tokens.is_keyword("subgraph") {
            self.tokens.advance()?;
            if self.tokens.is_id() {
                self.tokens.take_id(name.insert(String::new()), "a name")?;
            }
        }
        let earlier = name.as_ref().and_then(|name| self.subgraphs.get(name)?.default_weight);
        let default_weight = earlier.or(outer.default_weight);
        let inner = self.read_body(Scope { depth: outer.depth + 1, default_weight })?;
        let mut members = self.mentions.split_off(start);
        keep_distinct(&mut members);
        if let Some(name) = name {
            let subgraph = self.subgraphs.entry(name).or_default();
            if inner.default_weight != default_weight {
                subgraph.default_weight = inner.default_weight;
            }
            subgraph.members.extend(&members);
            if is_target || matches!(self.tokens.token, Token::Arrow(_)) {
                keep_distinct(&mut subgraph.members);
                members.clone_from(&subgraph.members);
            }
        }
        self.mentions.extend(members);
        Ok(())
    }

    fn read_weight(&mut self) -> Result<Option<f64>, FileError> {
        self.read_attributes(|parser, line| {
            parser.attribute.offer(&parser.name, &parser.value, line)
        })?;
        self.attribute.take(&mut self.edges)
    }

    /// Calls `visit` for each attribute in brackets, with its `name` and `value` in the buffers.
    fn read_attributes(&mut self, visit: impl Fn(&mut Self, u64)) -> Result<(), FileError> {
        while self.tokens.accept(b'[')? {
            while !self.tokens.accept(b']')? {
                let line = self.tokens.line;
                self.tokens.take_id(&mut self.name, "an attribute or `]`")?;
                if !self.tokens.accept(b'=')? {
                    return Err(self.tokens.unexpected("`=`"));
                }
                self.tokens.take_id(&mut self.value, "a value")?;
                visit(self, line);
                while self.tokens.accept(b',')? || self.tokens.accept(b';')? {}
            }
        }
        Ok(())
    }

    fn join(
        &mut self,
        sources: Range<usize>,
        targets: Range<usize>,
        weight: Option<f64>,
        scope: Scope,
    ) -> Result<(), FileError> {
        admit_counts(0, (sources.len() as u64).saturating_mul(targets.len() as u64))?;
        for &source in polled(&self.mentions[sources]) {
            for &target in &self.mentions[targets.clone()] {
                let next = self.edges.ends.len();
                let is_swapped = self.direction == Direction::Undirected && source > target;
                let pair = if is_swapped { [target, source] } else { [source, target] };
                match self
                    .strict_edges
                    .as_mut()
                    .map(|edges| *edges.grow_by(1).entry(pair).or_insert(next))
                {
                    Some(earlier) if earlier < next => self.edges.set_weight(earlier, weight),
                    _ => self.edges.push([source, target], weight.or(scope.default_weight))?,
                }
            }
        }
        Ok(())
    }
}

fn keep_distinct(vertices: &mut Vec<u32>) {
    vertices.sort();
    vertices.dedup();
}
