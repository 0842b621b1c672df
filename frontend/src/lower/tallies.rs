//! Lists the source's loops, and counts what the profiler reports of them and of searches.
//!
//! It does nothing unless the program is to be profiled, and nothing in the library.

use super::Lowering;
use crate::intrinsic::Intrinsic;
use crate::typed::{Callee, Expr, ExprKind, ForEach, Walk};
use galrun_ir::{Builtin, Op, Origin, Probe, Scan, SourceLoop, Span, Tally, Type, Value};

impl<'a> Lowering<'a, '_> {
    fn is_counting(&self) -> bool {
        self.shared.is_counting && self.source.origin == Origin::User
    }

    /// Makes the instructions that `lower` adds belong to the loop with that header.
    pub(super) fn in_source_loop(&mut self, header: Span, lower: impl FnOnce(&mut Self)) {
        if !self.is_counting() {
            return lower(self);
        }
        let (parent, function) = (self.within, self.source.name.text);
        let loops = &mut self.shared.locations.loops;
        // A function can be lowered in several variants.
        self.within = Some(*self.shared.loop_ids.entry((header, parent)).or_insert_with(|| {
            loops.push(SourceLoop { header, function, parent, scan: Scan::Nothing });
            loops.len() as u32 - 1
        }));
        self.at(header);
        self.count_one(Tally::Entries);
        lower(self);
        self.within = parent;
        self.at(header);
    }

    pub(super) fn count_one(&mut self, tally: Tally) {
        if self.is_counting() {
            let one = self.builder.int(1);
            self.builder.inst(Op::Probe(Probe::Count(tally)), &[one], &[]);
        }
    }

    fn count_elements(&mut self, tally: Tally, list: Value) {
        let length = self.length(list);
        self.builder.inst(Op::Probe(Probe::Count(tally)), &[length], &[]);
    }

    pub(super) fn notice_walk(&mut self, for_each: &ForEach) {
        let element = self.program.type_of(self.source, for_each.first);
        match for_each.walk {
            Walk::Neighbors { .. } => self.notice_scan(Scan::Neighbors),
            _ if element == self.program.costs.edge => self.notice_scan(Scan::EdgeList),
            _ => {}
        }
    }

    /// For an expression that has been lowered to `value`.
    pub(super) fn notice_edges(&mut self, expr: &Expr, value: Value) {
        if !self.is_counting() {
            return;
        }
        let costs = self.program.costs;
        let (is_element, is_neighbor) = match expr.kind {
            ExprKind::Element(..) => (true, false),
            ExprKind::Read(place) => (!place.subscripts.is_empty(), false),
            ExprKind::Call(Callee::Intrinsic(Intrinsic::Pop(_) | Intrinsic::Peek(_)), _) => {
                (true, false)
            }
            ExprKind::Call(Callee::Builtin(Builtin::Neighbors | Builtin::InNeighbors), _) => {
                (false, true)
            }
            ExprKind::Call(callee, _) => (
                self.is_library_call(callee, costs.element_readers),
                self.is_library_call(callee, costs.neighbor_readers),
            ),
            _ => return,
        };
        match self.builder.ty(value) {
            Type::List(_) if is_neighbor => self.count_elements(Tally::Edges, value),
            _ if is_neighbor => self.notice_scan(Scan::Neighbors),
            _ if is_element && expr.ty == costs.edge => self.notice_scan(Scan::EdgeList),
            _ => {}
        }
    }

    pub(super) fn notice_search(&mut self, callee: Callee, arguments: &[Value]) {
        if self.is_counting()
            && self.is_library_call(callee, self.program.costs.searches)
            && let &[_, list, ..] = arguments
            && matches!(self.builder.ty(list), Type::List(_))
        {
            self.count_one(Tally::Searches);
            self.count_elements(Tally::SearchedLength, list);
        }
    }

    fn notice_scan(&mut self, scan: Scan) {
        if let Some(id) = self.within {
            let known = &mut self.shared.locations.loops[id as usize].scan;
            *known = scan.max(*known);
        }
    }

    fn is_library_call(&self, callee: Callee, names: &[&str]) -> bool {
        let Callee::Function(id) = callee else { return false };
        let function = self.program.function(id);
        function.origin == Origin::Library && names.contains(&function.name.text)
    }
}
