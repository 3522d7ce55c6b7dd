//! Turns the cells of objects whose address never escapes into plain variables.

use std::collections::BTreeMap;

use slicecheck_sdk::facts::BitSet;
use slicecheck_sdk::ir::{
    BinaryOp, EdgeId, ExprId, ExprKind, Object, ObjectId, Op, Position, Program, Scope, Source,
    Storage, Type, UnaryOp, Variable, VariableId,
};

use super::rewrite_exprs;
use crate::program::Builder;

/// The object and offset of an address that is written out in full.
fn direct(program: &Program, address: ExprId) -> Option<(ObjectId, u64)> {
    match program[address].kind {
        ExprKind::Address(object) => Some((object, 0)),
        ExprKind::Binary(BinaryOp::Add, base, offset) => match program[base].kind {
            ExprKind::Address(object) => Some((object, program.constant(offset)? as u64)),
            _ => None,
        },
        _ => None,
    }
}

/// The range that an operation sets without regard to the cells in it, if that is written out.
fn direct_range(program: &Program, op: &Op) -> Option<(ObjectId, u64, u64)> {
    let (to, size) = match *op {
        Op::Scramble { to, size, .. } => (to, size),
        Op::Fill { to, byte, size } if program.constant(byte).is_some() => (to, size),
        _ => return None,
    };
    let (object, offset) = direct(program, to)?;
    Some((object, offset, offset.checked_add(program.constant(size)? as u64)?))
}

/// One scalar of an object, as the program accesses it.
struct Cell {
    ty: Type,
    written: bool,
    /// What a load of it becomes: a variable, or its initial value if it is never written.
    value: Option<ExprId>,
}

/// How the program uses each object.
struct Survey {
    cells: Vec<BTreeMap<u64, Cell>>,
    ranges: Vec<(ObjectId, u64, u64)>,
    /// The objects that must stay in memory.
    kept: BitSet,
    visited: BitSet,
}

impl Survey {
    fn new(program: &Program) -> Self {
        let cells = program.objects.iter().map(|_| BTreeMap::new()).collect();
        let mut survey = Survey {
            cells,
            ranges: Vec::new(),
            kept: BitSet::default(),
            visited: BitSet::default(),
        };
        for initial in program.objects.iter().flat_map(|object| &object.initial) {
            survey.visit(program, initial.value);
        }
        for edge in &program.edges {
            if let Op::Store { address, value } = edge.op {
                survey.access(program, address, program[value].ty, true);
                survey.visit(program, value);
            } else if let Some(range) = direct_range(program, &edge.op) {
                survey.ranges.push(range);
            } else {
                edge.op.for_each_expr(|expr| survey.visit(program, expr));
            }
        }
        survey.keep_irregular(program);
        survey
    }

    fn visit(&mut self, program: &Program, expr: ExprId) {
        if !self.visited.insert(expr.index()) {
            return;
        }
        match program[expr].kind {
            ExprKind::Address(object) => _ = self.kept.insert(object.index()),
            ExprKind::Load(address) => self.access(program, address, program[expr].ty, false),
            kind => kind.operands().for_each(|operand| self.visit(program, operand)),
        }
    }

    fn access(&mut self, program: &Program, address: ExprId, ty: Type, written: bool) {
        let Some((object, offset)) = direct(program, address) else {
            return self.visit(program, address);
        };
        let cell =
            self.cells[object.index()].entry(offset).or_insert(Cell { ty, written, value: None });
        cell.written |= written;
        if cell.ty.bits != ty.bits {
            self.kept.insert(object.index());
        }
    }

    /// Keeps the objects whose cells overlap, stick out, or are set in part.
    fn keep_irregular(&mut self, program: &Program) {
        for (index, (cells, object)) in self.cells.iter().zip(&program.objects).enumerate() {
            let limits = cells.keys().copied().skip(1).chain([object.size]);
            let fits = |((&offset, cell), limit): ((&u64, &Cell), u64)| {
                offset.saturating_add(cell.ty.bytes()) <= limit
            };
            if !cells.iter().zip(limits).all(fits) {
                self.kept.insert(index);
            }
        }
        for &(object, start, end) in &self.ranges {
            for (&offset, cell) in self.cells[object.index()].range_mut(..end) {
                let cell_end = offset.saturating_add(cell.ty.bytes());
                cell.written |= cell_end > start;
                if cell_end > start && (offset < start || cell_end > end) {
                    self.kept.insert(object.index());
                }
            }
        }
    }

    fn promoted(&self, object: ObjectId) -> Option<&BTreeMap<u64, Cell>> {
        (!self.kept.contains(object.index())).then(|| &self.cells[object.index()])
    }
}

/// What a cell of a static object holds at the start.
enum Start {
    Value(ExprId),
    Any,
    /// Parts of addresses or of unknown bytes, which no one expression gives.
    Mixed,
}

