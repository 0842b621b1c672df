//! Reads a vertex's neighbours from the graph's own arrays, with no list in between.
//!
//! ```text
//! len(neighbors(g, u))      count, targets, _ = arcs g, u;  count
//! neighbors(g, u)[k]        count, targets, _ = arcs g, u;  check k < count;  arc_target g, targets, k
//! ```

use super::Lowering;
use crate::typed::{Argument, Callee, Expr, ExprKind};
use crate::types::{INT, VERTEX};
use galrun_ir::{Builtin, Direction, Op, Span, Type, Value};

/// A call of `neighbors` or `in_neighbors`.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    builtin: Builtin,
    direction: Direction,
    operands: [&'a Expr<'a>; 2],
    span: Span,
}

impl<'a> Row<'a> {
    pub fn of(list: &Expr<'a>) -> Option<Row<'a>> {
        let ExprKind::Call(
            Callee::Builtin(builtin),
            &[Argument::Value(graph), Argument::Value(vertex)],
        ) = list.kind
        else {
            return None;
        };
        let direction = match builtin {
            Builtin::Neighbors => Direction::Out,
            Builtin::InNeighbors => Direction::In,
            _ => return None,
        };
        Some(Row { builtin, direction, operands: [graph, vertex], span: list.span })
    }
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn row_length(&mut self, row: Row<'a>) -> Value {
        let [graph, vertex] = row.operands.map(|operand| self.value(operand));
        self.at(row.span);
        self.arcs(row.direction, graph, vertex)[0]
    }

    pub(super) fn row_element(&mut self, row: Row<'a>, index: &Expr<'a>, span: Span) -> Value {
        let [graph, vertex] = row.operands.map(|operand| self.value(operand));
        self.at(row.span);
        let arcs = self.arcs(row.direction, graph, vertex);
        let index = self.value(index);
        let [inside, outside, done] = [(); 3].map(|()| self.builder.block());
        let result = self.builder.variable(VERTEX);
        self.at(span);
        let is_inside = self.builder.value(Op::Below, &[index, arcs[0]], INT);
        self.builder.branch(is_inside, inside, outside);

        // The list is made only to report the error.
        self.builder.switch_to(outside);
        self.builtin(Builtin::Rare, &[], &[]);
        let list = self.builtin(row.builtin, &[graph, vertex], &[&Type::List(VERTEX)])[0];
        let element = self.element(list, index, span);
        self.builder.set(result, element);
        self.builder.jump(done);

        self.builder.switch_to(inside);
        let target = self.builder.value(Op::ArcTarget, &[graph, arcs[1], index], VERTEX);
        self.builder.set(result, target);
        self.fall_into(done);
        self.builder.get(result)
    }
}
