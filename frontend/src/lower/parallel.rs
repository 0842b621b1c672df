//! Lowers a `parallel for` to a function for its body, and an instruction that runs it.
//!
//! The body takes a range of iterations and the outer variables, and returns those that it
//! reduces. `m[x]` for the loop's own `x` becomes a variable of the iteration, which is stored at
//! the iteration's end: straight into `m` where that disturbs no other slot, and otherwise by way
//! of two lists that are applied in order after the loop.

use super::Lowering;
use super::place::Path;
use crate::races::{self, Sharing};
use crate::typed::{ForEach, Variable};
use crate::types::{FLOAT, INT, STRING, VERTEX};
use foldhash::HashMap;
use galrun_ir as ir;
use galrun_ir::{
    Arith, Builder, Builtin, Check, Cond, FloatArith, Op, Origin, Role, Span, Ty, Type, Value,
};
use std::ops::Range;

/// What the lowering knows inside the body of a parallel loop.
#[derive(Default)]
pub struct ParallelBody {
    /// The operand number of each variable that is reduced.
    reduced: HashMap<Variable, usize>,
    /// For each plain int sum, what `++` and other steps of one have added during this call. That
    /// starts from zero and cannot overflow, so the loop needs no path that reports a carry.
    counters: Vec<(Variable, ir::Variable)>,
    pub own_slots: HashMap<Variable, OwnSlot>,
}

/// The state of `m[x]` in the current iteration. Its value is in `m`'s variable.
#[derive(Clone, Copy)]
pub struct OwnSlot {
    pub container: Value,
    pub is_present: ir::Variable,
    pub is_written: ir::Variable,
    was_present: ir::Variable,
    /// The keys and values that wait for the loop's end.
    pending: [ir::Variable; 2],
}

