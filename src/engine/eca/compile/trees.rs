//! Turns a long cascade of guards into a decision tree over short ones. A test that halves the
//! cascade is put in front, and each side keeps only the guards that can still pass.

use super::flow::{Effect, Flow, FlowId, Flows};
use super::terms::{Term, TermId};

/// A cascade with fewer tests is left alone.
const SHORT: usize = 24;
/// The variables that are tried for a cut, the most tested first.
const CANDIDATES: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Test {
    subject: TermId,
    /// A value after which its outcome changes.
    cut: i32,
    /// Whether that is the only such value.
    is_one_sided: bool,
}

/// Makes the trees of one program.
pub(super) struct Planter<'a> {
    flows: &'a mut Flows,
    /// By flow: the pass over a cascade that has last met it, and what that has made of it.
    met: Vec<(u32, FlowId)>,
    pass: u32,
}

impl<'a> Planter<'a> {
    pub fn new(flows: &'a mut Flows) -> Self {
        Planter { flows, met: Vec::new(), pass: 0 }
    }

    /// A flow that does the same, with a tree for the first cascade in it.
    pub fn with_tree(&mut self, flow: FlowId) -> FlowId {
        let mut effects = Vec::new();
        let mut rest = flow;
        while let Flow::Do(effect, next) = self.flows.flows[rest] {
            effects.push(effect);
            rest = next;
        }
        // What was just assigned, typically a flag, need not be tested.
        if let Some(&Effect::Assign(variable, value)) = effects.last()
            && let Term::Constant(value) = self.flows.terms[value]
            && let Ok(subject) = self.flows.terms.add(Term::Variable(variable))
        {
            rest = self.given(rest, subject, (value, value));
        }
        let tests = self.tests(rest);
        let tree = self.tree(rest, tests);
        effects.into_iter().rev().fold(tree, |next, it| self.flows.flows.id(Flow::Do(it, next)))
    }

    fn tree(&mut self, flow: FlowId, tests: Vec<Test>) -> FlowId {
        for Test { subject, cut, .. } in cuts(&tests) {
            let before = self.flows.flows.items().len();
            let sides = [(i32::MIN, cut), (cut + 1, i32::MAX)];
            let [yes, no] = sides.map(|side| self.given(flow, subject, side));
            let (left, right) = (self.tests(yes), self.tests(no));
            let (larger, both) = (left.len().max(right.len()), left.len() + right.len());
            if larger * 5 <= tests.len() * 4 && both * 4 <= tests.len() * 5 {
                let (yes, no) = (self.tree(yes, left), self.tree(no, right));
                return self.flows.flows.add(Flow::Test {
                    subject,
                    low: i32::MIN,
                    high: cut,
                    yes,
                    no,
                });
            }
            self.flows.flows.take_back_to(before);
        }
        flow
    }

    fn begin_pass(&mut self) {
        self.pass += 1;
        self.met.resize(self.flows.flows.items().len(), (0, 0));
    }

    /// The tests of variables that come before any effect.
    fn tests(&mut self, flow: FlowId) -> Vec<Test> {
        self.begin_pass();
        let (mut tests, mut pending) = (Vec::new(), vec![flow]);
        while let Some(flow) = pending.pop() {
            if std::mem::replace(&mut self.met[flow as usize].0, self.pass) != self.pass
                && let Flow::Test { subject, low, high, yes, no } = self.flows.flows[flow]
            {
                let is_one_sided = low == i32::MIN || high == i32::MAX;
                let cut = if high == i32::MAX { low.saturating_sub(1) } else { high };
                let is_variable = matches!(self.flows.terms[subject], Term::Variable(_));
                tests.extend(is_variable.then_some(Test { subject, cut, is_one_sided }));
                pending.extend([yes, no]);
            }
        }
        tests
    }

    /// A flow without the tests, before any effect, that are decided if a term lies in a range.
    fn given(&mut self, flow: FlowId, term: TermId, range: (i32, i32)) -> FlowId {
        self.begin_pass();
        self.decide(flow, term, range)
    }

    fn decide(&mut self, flow: FlowId, term: TermId, range: (i32, i32)) -> FlowId {
        let (pass, known) = self.met[flow as usize];
        if pass == self.pass {
            return known;
        }
        let Flow::Test { subject, low, high, yes, no } = self.flows.flows[flow] else {
            return flow;
        };
        let mut decide = |next| self.decide(next, term, range);
        let result = match subject == term {
            true if low <= range.0 && range.1 <= high => decide(yes),
            true if high < range.0 || range.1 < low => decide(no),
            _ => match (decide(yes), decide(no)) {
                (a, b) if a == b => a,
                same if same == (yes, no) => flow,
                (yes, no) => self.flows.flows.add(Flow::Test { subject, low, high, yes, no }),
            },
        };
        self.met[flow as usize] = (self.pass, result);
        result
    }
}

/// For the most tested variables, the test with about half of theirs up to it.
fn cuts(tests: &[Test]) -> Vec<Test> {
    if tests.len() < SHORT {
        return Vec::new();
    }
    let mut tests = tests.to_vec();
    tests.sort_unstable();
    let mut groups: Vec<&[Test]> = tests.chunk_by(|a, b| a.subject == b.subject).collect();
    groups.retain(|group| group[0].is_one_sided || group.first() != group.last());
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let median = |group: &&[Test]| {
        let below_the_greatest = group.partition_point(|test| Some(test) < group.last());
        group[((group.len() - 1) / 2).min(below_the_greatest.saturating_sub(1))]
    };
    groups.iter().take(CANDIDATES).map(median).collect()
}
