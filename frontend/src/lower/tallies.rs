//! Lists the source's loops, and counts what the profiler reports of them and of searches.
//!
//! It does nothing unless the program is to be profiled, and nothing in the library.

use super::Lowering;
use crate::intrinsic::Intrinsic;
use crate::limits::with_stack;
use crate::typed::{Argument, Assignment, Callee, Expr, ExprKind, ForEach, Place, Walk};
use galrun_ir::{Builtin, Op, Origin, Probe, Scan, SourceLoop, Span, Tally, Ty, Type, Value};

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

    pub(super) fn notice_walk(&mut self, for_each: &ForEach) {
        let element = self.program.type_of(self.source, for_each.first);
        match for_each.walk {
            Walk::Neighbors { .. } => self.notice_scan(Scan::Neighbors),
            Walk::List(source) | Walk::Map(source) => {
                self.notice_element(self.holds_neighbors(source), element)
            }
            Walk::Range { .. } => {}
        }
    }

    /// Tells from an expression in a loop whether that scans edges.
    pub(super) fn notice_edges(&mut self, expr: &Expr) {
        let costs = self.program.costs;
        match expr.kind {
            _ if !self.is_counting() => {}
            ExprKind::Assign(&Assignment { target, value, .. }) if self.holds_neighbors(value) => {
                self.neighbor_lists.extend(target.subscripts.is_empty().then_some(target.variable));
            }
            ExprKind::Element(container, _) => {
                self.notice_element(self.holds_neighbors(container), expr.ty)
            }
            ExprKind::Read(place) if !place.subscripts.is_empty() => {
                self.notice_element(self.neighbor_lists.contains(&place.variable), expr.ty);
            }
            ExprKind::Call(callee, _) if self.is_library_call(callee, costs.neighbor_readers) => {
                self.notice_scan(Scan::Neighbors);
            }
            ExprKind::Call(Callee::Intrinsic(Intrinsic::Pop(_) | Intrinsic::Peek(_)), _) => {
                self.notice_element(false, expr.ty)
            }
            ExprKind::Call(callee, [container, ..])
                if self.is_library_call(callee, costs.element_readers) =>
            {
                self.notice_element(self.passes_neighbors(container), expr.ty);
            }
            _ => {}
        }
    }

    /// An element that is passed by reference is no expression.
    pub(super) fn notice_reference(&mut self, place: Place) {
        let element = self.program.type_of(self.source, place.variable).element();
        if let Some(element) = element.filter(|_| !place.subscripts.is_empty()) {
            self.notice_element(self.neighbor_lists.contains(&place.variable), element);
        }
    }

    fn notice_element(&mut self, is_neighbor: bool, ty: Ty) {
        if is_neighbor {
            self.notice_scan(Scan::Neighbors);
        } else if ty == self.program.costs.edge {
            self.notice_scan(Scan::EdgeList);
        }
    }

    /// Whether it is a vertex's neighbours or edges, perhaps converted by the library.
    fn holds_neighbors(&self, expr: &Expr) -> bool {
        with_stack(|| match expr.kind {
            _ if !self.is_counting() => false,
            ExprKind::Read(Place { variable, subscripts: [] }) => {
                self.neighbor_lists.contains(&variable)
            }
            ExprKind::Call(Callee::Builtin(Builtin::Neighbors | Builtin::InNeighbors), _) => true,
            ExprKind::Call(callee, _)
                if self.is_library_call(callee, self.program.costs.neighbor_lists) =>
            {
                true
            }
            ExprKind::Call(Callee::Function(id), [only]) => {
                self.program.function(id).origin == Origin::Library
                    && expr.ty.unnamed().element().is_some()
                    && self.passes_neighbors(only)
            }
            _ => false,
        })
    }

    fn passes_neighbors(&self, argument: &Argument) -> bool {
        match *argument {
            Argument::Value(expr) => self.holds_neighbors(expr),
            Argument::Changed(place, _) | Argument::ByReference(place) => {
                self.neighbor_lists.contains(&place.variable)
            }
        }
    }

    pub(super) fn notice_search(&mut self, callee: Callee, arguments: &[Value]) {
        if self.is_counting()
            && self.is_library_call(callee, self.program.costs.searches)
            && let &[_, list, ..] = arguments
            && matches!(self.builder.ty(list), Type::List(_))
        {
            self.count_one(Tally::Searches);
            let length = self.length(list);
            self.builder.inst(Op::Probe(Probe::Count(Tally::SearchedLength)), &[length], &[]);
        }
    }

    pub(super) fn notice_scanner(&mut self, callee: Callee, result: Value) {
        if self.is_counting() && self.is_library_call(callee, self.program.costs.scanners) {
            self.builder.inst(Op::Probe(Probe::Count(Tally::Edges)), &[result], &[]);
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
