//! Executes one round of the main loop symbolically. Lasting variables get real assignments; what
//! the others hold is carried along as terms.

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{EdgeId, ExprId, LocationId, Op, Scope, Source, VariableId};

use super::classes::Open;
use super::expressions::{Locals, is_small_integer};
use super::flow::FlowId;
use super::start::Start;
use super::terms::{Term, TermId};
use super::{Compiled, Compiler, Refusal, unsuited};
use crate::engine::eca::interner::Interner;
use crate::engine::eca::system::{Ending, Question};
use crate::program::Prepared;

/// A round may take each edge this often on average, in different calls or with different locals.
const VISITS_PER_EDGE: usize = 8;
/// What a small program may take beyond that.
const SPARE_VISITS: usize = 5_000;
/// The branches on one way through a round. Each takes a few hundred bytes of stack.
const DEEPEST: usize = 250_000;

/// The calls under way: none, or the latest with the id of those before it.
type Calls = Option<(EdgeId, u32)>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Point {
    location: LocationId,
    calls: u32,
    locals: Locals,
}

/// Assignments, and without a variable outputs, in the order in which they happen.
type Effects = Vec<(Option<VariableId>, TermId)>;

pub(super) struct Walk {
    calls: Interner<Calls>,
    head: Point,
    /// What follows the points at which ways meet, in this round.
    joins: FxHashMap<Point, FlowId>,
    /// Where each question is asked. Letters have one answer to it, so it must be one place.
    askers: FxHashMap<Question, (EdgeId, u32)>,
    visits: usize,
    most_visits: usize,
    depth: usize,
}

impl Walk {
    pub fn new(prepared: &Prepared, start: &Start) -> Self {
        let mut calls = Interner::default();
        let none = calls.id(None);
        let under_way =
            start.machine.calls().fold(none, |outer, call| calls.id(Some((call, outer))));
        Walk {
            calls,
            head: Point {
                location: start.machine.location(),
                calls: under_way,
                locals: Locals::new(),
            },
            joins: FxHashMap::default(),
            askers: FxHashMap::default(),
            visits: 0,
            most_visits: VISITS_PER_EDGE * prepared.program.edges.len() + SPARE_VISITS,
            depth: 0,
        }
    }
}

