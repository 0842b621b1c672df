//! Gives each value a register of the frame.
//!
//! Values that are never live together share one, which keeps frames small for deep recursion.
//! A block's parameter, its arguments, and the versions of a container all prefer the same
//! register, so that most jumps move nothing.

use crate::code::Register;
use crate::tiering::Analyses;
use galrun_ir::analysis::ValueSet;
use galrun_ir::entity::{PrimaryMap, SecondaryMap};
use galrun_ir::{Block, Function, Value};

pub(crate) struct Registers {
    assigned: SecondaryMap<Value, Register>,
    /// How many are in use. The function's parameters come first.
    pub count: u32,
}

impl Registers {
    pub fn new(function: &Function, analyses: &Analyses) -> Registers {
        let mut allocator = Allocator {
            registers: Registers {
                assigned: SecondaryMap::with_capacity(function.types.len()),
                count: 0,
            },
            families: families(function),
            preferred: SecondaryMap::with_capacity(function.types.len()),
            occupied: Vec::new(),
        };
        let mut live = ValueSet::new(function);
        for &block in &analyses.flow.cfg.order {
            allocator.allocate_block(function, analyses, block, &mut live);
        }
        allocator.registers
    }

    pub fn of(&self, value: Value) -> Register {
        self.assigned[value]
    }
}

struct Allocator {
    registers: Registers,
    /// For each value, one member of the group that would like to share a register.
    families: PrimaryMap<Value, Value>,
    preferred: SecondaryMap<Value, Option<Register>>,
    /// One bit for each register.
    occupied: Vec<u64>,
}

impl Allocator {
    fn allocate_block(
        &mut self,
        function: &Function,
        analyses: &Analyses,
        block: Block,
        live: &mut ValueSet,
    ) {
        let data = &function[block];
        live.clear();
        for value in data.terminator.uses().chain(analyses.liveness.live_out(function, block)) {
            live.insert(value);
        }
        // Each operand's last use, latest first. Afterwards `live` is whatever is used at all.
        let mut last_uses = Vec::new();
        for (position, inst) in data.insts.iter().enumerate().rev() {
            last_uses.extend(inst.args.iter().filter(|&&v| live.insert(v)).map(|&v| (position, v)));
        }

        self.occupied.fill(0);
        for &value in analyses.liveness.live_in(block) {
            self.occupy(self.registers.of(value));
        }
        if block == Block::ENTRY {
            for (register, param) in data.params.iter().enumerate() {
                self.preferred[self.families[*param]] = Some(register as Register);
                self.define(*param);
            }
            self.free_unused(data.params, live);
        } else {
            self.define_all(data.params, live);
        }
        for (position, inst) in data.insts.iter().enumerate() {
            while let Some((_, value)) = last_uses.pop_if(|last| last.0 == position) {
                self.free(value);
            }
            self.define_all(inst.results, live);
        }
    }

    fn define_all(&mut self, values: &[Value], used: &ValueSet) {
        // Those with a preference go first, lest another take their register.
        let has_preference = |&&value: &&Value| self.preferred[self.families[value]].is_some();
        let (first, rest): (Vec<&Value>, Vec<_>) = values.iter().partition(has_preference);
        first.into_iter().chain(rest).for_each(|&value| self.define(value));
        self.free_unused(values, used);
    }

    fn free_unused(&mut self, values: &[Value], used: &ValueSet) {
        values.iter().filter(|&&value| !used.contains(value)).for_each(|&value| self.free(value));
    }

    fn define(&mut self, value: Value) {
        let family = self.families[value];
        let preferred = self.preferred[family].filter(|&register| !self.is_occupied(register));
        let register = preferred.unwrap_or_else(|| self.lowest_free());
        self.occupy(register);
        self.preferred[family].get_or_insert(register);
        self.registers.assigned[value] = register;
        self.registers.count = self.registers.count.max(register + 1);
    }

    fn lowest_free(&self) -> Register {
        let word = self.occupied.iter().take_while(|&&word| word == u64::MAX).count();
        64 * word as Register + self.occupied.get(word).map_or(0, |bits| bits.trailing_ones())
    }

    fn is_occupied(&self, register: Register) -> bool {
        self.occupied.get(register as usize / 64).is_some_and(|w| w >> (register % 64) & 1 == 1)
    }

    fn occupy(&mut self, register: Register) {
        let word = register as usize / 64;
        self.occupied.resize(self.occupied.len().max(word + 1), 0);
        self.occupied[word] |= 1 << (register % 64);
    }

    fn free(&mut self, value: Value) {
        let register = self.registers.of(value);
        self.occupied[register as usize / 64] &= !(1 << (register % 64));
    }
}

fn families(function: &Function) -> PrimaryMap<Value, Value> {
    let mut parents: PrimaryMap<Value, Value> = function.types.keys().collect();
    let find = |parents: &mut PrimaryMap<Value, Value>, mut member: Value| {
        while parents[member] != member {
            parents[member] = parents[parents[member]];
            member = parents[member];
        }
        member
    };
    let mut join = |a: Value, b: Value| {
        let (a, b) = (find(&mut parents, a), find(&mut parents, b));
        parents[a] = b;
    };
    let mut constants = SecondaryMap::<_, bool>::with_capacity(function.types.len());
    for inst in function.insts() {
        match (inst.args, inst.results) {
            ([], &[constant]) => constants[constant] = inst.op.is_constant(),
            ([old, ..], [new, ..]) if inst.op.consumes(0) && !constants[*old] => {
                join(*old, *new);
            }
            _ => {}
        }
    }
    // One constant starts many unrelated variables, so it joins none of them.
    for target in function.blocks.values().flat_map(|block| block.terminator.targets()) {
        let pairs = target.args.iter().zip(function[target.block].params);
        pairs.filter(|(arg, _)| !constants[**arg]).for_each(|(a, p)| join(*a, *p));
    }
    function.types.keys().map(|value| find(&mut parents, value)).collect()
}
