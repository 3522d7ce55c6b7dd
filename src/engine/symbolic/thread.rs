//! A symbolic state with its place in the program.

use std::rc::Rc;

use slicecheck_sdk::ir::{EdgeId, LocationId, Program, Step};
use slicecheck_smt::{Encoder, Frame, State, Term};
use smallvec::{SmallVec, smallvec};

use crate::engine::confirm::Inquiry;
use crate::program::{Distances, Prepared};

/// Dropping a stack recurses.
const MOST_CALLS: u32 = 200_000;

#[derive(Clone)]
pub(super) struct Thread {
    pub location: LocationId,
    pub state: State,
    pub steps: u64,
    stack: Option<Rc<Activation>>,
    /// The number of loop heads passed, and how it was when that was last a power of two.
    laps: u64,
    earlier: Option<Rc<Thread>>,
}

struct Activation {
    frame: Frame,
    /// The distance to a target once it has returned.
    after_return: u32,
    depth: u32,
    caller: Option<Rc<Activation>>,
}

impl Thread {
    pub fn start(inquiry: &Inquiry) -> Self {
        let program = &inquiry.prepared.program;
        let (location, state) = (program[program.start].entry, inquiry.encoder.initial());
        Thread { location, state, steps: 0, stack: None, laps: 0, earlier: None }
    }

    /// The edges that may be taken here and may lead to a target, with their conditions.
    pub fn open_edges(
        &mut self,
        prepared: &Prepared,
        encoder: &mut Encoder,
        edges: &[EdgeId],
    ) -> SmallVec<[(EdgeId, Term); 2]> {
        let mut open = encoder.conditions(&mut self.state, edges);
        if let [(_, a), (_, b)] = *open
            && !a.is_constant()
            && encoder.terms.not(a) == b
            && let Some(index) =
                [a, b].iter().position(|&it| encoder.is_known(self.state.path(), it))
        {
            open = smallvec![(open[index].0, Term::TRUE)];
        }
        open.retain(|(edge, _)| {
            self.distance(prepared, prepared.program[*edge].to) != Distances::NEVER
        });
        open
    }

    /// Takes an edge that is not a call, and whose condition is at hand.
    #[inline]
    pub fn take(
        &mut self,
        program: &Program,
        encoder: &mut Encoder,
        edge: EdgeId,
        condition: Term,
    ) {
        encoder.apply_if(&mut self.state, edge, condition);
        self.move_to(program[edge].to);
    }

    /// To be asked at each loop head: whether it has been here with these values. Its path has only
    /// grown since, so all that can follow now could follow then. This is Brent's cycle detection.
    pub fn is_in_a_rut(&mut self) -> bool {
        let stack = |thread: &Thread| thread.stack.as_ref().map(Rc::as_ptr);
        let is_repeat = self.earlier.as_deref().is_some_and(|earlier| {
            (earlier.location, stack(earlier)) == (self.location, stack(self))
                && self.state.has_values_of(&earlier.state)
        });
        self.laps += 1;
        if self.laps.is_power_of_two() {
            self.earlier = None;
            self.earlier = Some(Rc::new(self.clone()));
        }
        is_repeat
    }

    pub fn is_hopeless(&self, prepared: &Prepared) -> bool {
        self.distance(prepared, self.location) == Distances::NEVER
    }

    pub fn is_too_deep(&self) -> bool {
        self.stack.as_ref().is_some_and(|top| top.depth >= MOST_CALLS)
    }

    pub fn call(&mut self, prepared: &Prepared, encoder: &mut Encoder, call: EdgeId) {
        self.stack = Some(Rc::new(Activation {
            frame: encoder.enter(&mut self.state, call),
            after_return: self.distance(prepared, prepared.program[call].to),
            depth: self.stack.as_ref().map_or(1, |top| top.depth + 1),
            caller: self.stack.take(),
        }));
        self.move_to(prepared.program.location_after(Step::Take(call)));
    }

    /// Returns from a location without edges; `None` if the execution ends there.
    pub fn leave(&mut self, program: &Program, encoder: &mut Encoder) -> Option<()> {
        let is_exit = program[program[self.location].function].exit == self.location;
        let top = self.stack.take().filter(|_| is_exit)?;
        encoder.leave(&mut self.state, &top.frame);
        self.stack = top.caller.clone();
        self.move_to(program[top.frame.call()].to);
        Some(())
    }

    fn distance(&self, prepared: &Prepared, from: LocationId) -> u32 {
        let after_return = self.stack.as_ref().map_or(Distances::NEVER, |top| top.after_return);
        prepared.distances.to_target(from, after_return)
    }

    fn move_to(&mut self, location: LocationId) {
        self.location = location;
        self.steps += 1;
    }
}
