//! The edges that can bear on whether a target is reached.

use slicecheck_sdk::facts::{BitSet, Facts, Pointees};
use slicecheck_sdk::ir::{EdgeId, ExprId, ExprKind, Op, Program, VariableId};
use slicecheck_sdk::list::Rows;

/// Where a variable's value can come from.
#[derive(Clone, Copy)]
enum Origin {
    Edge(EdgeId),
    Argument(ExprId),
    Result(VariableId),
}

struct Slicer<'p> {
    program: &'p Program,
    facts: &'p Facts,
    edges: BitSet,
    exprs: BitSet,
    variables: BitSet,
    memory: Pointees,
    pending: Vec<VariableId>,
}

/// The control flow that can lead to a target, and all the data that flows into its conditions.
pub(super) fn relevant_edges(program: &Program, facts: &Facts) -> BitSet {
    let hopeful: Vec<EdgeId> = program
        .edge_ids()
        .filter(|&edge| facts.hopeful.contains(program[edge].from.index()))
        .collect();
    let origins = origins(program, &hopeful);
    let (edges, exprs, variables, memory, pending) = Default::default();
    let mut slicer = Slicer { program, facts, edges, exprs, variables, memory, pending };
    let mut memory_writes = Vec::new();
    for edge in hopeful {
        match program[edge].op {
            Op::Assign { .. } | Op::Havoc { .. } | Op::Allocate { .. } => {}
            Op::Call { .. } => _ = slicer.edges.insert(edge.index()),
            Op::Forget { .. } => memory_writes.push(edge),
            ref op if op.written_address().is_some() => memory_writes.push(edge),
            _ => slicer.add_edge(edge),
        }
    }
    loop {
        while let Some(variable) = slicer.pending.pop() {
            for &origin in origins.row(variable.index()) {
                match origin {
                    Origin::Edge(edge) => slicer.add_edge(edge),
                    Origin::Argument(expr) => slicer.add_expr(expr),
                    Origin::Result(result) => slicer.add_variable(result),
                }
            }
        }
        let relevant: Vec<EdgeId> =
            memory_writes.extract_if(.., |edge| slicer.writes_relevant_memory(*edge)).collect();
        if relevant.is_empty() {
            return slicer.edges;
        }
        relevant.into_iter().for_each(|edge| slicer.add_edge(edge));
    }
}

fn origins(program: &Program, edges: &[EdgeId]) -> Rows<Origin> {
    let mut origins = Vec::new();
    for &edge in edges {
        if let Op::Call { function, arguments, results } = &program[edge].op {
            let callee = &program[*function];
            let bound = callee.parameters.iter().zip(arguments);
            origins.extend(
                bound.map(|(parameter, &value)| (parameter.index(), Origin::Argument(value))),
            );
            let returned = results.iter().zip(&callee.results);
            origins.extend(
                returned.map(|(variable, &result)| (variable.index(), Origin::Result(result))),
            );
        } else {
            let written = program[edge].op.written_variables();
            origins.extend(written.iter().map(|variable| (variable.index(), Origin::Edge(edge))));
        }
    }
    Rows::group(program.variables.len(), origins)
}

impl Slicer<'_> {
    fn add_edge(&mut self, edge: EdgeId) {
        self.edges.insert(edge.index());
        let op = &self.program[edge].op;
        op.for_each_expr(|expr| self.add_expr(expr));
        if let Op::Copy { from, .. } = *op {
            self.add_memory(from);
        }
    }

    fn add_expr(&mut self, expr: ExprId) {
        if !self.exprs.insert(expr.index()) {
            return;
        }
        let kind = self.program[expr].kind;
        match kind {
            ExprKind::Variable(variable) => self.add_variable(variable),
            ExprKind::Load(address) => self.add_memory(address),
            _ => {}
        }
        kind.operands().for_each(|operand| self.add_expr(operand));
    }

    fn add_variable(&mut self, variable: VariableId) {
        if self.variables.insert(variable.index()) {
            self.pending.push(variable);
        }
    }

    fn add_memory(&mut self, address: ExprId) {
        let pointees = self.facts.pointees(address);
        self.memory.objects.extend_from(&pointees.objects);
        self.memory.outside |= pointees.outside;
    }

    fn writes_relevant_memory(&self, edge: EdgeId) -> bool {
        let op = &self.program[edge].op;
        if let Op::Forget { object } = op {
            return self.memory.objects.contains(object.index());
        }
        op.written_address().map(|address| self.facts.pointees(address)).is_some_and(|written| {
            written.objects.intersects(&self.memory.objects)
                || (written.outside && self.memory.outside)
        })
    }
}
