//! Several domains as one: a state is one state of each.

use slicecheck_sdk::abi::{Instance, StateId};
use slicecheck_sdk::domain::Task;
use slicecheck_sdk::ir::{EdgeId, LocationId};

use super::DomainKind;

const MAX_DOMAINS: usize = 4;

/// One handle for each domain, and zeros after them.
pub(super) type State = [StateId; MAX_DOMAINS];

pub(super) struct Member<'p> {
    pub name: &'p str,
    pub domain: Instance<'p>,
    /// Whether the domain has formulas for its states.
    pub describes: bool,
}

pub(super) struct Product<'p> {
    pub members: Vec<Member<'p>>,
    /// The member that takes large blocks.
    pub large: Option<usize>,
}

impl<'p> Product<'p> {
    /// Starts the named domains, or says why they make no product.
    pub fn new(names: &'p [String], kinds: &[DomainKind], task: Task<'p>) -> Result<Self, String> {
        if !(1..=MAX_DOMAINS).contains(&names.len()) {
            return Err(format!("a product has 1 to {MAX_DOMAINS} domains, not {}", names.len()));
        }
        let start = |name: &'p String| {
            let kind = kinds.iter().find(|kind| kind.name == *name);
            let domain = kind.and_then(|kind| Instance::new(kind.table, task));
            let domain = domain.ok_or(format!("the domain `{name}` did not start"))?;
            let describes = kind.is_some_and(|kind| kind.table.describe.is_some());
            Ok(Member { name, domain, describes })
        };
        let members = names.iter().map(start).collect::<Result<Vec<_>, String>>()?;
        let mut large =
            (0..members.len()).filter(|&index| members[index].domain.has_large_blocks());
        match (large.next(), large.next()) {
            (large, None) => Ok(Product { members, large }),
            _ => Err("a product has at most one domain with large blocks".to_owned()),
        }
    }

    /// The state whose parts `part` gives, unless one of them is empty.
    #[inline]
    fn each(
        &mut self,
        mut part: impl FnMut(&mut Instance<'p>, usize) -> Option<StateId>,
    ) -> Option<State> {
        let mut state = State::default();
        for (index, member) in self.members.iter_mut().enumerate() {
            state[index] = part(&mut member.domain, index)?;
        }
        Some(state)
    }

    pub fn initial(&mut self) -> Option<State> {
        self.each(|domain, _| domain.initial())
    }

    /// The part of the domain with large blocks stays as it was at the block's start.
    #[inline]
    pub fn post(&mut self, state: &State, edges: &[EdgeId]) -> Option<State> {
        let large = self.large;
        self.each(|domain, index| {
            if Some(index) == large { Some(state[index]) } else { domain.post(state[index], edges) }
        })
    }

    pub fn enter(&mut self, caller: &State, call: EdgeId) -> Option<State> {
        self.each(|domain, index| domain.enter(caller[index], call))
    }

    pub fn leave(&mut self, caller: &State, call: EdgeId, exit: &State) -> Option<State> {
        self.each(|domain, index| domain.leave(caller[index], call, exit[index]))
    }

    pub fn widen(&mut self, state: &mut State, head: LocationId) {
        self.members
            .iter_mut()
            .zip(state)
            .for_each(|(member, part)| *part = member.domain.widen(*part, head));
    }

    pub fn keep(&mut self, state: &mut State) {
        self.members
            .iter_mut()
            .zip(state)
            .for_each(|(member, part)| *part = member.domain.keep(*part));
    }

    pub fn sweep(&mut self) {
        self.members.iter_mut().for_each(|member| member.domain.sweep());
    }

    /// What went wrong, if a domain has failed. Nothing that was explored can be trusted then.
    pub fn failure(&mut self) -> Option<String> {
        self.members.iter_mut().find_map(|Member { name, domain, .. }| {
            Some(format!("the domain `{name}` failed: {}", domain.failure()?))
        })
    }
}
