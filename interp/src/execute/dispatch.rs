//! The interpreter's loop: the common case of each instruction.
//!
//! A result may share a register with an operand, so each instruction reads before it writes.

use super::{Failed, Frame, Interpreter};
use crate::code::{Code, Instruction};
use galrun_ir::speculation::Form;
use galrun_ir::{Arith, MAX_CALL_DEPTH};
use galrun_runtime::object::{Graph, List, OrderedTable, Record, Slots, Str, VertexTable, pack};
use galrun_runtime::{Context, NO_VERTEX, Vertex, Word};
use std::sync::atomic::Ordering::Relaxed;

impl<'m> Interpreter<'m> {
    /// Runs until `frame`'s function returns, and writes its results to `results`.
    ///
    /// # Safety
    /// As for [`Interpreter::call`].
    pub(super) unsafe fn dispatch<'i>(
        &'i self,
        cx: &mut Context,
        mut frame: Frame<'i, 'm>,
        results: *mut Word,
    ) -> Result<(), Failed> {
        use Instruction::*;
        macro_rules! int {
            ($register:expr) => {
                frame.get($register) as i64
            };
        }
        macro_rules! float {
            ($register:expr) => {
                f64::from_bits(frame.get($register))
            };
        }
        macro_rules! handle {
            ($kind:ident, $register:expr) => {
                $kind::from_word(frame.get($register))
            };
        }
        macro_rules! general {
            () => {
                run_general_form(cx, frame.code, frame.next, frame.registers)?
            };
        }
        // Sets the register if the common case gave a value, and runs the general form if not.
        macro_rules! set_or_general {
            ($register:expr, $value:expr) => {
                match $value {
                    Some(value) => frame.set($register, value as Word),
                    None => general!(),
                }
            };
        }
        macro_rules! jump_if {
            ($condition:expr, $offset:expr) => {
                if $condition {
                    frame.next = frame.next.byte_offset($offset as isize);
                    // Keeps this a branch. As a conditional move, it would stall every
                    // instruction behind it until the condition's cache miss is served.
                    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
                }
            };
        }
        macro_rules! load {
            ($slots:expr, $to:expr, $container:expr, $slot:expr) => {{
                let elements = handle!(List, $container).elements();
                frame.set($to, $slots.read(elements, frame.get($slot) as usize));
            }};
        }
        macro_rules! store {
            ($slots:expr, $to:expr, $container:expr, $slot:expr, $element:expr) => {{
                let container = handle!(List, $container);
                $slots.write(container.elements(), frame.get($slot) as usize, frame.get($element));
                frame.set($to, container.word());
            }};
        }
        macro_rules! leaf_address {
            ($leaf:expr, $container:expr, $slot:expr) => {
                $leaf.address(handle!(List, $container).elements(), frame.get($slot))
            };
        }
        macro_rules! append {
            ($slots:expr, $to:expr, $list:expr, $element:expr) => {{
                let mut list = handle!(List, $list);
                set_or_general!(
                    $to,
                    list.push_if_room($slots, frame.get($element)).then(|| list.word())
                )
            }};
        }
        macro_rules! pop {
            ($method:ident, $slots:expr, $to:expr, $element:expr, $list:expr) => {{
                let mut list = handle!(List, $list);
                frame.set($element, list.$method($slots));
                frame.set($to, list.word());
            }};
        }
        macro_rules! find {
            ($map:expr, $key:expr) => {
                handle!(VertexTable, $map).find(frame.get($key) as Vertex)
            };
        }
        macro_rules! find_ordered {
            ($map:expr, $key:expr) => {
                handle!(OrderedTable, $map).find(frame.get($key))
            };
        }
        macro_rules! entry {
            ($found:expr, $to:expr, $slot:expr, $map:expr) => {
                match $found {
                    Some(found) => {
                        frame.set($to, frame.get($map));
                        frame.set($slot, found as Word);
                    }
                    None => general!(),
                }
            };
        }
        macro_rules! index {
            ($list:expr, $index:expr) => {
                Some(frame.get($index)).filter(|&i| i < handle!(List, $list).len() as Word)
            };
        }
        macro_rules! arc {
            ($slots:expr, $to:expr, $array:expr, $index:expr) => {{
                let array = std::ptr::with_exposed_provenance(frame.get($array) as usize);
                frame.set($to, $slots.read(array, frame.get($index) as usize));
            }};
        }

        // SAFETY: every block ends in a jump or a return. The verifier holds each operand to its
        // type, reference counts keep it alive, and slots come from instructions that check them.
        unsafe {
            loop {
                let instruction = &*frame.next;
                frame.next = frame.next.add(1);
                match *instruction {
                    Move { to, from } => frame.set(to, frame.get(from)),
                    Constant { to, word } => frame.set(to, word),

                    Add { to, a, b } => set_or_general!(to, Arith::Add.apply(int!(a), int!(b))),
                    AddImmediate { to, a, b } => set_or_general!(to, int!(a).checked_add(b.into())),
                    Sub { to, a, b } => set_or_general!(to, Arith::Sub.apply(int!(a), int!(b))),
                    Mul { to, a, b } => set_or_general!(to, Arith::Mul.apply(int!(a), int!(b))),
                    Div { to, a, b } => set_or_general!(to, Arith::Div.apply(int!(a), int!(b))),
                    Rem { to, a, b } => set_or_general!(to, Arith::Rem.apply(int!(a), int!(b))),
                    And { to, a, b } => frame.set(to, frame.get(a) & frame.get(b)),
                    Or { to, a, b } => frame.set(to, frame.get(a) | frame.get(b)),
                    Xor { to, a, b } => frame.set(to, frame.get(a) ^ frame.get(b)),
                    ShiftLeft { to, a, b } => {
                        set_or_general!(to, Arith::ShiftLeft.apply(int!(a), int!(b)))
                    }
                    ShiftRight { to, a, b } => {
                        set_or_general!(to, Arith::ShiftRight.apply(int!(a), int!(b)))
                    }
                    IntUnary { op, to, a } => frame.set(to, op.apply(int!(a)) as Word),
                    WrappingAdd { to, has_wrapped, a, b } => {
                        let (sum, wraps) = int!(a).overflowing_add(int!(b));
                        frame.set(to, sum as Word);
                        frame.set(has_wrapped, wraps.into());
                    }
                    Compare { cond, to, a, b } => {
                        frame.set(to, cond.holds(int!(a), int!(b)).into())
                    }
                    FloatAdd { to, a, b } => frame.set(to, (float!(a) + float!(b)).to_bits()),
                    FloatSub { to, a, b } => frame.set(to, (float!(a) - float!(b)).to_bits()),
                    FloatMul { to, a, b } => frame.set(to, (float!(a) * float!(b)).to_bits()),
                    FloatDiv { to, a, b } => frame.set(to, (float!(a) / float!(b)).to_bits()),
                    FloatUnary { op, to, a } => frame.set(to, op.apply(float!(a)).to_bits()),
                    FloatCompare { cond, to, a, b } => {
                        frame.set(to, cond.holds(float!(a), float!(b)).into());
                    }
                    IntToFloat { to, a } => frame.set(to, (int!(a) as f64).to_bits()),
                    Truncate { to, a } => frame.set(to, float!(a) as i64 as Word),
                    Wrap32 { to, a } => frame.set(to, int!(a) as i32 as Word),
                    Below { to, a, b } => frame.set(to, (frame.get(a) < frame.get(b)).into()),
                    HighHalf { to, a } => frame.set(to, (int!(a) >> 32) as Word),
                    Select { to, condition, yes, no } => {
                        frame.set(to, frame.get(if int!(condition) != 0 { yes } else { no }));
                    }
                    CheckVertex { vertex } if frame.get(vertex) == NO_VERTEX.into() => general!(),
                    CheckNotEmpty { list } if handle!(List, list).is_empty() => general!(),
                    CheckVertex { .. } | CheckNotEmpty { .. } => {}
                    StringEqual { to, a, b } => {
                        frame.set(to, handle!(Str, a).equals(handle!(Str, b)).into());
                    }
                    Pack { to, leaves } => {
                        let aggregate = frame.site().ty.as_aggregate().expect("a pack yields one");
                        let leaves = frame.operands(leaves).iter().map(|&leaf| frame.get(leaf));
                        frame.set(to, pack(aggregate, leaves, cx.packed));
                    }
                    Field { to, record, index } => {
                        frame.set(to, handle!(Record, record).field(index as usize));
                    }
                    TakeField { to, field, record, index } => {
                        let mut record = handle!(Record, record);
                        frame.set(field, record.replace(index as usize, List::empty().word()));
                        frame.set(to, record.word());
                    }
                    StoreField { slots, to, record, field, index } => {
                        let mut record = handle!(Record, record);
                        let old = record.replace(index as usize, frame.get(field));
                        frame.set(to, record.word());
                        if slots == Slots::Object {
                            cx.release(old);
                        }
                    }

                    Len { to, container } => frame.set(to, handle!(List, container).len() as Word),
                    ListIndex { to, list, index } => set_or_general!(to, index!(list, index)),
                    ListGet { to, slot, list, index } => {
                        set_or_general!(slot, index!(list, index));
                        load!(Slots::Word, to, list, slot);
                    }
                    MapHas { key, .. } if frame.get(key) == NO_VERTEX.into() => general!(),
                    MapHas { to, map, key } => frame.set(to, find!(map, key).is_some().into()),
                    MapFind { to, map, key } => set_or_general!(to, find!(map, key)),
                    MapGet { to, slot, map, key } => {
                        set_or_general!(slot, find!(map, key));
                        load!(Slots::Word, to, map, slot);
                    }
                    MapEntry { to, slot, map, key } => entry!(find!(map, key), to, slot, map),
                    OrderedHas { to, map, key } => {
                        frame.set(to, find_ordered!(map, key).is_some().into())
                    }
                    OrderedGet { to, map, key, fallback } => {
                        let read = |slot| Slots::Word.read(handle!(List, map).elements(), slot);
                        frame.set(to, find_ordered!(map, key).map_or(frame.get(fallback), read));
                    }
                    OrderedFind { to, map, key } => set_or_general!(to, find_ordered!(map, key)),
                    OrderedEntry { to, slot, map, key } => {
                        entry!(find_ordered!(map, key), to, slot, map)
                    }
                    FirstSlot { to, map } => {
                        frame.set(to, handle!(OrderedTable, map).slots().start as Word)
                    }
                    EndSlot { to, map } => {
                        frame.set(to, handle!(OrderedTable, map).slots().end as Word)
                    }
                    IsUsed { to, map, slot } => {
                        frame.set(
                            to,
                            handle!(OrderedTable, map).hash(frame.get(slot) as usize).into(),
                        );
                    }
                    KeyAt { to, map, slot } => {
                        frame.set(to, handle!(OrderedTable, map).key(frame.get(slot) as usize));
                    }
                    Unshare { to, container } => {
                        let container = Some(frame.get(container));
                        set_or_general!(to, container.filter(|&c| cx.is_sole_reference(c)));
                    }
                    Load { to, container, slot } => load!(Slots::Word, to, container, slot),
                    LoadVertex { to, container, slot } => load!(Slots::Vertex, to, container, slot),
                    Store { to, container, slot, element } => {
                        store!(Slots::Word, to, container, slot, element);
                    }
                    StoreVertex { to, container, slot, element } => {
                        store!(Slots::Vertex, to, container, slot, element);
                    }
                    StoreObject { to, container, slot, element } => {
                        let elements = handle!(List, container).elements();
                        cx.release(Slots::Object.read(elements, frame.get(slot) as usize));
                        store!(Slots::Object, to, container, slot, element);
                    }
                    Take { slots, to, element, container, slot } => {
                        let (container, slot) =
                            (handle!(List, container), frame.get(slot) as usize);
                        frame.set(element, slots.read(container.elements(), slot));
                        frame.set(to, container.word());
                        if slots == Slots::Object {
                            slots.write(container.elements(), slot, List::empty().word());
                        }
                    }
                    KeyLeaf { leaf, to, map, slot } => {
                        let address =
                            leaf.address(handle!(OrderedTable, map).keys(), frame.get(slot));
                        frame.set(to, leaf.slots.read(address, 0));
                    }
                    LoadLeaf { leaf, to, container, slot } => {
                        frame.set(to, leaf.slots.read(leaf_address!(leaf, container, slot), 0))
                    }
                    StoreLeaf { leaf, to, container, slot, element } => {
                        let address = leaf_address!(leaf, container, slot);
                        if leaf.slots == Slots::Object {
                            cx.release(Slots::Object.read(address, 0));
                        }
                        leaf.slots.write(address, 0, frame.get(element));
                        frame.set(to, frame.get(container));
                    }
                    TakeLeaf { leaf, to, element, container, slot } => {
                        let (address, container) =
                            (leaf_address!(leaf, container, slot), frame.get(container));
                        frame.set(element, Slots::Object.read(address, 0));
                        frame.set(to, container);
                        Slots::Object.write(address, 0, List::empty().word());
                    }
                    Append { to, list, element } => append!(Slots::Word, to, list, element),
                    AppendVertex { to, list, element } => append!(Slots::Vertex, to, list, element),
                    AppendAggregate { slots, to, list, element } => {
                        append!(slots, to, list, element)
                    }
                    PopFront { slots, to, element, list } => {
                        pop!(pop_front, slots, to, element, list)
                    }
                    PopBack { slots, to, element, list } => {
                        pop!(pop_back, slots, to, element, list)
                    }

                    Arcs { direction, graph, vertex, results: [count, targets, weights] } => {
                        match handle!(Graph, graph)
                            .viewed_arcs(direction, frame.get(vertex) as Vertex)
                        {
                            Some(arcs) => {
                                frame.set(count, arcs.count as Word);
                                frame.set(targets, arcs.targets.expose_provenance() as Word);
                                frame.set(weights, arcs.weights.expose_provenance() as Word);
                            }
                            None => general!(),
                        }
                    }
                    ArcTarget { to, targets, index } => arc!(Slots::Vertex, to, targets, index),
                    ArcWeight { to, weights, index } => arc!(Slots::Word, to, weights, index),
                    Arc { target, weight, targets, weights, index } => {
                        arc!(Slots::Vertex, target, targets, index);
                        arc!(Slots::Word, weight, weights, index);
                    }
                    Deeper { to, depth } => {
                        set_or_general!(to, Some(int!(depth) + 1).filter(|&d| d <= MAX_CALL_DEPTH));
                    }
                    Poll if cx.is_stopping() => general!(),
                    Poll => {}
                    Mark { site } => cx.record_site(site),
                    SetWord { word, value } => cx.probe_word(word as usize).store(value, Relaxed),
                    AddToWord { word, amount } => {
                        let word = cx.probe_word(word as usize);
                        word.store(word.load(Relaxed).wrapping_add(frame.get(amount)), Relaxed);
                    }
                    Retain { object } => cx.retain(frame.get(object)),
                    Release { object } => cx.release(frame.get(object)),
                    Native => frame.run_native(cx)?,

                    Step { counter, limit, offset } => {
                        frame.set(counter, frame.get(counter).wrapping_add(1));
                        jump_if!(int!(counter) < int!(limit), offset);
                    }
                    Jump { offset } => jump_if!(true, offset),
                    JumpIf { condition, offset } => jump_if!(int!(condition) != 0, offset),
                    JumpUnless { condition, offset } => jump_if!(int!(condition) == 0, offset),
                    JumpIfEqual { a, b, offset } => jump_if!(int!(a) == int!(b), offset),
                    JumpUnlessEqual { a, b, offset } => jump_if!(int!(a) != int!(b), offset),
                    JumpIfLess { a, b, offset } => jump_if!(int!(a) < int!(b), offset),
                    JumpUnlessLess { a, b, offset } => jump_if!(int!(a) >= int!(b), offset),
                    JumpIfFloatLess { a, b, offset } => jump_if!(float!(a) < float!(b), offset),
                    JumpUnlessFloatLess { a, b, offset } => {
                        jump_if!(!float!(a).lt(&float!(b)), offset);
                    }
                    CountRun { block } => {
                        frame.code.feedback.iter().for_each(|it| it.count_run(block))
                    }
                    ObserveKey { site, map, key } => {
                        let form = handle!(VertexTable, map).form_for(frame.get(key) as Vertex);
                        frame.code.feedback.iter().for_each(|it| it.count_need(site, form));
                    }
                    Trip { index } => frame.next = self.trip(cx, frame, index)?,
                    Call { callee, args, results } => {
                        frame = self.enter(cx, frame, callee, [args, results])?;
                    }
                    Parallel { index, args, results } => {
                        let inst = frame.code.parallel_loops[index as usize];
                        self.call_out(cx, frame, [args, results], |cx, values| {
                            (self.run_parallel)(cx, values, inst)
                        })?;
                    }
                    Return { values } => {
                        let values = frame.operands(values);
                        let Some(caller) = frame.caller() else {
                            frame.gather(values, results);
                            return Ok(());
                        };
                        if let Call { results, .. } = *caller.next.sub(1) {
                            for (&to, &from) in caller.operands(results).iter().zip(values) {
                                caller.set(to, frame.get(from));
                            }
                        }
                        frame = caller;
                    }
                }
            }
        }
    }
}

/// Takes the frame in parts, so that the loop can keep it in machine registers.
///
/// # Safety
/// As for [`Frame::run_native`].
#[cold]
#[inline(never)]
unsafe fn run_general_form(
    cx: &mut Context,
    code: &Code,
    next: *const Instruction,
    registers: *mut Word,
) -> Result<(), Failed> {
    let frame = Frame { code, next, registers };
    if let (Some(site), Some(feedback)) = (frame.site().observed, code.feedback) {
        feedback.count_need(site, Form::General);
    }
    // SAFETY: passed on from the caller.
    unsafe { frame.run_native(cx) }
}
