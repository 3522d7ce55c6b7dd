//! The constants that a value from outside is going to be compared with.

use rustc_hash::{FxHashMap, FxHashSet};
use slicecheck_sdk::ir::{EdgeId, ExprId, Op, Program, Type, VariableId};
use slicecheck_sdk::list::Rows;

/// A value is followed through this many edges.
const FARTHEST: usize = 60;

pub(super) type Constant = (Type, u128);

pub(super) struct Hints<'p> {
    program: &'p Program,
    /// By variable: the edges that read it, or the variables that get it from a call or a return.
    uses: Rows<Use>,
    known: FxHashMap<EdgeId, Vec<Constant>>,
    /// The constants of all conditions.
    pub all: Vec<Constant>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Edge(EdgeId),
    Variable(VariableId),
}

impl<'p> Hints<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (mut uses, mut all) = (Vec::new(), Vec::new());
        for edge in program.edge_ids() {
            let mut read =
                |expr, how| program.for_each_variable(expr, |it| uses.push((it.index(), how)));
            match &program[edge].op {
                Op::Call { function, arguments, results } => {
                    let callee = &program[*function];
                    for (&argument, &parameter) in arguments.iter().zip(&callee.parameters) {
                        read(argument, Use::Variable(parameter));
                    }
                    let returned = callee.results.iter().zip(results);
                    uses.extend(returned.map(|(from, &to)| (from.index(), Use::Variable(to))));
                }
                &Op::Assume { condition, holds: true } => {
                    read(condition, Use::Edge(edge));
                    add_constants(program, condition, &mut all);
                }
                &Op::Assign { value, .. } => read(value, Use::Edge(edge)),
                _ => {}
            }
        }
        all.sort_unstable();
        all.dedup();
        let uses = Rows::group(program.variables.len(), uses);
        Hints { program, uses, known: FxHashMap::default(), all }
    }

    /// The constants of the nearest conditions on a value that an edge takes from outside.
    pub fn at(&mut self, edge: EdgeId) -> &[Constant] {
        self.known.entry(edge).or_insert_with(|| follow(self.program, &self.uses, edge))
    }
}

fn follow(program: &Program, uses: &Rows<Use>, start: EdgeId) -> Vec<Constant> {
    let (mut queue, mut constants) = (vec![Use::Edge(start)], Vec::new());
    let mut seen = FxHashSet::from_iter(queue.clone());
    for next in 0..FARTHEST {
        let written = match queue.get(next).copied() {
            None => break,
            Some(Use::Variable(variable)) => Some(variable),
            Some(Use::Edge(edge)) => {
                if let Op::Assume { condition, .. } = program[edge].op {
                    add_constants(program, condition, &mut constants);
                }
                program[edge].op.written_variables().first().copied()
            }
        };
        let readers = written.map_or(&[][..], |variable| uses.row(variable.index()));
        queue.extend(readers.iter().take(FARTHEST).filter(|&&it| seen.insert(it)));
    }
    constants.sort_unstable();
    constants.dedup();
    constants
}

/// Adds the constants of an expression, but not those of the addresses that it loads from.
fn add_constants(program: &Program, expr: ExprId, constants: &mut Vec<Constant>) {
    if !program[expr].ty.is_pointer() {
        constants.extend(program.constant(expr).map(|bits| (program[expr].ty, bits)));
        program[expr]
            .kind
            .operands()
            .for_each(|operand| add_constants(program, operand, constants));
    }
}