fn starting_value(builder: &mut Builder, object: ObjectId, offset: u64, ty: Type) -> Start {
    let Object { initial, zeroed, .. } = &builder[object];
    let end = offset + ty.bytes();
    let first =
        initial.partition_point(|part| part.offset + builder.type_of(part.value).bytes() <= offset);
    let parts = &initial[first..initial.partition_point(|part| part.offset < end).max(first)];
    match *parts {
        [] if !zeroed => return Start::Any,
        [part] if part.offset == offset && builder.type_of(part.value).bits == ty.bits => {
            return Start::Value(retype(builder, ty, part.value));
        }
        _ if !zeroed => return Start::Mixed,
        _ => {}
    }
    let mut bits = 0;
    for part in parts {
        let Some(value) = builder.constant(part.value) else { return Start::Mixed };
        bits |= value >> (8 * offset.saturating_sub(part.offset))
            << (8 * part.offset.saturating_sub(offset));
    }
    Start::Value(builder.number(ty, bits))
}

/// The same bits as another type of the same width.
fn retype(builder: &mut Builder, ty: Type, value: ExprId) -> ExprId {
    let crosses = ty.is_float() || builder.type_of(value).is_float();
    builder.unary(if crosses { UnaryOp::Reinterpret } else { UnaryOp::Convert }, ty, value)
}

fn variable_of(builder: &Builder, cell: &Cell) -> Option<VariableId> {
    match builder[cell.value?].kind {
        ExprKind::Variable(variable) => Some(variable),
        _ => None,
    }
}

pub(super) fn promote_cells(builder: &mut Builder) {
    let mut survey = Survey::new(builder);
    let mut prologue = Vec::new();
    for object in builder.object_ids() {
        let cells = &mut survey.cells[object.index()];
        if !survey.kept.contains(object.index())
            && !make_variables(builder, object, cells, &mut prologue)
        {
            survey.kept.insert(object.index());
        }
    }
    for edge in builder.edge_ids() {
        rewrite_write(builder, &survey, edge);
    }
    rewrite_exprs(builder, |builder, expr| {
        let ExprKind::Load(address) = builder[expr].kind else { return None };
        let (object, offset) = direct(builder, address)?;
        let cell = survey
            .promoted(object)?
            .get(&offset)
            .filter(|cell| cell.ty.bits == builder[expr].ty.bits)?;
        Some(retype(builder, builder.type_of(expr), cell.value?))
    });
    builder.prepend(builder.start, prologue);
}

/// Gives each cell its `value`, and adds what initialises them to `prologue`. Fails, and changes
/// nothing that is used, if a cell's initial value can't be stated.
fn make_variables(
    builder: &mut Builder,
    object: ObjectId,
    cells: &mut BTreeMap<u64, Cell>,
    prologue: &mut Vec<(Op, Position)>,
) -> bool {
    let position = builder[object].position;
    let scope = match builder[object].storage {
        Storage::Static => Scope::Global,
        Storage::Automatic(function) => Scope::Local(function),
        Storage::Dynamic | Storage::Code(_) => return false,
    };
    let starts: Vec<Option<Start>> = cells
        .iter()
        .map(|(&offset, cell)| {
            (scope == Scope::Global).then(|| starting_value(builder, object, offset, cell.ty))
        })
        .collect();
    if starts.iter().any(|start| matches!(start, Some(Start::Mixed))) {
        return false;
    }
    for ((&offset, cell), start) in cells.iter_mut().zip(starts) {
        if let (Some(Start::Value(value)), false) = (&start, cell.written) {
            cell.value = Some(*value);
            continue;
        }
        let name = builder[object].name_at(offset).into();
        let variable =
            builder.add_variable(Variable { name, position, ty: cell.ty, scope, temporary: false });
        cell.value = Some(builder.read(variable));
        let op = match start {
            Some(Start::Value(value)) => Op::Assign { variable, value },
            Some(_) => Op::Havoc { variable, source: Source::Uninitialised, origin: "".into() },
            None => continue,
        };
        prologue.push((op, position));
    }
    true
}

/// Makes a write to promoted cells set their variables.
fn rewrite_write(builder: &mut Builder, survey: &Survey, edge: EdgeId) -> Option<()> {
    if let Op::Store { address, value } = builder[edge].op {
        let (object, offset) = direct(builder, address)?;
        let cell = &survey.promoted(object)?[&offset];
        let variable = variable_of(builder, cell)?;
        builder[edge].op = Op::Assign { variable, value: retype(builder, cell.ty, value) };
        return Some(());
    }
    let (object, start, end) = direct_range(builder, &builder[edge].op)?;
    let mut ops = Vec::new();
    for (_, cell) in survey.promoted(object)?.range(start..end) {
        let variable = variable_of(builder, cell)?;
        ops.push(match builder[edge].op {
            Op::Scramble { source, .. } => Op::Havoc { variable, source, origin: "".into() },
            Op::Fill { byte, .. } => {
                let bits = u128::from_le_bytes([builder.constant(byte)? as u8; 16]);
                Op::Assign { variable, value: builder.number(cell.ty, bits) }
            }
            _ => return None,
        });
    }
    builder.replace(edge, ops);
    Some(())
}
