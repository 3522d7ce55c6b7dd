//! Types, values and conditions as C that a compiler reads with the same meaning.

use slicecheck_sdk::ir::{
    BinaryOp, Expr, ExprId, ExprKind, Formula, Kind, ObjectId, Position, Program, Type, UnaryOp,
};

/// A type in either data model, if C has one like it.
pub(super) fn type_name(ty: Type) -> Option<String> {
    let name = match (ty.kind, ty.bits) {
        (Kind::Pointer, _) => "void *",
        (Kind::Float, 32) => "float",
        (Kind::Float, 64) => "double",
        (Kind::Float, 80) => "long double",
        (Kind::Float, _) => return None,
        (Kind::Unsigned, 1) => "_Bool",
        (Kind::Signed, 8) => "signed char",
        (_, 8) => "char",
        (_, 16) => "short",
        (_, 32) => "int",
        (_, 64) => "long long",
        (_, 128) => "__int128",
        _ => return None,
    };
    let is_unsigned = ty.kind == Kind::Unsigned && ty.bits > 1;
    Some(format!("{}{name}", if is_unsigned { "unsigned " } else { "" }))
}

/// A constant expression with a value, of the type that C promotes its own to.
pub(super) fn literal(ty: Type, bits: u128) -> String {
    let suffix = match (ty.is_signed(), ty.bits) {
        (false, 32) => "U",
        (false, 33..) => "ULL",
        (true, 33..) => "LL",
        _ => "",
    };
    match ty.kind {
        Kind::Pointer if bits == 0 => "0".to_owned(),
        Kind::Pointer => format!("(void *){bits:#x}"),
        Kind::Float => float(ty, bits),
        _ if ty.bits > 64 => {
            let (name, high, low) = (type_name(ty).unwrap_or_default(), bits >> 64, bits as u64);
            format!("({name})((unsigned __int128){high}ULL << 64 | {low}ULL)")
        }
        // Its magnitude does not fit the type.
        Kind::Signed if bits == ty.sign_bit() => format!("(-{}{suffix} - 1)", bits - 1),
        _ => format!("{}{suffix}", ty.show(bits)),
    }
}

fn float(ty: Type, bits: u128) -> String {
    let (sign, decimal) = (if bits & ty.sign_bit() == 0 { "" } else { "-" }, ty.show(bits));
    let exponent = (bits >> 64) as i32 & 0x7fff;
    match (decimal.trim_start_matches('-'), ty.bits) {
        (_, 80) if exponent < 0x7fff => {
            format!("{sign}{:#x}p{}L", bits as u64, exponent.max(1) - 16383 - 63)
        }
        ("NaN", _) => format!("{sign}__builtin_nan(\"\")"),
        ("inf", _) => format!("{sign}__builtin_inf()"),
        (_, 32) => decimal + "F",
        _ => decimal,
    }
}

pub(super) fn is_identifier(name: &str) -> bool {
    name.starts_with(|it: char| !it.is_ascii_digit())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
}

/// Writes the conditions of a formula.
pub(super) struct Writer<'a> {
    pub program: &'a Program,
    pub formula: &'a Formula,
    /// Whether what has this name, and is declared there, can be named.
    pub is_visible: &'a dyn Fn(&str, Position) -> bool,
}

