//! Lists the source's loops, and counts what the profiler reports of them and of searches.
//!
//! It does nothing unless the program is to be profiled. A function that is given a *row*, which is
//! a vertex's neighbours, is then lowered anew, so that its loops count edges for those calls alone.

use super::Lowering;
use crate::intrinsic::Intrinsic;
use crate::limits::with_stack;
use crate::races;
use crate::syntax::Order;
use crate::typed::{
    Argument, Assignment, Callee, Expr, ExprKind, ForEach, FunctionId, Place, Variable, Walk,
};
use crate::types::INT;
use galrun_ir::{
    Arith, Builtin, Check, Op, Origin, Parallelism, Probe, Scan, SourceLoop, Span, Tally, Ty, Type,
    Value,
};

/// Recursion that shuffles its parameters could give rows to every subset of them.
const MOST_ROW_VARIANTS: usize = 16;

/// The edges that a function of the library has scanned, which it returns to its caller.
#[derive(Clone, Copy)]
pub(super) struct ScannedEdges {
    pub total: galrun_ir::Variable,
    /// Whether the current loop runs over a row.
    walks_row: bool,
    /// Whether the current trip has yet to be counted.
    is_trip_open: bool,
}

impl<'a> Lowering<'a, '_> {
    fn is_counting(&self) -> bool {
        self.shared.is_counting && self.source.origin == Origin::User
    }

    fn follows_rows(&self) -> bool {
        self.is_counting() || self.scanned.is_some()
    }

    pub(super) fn notice_parameters(&mut self) {
        self.neighbor_lists.extend(self.variant.rows.iter().map(|&index| Variable::Local(index)));
        if self.variant.returns_edges(self.source) {
            let zero = self.builder.int(0);
            let total = self.temporary(zero);
            self.scanned = Some(ScannedEdges { total, walks_row: false, is_trip_open: false });
        }
    }

    /// The positions of the arguments that are rows.
    pub(super) fn rows_passed(&mut self, id: FunctionId, arguments: &[Argument]) -> Vec<usize> {
        let callee = self.program.function(id);
        if !self.follows_rows()
            || callee.origin == Origin::Library && !self.program.costs.counts_library_loops
        {
            return Vec::new();
        }
        let is_row = |&index: &usize| {
            callee.locals[index].unnamed().element().is_some()
                && self.passes_neighbors(&arguments[index])
        };
        let rows: Vec<_> = (0..arguments.len()).filter(is_row).collect();
        let known = self.shared.row_variants.entry(id).or_default();
        if known.len() < MOST_ROW_VARIANTS {
            known.insert(rows.clone());
        }
        if known.contains(&rows) { rows } else { Vec::new() }
    }

    /// Makes the instructions that `lower` adds belong to the loop with that header.
    pub(super) fn in_source_loop(&mut self, header: Span, lower: impl FnOnce(&mut Self)) {
        if !self.is_counting() {
            let outer = self.scanned;
            self.scanned =
                outer.map(|it| ScannedEdges { walks_row: false, is_trip_open: false, ..it });
            lower(self);
            self.scanned = outer;
            return;
        }
        let (outer, function) = (self.within, self.source.name.text);
        let loops = &mut self.shared.locations.loops;
        let (id, parent) = (loops.len() as u32, outer.map(|outer| loops[outer as usize].first));
        let first = *self.shared.loop_ids.entry((header, parent)).or_insert(id);
        let (scan, parallelism) = (Scan::Nothing, Parallelism::Impossible);
        loops.push(SourceLoop { header, function, first, parent, scan, parallelism });
        self.within = Some(id);
        self.at(header);
        self.count_one(Tally::Entries);
        lower(self);
        self.within = outer;
        self.at(header);
    }

    pub(super) fn count_trip(&mut self) {
        self.count_one(Tally::Trips);
        if let Some(scanned) = &mut self.scanned {
            scanned.is_trip_open = true;
            if scanned.walks_row {
                self.notice_scan(Scan::Neighbors);
            }
        }
    }

    fn count_one(&mut self, tally: Tally) {
        if self.is_counting() {
            let one = self.builder.int(1);
            self.builder.inst(Op::Probe(Probe::Count(tally)), &[one], &[]);
        }
    }

    /// Counts edges that the library has scanned.
    pub(super) fn count_edges(&mut self, edges: Value) {
        if let Some(ScannedEdges { total, .. }) = self.scanned {
            let earlier = self.builder.get(total);
            let sum =
                self.builder.value(Op::Arith(Arith::Add, Check::Proved), &[earlier, edges], INT);
            self.builder.set(total, sum);
        } else {
            self.builder.inst(Op::Probe(Probe::Count(Tally::Edges)), &[edges], &[]);
        }
    }

    pub(super) fn notice_walk(&mut self, for_each: &ForEach<'a>) {
        self.notice_parallelism(for_each);
        let walks_row = matches!(for_each.walk, Walk::List(source) if self.holds_neighbors(source));
        if let Some(scanned) = &mut self.scanned {
            scanned.walks_row = walks_row;
        }
        let element = self.program.type_of(self.source, for_each.first);
        match for_each.walk {
            Walk::Neighbors { .. } => self.notice_scan(Scan::Neighbors),
            Walk::List(source) | Walk::Map(source) => {
                self.notice_element(self.holds_neighbors(source), element)
            }
            Walk::Range { .. } => {}
        }
    }

    fn notice_parallelism(&mut self, for_each: &ForEach<'a>) {
        let Some(id) = self.within else { return };
        self.shared.locations.loops[id as usize].parallelism = match for_each.order {
            Order::Parallel => Parallelism::Declared,
            _ if self.program.costs.has_parallel_loops && self.parallel.is_none() => {
                races::deviations_if_parallel(self.program, self.source, for_each)
                    .map_or(Parallelism::Impossible, Parallelism::Possible)
            }
            _ => Parallelism::Impossible,
        };
    }

    /// Tells from an expression in a loop whether that scans edges.
    pub(super) fn notice_edges(&mut self, expr: &Expr) {
        let costs = self.program.costs;
        match expr.kind {
            _ if !self.follows_rows() => {}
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

    /// Whether it is a vertex's neighbours or edges, or what the library has made of them.
    fn holds_neighbors(&self, expr: &Expr) -> bool {
        with_stack(|| match expr.kind {
            _ if !self.follows_rows() => false,
            ExprKind::Read(Place { variable, subscripts: [] }) => {
                self.neighbor_lists.contains(&variable)
            }
            ExprKind::Call(Callee::Builtin(Builtin::Neighbors | Builtin::InNeighbors), _) => true,
            ExprKind::Call(callee, _)
                if self.is_library_call(callee, self.program.costs.neighbor_lists) =>
            {
                true
            }
            ExprKind::Call(Callee::Function(id), [first, rest @ ..]) => {
                let callee = self.program.function(id);
                callee.origin == Origin::Library
                    && (rest.is_empty() || self.program.costs.counts_library_loops)
                    && expr.ty.unnamed().element().is_some_and(|it| it != callee.locals[0])
                    && self.passes_neighbors(first)
            }
            ExprKind::Call(Callee::Builtin(_), [first @ Argument::Value(list), ..]) => {
                list.ty == expr.ty && self.passes_neighbors(first)
            }
            ExprKind::Conditional(_, yes, no) => {
                self.holds_neighbors(yes) && self.holds_neighbors(no)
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
            self.count_edges(result);
        }
    }

    fn notice_scan(&mut self, scan: Scan) {
        if let Some(id) = self.within {
            let known = &mut self.shared.locations.loops[id as usize].scan;
            *known = scan.max(*known);
        } else if let Some(scanned) = &mut self.scanned
            && scan == Scan::Neighbors
            && std::mem::take(&mut scanned.is_trip_open)
        {
            let one = self.builder.int(1);
            self.count_edges(one);
        }
    }

    fn is_library_call(&self, callee: Callee, names: &[&str]) -> bool {
        let Callee::Function(id) = callee else { return false };
        let function = self.program.function(id);
        function.origin == Origin::Library && names.contains(&function.name.text)
    }
}
