//! The names of a file's vertices.

use foldhash::HashSet;
use galrun_graph::limits::{
    Grow, checkpoint, collected, make_room, polled, sort_by, sort_unstable_by_key,
};
use std::cmp::Ordering;
use std::ops::Range;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Names {
    /// Every id is a whole number below 2^63, spelled with no sign and no leading zero.
    Numbers(Vec<u64>),
    Text(NameList),
}

impl Names {
    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Text(list) => list.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The name at `index`, as the file spells it.
    pub fn spelling(&self, index: usize) -> String {
        match self {
            Self::Numbers(numbers) => numbers[index].to_string(),
            Self::Text(list) => list.get(index).to_owned(),
        }
    }

    /// The names at `indices`, in that order.
    pub(crate) fn select(&self, indices: &[u32]) -> Self {
        let indices = indices.iter().map(|&index| index as usize);
        match self {
            Self::Numbers(numbers) => Self::Numbers(collected(indices.map(|index| numbers[index]))),
            Self::Text(list) => Self::Text(indices.map(|index| list.get(index)).collect()),
        }
    }

    /// If every name is a whole number, sorts them and returns the old index of each.
    pub(crate) fn sort_if_whole_numbers(&mut self) -> Option<Vec<u32>> {
        let indices = 0..self.len() as u32;
        match self {
            Self::Numbers(numbers) => {
                let mut pairs: Vec<(u64, u32)> = collected(numbers.iter().copied().zip(indices));
                sort_unstable_by_key(&mut pairs, |&pair| pair);
                make_room::<(u64, u32)>(pairs.len());
                let order;
                (*numbers, order) = pairs.into_iter().unzip();
                Some(order)
            }
            Self::Text(list) if list.iter().all(is_whole_number) => {
                let name = |index: u32| list.get(index as usize);
                let mut order: Vec<u32> = collected(indices);
                sort_by(&mut order, |&left, &right| compare_whole_numbers(name(left), name(right)));
                *list = order.iter().map(|&index| name(index)).collect();
                Some(order)
            }
            Self::Text(_) => None,
        }
    }
}

/// A list of strings in one buffer.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct NameList {
    text: String,
    ends: Vec<usize>,
}

impl NameList {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Panics if `index` is out of range.
    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[self.span(index)]
    }

    /// All the text, and where each name ends.
    pub fn into_parts(mut self) -> (String, Vec<usize>) {
        self.text.shrink_to_fit();
        self.ends.shrink_to_fit();
        (self.text, self.ends)
    }

    #[inline]
    fn span(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[index]
    }

    /// The names in order, with a checkpoint before each.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        polled(0..self.len()).map(|index| self.get(index))
    }

    pub(crate) fn has_repeats(&self) -> bool {
        let mut seen = HashSet::default();
        seen.grow_by(self.len());
        !self.iter().all(|name| seen.insert(name))
    }

    #[inline]
    pub fn push(&mut self, name: &str) {
        checkpoint();
        self.text.grow_by(name.len()).push_str(name);
        self.ends.grow_by(1).push(self.text.len());
    }
}

impl<S: AsRef<str>> Extend<S> for NameList {
    fn extend<I: IntoIterator<Item = S>>(&mut self, names: I) {
        names.into_iter().for_each(|name| self.push(name.as_ref()));
    }
}

impl<S: AsRef<str>> FromIterator<S> for NameList {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut list = Self::default();
        list.extend(names);
        list
    }
}

/// Any size and any spelling: `007` and `-3` count.
pub(crate) fn is_whole_number(name: &str) -> bool {
    let digits = name.strip_prefix(['-', '+']).unwrap_or(name);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

pub(crate) fn compare_whole_numbers(left: &str, right: &str) -> Ordering {
    fn magnitude(number: &str) -> (usize, &str) {
        let digits = number.trim_start_matches(['-', '+', '0']);
        (digits.len(), digits)
    }
    match (left.starts_with('-'), right.starts_with('-')) {
        (false, false) => magnitude(left).cmp(&magnitude(right)),
        (true, true) => magnitude(right).cmp(&magnitude(left)),
        (true, false) => Ordering::Less,
        (false, true) => Ordering::Greater,
    }
}
