//! Parses a program's first file and every file that it includes, each once.

use crate::decode::decode;
use crate::limits::MAX_SOURCE_BYTES;
use crate::parsing::Trees;
use crate::syntax::{Item, Program};
use crate::{Diagnostic, Language, Sources};
use bumpalo::Bump;
use foldhash::HashSet;
use galrun_ir::Span;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// The items of all files, each included file's in the place of its `include`.
pub fn parse_program<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    language: Language,
    name: &str,
    text: &str,
    errors: &mut Vec<Diagnostic>,
) -> Result<Program<'a>, Diagnostic> {
    let start = sources.size() as u32;
    let mut program = Program::new(language.definition().rules, Span { start, end: start });
    let mut parse = |path: PathBuf, text: &str| {
        let name = path.to_string_lossy();
        if sources.size() + text.len() > MAX_SOURCE_BYTES {
            let span = sources.add(&name, "").span(0..0);
            return Err(Diagnostic::error(too_large().to_string(), span));
        }
        let source = sources.add(&name, arena.alloc_str(text));
        let items = (language.definition().parse)(Trees { arena, source, errors })?;
        Ok((path, items.into_iter()))
    };

    let built_in_files = language.definition().built_in_files;
    let mut seen: HashSet<PathBuf> = fs::canonicalize(name).into_iter().collect();
    let mut open_files = vec![parse(name.into(), text)?];
    while let Some((includer, items)) = open_files.last_mut() {
        match items.next() {
            None => drop(open_files.pop()),
            Some(Item::Include { path, span }) => {
                let (path, text) = match built_in_files.iter().find(|file| file.0 == path) {
                    Some(&(name, text)) => {
                        let path = Path::new("<built in>").join(name);
                        let is_new = seen.insert(path.clone());
                        (path, is_new.then(|| text.to_owned()))
                    }
                    None => {
                        let path = includer.parent().unwrap_or(Path::new("")).join(path);
                        let text = read_once(&path, &mut seen);
                        let text = text.map_err(|error| unreadable(&path, &error, span))?;
                        (path, text)
                    }
                };
                if let Some(text) = text {
                    open_files.push(parse(path, &text)?);
                }
            }
            Some(item) => program.add(item),
        }
    }
    Ok(program)
}

/// The file's text, or `None` if it has been read already.
fn read_once(path: &Path, seen: &mut HashSet<PathBuf>) -> io::Result<Option<String>> {
    if !seen.insert(fs::canonicalize(path)?) {
        return Ok(None);
    }
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    Ok(Some(decode(&read_source(path)?)))
}

/// Reads no further than a program may go, since a pipe or a device may never end.
pub fn read_source(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_SOURCE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn too_large() -> io::Error {
    let limit = galrun_text::format_bytes(MAX_SOURCE_BYTES as u64);
    io::Error::other(format!("the program is larger than {limit}"))
}

fn unreadable(path: &Path, error: &io::Error, span: Span) -> Diagnostic {
    let message = |cause: &str| format!("cannot include `{}`: {cause}", path.display());
    match error.kind() {
        io::ErrorKind::NotFound => Diagnostic::error(message("there is no such file"), span)
            .note("the path is relative to the file that includes it"),
        _ => Diagnostic::error(message(&error.to_string()), span),
    }
}
