//! Reads DIMACS: a problem line such as `p sp 3 2`, then `a` lines for arcs or `e` lines for edges.

use super::{
    Blocks, EDGE_LIST_HELP, Line, Size, check_weight_option, for_each_line, missing_header,
};
use crate::edges::{Direction, Edges, expected};
use crate::options::Options;
use crate::{Contents, FileError, Format};

const PROBLEM_LINE: &str = "problem line such as `p sp 3 2`";

/// The problems whose files hold a graph, as the `p` line names them.
pub(crate) const PROBLEMS: [&str; 10] =
    ["sp", "max", "min", "asn", "edge", "edges", "col", "tw", "td", "ds"];

pub(crate) fn read(blocks: impl Blocks, options: &Options) -> Result<Contents, FileError> {
    let mut problem: Option<Problem<'_>> = None;
    let last_line = for_each_line(blocks, |line| {
        match &mut problem {
            _ if line.is_spent() || line.peek().eq_ignore_ascii_case(&b'c') => {}
            Some(problem) => problem.read_line(line)?,
            None => problem = Some(Problem::new(line, options)?),
        }
        Ok(())
    })?;
    let Problem { size, count, direction, has_weights, edges, .. } =
        problem.ok_or_else(|| missing_header(PROBLEM_LINE))?;
    size.require_all(count, "edges", last_line)?;
    check_weight_option(options, Format::Dimacs, has_weights)?;
    Ok(edges.finish(size.names(), Some(direction)))
}

struct Problem<'a> {
    size: Size,
    count: u64,
    direction: Direction,
    /// Whether two bounds on the flow precede an arc's cost.
    has_bounds: bool,
    /// Whether the edges have weights. The first edge decides for all.
    has_weights: bool,
    edges: Edges<'a>,
}

impl<'a> Problem<'a> {
    fn new(line: &mut Line<'_>, options: &'a Options) -> Result<Self, FileError> {
        let text = line.rest();
        if !line.field().eq_ignore_ascii_case("p") {
            return Err(expected(&format!("a {PROBLEM_LINE}"), text).with_help(EDGE_LIST_HELP));
        }
        let kind = line.field().to_ascii_lowercase();
        let vertices = line.count("the number of vertices")?;
        let size = Size::new(vertices, line.count("the number of edges")?, line.number)?;
        line.finish()?;
        let is_directed = matches!(&*kind, "sp" | "max" | "min" | "asn");
        Ok(Self {
            size,
            count: 0,
            direction: if is_directed { Direction::Directed } else { Direction::Undirected },
            has_bounds: kind == "min",
            has_weights: false,
            edges: Edges::new(options),
        })
    }

    #[inline]
    fn read_line(&mut self, line: &mut Line<'_>) -> Result<(), FileError> {
        // The PACE challenges leave out the letter.
        let letter = if line.peek().is_ascii_digit() { "" } else { line.field() };
        let direction = match letter {
            "" => self.direction,
            "a" | "A" => Direction::Directed,
            "e" | "E" => Direction::Undirected,
            "n" | "N" | "v" | "V" => return line.vertex(self.size.vertices).map(drop),
            other => return Err(expected("a line that starts with `a`, `e`, `n` or `c`", other)),
        };
        self.size.admit(&mut self.count, "edges")?;
        let ends = line.ends(self.size.vertices)?;
        if self.has_bounds {
            line.field();
            line.field();
        }
        if self.count == 1 {
            self.has_weights = !line.is_spent();
        }
        let weight = if self.has_weights { line.weight(&mut self.edges)? } else { None };
        if !self.edges.options.unweighted {
            line.finish()?;
        }
        self.edges.push(ends, weight)?;
        if direction != self.direction {
            self.edges.set_direction(direction);
        }
        Ok(())
    }
}
