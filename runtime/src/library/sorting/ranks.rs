//! Finds the stable order of any sortable list by sorting one integer for each element.
//!
//! Each leaf of an element has a *rank*, an integer that orders as the leaf does. Only the bits in
//! which a leaf's ranks differ matter, and as many of those as fit go above the element's index:
//!
//! ```text
//! tuple<float, vertex, vertex>      | weight: 10 bits | 18 bits | 14 of 18 bits | index: 22 bits |
//! ```
//!
//! Where some did not fit, each run of ties is sorted again in the same way. The leaves that decided
//! the run are constant within it, and take no bits.

use super::quicksort::quicksort;
use crate::Word;
use crate::object::{List, Record, Slots, Str};
use crate::value::{Parts, Value};
use galrun_graph::Pool;
use galrun_graph::limits::{paced, pieces, polled, sort_by, zeroed};
use galrun_ir::{Leaf, Ty, Type};
use smallvec::SmallVec;

/// Up to this many elements are sorted by comparing them, with no allocation.
const FEW: usize = 20;
/// Strings can be made to part a few at a time, however often their ties are sorted again.
const MOST_LEVELS: u32 = 8;
const SIGN: u64 = 1 << 63;

/// The indices of the list's elements, whose type is `ty`, in sorted order.
pub(super) fn sorted_order(pool: &Pool, list: List, ty: Ty) -> SmallVec<[Word; FEW]> {
    let mut order = match list.len() {
        len @ ..=FEW => SmallVec::from_buf_and_len([0; FEW], len),
        len => SmallVec::from_vec(zeroed(len)),
    };
    paced(&mut *order).zip(0..).for_each(|(slot, index)| *slot = index);
    let index_bits = Word::BITS - (list.len() as Word).leading_zeros();
    Sorter { pool, list, ty, index_bits }.sort(&mut order, 0);
    order
}

/// Both zeros have one rank, and every NaN has the greatest.
#[inline]
pub(super) fn rank_of_float(number: f64) -> u64 {
    let bits = if number.is_nan() { f64::NAN.to_bits() & !SIGN } else { (number + 0.0).to_bits() };
    if bits & SIGN == 0 { bits | SIGN } else { !bits }
}

#[inline]
pub(super) fn rank_of_number(word: Word, ty: Ty) -> u64 {
    if matches!(ty, Type::Float) { rank_of_float(f64::from_bits(word)) } else { word ^ SIGN }
}

/// The bits of a float that has that rank.
#[inline]
pub(super) fn float_of_rank(rank: u64) -> u64 {
    if rank & SIGN == 0 { !rank } else { rank & !SIGN }
}

#[inline]
fn rank_of_bytes(bytes: &[u8]) -> u64 {
    let mut first = [0; 8];
    first.iter_mut().zip(bytes).for_each(|(to, &byte)| *to = byte);
    u64::from_be_bytes(first)
}

struct Sorter<'s> {
    pool: &'s Pool,
    list: List,
    ty: Ty<'s>,
    index_bits: u32,
}

/// What one leaf gives to the integer that is sorted: `bits` bits of `rank - least`, from `shift` up.
struct Column {
    leaf: usize,
    /// How many bytes all of its strings start with, which their ranks leave out.
    common_bytes: usize,
    least: u64,
    shift: u32,
    bits: u32,
}

impl<'s> Sorter<'s> {
    /// `indices` ascend.
    fn sort(&self, indices: &mut [Word], level: u32) {
        if indices.len() <= FEW {
            return self.sort_few(indices);
        }
        let plan = (level < MOST_LEVELS).then(|| self.plan(indices));
        let Some((columns, is_exact)) = plan.filter(|plan| plan.1 || !plan.0.is_empty()) else {
            return sort_by(indices, |&a, &b| self.element(a).order(self.element(b)));
        };
        let index_mask = (1 << self.index_bits) - 1;
        let mut position = self.index_bits + columns.iter().map(|column| column.bits).sum::<u32>();
        for &Column { leaf, common_bytes, least, shift, bits } in &columns {
            position -= bits;
            let rank = self.ranks(leaf, common_bytes);
            for piece in pieces(0..indices.len()) {
                for key in &mut indices[piece] {
                    *key |= (rank(*key & index_mask) - least) >> shift << position;
                }
            }
        }
        quicksort(self.pool, indices);
        let is_tie = |a: &Word, b: &Word| !is_exact && a >> self.index_bits == b >> self.index_bits;
        for run in paced(indices.chunk_by_mut(is_tie)) {
            run.iter_mut().for_each(|key| *key &= index_mask);
            if run.len() > 1 {
                self.sort(run, level + 1);
            }
        }
    }

