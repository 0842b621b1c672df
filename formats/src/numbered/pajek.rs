//! Reads Pajek: `*Vertices` with their labels, then sections of arcs and edges.

use std::borrow::Cow;

use super::{Blocks, EDGE_LIST_HELP, Line, Size, for_each_line, missing_header};
use crate::attributes::WeightAttribute;
use crate::edges::{Direction, Edges, expected};
use crate::error::excerpt;
use crate::labels::Labels;
use crate::options::Options;
use crate::{Contents, FileError};

/// What may follow the ends of an edge in place of its weight.
const DRAWING_PARAMETERS: [&str; 20] = [
    "w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font", "h1", "h2",
    "a1", "a2", "k1", "k2",
];

pub(crate) fn read(blocks: impl Blocks, options: &Options) -> Result<Contents, FileError> {
    let mut network = Network {
        size: None,
        first_mode: None,
        section: Section::Title,
        direction: None,
        labels: Labels::default(),
        attribute: WeightAttribute::new(options),
        edges: Edges::new(options),
    };
    let last_line = for_each_line(blocks, |line| match line.peek() {
        b'\n' | b'%' | b'#' => Ok(()),
        b'*' => network.start_section(line),
        _ => network.read_line(line),
    })?;
    network.end_section().map_err(|error| error.at_line(last_line))?;
    let size = network.size.ok_or_else(|| missing_header("`*Vertices` line"))?;
    let direction = network.direction.unwrap_or(Direction::Undirected);
    let mut contents = network.edges.finish(size.names(), Some(direction));
    network.labels.apply(&mut contents);
    network.attribute.report(&mut contents)?;
    Ok(contents)
}

struct Network<'a> {
    size: Option<Size>,
    /// In a network with two kinds of vertices, how many are of the first kind.
    first_mode: Option<u32>,
    section: Section,
    /// The direction of the first edge, or until there is one, of the latest section.
    direction: Option<Direction>,
    labels: Labels,
    attribute: WeightAttribute<'a>,
    edges: Edges<'a>,
}

#[derive(Clone, Copy)]
enum Section {
    Title,
    Vertices,
    Pairs(Direction),
    Lists(Direction),
    /// A `*Matrix` section, with the number of its values so far.
    Matrix(u64),
    /// Partitions, vectors and further networks of a project file.
    Beyond,
}

