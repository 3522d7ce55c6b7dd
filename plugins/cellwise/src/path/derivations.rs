//! How each fact on an error path was derived, and so the interpolants of each contradiction.
//!
//! A contradiction rests on the facts that its step read, and those on the facts that theirs read.
//! Each of them is needed from the step that derived it to the last step that read it. The facts
//! that are needed after a step are that step's interpolant: they follow from the ones before it,
//! and they contradict the rest of the prefix.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::Facts;
use slicecheck_sdk::ir::{ExprId, Symbol, Type, VariableId};

use crate::describe::as_scalar;
use crate::memory::Extent;
use crate::pointer::Pointer;
use crate::store::Value;
use crate::transfer::{Extents, Tracker};

/// How far back a load looks for the writes that it must be known to have escaped. Missing one
/// costs a refinement its effect, and never a verdict; looking at all would be quadratic.
const MAX_WRITES_SEARCHED: usize = 256;

/// Names a fact. The default one is what holds at all times, and rests on nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FactId(u32);

/// That a symbol has a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement<Set> {
    pub symbol: Symbol,
    /// The type that a cell is read as; a variable has its own.
    pub cell_type: Option<Type>,
    pub size: u64,
    pub value: Value<Set>,
}

struct Fact<Set> {
    step: u32,
    /// None for a link in a derivation that is no part of any state.
    statement: Option<Statement<Set>>,
    /// A range of `Derivations::premises`. All of them are earlier facts.
    premises: Range<u32>,
    nonlinear: bool,
}

/// A part of the interpolants after these steps.
pub(crate) struct Claim<Set> {
    pub steps: Range<usize>,
    pub statement: Statement<Set>,
}

/// What a fact rests on, all the way down.
#[derive(Clone)]
pub(crate) struct Summary {
    /// Sorted.
    pub symbols: Rc<[Symbol]>,
    pub first_step: u32,
    pub nonlinear: bool,
}

pub(crate) struct Derivations<'p, Set> {
    program_facts: &'p Facts,
    facts: Vec<Fact<Set>>,
    premises: Vec<FactId>,
    summaries: Vec<Option<Summary>>,
    /// Each write through a computed address, with the fact that says where it went.
    writes: Vec<(ExprId, FactId)>,
    contradictions: FxHashMap<usize, FactId>,
    step: u32,
    read: Vec<FactId>,
    nonlinear: bool,
}

impl<'p, Set: Copy> Derivations<'p, Set> {
    pub fn new(program_facts: &'p Facts) -> Self {
        let facts = vec![Fact { step: 0, statement: None, premises: 0..0, nonlinear: false }];
        let (premises, summaries, writes, contradictions, step, read, nonlinear) =
            Default::default();
        Derivations {
            program_facts,
            facts,
            premises,
            summaries,
            writes,
            contradictions,
            step,
            read,
            nonlinear,
        }
    }

    pub fn begin_step(&mut self, index: usize) {
        self.read.clear();
        (self.step, self.nonlinear) = (index as u32, false);
    }

    /// What has been read in this step contradicts it.
    pub fn contradiction(&mut self) {
        let fact = self.conclude(None);
        self.contradictions.insert(self.step as usize, fact);
    }

    fn conclude(&mut self, statement: Option<Statement<Set>>) -> FactId {
        let first = self.premises.len() as u32;
        self.premises.extend(&self.read);
        let premises = first..self.premises.len() as u32;
        self.add(Fact { step: self.step, statement, premises, nonlinear: self.nonlinear })
    }

    fn add(&mut self, fact: Fact<Set>) -> FactId {
        self.facts.push(fact);
        FactId(self.facts.len() as u32 - 1)
    }

    fn fact(&self, id: FactId) -> &Fact<Set> {
        &self.facts[id.0 as usize]
    }

    fn premises_of(&self, id: FactId) -> &[FactId] {
        let Range { start, end } = self.fact(id).premises;
        &self.premises[start as usize..end as usize]
    }

    /// What the contradiction at step `end` rests on. Summaries are shared, so those of all of a
    /// path's contradictions together take one pass over it.
    pub fn summary(&mut self, end: usize) -> Summary {
        let goal = self.contradictions[&end];
        self.summaries.resize(self.facts.len(), None);
        let mut pending = vec![goal];
        loop {
            let id = pending[pending.len() - 1];
            let waiting = pending.len();
            pending.extend(
                self.premises_of(id)
                    .iter()
                    .filter(|premise| self.summaries[premise.0 as usize].is_none()),
            );
            if pending.len() == waiting {
                let summary = self.combine(id);
                pending.pop();
                if pending.is_empty() {
                    return summary;
                }
                self.summaries[id.0 as usize] = Some(summary);
            }
        }
    }

