//! Why a file cannot be read.

use galrun_graph::Failure;
use std::{fmt, io};

/// Displays as one line with the file, the line and the cause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileError(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    file: Option<String>,
    line: Option<u64>,
    cause: String,
    help: Option<String>,
}

impl FileError {
    /// The way out, if one is known.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Details { file: None, line: None, cause: cause.into(), help: None }))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn at_line(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn with_default_help(mut self, help: &str) -> Self {
        self.0.help.get_or_insert_with(|| help.to_owned());
        self
    }

    pub(crate) fn or_at_line(mut self, line: u64) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// A parser's own message may quote the file at any length.
    pub(crate) fn from_library(syntax: &str, message: &dyn fmt::Display) -> Self {
        Self::new(format!("this is not valid {syntax}: {}", on_one_line(&message.to_string(), 200)))
    }

    /// Keeps a file that is already named, since one load can read several.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, line, cause, .. } = &*self.0;
        let file = file.as_deref().unwrap_or("the input");
        match line {
            Some(line) => write!(formatter, "{file}, line {line}: {cause}"),
            None => write!(formatter, "{file}: {cause}"),
        }
    }
}

impl std::error::Error for FileError {}

impl From<FileError> for Box<Failure> {
    fn from(error: FileError) -> Self {
        Box::new(Failure::Error { message: error.to_string(), help: error.help().map(Into::into) })
    }
}

/// Carries an error through a decoder or a parser that only knows `io::Error`.
impl From<FileError> for io::Error {
    fn from(error: FileError) -> Self {
        Self::other(error)
    }
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        Self::from(&error)
    }
}

impl From<&io::Error> for FileError {
    fn from(error: &io::Error) -> Self {
        if let Some(carried) = error.get_ref().and_then(|inner| inner.downcast_ref::<Self>()) {
            return carried.clone();
        }
        match error.kind() {
            io::ErrorKind::NotFound => Self::new("there is no such file"),
            io::ErrorKind::IsADirectory => Self::new("this is a directory, not a file"),
            _ => Self::new(format!("cannot read the file: {error}")),
        }
    }
}

/// Text from a file as a message shows it: in backticks, short, and on one line.
pub(crate) fn excerpt(text: &str) -> String {
    format!("`{}`", on_one_line(text, 60))
}

pub fn on_one_line(text: &str, max_characters: usize) -> String {
    let mut characters = text.chars();
    let mut shown = String::new();
    for character in characters.by_ref().take(max_characters) {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    let ellipsis = if characters.next().is_some() { "..." } else { "" };
    shown + ellipsis
}
