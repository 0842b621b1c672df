//! Points out ids that are valid, but more likely come from a flaw in the file.

use foldhash::HashSet;

use crate::error::excerpt;
use crate::names::is_whole_number;
use crate::{NameList, Names};

pub(super) fn note_odd_ids(names: &Names) -> Option<String> {
    let Names::Text(list) = names else { return None };
    note_punctuated_number(list)
        .or_else(|| note_ids_written_as_floats(list))
        .or_else(|| note_stray_text(list))
}

/// Rows such as `(1, 2)` and `1 2;` leave their punctuation on the ids.
fn note_punctuated_number(list: &NameList) -> Option<String> {
    let is_punctuated = |name: &&str| {
        let bare =
            name.trim_matches(|each| matches!(each, ',' | ';' | ':' | '(' | ')' | '[' | ']'));
        bare.len() < name.len() && is_whole_number(bare)
    };
    let name = excerpt(list.iter().find(is_punctuated)?);
    Some(format!("{name} is read as an id, with its punctuation"))
}

/// A few words among numbers are more often a total or a missing value than vertices.
fn note_stray_text(list: &NameList) -> Option<String> {
    let mut words = list.iter().filter(|name| !is_whole_number(name));
    let first = words.next()?;
    (words.take(2).count() < 2 && list.len() > 4).then(|| {
        format!("{} is read as a vertex, though most ids are whole numbers", excerpt(first))
    })
}

/// pandas writes a column of whole numbers as `7.0` once it has had a gap.
fn note_ids_written_as_floats(list: &NameList) -> Option<String> {
    let whole = list.iter().filter_map(|name| name.strip_suffix(".0"));
    let whole: HashSet<&str> = whole.filter(|name| is_whole_number(name)).collect();
    let twin = list.iter().take_while(|_| !whole.is_empty()).find(|name| whole.contains(name))?;
    Some(format!("`{twin}` and `{twin}.0` are different vertices, since ids are kept as typed"))
}
