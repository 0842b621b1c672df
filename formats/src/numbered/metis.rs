//! Reads METIS: a header, then a line for each vertex with its neighbours.
//!
//! Both ends list an edge. The first listing is kept, and the second is checked against it by a
//! sum of hashes for each vertex, which takes no memory for each edge.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

use super::{
    Blocks, EDGE_LIST_HELP, Line, Size, check_weight_option, for_each_line, missing_header,
};
use crate::edges::{Direction, Edges, expected};
use crate::options::Options;
use crate::text::Block;
use crate::{Contents, FileError, Format};
use galrun_graph::limits::zeroed;

pub(crate) fn read(blocks: impl Blocks, options: &Options) -> Result<Contents, FileError> {
    let (lists, last_line) = read_lines(blocks, options)?;
    lists.check_counts().map_err(|error| error.at_line(last_line))?;
    check_weight_option(options, Format::Metis, lists.has_edge_weights)?;
    let keeps_both_listings = options.directed == Some(true);
    let direction = if keeps_both_listings { Direction::Directed } else { Direction::Undirected };
    Ok(lists.edges.finish(lists.size.names(), Some(direction)))
}

/// Whether the first lines of a file fit METIS, and are too uneven for a table.
pub(crate) fn resembles(head: &str) -> bool {
    const SAMPLE_BYTES: usize = 100_000;
    let is_whole_file = head.len() < SAMPLE_BYTES;
    let sample = if is_whole_file { head } else { &head[..head.rfind('\n').unwrap_or(0)] };
    let rows = sample.lines().filter(|line| !line.starts_with(['%', '#', '`']));
    let mut widths = rows.map(|row| row.split_whitespace().count()).filter(|&width| width > 0);
    let (Some(2..=4), Some(first_width)) = (widths.next(), widths.next()) else { return false };
    if first_width >= 2 && widths.all(|width| width == first_width) {
        return false;
    }
    let block = Block { text: format!("{}\n", sample.trim_end()), first_line: 1 };
    let options = Options::default();
    read_lines(std::iter::once(Ok(block)), &options).is_ok_and(|(lists, _)| {
        let has_second_listing = lists.listings > lists.edges.ends.len() as u64;
        has_second_listing && (!is_whole_file || lists.check_counts().is_ok())
    })
}

fn read_lines(blocks: impl Blocks, options: &Options) -> Result<(Lists<'_>, u64), FileError> {
    let mut lists: Option<Lists<'_>> = None;
    let last_line = for_each_line(blocks, |line| {
        match &mut lists {
            _ if line.is_comment() => {}
            Some(lists) => lists.read_neighbours(line)?,
            None if line.is_finished() => {}
            None => lists = Some(Lists::new(line, options)?),
        }
        Ok(())
    });
    let last_line = last_line.map_err(|error| error.with_default_help(EDGE_LIST_HELP))?;
    Ok((lists.ok_or_else(|| missing_header("header with the counts"))?, last_line))
}

struct Lists<'a> {
    size: Size,
    /// How many numbers describe the vertex itself, before its neighbours.
    vertex_fields: u64,
    has_edge_weights: bool,
    /// The vertex that the next line is for.
    next: u32,
    listings: u64,
    loops: u64,
    /// For each vertex, the hashes of the edges that earlier vertices list to it, added up.
    owed: Vec<u32>,
    edges: Edges<'a>,
}

impl<'a> Lists<'a> {
    fn new(line: &mut Line<'_>, options: &'a Options) -> Result<Self, FileError> {
        let vertices = line.count("the number of vertices")?;
        let size = Size::new(vertices, line.count("the number of edges")?, line.number)?;
        let code = if line.is_spent() { "0" } else { line.field() };
        let flags = u8::from_str_radix(code, 2).ok().filter(|&flags| flags < 8);
        let flags = flags.ok_or_else(|| expected("a format such as 0, 1, 10 or 11", code))?;
        let constraints = if line.is_spent() { 1 } else { line.count("a number of weights")? };
        line.finish()?;
        let vertex_weights = if flags & 0b010 == 0 { 0 } else { constraints.max(1) };
        Ok(Self {
            size,
            vertex_fields: vertex_weights.saturating_add((flags >> 2).into()),
            has_edge_weights: flags & 0b001 != 0,
            next: 0,
            listings: 0,
            loops: 0,
            owed: zeroed(size.vertices as usize),
            edges: Edges::new(options),
        })
    }

    fn read_neighbours(&mut self, line: &mut Line<'_>) -> Result<(), FileError> {
        let (vertex, Size { vertices, line: header, .. }) = (self.next, self.size);
        if vertex == vertices {
            let cause =
                format!("there are more vertices than the {vertices} that line {header} states");
            return if line.is_finished() { Ok(()) } else { Err(FileError::new(cause)) };
        }
        if !line.is_finished() {
            for _ in 0..self.vertex_fields {
                let field = line.field();
                field.parse::<f64>().map_err(|_| expected("a weight of the vertex", field))?;
            }
        }
        let keeps_both_listings = self.edges.options.directed == Some(true);
        let mut paid = 0u32;
        while !line.is_spent() {
            let neighbour = line.vertex(vertices)?;
            let weight = if self.has_edge_weights { line.weight(&mut self.edges)? } else { None };
            self.listings += 1;
            self.loops += u64::from(neighbour == vertex);
            if neighbour >= vertex || keeps_both_listings {
                self.edges.push([vertex, neighbour], weight)?;
            }
            if neighbour < vertex {
                paid = paid.wrapping_add(hash(neighbour, weight));
            } else if neighbour > vertex {
                let owed = &mut self.owed[neighbour as usize];
                *owed = owed.wrapping_add(hash(vertex, weight));
            }
        }
        self.next += 1;
        if keeps_both_listings || paid == self.owed[vertex as usize] {
            return Ok(());
        }
        Err(FileError::new(format!(
            "vertex {} and those above it do not list the same edges and weights between them",
            vertex + 1
        ))
        .with_help(
            "a blank line is a vertex; `directed` reads each listing as an arc, \
             and `format=edgelist` each line as an edge",
        ))
    }

    fn check_counts(&self) -> Result<(), FileError> {
        let Size { vertices, entries, line } = self.size;
        let edge_count = (self.listings + self.loops) / 2;
        // Editors drop blank lines from the end of a file.
        let is_rest_isolated = self.owed[self.next as usize..].iter().all(|&owed| owed == 0);
        if !is_rest_isolated || self.next < vertices && edge_count != entries {
            return Size { entries: vertices.into(), ..self.size }
                .require_all(self.next.into(), "vertices", 0)
                .map_err(|error| error.with_help(EDGE_LIST_HELP));
        }
        // Writers differ on whether a loop counts half, and some count each listing.
        if entries == self.listings || (self.listings / 2..=edge_count).contains(&entries) {
            return Ok(());
        }
        Err(FileError::new(format!(
            "the file has {edge_count} edges, but line {line} states {entries}"
        )))
    }
}

/// A hash that is always odd, so that no single edge goes unnoticed in a sum.
#[inline]
fn hash(earlier_end: u32, weight: Option<f64>) -> u32 {
    FixedState::default().hash_one((earlier_end, weight.map_or(0, f64::to_bits))) as u32 | 1
}
