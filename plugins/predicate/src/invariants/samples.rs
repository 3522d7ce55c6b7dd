//! States from concrete runs. They rule out most wrong guesses for far less than a solver would.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use slicecheck_sdk::ir::{ExprKind, LocationId, Op, Step, Type, UnaryOp, VariableId};
use slicecheck_sdk::machine::{Machine, Oracle, Unknown};
use slicecheck_sdk::semantics;
use slicecheck_smt::{Leaf, Node, Term};

use super::hypothesis::Hypothesis;
use crate::space::{Name, Space};

const RUNS: usize = 1500;
const STEPS_PER_RUN: usize = 6000;
const STEPS: usize = 400_000;
/// The states that one location takes from one run, and from all.
const STATES_PER_RUN: usize = 24;
const STATES: usize = 600;

/// Inputs that get past a program's checks and keep its loops short: small numbers, the program's
/// constants, and earlier inputs.
struct Dice {
    random: fastrand::Rng,
    constants: Vec<i128>,
    earlier: Vec<i128>,
    /// In this run one value in so many is zero, which ends loops and picks `else` branches.
    zeros: u8,
}

impl Oracle for Dice {
    fn value(&mut self, Unknown { ty, .. }: Unknown) -> u128 {
        let Dice { random, constants, earlier, zeros } = self;
        let small = random.i128(1..=12);
        let value = match random.u8(..16) {
            _ if random.u8(..*zeros) == 0 => Some(0),
            0 => Some(-small).filter(|_| ty.is_signed()),
            1 => random.choice(&*constants).map(|it| it + random.i128(-1..=1)),
            2..=4 => random.choice(&*earlier).copied(),
            5..=6 => Some(random.i128(0..150)),
            _ => None,
        };
        earlier.truncate(8);
        earlier.push(value.unwrap_or(small));
        let bits = value.unwrap_or(small) as u128;
        match ty {
            _ if ty.is_float() => semantics::unary(UnaryOp::Convert, Type::signed(128), ty, bits),
            _ if ty.is_pointer() => bits << 20,
            _ => bits,
        }
    }
}

/// Runs the program on random inputs, and shows each hypothesis some of the states at its location.
pub fn observe_runs(space: &Space, hypotheses: &mut BTreeMap<LocationId, Hypothesis>) {
    let constants = space.program.exprs.iter().filter_map(|expr| match expr.kind {
        ExprKind::Constant(bits) if !expr.ty.is_float() && expr.ty.bits <= 64 => {
            Some(expr.ty.sign_extend(bits))
        }
        _ => None,
    });
    let random = fastrand::Rng::with_seed(0);
    let dice = Dice { random, constants: constants.collect(), earlier: Vec::new(), zeros: 1 };
    let mut run = Run { space, machine: Machine::new(space.program), dice, entries: Vec::new() };
    let (mut steps, mut totals) = (0, FxHashMap::<LocationId, usize>::default());
    for number in 0..RUNS {
        if steps == STEPS {
            break;
        }
        run.restart([2, 4, 12][number % 3]);
        let mut visits = FxHashMap::<LocationId, usize>::default();
        for _ in 0..STEPS_PER_RUN.min(STEPS - steps) {
            steps += 1;
            let Some(location) = run.step() else { break };
            let Some(hypothesis) = hypotheses.get_mut(&location) else { continue };
            let (visits, total) =
                (visits.entry(location).or_default(), totals.entry(location).or_default());
            *visits += 1;
            if (*visits <= STATES_PER_RUN / 2 || visits.is_power_of_two()) && *total < STATES {
                *total += 1;
                let known = &mut FxHashMap::default();
                let values: Vec<u128> =
                    hypothesis.template.probes().map(|it| run.value(it, known)).collect();
                hypothesis.observe(&values, false);
            }
        }
    }
    hypotheses.values_mut().for_each(Hypothesis::settle);
}

struct Run<'a> {
    space: &'a Space<'a>,
    machine: Machine<'a>,
    dice: Dice,
    /// For each call under way, the values that its function's summary may need.
    entries: Vec<Vec<(VariableId, u128)>>,
}

impl Run<'_> {
    fn restart(&mut self, zeros: u8) {
        self.machine.reset();
        self.entries.clear();
        self.dice.earlier.clear();
        self.dice.zeros = zeros;
    }

    fn step(&mut self) -> Option<LocationId> {
        let step = self.machine.step(&mut self.dice).ok()?;
        match (step, &self.space.program[step.edge()].op) {
            (Step::Return(_), _) => _ = self.entries.pop(),
            (_, &Op::Call { function, .. }) => {
                let remembered = self.space.remembered(function).into_iter();
                let values =
                    remembered.map(|variable| (variable, self.variable(variable))).collect();
                self.entries.push(values);
            }
            _ => {}
        }
        Some(self.machine.location())
    }

    /// One that is not initialised may hold anything.
    fn variable(&mut self, variable: VariableId) -> u128 {
        let any = || self.dice.random.u128(..1000) & self.space.program[variable].ty.mask();
        self.machine.variable(variable).unwrap_or_else(any)
    }

    fn value(&mut self, term: Term, known: &mut FxHashMap<Term, u128>) -> u128 {
        if let Some(&value) = known.get(&term) {
            return value;
        }
        let encoder = &self.space.encoder;
        let value = match (encoder.terms.node(term), self.space.name(term)) {
            (_, Some(Name::Variable(variable))) => self.variable(variable),
            (_, Some(Name::Entry(_, variable))) => {
                let mut values = self.entries.last().into_iter().flatten();
                values.find(|it| it.0 == variable).map_or(0, |it| it.1)
            }
            (_, Some(Name::Index(_))) => self.dice.random.u128(..8) & term.unsigned().mask(),
            (Node::Leaf(Leaf::Read(_, index)), Some(Name::Memory(object))) => {
                let start = object.map_or(0, |object| self.machine.layout().address(object));
                let address = start.wrapping_add(self.value(index, known) as u64);
                self.machine.load(address, term.unsigned(), &mut self.dice)
            }
            (Node::Leaf(_), _) => encoder
                .object_of(term)
                .map_or(0, |object| self.machine.layout().address(object).into()),
            (node, _) => node.map(|operand| self.value(operand, known)).compute(term.bits()),
        };
        known.insert(term, value);
        value
    }
}