    /// Insertion sort, in which the first leaf's rank decides most comparisons.
    fn sort_few(&self, indices: &mut [Word]) {
        let (rank, mut ranks) = (self.ranks(0, 0), [0; FEW]);
        for end in 0..indices.len() {
            let (index, own, mut hole) = (indices[end], rank(indices[end]), end);
            let is_less = |other| self.element(index).order(self.element(other)).is_lt();
            while hole > 0
                && (own < ranks[hole - 1] || own == ranks[hole - 1] && is_less(indices[hole - 1]))
            {
                (indices[hole], ranks[hole]) = (indices[hole - 1], ranks[hole - 1]);
                hole -= 1;
            }
            (indices[hole], ranks[hole]) = (index, own);
        }
    }

    /// The columns that fit, and whether elements that tie in them all are equal.
    fn plan(&self, indices: &[Word]) -> (SmallVec<[Column; 4]>, bool) {
        let (mut columns, mut free) = (SmallVec::new(), Word::BITS - self.index_bits);
        for (leaf, ty) in self.ty.leaf_types().enumerate() {
            let common_bytes = match ty {
                Type::List(_) => return (columns, false),
                Type::String => match self.common_start(indices, leaf) {
                    Some(bytes) => bytes,
                    None => continue,
                },
                _ => 0,
            };
            let (mut least, mut greatest, mut differing) = (u64::MAX, 0, 0);
            let rank = self.ranks(leaf, common_bytes);
            let first = rank(indices[0]);
            for piece in pieces(0..indices.len()) {
                for rank in indices[piece].iter().map(|&index| rank(index)) {
                    (least, greatest) = (least.min(rank), greatest.max(rank));
                    differing |= rank ^ first;
                }
            }
            let top = u64::BITS - (greatest - least).leading_zeros();
            let wanted = top.saturating_sub(differing.trailing_zeros());
            let bits = wanted.min(free);
            free -= bits;
            if bits > 0 {
                columns.push(Column { leaf, common_bytes, least, shift: top - bits, bits });
            }
            if bits < wanted || *ty == Type::String {
                return (columns, false);
            }
        }
        (columns, true)
    }

    /// How many first bytes that leaf's strings share, unless they are all the same.
    fn common_start(&self, indices: &[Word], leaf: usize) -> Option<usize> {
        let string = |index| match self.element(index).leaf(leaf).parts() {
            Parts::String(string) => string,
            _ => unreachable!("the leaf is a string"),
        };
        let first = string(indices[0]);
        let (mut common, mut are_same) = (first.as_str().as_bytes(), true);
        for other in polled(indices).map(|&index| string(index)) {
            let pairs = common.iter().zip(other.as_str().as_bytes());
            common = &common[..pairs.take_while(|(a, b)| a == b).count()];
            are_same &= other.as_str().len() == common.len();
        }
        (!are_same || common.len() < first.as_str().len()).then_some(common.len())
    }

    /// Gives the rank of that leaf of the element at an index. A string's is that of its eight bytes
    /// after the common ones, and so does not decide every tie.
    #[inline]
    fn ranks(&self, leaf: usize, common_bytes: usize) -> impl Fn(Word) -> u64 {
        let (Leaf { ty, offset }, stride) = (self.ty.leaf(leaf), Slots::of(self.ty).size());
        let first = self.list.elements().wrapping_add(offset as usize);
        // SAFETY: only the list's own indices are sorted, and each element has that leaf.
        move |index| unsafe {
            let address = first.add(index as usize * stride);
            let word = || Slots::Word.read(address, 0);
            match ty {
                Type::Vertex => Slots::Vertex.read(address, 0),
                Type::Edge => Record::from_word(word()).edge_parts().1 as u64 ^ SIGN,
                Type::String => {
                    rank_of_bytes(&Str::from_word(word()).as_str().as_bytes()[common_bytes..])
                }
                Type::List(_) => 0,
                _ => rank_of_number(word(), ty),
            }
        }
    }

    #[inline]
    fn element(&self, index: Word) -> Value<'s> {
        // SAFETY: only the list's own indices are sorted.
        Value::new(unsafe { self.list.get(index as usize) }, self.ty)
    }
}
