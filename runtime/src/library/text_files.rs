//! Text files: read whole or one field at a time, and written whole. The path `-` is standard input
//! or output. A file value is its position in the run's list of open files, from 1.

use super::numbers::{float_from_text, int_from_text};
use super::strings::list_of_strings;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::Grow;

use crate::abi::native::Call;
use crate::object::{List, Str};

pub(crate) struct OpenFile {
    path: String,
    /// The whole file, with `\n` for every line end.
    text: String,
    position: usize,
    /// Where the last field began.
    field: usize,
}

impl OpenFile {
    fn rest(&self) -> &str {
        &self.text[self.position..]
    }

    /// A space as the delimiter stands for any run of white space.
    fn scan(&mut self, delimiter: &str) -> Fallible<&str> {
        if self.rest().trim_start().is_empty() {
            return Err(Failure::with_help(
                format!("`scan` is past the end of {}", self.path),
                "`eof(f)` tells whether anything is left",
            ));
        }
        let is_blank = delimiter == " " || delimiter.is_empty();
        if is_blank {
            self.position = self.text.len() - self.rest().trim_start().len();
        }
        let rest = self.rest();
        let ends_field =
            |c: char| if is_blank { c.is_whitespace() } else { c == '\n' || delimiter.contains(c) };
        let length = rest.find(ends_field).unwrap_or(rest.len());
        let consumed = length + rest[length..].chars().next().map_or(0, char::len_utf8);
        self.field = self.position;
        self.position += consumed;
        Ok(&self.text[self.field..self.field + length])
    }

    fn scan_number<T>(
        &mut self,
        delimiter: &str,
        parse: fn(&str) -> Result<T, String>,
    ) -> Fallible<T> {
        // An empty line holds no number, so it is passed over.
        self.position = self.text.len() - self.rest().trim_start().len();
        parse(self.scan(delimiter)?).map_err(|problem| {
            let line = 1 + self.text[..self.field].matches('\n').count();
            Failure::error(format!("{}:{line}: {problem}", self.path))
        })
    }
}

pub(super) fn open(call: &mut Call, path: Str) -> Fallible<usize> {
    let (text, path) = (read(call, path)?, galrun_formats::input_name(path.as_str()).to_owned());
    call.files.push(OpenFile { path, text, position: 0, field: 0 });
    Ok(call.files.len())
}

pub(super) fn lines(call: &mut Call, path: Str) -> Fallible<List> {
    let text = read(call, path)?;
    list_of_strings(call, text.lines())
}

/// What has been printed is shown first, since it may be a prompt.
fn read(call: &mut Call, path: Str) -> Fallible<String> {
    if path.as_str() == "-" {
        call.flush()?;
    }
    let (text, note) = galrun_formats::read_text(path.as_str())?;
    note.iter().try_for_each(|note| call.note(note))?;
    Ok(text)
}

pub(super) fn write_file(call: &mut Call, path: Str, text: Str) -> Fallible<()> {
    if path.as_str() == "-" {
        call.output.pending.grow_by(text.as_str().len()).push_str(text.as_str());
        return call.output.flush_if_due();
    }
    Ok(galrun_formats::save::write_text(path.as_str(), text.as_str())?)
}

pub(super) fn scan_string(call: &mut Call, file: i64, delimiter: Str) -> Fallible<Str> {
    let field = opened(call, file)?.scan(delimiter.as_str())?.to_owned();
    Str::new(call, &field)
}

pub(super) fn scan_int(call: &mut Call, file: i64, delimiter: Str) -> Fallible<i64> {
    opened(call, file)?.scan_number(delimiter.as_str(), int_from_text)
}

pub(super) fn scan_float(call: &mut Call, file: i64, delimiter: Str) -> Fallible<f64> {
    opened(call, file)?.scan_number(delimiter.as_str(), float_from_text)
}

pub(super) fn at_end(call: &mut Call, file: i64) -> Fallible<bool> {
    Ok(opened(call, file)?.rest().trim_start().is_empty())
}

fn opened<'c>(call: &'c mut Call, file: i64) -> Fallible<&'c mut OpenFile> {
    let open = (file as usize).checked_sub(1).and_then(|index| call.files.get_mut(index));
    open.ok_or_else(|| Failure::error("this file has not been opened with `fopen`"))
}
