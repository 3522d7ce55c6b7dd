//! The predicates to keep track of, and the conditions to look at.
//!
//! A condition that no refutation has needed is taken to go either way, so the blocks that have
//! nothing to do with any target cost no solver call.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{EdgeId, ExprId, FunctionId, LocationId, Op, Program};
use slicecheck_smt::Term;

use crate::space::{Name, Space};

/// Where a predicate applies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Range {
    Location(LocationId),
    Function(FunctionId),
    /// In all functions that touch what it speaks of.
    Program,
}

#[derive(Default)]
pub struct Precision {
    is_local: bool,
    predicates: FxHashMap<Range, Vec<Term>>,
    applicable: FxHashMap<LocationId, Rc<[Term]>>,
    conditions: FxHashSet<ExprId>,
    variables: BitSet,
    tracks_all: bool,
}

impl Precision {
    pub fn new(is_local: bool) -> Self {
        Precision { is_local, ..Precision::default() }
    }

    /// The predicates that apply at a location.
    pub fn at(&mut self, space: &mut Space, location: LocationId) -> Rc<[Term]> {
        if !self.applicable.contains_key(&location) {
            let function = space.program[location].function;
            let of = |range| self.predicates.get(&range).into_iter().flatten().copied();
            let mut found: Vec<Term> = of(Range::Function(function)).collect();
            found.extend(of(Range::Program).filter(|&it| space.concerns(function, it)));
            found.retain(|&predicate| may_matter(space, predicate, location));
            found.extend(of(Range::Location(location)));
            found.retain(|_| !space.facts.is_error(space.program, location));
            found.sort_unstable();
            found.dedup();
            self.applicable.insert(location, found.into());
        }
        self.applicable[&location].clone()
    }

    /// All predicates, each once.
    pub fn all(&self) -> Vec<Term> {
        let mut all: Vec<Term> = self.predicates.values().flatten().copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Adds a predicate that an interpolant has at a location, and says whether it is new there.
    pub fn add(&mut self, space: &mut Space, predicate: Term, location: LocationId) -> bool {
        if self.at(space, location).contains(&predicate) {
            return false;
        }
        if !self.is_local {
            self.add_in_scope(space, predicate, Some(space.program[location].function));
        }
        self.insert(space, Range::Location(location), predicate)
    }

    /// Adds a predicate wherever its variables are in scope, or in this function if they are not.
    pub fn add_in_scope(&mut self, space: &mut Space, predicate: Term, seen: Option<FunctionId>) {
        let owner = space.names(predicate).iter().find_map(|&name| space.owner(name));
        let range = owner.map_or(Range::Program, |owner| Range::Function(seen.unwrap_or(owner)));
        self.insert(space, range, predicate);
    }

    fn insert(&mut self, space: &mut Space, range: Range, predicate: Term) -> bool {
        let predicates = self.predicates.entry(range).or_default();
        let is_new = !predicates.contains(&predicate);
        if is_new {
            predicates.push(predicate);
            self.applicable.clear();
            for name in space.names(predicate).iter() {
                if let Name::Variable(variable) = name {
                    self.variables.insert(variable.index());
                }
            }
        }
        is_new
    }

    /// Whether an edge has a condition that is looked at.
    pub fn tracks(&self, program: &Program, edge: EdgeId) -> bool {
        let Op::Assume { condition, .. } = program[edge].op else { return false };
        let mut is_tracked = self.tracks_all || self.conditions.contains(&condition);
        if !is_tracked && !self.variables.is_empty() {
            program.for_each_variable(condition, |it| {
                is_tracked |= self.variables.contains(it.index())
            });
        }
        is_tracked
    }

    /// Looks at an edge's condition from now on, and at all others about its variables. Says whether
    /// it was not looked at before.
    pub fn track(&mut self, program: &Program, edge: EdgeId) -> bool {
        let Op::Assume { condition, .. } = program[edge].op else { return false };
        let is_new = !self.tracks(program, edge);
        self.conditions.insert(condition);
        program.for_each_variable(condition, |it| _ = self.variables.insert(it.index()));
        is_new
    }

    /// Looks at every condition from now on, and says whether that is new.
    pub fn track_all(&mut self) -> bool {
        !std::mem::replace(&mut self.tracks_all, true)
    }
}

/// Whether none of a predicate's variables is dead at a location.
fn may_matter(space: &mut Space, predicate: Term, location: LocationId) -> bool {
    let function = space.program[location].function;
    let is_recursive = space.facts.function(function).recursive;
    space.names(predicate).iter().all(|&name| match name {
        Name::Variable(variable) if space.owner(name).is_none_or(|it| it == function) => {
            space.liveness.is_live(variable, location)
                || (is_recursive && space.program[function].parameters.contains(&variable))
        }
        _ => true,
    })
}
