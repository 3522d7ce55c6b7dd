//! Domain types: classes of variables by the operations that they take part in.

use serde::{Deserialize, Serialize};
use slicecheck_sdk::ir::{BinaryOp, ExprId, ExprKind, Program, Type, UnaryOp};
use slicecheck_sdk::list::Rows;

use super::flows::{Change, Flows};

/// How a variable is used, from the cheapest to track to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DomainType {
    /// Only as a flag and in truth tests.
    Boolean,
    /// Only with literals, `==` and `!=`.
    Enumeration,
    /// Also in sums, products and order comparisons.
    Arithmetic,
    /// In any other way.
    Other,
    /// Stepped in a loop.
    LoopCounter,
}

impl DomainType {
    /// Its name in scripts and reports.
    pub fn name(self) -> &'static str {
        match self {
            DomainType::Boolean => "boolean",
            DomainType::Enumeration => "enumeration",
            DomainType::Arithmetic => "arithmetic",
            DomainType::Other => "other",
            DomainType::LoopCounter => "loop_counter",
        }
    }
}

/// The type of each of `flows.symbols`, loop counters aside.
pub(super) fn classify(program: &Program, flows: &Flows) -> Vec<DomainType> {
    let mut pending: Vec<(usize, DomainType)> =
        flows.writes.iter().map(|&(symbol, value)| (symbol, of_value(program, value))).collect();
    for expr in program.expr_ids() {
        let demand = of_operator(program, expr);
        for operand in program[expr].kind.operands() {
            pending
                .extend(flows.holders(program, operand).into_iter().map(|holder| (holder, demand)));
        }
    }
    let copies = flows.flows.iter().filter(|flow| flow.change == Change::Copy);
    let partners = Rows::group(
        flows.symbols.len(),
        copies.flat_map(|flow| [(flow.from, flow.to), (flow.to, flow.from)]),
    );
    let mut types = vec![DomainType::Boolean; flows.symbols.len()];
    while let Some((symbol, demand)) = pending.pop() {
        if types[symbol] < demand {
            types[symbol] = demand;
            pending.extend(partners.row(symbol).iter().map(|&partner| (partner, demand)));
        }
    }
    types
}

/// The least type of a variable that is set to this expression.
fn of_value(program: &Program, value: ExprId) -> DomainType {
    match program[value].kind {
        _ if program[value].ty == Type::BOOL => DomainType::Boolean,
        _ if program[value].ty.is_float() => DomainType::Other,
        ExprKind::Constant(0 | 1) | ExprKind::Variable(_) | ExprKind::Load(_) => {
            DomainType::Boolean
        }
        ExprKind::Constant(_) | ExprKind::Address(_) => DomainType::Enumeration,
        ExprKind::Unary(UnaryOp::Convert, inner) => of_value(program, inner),
        ExprKind::Select(_, first, second) => {
            of_value(program, first).max(of_value(program, second))
        }
        ExprKind::Unary(..) | ExprKind::Binary(..) => of_operator(program, value),
    }
}

/// The least type of a variable that is a direct operand of this expression.
fn of_operator(program: &Program, expr: ExprId) -> DomainType {
    use BinaryOp::{Add, Div, Eq, Le, Lt, Mul, Ne, Rem, Sub};
    match program[expr].kind {
        ExprKind::Binary(Eq | Ne, _, other) if program.constant(other) == Some(0) => {
            DomainType::Boolean
        }
        ExprKind::Binary(Eq | Ne, ..) | ExprKind::Load(_) => DomainType::Enumeration,
        ExprKind::Binary(Add | Sub | Mul | Div | Rem | Lt | Le, ..)
        | ExprKind::Unary(UnaryOp::Negate, _) => DomainType::Arithmetic,
        ExprKind::Unary(UnaryOp::Convert, _) | ExprKind::Select(..) => DomainType::Boolean,
        _ if program[expr].ty == Type::BOOL => DomainType::Boolean,
        _ => DomainType::Other,
    }
}
