//! The domain that the engine talks to.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use slicecheck_sdk::domain::{Domain, Sketch, Successor, Task};
use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::{
    BinaryOp, EdgeId, ExprId, ExprKind, Formula, FunctionId, LocationId, ObjectId, Op, Program,
    Scope, Step, Storage, Symbol, Type, VariableId,
};
use smallvec::SmallVec;

use crate::describe::{state_store, state_value, subject, symbol_of};
use crate::packing::{Packed, pack, unpack};
use crate::path::{Claim, Path};
use crate::precision::Precision;
use crate::store::{Store, Value};
use crate::transfer::Transfer;
use crate::widening::Widening;
use crate::{Abstraction, Known};

/// The domain that tracks, for each variable and memory cell of its precision, an exact value, an
/// address, or a `Set`.
pub struct Cellwise<'p, Set> {
    program: &'p Program,
    facts: &'p Facts,
    precision: Precision,
    widening: Widening,
    path: Path<'p, Set>,
    /// The state being worked on.
    store: Store<Set, ()>,
    /// Its packed form while it is unchanged. Most edges leave a state as it is, so it is seldom
    /// unpacked anew.
    unpacked: Option<Packed>,
    /// A callee's state at its exit.
    returned: Store<Set, ()>,
    buffer: Vec<u8>,
}

impl<'p, Set: Abstraction> Cellwise<'p, Set> {
    #[inline]
    fn open(&mut self, state: &Packed) {
        if self.store.changed || !self.unpacked.as_ref().is_some_and(|open| Rc::ptr_eq(open, state))
        {
            unpack(state, &mut self.store);
            self.unpacked = Some(state.clone());
        }
    }

    fn close(&mut self) -> Packed {
        self.store.changed = false;
        self.unpacked.insert(pack(&self.store, &mut self.buffer)).clone()
    }

    #[inline]
    fn transfer(&mut self) -> Transfer<'_, Set, Precision> {
        Transfer {
            program: self.program,
            facts: self.facts,
            store: &mut self.store,
            tracker: &mut self.precision,
        }
    }

    fn call(&self, edge: EdgeId) -> (FunctionId, &'p [ExprId], &'p [VariableId]) {
        match &self.program[edge].op {
            Op::Call { function, arguments, results } => (*function, arguments, results),
            other => unreachable!("{other:?} is no call"),
        }
    }

    /// The constants that the steps behind a contradiction assign and compare with.
    fn landmarks(&self, steps: &[usize]) -> BTreeSet<i128> {
        let program = self.program;
        let edges: BTreeSet<EdgeId> =
            steps.iter().map(|&step| self.path.steps[step].edge()).collect();
        let mut landmarks = BTreeSet::new();
        for edge in edges {
            program[edge].op.for_each_expr(|root| {
                let mut add = |expr| {
                    landmarks
                        .extend(program.constant(expr).map(|bits| number(program[expr].ty, bits)))
                };
                add(root);
                program.walk(root, &mut |expr| match program[expr].kind {
                    ExprKind::Binary(op, a, b) if op.is_comparison() => {
                        [a, b].into_iter().for_each(&mut add)
                    }
                    _ => {}
                });
            });
        }
        landmarks
    }

    /// The precision has all that the claims mention, and still the path was found: something was
    /// widened away or given up.
    fn try_harder(&mut self, claims: &[Claim<Set>]) -> bool {
        let symbols: BTreeSet<Symbol> = claims.iter().map(|claim| claim.statement.symbol).collect();
        let raised =
            symbols.iter().filter(|&&symbol| self.widening.raise_allowance(symbol)).count() > 0;
        let is_allocated = |symbol: &Symbol| matches!(*symbol, Symbol::Cell(object, _) if self.program[object].storage == Storage::Dynamic);
        let mut grew =
            raised || (symbols.iter().any(is_allocated) && self.precision.add_instances());
        let mut values: BTreeMap<Symbol, BTreeSet<i128>> = Default::default();
        for claim in claims {
            if let (Some(ty), Value::Exactly(bits)) = (self.type_of(claim), claim.statement.value) {
                let exact = Known::Exactly(bits);
                if !ty.is_float()
                    && Set::widen(ty, exact, self.widening.landmarks(claim.statement.symbol))
                        != exact
                {
                    values
                        .entry(claim.statement.symbol)
                        .or_default()
                        .insert(number(ty, bits.into()));
                }
            }
        }
        for (symbol, values) in values {
            grew |= self.widening.add_landmarks(symbol, &values);
        }
        grew
    }

    fn type_of(&self, claim: &Claim<Set>) -> Option<Type> {
        match claim.statement.symbol {
            Symbol::Variable(variable) => Some(self.program[variable].ty),
            Symbol::Cell(..) => claim.statement.cell_type,
        }
    }

    /// Whether landmarks make any difference to this abstraction.
    fn uses_landmarks() -> bool {
        Set::widen(Type::INT, Known::Exactly(0), &[])
            != Set::widen(Type::INT, Known::Exactly(0), &[0])
    }
}

