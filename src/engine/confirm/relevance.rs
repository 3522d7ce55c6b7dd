//! The steps of an execution that explain why it reaches its target: a dynamic slice.

use rustc_hash::FxHashSet;
use slicecheck_sdk::ir::{ExprId, ExprKind, Op, Program, Step, VariableId, is_fixed};

use crate::program::Prepared;

/// What the walk back has seen of one activation.
#[derive(Default)]
struct Frame {
    /// Whether one of its later steps matters.
    matters: bool,
    /// Whether a step that matters has come since the last branch.
    wants_branch: bool,
    /// Whether it has returned, and so is not on the stack at the target.
    has_returned: bool,
    /// The line of the branch that leads to the target, whose operands matter too.
    guard: Option<u32>,
}

struct Slicer<'p> {
    prepared: &'p Prepared,
    /// The variables whose values matter here, and the addresses of the loads that do.
    variables: FxHashSet<VariableId>,
    addresses: FxHashSet<ExprId>,
    frame: Frame,
    outer: Vec<Frame>,
}

/// For each of the steps, which end at a target, whether it matters. Those do that yield a value
/// which the conditions before the target read, with the calls and branches that lead to them.
pub(super) fn steps_that_matter(prepared: &Prepared, steps: &[Step]) -> Vec<bool> {
    let (variables, addresses, frame, outer) = Default::default();
    let mut slicer = Slicer { prepared, variables, addresses, frame, outer };
    let mut matters: Vec<bool> = steps.iter().rev().map(|&step| slicer.step_back(step)).collect();
    matters.reverse();
    matters
}

impl Slicer<'_> {
    fn step_back(&mut self, step: Step) -> bool {
        let Prepared { program, facts, .. } = self.prepared;
        let edge = &program[step.edge()];
        let matters = match (step, &edge.op) {
            (Step::Return(_), Op::Call { function, results, .. }) => {
                let returned = results.iter().zip(&program[*function].results);
                let needed = returned.filter(|(variable, _)| self.variables.remove(variable));
                let needed: Vec<VariableId> = needed.map(|(_, &result)| result).collect();
                self.variables.extend(&needed);
                let callee = Frame { has_returned: true, ..Frame::default() };
                self.outer.push(std::mem::replace(&mut self.frame, callee));
                return !needed.is_empty();
            }
            (_, Op::Call { function, arguments, .. }) => {
                let bound = program[*function].parameters.iter().zip(arguments);
                let needed = bound.filter(|(parameter, _)| self.variables.remove(parameter));
                needed.map(|it| *it.1).collect::<Vec<_>>().into_iter().for_each(|it| self.need(it));
                std::mem::replace(&mut self.frame, self.outer.pop().unwrap_or_default()).matters
            }
            (_, &Op::Assume { condition, .. }) => {
                let is_branch = facts.outgoing(edge.from).len() > 1;
                return is_branch && self.branch(condition, edge.position.line);
            }
            (_, Op::Reach { .. }) => true,
            (_, op) => self.effect(program, op),
        };
        self.frame.matters |= matters;
        self.frame.wants_branch |= matters;
        matters
    }

    fn branch(&mut self, condition: ExprId, line: u32) -> bool {
        if !self.frame.has_returned && *self.frame.guard.get_or_insert(line) == line {
            self.need(condition);
            self.frame.wants_branch = true;
        }
        std::mem::take(&mut self.frame.wants_branch)
    }

    fn effect(&mut self, program: &Program, op: &Op) -> bool {
        let matters = match op.written_address() {
            Some(address)
                if matches!(op, Op::Store { .. }) && is_fixed(&program.exprs, address) =>
            {
                self.addresses.remove(&address) || self.may_be_read(address, true)
            }
            Some(address) => self.may_be_read(address, false),
            None => op.written_variables().iter().any(|it| self.variables.remove(it)),
        };
        if matters {
            op.for_each_expr(|expr| self.need(expr));
            if let Op::Copy { from, .. } = *op {
                self.addresses.insert(from);
            }
        }
        matters
    }

    /// A store to a fixed address is told apart from the loads from other fixed ones.
    fn may_be_read(&self, address: ExprId, is_fixed_store: bool) -> bool {
        let Prepared { program, facts, .. } = self.prepared;
        let written = facts.pointees(address);
        self.addresses.iter().any(|&load| {
            let read = facts.pointees(load);
            (read.objects.intersects(&written.objects) || load == address)
                && !(is_fixed_store && is_fixed(&program.exprs, load))
        })
    }

    fn need(&mut self, expr: ExprId) {
        let program = &self.prepared.program;
        program.walk(expr, &mut |node| match program[node].kind {
            ExprKind::Variable(variable) => _ = self.variables.insert(variable),
            ExprKind::Load(address) => _ = self.addresses.insert(address),
            _ => {}
        });
    }
}
