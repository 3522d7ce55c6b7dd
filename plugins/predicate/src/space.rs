//! Predicates are terms over the encoder's arbitrary state. This is their table and their solver.
//!
//! A state gives a value to every variable, those of other functions too. A call saves the callee's
//! variables and its return restores them, so a predicate in a callee may speak of its callers'.

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::domain::Task;
use slicecheck_sdk::facts::{BitSet, Facts};
use slicecheck_sdk::ir::{
    BinaryOp, FunctionId, LocationId, ObjectId, Program, Scope, Storage, VariableId,
};
use slicecheck_smt::{Answer, Encoder, Fidelity, Leaf, Node, Session, Solver, State, Term, Terms};

use crate::liveness::Liveness;

/// Something that a term depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Name {
    Variable(VariableId),
    /// What a variable held when the running activation of a recursive function began.
    Entry(FunctionId, VariableId),
    /// The contents of an object, or of the heap and the outside memory.
    Memory(Option<ObjectId>),
    /// Any index of this width. An invariant that mentions it holds for all.
    Index(u8),
    /// A value that a recursive call hides until it returns.
    Hidden(Term),
    /// A value that exists within one transition only, such as an input.
    Transient(Term),
}

impl Name {
    /// Whether every state gives it a value.
    pub fn is_lasting(self) -> bool {
        !matches!(self, Name::Hidden(_) | Name::Transient(_))
    }
}

/// A state in terms of an earlier one.
#[derive(Clone)]
pub struct Valuation {
    pub state: State,
    /// The values of leaves that `state` does not know, and of terms that were asked for.
    pub known: FxHashMap<Term, Term>,
}

impl From<State> for Valuation {
    fn from(state: State) -> Self {
        Valuation { state, known: FxHashMap::default() }
    }
}

pub struct Space<'p> {
    pub program: &'p Program,
    pub facts: &'p Facts,
    pub encoder: Encoder<'p>,
    pub liveness: Liveness<'p>,
    pub time_left: &'p dyn Fn() -> Duration,
    is_stopped: &'p (dyn Fn() -> bool + Sync),
    solver: Solver<'p>,
    written: BitSet,
    leaves: FxHashMap<Name, Term>,
    leaf_names: FxHashMap<Term, Name>,
    names: FxHashMap<Term, Rc<[Name]>>,
}

impl<'p> Space<'p> {
    pub fn new(Task { program, facts, time_left, is_stopped, .. }: Task<'p>) -> Self {
        let written = program.edges.iter().flat_map(|edge| edge.op.written_variables());
        Space {
            program,
            facts,
            encoder: Encoder::new(program, facts, Fidelity::Exact),
            liveness: Liveness::new(program, facts),
            time_left,
            is_stopped,
            solver: Solver::until(is_stopped).with_integers(),
            written: written.map(|variable| variable.index()).collect(),
            leaves: FxHashMap::default(),
            leaf_names: FxHashMap::default(),
            names: FxHashMap::default(),
        }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.encoder.terms
    }

    pub fn solve(&mut self, conditions: &[Term]) -> Answer {
        self.solve_within(conditions, Duration::MAX)
    }

    pub fn solve_within(&mut self, conditions: &[Term], limit: Duration) -> Answer {
        let limit = limit.min((self.time_left)());
        self.solver.solve(&mut self.encoder.terms, conditions, limit)
    }

