//! What an invariant at one location may be made of, going by the program's own conditions.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::{BinaryOp, ExprKind, LocationId, Op, Type, VariableId};
use slicecheck_smt::{Leaf, Node, Term, Terms};

use super::system::System;
use crate::space::{Name, Space, is_nonlinear};

const MOST_FEATURES: usize = 48;
const MOST_DERIVED_FEATURES: usize = 6;
const MOST_ATOMS: usize = 40;
const MOST_SPLITS: usize = 10;
/// With more features than this, only those that a condition compares are related to each other.
const MOST_PAIRED: usize = 8;
/// A combination of a condition and a feature is tried if there are at most this many.
const MOST_COMBINATIONS: usize = 60;
/// A larger condition is no candidate.
const LARGEST_ATOM: usize = 60;

/// A kind of invariant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A conjunction of linear equalities, bounds, remainders and the program's conditions.
    Linear,
    /// The same with products in its equalities.
    Quadratic,
    /// A linear one for each outcome of some conditions.
    Cases,
}

/// An integer that invariants speak of: a variable, or something that conditions compute.
#[derive(Clone, Copy)]
pub struct Feature {
    pub term: Term,
    pub ty: Type,
}

impl Feature {
    /// Sums are taken in 64 signed bits, so features of that width count as signed.
    fn new(term: Term, is_signed: bool) -> Feature {
        let is_signed = is_signed || term.bits() == 64;
        Feature { term, ty: if is_signed { Type::signed(term.bits()) } else { term.unsigned() } }
    }

    pub fn number(self, bits: u128) -> i128 {
        if self.ty.is_signed() { self.ty.sign_extend(bits) } else { bits as i128 }
    }

    pub fn widened(self, terms: &mut Terms, bits: u8) -> Term {
        match self.ty.is_signed() {
            true => terms.sign_extend(self.term, bits),
            false => terms.zero_extend(self.term, bits),
        }
    }
}

/// A sum of multiples of features, by rising index. The first factor is positive.
pub type Form = Vec<(usize, i128)>;

#[derive(Default)]
pub struct Template {
    pub features: Vec<Feature>,
    /// The sums to find bounds for, each with the bounds to try, in order. The features come first.
    pub forms: Vec<(Form, Vec<i128>)>,
    /// Conditions that may always hold, or never.
    pub atoms: Vec<Term>,
    /// The indexes of the atoms by which cases are told apart.
    pub splits: Vec<usize>,
}

/// What all locations of a function draw on.
#[derive(Default)]
pub struct Material {
    atoms: Vec<Term>,
    constants: BTreeSet<i128>,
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
    all
}

/// The comparisons in some conditions that could be predicates.
fn atoms_in(space: &mut Space, conditions: &[Term]) -> Vec<Term> {
    let mut atoms = space.terms().cone(conditions);
    atoms.retain(|&term| match space.terms().node(term) {
        Node::Binary(op, ..) => op.is_comparison() && is_candidate(space, term),
        Node::Leaf(_) | Node::Extract(..) => term.bits() == 1 && is_candidate(space, term),
        _ => false,
    });
    atoms
}

fn is_candidate(space: &mut Space, term: Term) -> bool {
    space.is_lasting(term) && space.terms().cone(&[term]).len() <= LARGEST_ATOM
}

impl Template {
    pub fn new(
        space: &mut Space,
        (system, material): (&System, &Material),
        location: LocationId,
        hints: &[Term],
    ) -> Template {
        let (names, features) = variables(space, location);
        let mut template = Template { features, ..Template::default() };
        let (mut near, mut assertions) = (Vec::new(), Vec::new());
        for rule in system.rules.iter().filter(|rule| rule.from == location) {
            near.extend(atoms_in(space, &rule.transition.arcs));
            if space.facts.is_error(space.program, rule.to) {
                let failure = space.all(rule.transition.conditions.iter().copied());
                assertions.extend(Some(failure).filter(|&it| is_candidate(space, it)));
            }
        }
        let mut seen = FxHashSet::default();
        let mut usable = |space: &mut Space, atoms: &[Term]| {
            let mut atoms: Vec<Term> =
                atoms.iter().map(|&atom| space.terms().negated(atom).unwrap_or(atom)).collect();
            let is_in_scope = |name: &Name| matches!(name, Name::Memory(_)) || names.contains(name);
            atoms.retain(|&atom| space.names(atom).iter().all(is_in_scope) && seen.insert(atom));
            atoms
        };
        let (near, far) = (usable(space, &near), usable(space, &material.atoms));
        let (assertions, hints) = (usable(space, &assertions), usable(space, hints));
        let conditions: Vec<Term> = near.iter().chain(&far).copied().take(MOST_ATOMS).collect();
        template.atoms = conditions.clone();
        template.atoms.extend(assertions.into_iter().chain(hints).take(MOST_ATOMS / 2));
        template.add_forms(space.terms(), &conditions, &material.constants);
        template.add_splits(space.terms(), near.len().min(conditions.len()), conditions.len());
        template
    }

