//! Lets a global's initialiser use a global that is declared later.
//!
//! ```text
//! int[size] table;  int size = 4;      runs as      int size = 4;  int[size] table;
//! ```

use crate::limits::with_stack;
use crate::syntax::{Declaration, Item, Name, Stmt};
use foldhash::HashMap;

/// Keeps the globals in their order, except that each follows those that its initialiser names.
/// The checker rejects a cycle. `mentions` holds every use of a variable, in source order.
pub fn in_order_of_need<'a>(items: Vec<Item<'a>>, mentions: &[Name<'a>]) -> Vec<Item<'a>> {
    let (mut declared, mut ordered) = (Vec::<&Declaration>::new(), Vec::new());
    for item in items {
        match item {
            Item::Statement(Stmt::Declare(globals)) => declared.extend(globals),
            other => ordered.push(other),
        }
    }
    let positions = declared.iter().enumerate().map(|(index, global)| (global.name.text, index));
    let mut order = Order {
        positions: positions.rev().collect(),
        waiting: declared.into_iter().map(Some).collect(),
        mentions,
        ordered,
    };
    (0..order.waiting.len()).for_each(|position| order.place(position));
    order.ordered
}

struct Order<'a, 'm> {
    positions: HashMap<&'a str, usize>,
    waiting: Vec<Option<&'a Declaration<'a>>>,
    mentions: &'m [Name<'a>],
    ordered: Vec<Item<'a>>,
}

impl Order<'_, '_> {
    fn place(&mut self, position: usize) {
        let Some(global) = self.waiting[position].take() else { return };
        // An array's sizes are in its type.
        for span in std::iter::once(global.ty.span).chain(global.value.map(|value| value.span)) {
            let [first, end] = [span.start, span.end]
                .map(|offset| self.mentions.partition_point(|name| name.span.start < offset));
            for name in &self.mentions[first..end] {
                if let Some(&needed) = self.positions.get(name.text) {
                    with_stack(|| self.place(needed));
                }
            }
        }
        self.ordered.push(Item::Statement(Stmt::Declare(std::slice::from_ref(global))));
    }
}