    /// A new incremental solver.
    pub fn session(&self) -> Session<'p> {
        Session::until(self.is_stopped)
    }

    /// The state that transitions from a location start in.
    pub fn source(&self, location: LocationId) -> State {
        match location == self.program[self.program.start].entry {
            true => self.encoder.initial(),
            false => self.encoder.arbitrary(),
        }
    }

    /// The value of a term in a later state.
    pub fn at(&mut self, valuation: &mut Valuation, term: Term) -> Term {
        self.encoder.transport(&mut valuation.state, term, &mut valuation.known)
    }

    /// The valuation that only replaces some leaves.
    pub fn replacing(&self, pairs: impl IntoIterator<Item = (Term, Term)>) -> Valuation {
        Valuation { state: self.encoder.arbitrary(), known: pairs.into_iter().collect() }
    }

    pub fn variable(&mut self, variable: VariableId) -> Term {
        self.encoder.terms.variable(variable, self.program[variable].ty.bits)
    }

    /// Whether any edge writes a variable. A parameter that none does keeps its argument.
    pub fn is_written(&self, variable: VariableId) -> bool {
        self.written.contains(variable.index())
    }

    /// What a variable held on entry to a recursive function.
    pub fn on_entry(&mut self, function: FunctionId, variable: VariableId) -> Term {
        match self.is_written(variable) {
            true => self.leaf(Name::Entry(function, variable), self.program[variable].ty.bits),
            false => self.variable(variable),
        }
    }

    /// The parameters and global variables whose values on entry a function's summary may need.
    pub fn remembered(&self, function: FunctionId) -> Vec<VariableId> {
        let facts = self.facts.function(function);
        let globals = facts.writes.variables.iter().map(VariableId::new);
        let all = self.program[function].parameters.iter().copied().chain(globals);
        if facts.recursive { all.collect() } else { Vec::new() }
    }

    pub fn index(&mut self, bits: u8) -> Term {
        self.leaf(Name::Index(bits), bits)
    }

    /// A new leaf that stands for a value which a recursive call hides.
    pub fn hidden(&mut self, bits: u8) -> Term {
        let leaf = self.encoder.terms.wild(bits);
        self.leaf_names.insert(leaf, Name::Hidden(leaf));
        leaf
    }

    fn leaf(&mut self, name: Name, bits: u8) -> Term {
        let leaf = *self.leaves.entry(name).or_insert_with(|| self.encoder.terms.wild(bits));
        self.leaf_names.insert(leaf, name);
        leaf
    }

    /// What a leaf is. The address of an object that has but one is a constant, and has no name.
    pub fn name(&self, term: Term) -> Option<Name> {
        let Node::Leaf(leaf) = self.encoder.terms.node(term) else { return None };
        let name = match leaf {
            Leaf::Variable(variable) => Some(Name::Variable(variable)),
            Leaf::Read(bytes, _) => self.encoder.owner_of(bytes).map(Name::Memory),
            Leaf::Base(_) => match self.encoder.object_of(term) {
                Some(object) if self.program[object].storage != Storage::Dynamic => return None,
                _ => None,
            },
            _ => self.leaf_names.get(&term).copied(),
        };
        Some(name.unwrap_or(Name::Transient(term)))
    }

    /// The leaves of some terms, with those in the indexes of their reads.
    pub fn leaves(&self, roots: &[Term]) -> Vec<Term> {
        let (mut pending, mut seen, mut leaves) = (roots.to_vec(), FxHashSet::default(), vec![]);
        while let Some(term) = pending.pop() {
            if term.is_constant() || !seen.insert(term) {
                continue;
            }
            match self.encoder.terms.node(term) {
                Node::Leaf(leaf) => {
                    leaves.push(term);
                    pending.extend(if let Leaf::Read(_, index) = leaf {
                        Some(index)
                    } else {
                        None
                    });
                }
                node => pending.extend(node.operands()),
            }
        }
        leaves
    }

    /// All that a term depends on, in order.
    pub fn names(&mut self, term: Term) -> Rc<[Name]> {
        if let Some(names) = self.names.get(&term) {
            return names.clone();
        }
        let leaves = self.leaves(&[term]).into_iter();
        let mut names: Vec<Name> = leaves.filter_map(|leaf| self.name(leaf)).collect();
        names.sort_unstable();
        names.dedup();
        self.names.entry(term).or_insert(names.into()).clone()
    }

    /// Whether a term can be a predicate.
    pub fn is_lasting(&mut self, term: Term) -> bool {
        !term.is_constant() && self.names(term).iter().all(|name| name.is_lasting())
    }

    /// The function whose activations each have their own of what a name stands for.
    pub fn owner(&self, name: Name) -> Option<FunctionId> {
        match name {
            Name::Entry(function, _) => Some(function),
            Name::Variable(variable) => match self.program[variable].scope {
                Scope::Local(function) => Some(function),
                Scope::Global => None,
            },
            _ => None,
        }
    }

    /// Whether a function, with what it calls, has anything to do with a term.
    pub fn concerns(&mut self, function: FunctionId, term: Term) -> bool {
        let touches = &self.facts.function(function).touches;
        self.names(term).iter().any(|&name| match name {
            _ if self.owner(name).is_some() => self.owner(name) == Some(function),
            Name::Variable(variable) => touches.variables.contains(variable.index()),
            Name::Memory(Some(object)) => touches.objects.contains(object.index()),
            Name::Memory(None) => touches.outside || !touches.objects.is_empty(),
            _ => false,
        })
    }

    pub fn all(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        conditions.into_iter().fold(Term::TRUE, |all, it| self.encoder.terms.and(all, it))
    }

    /// That not all of some conditions hold.
    pub fn not_all(&mut self, conditions: impl IntoIterator<Item = Term>) -> Term {
        let all = self.all(conditions);
        self.terms().not(all)
    }

    /// The conditions with their conjunctions taken apart, sorted, and without `TRUE`.
    pub fn conjuncts(&self, conditions: &[Term]) -> Vec<Term> {
        self.encoder.terms.conjuncts(conditions)
    }
}

/// Whether some terms multiply or divide by something that is not constant.
pub fn is_nonlinear(terms: &Terms, roots: &[Term]) -> bool {
    use BinaryOp::{Div, Mul, Rem};
    let is_hard =
        |term| matches!(terms.node(term), Node::Binary(Mul | Div | Rem, .., b) if !b.is_constant());
    terms.cone(roots).into_iter().any(is_hard)
}
