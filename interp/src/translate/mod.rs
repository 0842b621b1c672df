//! Translates a function to the register form: its blocks, jumps and moves.

mod instructions;

use crate::Compiler;
use crate::code::{Code, Instruction, InstructionSite, LoopSite, Operands, Register};
use crate::registers::Registers;
use crate::tiering::{Analyses, Heat};
use galrun_ir::analysis::use_counts;
use galrun_ir::entity::SecondaryMap;
use galrun_ir::speculation::Feedback;
use galrun_ir::{Block, Cond, FuncId, Function, Inst, Loc, Op, Target, Terminator, Type, Value};
use galrun_runtime::object::Symbols;
use std::cell::OnceCell;

/// Loops count their trips, and blocks give feedback, only if there is a `compiler`.
pub(crate) fn translate<'m>(
    id: FuncId,
    function: &Function<'m>,
    symbols: &Symbols,
    compiler: Option<&'m dyn Compiler>,
) -> Code<'m> {
    let analyses = Analyses::new(function);
    let registers = Registers::new(function, &analyses);
    let order = analyses.flow.cfg.order.clone();
    let feedback = compiler.map(|compiler| compiler.feedback(id));
    let code = Code {
        id,
        instructions: Vec::new(),
        sites: Vec::new(),
        operands: Vec::new(),
        loops: Vec::new(),
        parallel_loops: Vec::new(),
        starts: SecondaryMap::with_capacity(function.blocks.len()),
        feedback,
        resumptions: vec![0; feedback.map_or(0, Feedback::site_count)],
        // One more, to break cycles of moves.
        frame_size: registers.count as usize + 1,
        registers,
        analyses,
    };
    let uses = use_counts(function);
    let mut translator = Translator { function, symbols, uses, code, jumps: Vec::new(), fence: 0 };
    for (position, &block) in order.iter().enumerate() {
        translator.block(block, order.get(position + 1).copied(), compiler);
    }
    for (jump, target) in std::mem::take(&mut translator.jumps) {
        translator.aim(jump, translator.code.starts[target]);
    }
    translator.code
}

struct Translator<'f, 'm> {
    function: &'f Function<'m>,
    symbols: &'f Symbols,
    uses: SecondaryMap<Value, u32>,
    code: Code<'m>,
    /// Jumps that wait for their block's start.
    jumps: Vec<(usize, Block)>,
    /// Something jumps here, so the instructions before it cannot be fused with what follows.
    fence: usize,
}

