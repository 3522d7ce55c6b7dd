//! What both checks need: running edges on symbolic states, and asking the solver.

use std::collections::BTreeMap;
use std::time::Duration;

use slicecheck_sdk::ir::LocationId;
use slicecheck_smt::{Answer, Encoder, Fidelity, Solver, State, Term};

use super::Certificate;
use crate::engine::Control;
use crate::program::Prepared;

/// A check goes on as long as it has nothing to say against the proof.
pub(super) type Checked<T> = Result<T, Certificate>;

pub(super) struct Prover<'p> {
    pub prepared: &'p Prepared,
    pub encoder: Encoder<'p>,
    solver: Solver<'p>,
    control: &'p Control,
}

/// The states of one activation, by the locations where they wait.
#[derive(Default)]
pub(super) struct Frontier(BTreeMap<LocationId, Vec<State>>);

impl Frontier {
    pub fn add(&mut self, location: LocationId, state: State) {
        self.0.entry(location).or_default().push(state);
    }

    /// The states at the first location, as one. Only the edges into loop heads lead backwards, so
    /// all that can meet there have arrived.
    pub fn take(&mut self, encoder: &mut Encoder) -> Option<(LocationId, State)> {
        let (location, states) = self.0.pop_first()?;
        Some((location, encoder.merge_all(states)?))
    }

    /// The latest state at the last location, so that one path is followed as far as it goes.
    pub fn take_one(&mut self) -> Option<(LocationId, State)> {
        let (location, mut states) = self.0.pop_last()?;
        let state = states.pop()?;
        self.0.extend((!states.is_empty()).then_some((location, states)));
        Some((location, state))
    }
}

impl<'p> Prover<'p> {
    pub fn new(prepared: &'p Prepared, control: &'p Control) -> Self {
        let encoder = Encoder::new(&prepared.program, &prepared.facts, Fidelity::Exact);
        let solver = Solver::until(|| control.stopped().is_some()).with_integers().with_z3_only();
        Prover { prepared, encoder, solver, control }
    }

    /// Starts afresh. No earlier state or term may be used again.
    pub fn reset(&mut self) {
        *self = Prover::new(self.prepared, self.control);
    }

    pub fn proceed(&self) -> Checked<()> {
        self.control.stopped().map_or(Ok(()), |why| Err(Certificate::Unchecked(why.to_string())))
    }

    /// Whether a state at this location stands for any execution that may get to a target.
    pub fn matters(&self, location: LocationId, state: &State) -> bool {
        !state.is_dead() && self.prepared.facts.hopeful.contains(location.index())
    }

    /// Takes the edges of a location, of which none is a call.
    pub fn advance(&mut self, from: LocationId, state: &State) -> Vec<(LocationId, State)> {
        let mut successors = Vec::new();
        for &edge in self.prepared.facts.outgoing(from) {
            let (to, mut next) = (self.prepared.program[edge].to, state.clone());
            self.encoder.apply(&mut next, edge);
            if self.matters(to, &next) {
                successors.push((to, next));
            }
        }
        successors
    }

    /// Whether `condition` holds in some execution that a state stands for.
    pub fn is_possible(&mut self, state: &State, condition: Term) -> Checked<bool> {
        self.proceed()?;
        let conditions = [self.encoder.guard(state.path()), condition];
        if conditions.contains(&Term::FALSE) {
            return Ok(false);
        }
        let limit = self.control.remaining().unwrap_or(Duration::from_secs(u32::MAX.into()));
        match self.solver.solve(&mut self.encoder.terms, &conditions, limit) {
            Answer::Sat(_) => Ok(true),
            Answer::Unsat => Ok(false),
            Answer::Unknown => {
                self.proceed()?;
                Err(Certificate::Unchecked("the solver gave up".to_owned()))
            }
        }
    }

    /// A location as `file:line:column`, or else by its function.
    pub fn show(&self, location: LocationId) -> String {
        let Prepared { program, facts, .. } = self.prepared;
        let edges = facts.outgoing(location).iter().chain(facts.incoming(location));
        match edges.map(|&edge| program[edge].position).find(|position| position.is_in_source()) {
            Some(position) => program.show_position(position),
            None => format!("a point in `{}`", program[program[location].function].name),
        }
    }
}
