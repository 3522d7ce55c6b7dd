//! Checking that an abstraction covers every execution: from each of its states, every way to the
//! next cut point must end in one of the state's successors. The graph only says what to prove.

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{
    BinaryOp, EdgeId, ExprId, ExprKind, Formula, FunctionId, LocationId, ObjectId, Op, UnaryOp,
    VariableId, is_fixed,
};
use slicecheck_smt::{Leaf, Node, State, Term};

use super::Certificate;
use super::prover::{Checked, Frontier, Prover};
use crate::engine::{AbstractState, Abstraction, Control};
use crate::program::Prepared;

/// The terms of earlier steps are dropped when they take this many bytes.
const MOST_BYTES: usize = 64 << 20;

struct Checker<'p> {
    abstraction: &'p Abstraction,
    prover: Prover<'p>,
    /// By activation: its states at the function's exit.
    exits: FxHashMap<u32, Vec<&'p AbstractState>>,
    /// The variables that some edge sets.
    assigned: BitSet,
}

/// If it is accepted, no execution reaches the [`Abstraction::excluded_targets`].
pub fn check_abstraction(abstraction: &Abstraction, control: &Control) -> Certificate {
    let (states, domains) = (abstraction.states.len(), abstraction.domains.join(" × "));
    let way = format!("every step from the {states} states of the abstraction ({domains}) holds");
    Checker::new(abstraction, control).check().err().unwrap_or(Certificate::Accepted(way))
}

impl<'p> Checker<'p> {
    fn new(abstraction: &'p Abstraction, control: &'p Control) -> Self {
        let program = &abstraction.prepared.program;
        let mut exits = FxHashMap::<_, Vec<_>>::default();
        for state in &abstraction.states {
            if state.location == program[program[state.location].function].exit {
                exits.entry(state.activation).or_default().push(state);
            }
        }
        let written = program.edges.iter().flat_map(|edge| edge.op.written_variables());
        let assigned = written.map(|variable| variable.index()).collect();
        Checker {
            abstraction,
            prover: Prover::new(&abstraction.prepared, control),
            exits,
            assigned,
        }
    }

    fn check(&mut self) -> Checked<()> {
        let Abstraction { prepared: Prepared { program, facts, .. }, states, .. } =
            self.abstraction;
        let start = program[program.start].entry;
        if states.first().is_none_or(|first| first.location != start) {
            return Err(Certificate::Rejected("it has no state at the program's start".to_owned()));
        }
        for from in states {
            self.prover.proceed()?;
            if self.prover.encoder.footprint() > MOST_BYTES {
                self.prover.reset();
            }
            let mut state = self.prover.encoder.initial();
            if from.location != start {
                state = self.prover.encoder.arbitrary();
                self.assume(&mut state, from, |_| true);
            }
            match facts.outgoing(from.location).first().map(|&edge| (edge, &program[edge].op)) {
                None | Some((_, Op::Reach { .. } | Op::Unsupported { .. })) => {}
                Some((edge, &Op::Call { function, .. })) => {
                    self.call(from, state, edge, function)?
                }
                Some(_) => self.region(from, &state)?,
            }
        }
        Ok(())
    }

    /// All paths up to the next cut points.
    fn region(&mut self, from: &AbstractState, state: &State) -> Checked<()> {
        let Prepared { program, facts, .. } = self.prover.prepared;
        let (mut inside, mut ends) = (Frontier::default(), Frontier::default());
        let mut next = Some((from.location, state.clone()));
        while let Some((location, state)) = next {
            for (to, state) in self.prover.advance(location, &state) {
                if facts.is_cut_point(program, to) { &mut ends } else { &mut inside }
                    .add(to, state);
            }
            next = inside.take(&mut self.prover.encoder);
        }
        while let Some((end, mut state)) = ends.take(&mut self.prover.encoder) {
            self.require(&mut state, &[from], end)?;
        }
        Ok(())
    }

    /// The way into the callee, and the way back from each exit that it has for such an entry.
    fn call(
        &mut self,
        from: &AbstractState,
        mut state: State,
        call: EdgeId,
        callee: FunctionId,
    ) -> Checked<()> {
        let program = &self.prover.prepared.program;
        let frame = self.prover.encoder.enter(&mut state, call);
        self.require(&mut state, &[from], program[callee].entry)?;
        let entries = self.successors(from, program[callee].entry);
        let exits: Vec<&AbstractState> =
            entries.flat_map(|it| self.exits.get(&it.activation)).flatten().copied().collect();
        let changed = self.forget_effects(&mut state, callee);
        for exit in exits {
            let mut state = state.clone();
            self.assume(&mut state, exit, |variable| changed.contains(variable.index()));
            self.prover.encoder.leave(&mut state, &frame);
            if self.prover.matters(program[call].to, &state) {
                self.require(&mut state, &[from, exit], program[call].to)?;
            }
        }
        Ok(())
    }