impl Compiler<'_> {
    /// Compiles a round for the current classes of inputs.
    pub(super) fn round(&mut self) -> Compiled<FlowId> {
        self.walk.joins.clear();
        self.walk.visits = 0;
        self.leave(self.walk.head.clone())
    }

    /// What follows an arrival at a point.
    fn arrive(&mut self, point: Point) -> Compiled<FlowId> {
        let Prepared { program, facts, .. } = self.prepared;
        if (point.location, point.calls) == (self.walk.head.location, self.walk.head.calls) {
            return Ok(self.flows.end(Ending::Next));
        }
        if facts.is_loop_head(point.location) {
            return match facts.outgoing(point.location) {
                &[only] if program[only].op == Op::Skip && program[only].to == point.location => {
                    Ok(self.flows.end(Ending::Stop))
                }
                _ => unsuited("a second loop"),
            };
        }
        if !self.is_join(point.location) {
            return self.leave(point);
        }
        if let Some(&flow) = self.walk.joins.get(&point) {
            return Ok(flow);
        }
        let flow = self.leave(point.clone())?;
        self.walk.joins.insert(point, flow);
        Ok(flow)
    }

    fn is_join(&self, location: LocationId) -> bool {
        self.prepared.facts.incoming(location).len() > 1
    }

    /// What happens from a point on.
    fn leave(&mut self, mut point: Point) -> Compiled<FlowId> {
        self.walk.depth += 1;
        let mut effects = Effects::new();
        let mut flow = loop {
            if let Some(flow) = self.advance(&mut point, &mut effects)? {
                break flow;
            }
            if self.is_join(point.location) || self.prepared.facts.is_loop_head(point.location) {
                break self.arrive(point)?;
            }
        };
        for (variable, value) in effects.into_iter().rev() {
            flow = self.flows.emit(variable, value, flow)?;
        }
        self.walk.depth -= 1;
        Ok(flow)
    }

    /// Moves the point on by one edge, or gives all that follows it.
    fn advance(&mut self, point: &mut Point, effects: &mut Effects) -> Compiled<Option<FlowId>> {
        self.count_visit()?;
        let Prepared { program, facts, .. } = self.prepared;
        let edges = facts.outgoing(point.location);
        let ending = match (edges, edges.first().map(|&edge| &program[edge].op)) {
            ([], _) => self.go_back(point, effects)?,
            (&[edge, ref others @ ..], Some(&Op::Assume { condition, holds })) => {
                let opposite = Op::Assume { condition, holds: !holds };
                let other = match *others {
                    [] => None,
                    [other] if program[other].op == opposite => Some(other),
                    _ => return unsuited("a branch that nothing decides"),
                };
                let ways = if holds { [other, Some(edge)] } else { [Some(edge), other] };
                return self.fork(point, condition, ways);
            }
            (&[edge], _) => self.execute(point, edge, effects)?,
            _ => return unsuited("a branch that nothing decides"),
        };
        Ok(ending.map(|ending| self.flows.end(ending)))
    }

    fn count_visit(&mut self) -> Compiled<()> {
        self.walk.visits += 1;
        if self.walk.visits > self.walk.most_visits || self.walk.depth > DEEPEST {
            return unsuited("too many ways through its loop");
        }
        if self.walk.visits.is_multiple_of(4096) {
            self.pace.proceed().map_err(Refusal::Stopped)?;
        }
        Ok(())
    }

    /// `ways` has the edges for a condition that fails and for one that holds.
    fn fork(
        &mut self,
        point: &mut Point,
        condition: ExprId,
        ways: [Option<EdgeId>; 2],
    ) -> Compiled<Option<FlowId>> {
        let condition = self.settled(condition, &point.locals)?;
        if let Term::Constant(truth) = self.flows.terms[condition] {
            let Some(edge) = ways[usize::from(truth != 0)] else {
                return Ok(Some(self.flows.end(Ending::Stop)));
            };
            self.pass(point, edge);
            return Ok(None);
        }
        let mut flows = [0; 2];
        for (flow, way) in flows.iter_mut().zip(ways) {
            *flow = match way {
                None => self.flows.end(Ending::Stop),
                Some(edge) => {
                    let mut point = point.clone();
                    self.pass(&mut point, edge);
                    self.arrive(point)?
                }
            };
        }
        Ok(Some(self.flows.branch(condition, flows[1], flows[0])))
    }

    fn pass(&self, point: &mut Point, edge: EdgeId) {
        let dying = self.prepared.facts.dying(edge);
        point.locals.retain(|(variable, _)| !dying.contains(variable));
        point.location = self.prepared.program[edge].to;
    }

    #[inline(never)]
    fn execute(
        &mut self,
        point: &mut Point,
        edge: EdgeId,
        effects: &mut Effects,
    ) -> Compiled<Option<Ending>> {
        let Prepared { program, facts, .. } = self.prepared;
        match program[edge].op {
            Op::Skip => {}
            Op::Assign { variable, .. } | Op::Havoc { variable, .. }
                if facts.dying(edge).contains(&variable) => {}
            Op::Assign { variable, value } => {
                let value = self.term(value, &point.locals)?;
                self.assign(point, variable, value, effects)?;
            }
            Op::Havoc { variable, source, .. } => {
                let value = self.ask(point, edge, variable, source)?;
                self.assign(point, variable, value, effects)?;
            }
            Op::Output { value } if is_small_integer(program[value].ty) => {
                effects.push((None, self.settled(value, &point.locals)?));
            }
            Op::Call { function, ref arguments, .. } if !self.start.active.contains(&function) => {
                for (&parameter, &argument) in program[function].parameters.iter().zip(arguments) {
                    let value = self.term(argument, &point.locals)?;
                    self.assign(point, parameter, value, effects)?;
                }
                self.pass(point, edge);
                point.location = program[function].entry;
                point.calls = self.walk.calls.id(Some((edge, point.calls)));
                return Ok(None);
            }
            Op::Reach { target } => return Ok(Some(Ending::Reach(target))),
            Op::Approximate { .. } | Op::Unsupported { .. } => return Ok(Some(Ending::Fault)),
            _ => return unsuited("an operation on memory"),
        }
        self.pass(point, edge);
        Ok(None)
    }

    /// Returns from a function, if the point is the exit of one that was called.
    #[inline(never)]
    fn go_back(&mut self, point: &mut Point, effects: &mut Effects) -> Compiled<Option<Ending>> {
        let Prepared { program, facts, .. } = self.prepared;
        let callee = program[point.location].function;
        let returns = point.location == program[callee].exit;
        let Some((call, outer)) = self.walk.calls[point.calls].filter(|_| returns) else {
            return Ok(Some(Ending::Stop));
        };
        for (&to, &result) in
            program[call].op.written_variables().iter().zip(&program[callee].results)
        {
            if !facts.dying(call).contains(&to) {
                let value = self.read(result, &point.locals)?;
                self.assign(point, to, value, effects)?;
            }
        }
        point.locals.retain(|(variable, _)| program[*variable].scope != Scope::Local(callee));
        point.calls = outer;
        self.pass(point, call);
        Ok(None)
    }

    fn ask(
        &mut self,
        point: &Point,
        edge: EdgeId,
        variable: VariableId,
        source: Source,
    ) -> Compiled<TermId> {
        let ty = self.prepared.program[variable].ty;
        let question = match source {
            Source::Uninitialised => Question::Uninitialised(variable),
            _ => Question::Havoc(edge),
        };
        let asker = *self.walk.askers.entry(question).or_insert((edge, point.calls));
        if asker != (edge, point.calls) || source == Source::Approximation || !is_small_integer(ty)
        {
            return unsuited("an unknown value that is no plain input");
        }
        self.flows.terms.add(Term::Open(Open { question, source, ty }))
    }

    fn assign(
        &mut self,
        point: &mut Point,
        variable: VariableId,
        value: TermId,
        effects: &mut Effects,
    ) -> Compiled<()> {
        if !self.start.is_lasting(variable) {
            match point.locals.binary_search_by_key(&variable, |&(local, _)| local) {
                Ok(index) => point.locals[index].1 = value,
                Err(index) => point.locals.insert(index, (variable, value)),
            }
            return Ok(());
        }
        let value = self.settle(value)?;
        // A local that is defined by the old value must now get a register of its own.
        for index in 0..point.locals.len() {
            let (local, term) = point.locals[index];
            if self.flows.terms.mentions(term, variable) {
                let others = point.locals.iter().filter(|other| other.0 != local).map(|it| it.1);
                if others.chain([value]).any(|other| self.flows.terms.mentions(other, local)) {
                    return unsuited("local copies of the state that depend on one another");
                }
                effects.push((Some(local), term));
                point.locals[index].1 = self.flows.terms.add(Term::Variable(local))?;
            }
        }
        effects.push((Some(variable), value));
        Ok(())
    }
}
