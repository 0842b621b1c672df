//! Random choices that do not depend on each other, so that shrinking one leaves the rest alone.

use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone, Copy, Debug)]
pub struct Seed(pub u64);

impl Seed {
    /// An independent seed for the part called `label`.
    pub fn child(self, label: impl Hash) -> Seed {
        let mut hasher = DefaultHasher::new();
        (self.0, label).hash(&mut hasher);
        Seed(hasher.finish())
    }

    pub fn below(self, bound: usize) -> usize {
        (self.0 % bound as u64) as usize
    }

    pub fn pick<T>(self, choices: &[T]) -> &T {
        &choices[self.below(choices.len())]
    }

    pub fn identifier(self) -> String {
        format!("v{:06x}", self.0 >> 40)
    }
}
