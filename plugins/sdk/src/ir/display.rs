//! The IR as C-like text, for people.

use std::fmt;

use super::{
    BinaryOp, Expr, ExprId, ExprKind, Formula, Kind, Op, Position, Program, Symbol, Type, UnaryOp,
};
use crate::semantics;

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.kind {
            Kind::Unsigned => write!(out, "u{}", self.bits),
            Kind::Signed => write!(out, "i{}", self.bits),
            Kind::Pointer => write!(out, "ptr"),
            Kind::Float => write!(out, "f{}", self.bits),
        }
    }
}

impl Type {
    /// A value of this type as people write it.
    pub fn show(self, value: u128) -> String {
        match self.kind {
            Kind::Unsigned => value.to_string(),
            Kind::Signed => self.sign_extend(value).to_string(),
            Kind::Pointer if value == 0 => "NULL".to_owned(),
            Kind::Pointer => format!("{value:#x}"),
            Kind::Float if self.bits == 32 => format!("{:?}", f32::from_bits(value as u32)),
            Kind::Float => {
                let double = semantics::unary(UnaryOp::Convert, self, Type::float(64), value);
                format!("{:?}", f64::from_bits(double as u64))
            }
        }
    }
}

impl BinaryOp {
    /// The operator as C spells it.
    pub fn spelling(self) -> &'static str {
        match self {
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            BinaryOp::Div => "/",
            BinaryOp::Rem => "%",
            BinaryOp::Shl => "<<",
            BinaryOp::Shr => ">>",
            BinaryOp::And => "&",
            BinaryOp::Or => "|",
            BinaryOp::Xor => "^",
            BinaryOp::Eq => "==",
            BinaryOp::Ne => "!=",
            BinaryOp::Lt => "<",
            BinaryOp::Le => "<=",
        }
    }
}

/// Prints the nodes of one table of expressions with the names of a program.
struct Printer<'p> {
    program: &'p Program,
    exprs: &'p [Expr],
}

impl Printer<'_> {
    fn expr(&self, expr: ExprId) -> String {
        let Expr { kind, ty } = self.exprs[expr.index()];
        match kind {
            ExprKind::Constant(bits) => ty.show(bits),
            ExprKind::Variable(variable) => self.program[variable].name.to_string(),
            ExprKind::Address(object) => format!("&{}", self.program[object].name),
            ExprKind::Load(address) => self.memory(address),
            ExprKind::Unary(UnaryOp::Convert, a) => format!("({ty}){}", self.operand(a)),
            ExprKind::Unary(UnaryOp::Negate, a) => format!("-{}", self.operand(a)),
            ExprKind::Unary(UnaryOp::Not, a) if ty == Type::BOOL => self.condition(a, false),
            ExprKind::Unary(UnaryOp::Not, a) => format!("~{}", self.operand(a)),
            ExprKind::Unary(op, a) => {
                format!("{}({})", format!("{op:?}").to_lowercase(), self.expr(a))
            }
            ExprKind::Binary(op, a, b) => self.binary(op, a, b),
            ExprKind::Select(c, a, b) => {
                format!("{} ? {} : {}", self.operand(c), self.operand(a), self.operand(b))
            }
        }
    }

    fn binary(&self, op: BinaryOp, a: ExprId, b: ExprId) -> String {
        // The IR has no `>`, but people put the constant last.
        let constant_first = matches!(self.exprs[a.index()].kind, ExprKind::Constant(_));
        let (left, spelling, right) = match op {
            BinaryOp::Lt if constant_first => (b, ">", a),
            BinaryOp::Le if constant_first => (b, ">=", a),
            _ => (a, op.spelling(), b),
        };
        format!("{} {spelling} {}", self.operand(left), self.operand(right))
    }

    fn operand(&self, expr: ExprId) -> String {
        match self.exprs[expr.index()].kind {
            ExprKind::Binary(..) | ExprKind::Select(..) => format!("({})", self.expr(expr)),
            ExprKind::Unary(UnaryOp::Not, _) => format!("({})", self.expr(expr)),
            _ => self.expr(expr),
        }
    }

    fn memory(&self, address: ExprId) -> String {
        let kind = |expr: ExprId| self.exprs[expr.index()].kind;
        if let ExprKind::Address(object) = kind(address) {
            return self.program[object].name_at(0);
        }
        if let ExprKind::Binary(BinaryOp::Add, base, offset) = kind(address)
            && let (ExprKind::Address(object), ExprKind::Constant(offset)) =
                (kind(base), kind(offset))
        {
            return self.program[object].name_at(offset as u64);
        }
        format!("*{}", self.operand(address))
    }

    fn condition(&self, condition: ExprId, holds: bool) -> String {
        let is_float = |expr: ExprId| self.exprs[expr.index()].ty.is_float();
        match self.exprs[condition.index()].kind {
            _ if holds => self.expr(condition),
            ExprKind::Binary(BinaryOp::Eq, a, b) => self.binary(BinaryOp::Ne, a, b),
            ExprKind::Binary(BinaryOp::Ne, a, b) => self.binary(BinaryOp::Eq, a, b),
            ExprKind::Binary(BinaryOp::Lt, a, b) if !is_float(a) => self.binary(BinaryOp::Le, b, a),
            ExprKind::Binary(BinaryOp::Le, a, b) if !is_float(a) => self.binary(BinaryOp::Lt, b, a),
            _ => format!("!{}", self.operand(condition)),
        }
    }
}

