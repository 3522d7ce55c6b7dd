//! Loops and recursion in an induction: what they write gets any value that some claims allow. The
//! claims are assumed here, and the obligations to keep them are noted for later.

use rustc_hash::FxHashSet;
use slicecheck_sdk::facts::Footprint;
use slicecheck_sdk::ir::{FunctionId, LocationId, ObjectId, VariableId};
use slicecheck_smt::{State, Term};

use super::claims::{Claim, Guesses};
use super::walk::{Body, Walk};

/// A loop that all executions leave together, within so many iterations, is unrolled.
const SHORT: u32 = 40;

/// A claim about a loop's head, or about a function's entry or exit.
pub(super) type Hypothesis = (LocationId, Claim);

/// What the walks of an induction have learnt about the program.
pub(super) struct Hypotheses {
    guesses: Guesses,
    pub refuted: FxHashSet<Hypothesis>,
    long_loops: FxHashSet<LocationId>,
}

impl Hypotheses {
    pub fn new(guesses: Guesses) -> Self {
        Hypotheses { guesses, refuted: FxHashSet::default(), long_loops: FxHashSet::default() }
    }
}

pub(super) struct Obligation {
    pub hypothesis: Hypothesis,
    /// The condition under which an execution breaks it.
    pub breach: Term,
}

/// The claims about one place, and the earlier state that they refer to.
#[derive(Clone)]
struct Claims {
    place: LocationId,
    claims: Vec<Claim>,
    origin: State,
}

/// What is taken to hold of the calls of a function within one of its activations.
#[derive(Clone)]
pub(super) struct Summary {
    function: FunctionId,
    requires: Claims,
}

impl Walk<'_, '_> {
    /// Takes all states through a loop. An execution's last `bound + 1` iterations either come at
    /// once, or start in a state that the claims allow, and all but the last end at the head.
    pub fn sum_up_loop(&mut self, body: &mut Body, head: LocationId) -> Option<()> {
        if self.unroll_if_short(body, head)? {
            return Some(());
        }
        // The first iteration is often special, and shows how the variables move.
        let first = self.take(body, head);
        first.clone().into_iter().for_each(|state| body.add(head, state));
        self.iterate(body, head)?;
        let Some(mut state) = self.take(body, head) else { return Some(()) };
        let (prepared, encoder) = (self.inquiry.prepared, &mut self.inquiry.encoder);
        let writes = self.loops.writes(prepared, head);
        let guesses = &self.hypotheses.as_ref()?.guesses;
        let invariants = guesses.invariants(encoder, &writes, first.as_ref(), &state);
        let claims = self.claims(head, invariants, &state);
        self.oblige(&claims, &mut state);
        for _ in 0..self.bound {
            let Some(next) = self.once_more(body, head, state)? else { return Some(()) };
            state = next;
            self.oblige(&claims, &mut state);
        }
        self.forget(&mut state, &writes);
        self.assume(&claims, &mut state);
        for _ in 0..self.bound {
            let suspects = self.met.suspects.len();
            let next = self.once_more(&mut body.emptied(), head, state)?;
            self.met.suspects.truncate(suspects);
            let Some(next) = next else { return Some(()) };
            state = next;
            self.assume(&claims, &mut state);
        }
        if let Some(mut state) = self.once_more(body, head, state)? {
            self.oblige(&claims, &mut state);
        }
        Some(())
    }

    /// The state at a loop's head after one more iteration, if any gets there.
    fn once_more(
        &mut self,
        body: &mut Body,
        head: LocationId,
        state: State,
    ) -> Option<Option<State>> {
        body.add(head, state);
        self.iterate(body, head)?;
        Some(self.take(body, head))
    }

    /// Says whether it did.
    fn unroll_if_short(&mut self, body: &mut Body, head: LocationId) -> Option<bool> {
        if self.hypotheses.as_ref()?.long_loops.contains(&head) {
            return Some(false);
        }
        let (before, suspects, obligations) =
            (body.clone(), self.met.suspects.len(), self.met.obligations.len());
        for _ in 0..SHORT {
            let has_left = self.iterate(body, head)?;
            if !body.is_waiting_at(head) {
                return Some(true);
            } else if has_left {
                break;
            }
        }
        *body = before;
        self.met.suspects.truncate(suspects);
        self.met.obligations.truncate(obligations);
        self.hypotheses.as_mut()?.long_loops.insert(head);
        Some(false)
    }

