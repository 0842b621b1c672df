//! Picks the weight from the named attributes of each edge.

use crate::edges::Edges;
use crate::error::excerpt;
use crate::options::Options;
use crate::table::parse_plain;
use crate::{Contents, FileError};
use galrun_text::{closest_name, join_with_and};

/// How many names of other attributes are remembered for messages.
const MAX_REMEMBERED: usize = 30;

pub(crate) struct WeightAttribute<'a> {
    options: &'a Options,
    /// The name of the attribute that gives the weights, as the file spells it.
    found: Option<String>,
    /// The others, each with whether its first value is a number.
    others: Vec<(String, bool)>,
    /// The line of the current edge's weight, and whether its name matches in letter case too.
    offered: Option<(u64, bool)>,
    offered_text: String,
    weighted_edges: u64,
}

impl<'a> WeightAttribute<'a> {
    pub fn new(options: &'a Options) -> Self {
        let (others, offered_text) = (Vec::new(), String::new());
        Self { options, found: None, others, offered: None, offered_text, weighted_edges: 0 }
    }

    /// Takes note of one attribute of the current edge. A blank value is no value.
    pub fn offer(&mut self, name: &str, value: &str, line: u64) {
        let value = value.trim();
        if !self.is_wanted(name) {
            return self.remember(name, value);
        }
        let is_exact = name == self.wanted();
        if !value.is_empty() && self.offered.is_none_or(|(_, was_exact)| is_exact || !was_exact) {
            self.found.get_or_insert_with(|| name.to_owned());
            self.offered = Some((line, is_exact));
            value.clone_into(&mut self.offered_text);
        }
    }

    pub fn is_wanted(&self, name: &str) -> bool {
        name.eq_ignore_ascii_case(self.wanted())
    }

    fn wanted(&self) -> &str {
        self.options.weight.as_deref().unwrap_or("weight")
    }

    /// The weight among the attributes offered since the last call.
    pub fn take(&mut self, edges: &mut Edges<'_>) -> Result<Option<f64>, FileError> {
        let Some((line, _)) = self.offered.take() else { return Ok(None) };
        self.weighted_edges += 1;
        edges.weight(&self.offered_text, line)
    }

    /// Forgets the attributes offered since the last edge, which were not an edge's.
    pub fn discard(&mut self) {
        self.offered = None;
        if self.weighted_edges == 0 {
            self.found = None;
        }
    }

    /// Notes edges that lack a weight, in the formats that give them no default of their own.
    pub fn note_missing(&self, edges: &mut Edges<'_>) {
        let (all, weighted) = (edges.ends.len() as u64, self.weighted_edges);
        if let Some(name) =
            self.found.as_ref().filter(|_| weighted < all && !self.options.unweighted)
        {
            let (missing, name) = (all - weighted, excerpt(name));
            edges
                .notes
                .push(format!("{name} is missing from {missing} of {all} edges, which weigh 1"));
        }
    }

    /// Records the choice, and fails if the attribute that `weight=` names is on no edge.
    pub fn report(self, contents: &mut Contents) -> Result<(), FileError> {
        if self.options.unweighted || contents.edges.is_empty() {
            return Ok(());
        }
        match (&self.found, &self.options.weight) {
            (Some(_), _) => contents.weight_attribute = self.found,
            (None, Some(wanted)) => return Err(self.no_such_attribute(wanted)),
            (None, None) => {
                let candidate =
                    self.others.iter().find(|(name, is_number)| *is_number && !is_key(name));
                contents.notes.extend(candidate.map(|(name, _)| {
                    let name = excerpt(name);
                    format!(
                        "{name} is not read as the weight; `weight=` or `unweighted` settles it"
                    )
                }));
            }
        }
        Ok(())
    }

    fn remember(&mut self, name: &str, value: &str) {
        let has_room = self.found.is_none() && self.others.len() < MAX_REMEMBERED;
        if has_room && self.others.iter().all(|(known, _)| known != name) {
            self.others.push((name.to_owned(), parse_plain(value).is_some()));
        }
    }

    fn no_such_attribute(&self, wanted: &str) -> FileError {
        let names = || self.others.iter().map(|(name, _)| name.as_str());
        let listed = join_with_and(names().map(excerpt));
        let known = if listed.is_empty() { "none" } else { &listed };
        let cause = format!("no edge has the attribute {}; they have {known}", excerpt(wanted));
        FileError::new(cause).with_help(match closest_name(wanted, names()) {
            Some(name) => format!("did you mean {}?", excerpt(name)),
            None => "name one of the edges' attributes, or leave out `weight=`".into(),
        })
    }
}

/// Whether an attribute only tells edges apart, or says how to draw them.
fn is_key(name: &str) -> bool {
    ["id", "key", "index", "fontsize", "arrowsize", "penwidth", "minlen", "labeldistance"]
        .iter()
        .any(|key| name.eq_ignore_ascii_case(key))
}
