//! The interface between the engine and an abstract domain.

use std::hash::Hash;
use std::time::Duration;

use crate::facts::Facts;
use crate::ir::{EdgeId, Formula, LocationId, Program, Step, Symbol};
use crate::list::List;

/// What a domain is started on. It lives as long as the domain does.
#[derive(Clone, Copy)]
pub struct Task<'p> {
    /// The program.
    pub program: &'p Program,
    /// What is known about it.
    pub facts: &'p Facts,
    /// Whether what is learnt applies only at the locations where the interpolants had it, and not
    /// wherever its variables are in scope.
    pub local_precision: bool,
    /// How long the next solver call may take. Zero once the run is stopped; a domain then returns
    /// any sound answer at once. Calling it also lets other strategies have their turn.
    pub time_left: &'p dyn Fn() -> Duration,
    /// Whether the run is stopped. Any thread may ask, so as to interrupt a solver.
    pub is_stopped: &'p (dyn Fn() -> bool + Sync),
}

/// Several paths between two locations, without loops and calls.
///
/// The nodes are numbered from 0, where all paths start, and every arc leads to a higher number.
/// The arcs are sorted by where they lead, and all paths end where the last arc does. A block has
/// at least one arc.
pub type Block = [Arc];

/// One edge within a [`Block`].
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arc {
    /// The node that it leaves.
    pub from: u32,
    /// The node that it enters.
    pub to: u32,
    /// What it does.
    pub edge: EdgeId,
}

/// Where a straight run of edges leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Successor<State> {
    /// No execution gets through.
    None,
    /// To the state that it started from.
    Same,
    /// To this state.
    Changed(State),
}

/// What the interpolants of a sliced prefix are about.
#[repr(C)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sketch {
    /// The variables and cells that they mention.
    pub symbols: List<Symbol>,
    /// The index of the first step after which the interpolant is not trivial.
    pub pivot: u32,
    /// The number of steps after which it is not trivial.
    pub width: u32,
    /// Whether the contradiction rests on non-linear arithmetic.
    pub nonlinear: bool,
    /// Whether the precision has all of it already, so that learning it would change nothing.
    pub known: bool,
}

/// An abstract domain with a precision that refinement extends.
///
/// The engine stores states at *cut points* only: loop heads, call sites, the locations after
/// calls, function entries and exits, and the locations before `Reach` and `Unsupported` edges. It
/// explores a function once for each state that [`Domain::enter`] yields, and shares the result
/// among the callers.
///
/// A state must stand for every execution that can be where it is. A domain that is in doubt, or
/// out of time, forgets; it never answers that nothing gets through.
pub trait Domain<'p> {
    /// A set of concrete states. Equal states must mean equal sets.
    type State: Clone + Eq + Hash;

    /// Whether the domain takes all paths between two cut points at once, in [`Domain::cross`],
    /// and not one run of edges at a time, in [`Domain::post`].
    const LARGE_BLOCKS: bool = false;

    /// Starts with the empty precision. This is called for every task, so it should cost little.
    fn new(task: Task<'p>) -> Self;

    /// The state at the entry of the program's start function. Asking for it begins a new
    /// exploration from scratch: no earlier state is used again.
    fn initial(&mut self) -> Self::State;

    /// Runs consecutive edges, none of them a call.
    fn post(&mut self, _state: &Self::State, _edges: &[EdgeId]) -> Successor<Self::State> {
        unimplemented!("a domain without large blocks defines `post`")
    }

    /// States that together stand for all that can be at the end of a block.
    fn cross(&mut self, _state: &Self::State, _block: &Block) -> Vec<Self::State> {
        unimplemented!("a domain with large blocks defines `cross`")
    }

    /// The edges of one path through a block that leads from `state` to `end`, which
    /// [`Domain::cross`] gave. Empty if none is found; the engine then takes any.
    fn trace(&mut self, _state: &Self::State, _block: &Block, _end: &Self::State) -> Vec<EdgeId> {
        Vec::new()
    }

    /// The state at the callee's entry. The less it keeps of the caller's, the more it is shared.
    fn enter(&mut self, caller: &Self::State, call: EdgeId) -> Self::State;

    /// The state after a call, from the one before it and one at the callee's exit.
    fn leave(
        &mut self,
        caller: &Self::State,
        call: EdgeId,
        exit: &Self::State,
    ) -> Option<Self::State>;

    /// A coarser state to store at a loop head, or at the entry or exit of a recursive function;
    /// `None` stores this one. For a given precision there should be only finitely many.
    fn widen(&mut self, _state: &Self::State, _head: LocationId) -> Option<Self::State> {
        None
    }

    /// Begins to follow an error path from the program's start, at full precision.
    fn start_path(&mut self, path: &[Step]);

    /// Takes the path's steps from index `from` on, and returns the index of the first assumption
    /// that contradicts what was taken before it. That one is not taken. The engine calls this
    /// with 0 and then with the index after each answer, so the contradicting steps are left out.
    fn follow(&mut self, from: usize) -> Option<usize>;

    /// A cheap estimate of [`Domain::interpolate`], for choosing among many prefixes.
    fn sketch(&mut self, end: usize) -> Sketch {
        self.interpolate(end)
    }

    /// Computes the interpolants of the sliced prefix whose contradicting step is `end`.
    fn interpolate(&mut self, end: usize) -> Sketch;

    /// The interpolant that holds after the step `index` of that prefix, as far as a formula can
    /// state it.
    fn interpolant(&mut self, end: usize, index: usize) -> Formula;

    /// Extends the precision by that prefix's interpolants, and says whether it grew. A prefix
    /// that is learnt again has not done its job, which is the moment to try harder.
    fn learn(&mut self, end: usize) -> bool;

    /// What holds in a state, as far as a formula can state it.
    fn describe(&mut self, state: &Self::State) -> Formula;

    /// The precision as conditions, one for each conjunct: those that the domain tells apart.
    fn precision(&mut self) -> Formula;

    /// Extends the precision, everywhere, by what [`Domain::precision`] gave in an earlier run.
    fn adopt(&mut self, precision: &Formula);
}
