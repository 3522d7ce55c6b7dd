//! Knowledge as formulas, and back.

use slicecheck_sdk::ir::{
    BinaryOp, ExprId, ExprKind, Formula, ObjectId, Program, Storage, Symbol, Type, UnaryOp,
};

use crate::Abstraction;
use crate::memory::{Content, Extent};
use crate::store::{Store, Value};

/// Adds the conjunct that `symbol`, read as `ty`, has `value`, if a formula can say that. It can't
/// name an instance of an allocation site.
pub(crate) fn state_value<Set: Abstraction>(
    program: &Program,
    formula: &mut Formula,
    symbol: Symbol,
    ty: Type,
    value: Value<Set>,
) -> Option<()> {
    let mut subject = subject(program, formula, symbol, ty)?;
    let conjunct = match value {
        Value::Any => return None,
        Value::Exactly(bits) => {
            let plain = if ty.is_float() { Type::unsigned(ty.bits) } else { ty };
            if plain != ty {
                subject = formula.add(plain, ExprKind::Unary(UnaryOp::Reinterpret, subject));
            }
            formula.apply(BinaryOp::Eq, subject, plain, bits.into())
        }
        Value::Within(set) => set.describe(ty, subject, formula),
        Value::Address(pointer) => {
            let mut address = address(program, formula, pointer.object, pointer.offset)?;
            if !ty.is_pointer() {
                address = formula.add(ty, ExprKind::Unary(UnaryOp::Convert, address));
            }
            formula.add(Type::BOOL, ExprKind::Binary(BinaryOp::Eq, subject, address))
        }
    };
    formula.conjuncts.push(conjunct);
    Some(())
}

/// An expression for the value of a symbol.
pub(crate) fn subject(
    program: &Program,
    formula: &mut Formula,
    symbol: Symbol,
    ty: Type,
) -> Option<ExprId> {
    let kind = match symbol {
        Symbol::Variable(variable) => ExprKind::Variable(variable),
        Symbol::Cell(object, offset) => {
            ExprKind::Load(address(program, formula, object, offset.into())?)
        }
    };
    Some(formula.add(ty, kind))
}

/// The inverse of [`subject`].
pub(crate) fn symbol_of(formula: &Formula, expr: ExprId) -> Option<Symbol> {
    let kind = |expr: ExprId| formula.exprs[expr.index()].kind;
    match kind(expr) {
        ExprKind::Variable(variable) => Some(Symbol::Variable(variable)),
        ExprKind::Load(address) => match kind(address) {
            ExprKind::Address(object) => Some(Symbol::Cell(object, 0)),
            ExprKind::Binary(BinaryOp::Add, base, offset) => match (kind(base), kind(offset)) {
                (ExprKind::Address(object), ExprKind::Constant(offset)) => {
                    Some(Symbol::Cell(object, offset as u32))
                }
                _ => None,
            },
            _ => None,
        },
        _ => None,
    }
}

fn address(
    program: &Program,
    formula: &mut Formula,
    object: ObjectId,
    offset: u64,
) -> Option<ExprId> {
    if program[object].storage == Storage::Dynamic {
        return None;
    }
    let base = formula.add(program.data_model.pointer(), ExprKind::Address(object));
    Some(if offset == 0 {
        base
    } else {
        formula.apply(BinaryOp::Add, base, program.data_model.size(), offset.into())
    })
}

/// An extent as one scalar, if it is short enough for that.
pub(crate) fn as_scalar<Set: Copy, Origin>(
    extent: &Extent<Set, Origin>,
) -> Option<(Type, Value<Set>)> {
    match extent.content {
        Content::Scalar(ty, value) => Some((ty, value)),
        Content::Repeated(byte) if extent.size <= 8 => {
            let ty = Type::unsigned(8 * extent.size as u8);
            Some((ty, Value::Exactly(u64::from_le_bytes([byte; 8]) & ty.mask() as u64)))
        }
        _ => None,
    }
}

/// States a store's variables, and the `pieces` of its memory.
pub(crate) fn state_store<Set: Abstraction>(
    program: &Program,
    store: &Store<Set, ()>,
    pieces: &[Extent<Set, ()>],
) -> Formula {
    let mut formula = Formula::default();
    for binding in &store.bindings {
        let ty = program[binding.variable].ty;
        state_value(program, &mut formula, Symbol::Variable(binding.variable), ty, binding.value);
    }
    for piece in pieces {
        if let (Some((ty, value)), Ok(offset)) = (as_scalar(piece), piece.start.offset.try_into()) {
            state_value(program, &mut formula, Symbol::Cell(piece.start.object, offset), ty, value);
        }
    }
    formula.is_partial = formula.conjuncts.len() < store.bindings.len() + pieces.len();
    formula
}
