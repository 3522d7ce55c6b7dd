//! Refutations as a heuristic sees them, and the record of what was chosen.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{EdgeId, ExprKind, Op, Scope, Step, Storage, Symbol};

use super::refine::Refutation;
use super::{Analysis, Suspect};
use crate::engine::{
    Candidate, Choice, Condition, Context, Event, Refinement, Selection, VariableInfo,
};
use crate::program::{Prepared, cells_at};

/// How many earlier choices a heuristic is shown.
const HISTORY: usize = 32;

/// What an analysis remembers for its heuristic.
#[derive(Default)]
pub(super) struct Notes {
    refinements: usize,
    history: Vec<Choice>,
    /// By domain and symbol.
    tracked: FxHashSet<(usize, Symbol)>,
    variables: FxHashMap<(usize, Symbol), Arc<VariableInfo>>,
}

impl Analysis<'_> {
    /// A refinement among these choices, with its selection still to be made.
    pub(super) fn describe(&mut self, suspect: &Suspect, choices: &[Refutation]) -> Refinement {
        let steps = &suspect.path.steps;
        let guard = start_of_guard(self.prepared, steps);
        let mut candidate = |&Refutation { domain, prefix, ref sketch }: &Refutation| Candidate {
            domain: self.reach.product.members[domain].name.to_owned(),
            length: prefix.end + 1,
            width: sketch.width as usize,
            pivot_depth: sketch.pivot as usize,
            rework: self.reach.rework(&suspect.path, sketch.pivot as usize),
            is_nonlinear: sketch.nonlinear,
            condition: Arc::new(self.condition(
                domain,
                steps[prefix.end].edge(),
                prefix.end >= guard,
            )),
            variables: sketch.symbols.iter().map(|&symbol| self.variable(domain, symbol)).collect(),
        };
        let candidates = choices.iter().map(&mut candidate).collect();
        let context = Context {
            task: self.run.task.to_owned(),
            program: self.run.prepared.traits.clone(),
            refinement: self.notes.refinements + 1,
            states: self.reach.states(),
            elapsed: self.run.control.elapsed().as_secs_f64(),
            history: self.notes.history.clone(),
        };
        Refinement {
            context,
            path_length: steps.len(),
            candidates,
            selection: Selection::default(),
        }
    }

    /// Extends the precision by `chosen`. If that is progress, announces it and returns the pivot.
    pub(super) fn learn(&mut self, chosen: &Refutation, refinement: Refinement) -> Option<usize> {
        if !self.reach.product.members[chosen.domain].domain.learn(chosen.prefix.end) {
            return None;
        }
        let notes = &mut self.notes;
        for &symbol in &chosen.sketch.symbols {
            notes.tracked.insert((chosen.domain, symbol));
            notes.variables.remove(&(chosen.domain, symbol));
        }
        let candidate = &refinement.candidates[refinement.selection.chosen];
        notes.history.drain(..notes.history.len().saturating_sub(HISTORY - 1));
        notes.history.push(Choice {
            domain: candidate.domain.clone(),
            variables: candidate.variables.iter().map(|variable| variable.name.clone()).collect(),
            states: refinement.context.states,
        });
        notes.refinements += 1;
        self.pace.count_refinement();
        (self.run.emit)(Event::Refinement(Box::new(refinement)));
        Some(chosen.sketch.pivot as usize)
    }

    fn condition(&mut self, domain: usize, edge: EdgeId, in_target_guard: bool) -> Condition {
        let Prepared { program, facts, .. } = self.prepared;
        let (op, position) = (&program[edge].op, program[edge].position);
        let mut symbols = Vec::new();
        op.for_each_expr(|expr| {
            program.walk(expr, &mut |node| match program[node].kind {
                ExprKind::Variable(variable) => symbols.push(Symbol::Variable(variable)),
                ExprKind::Load(address) => symbols.extend(cells_at(program, facts, address)),
                _ => {}
            });
        });
        symbols.sort_unstable();
        symbols.dedup();
        Condition {
            text: match *op {
                Op::Assume { condition, holds } => program.show_condition(condition, holds),
                _ => program.show_op(op),
            },
            file: program
                .files
                .get(position.file.index())
                .map(ToString::to_string)
                .unwrap_or_default(),
            line: position.line,
            column: position.column,
            variables: symbols.into_iter().map(|symbol| self.variable(domain, symbol)).collect(),
            in_target_guard,
            in_library: !position.is_in_source(),
        }
    }

    fn variable(&mut self, domain: usize, symbol: Symbol) -> Arc<VariableInfo> {
        let Prepared { program, profile, .. } = self.prepared;
        let Notes { tracked, variables, .. } = &mut self.notes;
        let describe = || {
            let function = match symbol {
                Symbol::Variable(variable) => match program[variable].scope {
                    Scope::Local(function) => Some(function),
                    Scope::Global => None,
                },
                Symbol::Cell(object, _) => match program[object].storage {
                    Storage::Automatic(function) => Some(function),
                    _ => None,
                },
            };
            let usage = profile.usage(symbol);
            Arc::new(VariableInfo {
                name: program.show_symbol(symbol),
                function: function.map(|function| program[function].name.to_string()),
                domain_type: usage.domain_type,
                is_input: usage.is_input,
                is_tracked: tracked.contains(&(domain, symbol)),
                assignments: usage.assignments,
                condition_uses: usage.condition_uses,
            })
        };
        variables.entry((domain, symbol)).or_insert_with(describe).clone()
    }
}

/// The index of the first step of the target's own guard: what follows the last place where
/// control flow joins. The joins that `||` makes within one line do not count.
fn start_of_guard(Prepared { program, facts, .. }: &Prepared, steps: &[Step]) -> usize {
    let begins_guard = |pair: &[Step]| {
        let (before, edge) = (&program[pair[0].edge()], &program[pair[1].edge()]);
        let is_one_condition =
            matches!(before.op, Op::Assume { .. }) && before.position.line == edge.position.line;
        matches!(pair[0], Step::Return(_))
            || (facts.incoming(edge.from).len() > 1 && !is_one_condition)
    };
    let last_condition =
        steps.iter().rposition(|step| matches!(program[step.edge()].op, Op::Assume { .. }));
    steps[..=last_condition.unwrap_or(0)]
        .windows(2)
        .rposition(begins_guard)
        .map_or(0, |before| before + 1)
}
