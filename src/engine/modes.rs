//! Telling apart the visits of one edge by the state of the property.
//!
//! A rule such as "never unlock twice" keeps its state in a few global variables, which the
//! conditions before its targets read. Code that a search has covered in one of these states is
//! worth covering again in another.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{EdgeId, Op, Scope, VariableId};

use crate::program::{Distances, Prepared};

/// A condition that lies at most this many steps before a target guards it.
const NEAR: u32 = 6;
/// Further values of a variable are not told apart.
const MOST_VALUES: usize = 5;

/// A hash of the values of the guarding variables.
pub(super) type Mode = u64;

pub(super) struct Modes {
    /// The guarding variables, each with the first values that it was seen with.
    guards: Vec<(VariableId, Vec<u128>)>,
    /// The edges that write one.
    switches: BitSet,
}

impl Modes {
    pub fn new(Prepared { program, distances, .. }: &Prepared) -> Self {
        let mut guards = BitSet::default();
        for edge in &program.edges {
            if let Op::Assume { condition, .. } = edge.op
                && distances.to_target(edge.to, Distances::NEVER) <= NEAR
            {
                program.for_each_variable(condition, |variable| {
                    if program[variable].scope == Scope::Global {
                        guards.insert(variable.index());
                    }
                });
            }
        }
        let is_switch = |edge: &EdgeId| {
            program[*edge].op.written_variables().iter().any(|it| guards.contains(it.index()))
        };
        Modes {
            switches: program.edge_ids().filter(is_switch).map(EdgeId::index).collect(),
            guards: guards.iter().map(|index| (VariableId::new(index), Vec::new())).collect(),
        }
    }

    /// Whether the mode may be another after this edge.
    #[inline]
    pub fn is_switch(&self, edge: EdgeId) -> bool {
        self.switches.contains(edge.index())
    }

    /// The mode of a state in which variables have these values, as far as they are known.
    pub fn of(&mut self, value: impl Fn(VariableId) -> Option<u128>) -> Mode {
        self.guards.iter_mut().fold(0, |mode, (variable, seen)| {
            let value = value(*variable);
            if seen.len() < MOST_VALUES {
                seen.extend(value.filter(|value| !seen.contains(value)));
            }
            FxBuildHasher.hash_one((mode, seen.iter().position(|&it| Some(it) == value)))
        })
    }
}
