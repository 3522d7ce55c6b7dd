//! Finding the regions that an address may refer to.

use slicecheck_sdk::facts::Pointees;
use slicecheck_sdk::ir::ObjectId;
use smallvec::{SmallVec, smallvec};

use super::regions::RegionId;
use super::{Encoder, Fidelity, State};
use crate::{Leaf, Node, Term};

/// Under a condition, an address is this offset in this region.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub guard: Term,
    pub region: RegionId,
    pub offset: Term,
}

/// Cases of which exactly one applies.
pub(super) type Cases = SmallVec<[Case; 1]>;

impl Encoder<'_> {
    /// Where an address leads. If its term does not tell, `pointees` limits the objects tried.
    pub(super) fn resolve(
        &mut self,
        state: &State,
        address: Term,
        pointees: Option<&Pointees>,
    ) -> Cases {
        let mut cases = self.apparent_cases(address);
        if let Some(at) = cases.iter().position(|case| case.region == self.outside()) {
            let mut rest = cases.remove(at);
            if self.may_be_inside(rest.offset) {
                for object in self.candidates(pointees) {
                    for region in self.instances(state, object) {
                        cases.extend(self.carve(&mut rest, region));
                    }
                }
            }
            rest.region = self.outside_region(rest.offset);
            cases.push(rest);
        }
        cases
    }

    /// The cases that a term shows by its form. The outside region stands for all other addresses.
    fn apparent_cases(&mut self, address: Term) -> Cases {
        let only = |region, offset| smallvec![Case { guard: Term::TRUE, region, offset }];
        if !address.has_base() {
            return only(self.outside(), address);
        }
        if let (Some(anchor), constant) = self.terms.split(address)
            && let Node::Leaf(Leaf::Base(region)) = self.terms.node(anchor)
        {
            return only(region, self.terms.number(address.bits(), constant));
        }
        let mut sum = self.terms.linear(address);
        let mut pointers = sum.parts.iter().filter(|part| part.0.has_base());
        let (Some(&(pointer, 1)), None) = (pointers.next(), pointers.next()) else {
            return only(self.outside(), address);
        };
        let mut cases = match self.terms.node(pointer) {
            Node::Leaf(_) => self.apparent_cases(pointer),
            Node::Ite(condition, a, b) => match self.choices.get(&pointer) {
                Some(cases) => cases.clone(),
                None => {
                    let cases = self.choice_of_cases(condition, a, b);
                    self.choices.insert(pointer, cases.clone());
                    cases
                }
            },
            _ => return only(self.outside(), address),
        };
        sum.parts.retain(|part| part.0 != pointer);
        let rest = self.terms.sum(address.bits(), &sum);
        cases.iter_mut().for_each(|case| case.offset = self.terms.add(case.offset, rest));
        cases
    }

    fn choice_of_cases(&mut self, condition: Term, a: Term, b: Term) -> Cases {
        let (mut cases, mut others) = (self.apparent_cases(a), self.apparent_cases(b));
        for case in &mut cases {
            let other =
                others.iter().position(|it| it.region == case.region).map(|at| others.remove(at));
            case.guard =
                self.terms.ite(condition, case.guard, other.map_or(Term::FALSE, |it| it.guard));
            case.offset = self.terms.ite(condition, case.offset, other.unwrap_or(*case).offset);
        }
        for other in others {
            cases
                .push(Case { guard: self.terms.ite(condition, Term::FALSE, other.guard), ..other });
        }
        cases.retain(|case| case.guard != Term::FALSE);
        cases
    }

    fn may_be_inside(&mut self, address: Term) -> bool {
        if address.has_base() || address.is_wild() {
            return true;
        }
        let may_have_escaped =
            !self.program.sealed && !address.is_constant() && !self.facts.escaped.is_empty();
        may_have_escaped && !self.overlook()
    }

    fn candidates(&self, pointees: Option<&Pointees>) -> Vec<ObjectId> {
        let Some(pointees) = pointees else { return self.program.object_ids().collect() };
        let mut objects = pointees.objects.clone();
        if pointees.outside {
            objects.extend_from(&self.facts.escaped);
        }
        objects.iter().map(ObjectId::new).collect()
    }

    /// Takes the case that the address lies in an instance out of the remaining one.
    fn carve(&mut self, rest: &mut Case, region: RegionId) -> Option<Case> {
        let instance = self.regions[region as usize].instance?;
        let offset = self.terms.subtract(rest.offset, instance.base);
        let inside = self.terms.less(offset.unsigned(), offset, instance.size);
        let (guard, elsewhere) = (self.terms.and(rest.guard, inside), self.terms.not(inside));
        rest.guard = self.terms.and(rest.guard, elsewhere);
        (guard != Term::FALSE).then_some(Case { guard, region, offset })
    }

    fn outside_region(&mut self, address: Term) -> RegionId {
        let anchor = self.terms.split(address).0;
        let region = match self.anchors.get(&anchor) {
            Some(&region) => region,
            None => {
                anchor.inspect(|&anchor| self.spread(anchor, 8));
                let apart = self.fidelity == Fidelity::Optimistic && !self.anchors.is_empty();
                if apart { self.add_region() } else { self.outside() }
            }
        };
        self.anchors.insert(anchor, region);
        region
    }

    /// Asks models to put what a pointer from outside points to far from everything else.
    pub(super) fn spread(&mut self, pointer: Term, fuel: u32) {
        match self.terms.node(pointer) {
            _ if fuel == 0 => {}
            Node::Leaf(_) => {
                self.spread_pointers += 1;
                self.terms.prefer(pointer, self.layout.outside_address(self.spread_pointers));
            }
            Node::Ite(_, a, b) => [a, b].into_iter().for_each(|it| self.spread(it, fuel - 1)),
            _ => {
                let parts = self.terms.linear(pointer).parts;
                let is_leaf = |term| matches!(self.terms.node(term), Node::Leaf(_) | Node::Ite(..));
                if let Some(&(base, _)) = parts.iter().find(|part| part.1 == 1 && is_leaf(part.0)) {
                    self.spread(base, fuel - 1);
                }
            }
        }
    }
}
