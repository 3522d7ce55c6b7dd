//! Guesses at what holds at a loop's head, and at the entry and the exit of a recursive function.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::Footprint;
use slicecheck_sdk::ir::{BinaryOp, ExprKind, FunctionId, Op, Program, Type, UnaryOp, VariableId};
use slicecheck_sdk::semantics;
use slicecheck_smt::{Encoder, State, Term};

/// The most constants and variables that one variable is compared with.
const MOST_BOUNDS: usize = 8;
/// Pairs are formed among at most so many variables.
const MOST_PAIRED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Operand {
    Constant(u128),
    Now(VariableId),
    /// The variable's value in the state that the claim refers back to.
    Origin(VariableId),
}

/// A multiple of a variable.
type Multiple = (VariableId, u128);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// A variable is as it was.
    Unchanged(VariableId),
    /// So many of its lowest bits are.
    LowBits(VariableId, u8),
    /// A sum is.
    Balanced([Multiple; 2]),
    /// A variable equals what a sum was.
    Yields(VariableId, [Multiple; 2]),
    AtMost(Type, Operand, Operand),
}

impl Claim {
    pub fn condition(self, encoder: &mut Encoder, origin: &State, now: &mut State) -> Term {
        let origin = &mut origin.clone();
        let [a, b] = match self {
            Claim::Unchanged(variable) => [origin, now].map(|it| encoder.read(it, variable)),
            Claim::LowBits(variable, bits) => [origin, now].map(|state| {
                let value = encoder.read(state, variable);
                encoder.terms.extract(value, 0, bits)
            }),
            Claim::Balanced(parts) => [origin, now].map(|state| sum(encoder, state, parts)),
            Claim::Yields(result, parts) => {
                [encoder.read(now, result), sum(encoder, origin, parts)]
            }
            Claim::AtMost(ty, a, b) => {
                let [a, b] = [a, b].map(|operand| match operand {
                    Operand::Constant(bits) => encoder.terms.number(ty.bits, bits),
                    Operand::Now(variable) => encoder.read(now, variable),
                    Operand::Origin(variable) => encoder.read(origin, variable),
                });
                return encoder.terms.binary(BinaryOp::Le, ty, a, b);
            }
        };
        encoder.terms.equal(a, b)
    }

    /// Gives a variable its old term if that is the claim, which is cheaper than an equation.
    pub fn restore(self, origin: &State, now: &mut State) {
        if let Claim::Unchanged(variable) = self
            && let Some(value) = origin.get(variable)
        {
            now.set(variable, value);
        }
    }
}

fn sum(encoder: &mut Encoder, state: &mut State, parts: [Multiple; 2]) -> Term {
    let [a, b] = parts.map(|(variable, factor)| {
        let value = encoder.read(state, variable);
        let factor = encoder.terms.number(value.bits(), factor);
        encoder.terms.binary(BinaryOp::Mul, value.unsigned(), value, factor)
    });
    encoder.terms.add(a, b)
}

/// What the program's text suggests.
pub(super) struct Guesses {
    types: Vec<Type>,
    /// By variable: what it is compared with or set to.
    bounds: FxHashMap<VariableId, BTreeSet<Operand>>,
}

impl Guesses {
    pub fn new(program: &Program) -> Self {
        let types = program.variables.iter().map(|variable| variable.ty).collect();
        let mut guesses = Guesses { types, bounds: FxHashMap::default() };
        for expr in program.expr_ids() {
            if let ExprKind::Binary(op, a, b) = program[expr].kind
                && op.is_comparison()
            {
                for (own, other) in [(a, b), (b, a)] {
                    program.for_each_variable(own, |it| {
                        guesses.note(it, program[other].ty, program[other].kind)
                    });
                }
            }
        }
        for edge in &program.edges {
            if let Op::Assign { variable, value } = edge.op
                && let Some(bits) = program.constant(value)
            {
                guesses.note(variable, program[value].ty, ExprKind::Constant(bits));
            }
        }
        guesses
    }

    fn note(&mut self, variable: VariableId, from: Type, bound: ExprKind) {
        let ty = self.types[variable.index()];
        let bounds = self.bounds.entry(variable).or_default();
        match bound {
            _ if bounds.len() >= MOST_BOUNDS => {}
            ExprKind::Constant(bits) => {
                bounds.insert(Operand::Constant(semantics::unary(
                    UnaryOp::Convert,
                    from,
                    ty,
                    bits,
                )));
            }
            ExprKind::Variable(other) if from == ty && other != variable => {
                bounds.insert(Operand::Now(other));
            }
            _ => {}
        }
    }