impl Program {
    fn printer(&self) -> Printer<'_> {
        Printer { program: self, exprs: &self.exprs }
    }

    /// An expression as text.
    pub fn show_expr(&self, expr: ExprId) -> String {
        self.printer().expr(expr)
    }

    /// A condition, or its negation, as text.
    pub fn show_condition(&self, condition: ExprId, holds: bool) -> String {
        self.printer().condition(condition, holds)
    }

    /// The memory at an address as text: `list.head`, `*p`.
    pub fn show_memory(&self, address: ExprId) -> String {
        self.printer().memory(address)
    }

    /// A formula over this program as text.
    pub fn show_formula(&self, formula: &Formula) -> String {
        let printer = Printer { program: self, exprs: &formula.exprs };
        let conjuncts: Vec<String> = formula.conjuncts.iter().map(|&c| printer.expr(c)).collect();
        if conjuncts.is_empty() { "true".to_owned() } else { conjuncts.join(" && ") }
    }

    /// The name of a variable or of a memory cell.
    pub fn show_symbol(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Variable(variable) => self[variable].name.to_string(),
            Symbol::Cell(object, offset) => self[object].name_at(offset.into()),
        }
    }

    /// A position as `file:line:column`.
    pub fn show_position(&self, position: Position) -> String {
        let file = self.files.get(position.file.index()).map_or("<generated>", |file| file);
        format!("{file}:{}:{}", position.line, position.column)
    }

    /// An operation as text.
    pub fn show_op(&self, op: &Op) -> String {
        let show = |expr: &ExprId| self.show_expr(*expr);
        let list = |exprs: &[ExprId]| exprs.iter().map(show).collect::<Vec<_>>().join(", ");
        let action = match op {
            Op::Skip => "skip".to_owned(),
            Op::Assign { value, .. } => show(value),
            Op::Assume { condition, holds } => {
                format!("[{}]", self.show_condition(*condition, *holds))
            }
            Op::Havoc { origin, .. } => format!("any({origin})"),
            Op::Store { address, value } => {
                format!("{} = {}", self.show_memory(*address), show(value))
            }
            Op::Copy { to, from, size } => format!("copy({})", list(&[*to, *from, *size])),
            Op::Fill { to, byte, size } => format!("fill({})", list(&[*to, *byte, *size])),
            Op::Scramble { to, size, .. } => format!("scramble({})", list(&[*to, *size])),
            Op::Clobber { pointer, .. } => format!("clobber({})", show(pointer)),
            Op::Forget { object } => format!("forget({})", self[*object].name),
            Op::Allocate { size, .. } => format!("allocate({})", show(size)),
            Op::Call { function, arguments, .. } => {
                format!("{}({})", self[*function].name, list(arguments))
            }
            Op::CallPointer { pointer, arguments, .. } => {
                format!("(*{})({})", show(pointer), list(arguments))
            }
            Op::Output { value } => format!("output({})", show(value)),
            Op::Reach { target } => format!("reach {}", self[*target].description),
            Op::Approximate { reason } => format!("approximate: {reason}"),
            Op::Unsupported { reason } => format!("unsupported: {reason}"),
        };
        let written: Vec<&str> = op.written_variables().iter().map(|&v| &*self[v].name).collect();
        if written.is_empty() { action } else { format!("{} = {action}", written.join(", ")) }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut edges: Vec<_> = self.edges.iter().collect();
        edges.sort_by_key(|edge| (self[edge.from].function, edge.from));
        for body in edges.chunk_by(|a, b| self[a.from] == self[b.from]) {
            let function = &self[self[body[0].from].function];
            writeln!(out, "{} ({} to {}):", function.name, function.entry.0, function.exit.0)?;
            for edge in body {
                writeln!(out, "  {} -> {}: {}", edge.from.0, edge.to.0, self.show_op(&edge.op))?;
            }
        }
        Ok(())
    }
}
