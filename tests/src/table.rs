//! Reads the tables that describe the public test data.

use std::collections::HashMap;
use std::path::Path;

/// The fields of a line, by the names of their columns.
pub type Row = HashMap<String, String>;

/// The rows of a tab-separated file whose first line names the columns.
pub fn read_table(path: &Path) -> std::io::Result<Vec<Row>> {
    let text = std::fs::read_to_string(path)?;
    let mut lines = text.lines().map(|line| line.split('\t').map(String::from));
    let Some(header) = lines.next() else { return Ok(Vec::new()) };
    Ok(lines.map(|fields| header.clone().zip(fields).collect()).collect())
}
