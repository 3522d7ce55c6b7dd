//! How values flow between variables and memory cells.

use rustc_hash::FxHashMap;
use slicecheck_sdk::facts::{BitSet, Facts};
use slicecheck_sdk::ir::{
    BinaryOp, EdgeId, ExprId, ExprKind, ObjectId, Op, Program, Source, Symbol, UnaryOp,
};
use slicecheck_sdk::list::Rows;
use smallvec::SmallVec;

/// An access that may be to more objects than this tells nothing about any of them.
const MAX_POINTEES: usize = 8;

/// Indexes into [`Flows::symbols`].
pub(super) type Holders = SmallVec<[usize; 2]>;

/// What happens to a value on its way into a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    Copy,
    Mask,
    Step,
}

pub(super) struct Flow {
    pub from: usize,
    pub to: usize,
    pub change: Change,
    pub edge: EdgeId,
}

pub(super) struct Flows {
    /// All variables, in order, and then the cells that the program accesses.
    pub symbols: Vec<Symbol>,
    pub flows: Vec<Flow>,
    /// Each write of an expression.
    pub writes: Vec<(usize, ExprId)>,
    pub assignments: Vec<u32>,
    pub condition_uses: Vec<u32>,
    cells: FxHashMap<ExprId, Holders>,
    read_from_outside: Vec<usize>,
}

impl Flows {
    pub fn new(program: &Program, facts: &Facts) -> Self {
        let mut symbols: Vec<Symbol> = program.variable_ids().map(Symbol::Variable).collect();
        let cells = cells_by_address(program, facts, &mut symbols);
        let counts = vec![0; symbols.len()];
        let (flows, writes, read_from_outside) = Default::default();
        let mut this = Flows {
            symbols,
            flows,
            writes,
            assignments: counts.clone(),
            condition_uses: counts,
            cells,
            read_from_outside,
        };
        program.edge_ids().for_each(|edge| this.add_edge(program, edge));
        this
    }

    /// The variable or cells whose value an expression is, if it is no more than that.
    pub fn holders(&self, program: &Program, expr: ExprId) -> Holders {
        match program[expr].kind {
            ExprKind::Variable(variable) => [variable.index()].into_iter().collect(),
            ExprKind::Load(address) => self.cells[&address].clone(),
            ExprKind::Unary(UnaryOp::Convert, inner) => self.holders(program, inner),
            _ => Holders::new(),
        }
    }

    /// The symbols that hold an input or a copy of one.
    pub fn inputs(&self) -> BitSet {
        let copies = self.flows.iter().filter(|flow| flow.change == Change::Copy);
        let copies = Rows::group(self.symbols.len(), copies.map(|flow| (flow.from, flow.to)));
        let (mut inputs, mut pending) = (BitSet::default(), self.read_from_outside.clone());
        while let Some(symbol) = pending.pop() {
            if inputs.insert(symbol) {
                pending.extend(copies.row(symbol));
            }
        }
        inputs
    }

    fn add_edge(&mut self, program: &Program, edge: EdgeId) {
        let op = &program[edge].op;
        op.written_variables().iter().for_each(|variable| self.assignments[variable.index()] += 1);
        match op {
            Op::Assign { variable, value } => {
                self.add_write(program, edge, variable.index(), *value)
            }
            Op::Store { address, value } => {
                for cell in self.cells[address].clone() {
                    self.assignments[cell] += 1;
                    self.add_write(program, edge, cell, *value);
                }
            }
            Op::Havoc { variable, source: Source::Input, .. } => {
                self.read_from_outside.push(variable.index())
            }
            Op::Assume { condition, holds: true } => program.walk(*condition, &mut |node| {
                if matches!(program[node].kind, ExprKind::Variable(_) | ExprKind::Load(_)) {
                    self.holders(program, node)
                        .into_iter()
                        .for_each(|holder| self.condition_uses[holder] += 1);
                }
            }),
            Op::Call { function, arguments, results } => {
                for (parameter, &argument) in program[*function].parameters.iter().zip(arguments) {
                    self.assignments[parameter.index()] += 1;
                    self.add_write(program, edge, parameter.index(), argument);
                }
                for (from, to) in program[*function].results.iter().zip(results) {
                    self.flows.push(Flow {
                        from: from.index(),
                        to: to.index(),
                        change: Change::Copy,
                        edge,
                    });
                }
            }
            _ => {}
        }
    }

    fn add_write(&mut self, program: &Program, edge: EdgeId, to: usize, value: ExprId) {
        self.writes.push((to, value));
        let mut pending = vec![(value, Change::Copy)];
        while let Some((expr, change)) = pending.pop() {
            let kind = program[expr].kind;
            let own = match kind {
                ExprKind::Variable(_) | ExprKind::Load(_) => {
                    let holders = self.holders(program, expr).into_iter();
                    self.flows.extend(holders.map(|from| Flow { from, to, change, edge }));
                    continue;
                }
                ExprKind::Binary(op, ..) if op.is_comparison() => continue,
                ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, ..) => Change::Mask,
                ExprKind::Binary(..) => Change::Step,
                ExprKind::Unary(UnaryOp::Convert, _) | ExprKind::Select(..) => Change::Copy,
                _ => Change::Mask,
            };
            pending.extend(kind.operands().map(|operand| (operand, change.max(own))));
        }
    }
}

/// The cells that an access at `address` is likely to be to. A pointer is taken to point to the
/// start of its object, which is right for `p->field`.
pub(crate) fn cells_at(program: &Program, facts: &Facts, address: ExprId) -> Vec<Symbol> {
    let offset = match program[address].kind {
        ExprKind::Binary(BinaryOp::Add, _, offset) => program.constant(offset).unwrap_or(0),
        _ => 0,
    };
    let objects = &facts.pointees(address).objects;
    if objects.iter().nth(MAX_POINTEES).is_some() {
        return Vec::new();
    }
    objects.iter().map(|object| Symbol::Cell(ObjectId::new(object), offset as u32)).collect()
}

/// The cells of each loaded or stored address, which are added to `symbols`.
fn cells_by_address(
    program: &Program,
    facts: &Facts,
    symbols: &mut Vec<Symbol>,
) -> FxHashMap<ExprId, Holders> {
    let loaded = program.exprs.iter().filter_map(|expr| match expr.kind {
        ExprKind::Load(address) => Some(address),
        _ => None,
    });
    let stored = program.edges.iter().filter_map(|edge| edge.op.written_address());
    let mut indexes: FxHashMap<Symbol, usize> = FxHashMap::default();
    let mut index_of = |cell: Symbol| {
        *indexes.entry(cell).or_insert_with(|| {
            symbols.push(cell);
            symbols.len() - 1
        })
    };
    let holders = |address| {
        (address, cells_at(program, facts, address).into_iter().map(&mut index_of).collect())
    };
    loaded.chain(stored).map(holders).collect()
}