    /// The state at the exit of a recursive function, from that at its entry. The outermost such
    /// call checks the body once for all the activations below it.
    pub fn sum_up_call(&mut self, function: FunctionId, mut state: State) -> Option<State> {
        let prepared = self.inquiry.prepared;
        let summary = match self.summaries.iter().find(|it| it.function == function) {
            Some(summary) => summary.clone(),
            None => self.check_body(function, &state)?,
        };
        self.oblige(&summary.requires, &mut state);
        let ensures = self.ensures(function, &state)?;
        self.forget(&mut state, &prepared.facts.function(function).writes);
        self.forget_variables(&mut state, prepared.program[function].results.iter().copied());
        self.assume(&ensures, &mut state);
        Some(state)
    }

    fn check_body(&mut self, function: FunctionId, entry: &State) -> Option<Summary> {
        let (program, facts) = (&self.inquiry.prepared.program, &self.inquiry.prepared.facts);
        let guessed = self.hypotheses.as_ref()?.guesses.preconditions(program, function);
        let summary =
            Summary { function, requires: self.claims(program[function].entry, guessed, entry) };
        let mut state = entry.clone();
        self.forget(&mut state, &facts.function(function).writes);
        self.forget_variables(&mut state, program[function].parameters.iter().copied());
        self.assume(&summary.requires, &mut state);
        let ensures = self.ensures(function, &state)?;
        self.summaries.push(summary);
        // Every return matters here, whatever follows it.
        if let Some(mut exit) = self.function(function, state, 0)? {
            self.oblige(&ensures, &mut exit);
        }
        self.summaries.pop()
    }

    fn ensures(&self, function: FunctionId, entry: &State) -> Option<Claims> {
        let program = &self.inquiry.prepared.program;
        let guessed = self.hypotheses.as_ref()?.guesses.postconditions(program, function);
        Some(self.claims(program[function].exit, guessed, entry))
    }

    fn claims(&self, place: LocationId, mut claims: Vec<Claim>, origin: &State) -> Claims {
        let hypotheses = self.hypotheses.as_ref();
        claims.retain(|&claim| hypotheses.is_some_and(|it| !it.refuted.contains(&(place, claim))));
        Claims { place, claims, origin: origin.clone() }
    }

    fn oblige(&mut self, Claims { place, claims, origin }: &Claims, state: &mut State) {
        let encoder = &mut self.inquiry.encoder;
        for &claim in claims {
            let holds = claim.condition(encoder, origin, state);
            let (guard, fails) = (encoder.guard(state.path()), encoder.terms.not(holds));
            let breach = encoder.terms.and(guard, fails);
            self.met.obligations.push(Obligation { hypothesis: (*place, claim), breach });
        }
    }

    fn assume(&mut self, Claims { claims, origin, .. }: &Claims, state: &mut State) {
        let encoder = &mut self.inquiry.encoder;
        claims.iter().for_each(|claim| claim.restore(origin, state));
        for claim in claims {
            let holds = claim.condition(encoder, origin, state);
            encoder.assume(state, holds);
        }
    }

    fn forget(&mut self, state: &mut State, writes: &Footprint) {
        self.met.is_summed_up = true;
        self.forget_variables(state, writes.variables.iter().map(VariableId::new));
        let encoder = &mut self.inquiry.encoder;
        writes
            .objects
            .iter()
            .for_each(|object| encoder.forget_object(state, ObjectId::new(object)));
        if writes.outside {
            encoder.forget_outside(state);
        }
    }

    fn forget_variables(&mut self, state: &mut State, variables: impl Iterator<Item = VariableId>) {
        for variable in variables {
            let bits = self.inquiry.prepared.program[variable].ty.bits;
            state.set(variable, self.inquiry.encoder.terms.wild(bits));
        }
    }
}