impl Network<'_> {
    fn start_section(&mut self, line: &mut Line<'_>) -> Result<(), FileError> {
        self.end_section()?;
        let heading = line.field();
        let keyword = heading.to_ascii_lowercase();
        self.section = match (keyword.split(':').next().unwrap_or_default(), self.size) {
            _ if matches!(self.section, Section::Beyond) => Section::Beyond,
            ("*vertices", None) => self.read_size(line)?,
            ("*network" | "*description", None) => Section::Title,
            (_, None) => return Err(expected("`*Vertices`", heading)),
            ("*arcs", _) => Section::Pairs(Direction::Directed),
            ("*edges", _) => Section::Pairs(Direction::Undirected),
            ("*arcslist", _) => Section::Lists(Direction::Directed),
            ("*edgeslist", _) => Section::Lists(Direction::Undirected),
            ("*matrix", _) => Section::Matrix(0),
            (
                "*network" | "*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy",
                _,
            ) => {
                let (number, heading) = (line.number, excerpt(heading));
                self.edges.notes.push(format!(
                    "the first network ends at {heading} on line {number}; the rest is not read"
                ));
                Section::Beyond
            }
            _ => return Err(expected("a section such as `*Arcs` or `*Edges`", heading)),
        };
        if self.edges.ends.is_empty() {
            self.direction = self.section_direction().or(self.direction);
        }
        Ok(())
    }

    fn read_size(&mut self, line: &mut Line<'_>) -> Result<Section, FileError> {
        let size = Size::new(line.count("the number of vertices")?, 0, line.number)?;
        if line.peek().is_ascii_digit() {
            let count = line.count("the number of vertices of the first kind")?;
            self.first_mode =
                u32::try_from(count).ok().filter(|count| (1..size.vertices).contains(count));
        }
        self.size = Some(size);
        Ok(Section::Vertices)
    }

    fn section_direction(&self) -> Option<Direction> {
        match self.section {
            Section::Pairs(direction) | Section::Lists(direction) => Some(direction),
            Section::Matrix(_) if self.first_mode.is_some() => Some(Direction::Undirected),
            Section::Matrix(_) => Some(Direction::Directed),
            Section::Title | Section::Vertices | Section::Beyond => None,
        }
    }

    fn end_section(&self) -> Result<(), FileError> {
        let [rows, columns] = self.matrix_shape();
        match self.section {
            Section::Matrix(count) if count != rows * columns => Err(FileError::new(format!(
                "the matrix ends after {count} values, but it has {rows} rows of {columns}"
            ))),
            _ => Ok(()),
        }
    }

    fn vertex_count(&self) -> u32 {
        self.size.map_or(0, |size| size.vertices)
    }

    /// With two kinds of vertices, the rows are the first kind and the columns the second.
    fn matrix_shape(&self) -> [u64; 2] {
        let all = self.vertex_count();
        self.first_mode.map_or([all, all], |first| [first, all - first]).map(u64::from)
    }

    fn read_line(&mut self, line: &mut Line<'_>) -> Result<(), FileError> {
        let vertex_count = self.vertex_count();
        match self.section {
            Section::Title
                if line.rest().split_whitespace().all(|word| word.parse::<f64>().is_ok()) =>
            {
                return Err(expected("`*Vertices`", line.rest()).with_help(EDGE_LIST_HELP));
            }
            Section::Title | Section::Beyond => {}
            Section::Vertices => {
                let vertex = line.vertex(vertex_count)?;
                self.labels.set(vertex, &text_field(line)?);
            }
            Section::Pairs(_) => self.read_pair(line)?,
            Section::Lists(_) => {
                let source = line.vertex(vertex_count)?;
                while !line.is_spent() {
                    self.add([source, line.vertex(vertex_count)?], None)?;
                }
            }
            Section::Matrix(count) => {
                self.section = Section::Matrix(self.read_values(line, count)?)
            }
        }
        Ok(())
    }

    fn read_pair(&mut self, line: &mut Line<'_>) -> Result<(), FileError> {
        let ends = line.ends(self.vertex_count())?;
        let is_parameter =
            |word: &str| DRAWING_PARAMETERS.iter().any(|name| word.eq_ignore_ascii_case(name));
        let mut word = if line.is_spent() { "" } else { line.field() };
        if !word.is_empty() && (word.as_bytes()[0].is_ascii_digit() || !is_parameter(word)) {
            self.attribute.offer("weight", word, line.number);
            word = line.field();
        }
        // The parameters only say how to draw the edge, unless one of them is asked for.
        while !word.is_empty() && self.edges.options.weight.is_some() {
            self.attribute.offer(word, &text_field(line)?, line.number);
            word = line.field();
        }
        let weight = self.attribute.take(&mut self.edges)?;
        self.add(ends, weight)
    }

    fn read_values(&mut self, line: &mut Line<'_>, mut count: u64) -> Result<u64, FileError> {
        let [rows, columns] = self.matrix_shape();
        while !line.is_spent() {
            if count == rows * columns {
                let cause = format!("the matrix has more than {rows} rows of {columns} values");
                return Err(FileError::new(cause));
            }
            let text = line.field();
            if self.edges.number(text, line.number)? != 0.0 {
                self.attribute.offer("weight", text, line.number);
                let weight = self.attribute.take(&mut self.edges)?;
                let target = (count % columns) as u32 + self.first_mode.unwrap_or(0);
                self.add([(count / columns) as u32, target], weight)?;
            }
            count += 1;
        }
        Ok(count)
    }

    fn add(&mut self, ends: [u32; 2], weight: Option<f64>) -> Result<(), FileError> {
        self.edges.push(ends, weight)?;
        if let Some(direction) = self.section_direction().filter(|&own| Some(own) != self.direction)
        {
            self.edges.set_direction(direction);
        }
        Ok(())
    }
}

/// A word, or text in double quotes. igraph writes a quote inside as `&#34;`, and others as `\"`
/// or as it is.
fn text_field<'a>(line: &mut Line<'a>) -> Result<Cow<'a, str>, FileError> {
    if line.peek() != b'"' {
        return Ok(line.field().into());
    }
    let inside = &line.rest()[1..];
    let quotes = || inside.match_indices('"').map(|(place, _)| place);
    let unescaped = || quotes().filter(|&place| !inside[..place].ends_with('\\'));
    let ends_field =
        |&place: &usize| inside[place + 1..].chars().next().is_none_or(char::is_whitespace);
    let length =
        unescaped().find(ends_field).or_else(|| unescaped().next()).or_else(|| quotes().next());
    let length = length.ok_or_else(|| FileError::new("a quote opens here and is never closed"))?;
    line.offset += length + 2;
    let text = &inside[..length];
    Ok(if text.contains(['\\', '&']) {
        text.replace("\\\"", "\"").replace("&#34;", "\"").into()
    } else {
        text.into()
    })
}