impl<'m> Translator<'_, 'm> {
    fn block(&mut self, block: Block, next: Option<Block>, compiler: Option<&dyn Compiler>) {
        self.fence = self.code.instructions.len();
        self.code.starts[block] = self.fence;
        if let Some(compiler) = compiler
            && self.code.analyses.flow.loops.headed_by(block).is_some()
        {
            let heat = Heat::new(compiler.threshold());
            self.emit(Instruction::Trip { index: self.code.loops.len() as u32 });
            self.code.loops.push(LoopSite { header: block, heat, handover: OnceCell::new() });
        }
        if compiler.is_some() {
            self.emit(Instruction::CountRun { block });
        }
        let data = self.function[block];
        let comparison = self.fusable_comparison(data.insts, data.terminator);
        let unfused = &data.insts[..data.insts.len() - usize::from(comparison.is_some())];
        for (position, inst) in unfused.iter().enumerate() {
            self.inst(inst, self.code.feedback.map(|feedback| feedback.site(block, position)));
        }
        match data.terminator {
            Terminator::Jump(target) => self.follow(target, next),
            Terminator::Branch(condition, targets) => {
                self.branch(condition, comparison, targets, next)
            }
            Terminator::Return(values) => {
                let values = self.operands(values);
                self.emit(Instruction::Return { values });
            }
        }
    }

    fn fusable_comparison(&self, insts: &[Inst<'m>], terminator: Terminator) -> Option<Inst<'m>> {
        let (last, Terminator::Branch(condition, _)) = (*insts.last()?, terminator) else {
            return None;
        };
        let can_fuse = matches!(last.op, Op::Compare(_) | Op::FloatCompare(Cond::Lt | Cond::Gt));
        (can_fuse && last.results == [condition] && self.uses[condition] == 1).then_some(last)
    }

    /// Jumps on one edge, if possible one that moves nothing, and falls into the other.
    fn branch(
        &mut self,
        condition: Value,
        comparison: Option<Inst>,
        targets: [Target; 2],
        next: Option<Block>,
    ) {
        let cost = |target: Target| (!self.moves(target).is_empty(), Some(target.block) == next);
        let jumps_if_true = cost(targets[0]) <= cost(targets[1]);
        let [jumped, fallen] = if jumps_if_true { targets } else { [targets[1], targets[0]] };
        let jump = self.conditional_jump(condition, comparison, jumps_if_true);
        if self.moves(jumped).is_empty() {
            self.jumps.push((jump, jumped.block));
            self.follow(fallen, next);
        } else {
            self.follow(fallen, None);
            self.aim(jump, self.code.instructions.len());
            self.follow(jumped, next);
        }
    }

    /// Emits a jump that is taken when the condition's truth is `wanted`, and returns its position.
    fn conditional_jump(
        &mut self,
        condition: Value,
        comparison: Option<Inst>,
        wanted: bool,
    ) -> usize {
        use Instruction::*;
        let (condition, offset) = (self.register(condition), 0);
        let jump = match comparison.map(|inst| (inst.op, inst.args)) {
            Some((Op::Compare(cond), &[a, b])) => {
                let (a, b) = (self.register(a), self.register(b));
                match if wanted { cond } else { cond.negated() } {
                    Cond::Eq => JumpIfEqual { a, b, offset },
                    Cond::Ne => JumpUnlessEqual { a, b, offset },
                    Cond::Lt => JumpIfLess { a, b, offset },
                    Cond::Ge => JumpUnlessLess { a, b, offset },
                    Cond::Gt => JumpIfLess { a: b, b: a, offset },
                    Cond::Le => JumpUnlessLess { a: b, b: a, offset },
                }
            }
            Some((Op::FloatCompare(cond), &[a, b])) => {
                let [a, b] =
                    if cond == Cond::Lt { [a, b] } else { [b, a] }.map(|v| self.register(v));
                if wanted {
                    JumpIfFloatLess { a, b, offset }
                } else {
                    JumpUnlessFloatLess { a, b, offset }
                }
            }
            _ if wanted => JumpIf { condition, offset },
            _ => JumpUnless { condition, offset },
        };
        self.emit(jump);
        self.code.instructions.len() - 1
    }

    fn follow(&mut self, target: Target, next: Option<Block>) {
        let mut moves = self.moves(target);
        while !moves.is_empty() {
            let is_read = |register| moves.iter().any(|&(_, from)| from == register);
            let (to, from) = match moves.iter().position(|&(to, _)| !is_read(to)) {
                Some(ready) => moves.swap_remove(ready),
                None => {
                    // Only cycles are left, so each register has one reader.
                    let spare = self.code.registers.count;
                    (spare, std::mem::replace(&mut moves[0].1, spare))
                }
            };
            self.emit(Instruction::Move { to, from });
        }
        if Some(target.block) != next {
            self.jumps.push((self.code.instructions.len(), target.block));
            self.emit(Instruction::Jump { offset: 0 });
        }
    }

    /// The destination and source of each move on the edge.
    fn moves(&self, target: Target) -> Vec<(Register, Register)> {
        let pairs = self.function[target.block].params.iter().zip(target.args);
        let moves = pairs.map(|(&param, &arg)| (self.register(param), self.register(arg)));
        moves.filter(|(to, from)| to != from).collect()
    }

    fn aim(&mut self, jump: usize, target: usize) {
        let distance = (target as i32 - jump as i32 - 1) * size_of::<Instruction>() as i32;
        *self.code.instructions[jump].offset_mut().expect("a jump has an offset") = distance;
    }

    fn register(&self, value: Value) -> Register {
        self.code.registers.of(value)
    }

    fn operands(&mut self, values: &[Value]) -> Operands {
        let start = self.code.operands.len() as u32;
        self.code.operands.extend(values.iter().map(|&value| self.code.registers.of(value)));
        Operands { start, count: values.len() as u32 }
    }

    /// Emits an instruction that has no general form.
    fn emit(&mut self, instruction: Instruction) {
        let (args, results, result_count) = ([0; 4], [0; 3], 0);
        let site = InstructionSite {
            loc: Loc::NONE,
            native: None,
            ty: &Type::Void,
            args,
            results,
            result_count,
            observed: None,
        };
        self.emit_at(instruction, site);
    }

    fn emit_at(&mut self, instruction: Instruction, site: InstructionSite<'m>) {
        let count = self.code.instructions.len();
        if count > self.fence
            && let Some(fused) = self.fuse(instruction)
        {
            self.code.instructions[count - 1] = fused;
        } else {
            self.code.instructions.push(instruction);
            self.code.sites.push(site);
        }
    }

    /// One instruction for the last one and `second`, which cannot fail. It keeps the last site.
    fn fuse(&self, second: Instruction) -> Option<Instruction> {
        use Instruction::*;
        let can_fail = self.code.sites.last()?.native.is_some();
        match (*self.code.instructions.last()?, second) {
            (ListIndex { to: found, list, index }, Load { to, container, slot })
                if (container, slot) == (list, found) =>
            {
                Some(ListGet { to, slot, list, index })
            }
            (MapFind { to: found, map, key }, Load { to, container, slot })
                if (container, slot) == (map, found) =>
            {
                Some(MapGet { to, slot, map, key })
            }
            (ArcTarget { to: target, targets, index }, ArcWeight { to, weights, index: same })
                if index == same =>
            {
                Some(Arc { target, weight: to, targets, weights, index })
            }
            (AddImmediate { to, a: counter, b: 1 }, JumpIfLess { a, b: limit, offset })
                if [to, a] == [counter; 2] && !can_fail =>
            {
                Some(Step { counter, limit, offset })
            }
            _ => None,
        }
    }
}
