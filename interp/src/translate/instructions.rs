//! Chooses the register-form instruction for each IR instruction.

use super::Translator;
use crate::code::{Instruction, InstructionSite, LeafPlace, Register};
use galrun_ir::speculation::{Form, Site};
use galrun_ir::{Aggregate, Arith, Check, FloatArith, Inst, LeafIndex, Op, Probe, Type, Value};
use galrun_runtime::object::Slots;
use galrun_runtime::{Direction, constant_word, native_for};

impl<'m> Translator<'_, 'm> {
    pub(super) fn inst(&mut self, inst: &'m Inst<'m>, number: Option<Site>) {
        let mut observed = number.filter(|_| Form::narrowest(self.function, inst) != Form::General);
        if let Some(site) = observed {
            self.code.resumptions[site as usize] = self.code.instructions.len() as u32;
            if inst.op != Op::Unshare && self.function.ty(inst.args[0]).key() == Some(&Type::Vertex)
            {
                let [map, key] = self.first_registers(inst.args);
                self.emit(Instruction::ObserveKey { site, map, key });
                observed = None;
            }
        }
        let typed =
            if inst.op == Op::Pack { Some(inst.results[0]) } else { inst.generic_operand() };
        let is_proved = matches!(inst.op, Op::Arith(_, Check::Proved));
        let site = InstructionSite {
            loc: inst.loc,
            native: native_for(inst.op).filter(|_| !is_proved),
            ty: typed.map_or(&Type::Void, |value| self.function.ty(value)),
            args: self.first_registers(inst.args),
            results: self.first_registers(inst.results),
            result_count: inst.results.len() as u8,
            observed,
        };
        let instruction = self.choose(inst, &site);
        self.emit_at(instruction, site);
    }

    fn first_registers<const N: usize>(&self, values: &[Value]) -> [Register; N] {
        std::array::from_fn(|index| values.get(index).map_or(0, |&value| self.register(value)))
    }

    fn choose(&mut self, inst: &'m Inst<'m>, site: &InstructionSite<'m>) -> Instruction {
        use Instruction::*;
        let ([a, b, c, _], [to, second, _]) = (site.args, site.results);
        let slots = site.ty.element().map_or(Slots::Absent, Slots::of);
        let has_vertex_keys = site.ty.key() == Some(&Type::Vertex);
        let holder = if let Op::KeyAt(_) = inst.op { site.ty.key() } else { site.ty.element() };
        if let Some((aggregate, index)) = holder.and_then(Type::as_aggregate).zip(inst.op.leaf()) {
            return move_leaf(inst.op, aggregate, index, [a, b, c], [to, second]);
        }
        // An aggregate that is popped is no result, so its address goes where the list then does.
        let second = if inst.results.len() == 1 { to } else { second };
        match inst.op {
            Op::Int(_) | Op::Float(_) | Op::String(_) | Op::Zero => {
                let ty = self.function.ty(inst.results[0]);
                Constant { to, word: constant_word(inst.op, ty, self.symbols) }
            }
            Op::Arith(Arith::Add, _) => {
                let constant = self.code.analyses.flow.definitions.int(inst.args[1]);
                match constant.and_then(|constant| constant.try_into().ok()) {
                    Some(b) => AddImmediate { to, a, b },
                    None => Add { to, a, b },
                }
            }
            Op::Arith(Arith::Sub, _) => Sub { to, a, b },
            Op::Arith(Arith::Mul, _) => Mul { to, a, b },
            Op::Arith(Arith::Div, _) => Div { to, a, b },
            Op::Arith(Arith::Rem, _) => Rem { to, a, b },
            Op::Arith(Arith::And, _) => And { to, a, b },
            Op::Arith(Arith::Or, _) => Or { to, a, b },
            Op::Arith(Arith::Xor, _) => Xor { to, a, b },
            Op::Arith(Arith::ShiftLeft, _) => ShiftLeft { to, a, b },
            Op::Arith(Arith::ShiftRight, _) => ShiftRight { to, a, b },
            Op::IntUnary(op) => IntUnary { op, to, a },
            Op::WrappingAdd => WrappingAdd { to, has_wrapped: second, a, b },
            Op::Compare(cond) => Compare { cond, to, a, b },
            Op::Below => Below { to, a, b },
            Op::FloatArith(FloatArith::Add) => FloatAdd { to, a, b },
            Op::FloatArith(FloatArith::Sub) => FloatSub { to, a, b },
            Op::FloatArith(FloatArith::Mul) => FloatMul { to, a, b },
            Op::FloatArith(FloatArith::Div) => FloatDiv { to, a, b },
            Op::FloatUnary(op) => FloatUnary { op, to, a },
            Op::FloatCompare(cond) => FloatCompare { cond, to, a, b },
            Op::IntToFloat => IntToFloat { to, a },
            Op::Truncate => Truncate { to, a },
            Op::Wrap32 => Wrap32 { to, a },
            Op::HighHalf => HighHalf { to, a },
            Op::Reinterpret => Move { to, from: a },
            Op::Select => Select { to, condition: a, yes: b, no: c },
            Op::CheckVertex => CheckVertex { vertex: a },
            Op::StringEqual => StringEqual { to, a, b },
            Op::Pack => Pack { to, leaves: self.operands(inst.args) },
            Op::Field(index) => Field { to, record: a, index },
            Op::TakeField(index) => TakeField { to, field: second, record: a, index },
            Op::StoreField(index) => {
                let slots = Slots::of(self.function.ty(inst.args[1]));
                StoreField { slots, to, record: a, field: b, index }
            }

            Op::Len => Len { to, container: a },
            Op::ListIndex => ListIndex { to, list: a, index: b },
            Op::CheckNotEmpty => CheckNotEmpty { list: a },
            Op::MapHas if has_vertex_keys => MapHas { to, map: a, key: b },
            Op::MapFind if has_vertex_keys => MapFind { to, map: a, key: b },
            Op::MapEntry if has_vertex_keys => MapEntry { to, slot: second, map: a, key: b },
            Op::MapHas => OrderedHas { to, map: a, key: b },
            Op::MapGet => OrderedGet { to, map: a, key: b, fallback: c },
            Op::MapFind => OrderedFind { to, map: a, key: b },
            Op::MapEntry => OrderedEntry { to, slot: second, map: a, key: b },
            Op::FirstSlot => FirstSlot { to, map: a },
            Op::EndSlot => EndSlot { to, map: a },
            Op::IsUsed => IsUsed { to, map: a, slot: b },
            Op::KeyAt(_) => KeyAt { to, map: a, slot: b },
            Op::IsTotal(_) | Op::Builtin(_) => Native,
            Op::Unshare => Unshare { to, container: a },
            Op::Load(_) if slots == Slots::Vertex => LoadVertex { to, container: a, slot: b },
            Op::Load(_) => Load { to, container: a, slot: b },
            Op::Store(_) | Op::Refill(_) => match slots {
                Slots::Vertex => StoreVertex { to, container: a, slot: b, element: c },
                Slots::Object if matches!(inst.op, Op::Store(_)) => {
                    StoreObject { to, container: a, slot: b, element: c }
                }
                _ => Store { to, container: a, slot: b, element: c },
            },
            // The store's result is the container, which is in that register already.
            Op::StoreShared(_) if slots == Slots::Vertex => {
                StoreVertex { to: a, container: a, slot: b, element: c }
            }
            Op::StoreShared(_) => Store { to: a, container: a, slot: b, element: c },
            Op::Take(_) => Take { slots, to, element: second, container: a, slot: b },
            Op::Append if matches!(slots, Slots::Flat { .. }) => {
                AppendAggregate { slots, to, list: a, element: b }
            }
            Op::Append if slots == Slots::Vertex => AppendVertex { to, list: a, element: b },
            Op::Append => Append { to, list: a, element: b },
            Op::PopFront => PopFront { slots, to, element: second, list: a },
            Op::PopBack => PopBack { slots, to, element: second, list: a },
            Op::Arcs(direction) | Op::TotalArcs(direction) => {
                let direction = match direction {
                    galrun_ir::Direction::Out => Direction::Out,
                    galrun_ir::Direction::In => Direction::In,
                };
                Arcs { direction, graph: a, vertex: b, results: site.results }
            }
            Op::ArcTarget => ArcTarget { to, targets: b, index: c },
            Op::ArcWeight => ArcWeight { to, weights: b, index: c },

            Op::Call(callee) => Call {
                callee,
                args: self.operands(inst.args),
                results: self.operands(inst.results),
            },
            Op::Parallel(..) => {
                let index = self.code.parallel_loops.len() as u32;
                self.code.parallel_loops.push(inst);
                Parallel {
                    index,
                    args: self.operands(inst.args),
                    results: self.operands(inst.results),
                }
            }
            Op::Deeper => Deeper { to, depth: a },
            Op::Poll => Poll,
            Op::Probe(Probe::Mark(site)) => Mark { site },
            Op::Probe(Probe::Call { word, site }) => SetWord { word, value: site.into() },
            Op::Probe(Probe::Add(word)) => AddToWord { word, amount: a },
            Op::Probe(Probe::Count(_)) => {
                unreachable!("the `probes` pass gives each count its word")
            }
            Op::Retain => Retain { object: a },
            Op::Release => Release { object: a },
            Op::Get(_) | Op::Set(_) => unreachable!("variables end with SSA construction"),
            Op::Guard(_) | Op::Exit(_) => unreachable!("only compiled code speculates"),
        }
    }
}

/// For an instruction that moves that leaf of a container's element or key.
fn move_leaf(
    op: Op,
    aggregate: &Aggregate,
    index: LeafIndex,
    [container, slot, element]: [Register; 3],
    [to, second]: [Register; 2],
) -> Instruction {
    use Instruction::*;
    let leaf = aggregate.leaves[usize::from(index)];
    let slots = match Slots::of(leaf.ty) {
        Slots::Object if matches!(op, Op::Refill(_)) => Slots::Word,
        slots => slots,
    };
    let leaf = LeafPlace { slots, words: aggregate.layout.words as u8, offset: leaf.offset as u16 };
    match op {
        Op::KeyAt(_) => KeyLeaf { leaf, to, map: container, slot },
        Op::Load(_) => LoadLeaf { leaf, to, container, slot },
        Op::Take(_) => TakeLeaf { leaf, to, element: second, container, slot },
        Op::StoreShared(_) => StoreLeaf { leaf, to: container, container, slot, element },
        _ => StoreLeaf { leaf, to, container, slot, element },
    }
}
