//! Parses a program's first file and every file that it includes, each once.

use crate::decode::decode;
use crate::limits::MAX_SOURCE_BYTES;
use crate::parsing::Trees;
use crate::source::SourceText;
use crate::syntax::{Item, Program};
use crate::{Diagnostic, Language, Sources, structs};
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
    let (start, definition) = (sources.size() as u32, language.definition());
    let Files { mut all, order } = parse_files(arena, sources, language, name, text, errors)?;
    let assemble = |all: &[ParsedFile<'a>]| {
        let mut program = Program::new(definition.rules, Span { start, end: start });
        order.iter().for_each(|&(file, index)| program.add(all[file].items[index]));
        program
    };
    let declared = order.iter().filter_map(|&(file, index)| match all[file].items[index] {
        Item::Struct(declaration) => Some(declaration),
        _ => None,
    });
    let declared: Vec<_> = declared.collect();
    if !declared.is_empty() {
        errors.clear();
        let structs = structs::resolve(arena, &declared, &assemble(&all).functions, errors);
        for ParsedFile { source, items, .. } in &mut all {
            *items = (definition.parse)(Trees {
                arena,
                source: *source,
                structs: Some(&structs),
                errors,
            })?;
        }
    }
    Ok(assemble(&all))
}

struct Files<'a> {
    all: Vec<ParsedFile<'a>>,
    /// The file of each item, and its index there.
    order: Vec<(usize, usize)>,
}

struct ParsedFile<'a> {
    path: PathBuf,
    source: SourceText<'a>,
    items: Vec<Item<'a>>,
}

fn parse_files<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    language: Language,
    name: &str,
    text: &str,
    errors: &mut Vec<Diagnostic>,
) -> Result<Files<'a>, Diagnostic> {
    let mut parse = |path: PathBuf, text: &str| {
        let name = path.to_string_lossy();
        if sources.size() + text.len() > MAX_SOURCE_BYTES {
            let span = sources.add(&name, "").span(0..0);
            return Err(Diagnostic::error(too_large().to_string(), span));
        }
        let source = sources.add(&name, arena.alloc_str(text));
        let items = (language.definition().parse)(Trees { arena, source, structs: None, errors })?;
        Ok(ParsedFile { path, source, items })
    };

    let built_in_files = language.definition().built_in_files;
    let mut seen: HashSet<PathBuf> = fs::canonicalize(name).into_iter().collect();
    let (mut all, mut order) = (vec![parse(name.into(), text)?], Vec::new());
    let mut open_files = vec![(0, 0..)];
    while let Some((file, indices)) = open_files.last_mut() {
        let (file, index) = (*file, indices.next().unwrap_or(usize::MAX));
        match all[file].items.get(index).copied() {
            None => drop(open_files.pop()),
            Some(Item::Include { path, span }) => {
                let (path, text) = match built_in_files.iter().find(|file| file.0 == path) {
                    Some(&(name, text)) => {
                        let path = Path::new("<built in>").join(name);
                        let is_new = seen.insert(path.clone());
                        (path, is_new.then(|| text.to_owned()))
                    }
                    None => {
                        let path = all[file].path.parent().unwrap_or(Path::new("")).join(path);
                        let text = read_once(&path, &mut seen);
                        let text = text.map_err(|error| unreadable(&path, &error, span))?;
                        (path, text)
                    }
                };
                if let Some(text) = text {
                    open_files.push((all.len(), 0..));
                    all.push(parse(path, &text)?);
                }
            }
            Some(_) => order.push((file, index)),
        }
    }
    Ok(Files { all, order })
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