impl<'a> Lowering<'a, '_> {
    /// Runs the iterations from `start` to `end`. Each takes its variables from `lists`, or is its
    /// own variable if there are none.
    pub(super) fn parallel_loop(
        &mut self,
        parallel: &ForEach<'a>,
        [start, end]: [Value; 2],
        lists: &[Value],
    ) {
        let mut plan =
            races::plan(self.program, self.source, parallel).expect("the loop has been checked");
        // An aggregate that is read becomes several operands, which must not renumber those that are reduced.
        plan.sort_by_key(|&(variable, sharing)| {
            sharing == Sharing::Read && self.is_aggregate(variable)
        });
        let stream = races::draws_random(self.program, self.source, parallel)
            .then(|| self.fork_random(parallel.header));
        let mut operands: Vec<_> = lists.iter().map(|&list| (Role::Read, list)).collect();
        operands.extend(
            stream.into_iter().flat_map(|(bits, _)| [(Role::Read, bits), (Role::Read, start)]),
        );
        let first_variable = 2 + operands.len();
        for &(variable, sharing) in &plan {
            let value = self.get(variable);
            match sharing {
                Sharing::Reduced(role) if self.is_aggregate(variable) => {
                    operands.push((role, self.boxed(value)))
                }
                Sharing::Read => operands.push((Role::Read, value)),
                Sharing::Reduced(role) => operands.push((role, value)),
                Sharing::OwnSlot => {
                    let (key, element) =
                        (self.builder.ty(value).key().unwrap_or(INT), self.element_type(value));
                    operands.push((
                        if element.is_counted() { Role::Read } else { Role::Shared },
                        value,
                    ));
                    operands.extend(
                        [key, element]
                            .map(|ty| (Role::Append, self.zero(self.arena.alloc(Type::List(ty))))),
                    );
                }
            }
        }
        let typed: Vec<_> =
            operands.iter().map(|&(role, value)| (role, self.builder.ty(value))).collect();
        let body = self.parallel_body(parallel, &plan, &typed, 2 + lists.len()..first_variable);

        let roles = self.arena.alloc_slice_fill_iter(typed.iter().map(|operand| operand.0));
        let args: Vec<_> =
            [start, end].into_iter().chain(operands.iter().map(|operand| operand.1)).collect();
        let changed = typed.iter().filter(|(role, _)| *role != Role::Read).map(|(_, ty)| *ty);
        // The body's frame stands for this one in a call stack.
        let (span, function, origin) = (parallel.header, self.source.name.text, Origin::Library);
        self.builder.loc = self.shared.locations.add(ir::Location {
            span,
            function,
            origin,
            inlined_at: ir::Loc::NONE,
            within: self.within,
        });
        let results = self.builder.inst(
            Op::Parallel(body, roles),
            &args,
            &[INT].into_iter().chain(changed).collect::<Vec<_>>(),
        );
        self.at(parallel.header);
        if let Some((_, seed)) = stream {
            self.builtin(Builtin::Seed, &[seed], &[]);
        }
        self.after_parallel_loop(&plan, results, parallel.header);
    }

    /// Draws the bits that the iterations' random streams start from, and the seed with which this
    /// thread's stream goes on after the loop.
    fn fork_random(&mut self, header: Span) -> (Value, Value) {
        self.at(header);
        [(); 2].map(|()| self.builtin(Builtin::RandomBits, &[], &[INT])[0]).into()
    }

    fn is_aggregate(&self, variable: Variable) -> bool {
        self.program.type_of(self.source, variable).is_aggregate()
    }

    /// A list of that one value, which is how the runtime reduces an aggregate.
    fn boxed(&mut self, value: Value) -> Value {
        let ty = self.arena.alloc(Type::List(self.builder.ty(value)));
        let list = self.zero(ty);
        let list = self.unshare(list);
        self.builder.value(Op::Append, &[list, value], ty)
    }

    fn unboxed(&mut self, list: Value) -> Value {
        let first = self.builder.int(0);
        self.load(list, first)
    }

    fn after_parallel_loop(
        &mut self,
        plan: &[(Variable, Sharing)],
        results: &[Value],
        header: Span,
    ) {
        let fits = self.builder.block();
        self.continue_if(results[0], fits);
        let message = self
            .constant(Op::String("integer overflow in the total of a `+=` in this loop"), STRING);
        self.builtin(Builtin::Fail, &[message], &[]);
        self.fall_into(fits);

        let mut results = results[1..].iter().copied();
        let mut next = || results.next().expect("each changed operand has a result");
        for &(variable, sharing) in plan.iter().filter(|(_, sharing)| *sharing != Sharing::Read) {
            let old = self.get(variable);
            if self.is_aggregate(variable) {
                let value = self.unboxed(next());
                self.set(variable, value);
            } else if sharing != Sharing::OwnSlot || !self.element_type(old).is_counted() {
                self.set(variable, next());
            }
            if sharing == Sharing::OwnSlot {
                self.store_pending(variable, [next(), next()], header);
            }
        }
    }

    fn store_pending(&mut self, variable: Variable, [keys, values]: [Value; 2], header: Span) {
        let (zero, count) = (self.builder.int(0), self.length(keys));
        self.count_up(zero, count, |this, index| {
            let (key, value) = (this.load(keys, index), this.load(values, index));
            this.write(&Path::element(variable, key, header), value);
        });
    }

    /// The bounds are followed by the lists, and those by the operands in `stream`: none, or the
    /// bits for
    /// the random streams and the loop's start.
    fn parallel_body(
        &mut self,
        parallel: &ForEach<'a>,
        plan: &[(Variable, Sharing)],
        operands: &[(Role, Ty<'a>)],
        stream: Range<usize>,
    ) -> ir::FuncId {
        let params: Vec<_> =
            [INT, INT].into_iter().chain(operands.iter().map(|operand| operand.1)).collect();
        let results: Vec<_> = operands
            .iter()
            .filter(|operand| operand.0.is_reduction())
            .map(|operand| operand.1)
            .collect();
        let builder =
            Builder::new(self.arena, self.source.name.text, self.source.origin, &params, &results);
        let mut inner =
            Lowering::new(self.arena, self.program, self.shared, self.variant.clone(), builder);
        (inner.within, inner.neighbor_lists) = (self.within, self.neighbor_lists.clone());
        let params = inner.builder.params();
        let returned = inner.bind_outer_variables(plan, stream.end);
        inner.at(parallel.header);
        inner.count_up(params[0], params[1], |this, index| {
            if let [bits, start] = params[stream.clone()] {
                let position =
                    this.builder.value(Op::Arith(Arith::Sub, Check::Checked), &[index, start], INT);
                this.builtin(Builtin::SeedIteration, &[bits, position], &[]);
            }
            this.iteration(parallel, plan, index, &params[2..stream.start])
        });
        inner.add_counters_to_sums();
        let returned: Vec<_> = returned
            .into_iter()
            .map(|variable| {
                let value = inner.builder.get(variable);
                if inner.builder.ty(value).is_aggregate() { inner.boxed(value) } else { value }
            })
            .collect();
        inner.builder.ret(&returned);
        let function = inner.builder.finish();
        self.shared.add_function(function)
    }

    /// Gives each outer variable its parameters, from `first` on. Returns those that are reduced.
    fn bind_outer_variables(
        &mut self,
        plan: &[(Variable, Sharing)],
        first: usize,
    ) -> Vec<ir::Variable> {
        let (mut body, mut returned) = (ParallelBody::default(), Vec::new());
        let (params, mut operand) = (self.builder.params(), first);
        for &(variable, sharing) in plan {
            if sharing == Sharing::OwnSlot {
                let pending = [1, 2].map(|offset| self.temporary(params[operand + offset]));
                let [is_present, is_written, was_present] =
                    [(); 3].map(|()| self.builder.variable(INT));
                let container = params[operand];
                body.own_slots.insert(
                    variable,
                    OwnSlot { container, is_present, is_written, was_present, pending },
                );
                self.variables
                    .insert(variable, self.builder.variable(self.element_type(container)));
                returned.extend(pending);
                operand += 2;
            } else if sharing != Sharing::Read && self.is_aggregate(variable) {
                let value = self.unboxed(params[operand]);
                self.set(variable, value);
            } else {
                self.set(variable, params[operand]);
            }
            if let Sharing::Reduced(_) = sharing {
                body.reduced.insert(variable, operand);
                returned.push(self.variable(variable));
            }
            if sharing == Sharing::Reduced(Role::Sum) && self.builder.ty(params[operand]) == INT {
                let zero = self.builder.int(0);
                body.counters.push((variable, self.temporary(zero)));
            }
            operand += 1;
        }
        self.parallel = Some(body);
        returned
    }

    fn iteration(
        &mut self,
        parallel: &ForEach<'a>,
        plan: &[(Variable, Sharing)],
        index: Value,
        lists: &[Value],
    ) {
        let values: Vec<_> = lists.iter().map(|&list| self.load(list, index)).collect();
        let key = values.first().copied().unwrap_or(index);
        self.set(parallel.first, key);
        parallel.second.into_iter().for_each(|second| self.set(second, values[1]));
        let slots: Vec<_> = plan
            .iter()
            .filter_map(|&(variable, _)| Some((variable, self.own_slot(variable)?)))
            .collect();
        slots.iter().for_each(|&(variable, slot)| {
            self.fetch_own_slot(variable, slot, key, parallel.header)
        });
        // Nothing breaks out of a parallel loop.
        let nowhere = self.builder.block();
        self.begin_body(nowhere);
        self.loop_body(&parallel.body);
        self.at(parallel.header);
        slots.iter().for_each(|&(variable, slot)| self.store_own_slot(variable, slot, key));
    }

    pub(super) fn own_slot(&self, variable: Variable) -> Option<OwnSlot> {
        self.parallel.as_ref()?.own_slots.get(&variable).copied()
    }

    fn fetch_own_slot(&mut self, variable: Variable, slot: OwnSlot, key: Value, span: Span) {
        let (no, yes, done) = (self.builder.int(0), self.builder.int(1), self.builder.block());
        let zero = self.zero(self.element_type(slot.container));
        self.set(variable, zero);
        [slot.is_present, slot.is_written, slot.was_present]
            .into_iter()
            .for_each(|flag| self.builder.set(flag, no));
        let tests = match self.builder.ty(slot.container).key() {
            Some(_) => vec![(Op::MapHas, [slot.container, key])],
            None => vec![
                (Op::Compare(Cond::Ge), [key, no]),
                (Op::Compare(Cond::Lt), [key, self.length(slot.container)]),
            ],
        };
        for (op, operands) in tests {
            let holds = self.builder.value(op, &operands, INT);
            self.continue_if(holds, done);
        }
        let element = self.element(slot.container, key, span);
        self.set(variable, element);
        [slot.is_present, slot.was_present]
            .into_iter()
            .for_each(|flag| self.builder.set(flag, yes));
        self.fall_into(done);
    }

    fn store_own_slot(&mut self, variable: Variable, slot: OwnSlot, key: Value) {
        let (done, later, value) = (self.builder.block(), self.builder.block(), self.get(variable));
        let is_written = self.builder.get(slot.is_written);
        self.continue_if(is_written, done);
        if !self.builder.ty(value).is_counted() {
            let was_present = self.builder.get(slot.was_present);
            self.continue_if(was_present, later);
            let position = self.existing_slot(slot.container, key);
            self.builder.inst(Op::StoreShared(0), &[slot.container, position, value], &[]);
            self.builder.jump(done);
        }
        self.fall_into(later);
        for (list, item) in slot.pending.into_iter().zip([key, value]) {
            let old = self.builder.get(list);
            let old = self.unshare(old);
            let longer = self.builder.value(Op::Append, &[old, item], self.builder.ty(old));
            self.builder.set(list, longer);
        }
        self.fall_into(done);
    }

    /// A loop that the program cannot leave.
    fn count_up(&mut self, start: Value, end: Value, body: impl FnOnce(&mut Self, Value)) {
        let (counter, header, exit) =
            (self.temporary(start), self.builder.loop_header(), self.builder.block());
        self.fall_into(header);
        let index = self.builder.get(counter);
        let is_inside = self.builder.value(Op::Compare(Cond::Lt), &[index, end], INT);
        self.continue_if(is_inside, exit);
        body(self, index);
        self.step(counter, index, [header, exit]);
    }

    /// Adds a step of at most one to the variable's counter, if it has one. Gives the old count and
    /// the new.
    pub(super) fn count_in_reduced(
        &mut self,
        variable: Variable,
        step: Value,
        span: Span,
    ) -> Option<(Value, Value)> {
        let &(_, counter) = self.parallel.as_ref()?.counters.iter().find(|it| it.0 == variable)?;
        let old = self.builder.get(counter);
        let new = self.arithmetic(Arith::Add, old, step, span);
        self.builder.set(counter, new);
        Some((old, new))
    }

    fn add_counters_to_sums(&mut self) {
        let counters = self.parallel.as_mut().map(|body| std::mem::take(&mut body.counters));
        for (variable, counter) in counters.unwrap_or_default() {
            let terms = [self.get(variable), self.builder.get(counter)];
            let sum = self.add_to_reduced(variable, None, terms).expect("it is an int sum");
            self.set(variable, sum);
        }
    }

    /// `old + amount` for an int that is being reduced: the variable, or its element at `key`.
    /// It wraps and reports the carry, since only the total may overflow.
    pub(super) fn add_to_reduced(
        &mut self,
        variable: Variable,
        key: Option<Value>,
        [old, amount]: [Value; 2],
    ) -> Option<Value> {
        let operand = *self.parallel.as_ref()?.reduced.get(&variable)?;
        if self.builder.ty(old) != INT {
            return None;
        }
        let (results, done) =
            (self.builder.inst(Op::WrappingAdd, &[old, amount], &[INT, INT]), self.builder.block());
        self.continue_if(results[1], done);
        let operands =
            [self.builder.int(operand as i64), key.unwrap_or_else(|| self.builder.int(0)), amount];
        self.builtin(Builtin::Carry, &operands, &[]);
        self.fall_into(done);
        Some(results[0])
    }

    pub(super) fn is_reduced(&self, variable: Variable) -> bool {
        self.parallel.as_ref().is_some_and(|body| body.reduced.contains_key(&variable))
    }

    /// A candidate for `min=` or `max=` in a form whose order of arrival does not matter: no
    /// negative zero, which would tie with zero, and no none vertex, which fails only if it meets
    /// another.
    pub(super) fn orderless(&mut self, candidate: Value) -> Value {
        match self.builder.ty(candidate) {
            ty if ty == FLOAT => {
                let zero = self.zero(FLOAT);
                return self.builder.value(
                    Op::FloatArith(FloatArith::Add),
                    &[candidate, zero],
                    FLOAT,
                );
            }
            ty if ty == VERTEX => _ = self.builder.inst(Op::CheckVertex, &[candidate], &[]),
            _ => {}
        }
        candidate
    }

    /// Goes on if `candidate` beats `old`, where any number beats a NaN, and else to `otherwise`.
    pub(super) fn continue_if_better_float(
        &mut self,
        cond: Cond,
        [candidate, old]: [Value; 2],
        otherwise: ir::Block,
    ) {
        let is_no_better =
            self.builder.value(Op::FloatCompare(cond.negated()), &[candidate, old], INT);
        let maybe = self.builder.block();
        self.builder.branch(is_no_better, otherwise, maybe);
        self.builder.switch_to(maybe);
        let is_number =
            self.builder.value(Op::FloatCompare(Cond::Eq), &[candidate, candidate], INT);
        self.continue_if(is_number, otherwise);
    }
}