impl Writer<'_> {
    /// `None` if it speaks of what has no name here, or if C might leave it undefined.
    pub fn expr(&self, id: ExprId) -> Option<String> {
        let Expr { kind, ty } = self.node(id);
        let name = type_name(ty)?;
        Some(match kind {
            ExprKind::Constant(bits) => literal(ty, bits),
            ExprKind::Variable(variable) => {
                let variable = Some(&self.program[variable]).filter(|it| !it.temporary)?;
                self.named(variable.name.to_string(), variable.position)?
            }
            ExprKind::Address(object) => format!("(void *)&{}", self.object(object)?),
            ExprKind::Load(address) => format!("*({name} *){}", self.operand(address)?),
            ExprKind::Unary(op, a) => self.unary(op, a, ty)?,
            ExprKind::Binary(op, a, b) => self.binary(op, a, b)?,
            ExprKind::Select(c, a, b) => {
                format!("{} ? {} : {}", self.operand(c)?, self.operand(a)?, self.operand(b)?)
            }
        })
    }

    /// An expression that may stand beside `&&`.
    pub fn conjunct(&self, id: ExprId) -> Option<String> {
        match self.node(id).kind {
            ExprKind::Binary(op, ..) if op.is_comparison() => self.expr(id),
            _ => self.operand(id),
        }
    }

    fn node(&self, id: ExprId) -> Expr {
        self.formula.exprs[id.index()]
    }

    fn operand(&self, id: ExprId) -> Option<String> {
        let is_compound = matches!(self.node(id).kind, ExprKind::Binary(..) | ExprKind::Select(..));
        self.expr(id).map(|text| if is_compound { format!("({text})") } else { text })
    }

    fn named(&self, name: String, declared: Position) -> Option<String> {
        let base = name.split(['.', '[']).next()?;
        let is_path = name.chars().all(|it| it.is_ascii_alphanumeric() || "_.[]".contains(it));
        (is_path && is_identifier(base) && (self.is_visible)(base, declared)).then_some(name)
    }

    fn object(&self, object: ObjectId) -> Option<String> {
        self.named(self.program[object].name.to_string(), self.program[object].position)
    }

    fn unary(&self, op: UnaryOp, a: ExprId, ty: Type) -> Option<String> {
        let (from, name, operand) = (self.node(a).ty, type_name(ty)?, self.operand(a)?);
        let cast = if ty.bits < 32 { format!("({name})") } else { String::new() };
        Some(match op {
            UnaryOp::Not if ty == Type::BOOL => format!("!{operand}"),
            _ if ty == Type::BOOL && from.is_float() => return None,
            _ if ty == Type::BOOL => format!("({operand} & 1)"),
            UnaryOp::Reinterpret if from.is_float() || ty.is_float() => return None,
            UnaryOp::Convert | UnaryOp::Reinterpret => format!("({name}){operand}"),
            UnaryOp::Not => format!("{cast}~{operand}"),
            UnaryOp::Negate => format!("{cast}-({operand})"),
            _ => return None,
        })
    }

    fn binary(&self, op: BinaryOp, a: ExprId, b: ExprId) -> Option<String> {
        let (left, right) = (self.node(a), self.node(b));
        if let (
            BinaryOp::Eq,
            ExprKind::Unary(UnaryOp::Reinterpret, inner),
            ExprKind::Constant(bits),
        ) = (op, left.kind, right.kind)
            && self.node(inner).ty.is_float()
        {
            let (subject, value) = (self.operand(inner)?, float(self.node(inner).ty, bits));
            return (!value.contains("__builtin")).then(|| format!("{subject} == {value}"));
        }
        let (ty, x, y) = (left.ty, self.operand(a)?, self.operand(b)?);
        let constant = if let ExprKind::Constant(bits) = right.kind { Some(bits) } else { None };
        let is_defined = match op {
            BinaryOp::Shl | BinaryOp::Shr => constant.is_some_and(|it| it < ty.bits.into()),
            BinaryOp::Div | BinaryOp::Rem => constant.is_some_and(|it| it != 0 && it != ty.mask()),
            _ => true,
        };
        let plain = format!("{x} {} {y}", op.spelling());
        Some(match op {
            _ if !is_defined => return None,
            BinaryOp::Lt if matches!(left.kind, ExprKind::Constant(_)) => format!("{y} > {x}"),
            BinaryOp::Le if matches!(left.kind, ExprKind::Constant(_)) => format!("{y} >= {x}"),
            _ if op.is_comparison() => plain,
            BinaryOp::And if ty == Type::BOOL => format!("{x} && {y}"),
            BinaryOp::Or if ty == Type::BOOL => format!("{x} || {y}"),
            BinaryOp::Add | BinaryOp::Sub if ty.is_pointer() => {
                format!("(void *)((char *){plain})")
            }
            _ if ty.is_pointer() => return None,
            _ if ty == Type::BOOL => format!("({plain}) & 1"),
            _ if ty.bits < 32 => format!("({})({plain})", type_name(ty)?),
            _ => plain,
        })
    }
}
