//! One pass over the program that encodes all its paths. Calls are inlined, and the locations of a
//! function are visited in order, so that all states that meet at one can be merged.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use slicecheck_sdk::ir::{EdgeId, FunctionId, LocationId, Op};
use slicecheck_smt::{Path, State, Term};

use super::loops::Loops;
use super::summaries::{Hypotheses, Obligation, Summary};
use crate::engine::confirm::{Inquiry, Suspect};
use crate::program::{Distances, Prepared};

/// Iterations and calls that no input decides do not count towards the bound, as long as the walk
/// has taken fewer steps than this times the bound's square.
const FREE_STEPS: u64 = 3000;
/// The walk recurses as the program does.
const MOST_CALLS: usize = 20_000;

/// What a walk has met.
#[derive(Default)]
pub(super) struct Unrolled {
    pub suspects: Vec<Suspect>,
    /// The states that were not followed further.
    pub cut_off: Vec<State>,
    /// What must hold for the summaries to be right.
    pub obligations: Vec<Obligation>,
    /// Whether a loop or a recursion was summed up.
    pub is_summed_up: bool,
}

/// Its methods give `None` when time or memory has run out.
pub(super) struct Walk<'w, 'p> {
    pub inquiry: &'w mut Inquiry<'p>,
    pub loops: &'w Loops,
    pub bound: u32,
    /// Present in an induction.
    pub hypotheses: Option<&'w mut Hypotheses>,
    pub met: Unrolled,
    /// The recursive functions whose bodies are being checked against their summaries.
    pub summaries: Vec<Summary>,
    recursions: Vec<Recursion>,
    steps: u64,
}

/// An activation of a recursive function.
struct Recursion {
    function: FunctionId,
    path: Path,
    /// How many of the function's activations before it count towards the bound.
    depth: u32,
}

/// The states of one activation that wait at its locations.
#[derive(Clone)]
pub(super) struct Body {
    pending: BTreeMap<LocationId, Vec<State>>,
    returning: Vec<State>,
    /// The highest location that a state has moved to in the current iteration of a loop.
    farthest: LocationId,
    /// The distance to a target once it has returned.
    after_return: u32,
}

impl Body {
    fn new(after_return: u32) -> Self {
        let (pending, returning, farthest) = Default::default();
        Body { pending, returning, farthest, after_return }
    }

    /// The same activation without states.
    pub fn emptied(&self) -> Self {
        Body::new(self.after_return)
    }

    pub fn add(&mut self, location: LocationId, state: State) {
        self.pending.entry(location).or_default().push(state);
    }

    /// Whether a target can follow a location.
    fn is_hopeful(&self, prepared: &Prepared, location: LocationId) -> bool {
        prepared.distances.to_target(location, self.after_return) != Distances::NEVER
    }

    pub fn is_waiting_at(&self, location: LocationId) -> bool {
        self.pending.contains_key(&location)
    }
}

impl<'w, 'p> Walk<'w, 'p> {
    pub fn new(
        inquiry: &'w mut Inquiry<'p>,
        loops: &'w Loops,
        bound: u32,
        hypotheses: Option<&'w mut Hypotheses>,
    ) -> Self {
        inquiry.encoder.spell_out_short_arrays();
        let (met, summaries, recursions, steps) = Default::default();
        Walk { inquiry, loops, bound, hypotheses, met, summaries, recursions, steps }
    }

    /// Walks the whole program.
    pub fn finish(mut self) -> Option<Unrolled> {
        let (start, state) = (self.inquiry.prepared.program.start, self.inquiry.encoder.initial());
        self.function(start, state, Distances::NEVER)?;
        self.inquiry.pace.count_states(self.steps as usize);
        Some(self.met)
    }

    /// The state at a function's exit, if any gets there.
    pub fn function(
        &mut self,
        function: FunctionId,
        state: State,
        after_return: u32,
    ) -> Option<Option<State>> {
        let mut body = Body::new(after_return);
        self.post(&mut body, self.inquiry.prepared.program[function].entry, state);
        self.sweep(&mut body, LocationId(0)..=LocationId(u32::MAX), None)?;
        Some(self.inquiry.encoder.merge_all(body.returning))
    }

    /// Goes on until no state waits within `range`, which is the body of the loop `scope`.
    fn sweep(
        &mut self,
        body: &mut Body,
        range: RangeInclusive<LocationId>,
        scope: Option<LocationId>,
    ) -> Option<()> {
        while let Some((&first, _)) =
            body.pending.range(range.clone()).find(|it| Some(*it.0) != scope)
        {
            let next = self.loops.outermost(first, scope);
            if !self.inquiry.prepared.facts.is_loop_head(next) {
                self.visit(body, next)?;
            } else if self.hypotheses.is_some() {
                self.sum_up_loop(body, next)?;
            } else {
                self.unroll(body, next)?;
            }
        }
        Some(())
    }