    /// Claims about a loop that has `writes`, from the states at its head before and after its
    /// first iteration. They refer back to the latter.
    pub fn invariants(
        &self,
        encoder: &mut Encoder,
        writes: &Footprint,
        first: Option<&State>,
        second: &State,
    ) -> Vec<Claim> {
        let is_live = |variable: &VariableId| second.get(*variable).is_some();
        let variables: Vec<_> =
            writes.variables.iter().map(VariableId::new).filter(is_live).collect();
        let stride = |variable| {
            let change = encoder.terms.subtract(second.get(variable)?, first?.get(variable)?);
            encoder.terms.constant(change).filter(|&change| change != 0)
        };
        self.changes(&variables, stride, is_live)
    }

    /// Claims about the arguments of the calls within an activation, which refer back to its own.
    pub fn preconditions(&self, program: &Program, function: FunctionId) -> Vec<Claim> {
        let parameters = &program[function].parameters;
        self.changes(parameters, |_| None, |variable| parameters.contains(variable))
    }

    /// Claims about a function's results, which refer back to its arguments.
    pub fn postconditions(&self, program: &Program, function: FunctionId) -> Vec<Claim> {
        let mut claims = Vec::new();
        for &result in &program[function].results {
            let ty = program[result].ty;
            let mut parameters = program[function].parameters.to_vec();
            parameters.retain(|&parameter| program[parameter].ty == ty);
            let bounds = self.bounds(result, |_| false);
            claims.extend(compare(
                ty,
                result,
                bounds.chain(parameters.iter().map(|&it| Operand::Origin(it))),
            ));
            for (a, b) in self.pairs(&parameters) {
                let factors = [(1, 1), (1, u128::MAX), (u128::MAX, 1)];
                claims.extend(factors.map(|(x, y)| Claim::Yields(result, [(a, x), (b, y)])));
            }
        }
        claims
    }

    /// Claims about variables that change, each perhaps by a known stride.
    fn changes(
        &self,
        variables: &[VariableId],
        mut stride: impl FnMut(VariableId) -> Option<u128>,
        is_live: impl Fn(&VariableId) -> bool + Copy,
    ) -> Vec<Claim> {
        let mut claims = Vec::new();
        for &variable in variables {
            let ty = self.types[variable.index()];
            claims.push(Claim::Unchanged(variable));
            let bounds = self.bounds(variable, is_live).chain([Operand::Origin(variable)]);
            claims.extend(compare(ty, variable, bounds));
            let zeros = stride(variable).map_or(1, |stride| stride.trailing_zeros() as u8);
            if (1..ty.bits).contains(&zeros) && !ty.is_float() && !ty.is_pointer() {
                claims.extend([1, zeros].map(|bits| Claim::LowBits(variable, bits)));
            }
        }
        for (a, b) in self.pairs(variables) {
            let factors = match (stride(a), stride(b)) {
                (Some(x), Some(y)) => vec![(y, x.wrapping_neg())],
                _ => vec![(1, 1), (1, u128::MAX)],
            };
            claims.extend(factors.into_iter().map(|(x, y)| Claim::Balanced([(a, x), (b, y)])));
        }
        claims
    }

    fn bounds(
        &self,
        variable: VariableId,
        is_live: impl Fn(&VariableId) -> bool,
    ) -> impl Iterator<Item = Operand> {
        let ty = self.types[variable.index()];
        let mut bounds = BTreeSet::from([Operand::Constant(0)]);
        for &bound in self.bounds.get(&variable).into_iter().flatten() {
            match bound {
                Operand::Now(other) if !is_live(&other) => {}
                Operand::Constant(bits) if !ty.is_float() => {
                    let near = [bits, bits.wrapping_add(1), bits.wrapping_sub(1)];
                    bounds.extend(near.map(|bits| Operand::Constant(bits & ty.mask())));
                }
                _ => _ = bounds.insert(bound),
            }
        }
        bounds.into_iter()
    }

    /// The pairs of integers of one width among the first of the variables.
    fn pairs(&self, variables: &[VariableId]) -> Vec<(VariableId, VariableId)> {
        let ty = |variable: VariableId| self.types[variable.index()];
        let is_number =
            |it: &VariableId| !ty(*it).is_float() && !ty(*it).is_pointer() && ty(*it).bits > 1;
        let numbers: Vec<_> =
            variables.iter().copied().filter(is_number).take(MOST_PAIRED).collect();
        let pairs = numbers.iter().flat_map(|&a| numbers.iter().map(move |&b| (a, b)));
        pairs.filter(|&(a, b)| a < b && ty(a).bits == ty(b).bits).collect()
    }
}

/// That a variable is at most, and at least, each of the bounds.
fn compare(
    ty: Type,
    variable: VariableId,
    bounds: impl Iterator<Item = Operand>,
) -> impl Iterator<Item = Claim> {
    let now = Operand::Now(variable);
    let bounds = bounds.filter(move |_| !ty.is_pointer());
    bounds.flat_map(move |bound| [Claim::AtMost(ty, now, bound), Claim::AtMost(ty, bound, now)])
}
