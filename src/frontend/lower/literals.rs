//! Numbers, characters and strings, and constant expressions.

use lang_c::ast::{
    Constant, Expression, Float, FloatBase, FloatFormat, Integer, IntegerBase, IntegerSize,
};
use lang_c::span::Node;
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use slicecheck_sdk::ir::{ExprId, Initial, Storage};

use super::place::{Place, Value};
use super::{Lowerer, Outcome};
use crate::frontend::syntax::{Encoding, Literal};
use crate::frontend::types::{CType, Rank, Shape};

fn float_bits<F: rustc_apfloat::Float>(text: &str) -> Option<u128> {
    Some(F::from_str_r(text, rustc_apfloat::Round::NearestTiesToEven).ok()?.value.to_bits())
}

impl Lowerer<'_> {
    pub(super) fn integer_constant(&mut self, expression: &Node<Expression>) -> Outcome<i128> {
        let value = self.unevaluated(|this| this.value(expression))?;
        let number = self.known_integer(value);
        number.ok_or_else(|| self.error_at(expression.span, "this is not an integer constant"))
    }

    pub(super) fn natural_constant(&mut self, expression: &Node<Expression>) -> Outcome<u64> {
        let number = u64::try_from(self.integer_constant(expression)?);
        number.map_err(|_| self.error_at(expression.span, "this constant must not be negative"))
    }

    pub(super) fn constant(&mut self, constant: &Node<Constant>) -> Outcome<Value> {
        let (value, imaginary) = match &constant.node {
            Constant::Integer(integer) => (self.integer(integer), integer.suffix.imaginary),
            Constant::Float(float) => (self.float(float), float.suffix.imaginary),
            Constant::Character(text) => (self.character(text), false),
        };
        let invalid = || self.error_at(constant.span, "this constant is invalid or too large");
        let value = value.ok_or_else(invalid)?;
        if !imaginary {
            return Ok(value);
        }
        let complex = self.types.complex(value.ty);
        self.convert(value, complex)
    }

    fn integer(&mut self, integer: &Integer) -> Option<Value> {
        let radix = match integer.base {
            IntegerBase::Binary => 2,
            IntegerBase::Octal => 8,
            IntegerBase::Decimal => 10,
            IntegerBase::Hexadecimal => 16,
        };
        let number = u64::from_str_radix(&integer.number, radix).ok()?;
        let unsigned = integer.suffix.unsigned;
        let ranks: &[Rank] = match integer.suffix.size {
            IntegerSize::Int if !unsigned && i32::try_from(number).is_ok() => {
                return Some(self.number(CType::INT, number.into()));
            }
            IntegerSize::Int => &[Rank::Int, Rank::Long, Rank::LongLong],
            IntegerSize::Long => &[Rank::Long, Rank::LongLong],
            IntegerSize::LongLong => &[Rank::LongLong],
        };
        let candidates = ranks.iter().flat_map(|&rank| [(rank, true), (rank, false)]);
        let allowed =
            candidates.filter(|it| if it.1 { !unsigned } else { unsigned || radix != 10 });
        // gcc's choice for a decimal constant that no standard signed type holds.
        let is_wide = self.request.data_model.pointer().bits == 64;
        let last = if is_wide { (Rank::Int128, true) } else { (Rank::LongLong, false) };
        for (rank, signed) in allowed.chain([last]) {
            let ty = self.types.integer(rank, signed);
            if self.types.as_integer(ty)?.holds(number.into()) {
                return Some(self.number(ty, number.into()));
            }
        }
        None
    }

    fn float(&mut self, float: &Float) -> Option<Value> {
        let ty = match &float.suffix.format {
            FloatFormat::Float => self.types.float(32),
            FloatFormat::Double => CType::DOUBLE,
            FloatFormat::LongDouble => self.types.float(80),
            FloatFormat::TS18661Format(format) => self.interchange_float(format),
        };
        let prefix = if float.base == FloatBase::Hexadecimal { "0x" } else { "" };
        let text = format!("{prefix}{}", float.number);
        let bits = match self.types.shape(ty) {
            Shape::Float(32) => float_bits::<Single>(&text),
            Shape::Float(64) => float_bits::<Double>(&text),
            Shape::Float(80) => float_bits::<X87DoubleExtended>(&text),
            Shape::Float(_) => float_bits::<Quad>(&text),
            _ => return Some(self.unsupported_value("a decimal or half float", ty)),
        };
        Some(self.number(ty, bits?))
    }

    fn character(&mut self, text: &String) -> Option<Value> {
        let Literal { encoding, units } = self.unit().literal(std::slice::from_ref(text));
        let bits = match (encoding, &units[..]) {
            (Encoding::Narrow, &[only]) => only as i8 as u32,
            (Encoding::Narrow, [_, ..]) => {
                units.iter().fold(0, |bits, unit| bits << 8 | unit & 0xff)
            }
            _ => *units.last()?,
        };
        let ty =
            if encoding == Encoding::Narrow { CType::INT } else { self.element_type(encoding) };
        Some(self.number(ty, bits.into()))
    }

    fn element_type(&mut self, encoding: Encoding) -> CType {
        match encoding {
            Encoding::Narrow => CType::CHAR,
            Encoding::Utf16 => self.types.integer(Rank::Short, false),
            Encoding::Utf32 => CType::UNSIGNED,
            Encoding::Wide if self.request.data_model.pointer().bits == 64 => CType::INT,
            Encoding::Wide => self.types.integer(Rank::Long, true),
        }
    }

    /// Equal literals are one object.
    pub(super) fn string(&mut self, literal: Literal) -> Place {
        let element = self.element_type(literal.encoding);
        let ty = self.types.array_of(element, literal.units.len() as u64 + 1);
        let object = self.strings.get(&literal).copied().unwrap_or_else(|| {
            let name = format!("{:?}", literal.text().chars().take(24).collect::<String>());
            let object = self.object(&name, Storage::Static, ty, None);
            let step = self.types.size(element).unwrap_or(1);
            let initial = |(index, &unit): (u64, &u32)| Initial {
                offset: index * step,
                value: self.number(element, unit.into()).expr,
            };
            let initial = (0..).zip(&literal.units).map(initial).collect();
            let string = &mut self.builder[object];
            (string.initial, string.zeroed, string.constant) = (initial, true, true);
            self.strings.insert(literal, object);
            object
        });
        Place::new(ty, self.builder.address(object))
    }

    /// The string at an address, if it is a constant.
    pub(super) fn text_at(&self, address: ExprId) -> Option<String> {
        let (object, start) = self.direct_address(address)?;
        let object = Some(&self.builder[object]).filter(|it| it.constant && it.zeroed)?;
        let mut bytes = Vec::new();
        for part in object.initial.iter().skip_while(|part| part.offset < start) {
            let byte = self.builder.constant(part.value)?;
            if self.builder.type_of(part.value).bits != 8 {
                return None;
            } else if byte == 0 || part.offset != start + bytes.len() as u64 {
                break;
            }
            bytes.push(byte as u8);
        }
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }
}
