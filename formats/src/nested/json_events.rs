//! Streams JSON as events. Beyond the standard, it takes comments, trailing commas,
//! Python's `NaN` and `Infinity`, and several values in a row.

use json_event_parser::{JsonEvent, LowLevelJsonParser};

use super::{Cursor, ends_early};
use crate::FileError;
use crate::limits::{MAX_NESTING, MAX_TOKEN_BYTES, token_too_long, too_deep};

const PYTHON_NUMBERS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    /// A string, a number or a Boolean, whose text is in `Events::text`.
    Scalar,
    Null,
    Key,
    Array,
    Object,
    /// The end of an array, an object or the file.
    End,
}

pub(super) struct Events<'a> {
    cursor: Cursor<'a>,
    parser: LowLevelJsonParser,
    depth: usize,
    pub text: String,
}

impl<'a> Events<'a> {
    pub fn new(cursor: Cursor<'a>) -> Self {
        Self { cursor, parser: LowLevelJsonParser::new(), depth: 0, text: String::new() }
    }

    pub fn line(&mut self) -> u64 {
        self.cursor.line()
    }

    pub fn next(&mut self) -> Result<Event, FileError> {
        if self.depth == 0 {
            if self.cursor.skip_comments()?.is_none() {
                return Ok(Event::End);
            }
            self.parser = LowLevelJsonParser::new();
        }
        let event = self.read_event()?;
        match event {
            Event::Array | Event::Object if self.depth == MAX_NESTING => return Err(too_deep()),
            Event::Array | Event::Object => self.depth += 1,
            Event::End => self.depth -= 1,
            Event::Scalar | Event::Null | Event::Key => {}
        }
        Ok(event)
    }

    /// Moves the next key of an object to `key`, and returns the start of its value.
    pub fn next_member(&mut self, key: &mut String) -> Result<Option<Event>, FileError> {
        if self.next()? == Event::End {
            return Ok(None);
        }
        std::mem::swap(key, &mut self.text);
        self.next().map(Some)
    }

    /// The start of the next value of an array.
    pub fn next_item(&mut self) -> Result<Option<Event>, FileError> {
        Ok(Some(self.next()?).filter(|&event| event != Event::End))
    }

    /// Passes the rest of the value that begins with `start`.
    pub fn skip(&mut self, start: Event) -> Result<(), FileError> {
        let depth = self.depth;
        while matches!(start, Event::Array | Event::Object) && self.depth >= depth {
            self.next()?;
        }
        Ok(())
    }

    /// Reads an id into `text`. NetworkX's tuples become `(1, 2)`, and D3 puts a whole node in
    /// place of its id. Returns false if the value holds none.
    pub fn read_id(&mut self, start: Event) -> Result<bool, FileError> {
        let (mut id, mut has_id) = (String::new(), start == Event::Array);
        match start {
            Event::Array => {
                while let Some(item) = self.next_item()? {
                    has_id &= self.read_id(item)?;
                    id.push_str(if id.is_empty() { "" } else { ", " });
                    id.push_str(&self.text);
                    if id.len() > MAX_TOKEN_BYTES {
                        return Err(token_too_long());
                    }
                }
                id = format!("({id})");
            }
            Event::Object => {
                let mut key = String::new();
                while let Some(value) = self.next_member(&mut key)? {
                    if key == "id" || key == "name" && !has_id {
                        has_id = self.read_id(value)?;
                        id.clone_from(&self.text);
                    } else {
                        self.skip(value)?;
                    }
                }
            }
            _ => return Ok(start == Event::Scalar),
        }
        self.text = id;
        Ok(has_id)
    }

    #[inline]
    fn read_event(&mut self) -> Result<Event, FileError> {
        loop {
            // The text ends with `\n`, so the parser never has to be told of the end.
            let result = self.parser.parse_next(self.cursor.rest(), false);
            let length = result.consumed_bytes;
            match result.event.map(|event| event.map(|event| keep(event, &mut self.text))) {
                Some(Ok(event)) => {
                    self.cursor.advance(length);
                    return Ok(event);
                }
                // The parser goes on with the bracket after the comma.
                Some(Err(error)) if error.message().starts_with("Trailing commas") => {
                    self.cursor.advance(length);
                }
                Some(Err(error)) => {
                    self.cursor.advance(length.saturating_sub(1));
                    if self.cursor.rest().starts_with(b"/") && self.cursor.skip_slash_comment()? {
                        continue;
                    }
                    let is_number = self.read_python_number()?;
                    let error = || FileError::from_library("JSON", &error.message());
                    return if is_number { Ok(Event::Scalar) } else { Err(error()) };
                }
                None => {
                    self.cursor.advance(length);
                    if !self.cursor.extend()? {
                        let line =
                            self.line().saturating_sub(u64::from(self.cursor.rest().is_empty()));
                        return Err(ends_early("a value").at_line(line.max(1)));
                    }
                }
            }
        }
    }

    /// The parser has just refused the first byte of `rest`, and is given a `null` instead.
    fn read_python_number(&mut self) -> Result<bool, FileError> {
        for number in PYTHON_NUMBERS {
            if self.cursor.starts_with(number)? {
                self.cursor.take(number.len()).clone_into(&mut self.text);
                return Ok(matches!(
                    self.parser.parse_next(b"null", false).event,
                    Some(Ok(JsonEvent::Null))
                ));
            }
        }
        Ok(false)
    }
}

#[inline]
fn keep(event: JsonEvent<'_>, text: &mut String) -> Event {
    let (kept, content) = match &event {
        JsonEvent::String(content) | JsonEvent::Number(content) => (Event::Scalar, &**content),
        JsonEvent::Boolean(truth) => (Event::Scalar, if *truth { "true" } else { "false" }),
        JsonEvent::ObjectKey(key) => (Event::Key, &**key),
        JsonEvent::Null => (Event::Null, "null"),
        JsonEvent::StartArray => (Event::Array, "[...]"),
        JsonEvent::StartObject => (Event::Object, "{...}"),
        JsonEvent::EndArray | JsonEvent::EndObject => (Event::End, ""),
    };
    content.clone_into(text);
    kept
}
