//! The LTL track. A formula speaks of the infinite runs that meet no error and no invalid input, in
//! which each input and each output is one position.
//!
//! Formulas are checked on ever finer graphs of the system. One without an accepted lasso proves a
//! formula, and a lasso that the program really follows refutes it.

mod automaton;
mod formula;
mod lasso;
mod model;
mod product;
mod syntax;

use std::collections::BTreeMap;

pub(super) use formula::Formula;
pub(super) use syntax::parse_file;

use super::{Answer, Spelled};
use crate::engine::eca::{
    Bands, Ending, Graph, Precision, Refinement, Refusal, Scale, System, bytes, compile,
    most_visits, scales,
};
use crate::engine::{Pace, Stop};
use crate::frontend::Request;
use crate::program::Prepared;
use model::Model;
use product::Product;

/// The lassos that are tried for a formula on one graph: first some whose cycle is certain.
const CERTAIN_CYCLES: usize = 8;
const OTHER_CYCLES: usize = 24;
/// The states and the visits of regions that the first graphs may take. Each turn has four times more.
const FIRST_TURN: usize = 2000;

struct Checker<'a> {
    prepared: &'a Prepared,
    system: &'a System,
    scales: &'a [Scale],
    pace: &'a Pace<'a>,
    open: BTreeMap<u32, Formula>,
    answer: &'a dyn Fn(Answer),
    /// False once a graph has shown that there is no infinite run.
    has_runs: bool,
}

/// Answers as many of the formulas as it can, and says whether there may be any run to speak of.
pub(super) fn check(
    prepared: &Prepared,
    formulas: BTreeMap<u32, Formula>,
    megabytes: u64,
    pace: &Pace,
    answer: &dyn Fn(Answer),
) -> Result<bool, Refusal> {
    let system = &compile(prepared, pace)?.restricted_to(Spelled::LETTERS, Request::COMPLAINT);
    let scales = &scales(system);
    let mut checker =
        Checker { prepared, system, scales, pace, open: formulas, answer, has_runs: true };
    checker.run(most_visits(system, bytes(megabytes))).map_err(Refusal::Stopped)?;
    Ok(checker.has_runs)
}

impl Checker<'_> {
    fn run(&mut self, most: usize) -> Result<(), Stop> {
        let mut bands = Bands::new(self.system, self.scales, Precision::default());
        let mut is_checked = false;
        let turns =
            std::iter::successors(Some(FIRST_TURN), |&it| (it < most).then(|| most.min(4 * it)));
        for turn in turns {
            if let Some(graph) = Graph::exact(self.system, turn, self.pace)? {
                return self.check_on(&graph);
            }
            while bands.complete(turn, self.pace)? {
                if !std::mem::replace(&mut is_checked, true) {
                    self.check_on(&bands.graph)?;
                }
                if self.open.is_empty() {
                    return Ok(());
                }
                match bands.refine(&bands.doubts(|_, _| true), turn, self.pace)? {
                    Refinement::Finer(finer) => (bands, is_checked) = (*finer, false),
                    Refinement::TooCostly | Refinement::Exhausted => break,
                }
            }
        }
        Ok(())
    }

    fn check_on(&mut self, graph: &Graph) -> Result<(), Stop> {
        let inputs: Vec<i32> = self.system.letters.iter().filter_map(|it| it.input()).collect();
        let model = Model::new(graph, &inputs);
        let has_all_runs = graph.endings().all(|ending| ending != Ending::Fault);
        let every_run = Product::new(&model, &Formula::True.negated());
        self.has_runs &= !has_all_runs || every_run.is_none_or(|product| product.accepts());
        for (id, formula) in std::mem::take(&mut self.open) {
            self.pace.proceed()?;
            match self.decide(id, &formula, &model) {
                Some(answer) if has_all_runs || !answer.value => (self.answer)(answer),
                _ => drop(self.open.insert(id, formula)),
            }
        }
        Ok(())
    }

    fn decide(&self, id: u32, formula: &Formula, model: &Model) -> Option<Answer> {
        let mut product = Product::new(model, formula)?;
        if !product.accepts() {
            return Some(Answer { id, value: true, trace: None });
        }
        let attempts = (0..CERTAIN_CYCLES + OTHER_CYCLES).map(|attempt| attempt < CERTAIN_CYCLES);
        let mut lassos = attempts.filter_map(|certain_cycle| product.lasso(certain_cycle));
        let lasso =
            lassos.find(|it| it.refutes(formula, self.prepared, self.system, self.scales))?;
        Some(Answer { id, value: false, trace: Some(lasso.to_string()) })
    }
}
