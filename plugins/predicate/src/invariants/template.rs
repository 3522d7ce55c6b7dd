//! What an invariant at one location may be made of, going by the program's own conditions.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::{BinaryOp, LocationId, Type, VariableId};
use slicecheck_smt::{Answer, Node, Term, Terms};

use super::arrays;
use super::material::{Material, atoms_in, is_candidate};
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
/// Cases are told apart by the value of a feature if it has no more than this many.
const MOST_VALUES: usize = 12;

/// A kind of invariant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// A conjunction of linear equalities, bounds, remainders and the program's conditions.
    Linear,
    /// The same with products in its equalities.
    Quadratic,
    /// A linear one for each outcome of some conditions.
    Cases,
    /// A linear one for each value of the features that have only a few.
    Values,
    /// That a condition holds for all elements of arrays in a range of indexes.
    Arrays,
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
    /// The conditions that each have a case of their own.
    pub guards: Vec<Term>,
    /// The variables at which to apply what holds for all indexes.
    pub indexes: Vec<Term>,
}

/// All that a template is made from.
pub struct Sources<'a> {
    pub system: &'a System,
    pub material: &'a Material,
    /// The predicates of interpolants.
    pub hints: &'a [Term],
    /// The invariant that the location has already.
    pub proven: &'a [Term],
}

impl Template {
    pub fn new(space: &mut Space, location: LocationId, shape: Shape, sources: &Sources) -> Self {
        let (names, features) = variables(space, location);
        let is_in_scope = |space: &mut Space, term: Term| {
            let is_known = |name: &Name| {
                matches!(name, Name::Memory(_) | Name::Index(_)) || names.contains(name)
            };
            space.names(term).iter().all(is_known)
        };
        if shape == Shape::Arrays {
            return arrays::template(space, sources.material, &is_in_scope);
        }
        let (near, assertions) = conditions_ahead(space, sources.system, location);
        let mut seen = FxHashSet::default();
        let [near, far, assertions, hints] =
            [&near, &sources.material.atoms, &assertions, sources.hints].map(|atoms| {
                let mut atoms: Vec<Term> =
                    atoms.iter().map(|&atom| space.terms().negated(atom).unwrap_or(atom)).collect();
                atoms.retain(|&atom| is_in_scope(space, atom) && seen.insert(atom));
                atoms
            });
        let mut template = Template { features, ..Template::default() };
        template.atoms = near.iter().chain(&far).copied().take(MOST_ATOMS).collect();
        template.add_forms(space, &sources.material.constants);
        template.atoms.extend(assertions.into_iter().chain(hints).take(MOST_ATOMS / 2));
        match shape {
            Shape::Cases => template.split_by_conditions(space.terms(), &near, &far),
            Shape::Values => template.split_by_values(space, sources.proven),
            _ => {}
        }
        template
    }

    fn add_forms(&mut self, space: &mut Space, constants: &BTreeSet<i128>) {
        let most = self.features.len() + MOST_DERIVED_FEATURES;
        let compared: Vec<(Form, i128)> =
            self.atoms.clone().into_iter().filter_map(|it| self.form_of(space, it, most)).collect();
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

    /// The sum that a comparison bounds, and its bound but for the sign. Its parts become features,
    /// up to `most` of them.
    fn form_of(&mut self, space: &mut Space, atom: Term, most: usize) -> Option<(Form, i128)> {
        let is_on_heap = space.names(atom).contains(&Name::Memory(None));
        let terms = space.terms();
        let Node::Binary(op, ty, a, b) = terms.node(atom) else { return None };
        let difference = (!ty.is_float() && ty.bits <= 64).then(|| terms.subtract(a, b))?;
        let (sum, mut form) = (terms.linear(difference), Form::new());
        for (part, factor) in sum.parts {
            let feature = match (terms.sign_extended(part), terms.zero_extended(part)) {
                (Some(inner), _) => Feature::new(inner, true),
                (_, Some(inner)) => Feature::new(inner, false),
                _ => Feature::new(part, ty.is_signed() || op == BinaryOp::Eq),
            };
            let is_telling = match terms.node(feature.term) {
                Node::Ite(..) => false,
                Node::Leaf(_) => op == BinaryOp::Lt || !b.is_constant(),
                _ => op == BinaryOp::Lt && !is_nonlinear(terms, &[part]),
            };
            let is_new = self.features.iter().all(|it| it.term != feature.term);
            if is_new && is_telling && !is_on_heap && self.features.len() < most {
                self.features.push(feature);
            }
            let index = self.features.iter().position(|it| it.term == feature.term)?;
            form.push((index, Some(ty.sign_extend(factor)).filter(|it| it.abs() < 1 << 24)?));
        }
        Some((form, ty.sign_extend(sum.constant)))
    }

    /// The conditions just ahead come first, then the signs of the features, which tell whether a
    /// loop runs at all, then the other conditions.
    fn split_by_conditions(&mut self, terms: &mut Terms, near: &[Term], far: &[Term]) {
        let sign = |&Feature { term, ty }: &Feature| {
            let one = terms.number(ty.bits, 1);
            terms.binary(BinaryOp::Lt, ty, term, one)
        };
        let signs: Vec<Term> = self.features.iter().take(MOST_PAIRED).map(sign).collect();
        let (nearest, near) = near.split_at(near.len().min(MOST_SPLITS / 2 + 1));
        for split in [nearest, &signs, near, far].concat() {
            if self.guards.len() < 2 * MOST_SPLITS && !self.guards.contains(&split) {
                self.guards.extend([split, terms.not(split)]);
            }
        }
    }

    fn split_by_values(&mut self, space: &mut Space, proven: &[Term]) {
        for Feature { term, .. } in self.features.clone() {
            let (mut others, mut guards) = (proven.to_vec(), Vec::new());
            others.retain(|&fact| space.names(fact) == space.names(term));
            while guards.len() <= MOST_VALUES
                && let Answer::Sat(mut model) = space.solve(&others)
            {
                let value = model.value(space.terms(), term);
                let value = space.terms().number(term.bits(), value);
                let guard = space.terms().equal(term, value);
                others.push(space.terms().not(guard));
                guards.push(guard);
            }
            // Two values are told apart by the feature's sign, or by a condition.
            if (3..=MOST_VALUES).contains(&guards.len()) && self.guards.len() < 2 * MOST_SPLITS {
                self.guards.extend(guards);
            }
        }
    }

    /// The terms whose values make up an observation: the features, the atoms and the guards.
    pub fn probes(&self) -> impl Iterator<Item = Term> {
        let features = self.features.iter().map(|feature| feature.term);
        features.chain(self.atoms.iter().chain(&self.guards).copied())
    }
}

/// The comparisons up to the next cut points, and the conditions under which those are errors.
fn conditions_ahead(
    space: &mut Space,
    system: &System,
    from: LocationId,
) -> (Vec<Term>, Vec<Term>) {
    let (mut atoms, mut failures) = (Vec::new(), Vec::new());
    for rule in system.rules.iter().filter(|rule| rule.from == from) {
        atoms.extend(atoms_in(space, &rule.transition.arcs));
        if space.facts.is_error(space.program, rule.to) {
            let failure = space.all(rule.transition.conditions.iter().copied());
            failures.extend(Some(failure).filter(|&it| is_candidate(space, it)));
        }
    }
    (atoms, failures)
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
    values.retain(|(_, ty)| !ty.is_float() && !ty.is_pointer() && ty.bits <= 64);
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
