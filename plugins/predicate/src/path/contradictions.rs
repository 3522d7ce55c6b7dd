//! The contradicting assumptions of a path, found by one incremental solver.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{Op, Step};
use slicecheck_smt::{Answer, Encoder, Fidelity, Session, Solver, Term};

use crate::space::Space;

/// Each prefix costs solver calls, and a heuristic gains little from seeing more than this many.
const MOST_PREFIXES: usize = 16;
/// A larger core is used as it is.
const LARGEST_CORE_TO_SHRINK: usize = 24;

/// The index of a step, and the condition under which the path can take it.
type Assumption = (usize, Term);

pub struct Contradictions<'p> {
    /// The path's own, so that its terms go when the path does.
    encoder: Encoder<'p>,
    time_left: &'p dyn Fn() -> Duration,
    /// Without those that plainly hold, and those that were found to contradict.
    assumptions: Vec<Assumption>,
    session: Session<'p>,
    /// By contradicting step.
    cores: FxHashMap<usize, Vec<Assumption>>,
}

impl<'p> Contradictions<'p> {
    pub fn new(space: &Space<'p>, steps: &[Step]) -> Self {
        let mut encoder = Encoder::new(space.program, space.facts, Fidelity::Exact);
        let (mut state, mut frames, mut assumptions) = (encoder.initial(), Vec::new(), Vec::new());
        for (index, &step) in steps.iter().enumerate() {
            match (step, &space.program[step.edge()].op) {
                (Step::Return(_), _) => {
                    frames.pop().inspect(|frame| encoder.leave(&mut state, frame));
                }
                (Step::Take(call), Op::Call { .. }) => frames.push(encoder.enter(&mut state, call)),
                (Step::Take(edge), _) => {
                    assumptions.push((index, encoder.condition(&mut state, edge)));
                    encoder.apply_if(&mut state, edge, Term::TRUE);
                }
            }
        }
        assumptions.retain(|assumption| assumption.1 != Term::TRUE);
        let (session, cores) = (space.session().with_integers(), FxHashMap::default());
        Contradictions { encoder, time_left: space.time_left, assumptions, session, cores }
    }

    /// Each core shows a step that contradicts, and only the steps before that one can do so earlier.
    pub fn next(&mut self, from: usize) -> Option<usize> {
        if self.cores.len() == MOST_PREFIXES {
            return None;
        }
        let mut count = self.assumptions.iter().take_while(|it| it.1 != Term::FALSE).count();
        let mut found = self.assumptions.get(count).map(|&never| vec![never]);
        while self.assumptions[..count].last().is_some_and(|last| last.0 >= from)
            && let Some(core) = self.clash(self.assumptions[..count].to_vec())
            && let Some(&(end, _)) = core.last().filter(|last| last.0 >= from)
        {
            count = self.assumptions.partition_point(|assumption| assumption.0 < end);
            found = Some(core);
        }
        let core = found?;
        let (end, _) = self.assumptions.remove(count);
        self.cores.insert(end, core);
        Some(end)
    }

    /// The steps whose assumptions refute the prefix that ends at `end`. Early ones are given up
    /// first, since a reason near the end spans fewer loops.
    pub fn core(&mut self, end: usize) -> Vec<usize> {
        let mut core = self.cores.get(&end).cloned().unwrap_or_default();
        let mut needed = 0;
        while needed + 1 < core.len() && core.len() <= LARGEST_CORE_TO_SHRINK {
            match self.clash([&core[..needed], &core[needed + 1..]].concat()) {
                Some(smaller) => core = smaller,
                None => needed += 1,
            }
        }
        core.into_iter().map(|(index, _)| index).collect()
    }

    /// Some of these assumptions that can't hold together, if the solver finds any.
    fn clash(&mut self, mut distinct: Vec<Assumption>) -> Option<Vec<Assumption>> {
        let terms = &mut self.encoder.terms;
        let mut seen = FxHashSet::default();
        distinct.retain(|it| seen.insert(it.1));
        let conditions: Vec<Term> = distinct.iter().map(|assumption| assumption.1).collect();
        if let Answer::Sat(_) = Solver::default().solve(terms, &conditions, Duration::ZERO) {
            return None;
        }
        let Answer::Unsat = self.session.check(terms, &conditions, (self.time_left)()) else {
            return None;
        };
        let core: FxHashSet<&Term> = self.session.core().iter().collect();
        distinct.retain(|assumption| core.contains(&assumption.1));
        Some(distinct)
    }
}
