//! Builds IR from the typed tree.
//!
//! The IR has no references and no globals, so both become parameters and results:
//!
//! ```text
//! int visit(graph g, ref set<vertex> seen)      // reads the global `limit`, writes `count`
//! visit(g, seen, limit, count) -> (seen, int, count)
//! ```
//!
//! A container is changed in place only if its old version is dead, so nothing here keeps an old
//! version live unless the program can still observe it.

mod access;
mod assign;
mod by_reference;
mod call;
mod comparisons;
mod constants;
mod expression;
mod intrinsics;
mod loops;
mod parallel;
mod place;
mod rows;
mod statement;
mod tallies;
mod variants;

use crate::Diagnostic;
use crate::limits::MAX_VARIANTS;
use crate::typed::{self, Assignment, FunctionId, Program, Variable};
use crate::types::{INT, VOID};
use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use galrun_ir as ir;
use galrun_ir::entity::PrimaryMap;
use galrun_ir::{Block, Builder, Builtin, Cond, FuncId, Loc, Op, Origin, Span, Ty, Value};
use std::collections::VecDeque;
use variants::Variant;

/// Lowers the functions that the program can reach. It must be free of errors.
pub fn lower<'a>(
    arena: &'a Bump,
    program: &Program<'a>,
    is_counting: bool,
) -> Result<ir::Module<'a>, Diagnostic> {
    let mut shared =
        Shared { is_counting, constants: constants::fold(program), ..Shared::default() };
    // The counts are apart for each choice of rows, so that profiling makes no program too large.
    let mut variant_counts = HashMap::<_, usize>::default();
    let entry_id = shared.functions.push(None);
    let entry = lower_entry(arena, program, &mut shared);
    while let Some((id, variant)) = shared.pending.pop_front() {
        let count = variant_counts.entry((variant.id, variant.rows.clone())).or_default();
        *count += 1;
        if *count > MAX_VARIANTS {
            return Err(variants::too_many(program.function(variant.id)));
        }
        shared.functions[id] = Some(lower_function(arena, program, &mut shared, variant));
    }
    shared.functions[entry_id] = Some(entry);
    let functions = shared.functions.into_iter().filter_map(|(_, function)| function).collect();
    Ok(ir::Module { functions, entry: entry_id, locations: shared.locations })
}

/// What all functions of the module add to.
#[derive(Default)]
struct Shared<'a> {
    /// The module's functions. Those in `pending` are still missing.
    functions: PrimaryMap<FuncId, Option<ir::Function<'a>>>,
    pending: VecDeque<(FuncId, Variant)>,
    ids: HashMap<Variant, FuncId>,
    locations: ir::Locations<'a>,
    /// The value of each `const` global that is known before the program runs.
    constants: HashMap<usize, Op<'a>>,
    /// Whether the program is to be profiled.
    is_counting: bool,
    /// The first instance of each of the source's loops, by header and parent.
    loop_ids: HashMap<(Span, Option<u32>), u32>,
    /// For each function, the values that [`Variant::rows`] has had.
    row_variants: HashMap<FunctionId, HashSet<Vec<usize>>>,
}

/// A function that is being built.
struct Lowering<'a, 'p> {
    arena: &'a Bump,
    program: &'p Program<'a>,
    shared: &'p mut Shared<'a>,
    source: &'p typed::Function<'a>,
    variant: Variant,
    builder: Builder<'a>,
    variables: HashMap<Variable, ir::Variable>,
    loops: Vec<LoopExits>,
    /// The innermost of the source's loops, if they are listed.
    within: Option<u32>,
    /// The variables that have been given some vertex's neighbours, likewise.
    neighbor_lists: HashSet<Variable>,
    /// Set if the variant [returns its edges](Variant::returns_edges).
    scanned: Option<tallies::ScannedEdges>,
    /// Set while this is the body of a parallel loop.
    parallel: Option<parallel::ParallelBody>,
    /// The assignment whose value is being computed, if that may move its target out.
    overwriting: Option<&'a Assignment<'a>>,
}

/// Where `continue` and `break` go.
#[derive(Clone, Copy)]
struct LoopExits {
    next: Block,
    exit: Block,
}

fn lower_function<'a>(
    arena: &'a Bump,
    program: &Program<'a>,
    shared: &mut Shared<'a>,
    variant: Variant,
) -> ir::Function<'a> {
    let source = program.function(variant.id);
    let type_of = |variable| program.type_of(source, variable);
    let inputs = variant.inputs(source);
    let keys = std::iter::repeat_n(INT, variant.key_count(variant.aliases.len()));
    let params: Vec<_> = inputs.iter().copied().map(type_of).chain(keys).collect();
    let results = result_types(program, &variant);
    let builder = Builder::new(arena, source.name.text, source.origin, &params, &results);
    let mut lowering = Lowering::new(arena, program, shared, variant, builder);
    for (variable, value) in inputs.into_iter().zip(lowering.builder.params()) {
        lowering.set(variable, *value);
    }
    lowering.notice_parameters();
    lowering.statements(source.body);
    let zero = (source.result != VOID).then(|| lowering.zero(source.result));
    lowering.leave(zero);
    ir::Function { inlining: source.inlining, ..lowering.builder.finish() }
}