fn number(ty: Type, bits: u128) -> i128 {
    if ty.is_signed() { ty.sign_extend(bits) } else { bits as i128 }
}

impl<'p, Set: Abstraction> Domain<'p> for Cellwise<'p, Set> {
    type State = Packed;

    fn new(Task { program, facts, local_precision, .. }: Task<'p>) -> Self {
        let (widening, store, unpacked, returned, buffer) = Default::default();
        let (precision, path) = (Precision::new(local_precision), Path::new(program, facts));
        Cellwise { program, facts, precision, widening, path, store, unpacked, returned, buffer }
    }

    fn initial(&mut self) -> Packed {
        self.widening.restart();
        self.store = Store::default();
        let tracked: BTreeSet<_> =
            self.program.object_ids().filter(|&object| self.precision.has_object(object)).collect();
        self.transfer().initialise(|object| tracked.contains(&object));
        self.close()
    }

    fn post(&mut self, state: &Packed, edges: &[EdgeId]) -> Successor<Packed> {
        self.open(state);
        let mut transfer = self.transfer();
        for &edge in edges {
            if !transfer.run(edge) {
                return Successor::None;
            }
            transfer.forget_dying(edge);
        }
        if let Some(&last) = edges.last().filter(|_| self.precision.is_local()) {
            self.precision.restrict(&mut self.store, self.program[last].to);
        }
        if self.store.changed { Successor::Changed(self.close()) } else { Successor::Same }
    }

    fn enter(&mut self, caller: &Packed, call: EdgeId) -> Packed {
        let (function, arguments, _) = self.call(call);
        let (callee, touches) = (&self.program[function], &self.facts.function(function).touches);
        self.open(caller);
        let values: SmallVec<[Value<Set>; 8]> =
            arguments.iter().map(|&argument| self.transfer().evaluate(argument)).collect();
        self.store.retain_variables(|variable| touches.variables.contains(variable.index()));
        self.store.retain_objects(|object| touches.objects.contains(object.index()));
        for (&parameter, value) in callee.parameters.iter().zip(values) {
            self.transfer().bind(parameter, value);
        }
        self.precision.restrict(&mut self.store, callee.entry);
        self.close()
    }

    fn leave(&mut self, caller: &Packed, call: EdgeId, exit: &Packed) -> Option<Packed> {
        let (function, _, results) = self.call(call);
        let (program, writes) = (self.program, &self.facts.function(function).writes);
        unpack(exit, &mut self.returned);
        let value_of = |&result: &VariableId| {
            self.returned.get(result).map_or(Value::Any, |binding| binding.value)
        };
        let values: SmallVec<[Value<Set>; 2]> =
            program[function].results.iter().map(value_of).collect();
        self.returned.retain_variables(|variable| program[variable].scope == Scope::Global);
        let touches = &self.facts.function(function).touches;
        let is_frame = |object: ObjectId| program[object].storage == Storage::Automatic(function);
        self.returned
            .retain_objects(|object| touches.objects.contains(object.index()) && !is_frame(object));

        self.open(caller);
        // What the callee only reads is still as the caller knew it, unless the callee knows better.
        let returned = &self.returned;
        self.store.retain_variables(|v| {
            !writes.variables.contains(v.index()) && returned.get(v).is_none()
        });
        let knows = |object| {
            returned.memory.extents.iter().any(|extent| extent.start.object == object)
                || returned.allocations.iter().any(|&(site, _)| site == object)
        };
        self.store
            .retain_objects(|object| !writes.objects.contains(object.index()) && !knows(object));
        self.store.absorb(returned);
        let mut transfer = self.transfer();
        results.iter().zip(values).for_each(|(&variable, value)| transfer.bind(variable, value));
        transfer.forget_dying(call);
        self.precision.restrict(&mut self.store, program[call].to);
        Some(self.close())
    }

    fn widen(&mut self, state: &Packed, _: LocationId) -> Option<Packed> {
        self.open(state);
        self.widening.apply(self.program, &mut self.store);
        self.store.changed.then(|| self.close())
    }

    fn start_path(&mut self, path: &[Step]) {
        self.path.start(path);
    }

    fn follow(&mut self, from: usize) -> Option<usize> {
        self.path.follow(from)
    }

    fn sketch(&mut self, end: usize) -> Sketch {
        let summary = self.path.derivations.summary(end);
        Sketch {
            symbols: summary.symbols.iter().copied().collect(),
            pivot: summary.first_step,
            width: end as u32 - summary.first_step,
            nonlinear: summary.nonlinear,
            known: !self.precision.is_local()
                && summary.symbols.iter().all(|&symbol| self.precision.has(symbol)),
        }
    }

    fn interpolate(&mut self, end: usize) -> Sketch {
        let (claims, _) = self.path.derivations.claims(end);
        let symbols: BTreeSet<Symbol> = claims.iter().map(|claim| claim.statement.symbol).collect();
        let pivot = claims.iter().map(|claim| claim.steps.start).min().unwrap_or(end) as u32;
        Sketch {
            symbols: symbols.into_iter().collect(),
            pivot,
            width: end as u32 - pivot,
            ..self.sketch(end)
        }
    }

    fn interpolant(&mut self, end: usize, index: usize) -> Formula {
        let mut formula = Formula::default();
        for claim in
            self.path.derivations.claims(end).0.iter().filter(|claim| claim.steps.contains(&index))
        {
            if let Some(ty) = self.type_of(claim) {
                state_value(
                    self.program,
                    &mut formula,
                    claim.statement.symbol,
                    ty,
                    claim.statement.value,
                );
            }
        }
        formula
    }

    fn learn(&mut self, end: usize) -> bool {
        let (claims, steps) = self.path.derivations.claims(end);
        let mut grew = false;
        for Claim { steps, statement } in &claims {
            grew |= self.precision.add(statement.symbol, statement.size);
            if self.precision.is_local() {
                for &step in &self.path.steps[steps.clone()] {
                    grew |= self
                        .precision
                        .add_place(statement.symbol, self.program.location_after(step));
                }
            }
        }
        if Self::uses_landmarks() {
            let landmarks = self.landmarks(&steps);
            for symbol in claims.iter().map(|claim| claim.statement.symbol).collect::<BTreeSet<_>>()
            {
                grew |= self.widening.add_landmarks(symbol, &landmarks);
            }
        }
        grew || self.try_harder(&claims)
    }

    fn describe(&mut self, state: &Packed) -> Formula {
        self.open(state);
        let extents = self.store.memory.extents.clone();
        let pieces: Vec<_> = extents
            .iter()
            .flat_map(|extent| self.transfer().pieces(extent.start, extent.size))
            .collect();
        state_store(self.program, &self.store, &pieces)
    }

    fn precision(&mut self) -> Formula {
        let mut formula = Formula::default();
        for (symbol, size) in self.precision.symbols() {
            let ty = match symbol {
                Symbol::Variable(variable) => self.program[variable].ty,
                Symbol::Cell(..) => Type::unsigned(8 * size.min(16) as u8),
            };
            let Some(subject) = subject(self.program, &mut formula, symbol, ty) else { continue };
            let landmarks = self.widening.landmarks(symbol);
            for &landmark in if landmarks.is_empty() { &[0] } else { landmarks } {
                let condition = formula.apply(BinaryOp::Eq, subject, ty, landmark as u128);
                formula.conjuncts.push(condition);
            }
        }
        formula
    }

    fn adopt(&mut self, precision: &Formula) {
        let expr = |id: ExprId| precision.exprs[id.index()];
        for &conjunct in &precision.conjuncts {
            if let ExprKind::Binary(_, subject, landmark) = expr(conjunct).kind
                && let (Some(symbol), ExprKind::Constant(bits)) =
                    (symbol_of(precision, subject), expr(landmark).kind)
            {
                self.precision.add_everywhere(symbol, expr(subject).ty.bytes());
                self.widening.add_landmarks(symbol, &[number(expr(subject).ty, bits)].into());
            }
        }
    }
}
