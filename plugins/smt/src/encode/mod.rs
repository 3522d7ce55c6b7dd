//! The symbolic semantics of edges.
//!
//! A [`State`] gives a term for each variable and each byte of memory, and a path condition.
//! Copying one is cheap. The addresses of objects are unknowns, of which only what
//! [`slicecheck_sdk::ir::Object`] promises is known.
//!
//! An address that is an instance's plus an offset refers to that instance whatever the offset. One
//! whose term does not tell is compared with the objects that it may point into, and refers to the
//! outside memory if it is in none.

mod cells;
mod contents;
mod edges;
mod forking;
mod history;
mod memory;
mod path;
mod regions;
mod resolve;
mod short_arrays;
mod transport;
mod trie;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::{LocationId, ObjectId, Program, VariableId};
use slicecheck_sdk::machine::Layout;

use crate::{Bytes, Term, Terms};
use contents::{Contents, Layers};
use history::{Event, History};
use path::Link;
use regions::{Region, RegionId};
use resolve::Cases;
use trie::Trie;

pub use edges::Frame;
pub use history::Witness;
pub use path::Path;

/// Which executions the states of an [`Encoder`] stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fidelity {
    /// All of them, as a proof needs.
    Exact,
    /// Those in which pointers from outside point to memory of their own, and `Forget` changes
    /// nothing. That is much cheaper, and nearly always enough to find a counterexample.
    Optimistic,
}

/// A set of concrete states, without their location.
#[derive(Clone)]
pub struct State {
    variables: Trie<Term>,
    regions: Trie<Contents>,
    path: Path,
    faithful: Term,
    history: History,
    is_arbitrary: bool,
    has_unseen_instances: bool,
}

impl State {
    /// The conditions that were assumed on the way here.
    pub fn path(&self) -> Path {
        self.path
    }

    /// Whether they contradict each other at a glance.
    pub fn is_dead(&self) -> bool {
        self.path == Path::DEAD
    }

    /// What a counterexample must satisfy beyond the path: it passes no approximation, and its
    /// accesses are valid.
    pub fn faithful(&self) -> Term {
        self.faithful
    }

    /// Whether its variables and its memory hold the same terms as another's.
    pub fn has_values_of(&self, other: &State) -> bool {
        self.variables.agrees(&other.variables, |_| false)
            && self.regions.agrees(&other.regions, |_| false)
    }

    /// A variable's value, if it was set and is not dead.
    #[inline]
    pub fn get(&self, variable: VariableId) -> Option<Term> {
        self.variables.get(variable.index()).copied()
    }

    /// Sets a variable.
    #[inline]
    pub fn set(&mut self, variable: VariableId, value: Term) {
        *self.variables.slot(variable.index()) = Some(value);
    }

    #[inline]
    fn unset(&mut self, variable: VariableId) -> Option<Term> {
        self.get(variable).and_then(|_| self.variables.slot(variable.index()).take())
    }
}

/// Makes and transforms the symbolic states of one prepared program. It only grows: drop it to get
/// its memory back.
pub struct Encoder<'p> {
    /// The table of all terms in its states.
    pub terms: Terms,
    program: &'p Program,
    facts: &'p Facts,
    fidelity: Fidelity,
    layers: Layers,
    regions: Vec<Region>,
    links: Vec<Link>,
    events: Vec<(Event, History)>,
    /// The addresses that models prefer.
    layout: Layout,
    allocations: FxHashMap<ObjectId, Vec<RegionId>>,
    /// The regions whose contents in an arbitrary state these bytes are.
    owners: FxHashMap<Bytes, RegionId>,
    /// Where the `Ite`s of addresses lead.
    choices: FxHashMap<Term, Cases>,
    /// The regions of addresses outside the program, by their anchors.
    anchors: FxHashMap<Option<Term>, RegionId>,
    selectors: FxHashMap<(History, LocationId), Term>,
    /// The leaves of conditions, and the words of memory that they take.
    leaves: FxHashMap<Term, Box<[Term]>>,
    noted_leaves: usize,
    /// Conditions that follow from paths without being on them.
    implied: FxHashSet<(Path, Term)>,
    /// Whether unknown code does what no counterexample may rely on.
    loosely: Term,
    spread_pointers: u64,
    spells_out: bool,
    overlooked: bool,
    wrote_outside: bool,
}

impl<'p> Encoder<'p> {
    /// An encoder without states.
    pub fn new(program: &'p Program, facts: &'p Facts, fidelity: Fidelity) -> Self {
        let mut terms = Terms::default();
        Encoder {
            loosely: terms.fresh(1),
            terms,
            program,
            facts,
            fidelity,
            layers: Layers::default(),
            regions: vec![Region::default(); program.objects.len() + 1],
            links: path::first_links(),
            events: Vec::new(),
            layout: Layout::new(program),
            allocations: FxHashMap::default(),
            owners: FxHashMap::default(),
            choices: FxHashMap::default(),
            anchors: FxHashMap::default(),
            selectors: FxHashMap::default(),
            leaves: FxHashMap::default(),
            noted_leaves: 0,
            implied: FxHashSet::default(),
            spread_pointers: 0,
            spells_out: false,
            overlooked: false,
            wrote_outside: false,
        }
    }

    /// The state at the program's start.
    pub fn initial(&self) -> State {
        State {
            variables: Trie::default(),
            regions: Trie::default(),
            path: Path::EMPTY,
            faithful: Term::TRUE,
            history: 0,
            is_arbitrary: false,
            has_unseen_instances: false,
        }
    }

    /// Every state at all, and each time in the same terms: variables are [`crate::Leaf::Variable`]s,
    /// and memory is read from the bytes that [`Encoder::owner_of`] knows. The instances of
    /// allocation sites count as outside memory.
    pub fn arbitrary(&self) -> State {
        State { is_arbitrary: true, has_unseen_instances: true, ..self.initial() }
    }

    /// Whether its states so far stand for all executions, as they always do if it is exact.
    pub fn is_exact(&self) -> bool {
        let kept_apart = self.wrote_outside && self.anchors.len() > 1;
        self.fidelity == Fidelity::Exact || !(self.overlooked || kept_apart)
    }

    /// Roughly the bytes that it takes, without its states.
    pub fn footprint(&self) -> usize {
        let tables = self.links.len()
            + self.implied.len()
            + self.events.len()
            + 8 * self.regions.len()
            + 8 * self.choices.len();
        self.terms.footprint() + self.layers.footprint() + 32 * tables + 8 * self.noted_leaves
    }

    fn pointer_bits(&self) -> u8 {
        self.program.data_model.pointer().bits
    }

    /// Whether to leave out some executions here.
    fn overlook(&mut self) -> bool {
        self.overlooked |= self.fidelity == Fidelity::Optimistic;
        self.fidelity == Fidelity::Optimistic
    }

    /// The condition under which unknown code does what only proofs allow for.
    fn loosely(&mut self, state: &mut State) -> Term {
        let strictly = self.terms.not(self.loosely);
        state.faithful = self.terms.and(state.faithful, strictly);
        self.loosely
    }
}