    /// Gives any value to all that a function may write, and returns the variables among that.
    fn forget_effects(&mut self, state: &mut State, function: FunctionId) -> BitSet {
        let (Prepared { program, facts, .. }, encoder) =
            (self.prover.prepared, &mut self.prover.encoder);
        let (locals, writes) = (&facts.function(function).locals, &facts.function(function).writes);
        let assigned = locals.iter().map(|it| it.index()).filter(|&it| self.assigned.contains(it));
        let changed: BitSet = assigned.chain(writes.variables.iter()).collect();
        for variable in changed.iter().map(VariableId::new) {
            state.set(variable, encoder.terms.wild(program[variable].ty.bits));
        }
        for object in writes.objects.iter().chain(facts.escaped.iter().filter(|_| writes.outside)) {
            encoder.forget_object(state, ObjectId::new(object));
        }
        if writes.outside {
            encoder.forget_outside(state);
        }
        changed
    }

    /// Narrows a state to an abstract one. Variables that are free so far, and that it gives one
    /// value, are set to that, so that most conditions fold without the solver.
    fn assume(
        &mut self,
        state: &mut State,
        to: &AbstractState,
        is_free: impl Fn(VariableId) -> bool,
    ) {
        for formula in self.abstraction.formulas_of(to) {
            for (variable, value) in formula.conjuncts.iter().filter_map(|&it| binding(formula, it))
            {
                if is_free(variable) {
                    let value = self.prover.encoder.value_in(state, formula, value);
                    state.set(variable, value);
                }
            }
        }
        let holds = self.holds(state, to);
        self.prover.encoder.assume(state, holds);
    }

    fn holds(&mut self, state: &mut State, claim: &AbstractState) -> Term {
        let (encoder, mut all) = (&mut self.prover.encoder, Term::TRUE);
        for formula in self.abstraction.formulas_of(claim) {
            for &conjunct in &formula.conjuncts {
                let holds = encoder.value_in(state, formula, conjunct);
                all = encoder.terms.and(all, holds);
                if all == Term::FALSE {
                    return all;
                }
            }
        }
        all
    }

    /// Those at a location: any at a function's entry, and otherwise those of the same activation.
    fn successors(
        &self,
        from: &AbstractState,
        location: LocationId,
    ) -> impl Iterator<Item = &'p AbstractState> {
        let Abstraction { prepared: Prepared { program, .. }, states, .. } = self.abstraction;
        let is_entry = location == program[program[location].function].entry;
        let all = from.successors.iter().map(|&index| &states[index as usize]);
        all.filter(move |to| {
            to.location == location && (is_entry || to.activation == from.activation)
        })
    }

    /// Proves that a state, which was derived from `premises`, lies within the first one's
    /// successors at a location.
    fn require(
        &mut self,
        state: &mut State,
        premises: &[&AbstractState],
        at: LocationId,
    ) -> Checked<()> {
        let mut covered = Term::FALSE;
        for successor in self.successors(premises[0], at).collect::<Vec<_>>() {
            let holds = self.holds(state, successor);
            covered = self.prover.encoder.terms.or(covered, holds);
        }
        let escapes = self.prover.encoder.terms.not(covered);
        if !self.prover.is_possible(state, escapes)? {
            return Ok(());
        }
        let (from, to) = (self.prover.show(premises[0].location), self.prover.show(at));
        let mut formulas = premises.iter().flat_map(|it| self.abstraction.formulas_of(it));
        let doubt = if formulas.any(|formula| formula.is_partial) {
            "knowledge that formulas can't state"
        } else if self.speaks_of_memory(state, escapes) {
            "knowledge about memory that the checker lacks"
        } else {
            let flaw = format!("the way from {from} to {to} leaves the abstraction");
            return Err(Certificate::Rejected(flaw));
        };
        Err(Certificate::Unchecked(format!("the step from {from} to {to} may rest on {doubt}")))
    }

    /// An arbitrary state allows for more aliasing than a program has, so a step that fails over
    /// memory or addresses may be right all the same.
    fn speaks_of_memory(&self, state: &State, condition: Term) -> bool {
        let encoder = &self.prover.encoder;
        let cone = encoder.terms.cone(&[encoder.guard(state.path()), condition]);
        cone.into_iter().any(|term| {
            matches!(encoder.terms.node(term), Node::Leaf(Leaf::Read(..) | Leaf::Base(_)))
        })
    }
}

/// The variable and the value of a condition that gives a variable fixed bits.
fn binding(formula: &Formula, condition: ExprId) -> Option<(VariableId, ExprId)> {
    let expr = |id: ExprId| formula.exprs[id.index()];
    let ExprKind::Binary(BinaryOp::Eq, subject, value) = expr(condition).kind else { return None };
    let bare = match expr(subject).kind {
        ExprKind::Unary(UnaryOp::Reinterpret, inner) => inner,
        _ => subject,
    };
    let ExprKind::Variable(variable) = expr(bare).kind else { return None };
    // Equal floats may differ in their bits.
    (!expr(subject).ty.is_float() && is_fixed(&formula.exprs, value)).then_some((variable, value))
}