    fn combine(&self, id: FactId) -> Summary {
        let fact = self.fact(id);
        let own = fact.statement.map(|statement| statement.symbol);
        let below = || {
            self.premises_of(id)
                .iter()
                .filter_map(|premise| self.summaries[premise.0 as usize].as_ref())
        };
        let all = || below().flat_map(|summary| summary.symbols.iter().copied()).chain(own);
        let symbols = match below().max_by_key(|summary| summary.symbols.len()) {
            Some(largest) if all().all(|symbol| largest.symbols.binary_search(&symbol).is_ok()) => {
                largest.symbols.clone()
            }
            _ => {
                let mut symbols: Vec<Symbol> = all().collect();
                symbols.sort_unstable();
                symbols.dedup();
                symbols.into()
            }
        };
        Summary {
            symbols,
            first_step: below().map(|summary| summary.first_step).fold(fact.step, u32::min),
            nonlinear: fact.nonlinear || below().any(|summary| summary.nonlinear),
        }
    }

    /// The interpolants of the contradiction at step `end`, and the steps that they come from.
    pub fn claims(&self, end: usize) -> (Vec<Claim<Set>>, Vec<usize>) {
        let (mut claims, mut steps) = (Vec::new(), Vec::new());
        let mut last_reads = BTreeMap::from([(self.contradictions[&end], end)]);
        while let Some((id, last_read)) = last_reads.pop_last() {
            let fact = self.fact(id);
            let step = fact.step as usize;
            steps.push(step);
            claims.extend(
                fact.statement.map(|statement| Claim { steps: step..last_read, statement }),
            );
            for &premise in self.premises_of(id) {
                let last = last_reads.entry(premise).or_insert(step);
                *last = step.max(*last);
            }
        }
        (claims, steps)
    }
}

impl<Set: Copy> Tracker<Set> for Derivations<'_, Set> {
    type Origin = FactId;

    fn tracks(&self, _: VariableId) -> bool {
        true
    }

    fn select(&self, extent: Extent<Set, FactId>, kept: &mut Extents<Set, FactId>) {
        kept.push(extent);
    }

    fn instances(&self) -> u8 {
        Pointer::SOME_INSTANCE
    }

    fn derive(&mut self, variable: Option<(VariableId, Value<Set>)>) -> FactId {
        let statement = |(variable, value)| Statement {
            symbol: Symbol::Variable(variable),
            cell_type: None,
            size: 0,
            value,
        };
        self.conclude(variable.map(statement))
    }

    fn read_variable(&mut self, origin: FactId) {
        self.read.push(origin);
    }

    fn read_memory(&mut self, extent: &Extent<Set, FactId>) {
        if extent.origin == FactId::default() {
            return;
        }
        let object = extent.start.object;
        let (cell_type, value) =
            as_scalar(extent).map_or((None, Value::Any), |(ty, value)| (Some(ty), value));
        let symbol = Symbol::Cell(object, extent.start.offset as u32);
        let first = self.premises.len() as u32;
        self.premises.push(extent.origin);
        let cell = self.add(Fact {
            step: self.fact(extent.origin).step,
            statement: Some(Statement { symbol, cell_type, size: extent.size, value }),
            premises: first..first + 1,
            nonlinear: false,
        });
        self.read.push(cell);
        // The cell is still known only because the later writes are known to have gone elsewhere.
        let later = self
            .writes
            .iter()
            .rev()
            .take(MAX_WRITES_SEARCHED)
            .take_while(|(_, fact)| *fact > extent.origin);
        let near = later.filter(|(address, _)| {
            self.program_facts.pointees(*address).objects.contains(object.index())
        });
        self.read.extend(near.map(|&(_, fact)| fact));
    }

    fn read_identity(&mut self, symbol: Symbol) {
        let statement = Some(Statement { symbol, cell_type: None, size: 1, value: Value::Any });
        let identity = self.add(Fact { step: 0, statement, premises: 0..0, nonlinear: false });
        self.read.push(identity);
    }

    fn wrote_through(&mut self, address: ExprId) {
        if !self.read.is_empty() {
            let destination = self.conclude(None);
            self.writes.push((address, destination));
        }
    }

    fn multiplied_unknowns(&mut self) {
        self.nonlinear = true;
    }

    fn reads(&self) -> usize {
        self.read.len()
    }

    fn discard(&mut self, reads: Range<usize>) {
        self.read.drain(reads);
    }
}
