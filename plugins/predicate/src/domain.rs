//! The domain as the engine sees it.

use slicecheck_sdk::domain::{Block, Domain, Sketch, Task};
use slicecheck_sdk::ir::{EdgeId, Formula, Step};
use slicecheck_smt::Term;

use crate::analysis::{Analysis, State};
use crate::describe;
use crate::path::{Lesson, Path};

/// Most tasks never ask this domain for a refinement, and pay nothing for it until they do.
pub struct Predicates<'p> {
    task: Task<'p>,
    analysis: Option<Box<Analysis<'p>>>,
}

impl<'p> Predicates<'p> {
    fn analysis(&mut self) -> &mut Analysis<'p> {
        self.analysis.get_or_insert_with(|| Box::new(Analysis::new(self.task)))
    }
}

impl<'p> Domain<'p> for Predicates<'p> {
    type State = State;

    const LARGE_BLOCKS: bool = true;

    fn new(task: Task<'p>) -> Self {
        Predicates { task, analysis: None }
    }

    fn initial(&mut self) -> State {
        State::any(self.task.program[self.task.program.start].entry)
    }

    fn cross(&mut self, state: &State, block: &Block) -> Vec<State> {
        let location = self.task.program[block[block.len() - 1].edge].to;
        let Some(analysis) = &mut self.analysis else { return vec![State::any(location)] };
        let cubes = analysis.cross(state, block, location).map(|outcome| outcome.cubes());
        cubes.into_iter().flatten().map(|cube| State { location, facts: cube.into() }).collect()
    }

    fn trace(&mut self, state: &State, block: &Block, end: &State) -> Vec<EdgeId> {
        let has_choices = block.len() > block[block.len() - 1].to as usize;
        let analysis = self.analysis.as_mut().filter(|_| has_choices);
        analysis.and_then(|it| it.trace(state, block, end)).unwrap_or_default()
    }

    fn enter(&mut self, caller: &State, call: EdgeId) -> State {
        let location = self.task.program.location_after(Step::Take(call));
        let Some(analysis) = &mut self.analysis else { return State::any(location) };
        let facts = analysis.pass(Step::Take(call), caller, None).unwrap_or(vec![Term::FALSE]);
        State { location, facts: facts.into() }
    }

    fn leave(&mut self, caller: &State, call: EdgeId, exit: &State) -> Option<State> {
        let location = self.task.program[call].to;
        let Some(analysis) = &mut self.analysis else { return Some(State::any(location)) };
        Some(State {
            location,
            facts: analysis.pass(Step::Return(call), caller, Some(exit))?.into(),
        })
    }

    fn start_path(&mut self, steps: &[Step]) {
        let analysis = self.analysis();
        analysis.path = Some(Path::new(&analysis.space, steps));
    }

    fn follow(&mut self, from: usize) -> Option<usize> {
        self.analysis().path.as_mut()?.follow(from)
    }

    fn interpolate(&mut self, end: usize) -> Sketch {
        let analysis = self.analysis();
        analysis.refutation(end).map(|it| analysis.sketch(&it, end)).unwrap_or_default()
    }

    fn interpolant(&mut self, end: usize, index: usize) -> Formula {
        let analysis = self.analysis();
        let Some(refutation) = analysis.refutation(end) else { return Formula::default() };
        match refutation.lessons.iter().find(|lesson| lesson.steps == index + 1) {
            Some(&Lesson { location, interpolant: Some(it), .. }) => {
                analysis.describe(location, vec![it])
            }
            _ => Formula::default(),
        }
    }

    fn learn(&mut self, end: usize) -> bool {
        let analysis = self.analysis();
        analysis.refutation(end).is_some_and(|refutation| analysis.learn(&refutation))
    }

    fn describe(&mut self, state: &State) -> Formula {
        let Some(analysis) = &mut self.analysis else { return Formula::default() };
        let facts = analysis.invariants.with(state.location, &state.facts);
        analysis.describe(state.location, facts)
    }

    fn precision(&mut self) -> Formula {
        let Some(analysis) = &mut self.analysis else { return Formula::default() };
        describe::formula(&mut analysis.space, &analysis.precision.all())
    }

    fn adopt(&mut self, formula: &Formula) {
        for &conjunct in &formula.conjuncts {
            let Analysis { space, precision, .. } = self.analysis();
            let predicate =
                space.encoder.value_in(&mut space.encoder.arbitrary(), formula, conjunct);
            if space.is_lasting(predicate) {
                precision.add_in_scope(space, predicate, None);
            }
        }
    }
}
