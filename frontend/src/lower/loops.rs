//! Lowers loops to their plain form: a header that tests, the body, a step, and a jump back.

use super::{LoopExits, Lowering};
use crate::syntax::Order;
use crate::typed::{Expr, ExprKind, ForEach, Stmt, Walk};
use crate::types::{FLOAT, INT, VERTEX};
use galrun_ir::{Arith, Block, Builtin, Check, Cond, Direction, Op, Span, Type, Value};

/// How much longer each prefix of a map is than the last, in a loop that may leave early.
const PREFIX_GROWTH: i64 = 8;

impl<'a> Lowering<'a, '_> {
    pub(super) fn conditional_loop(
        &mut self,
        condition: Option<&Expr<'a>>,
        step: &[Stmt<'a>],
        body: &Stmt<'a>,
        span: Span,
    ) {
        let (header, exit) = self.begin_loop(span);
        if let Some(condition) = condition {
            let inside = self.builder.block();
            self.branch_on(condition, inside, exit);
            self.builder.switch_to(inside);
        }
        self.begin_body(exit);
        self.loop_body(body);
        self.statements(step);
        self.builder.jump(header);
        self.builder.switch_to(exit);
    }

    pub(super) fn do_while(&mut self, body: &Stmt<'a>, condition: &Expr<'a>, span: Span) {
        let (header, exit) = self.begin_loop(span);
        self.begin_body(exit);
        self.loop_body(body);
        self.branch_on(condition, header, exit);
        self.builder.switch_to(exit);
    }

    pub(super) fn for_each(&mut self, for_each: &ForEach<'a>) {
        let is_parallel = self.runs_in_parallel(for_each);
        self.notice_walk(for_each);
        match for_each.walk {
            Walk::Range { start, end } => {
                let start = start.map(|start| self.value(start));
                let end = self.value(end);
                if is_parallel {
                    let start = start.unwrap_or_else(|| self.builder.int(0));
                    self.parallel_loop(for_each, [start, end], &[]);
                } else {
                    self.counted_loop(for_each, start, end, |_, index| vec![index]);
                }
            }
            Walk::List(list) => {
                let list = self.value(list);
                self.walk_lists(for_each, &[list]);
            }
            Walk::Map(map) => {
                let is_changed = self.is_changed_by(for_each, map);
                let map = self.value(map);
                self.at(for_each.header);
                if self.builder.ty(map).key() != Some(VERTEX) && !is_parallel {
                    self.walk_slots(for_each, map);
                } else if for_each.leaves_early {
                    self.walk_prefixes(for_each, map);
                } else if for_each.second.is_some() && !is_changed && !is_parallel {
                    self.walk_keys(for_each, map);
                } else {
                    let all = self.builder.int(i64::MAX);
                    let lists = self.map_prefix(for_each, map, all);
                    self.walk_lists(for_each, &lists);
                }
            }
            Walk::Neighbors { direction, graph, vertex, span } => {
                let is_changed = self.is_changed_by(for_each, graph);
                let operands = [self.value(graph), self.value(vertex)];
                self.at(span);
                if is_changed || is_parallel {
                    self.walk_copied_arcs(for_each, direction, operands);
                } else {
                    self.walk_arcs(for_each, direction, operands);
                }
            }
        }
    }

    /// A parallel loop inside another runs serially.
    fn runs_in_parallel(&self, for_each: &ForEach) -> bool {
        for_each.order == Order::Parallel && self.parallel.is_none()
    }

    /// Walks lists of one length side by side, one for each loop variable.
    fn walk_lists(&mut self, for_each: &ForEach<'a>, lists: &[Value]) {
        let length = self.length(lists[0]);
        if self.runs_in_parallel(for_each) {
            let zero = self.builder.int(0);
            return self.parallel_loop(for_each, [zero, length], lists);
        }
        self.counted_loop(for_each, None, length, |this, index| {
            lists.iter().map(|list| this.load(*list, index)).collect()
        });
    }

    fn walk_arcs(&mut self, for_each: &ForEach<'a>, direction: Direction, operands: [Value; 2]) {
        let [graph, vertex] = operands;
        let arcs = self.arcs(direction, graph, vertex);
        self.counted_loop(for_each, None, arcs[0], |this, index| {
            let mut values =
                vec![this.builder.value(Op::ArcTarget, &[graph, arcs[1], index], VERTEX)];
            if for_each.second.is_some() {
                values.push(this.builder.value(Op::ArcWeight, &[graph, arcs[2], index], FLOAT));
            }
            values
        });
    }

    /// Walking the graph's own arrays would keep its old version live, so that a change in the
    /// body would copy all of it.
    fn walk_copied_arcs(
        &mut self,
        for_each: &ForEach<'a>,
        direction: Direction,
        operands: [Value; 2],
    ) {
        let (targets, weights) = match direction {
            Direction::Out => (Builtin::OutTargets, Builtin::OutWeights),
            Direction::In => (Builtin::InTargets, Builtin::InWeights),
        };
        let mut lists = self.builtin(targets, &operands, &[&Type::List(VERTEX)]).to_vec();
        if for_each.second.is_some() {
            lists.extend(self.builtin(weights, &operands, &[&Type::List(FLOAT)]));
        }
        self.walk_lists(for_each, &lists);
    }

    fn is_changed_by(&self, for_each: &ForEach, source: &Expr) -> bool {
        matches!(source.kind, ExprKind::Read(place) if self.can_write(for_each.body_region, place.variable))
    }

    /// A map that stays as it is needs no copy of its values.
    fn walk_keys(&mut self, for_each: &ForEach<'a>, map: Value) {
        let count = self.length(map);
        let keys = self.builtin(Builtin::FirstKeys, &[map, count], &[&Type::List(VERTEX)])[0];
        self.counted_loop(for_each, None, count, |this, index| {
            let key = this.load(keys, index);
            vec![key, this.element(map, key, for_each.header)]
        });
    }

    /// A map in insertion order is walked where it lies.
    fn walk_slots(&mut self, for_each: &ForEach<'a>, map: Value) {
        let [first, end] =
            [Op::FirstSlot, Op::EndSlot].map(|op| self.builder.value(op, &[map], INT));
        let key_type = self.program.type_of(self.source, for_each.first);
        self.counted_loop(for_each, Some(first), end, |this, slot| {
            let is_used = this.builder.value(Op::IsUsed, &[map, slot], INT);
            this.continue_if(is_used, this.innermost_loop().next);
            let key = this.builder.value(Op::KeyAt(0), &[map, slot], key_type);
            [key].into_iter().chain(for_each.second.map(|_| this.load(map, slot))).collect()
        });
    }

    /// Fetches ever longer prefixes of the map, so that a loop costs what it visits.
    fn walk_prefixes(&mut self, for_each: &ForEach<'a>, map: Value) {
        let (length, one) = (self.length(map), self.builder.int(1));
        let first = self.map_prefix(for_each, map, one);
        let lists: Vec<_> = first.into_iter().map(|list| self.temporary(list)).collect();
        self.counted_loop(for_each, None, length, |this, index| {
            let fetched = this.builder.block();
            let keys = this.builder.get(lists[0]);
            let available = this.length(keys);
            let is_used_up = this.builder.value(Op::Compare(Cond::Ge), &[index, available], INT);
            this.continue_if(is_used_up, fetched);
            let growth = this.builder.int(PREFIX_GROWTH);
            let limit =
                this.builder.value(Op::Arith(Arith::Mul, Check::Proved), &[index, growth], INT);
            for (list, longer) in lists.iter().zip(this.map_prefix(for_each, map, limit)) {
                this.builder.set(*list, longer);
            }
            this.fall_into(fetched);
            let load = |list: &galrun_ir::Variable| {
                let list = this.builder.get(*list);
                this.load(list, index)
            };
            lists.iter().map(load).collect()
        });
    }

    /// The first keys of a map, and their values if the loop takes them.
    fn map_prefix(&mut self, for_each: &ForEach<'a>, map: Value, limit: Value) -> Vec<Value> {
        let parts =
            [(Some(for_each.first), Builtin::FirstKeys), (for_each.second, Builtin::FirstValues)];
        let lists = parts.into_iter().filter_map(|(variable, builtin)| {
            let element = self.program.type_of(self.source, variable?);
            Some(self.builtin(builtin, &[map, limit], &[self.arena.alloc(Type::List(element))])[0])
        });
        lists.collect()
    }

    /// Counts from `start`, or zero, to just before `end`. `values_at` gives what the loop's
    /// variables hold on each trip.
    fn counted_loop(
        &mut self,
        for_each: &ForEach<'a>,
        start: Option<Value>,
        end: Value,
        values_at: impl FnOnce(&mut Self, Value) -> Vec<Value>,
    ) {
        let start = start.unwrap_or_else(|| self.builder.int(0));
        let counter = self.temporary(start);
        let (header, exit) = self.begin_loop(for_each.header);
        let index = self.builder.get(counter);
        let is_inside = self.builder.value(Op::Compare(Cond::Lt), &[index, end], INT);
        self.continue_if(is_inside, exit);
        self.begin_body(exit);
        let variables = std::iter::once(for_each.first).chain(for_each.second);
        for (variable, value) in variables.zip(values_at(self, index)) {
            self.set(variable, value);
        }
        self.loop_body(&for_each.body);
        self.at(for_each.header);
        self.step(counter, index, [header, exit]);
    }

    /// Ends a counted loop's trip, and goes on after the loop.
    pub(super) fn step(
        &mut self,
        counter: galrun_ir::Variable,
        index: Value,
        [header, exit]: [Block; 2],
    ) {
        let one = self.builder.int(1);
        let next = self.builder.value(Op::Arith(Arith::Add, Check::Proved), &[index, one], INT);
        self.builder.set(counter, next);
        self.builder.jump(header);
        self.builder.switch_to(exit);
    }

    /// Continues in a new loop's header. Gives that, and the block that follows the loop.
    fn begin_loop(&mut self, span: Span) -> (Block, Block) {
        self.at(span);
        let header = self.builder.loop_header();
        self.fall_into(header);
        (header, self.builder.block())
    }

    pub(super) fn begin_body(&mut self, exit: Block) {
        self.loops.push(LoopExits { next: self.builder.block(), exit });
    }

    /// Continues where the next trip's step belongs.
    pub(super) fn loop_body(&mut self, body: &Stmt<'a>) {
        self.count_trip();
        self.statement(body);
        self.fall_into(self.innermost_loop().next);
        self.loops.pop();
    }
}
