//! Reads Matrix Market: a banner, a size line, and an entry a line.
//!
//! The entry in row `i` and column `j` is an edge from `i` to `j`. An array lists every entry,
//! column by column, so there a zero is no edge.

use super::{
    Blocks, EDGE_LIST_HELP, Line, Size, check_weight_option, for_each_line, missing_header,
};
use crate::conventions::{listed_vertex, rename_to_listed};
use crate::edges::{Direction, Edges, expected};
use crate::options::Options;
use crate::{Contents, FileError, Format, NameList};

const BANNER: &str = "banner such as `%%MatrixMarket matrix coordinate real general`";

pub(crate) fn read(blocks: impl Blocks, options: &Options) -> Result<Contents, FileError> {
    let mut banner = None;
    let mut matrix: Option<Matrix<'_>> = None;
    let mut listed = NameList::default();
    let last_line = for_each_line(blocks, |line| {
        match (&mut matrix, banner) {
            (_, None) => banner = Banner::read(line, options)?,
            _ if line.is_spent() => listed.extend(listed_vertex(line.rest())),
            (None, Some(banner)) => matrix = Some(Matrix::new(banner, line, options)?),
            (Some(matrix), _) if matrix.banner.is_array => matrix.read_values(line)?,
            (Some(matrix), _) => matrix.read_entry(line)?,
        }
        Ok(())
    })?;
    let missing = if banner.is_some() { "size line" } else { BANNER };
    let Matrix { banner, size, count, edges, .. } =
        matrix.ok_or_else(|| missing_header(missing))?;
    size.require_all(count, "entries", last_line)?;
    check_weight_option(options, Format::MatrixMarket, banner.field != Field::Pattern)?;
    let direction = match banner.symmetry {
        Symmetry::Symmetric => Direction::Undirected,
        Symmetry::General | Symmetry::Skew => Direction::Directed,
    };
    let mut contents = edges.finish(size.names(), Some(direction));
    contents.notes.extend(rename_to_listed(listed, &mut contents.names));
    Ok(contents)
}

#[derive(Clone, Copy)]
struct Banner {
    is_array: bool,
    field: Field,
    symmetry: Symmetry,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Pattern,
    Number,
    Complex,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
}

impl Banner {
    /// Yields nothing for a blank line or another comment.
    fn read(line: &mut Line<'_>, options: &Options) -> Result<Option<Self>, FileError> {
        let text = line.rest().to_ascii_lowercase();
        let Some(words) = text.trim_start_matches(['%', ' ']).strip_prefix("matrixmarket") else {
            let error = expected(&format!("a {BANNER}"), line.rest()).with_help(EDGE_LIST_HELP);
            return if line.is_spent() { Ok(None) } else { Err(error) };
        };
        let mut words = words.split_whitespace();
        let mut word = || words.next().unwrap_or_default();
        match word() {
            "matrix" => {}
            other => return Err(expected("`matrix`", other)),
        }
        let is_array = match word() {
            "coordinate" => false,
            "array" => true,
            other => return Err(expected("`coordinate` or `array`", other)),
        };
        let field = match word() {
            "pattern" if !is_array => Field::Pattern,
            "integer" | "unsigned-integer" | "real" | "double" => Field::Number,
            "complex" if options.unweighted => Field::Complex,
            "complex" => {
                return Err(FileError::new("a complex number cannot be a weight")
                    .with_help("load with `unweighted`"));
            }
            other if is_array => return Err(expected("`integer` or `real`", other)),
            other => return Err(expected("`pattern`, `integer` or `real`", other)),
        };
        let symmetry = match word() {
            "general" => Symmetry::General,
            "symmetric" | "hermitian" => Symmetry::Symmetric,
            "skew-symmetric" => Symmetry::Skew,
            other => return Err(expected("`general`, `symmetric` or `skew-symmetric`", other)),
        };
        Ok(Some(Self { is_array, field, symmetry }))
    }

    /// The first row that an array lists in `column`.
    fn first_row(self, column: u32) -> u32 {
        match self.symmetry {
            Symmetry::General => 0,
            Symmetry::Symmetric => column,
            Symmetry::Skew => column + 1,
        }
    }
}

struct Matrix<'a> {
    banner: Banner,
    size: Size,
    count: u64,
    /// The row and column of an array's next value.
    place: [u32; 2],
    edges: Edges<'a>,
}

impl<'a> Matrix<'a> {
    fn new(banner: Banner, line: &mut Line<'_>, options: &'a Options) -> Result<Self, FileError> {
        let rows = line.count("the number of rows")?;
        let columns = line.count("the number of columns")?;
        let entries = if banner.is_array { 0 } else { line.count("the number of entries")? };
        line.finish()?;
        if rows != columns {
            return Err(FileError::new(format!(
                "the matrix has {rows} rows and {columns} columns, but a graph's matrix is square"
            )));
        }
        let mut size = Size::new(rows, entries, line.number)?;
        if banner.is_array {
            size.entries = match banner.symmetry {
                Symmetry::General => rows * rows,
                Symmetry::Symmetric => rows * (rows + 1) / 2,
                Symmetry::Skew => rows * rows.saturating_sub(1) / 2,
            };
        }
        let place = [banner.first_row(0), 0];
        Ok(Self { banner, size, count: 0, place, edges: Edges::new(options) })
    }

    #[inline]
    fn read_entry(&mut self, line: &mut Line<'_>) -> Result<(), FileError> {
        self.size.admit(&mut self.count, "entries")?;
        let ends = line.ends(self.size.vertices)?;
        let has_value = self.banner.field != Field::Pattern;
        let weight = if has_value { line.weight(&mut self.edges)? } else { None };
        if !self.edges.options.unweighted {
            line.finish()?;
        }
        self.add(ends, weight)
    }

    fn read_values(&mut self, line: &mut Line<'_>) -> Result<(), FileError> {
        let text = line.field();
        self.size.admit(&mut self.count, "entries")?;
        let mut is_edge = self.edges.number(text, line.number)? != 0.0;
        if self.banner.field == Field::Complex {
            is_edge |= self.edges.number(line.field(), line.number)? != 0.0;
        }
        line.finish()?;
        if is_edge {
            let weight = self.edges.weight(text, line.number)?;
            self.add(self.place, weight)?;
        }
        let [row, column] = self.place;
        self.place = if row + 1 < self.size.vertices {
            [row + 1, column]
        } else {
            [self.banner.first_row(column + 1), column + 1]
        };
        Ok(())
    }

    #[inline]
    fn add(&mut self, [row, column]: [u32; 2], weight: Option<f64>) -> Result<(), FileError> {
        self.edges.push([row, column], weight)?;
        let is_mirrored = self.banner.symmetry == Symmetry::Skew
            && row != column
            && self.edges.options.directed != Some(false);
        if is_mirrored {
            // Unlike negation, this leaves a zero without a sign.
            self.edges.push([column, row], weight.map(|weight| 0.0 - weight))?;
        }
        Ok(())
    }
}
