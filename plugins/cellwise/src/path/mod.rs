//! Following an error path at full precision.

mod derivations;

use slicecheck_sdk::facts::{BitSet, Facts};
use slicecheck_sdk::ir::{EdgeId, ExprKind, Op, Program, Scope, Step, VariableId};

pub(crate) use derivations::{Claim, Derivations};

use crate::Abstraction;
use crate::store::{Binding, Store, Value};
use crate::transfer::{Tracker, Transfer};
use derivations::FactId;

pub(crate) struct Path<'p, Set> {
    program: &'p Program,
    facts: &'p Facts,
    pub steps: Vec<Step>,
    pub derivations: Derivations<'p, Set>,
    store: Store<Set, FactId>,
    /// For each recursive call under way, the variables of the activation that it hides.
    hidden: Vec<Vec<Binding<Set, FactId>>>,
    /// The objects that the program reads.
    read_objects: Option<BitSet>,
}

impl<'p, Set: Abstraction> Path<'p, Set> {
    pub fn new(program: &'p Program, facts: &'p Facts) -> Self {
        let (steps, store, hidden, read_objects) = Default::default();
        Path {
            program,
            facts,
            steps,
            derivations: Derivations::new(facts),
            store,
            hidden,
            read_objects,
        }
    }

    pub fn start(&mut self, steps: &[Step]) {
        steps.clone_into(&mut self.steps);
        (self.store, self.hidden) = Default::default();
        self.derivations = Derivations::new(self.facts);
        let read_objects =
            self.read_objects.take().unwrap_or_else(|| read_objects(self.program, self.facts));
        self.transfer().initialise(|object| read_objects.contains(object.index()));
        self.read_objects = Some(read_objects);
    }

    /// The first step from `from` on that no execution gets through. Those before it are taken.
    pub fn follow(&mut self, from: usize) -> Option<usize> {
        (from..self.steps.len()).find(|&index| !self.take(index))
    }

    fn transfer(&mut self) -> Transfer<'_, Set, Derivations<'p, Set>> {
        Transfer {
            program: self.program,
            facts: self.facts,
            store: &mut self.store,
            tracker: &mut self.derivations,
        }
    }

    fn take(&mut self, index: usize) -> bool {
        self.derivations.begin_step(index);
        let (step, edge) = (self.steps[index], self.steps[index].edge());
        let passes = match (step, &self.program[edge].op) {
            (Step::Take(_), Op::Call { .. }) => {
                self.enter(edge);
                return true;
            }
            (Step::Return(_), _) => {
                self.leave(edge);
                true
            }
            (_, op) if !self.facts.slice.contains(edge.index()) => {
                op.written_variables().iter().for_each(|&variable| self.store.forget(variable));
                true
            }
            _ => self.transfer().run(edge),
        };
        if !passes {
            self.derivations.contradiction();
        }
        self.transfer().forget_dying(edge);
        passes
    }

    /// Derives each target's new binding before any is made, since a recursive call reads and
    /// writes the same variables.
    fn pass(
        &mut self,
        mut read: impl FnMut(&mut Transfer<Set, Derivations<'p, Set>>, usize) -> Value<Set>,
        targets: &[VariableId],
    ) -> Vec<Binding<Set, FactId>> {
        let binding = |(index, &variable)| {
            self.derivations.discard(0..self.derivations.reads());
            let value = read(&mut self.transfer(), index);
            Binding { variable, value, origin: self.derivations.derive(Some((variable, value))) }
        };
        targets.iter().enumerate().map(binding).collect()
    }

    fn enter(&mut self, call: EdgeId) {
        let program = self.program;
        let Op::Call { function, arguments, .. } = &program[call].op else { return };
        let parameters = self.pass(
            |transfer, index| transfer.evaluate(arguments[index]),
            &program[*function].parameters,
        );
        if self.facts.function(*function).recursive {
            let is_callees = |binding: &mut Binding<Set, FactId>| {
                program[binding.variable].scope == Scope::Local(*function)
            };
            self.hidden.push(self.store.bindings.extract_if(.., is_callees).collect());
        }
        self.bind_all(parameters);
    }

    fn leave(&mut self, call: EdgeId) {
        let program = self.program;
        let Op::Call { function, results, .. } = &program[call].op else { return };
        let returned = &program[*function].results;
        let results = self.pass(|transfer, index| transfer.read(returned[index]), results);
        returned.iter().for_each(|&variable| self.store.forget(variable));
        if self.facts.function(*function).recursive {
            let hidden = self.hidden.pop().unwrap_or_default();
            self.bind_all(hidden);
        }
        self.bind_all(results);
    }

    fn bind_all(&mut self, bindings: Vec<Binding<Set, FactId>>) {
        for Binding { variable, value, origin } in bindings {
            self.store.set(variable, value, origin);
        }
    }
}

/// With allocation sites, whose instances a comparison of pointers may need to tell apart.
fn read_objects(program: &Program, facts: &Facts) -> BitSet {
    let mut objects = BitSet::default();
    for expr in &program.exprs {
        if let ExprKind::Load(address) = expr.kind {
            objects.extend_from(&facts.pointees(address).objects);
        }
    }
    for edge in &program.edges {
        match edge.op {
            Op::Copy { from, .. } => objects.extend_from(&facts.pointees(from).objects),
            Op::Allocate { object, .. } => objects.insert(object.index()),
            _ => false,
        };
    }
    objects
}