/// The entry holds the globals. It initialises them, and turns `main`'s result into a status.
fn lower_entry<'a>(
    arena: &'a Bump,
    program: &Program<'a>,
    shared: &mut Shared<'a>,
) -> ir::Function<'a> {
    let start = program.function(program.start);
    let builder = Builder::new(arena, start.name.text, Origin::User, &[], &[INT]);
    let mut lowering =
        Lowering::new(arena, program, shared, Variant::plain(program.start, start), builder);
    lowering.statements(start.body);
    if let Some(main) = program.main {
        lowering.run_main(main);
    }
    let success = lowering.builder.int(0);
    lowering.builder.ret(&[success]);
    lowering.builder.finish()
}

impl<'a, 'p> Lowering<'a, 'p> {
    fn new(
        arena: &'a Bump,
        program: &'p Program<'a>,
        shared: &'p mut Shared<'a>,
        variant: Variant,
        builder: Builder<'a>,
    ) -> Self {
        let source = program.function(variant.id);
        let variables = HashMap::default();
        Lowering {
            arena,
            program,
            shared,
            source,
            variant,
            builder,
            variables,
            loops: vec![],
            within: None,
            neighbor_lists: HashSet::default(),
            scanned: None,
            parallel: None,
            overwriting: None,
        }
    }

    fn run_main(&mut self, id: FunctionId) {
        let main = self.program.function(id);
        let arguments = main.locals[..main.params.len()].iter().map(|ty| self.zero(ty)).collect();
        self.builder.loc = Loc::NONE;
        let results = self.call_function(Variant::plain(id, main), arguments, &[]);
        let Some(&status) = results.last().filter(|_| main.result == INT) else { return };
        let Some(successes) = self.program.success_results else { return };
        let success = self.builder.block();
        for result in successes {
            let result = self.builder.int(*result);
            let is_failure = self.builder.value(Op::Compare(Cond::Ne), &[status, result], INT);
            self.continue_if(is_failure, success);
        }
        self.builder.loc = self.shared.locate(main, main.name.span, None);
        self.builtin(Builtin::Exit, &[status], &[]);
        self.fall_into(success);
    }

    /// Returns from the function, with everything that it hands back to its caller.
    fn leave(&mut self, result: Option<Value>) {
        let mut values: Vec<_> = self
            .variant
            .changed_params(self.source)
            .into_iter()
            .map(|each| self.get(Variable::Local(each)))
            .collect();
        values.extend(result);
        values.extend(
            self.variant
                .changed_globals(self.source)
                .into_iter()
                .map(|each| self.get(Variable::Global(each))),
        );
        values.extend(self.scanned.map(|scanned| self.builder.get(scanned.total)));
        self.builder.ret(&values);
    }

    /// Gives the instructions that follow this place in the source.
    fn at(&mut self, span: Span) {
        self.builder.loc = self.shared.locate(self.source, span, self.within);
    }

    fn get(&mut self, variable: Variable) -> Value {
        if let Variable::Global(index) = variable
            && let Some(&op) = self.shared.constants.get(&index)
        {
            return self.constant(op, self.program.globals[index]);
        }
        let variable = self.variable(variable);
        self.builder.get(variable)
    }

    fn set(&mut self, variable: Variable, value: Value) {
        let variable = self.variable(variable);
        self.builder.set(variable, value);
    }

    fn variable(&mut self, variable: Variable) -> ir::Variable {
        let variable = self.variant.resolve(variable);
        let ty = self.program.type_of(self.source, variable);
        *self.variables.entry(variable).or_insert_with(|| self.builder.variable(ty))
    }

    /// A variable of the lowering's own, set to `value`.
    fn temporary(&mut self, value: Value) -> ir::Variable {
        let variable = self.builder.variable(self.builder.ty(value));
        self.builder.set(variable, value);
        variable
    }

    fn zero(&mut self, ty: Ty<'a>) -> Value {
        self.constant(Op::Zero, ty)
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Value],
        results: &[Ty<'a>],
    ) -> &'a [Value] {
        self.builder.inst(Op::Builtin(builtin), arguments, results)
    }

    /// Ends the current block with a jump to `block`, and continues there.
    fn fall_into(&mut self, block: Block) {
        self.builder.jump(block);
        self.builder.switch_to(block);
    }

    /// Goes on in a new block if `condition` holds, and else goes to `otherwise`.
    fn continue_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.block();
        self.builder.branch(condition, next, otherwise);
        self.builder.switch_to(next);
    }
}

impl<'a> Shared<'a> {
    /// The function's number in the module, which now has to hold it.
    fn func_id(&mut self, variant: Variant) -> FuncId {
        *self.ids.entry(variant).or_insert_with_key(|variant| {
            let id = self.functions.push(None);
            self.pending.push_back((id, variant.clone()));
            id
        })
    }

    fn add_function(&mut self, function: ir::Function<'a>) -> FuncId {
        self.functions.push(Some(function))
    }

    fn locate(&mut self, source: &typed::Function<'a>, span: Span, within: Option<u32>) -> Loc {
        let (function, origin) = (source.name.text, source.origin);
        self.locations.add(ir::Location { span, function, origin, inlined_at: Loc::NONE, within })
    }
}

/// The changed parameters, the result if there is one, the written globals, and perhaps the edges.
fn result_types<'a>(program: &Program<'a>, variant: &Variant) -> Vec<Ty<'a>> {
    let function = program.function(variant.id);
    let params = variant.changed_params(function).into_iter().map(|index| function.locals[index]);
    let globals = variant.changed_globals(function).into_iter().map(|index| program.globals[index]);
    let edges = variant.returns_edges(function).then_some(INT);
    params
        .chain(Some(function.result).filter(|ty| *ty != VOID))
        .chain(globals)
        .chain(edges)
        .collect()
}
