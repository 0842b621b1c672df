//! Lowers calls of functions, builtins and intrinsics.
//!
//! All three yield the new versions of the arguments that they change, and then their result.

use super::place::Path;
use super::{Lowering, result_types, used_globals, written_globals};
use crate::intrinsic::{End, Intrinsic};
use crate::typed::{Argument, Callee, Expr, FunctionId, MissingKey};
use crate::types::{INT, VOID};
use galrun_ir::{Arith, Builtin, Check, Direction, Op, Ty, Type, Value};

enum Evaluated {
    Value(Value),
    Changed(Path, MissingKey),
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: &[Argument<'a>],
        call: &Expr<'a>,
    ) -> Option<Value> {
        let evaluated: Vec<_> = arguments.iter().map(|argument| self.argument(argument)).collect();
        // A changed argument is read only now, after everything that could change it first.
        let (mut values, mut open_places, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for argument in evaluated {
            values.push(match argument {
                Evaluated::Value(value) => value,
                Evaluated::Changed(path, missing_key) => {
                    let mut place = self.open(&path, missing_key);
                    let value = self.take(&mut place);
                    open_places.push(place);
                    types.push(self.builder.ty(value));
                    value
                }
            });
        }
        types.extend(Some(call.ty).filter(|ty| *ty != VOID));
        self.at(call.span);
        let results = match callee {
            Callee::Function(id) => self.call_function(id, values).to_vec(),
            Callee::Builtin(builtin) => self.builtin(builtin, &values, &types).to_vec(),
            Callee::Intrinsic(intrinsic) => self.intrinsic(intrinsic, &values, &types),
        };
        let result = results.get(open_places.len()).copied();
        for (place, value) in open_places.into_iter().zip(results) {
            self.close(place, value);
        }
        result
    }

    fn argument(&mut self, argument: &Argument<'a>) -> Evaluated {
        match *argument {
            Argument::Value(expr) => Evaluated::Value(self.value(expr)),
            Argument::Changed(place, missing_key) => {
                Evaluated::Changed(self.path(place), missing_key)
            }
        }
    }

    /// Passes the globals that the callee uses, and takes back those that it writes.
    pub(super) fn call_function(
        &mut self,
        id: FunctionId,
        mut arguments: Vec<Value>,
    ) -> &'a [Value] {
        let callee = self.program.function(id);
        arguments.extend(used_globals(callee).map(|global| self.get(global)));
        let op = Op::Call(self.shared.func_id(id));
        let results = self.builder.inst(op, &arguments, &result_types(self.program, callee));
        let (results, globals) = results.split_at(results.len() - callee.written_globals.len());
        for (global, value) in written_globals(callee).zip(globals) {
            self.set(global, *value);
        }
        results
    }

    fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        values: &[Value],
        types: &[Ty<'a>],
    ) -> Vec<Value> {
        let first = values[0];
        let result = match intrinsic {
            Intrinsic::Instruction(op) => self.builder.value(op, values, types[0]),
            Intrinsic::Append => {
                let list = self.unshare(first);
                self.builder.value(Op::Append, &[list, values[1]], types[0])
            }
            Intrinsic::AddToSet => {
                let set = self.unshare(first);
                self.entry(set, values[1]).0
            }
            Intrinsic::HasKey => self.builder.value(Op::MapHas, &[values[1], first], INT),
            Intrinsic::Pop(end) => {
                self.builder.inst(Op::CheckNotEmpty, &[first], &[]);
                let list = self.unshare(first);
                let op = if end == End::Front { Op::PopFront } else { Op::PopBack };
                return self.builder.inst(op, &[list], types).to_vec();
            }
            Intrinsic::Peek(end) => self.peek(end, first),
            Intrinsic::Degree(direction) => self.arcs(direction, first, values[1])[0],
            Intrinsic::RangeFromZero => {
                let zero = self.builder.int(0);
                self.builtin(Builtin::Range, &[zero, first], types)[0]
            }
        };
        vec![result]
    }

    fn peek(&mut self, end: End, list: Value) -> Value {
        self.builder.inst(Op::CheckNotEmpty, &[list], &[]);
        let slot = match end {
            End::Front => self.builder.int(0),
            End::Back => {
                let (length, one) = (self.length(list), self.builder.int(1));
                self.builder.value(Op::Arith(Arith::Sub, Check::Proved), &[length, one], INT)
            }
        };
        self.load(list, slot)
    }

    /// The count, the targets and the weights of a vertex's edges.
    pub(super) fn arcs(
        &mut self,
        direction: Direction,
        graph: Value,
        vertex: Value,
    ) -> &'a [Value] {
        self.builder.inst(
            Op::Arcs(direction),
            &[graph, vertex],
            &[INT, &Type::Address, &Type::Address],
        )
    }

    pub(super) fn length(&mut self, container: Value) -> Value {
        self.builder.value(Op::Len, &[container], INT)
    }
}
