//! What the program's text suggests about its invariants.

use std::collections::BTreeSet;

use slicecheck_sdk::ir::{ExprKind, Op};
use slicecheck_smt::{Node, Term};

use super::system::System;
use crate::space::Space;

/// A larger condition is no candidate.
const LARGEST_ATOM: usize = 60;
/// A program with no more constants than this offers them all to each function.
const FEW_CONSTANTS: usize = 24;

/// What all locations of a function draw on.
#[derive(Default)]
pub struct Material {
    /// Its comparisons, as written and in terms of the cut points before them.
    pub atoms: Vec<Term>,
    /// For each store, that the memory has the value stored.
    pub stores: Vec<Term>,
    pub constants: BTreeSet<i128>,
}

/// By function.
pub fn material(space: &mut Space, system: &System) -> Vec<Material> {
    let program = space.program;
    let mut all: Vec<Material> = program.function_ids().map(|_| Material::default()).collect();
    for edge in space.facts.slice.iter().map(|index| &program.edges[index]) {
        let material = &mut all[program[edge.from].function.index()];
        if let Op::Assume { condition, .. } = edge.op {
            let condition = space.encoder.value(&mut space.encoder.arbitrary(), condition);
            material.atoms.extend(atoms_in(space, &[condition]));
        }
        if let Op::Store { address, value } = edge.op {
            let (state, pointees) = (&mut space.encoder.arbitrary(), space.facts.pointees(address));
            let [address, stored] = [address, value].map(|it| space.encoder.value(state, it));
            let held = space.encoder.load(state, address, program[value].ty, Some(pointees));
            let has_value = space.terms().equal(held, stored);
            material.stores.extend(Some(has_value).filter(|&it| is_candidate(space, it)));
        }
        edge.op.for_each_expr(|expr| {
            program.walk(expr, &mut |node| match (program[node].kind, program[node].ty) {
                (ExprKind::Constant(bits), ty) if !ty.is_float() && ty.bits <= 64 => {
                    material.constants.insert(ty.sign_extend(bits));
                }
                _ => {}
            });
        });
    }
    for rule in &system.rules {
        all[program[rule.from].function.index()]
            .atoms
            .extend(atoms_in(space, &rule.transition.arcs));
    }
    let constants: BTreeSet<i128> = all.iter().flat_map(|it| it.constants.clone()).collect();
    if constants.len() <= FEW_CONSTANTS {
        all.iter_mut().for_each(|material| material.constants = constants.clone());
    }
    all
}

/// The comparisons in some conditions that could be predicates.
pub fn atoms_in(space: &mut Space, conditions: &[Term]) -> Vec<Term> {
    let mut atoms = space.terms().cone(conditions);
    atoms.retain(|&term| match space.terms().node(term) {
        Node::Binary(op, ..) => op.is_comparison() && is_candidate(space, term),
        Node::Leaf(_) | Node::Extract(..) => term.bits() == 1 && is_candidate(space, term),
        _ => false,
    });
    atoms
}

pub fn is_candidate(space: &mut Space, term: Term) -> bool {
    space.is_lasting(term) && space.terms().cone(&[term]).len() <= LARGEST_ATOM
}