    fn unroll(&mut self, body: &mut Body, head: LocationId) -> Option<()> {
        let mut iterations = 0;
        while iterations <= self.bound {
            let suspects = self.met.suspects.len();
            let has_left = self.iterate(body, head)?;
            if !body.is_waiting_at(head) {
                return Some(());
            }
            iterations +=
                u32::from(has_left || self.met.suspects.len() > suspects || !self.has_free_steps());
        }
        self.met.cut_off.extend(body.pending.remove(&head).unwrap_or_default());
        Some(())
    }

    /// Takes the states in a loop back to its head or out of it, and says whether any has left.
    pub fn iterate(&mut self, body: &mut Body, head: LocationId) -> Option<bool> {
        let (extent, before) = (self.loops.extent(head), std::mem::take(&mut body.farthest));
        self.visit(body, head)?;
        self.sweep(body, extent.clone(), Some(head))?;
        let has_left = body.farthest > *extent.end();
        body.farthest = body.farthest.max(before);
        Some(has_left)
    }

    /// The states at a location as one.
    pub fn take(&mut self, body: &mut Body, location: LocationId) -> Option<State> {
        self.inquiry.encoder.merge_all(body.pending.remove(&location)?)
    }

    /// Moves the states at a location over its edges.
    fn visit(&mut self, body: &mut Body, location: LocationId) -> Option<()> {
        let prepared = self.inquiry.prepared;
        let Some(mut state) = self.take(body, location) else { return Some(()) };
        self.steps += 1;
        if self.steps.is_multiple_of(256)
            && (self.inquiry.pace.proceed().is_err() || self.inquiry.is_full())
        {
            return None;
        }
        let mut open =
            self.inquiry.encoder.conditions(&mut state, prepared.facts.outgoing(location));
        open.retain(|(edge, it)| {
            *it == Term::TRUE || body.is_hopeful(prepared, prepared.program[*edge].to)
        });
        let Some(last) = open.pop() else { return Some(()) };
        // Where the state parts for good, what it learns is not undone by a merge.
        if open.is_empty() && last.1 != Term::TRUE {
            self.inquiry.encoder.specialise(&mut state, last.1);
        }
        for (edge, condition) in open {
            self.cross(body, state.clone(), edge, condition)?;
        }
        self.cross(body, state, last.0, last.1)
    }

    fn cross(
        &mut self,
        body: &mut Body,
        mut state: State,
        edge: EdgeId,
        condition: Term,
    ) -> Option<()> {
        let prepared = self.inquiry.prepared;
        let to = prepared.program[edge].to;
        match prepared.program[edge].op {
            Op::Reach { .. } | Op::Unsupported { .. } => {
                self.met.suspects.push(Suspect { state, edge, steps: self.steps });
            }
            Op::Call { function, .. } => {
                let frame = self.inquiry.encoder.enter(&mut state, edge);
                let after_return = prepared.distances.to_target(to, body.after_return);
                if let Some(mut state) = self.call(function, state, after_return)? {
                    self.inquiry.encoder.leave(&mut state, &frame);
                    self.steps += 1;
                    self.post(body, to, state);
                }
            }
            _ => {
                self.inquiry.encoder.apply_if(&mut state, edge, condition);
                self.post(body, to, state);
            }
        }
        Some(())
    }

    /// As [`Walk::function`], within the bound on recursion.
    fn call(
        &mut self,
        function: FunctionId,
        state: State,
        after_return: u32,
    ) -> Option<Option<State>> {
        if !self.inquiry.prepared.facts.function(function).recursive {
            return self.function(function, state, after_return);
        }
        let (path, is_induction) = (state.path(), self.hypotheses.is_some());
        let depth = self.recursions.iter().rfind(|it| it.function == function).map_or(0, |outer| {
            outer.depth + u32::from(is_induction || outer.path != path || !self.has_free_steps())
        });
        if is_induction && depth > self.bound.min(1) {
            return self.sum_up_call(function, state).map(Some);
        } else if depth > self.bound || self.recursions.len() > MOST_CALLS {
            self.met.cut_off.push(state);
            return Some(None);
        }
        self.recursions.push(Recursion { function, path, depth });
        let returned = self.function(function, state, after_return);
        self.recursions.pop();
        returned
    }

    /// Lets a state wait at a location, unless no target can follow.
    fn post(&mut self, body: &mut Body, location: LocationId, state: State) {
        let prepared = self.inquiry.prepared;
        if state.is_dead() || !body.is_hopeful(prepared, location) {
            return;
        }
        if prepared.program[prepared.program[location].function].exit == location {
            body.farthest = LocationId(u32::MAX);
            body.returning.push(state);
        } else {
            body.farthest = body.farthest.max(location);
            body.add(location, state);
        }
    }

    fn has_free_steps(&self) -> bool {
        self.steps < FREE_STEPS.saturating_mul(u64::from(self.bound).pow(2))
    }
}