    fn add_forms(&mut self, terms: &mut Terms, conditions: &[Term], constants: &BTreeSet<i128>) {
        let most = self.features.len() + MOST_DERIVED_FEATURES;
        let compared: Vec<(Form, i128)> =
            conditions.iter().filter_map(|&it| self.form_of(terms, it, most)).collect();
        let count = self.features.len();
        let mut relations: BTreeMap<Form, Vec<i128>> = BTreeMap::new();
        let mut relate = |form: Form, constant: i128| {
            if form.len() > 1 {
                relations.entry(normal(form)).or_insert(vec![0, 1]).push(constant);
            }
        };
        for a in (0..count).take_while(|_| count <= MOST_PAIRED) {
            for b in 0..a {
                relate(vec![(b, 1), (a, 1)], 0);
                relate(vec![(b, 1), (a, -1)], 0);
            }
        }
        let sums: BTreeSet<&Form> =
            compared.iter().map(|it| &it.0).filter(|it| it.len() > 1).collect();
        for form in sums.iter().filter(|_| 2 * sums.len() * count <= MOST_COMBINATIONS) {
            for other in (0..count).filter(|&other| form.iter().all(|part| part.0 != other)) {
                [1, -1]
                    .into_iter()
                    .for_each(|sign| relate([&form[..], &[(other, sign)]].concat(), 0));
            }
        }
        compared.iter().for_each(|(form, constant)| relate(form.clone(), *constant));
        let limits =
            thresholds(constants.iter().copied().chain(compared.iter().map(|it| it.1)).chain([0]));
        self.forms = (0..count).map(|index| (vec![(index, 1)], limits.clone())).collect();
        self.forms.extend(relations.into_iter().map(|(form, limits)| (form, thresholds(limits))));
    }

    /// The sum that a comparison bounds, and its bound but for the sign.
    fn form_of(&mut self, terms: &mut Terms, atom: Term, most: usize) -> Option<(Form, i128)> {
        let Node::Binary(op @ (BinaryOp::Lt | BinaryOp::Eq), ty, a, b) = terms.node(atom) else {
            return None;
        };
        let difference = (!ty.is_float() && ty.bits <= 64).then(|| terms.subtract(a, b))?;
        let (sum, mut form) = (terms.linear(difference), Form::new());
        for (part, factor) in sum.parts {
            let feature = match (terms.sign_extended(part), terms.zero_extended(part)) {
                (Some(inner), _) => Feature::new(inner, true),
                (_, Some(inner)) => Feature::new(inner, false),
                _ => Feature::new(part, ty.is_signed() || op == BinaryOp::Eq),
            };
            let known = self.features.iter().position(|it| it.term == feature.term);
            let is_plain =
                !matches!(terms.node(feature.term), Node::Ite(..) | Node::Leaf(Leaf::Variable(_)));
            if known.is_none()
                && is_plain
                && !is_nonlinear(terms, &[part])
                && self.features.len() < most
            {
                self.features.push(feature);
            }
            let index = self.features.iter().position(|it| it.term == feature.term)?;
            form.push((index, Some(ty.sign_extend(factor)).filter(|it| it.abs() < 1 << 24)?));
        }
        Some((form, ty.sign_extend(sum.constant)))
    }

    /// The conditions just ahead come first, then the signs of the features, which tell whether a
    /// loop runs at all, then the other conditions.
    fn add_splits(&mut self, terms: &mut Terms, near: usize, conditions: usize) {
        self.splits.extend(0..near.min(MOST_SPLITS / 2 + 1));
        for &Feature { term, ty } in self.features.iter().take(MOST_PAIRED) {
            let one = terms.number(ty.bits, 1);
            let sign = terms.binary(BinaryOp::Lt, ty, term, one);
            if ty.bits > 1 && !self.atoms.contains(&sign) {
                self.atoms.push(sign);
            }
            let index = self.atoms.iter().position(|&atom| atom == sign);
            self.splits.extend(index.filter(|index| !self.splits.contains(index)));
        }
        let others: Vec<usize> = (0..conditions).filter(|it| !self.splits.contains(it)).collect();
        self.splits.extend(others);
        self.splits.truncate(MOST_SPLITS);
    }

    /// The terms whose values make up an observation: the features, then the atoms.
    pub fn probes(&self) -> impl Iterator<Item = Term> {
        self.features.iter().map(|feature| feature.term).chain(self.atoms.iter().copied())
    }
}

/// The values that matter at a location, and the integers among them.
fn variables(space: &mut Space, location: LocationId) -> (FxHashSet<Name>, Vec<Feature>) {
    let (program, function) = (space.program, space.program[location].function);
    let facts = space.facts.function(function);
    let globals = facts.touches.variables.iter().map(VariableId::new);
    let mut values = Vec::new();
    for variable in facts.locals.iter().copied().chain(globals) {
        if space.liveness.is_live(variable, location) {
            values.push((space.variable(variable), program[variable].ty));
        }
    }
    for variable in
        space.remembered(function).into_iter().filter(|_| location != program[function].entry)
    {
        let value = (space.on_entry(function, variable), program[variable].ty);
        values.extend(Some(value).filter(|it| !values.contains(it)));
    }
    let names = values.iter().filter_map(|value| space.name(value.0)).collect();
    values.retain(|(_, ty)| !ty.is_float() && ty.bits <= 64);
    let features = values.into_iter().map(|(term, ty)| Feature::new(term, ty.is_signed()));
    (names, features.take(MOST_FEATURES).collect())
}

fn normal(mut form: Form) -> Form {
    form.sort_unstable();
    let sign = form[0].1.signum();
    form.into_iter().map(|(index, factor)| (index, factor * sign)).collect()
}

/// Some constants with their neighbours and their opposites, in order.
fn thresholds(constants: impl IntoIterator<Item = i128>) -> Vec<i128> {
    let around = constants.into_iter().flat_map(|it| [it - 1, it, it + 1]);
    around.flat_map(|it| [it, -it]).collect::<BTreeSet<_>>().into_iter().collect()
}
